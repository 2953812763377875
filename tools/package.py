"""The extension's zip. It holds the same files as Blender's own builder would, and needs no Blender to write."""

import re
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MANIFEST = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))


def files() -> list[Path]:
    """Return the paths of the files in the zip, relative to the checkout."""
    code = sorted(file.relative_to(ROOT) for folder in ["addon", "engine"] for file in (ROOT / folder).rglob("*.py"))
    return [*map(Path, ["blender_manifest.toml", "__init__.py", "LICENSE", "README.md"]), *code]


def build(folder: Path) -> Path:
    """Write the zip into `folder`, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{MANIFEST['id']}-{MANIFEST['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files():
            archive.write(ROOT / file, file.as_posix())
    return target


def supports(banner: str) -> bool:
    """Whether the output of `blender --version` names a version that the extension runs on."""
    version = re.search(r"Blender (\d+)\.(\d+)", banner)
    oldest = tuple(map(int, MANIFEST["blender_version_min"].split(".")[:2]))
    return version is not None and tuple(map(int, version.groups())) >= oldest
