"""The two classic lists of polynomial patches: `.bpt`, and Newell's indexed bicubics."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..errors import FormatError, counted
from ..shapes import BezierPatch, Surface, TensorSurface
from .cells import Row
from .document import Document, DocumentBuilder
from .output import Export, spelled_rows
from .reporting import Progress, stage, tracked
from .text import Text, is_integer

#: Weights that differ by less than this part differ by rounding only.
_SAME_WEIGHT = 1e-14


class _Rows:
    """The rows of a file that hold something, split at blanks and commas."""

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
    """Read either layout; they differ in their second row."""
    rows, builder = _Rows(text, stage(progress, 0, 0.1)), DocumentBuilder(text)
    [count] = rows.counts(1, "the patch count", 1)
    if count > rows.left:
        raise text.error(rows.line, f"the file ends early: {count} patches do not fit in {rows.left} rows.")
    (_newell if len(rows.peek()) > 3 else _bpt)(rows, count, builder, stage(progress, 0.1, 1))
    if rows.left:
        skipped = f"{counted(rows.left, 'row')} after the {counted(count, 'patch')}"
        text.warn(rows.rows[rows.position][0], f"skipped {skipped} that the file announces.")
    return builder.document()


def _bpt(rows: _Rows, count: int, builder: DocumentBuilder, progress: Progress | None) -> None:
    for done in tracked(range(count), progress):
        if not rows.left:
            error = rows.text.error(rows.line, f"the file ends early, after {done} of {count} patches.")
            builder.fault(error, "It may be cut short.")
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


def _newell(rows: _Rows, count: int, builder: DocumentBuilder, progress: Progress | None) -> None:
    patches = rows.take(count, "vertex numbers")
    [listed] = rows.counts(1, "the vertex count", 1)
    vertices = rows.take(listed, "x y z")
    for row in tracked(patches, progress):
        with builder.element(row.line, "patch"):
            if max(numbers := rows.integers(row, 16, "vertex numbers", 1)) > len(vertices):
                raise rows.text.error(row.line, f"there is no vertex {max(numbers)}; the file has {len(vertices)}.")
            builder.add(BezierPatch(rows.points([vertices[number - 1] for number in numbers]).reshape(4, 4, 3)))


def bezier_patches(export: Export, polynomial: bool = False) -> Iterator[tuple[str, Surface]]:
    """The names and Bézier pieces of the surfaces, for formats that hold neither curves nor knots."""
    tally, found = export.tally, False
    for name, shape in export.named_shapes():
        if not isinstance(shape, Surface):
            tally.add("skipped {}, as the format holds only surfaces; .obj and .step hold curves.", "curve")
            continue
        if polynomial and np.ptp(shape.weights) > _SAME_WEIGHT * np.abs(shape.weights).max():
            tally.add("skipped {}, as the format has no weights; .bv, .obj and .step have.", "rational surface")
            continue
        found, pieces = True, [shape]
        if isinstance(shape, TensorSurface) and not all(space.is_bezier for space in shape.spaces):
            tally.add("wrote {} as Bézier patches of the same shape, without knots.", "NURBS surface")
            pieces = list(shape.bezier_pieces())
        elif shape.domain != ((0, 1), (0, 1)):
            tally.add("the parameters of {} now run from 0 to 1; the shape is the same.", "patch")
        yield from ((name, piece) for piece in pieces)
    if not found:
        raise export.nothing_left()


def bpt_lines(export: Export) -> Iterator[str]:
    blocks, names = [], set()
    for name, surface in bezier_patches(export, polynomial=True):
        patch = export.as_tensor(surface)
        blocks.append("\n".join([" ".join(map(str, patch.degrees)), *spelled_rows(patch.points)]))
        names.add(name)
    if names := names - {""}:
        export.tally.add("left out {}, as the format has none.", "name", count=len(names))
    yield str(len(blocks))
    yield from blocks
