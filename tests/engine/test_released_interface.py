"""A script written against a release keeps working. The released interface may only grow."""

import pytest

from rational_bezier import engine
from rational_bezier.engine.cli.arguments import parser
from support import public


@pytest.mark.parametrize("name", ["engine", "formats", "interpolation", "modelling", "steps"])
def test_every_released_name_keeps_its_parameters(name):
    released, now = public.RELEASED[name], public.module_interface(getattr(engine, name, engine))
    if name == "modelling":
        # Its absolute defaults graded one seam differently at different sizes. Given values mean the same.
        corrected = [
            [*each[:2], "None" if each[0] in ("gap", "curvature_jump") else each[2]] for each in released["Seam.grade"]
        ]
        released = released | {"Seam.grade": corrected}
    assert released.keys() - now.keys() == set()
    assert {key: now[key] for key in released if not public.keeps_parameters(released[key], now[key])} == {}


def test_every_released_flag_keeps_its_choices_and_its_default():
    now = public.command_line_interface(parser("rational-bezier"))
    for flag, (choices, default) in public.RELEASED["command line"].items():
        assert set(choices) <= set(now[flag][0]) and now[flag][1] == default, flag
