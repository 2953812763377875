"""Choosing the reader or the writer for a file."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ..errors import FormatError, GeometryError, counted
from .bezierview import bv_lines, read_bv
from .document import Document
from .obj.reading import read_obj
from .obj.writing import obj_lines
from .output import Export, Exported, save
from .patches import bpt_lines, read_patches
from .reporting import Progress
from .step.writing import step_lines
from .table_curves import fit_elements
from .tables import PointTable, parse_table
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
_TABLE_SUFFIXES = (".dat", ".csv", ".tsv", ".txt", ".xyz", ".pts")
_OBJ_START = re.compile(r"v[tnp]?|[og]|mtllib|usemtl|cstype|deg")
_READABLE = "free-form OBJ, BezierView .bv, .bpt, Newell's patch lists, and point tables such as .csv and .dat"


def read(path: PathLike, *, encoding: str | None = None, progress: Progress | None = None) -> Document:
    """Read the curves and surfaces of an OBJ, `.bv` or `.bpt` file, or of one of Newell's patch files.

    A point table or an airfoil gives a curve through the points of each element, as `interpolate` does by default.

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
    head = list(islice(filter(None, (row.partition("#")[0].replace(",", " ").split() for row in text.lines)), 3))
    if not head:
        raise text.error(None, "the file is empty.")
    if head[0][0].startswith("ISO-10303-21"):
        raise text.error(None, f"STEP is written but not read. These are read: {_READABLE}.")
    suffix = Path(text.name).suffix.lower()
    reader = _READERS.get(suffix) or _by_content(text, head)
    if suffix in _TABLE_SUFFIXES:
        document = _shapes_or_table(text, reader, progress)
    elif reader:
        document = reader(text, progress)
    else:
        raise text.error(None, f"the format is unknown. These are read: {_READABLE}.")
    if progress:
        progress(1.0)
    return document


def _require_callable(progress: Progress | None) -> None:
    if progress is not None and not callable(progress):
        raise GeometryError(f"The progress must be a function that takes a fraction, not {progress!r}.")


def _by_content(text: Text, head: list[list[str]]) -> Reader | None:
    first = head[0][0].lower()
    if _OBJ_START.fullmatch(first):
        return read_obj
    if first == "group":
        return read_bv
    if not is_integer(first) or not all(map(is_integer, head[0][:2])):
        return None
    # Rows of pairs are a table's: a patch's points have three or four numbers.
    if [len(row) for row in head] == [2, 2, 2]:
        return None
    if len(head[0]) > 1 or len(head[:2][-1]) == 1:
        return read_bv
    # "5" above "3 3" starts both five bicubic patches and one patch of type 5. Only the former repeats the degrees.
    if len(head[1]) == 2 and first in ("5", "8"):
        widths = [len(row.partition("#")[0].split()) for row in text.lines]
        if widths.count(1) == widths.count(2) or 4 in widths:
            return read_bv
    return read_patches


def _shapes_or_table(text: Text, reader: Reader | None, progress: Progress | None) -> Document:
    """Read a file that is named like a table: with `reader`, which its first lines suggest, or else as a table."""
    if not reader:
        return _curves_through(text, parse_table(text))
    try:
        return reader(replace(text, warnings=list(text.warnings)), progress)
    except FormatError as error:
        try:
            table = parse_table(text)
        except FormatError:
            raise error from None
    return _curves_through(text, table)


def _curves_through(text: Text, table: PointTable) -> Document:
    try:
        fits, warnings = fit_elements(table)
    except GeometryError as error:
        raise text.error(None, str(error)) from None
    note = f"the file holds only points, so {counted(len(fits), 'curve')} through them had to be interpolated."
    notes = [text.place(None, message) for message in (note, *warnings)]
    return Document([fit.curve for fit in fits], [table.title] * len(fits), table.warnings + notes)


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
