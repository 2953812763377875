"""Reading point tables: CSV, TSV, columns separated by blanks, and airfoils in Selig's or Lednicer's layout."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import LARGEST, Floats, frozen, one_of, whole
from ..errors import GeometryError
from . import cells
from .cells import Row, count_numbers, is_number
from .text import PathLike, Text, read_text

#: What programs write for a number that they do not have.
_MISSING = re.compile(r"[+-]?(nan|inf|infinity|∞)|n/?a|null|none|\?|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE)
_LIKE_A_NUMBER = re.compile(r"[+-]?[.,]?\d")
_AXIS_NAME = re.compile(r"(?:(?:pos(?:ition)?|loc(?:ation)?|co(?:ord(?:inate)?)?|point|p)[\s_.-]*)?([xyz])(?![a-z])")
_INDEX_NAME = re.compile(r"|#|(point|pt|vertex|row)?[\s_]*(i|id|idx|index|no|nr|num|number|name|label|#)?\.?")
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)
_CHOOSE_COLUMNS = "Name the columns x, y and z in a header row, or choose the columns."


@dataclass(frozen=True, eq=False)
class PointTable:
    """The contents of a table of points, as `formats.read_table` returns them.

    Attributes:
        points: A read-only array of shape (n, 2) or (n, 3).
        title: The first line of text above the points, other than the column names; "" if there is none.
        warnings: What was skipped or assumed. Each starts with the file's name and, where known, the line.
    """

    points: Floats
    title: str
    warnings: list[str]


def read_table(
    path: PathLike, *, columns: Sequence[int] | None = None, decimal: str | None = None, encoding: str | None = None
) -> PointTable:
    """Read points from a CSV or TSV file, from columns separated by blanks, or from an airfoil file.

    The separator, header, coordinate columns and decimal mark are detected. The points keep the file's order, except
    that
    an airfoil in Lednicer's layout is reordered to run from the trailing edge round the nose and back.

    Args:
        path: The file, of at most 256 MB.
        columns: The columns of x, y and optionally z, counted from 1. By default they are detected.
        decimal: The decimal mark, "." or ",". By default it is detected.
        encoding: The text encoding, such as "cp1251". By default Unicode, or else Windows-1252 with a warning.

    Returns:
        The points, the table's title, and warnings about what was skipped or assumed.

    Raises:
        FormatError: If the file cannot be read, holds no points, has a damaged row, or leaves its columns or decimal
            mark ambiguous. The message names the file and, where known, the line.
        GeometryError: If `columns` or `decimal` is invalid.
    """
    coordinates = None if columns is None else _column_indices(columns)
    if decimal is not None and not one_of(decimal, (".", ",")):
        raise GeometryError(f'The decimal mark must be "." or ",", not {decimal!r}.')
    text = read_text(path, encoding)
    rows, comments, separator = cells.split(text)
    candidates = [row for row in rows if count_numbers(row) >= 2]
    if not candidates:
        raise text.error(rows[0].line if rows else None, "found no row with two or three numbers, x y or x y z.")
    # The points start at the first row that has numbers in the same cells as most rows do.
    usual_pattern = Counter(tuple(map(is_number, row.cells)) for row in candidates[::-1]).most_common(1)[0][0]
    start = next(row for row in candidates if tuple(map(is_number, row.cells)) == usual_pattern)
    above = [row for row in rows if row.line < start.line]
    headers = [*above[::-1], *[row for row in comments if row.line < start.line][-1:]]
    header = _header(headers, len(usual_pattern))
    coordinates = coordinates or _coordinate_columns(
        text, [row for row in candidates if row.line >= start.line], header
    )
    # A row just above is a point too if it has all coordinates, and only lacks a label.
    while above and all(k < len(above[-1].cells) and is_number(above[-1].cells[k]) for k in coordinates):
        above.pop()
    body = _point_rows(text, rows[len(above) :], above, coordinates, len(usual_pattern))
    title = _title(text, above, header, coordinates, len(body), separator)
    if commented_out := [row for row in comments if count_numbers(row) >= max(len(row.cells) - 1, len(coordinates))]:
        _warn_skipped(text, commented_out, "as a comment")
    points = np.array(cells.numbers(text, body, separator, decimal))
    if (huge := np.flatnonzero(np.abs(points).max(axis=1) > LARGEST)).size:
        raise text.error(body[huge[0]].line, f"a coordinate is above the limit of {LARGEST:g}.")
    return PointTable(frozen(_lednicer_to_selig(text, points, body[0].line)), title, text.warnings)


def _column_indices(columns: Sequence[int]) -> list[int]:
    numbers = [whole(column, "number of a column", 1) for column in np.ravel(np.array(columns, dtype=object))]
    if len(numbers) not in (2, 3) or len(set(numbers)) < len(numbers):
        raise GeometryError(f"Choose two or three different columns, for x, y and z, not {numbers}.")
    return [number - 1 for number in numbers]


def _header(candidates: list[Row], width: int) -> Row | None:
    """Choose the header among rows of words: one that names the axes, or else the first with `width` cells."""
    wide = [row for row in candidates if len(row.cells) >= width and not count_numbers(row)]
    named = [row for row in wide if _named_axes(row, width)]
    return next(iter(named or [row for row in wide if len(row.cells) == width]), None)


def _named_axes(header: Row, width: int) -> list[int]:
    """Return the columns named x, y and optionally z, or an empty list unless each name occurs exactly once."""
    axes = sorted(
        (match[1], k) for k, cell in enumerate(header.cells[:width]) if (match := _AXIS_NAME.match(cell.lower()))
    )
    return [k for _, k in axes] if [name for name, _ in axes] in (["x", "y"], ["x", "y", "z"]) else []


def _is_value(cell: str) -> bool:
    """Whether the cell was meant as a number."""
    return bool(_LIKE_A_NUMBER.match(cell) or _MISSING.fullmatch(cell))


def _coordinate_columns(text: Text, rows: list[Row], header: Row | None) -> list[int]:
    """Return the columns of x, y and optionally z: as the header names them, or else the numeric ones but an index."""
    width, line = Counter(len(row.cells) for row in rows).most_common(1)[0][0], rows[0].line
    columns = [[row.cells[k] for row in rows if k < len(row.cells)] for k in range(width)]
    filled = [[cell for cell in column if cell] for column in columns]
    numeric = [k for k, column in enumerate(filled) if column and 2 * sum(map(_is_value, column)) >= len(column)]
    names = [cell.lower() for cell in header.cells] if header else []
    labels = [k for k in numeric if k < len(names) and _INDEX_NAME.fullmatch(names[k])]
    if header and (axes := _named_axes(header, width)):
        if unused := [header.cells[k] for k in numeric if k < len(names) and k not in axes + labels]:
            text.warn(header.line, f"these columns were not used: {', '.join(unused)}.")
        return axes
    if len(numeric) - len(labels) >= 2:
        numeric = [k for k in numeric if k not in labels]
    first = numeric[0]
    is_index = _is_row_index(columns[first])
    if len(numeric) == 4 and is_index:
        text.warn(line, f"column {first + 1} counts the rows, so it was taken for an index.")
        return numeric[1:]
    if len(numeric) not in (2, 3):
        raise text.error(line, f"found {len(numeric)} columns of numbers, but a point has 2 or 3. {_CHOOSE_COLUMNS}")
    if len(numeric) == 3 and is_index and not names and any(cell.strip("+-0.,") for cell in columns[numeric[2]]):
        doubt = f"column {first + 1} counts the rows, so it may be an index or x"
        if not all(cell.lstrip("+-").isdigit() for k in numeric for cell in columns[k]):
            raise text.error(line, f"{doubt}. {_CHOOSE_COLUMNS}")
        text.warn(line, f"{doubt}; it was taken for x. {_CHOOSE_COLUMNS}")
    return numeric


def _is_row_index(column: list[str]) -> bool:
    """Whether the column counts up by one from 0 or 1."""
    plain = [cell.lstrip("0") or "0" for cell in column]
    return len(column) > 2 and any(plain == list(map(str, range(first, first + len(column)))) for first in (0, 1))


def _point_rows(text: Text, rows: list[Row], above: list[Row], coordinates: list[int], width: int) -> list[Row]:
    """Return the coordinate cells of each point. Repeated headers, and text or totals at the end, are skipped."""
    end = len(rows)
    while end > 1 and (_SUMMARY.fullmatch(rows[end - 1].cells[0]) or not any(map(_is_value, rows[end - 1].cells))):
        end -= 1
    headers, body, repeated = {tuple(row.cells) for row in above}, [], []
    for row in rows[:end]:
        if tuple(row.cells) in headers:
            repeated.append(row)
            continue
        picked = [row.cells[k] if k < len(row.cells) else "" for k in coordinates]
        for k, cell in zip(coordinates, picked):
            if not is_number(cell):
                content = repr(cell[:40]) if cell else "nothing"
                advice = "Correct the row, or put # before it."
                raise text.error(row.line, f"expected a number in column {k + 1}, found {content}. {advice}")
        if any(map(is_number, row.cells[max(width, max(coordinates) + 1) :])):
            raise text.error(row.line, f"this row has {len(row.cells)} values, but most rows have {width}.")
        body.append(Row(row.line, picked))
    _warn_skipped(text, repeated, "as a repeated header")
    _warn_skipped(text, rows[end:], "below the last point")
    return body


def _title(text: Text, above: list[Row], header: Row | None, coordinates: list[int], count: int, separator: str) -> str:
    """Return the first line of text above the points. A row there that looks like a point raises or warns."""
    titles, suspects = [], []
    for row in above:
        if row is header and not any(map(_MISSING.fullmatch, row.cells)):
            continue
        values = [_is_value(row.cells[k]) for k in coordinates if k < len(row.cells)]
        number_count = sum(is_number(row.cells[k]) for k in coordinates if k < len(row.cells))
        as_wide = len(values) == len(coordinates) and separator != " "
        if len(values) > 1 and (all(values) or (number_count and (values[0] or as_wide))):
            # This raises the error for a damaged point.
            _point_rows(text, [row], [], coordinates, len(row.cells))
        if not is_number(row.cells[0]):
            titles.append(" ".join(filter(None, row.cells)))
        # A title such as "NACA 2412", and the number of points, are no points.
        named = separator == " " and row is above[0] and len(row.cells) == 2 and row.cells[1].isdigit()
        if number_count and not named and row.cells != [str(count)]:
            suspects.append(row)
    _warn_skipped(text, suspects, "as a title")
    return titles[0] if titles else ""


def _warn_skipped(text: Text, rows: list[Row], reason: str) -> None:
    if rows:
        more = f", and {len(rows) - 1} more like it" if len(rows) > 1 else ""
        text.warn(rows[0].line, f"skipped {' '.join(rows[0].cells)[:40]!r} {reason}{more}.")


def _lednicer_to_selig(text: Text, points: Floats, line: int) -> Floats:
    """Reorder an airfoil in Lednicer's layout; return any other points unchanged.

    Lednicer's first row holds two point counts. The upper and the lower surface follow, each from the nose. Selig's
    order
    runs from the trailing edge over the upper surface to the nose, and back along the lower.
    """
    counts, rest = points[0], points[1:]
    if len(counts) != 2 or len(rest) < 4 or counts.min() < 2 or (counts % 1).any():
        return points
    returns = np.flatnonzero(np.diff(rest[:, 0]) < 0) + 1
    sides_from_nose = len(returns) == 1 and abs(rest[returns[0], 0] - rest[0, 0]) <= 0.05 * np.ptp(rest[:, 0])
    upper, lower = map(int, counts)
    if upper + lower == len(rest) and (sides_from_nose or np.abs(rest).max() <= 1.5):
        skip = int(np.array_equal(rest[0], rest[upper]))
        return np.concatenate([rest[:upper][::-1], rest[upper + skip :]])
    if np.abs(rest).max() <= 1.5 and min(upper, lower) > 4 and (np.diff(rest[:, 0]) >= 0).sum() >= len(rest) - 2:
        raise text.error(
            line, f"the airfoil announces {upper} + {lower} points, but {len(rest)} follow. The file may be cut short."
        )
    return points
