"""Put unordered points in order along a short path."""

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Floats, Ints, extent, flag, lengths
from ..errors import GeometryError
from .nodes import point_rows

#: The time grows with the square of the count: these take a second or two each.
_MOST_POINTS = 10_000
_MOST_UNTANGLED = 1500
_PASSES = 20


def nearest_order(points: ArrayLike, closed: bool = False) -> Ints:
    """Return the indices of the points along a short path through all of them.

    The path grows at whichever end has the nearer unvisited point. Up to 1,500 points, 2-opt exchanges then remove its
    crossings. It need not be the shortest.

    Args:
        points: 2 to 10,000 points (n, d).
        closed: Whether the step from the last point back to the first counts too.

    Raises:
        GeometryError: If there are fewer or more points, or a coordinate is not finite.
    """
    rows, closed = point_rows(points), flag(closed, "closed")
    if len(rows) > _MOST_POINTS:
        raise GeometryError(
            f"Nearest neighbours can order {_MOST_POINTS:,} points, not {len(rows):,}. Join them by edges, or order "
            "them along an axis."
        )
    order = _greedy_path(rows)
    for _ in range(_PASSES if len(rows) <= _MOST_UNTANGLED else 0):
        if not _untangle(rows, order, closed):
            break
    return order if order[0] < order[-1] else order[::-1]


def _greedy_path(points: Floats) -> Ints:
    """Return the nearest-neighbour path. The table's rows are the squared distances from its start and its end."""
    columns, taken = np.ascontiguousarray(points.T), np.zeros(len(points))
    taken[0] = np.inf
    table = np.tile(((columns - columns[:, :1]) ** 2).sum(axis=0) + taken, (2, 1))
    halves: tuple[list[int], list[int]] = [], [0]
    for _ in range(len(points) - 1):
        end, nearest = divmod(int(table.argmin()), len(points))
        halves[end].append(nearest)
        taken[nearest] = table[:, nearest] = np.inf
        table[end] = ((columns - columns[:, nearest, None]) ** 2).sum(axis=0) + taken
    return np.array(halves[0][::-1] + halves[1])


def _untangle(points: Floats, order: Ints, closed: bool) -> bool:
    """One pass of the 2-opt exchange, in place; whether it changed anything. An open path's last leg is free."""
    changed, least = False, tolerances.ACCUMULATED_ROUNDING * extent(points)
    for first in range(len(order) - 1):
        path = points[order]
        lasts, following = path[first + 1 :], np.roll(path, -1, axis=0)[first + 1 :]
        gains = lengths(lasts - following) - lengths(path[first] - following)
        if not closed or not first:
            gains[-1] = -np.inf if closed else 0
        if closed or first:
            gains += lengths(path[first - 1] - path[first]) - lengths(path[first - 1] - lasts)
        if gains[best := int(gains.argmax())] > least:
            order[first : first + best + 2] = order[first : first + best + 2][::-1].copy()
            changed = True
    return changed
