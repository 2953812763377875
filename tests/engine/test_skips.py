"""No test skips unnoticed: a missing sample can be made a failure, and `dev.py test` lists every skip."""

import importlib
import sys

import pytest

from support import samples


@pytest.mark.parametrize(("required", "outcome"), [("", pytest.skip.Exception), ("1", pytest.fail.Exception)])
def test_a_missing_sample_skips_unless_samples_are_required(monkeypatch, required, outcome):
    monkeypatch.setenv("RATIONAL_REQUIRE_SAMPLES", required)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as raised:
        samples.sample("no such file")
    assert raised.type is outcome


def test_the_closing_summary_lists_what_was_skipped(monkeypatch, tmp_path, capsys):
    monkeypatch.syspath_prepend(samples.ROOT / "tools")
    suites = importlib.import_module("suites")
    monkeypatch.setattr(suites.environments, "python", lambda _: sys.executable)
    (file := tmp_path / "test_two.py").write_text(
        "import pytest\n@pytest.mark.parametrize('n', [1, 2])\ndef test_it(n): pytest.skip('no moon')"
    )
    assert suites.run(["engine"], [str(file), "-rN"], None)
    *_, verdict, reason = capsys.readouterr().out.splitlines()
    assert verdict == "engine  passed"
    assert reason.lstrip().startswith("skipped 2 at ") and reason.endswith("test_two.py:3: no moon")
