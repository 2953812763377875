"""Reading point tables: CSV, TSV, columns separated by blanks, and airfoils in Selig's, Lednicer's or MSES's layout."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ..arrays import LARGEST, Floats, frozen, one_of
from ..errors import GeometryError
from . import airfoils, cells
from .cells import Row, count_numbers, is_number
from .columns import column_indices, coordinate_columns, find_header, named_axes
from .rows import Layout, point_rows, title
from .text import PathLike, Text, read_text


@dataclass(frozen=True, eq=False)
class PointTable:
    """The contents of a table of points, as `formats.read_table` returns them.

    Attributes:
        points: A read-only array of shape (n, 2) or (n, 3).
        title: The first line of text above the points, other than the column names; "" if there is none.
        warnings: What was skipped or assumed. Each starts with the file's name and, where known, the line.
        starts: The index in `points` at which each element starts. Only an MSES airfoil has more than one.
    """

    points: Floats
    title: str
    warnings: list[str]
    starts: tuple[int, ...] = (0,)

    @property
    def elements(self) -> list[Floats]:
        """The points of each curve: of an airfoil's slat, main element and flap, or else all points as one."""
        return np.split(self.points, self.starts[1:])


def read_table(
    path: PathLike, *, columns: Sequence[int] | None = None, decimal: str | None = None, encoding: str | None = None
) -> PointTable:
    """Read points from a CSV or TSV file, from columns separated by blanks, or from an airfoil file.

    The separator, header, coordinate columns and decimal mark are detected. The points keep the file's order, except
    that an airfoil in Lednicer's layout is reordered to run from the trailing edge round the nose and back. Notes below
    the points are skipped with one warning.

    Args:
        path: The file, of at most 256 MB.
        columns: The columns of x, y and optionally z, counted from 1. By default they are detected.
        decimal: The decimal mark, "." or ",". By default it is detected.
        encoding: The text encoding, such as "cp1251". By default Unicode, or else Windows-1252 with a warning.

    Returns:
        The points, their elements, the table's title, and warnings about what was skipped or assumed.

    Raises:
        FormatError: If the file cannot be read, holds no points, has a damaged row, or leaves its columns or decimal
            mark ambiguous. The message names the file and, where known, the line.
        GeometryError: If `columns` or `decimal` is invalid.
    """
    coordinates = None if columns is None else column_indices(columns)
    if decimal is not None and not one_of(decimal, (".", ",")):
        raise GeometryError(f'The decimal mark must be "." or ",", not {decimal!r}.')
    return parse_table(read_text(path, encoding), coordinates, decimal)


def parse_table(text: Text, coordinates: list[int] | None = None, decimal: str | None = None) -> PointTable:
    """Read a decoded file as `read_table` does. The columns `coordinates` count from 0."""
    rows, comments, separator = cells.split(text)
    usual, candidates = _usual_rows(text, rows)
    start, width = usual[0].line, len(usual[0].cells)
    is_airfoil = width == 2 and coordinates in (None, [0, 1]) and airfoils.has_unit_chord(usual)
    if is_airfoil:
        rows = airfoils.without_print_marks(text, rows)
    bounds = next((row for row in rows if row.line < start and width == 2 and airfoils.is_grid_bounds(row)), None)
    rows = [row for row in rows if row is not bounds]
    above = [row for row in rows if row.line < start]
    header = find_header([*above[::-1], *[row for row in comments if row.line < start][-1:]], width)
    coordinates = coordinates or coordinate_columns(text, candidates, header)
    layout = Layout(coordinates, width, separator, is_airfoil and coordinates == [0, 1])
    if is_airfoil and header and header is rows[0] and not named_axes(header, width):
        header = None  # Two words, such as CLARK Y, are the airfoil's name.
    # A row just above is a point too if it has all coordinates, and only lacks a label or has a remark.
    while above and layout.is_point(above[-1]):
        above.pop()
    body = point_rows(text, rows[len(above) :], above, layout)
    name = title(text, above, header, layout, len(body))
    commented_out = [row for row in comments if count_numbers(row) >= max(len(row.cells) - 1, len(coordinates))]
    cells.warn_skipped(text, commented_out, "as a comment")
    points = np.array(cells.numbers(text, body, separator, decimal))
    if (huge := np.flatnonzero(np.abs(points).max(axis=1) > LARGEST)).size:
        raise text.error(body[huge[0]].line, f"a coordinate is above the limit of {LARGEST:g}.")
    points = airfoils.lednicer_to_selig(text, points, body[0].line) if bounds is None else points
    is_plain_pairs = width == 2 and len(points) == len(body)
    elements = airfoils.split_elements(text, points, body, bounds) if is_plain_pairs else [points]
    starts = tuple(accumulate(map(len, elements[:-1]), initial=0))
    return PointTable(frozen(np.concatenate(elements)), name, text.warnings, starts)


def _usual_rows(text: Text, rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the rows that have numbers in the same cells as most rows do, and all rows of numbers among the points."""
    patterns = [(row, pattern) for row in rows if sum(pattern := tuple(map(is_number, row.cells))) >= 2]
    if not patterns:
        raise text.error(rows[0].line if rows else None, "found no row with two or three numbers, x y or x y z.")
    counts = Counter(pattern for _, pattern in patterns[::-1])
    commonest = max(counts, key=lambda pattern: counts[pattern] * cells.weight(pattern))
    usual = [row for row, pattern in patterns if pattern == commonest]
    numeric = [k for k, holds_number in enumerate(commonest) if holds_number]
    last = next(row for row, _ in patterns[::-1] if all(map(is_number, row.pick(numeric))))
    return usual, [row for row, _ in patterns if usual[0].line <= row.line <= last.line]
