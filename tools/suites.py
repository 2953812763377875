"""Running the test suites, as many at a time as there are cores."""

import os
import re
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import environments
import window
from environments import UnavailableError
from package import ROOT

#: The longest first.
SUITES = ["4.2", "window", "engine", "4.5", "5.3"]
#: Blender 4.2 has the oldest NumPy, so the engine's tests run there too.
_FOLDERS = {"engine": ["engine"], "4.2": ["engine", "addon"], "4.5": ["addon"], "5.3": ["addon"]}
_SKIP_LINE = re.compile(r"^SKIPPED \[(\d+)\] (.*)", re.MULTILINE)

#: For each place at which tests skipped: how many, and where and why.
Skips = list[tuple[int, str]]


def _pytest(suite: str, arguments: Sequence[str], skips: Skips) -> bool:
    """Run pytest in the suite's environment, add what it skipped to `skips`, and return whether it passed."""
    python = environments.python(suite if suite == "engine" else f"bpy-{suite}")
    # The last options win, so the skips are listed whatever `arguments` say.
    command = [str(python), "-m", "pytest", *arguments, "-rsfE", "--color=no"]
    # Threads of the linear algebra library would only wait for the other suites.
    variables = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        command, cwd=ROOT, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
    )
    output = done.stdout.decode(errors="replace")
    print(f"== {suite}: {' '.join(arguments)}\n{output}", end="", flush=True)
    skips += [(int(count), reason.strip()) for count, reason in _SKIP_LINE.findall(output)]
    return done.returncode == 0


def _passes(suite: str, arguments: Sequence[str], blender: str | None, skips: Skips) -> bool:
    if suite == "window":
        scenarios = sorted((ROOT / "tests" / "gui").glob("test_*.py"))
        results = [window.run(file, ROOT / "dist" / "screenshots", blender) for file in scenarios]
    else:
        runs = [arguments] if arguments else [[f"tests/{folder}"] for folder in _FOLDERS[suite]]
        results = [_pytest(suite, each, skips) for each in runs]
    return all(results)


def run(chosen: Sequence[str], arguments: Sequence[str], blender: str | None) -> bool:
    """Run the chosen suites, or else all; print each one's outcome and skips; and return whether they passed.

    A suite that this machine cannot run fails only if it was chosen, or in CI.
    """
    skips: dict[str, Skips] = {suite: [] for suite in chosen or SUITES}

    def outcome(suite: str) -> str:
        try:
            return "passed" if _passes(suite, arguments, blender, skips[suite]) else "FAILED"
        except UnavailableError as error:
            return f"{'FAILED' if chosen or os.environ.get('CI') else 'not run'}: {error}"

    print(f"Testing {', '.join(skips)}. Each reports when it ends, which can take minutes.", flush=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(outcome, skips))
    for suite, text in zip(skips, outcomes):
        print(f"{suite:8}{text}")
        for count, reason in skips[suite]:
            print(f"{'':8}skipped {count} at {reason}")
    return "passed" in outcomes and not any(text.startswith("FAILED") for text in outcomes)
