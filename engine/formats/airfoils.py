"""The conventions of airfoil files: Selig's, Lednicer's and MSES's layouts, and NACA's printed tables."""

import re

import numpy as np

from ..arrays import Floats
from .cells import Row, count_numbers, is_number, rough_value, warn_skipped
from .text import Text

#: No point of an airfoil of chord 1, flaps included, has a larger |x| or |y|.
REACH = (2.0, 1.0)
#: MSES writes this for x and y between two elements.
_ELEMENT_BREAK = 999.0
_DOTS = re.compile(r"\.{3,}|…+")


def has_unit_chord(rows: list[Row]) -> bool:
    """Whether these rows of x and y run to and fro between x = 0 and x = 1, as an airfoil's do."""
    points = np.array([[rough_value(cell) for cell in row.cells] for row in rows])
    x = points[(np.abs(points) <= REACH).all(axis=1), 0]
    if len(x) < max(5, 0.75 * len(rows)):
        return False
    return bool(x.min() < 0.05 and x.max() > 0.9 and np.diff(x).min() < 0 < np.diff(x).max())


def without_print_marks(text: Text, rows: list[Row]) -> list[Row]:
    """Read NACA's printed tables, which have dots where a station has no ordinate, and the tail's in parentheses."""
    kept, dotted, bracketed = [], [], []
    for row in rows:
        x, y = row.pick((0, 1))
        is_station = len(row.cells) == 2 and rough_value(x) in (0, 1)
        if is_station and _DOTS.fullmatch(y):
            dotted.append(row)
        elif is_station and y.startswith("(") and y.endswith(")") and is_number(y[1:-1]):
            bracketed.append(row)
            kept.append(Row(row.line, [x, y[1:-1]]))
        else:
            kept.append(row)
    for row in dotted:
        warn_skipped(text, [row], "as it has no y")
    for row in bracketed:
        text.warn(row.line, f"{row.cells[1]!r} was read as {row.cells[1][1:-1]}.")
    return kept


def is_grid_bounds(row: Row) -> bool:
    """Whether the row may be the bounds of an MSES grid: the least and the greatest x, then the same for y."""
    if not len(row.cells) == count_numbers(row) == 4:
        return False
    left, right, bottom, top = map(rough_value, row.cells)
    return left < right and bottom < top


def split_elements(text: Text, points: Floats, rows: list[Row], bounds: Row | None) -> list[Floats]:
    """Split the points of an MSES file at each row `999 999`. In any other table that row is a point.

    Args:
        text: The file, which gets the warnings.
        points: The points, of shape (n, 2).
        rows: Each point's row.
        bounds: The row of the grid's bounds, if there is one.
    """
    is_break = (points == _ELEMENT_BREAK).all(axis=1)
    others = points[~is_break]
    if not len(others):
        return [points]
    if bounds:
        low, high = np.array([rough_value(cell) for cell in bounds.cells]).reshape(2, 2).T
        if not ((low < others) & (others < high)).all():
            warn_skipped(text, [bounds], "as the bounds of an MSES grid, though not all points lie within them")
    if not (breaks := np.flatnonzero(is_break)).size:
        return [points]
    # Without the bounds, only the others' size tells a break from a point.
    height = np.abs(others[:, 1]).max()
    if not bounds and height > 10 * REACH[1]:
        if height < _ELEMENT_BREAK / 2:
            advice = "If it parts the elements of an airfoil, add the line of MSES's grid bounds below the title."
            text.warn(rows[breaks[0]].line, f"{rows[breaks[0]].quoted()} was read as a point. {advice}")
        return [points]
    if not bounds and not has_unit_chord([row for row, parts in zip(rows, is_break) if not parts]):
        text.warn(rows[breaks[0]].line, f"{rows[breaks[0]].quoted()} was read as the end of a curve, not as a point.")
    elements = []
    for start, end in zip([0, *breaks + 1], [*breaks, len(points)]):
        if end - start == 1:
            raise text.error(rows[start].line, "this element has only one point. The file may be cut short.")
        if end > start:
            elements.append(points[start:end])
    return elements


def lednicer_to_selig(text: Text, points: Floats, line: int) -> Floats:
    """Reorder an airfoil in Lednicer's layout; return any other points unchanged.

    Lednicer's first row holds two point counts. The upper and the lower surface follow, each from the nose. Selig's
    order runs from the trailing edge over the upper surface to the nose, and back along the lower.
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
