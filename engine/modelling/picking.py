"""From what a user points at, or types in single precision, to sides and parameters."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats
from ..errors import GeometryError
from ..kernels.space import Space
from ..shapes import Shape
from ..topology import Side
from .joining.ends import nearest_sides

#: No corner has more pieces round it in practice, so marks on more do not mean one seam.
_MOST_PIECES = 12
_UNCLEAR = "The selection does not single out two ends or sides. Select one point on each, away from any corner."


def _places(space: Space, relative: bool) -> Floats:
    start, end = space.domain
    return (space.breaks - start) / (end - start) if relative else space.breaks


def intended(space: Space, at: float, relative: bool) -> float:
    """The knot that `at` was rounded from, or else `at`. With `relative`, both are parts of the domain."""
    places = _places(space, relative)
    nearest = float(places[np.abs(places - at).argmin()])
    return nearest if abs(nearest - at) <= tolerances.SINGLE_ROUNDING * abs(nearest) else at


def widest_gap(space: Space, relative: bool) -> float:
    """The middle of the longest span; of equal ones, of the most central."""
    places = _places(space, relative)
    middles, widths = (places[:-1] + places[1:]) / 2, np.diff(places)
    return float(middles[np.argmax(widths - 1e-6 * np.abs(middles - (places[0] + places[-1]) / 2))])


def parameters_at(shape: Shape, shares: Sequence[float]) -> list[float]:
    """The parameters at these parts of the domain. On a triangle, v goes no further than the far side."""
    if shape.is_triangle:
        return [shares[0], min(shares[1], 1 - shares[0])]
    return [float(np.interp(share, [0, 1], ends)) for share, ends in zip(shares, shape.domains)]


def shares_at(shape: Shape, parameters: Sequence[float]) -> list[float]:
    """The inverse of `parameters_at`."""
    return [float(np.interp(t, ends, [0, 1])) for t, ends in zip(parameters, shape.domains)]


def marked_sides(shapes: Sequence[Shape], marks: dict[int, Bools], last: Sequence[int]) -> tuple[Side, Side]:
    """The two sides on which the largest parts of the control points are marked; of equals, the nearest two.

    `marks` has flags for the points of the pieces in question. If it can, the second side is on a piece in `last`.
    """
    if len(marks) > _MOST_PIECES:
        raise GeometryError(_UNCLEAR)
    shares = {
        Side(piece, number): float(flags.reshape(-1)[shapes[piece].side_rows(number)].mean())
        for piece, flags in marks.items()
        for number in range(shapes[piece].side_count)
    }
    ranks = {(a, b): (a.piece != b.piece, shares[a] + shares[b], b.piece in last) for a, b in permutations(shares, 2)}
    highest = max(ranks.values())
    best = [pair for pair, rank in ranks.items() if rank == highest]
    if len({side.piece for pair in best for side in pair}) > 2:
        raise GeometryError(_UNCLEAR)
    best = [pair for pair in best if pair[0].piece == best[-1][0].piece]
    return nearest_sides(shapes, sorted({a for a, _ in best}), sorted({b for _, b in best}))
