"""Two formats for polynomial Bézier patches: `.bpt`, and the indexed lists of Newell's teapot.

Both start with the patch count. In `.bpt`, each patch is then its two degrees and one "x y z" row per control point.
Newell's files have a row of 16 vertex numbers per bicubic patch, the vertex count, and the vertices.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..errors import FormatError, counted
from ..shapes import BezierPatch, Shape
from ..tolerances import SAME_WEIGHT
from .cells import Row
from .document import Document, DocumentBuilder
from .output import Export, format_rows
from .reporting import Progress, stage, tracked
from .text import Text, is_integer


class _Rows:
    """A cursor over a file's non-empty rows, which are split at blanks and commas. `what` names a row in errors."""

    def __init__(self, text: Text, progress: Progress | None) -> None:
        self.text, self.position = text, 0
        rows = (row.partition("#")[0] for row in tracked(text.lines, progress))
        self.rows = [(line, row) for line, each in enumerate(rows, 1) if (row := each.replace(",", " ").strip())]

    @property
    def line(self) -> int | None:
        """The line of the row that was taken last."""
        return self.rows[self.position - 1][0] if self.position else None

    @property
    def left(self) -> int:
        return len(self.rows) - self.position

    def peek(self, ahead: int = 0) -> list[str]:
        return self.rows[self.position + ahead][1].split() if ahead < self.left else []

    def take(self, count: int, what: str) -> list[Row]:
        if count > self.left:
            needed = counted(count, "more row")
            raise self.text.error(self.line, f"the file ends early: it needs {needed} of {what}, has {self.left}.")
        self.position += count
        return [Row(line, row.split()) for line, row in self.rows[self.position - count : self.position]]

    def words(self, row: Row, width: int, what: str) -> list[str]:
        if len(row.cells) != width:
            raise self.text.error(row.line, f"expected a row of {what} with {width} values, found {len(row.cells)}.")
        return row.cells

    def integers(self, row: Row, width: int, what: str, least: int) -> list[int]:
        values = [self.text.integer(row.line, word, what) for word in self.words(row, width, what)]
        if min(values) < least:
            raise self.text.error(row.line, f"{what} must be at least {least}, found {min(values)}.")
        return values

    def counts(self, width: int, what: str, least: int) -> list[int]:
        return self.integers(self.take(1, what)[0], width, what, least)

    def points(self, rows: list[Row]) -> Floats:
        return np.array([[self.text.number(row.line, word) for word in self.words(row, 3, "x y z")] for row in rows])


def read_patches(text: Text, progress: Progress | None = None) -> Document:
    """Read a `.bpt` file or one of Newell's. The length of the second row tells which it is."""
    rows, builder = _Rows(text, stage(progress, 0, 0.1)), DocumentBuilder(text)
    [count] = rows.counts(1, "the patch count", 1)
    if count > rows.left:
        raise text.error(rows.line, f"the file ends early: {count} patches do not fit in {rows.left} rows.")
    (_read_newell if len(rows.peek()) > 3 else _read_bpt)(rows, count, builder, stage(progress, 0.1, 1))
    if rows.left:
        skipped = f"{counted(rows.left, 'row')} after the {counted(count, 'patch')}"
        text.warn(rows.rows[rows.position][0], f"skipped {skipped} that the file announces.")
    return builder.document()


def _read_bpt(rows: _Rows, count: int, builder: DocumentBuilder, progress: Progress | None) -> None:
    for done in tracked(range(count), progress):
        if not rows.left:
            error = rows.text.error(rows.line, f"the file ends early, after {done} of {count} patches.")
            builder.add_error(error, "It may be cut short.")
            return
        start = rows.position
        with builder.element(rows.rows[start][0], "patch"):
            try:
                builder.add(_bpt_patch(rows))
            except FormatError:
                # Rows may be missing or spare, so go on at the next patch that is whole.
                rows.position = start + 1
                while rows.left and not _is_whole_patch(rows):
                    rows.position += 1
                raise


def _is_whole_patch(rows: _Rows) -> bool:
    """Whether two degrees come next, and after their points two more or the file's end."""
    if len(words := rows.peek()) != 2 or not all(is_integer(word) and int(word) >= 0 for word in words):
        return False
    size = 1 + (int(words[0]) + 1) * (int(words[1]) + 1)
    return size == rows.left or len(rows.peek(size)) == 2


def _bpt_patch(rows: _Rows) -> BezierPatch:
    m, n = rows.counts(2, "a patch's degrees", 0)
    count = (m + 1) * (n + 1)
    return BezierPatch(rows.points(rows.take(count, "x y z")).reshape(m + 1, n + 1, 3))


def _read_newell(rows: _Rows, count: int, builder: DocumentBuilder, progress: Progress | None) -> None:
    patches = rows.take(count, "vertex numbers")
    [listed] = rows.counts(1, "the vertex count", 1)
    vertices = rows.take(listed, "x y z")
    for row in tracked(patches, progress):
        with builder.element(row.line, "patch"):
            if max(numbers := rows.integers(row, 16, "vertex numbers", 1)) > len(vertices):
                raise rows.text.error(row.line, f"there is no vertex {max(numbers)}; the file has {len(vertices)}.")
            builder.add(BezierPatch(rows.points([vertices[number - 1] for number in numbers]).reshape(4, 4, 3)))


def bezier_patches(export: Export, polynomial: bool = False) -> Iterator[tuple[str, Shape]]:
    """Yield the name and Bézier patches of each surface, for formats that hold neither curves nor knots.

    Curves are skipped with a warning, and so are rational surfaces if `polynomial` is set.
    """
    tally, any_written = export.tally, False
    for name, shape in export.named_shapes():
        if shape.is_curve:
            tally.add("skipped {}, as the format holds only surfaces; .obj and .step hold curves.", "curve")
            continue
        if polynomial and np.ptp(shape.weights) > SAME_WEIGHT * np.abs(shape.weights).max():
            tally.add("skipped {}, as the format has no weights; .bv, .obj and .step have.", "rational surface")
            continue
        any_written, pieces = True, [shape]
        if not all(space.is_bezier for space in shape.spaces):
            tally.add("wrote {} as Bézier patches of the same shape, without knots.", "NURBS surface")
            pieces = list(shape.to_tensor().bezier_pieces())
        elif shape.domain != ((0, 1), (0, 1)):
            tally.add("the parameters of {} now run from 0 to 1; the shape is the same.", "patch")
        yield from ((name, piece) for piece in pieces)
    if not any_written:
        raise export.nothing_left()


def bpt_lines(export: Export) -> Iterator[str]:
    """Yield the lines of a `.bpt` file."""
    blocks, names = [], set()
    for name, surface in bezier_patches(export, polynomial=True):
        patch = export.as_tensor(surface)
        blocks.append("\n".join([" ".join(map(str, patch.degrees)), *format_rows(patch.points)]))
        names.add(name)
    if names := names - {""}:
        export.tally.add("left out {}, as the format has none.", "name", count=len(names))
    yield str(len(blocks))
    yield from blocks
