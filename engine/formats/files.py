"""Choosing the reader or the writer for a file."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path

from ..errors import GeometryError
from .bezierview import bv_lines, read_bv
from .document import Document
from .obj.reading import read_obj
from .obj.writing import obj_lines
from .output import Export, Exported, save
from .patches import bpt_lines, read_patches
from .reporting import Progress
from .step.writing import step_lines
from .text import PathLike, Text, as_path, is_integer, read_text

Reader = Callable[[Text, Progress | None], Document]

_READERS: dict[str, Reader] = {".obj": read_obj, ".bv": read_bv, ".bpt": read_patches}
_WRITERS: dict[str, Callable[[Export], Iterator[str]]] = {
    ".obj": obj_lines,
    ".bv": bv_lines,
    ".bpt": bpt_lines,
    ".step": step_lines,
    ".stp": step_lines,
}
_OBJ_START = re.compile(r"v[tnp]?|[og]|mtllib|usemtl|cstype|deg")
_READABLE = "free-form OBJ, BezierView .bv, .bpt and Newell's patch lists"


def read(path: PathLike, *, encoding: str | None = None, progress: Progress | None = None) -> Document:
    """Read the curves and surfaces of an OBJ, `.bv` or `.bpt` file, or of one of Newell's patch files.

    Args:
        path: The file. Its suffix tells the format; failing that, its content does.
        encoding: Its code page, such as "cp1251". By default it is detected.
        progress: A function that is called with fractions from 0 to 1.

    Returns:
        The shapes, their names, and warnings on all that was skipped.

    Raises:
        FormatError: If the file cannot be read. The message gives the line.
    """
    _require_callable(progress)
    text = read_text(path, encoding)
    head = list(islice(filter(None, (row.partition("#")[0].replace(",", " ").split() for row in text.lines)), 2))
    if not head:
        raise text.error(None, "the file is empty.")
    if head[0][0].startswith("ISO-10303-21"):
        raise text.error(None, f"STEP is written but not read. These are read: {_READABLE}.")
    reader = _READERS.get(Path(text.name).suffix.lower())
    document = reader(text, progress) if reader else _by_content(text, head, progress)
    if progress:
        progress(1.0)
    return document


def _require_callable(progress: Progress | None) -> None:
    if progress is not None and not callable(progress):
        raise GeometryError(f"The progress must be a function that takes a fraction, not {progress!r}.")


def _by_content(text: Text, head: list[list[str]], progress: Progress | None) -> Document:
    first = head[0][0].lower()
    if _OBJ_START.fullmatch(first):
        return read_obj(text, progress)
    if first == "group":
        return read_bv(text, progress)
    if not is_integer(first) or not all(map(is_integer, head[0][:2])):
        raise text.error(None, f"the format is unknown. These are read: {_READABLE}.")
    if len(head[0]) > 1 or len(head[-1]) == 1:
        return read_bv(text, progress)
    # "5" above "3 3" starts both five bicubic patches and one patch of type 5. Only the former repeats the degrees.
    if len(head[1]) == 2 and first in ("5", "8"):
        widths = [len(row.partition("#")[0].split()) for row in text.lines]
        if widths.count(1) == widths.count(2) or 4 in widths:
            return read_bv(text, progress)
    return read_patches(text, progress)


def write(
    path: PathLike,
    shapes: Exported,
    names: Iterable[str] | None = None,
    *,
    unit: float = 1.0,
    progress: Progress | None = None,
) -> list[str]:
    """Write curves and surfaces exactly. The file appears whole or not at all.

    Args:
        path: The file. Its suffix tells the format: `.obj`, `.bv`, `.bpt`, `.step` or `.stp`.
        shapes: A shape, a model, or a list of them. For STEP the shapes of each name are sewn within the default
            distance, and a model keeps the edges that it has.
        names: One name for each shape or model. Shapes of one name form one object, group or product.
        unit: The length of one coordinate unit in metres, which STEP records.
        progress: A function that is called with fractions from 0 to 1.

    Returns:
        Warnings on what the format cannot hold.

    Raises:
        FormatError: If the file cannot be written, or the format can hold none of the shapes.
    """
    _require_callable(progress)
    export = Export(as_path(path), shapes, names, unit, progress)
    if not (writer := _WRITERS.get(export.path.suffix.lower())):
        raise export.error(f"the suffix tells the format, so end the name with one of {', '.join(_WRITERS)}.")
    save(export.path, writer(export))
    if progress:
        progress(1.0)
    return export.warnings
