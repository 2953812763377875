"""Play a scenario in a real Blender window on a virtual screen. tests/gui/driver.py is the half inside Blender."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import package
from environments import CACHE, UnavailableError

#: A Debian system with the Blender program, for machines that have none. `.ci/run` makes it.
SYSTEM = CACHE / "window-root"
_TIME_LIMIT = 400


def run(scenario: Path, out: Path, blender: str | None) -> bool:
    """Play a scenario, save its screenshots in `out`, and return whether it ran to its end without an error."""
    if not (shutil.which("Xvfb") and shutil.which("convert")):
        raise UnavailableError("A window needs a virtual screen. On Debian: sudo apt-get install xvfb imagemagick")
    if not blender and not ((SYSTEM / ".complete").exists() and os.geteuid() == 0):
        raise UnavailableError("A window needs the Blender program: put it on PATH, or name it with --blender.")
    with tempfile.TemporaryDirectory(dir=None if blender else SYSTEM / "tmp") as name:
        folder = Path(name)
        inside = folder if blender else "/" / folder.relative_to(SYSTEM)
        package.build(folder)
        for source in [package.ROOT / "tests" / "gui" / "driver.py", package.ROOT / "tools" / "with_extension.py"]:
            shutil.copy(source, folder)
        shutil.copy(scenario, folder / "scenario.py")
        screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x1000x24", "-nolisten", "tcp", "-fbdir", name]
        with subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                assert server.stdout is not None
                played = _play(
                    [blender] if blender else ["chroot", str(SYSTEM), "blender"], inside, next(server.stdout)
                )
            finally:
                server.terminate()
        out.mkdir(parents=True, exist_ok=True)
        for shot in folder.glob("*.xwd"):
            subprocess.run(["convert", shot, "-strip", out / f"{shot.stem}.png"], check=True)
    # Blender prints an error in a handler, a panel or an overlay, and carries on.
    passed = played.returncode == 0 and "scenario finished" in played.stdout and "Traceback" not in played.stdout
    print(f"{played.stdout}{scenario.name}: {int(passed)} passed, {int(not passed)} failed", flush=True)
    return passed


def _play(blender: list[str], folder: Path, display: str) -> subprocess.CompletedProcess[str]:
    options = ["--factory-startup", "--enable-event-simulate", "--window-geometry", "0", "0", "1600", "1000"]
    variables = {"DISPLAY": f":{display.strip()}", "BLENDER_USER_RESOURCES": str(folder / "profile")}
    return subprocess.run(
        [*blender, *options, "--python-exit-code", "1", "--python", str(folder / "driver.py")],
        env={**os.environ, **variables, "WAYLAND_DISPLAY": ""},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=_TIME_LIMIT,
        check=False,
    )
