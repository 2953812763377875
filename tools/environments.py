"""Virtual environments, made on first use in the user's cache folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

CACHE = Path(
    os.environ.get("RATIONAL_BEZIER_CACHE")
    or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rational-bezier"
)

#: For each environment the Python that it needs (None: any), and its packages.
RECIPES: dict[str, tuple[str | None, list[str]]] = {
    "engine": (None, ["numpy", "scipy", "pytest", "hypothesis", "cadquery-ocp-novtk", "hatchling"]),
    "lint": (None, ["ruff==0.17.*", "mypy==2.5.*", "numpy==2.4.*", "fake-bpy-module==20261026"]),
    "bpy-4.2": ("3.11", ["bpy==4.2.*", "numpy<1.25", "scipy", "pytest", "hypothesis"]),
    "bpy-4.5": ("3.11", ["bpy==4.5.*", "pytest"]),
    "bpy-5.3": ("3.13", ["bpy==5.3.*", "pytest"]),
    # The compiled `bezier` package stops at Python 3.12.
    "bench": ("3.11", ["bpy==4.5.*", "scipy", "bezier", "splipy", "geomdl"]),
}

SYSTEM_LIBRARIES = "libgl1 libsm6 libxi6 libxfixes3 libxrender1 libxkbcommon0"


class UnavailableError(Exception):
    """This machine lacks something. The message says how to get it."""


def find_python(version: str | None) -> str | None:
    """Return the path of an interpreter of this version, such as "3.11", or None if there is none."""
    if version in (None, f"{sys.version_info.major}.{sys.version_info.minor}"):
        return sys.executable
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates = [shutil.which(f"python{version}"), *map(str, pyenv.glob(f"versions/{version}.*/bin/python"))]
    for program in filter(None, candidates):
        if subprocess.run([program, "--version"], capture_output=True, check=False).returncode == 0:
            return program
    return None


def default_blender() -> str:
    """Return the name of a `bpy` environment for which this machine has the right Python."""
    return "bpy-4.5" if sys.version_info[:2] != (3, 13) and find_python("3.11") else "bpy-5.3"


def python(name: str) -> Path:
    """The interpreter of an environment, which is made or brought up to date first."""
    version, packages = RECIPES[name]
    folder = CACHE / name
    program = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "packages.txt"
    if not (program.exists() and stamp.exists() and stamp.read_text().split() == packages):
        if (base := find_python(version)) is None:
            raise UnavailableError(f"{name} needs Python {version}. Put python{version} on PATH.")
        print(f"Making the environment {folder}", flush=True)
        if subprocess.run([base, "-m", "venv", "--clear", folder], check=False).returncode:
            raise UnavailableError("Python cannot make environments. On Debian: sudo apt-get install python3-venv")
        if subprocess.run([program, "-m", "pip", "install", "--quiet", *packages], check=False).returncode:
            raise SystemExit(f"pip could not install {' '.join(packages)}.")
        stamp.write_text("\n".join(packages))
    if packages[0].startswith("bpy"):
        _require_libraries(program)
    return program


def _require_libraries(program: Path) -> None:
    attempt = subprocess.run(
        [program, "-c", "import bpy, os; os._exit(0)"], capture_output=True, text=True, check=False
    )
    if "cannot open shared object" in attempt.stderr:
        raise SystemExit(
            f"Blender needs a system library ({attempt.stderr.strip().splitlines()[-1]}).\n"
            f"On Debian or Ubuntu: sudo apt-get install {SYSTEM_LIBRARIES}"
        )
