"""Finding a point table's header, and the columns that hold its coordinates."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..arrays import whole
from ..errors import GeometryError
from .cells import Row, count_numbers, is_value
from .text import Text

_AXIS_NAME = re.compile(r"(?:(?:pos(?:ition)?|loc(?:ation)?|co(?:ord(?:inate)?)?|point|p)[\s_.-]*)?([xyz])(?![a-z])")
_INDEX_NAME = re.compile(r"|#|(point|pt|vertex|row)?[\s_]*(i|id|idx|index|no|nr|num|number|name|label|#)?\.?")
_CHOOSE_COLUMNS = "Name the columns x, y and z in a header row, or choose the columns."


def column_indices(columns: Sequence[int]) -> list[int]:
    numbers = [whole(column, "number of a column", 1) for column in np.ravel(np.array(columns, dtype=object))]
    if len(numbers) not in (2, 3) or len(set(numbers)) < len(numbers):
        raise GeometryError(f"Choose two or three different columns, for x, y and z, not {numbers}.")
    return [number - 1 for number in numbers]


def find_header(candidates: list[Row], width: int) -> Row | None:
    """Choose the header among rows of words: one that names the axes, or else the first with `width` cells."""
    wide = [row for row in candidates if len(row.cells) >= width and not count_numbers(row)]
    named = [row for row in wide if named_axes(row, width)]
    return next(iter(named or [row for row in wide if len(row.cells) == width]), None)


def named_axes(header: Row, width: int) -> list[int]:
    """Return the columns named x, y and optionally z, or an empty list unless each name occurs exactly once."""
    axes = sorted(
        (match[1], k) for k, cell in enumerate(header.cells[:width]) if (match := _AXIS_NAME.match(cell.lower()))
    )
    return [k for _, k in axes] if [name for name, _ in axes] in (["x", "y"], ["x", "y", "z"]) else []


def coordinate_columns(text: Text, rows: list[Row], header: Row | None) -> list[int]:
    """Return the columns of x, y and optionally z: as the header names them, or else the numeric ones but an index."""
    width, line = Counter(len(row.cells) for row in rows).most_common(1)[0][0], rows[0].line
    columns = [[row.cells[k] for row in rows if k < len(row.cells)] for k in range(width)]
    filled = [[cell for cell in column if cell] for column in columns]
    numeric = [k for k, column in enumerate(filled) if column and 2 * sum(map(is_value, column)) >= len(column)]
    names = [cell.lower() for cell in header.cells] if header else []
    labels = [k for k in numeric if k < len(names) and _INDEX_NAME.fullmatch(names[k])]
    if header and (axes := named_axes(header, width)):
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
