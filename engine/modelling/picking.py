"""Turn a user's selection, and numbers typed in single precision, into sides and exact parameters."""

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

#: In practice no more pieces meet at a corner, so a selection on more cannot mean one seam.
_MOST_PIECES = 12
_UNCLEAR = "The selection does not single out two ends or sides. Select one point on each, away from any corner."


def _breaks(space: Space, relative: bool) -> Floats:
    start, end = space.domain
    return (space.breaks - start) / (end - start) if relative else space.breaks


def snap_to_knot(space: Space, at: float, relative: bool) -> float:
    """Return the knot that `at` is a single-precision rounding of, or else `at`. If `relative`, both are in [0, 1]."""
    breaks = _breaks(space, relative)
    nearest = float(breaks[np.abs(breaks - at).argmin()])
    return nearest if abs(nearest - at) <= tolerances.SINGLE_ROUNDING * abs(nearest) else at


def longest_span_middle(space: Space, relative: bool) -> float:
    """Return the middle of the longest span, or of the most central among equals. If `relative`, in [0, 1]."""
    breaks = _breaks(space, relative)
    middles, widths = (breaks[:-1] + breaks[1:]) / 2, np.diff(breaks)
    return float(middles[np.argmax(widths - 1e-6 * np.abs(middles - (breaks[0] + breaks[-1]) / 2))])


def parameters_at(shape: Shape, shares: Sequence[float]) -> list[float]:
    """Return the parameters at these fractions of the domain. On a triangle, v is limited to 1 - u."""
    if shape.is_triangle:
        return [shares[0], min(shares[1], 1 - shares[0])]
    return [float(np.interp(share, [0, 1], ends)) for share, ends in zip(shares, shape.domains)]


def fractions_at(shape: Shape, parameters: Sequence[float]) -> list[float]:
    """Return the parameters as fractions of the domain: the inverse of `parameters_at`."""
    return [float(np.interp(t, ends, [0, 1])) for t, ends in zip(parameters, shape.domains)]


def selected_sides(shapes: Sequence[Shape], marks: dict[int, Bools], last: Sequence[int]) -> tuple[Side, Side]:
    """Return the two sides that have the largest fractions of their control points selected; of equals, the nearest.

    Args:
        shapes: All pieces of the net.
        marks: For the index of each piece in question, which of its control points are selected.
        last: The pieces on which the second side should be, if the selection allows.

    Raises:
        GeometryError: If the selection does not single out two sides.
    """
    if len(marks) > _MOST_PIECES:
        raise GeometryError(_UNCLEAR)
    marked = {
        Side(piece, number): float(flags.reshape(-1)[shapes[piece].side_rows(number)].mean())
        for piece, flags in marks.items()
        for number in range(shapes[piece].side_count)
    }
    ranks = {(a, b): (a.piece != b.piece, marked[a] + marked[b], b.piece in last) for a, b in permutations(marked, 2)}
    highest = max(ranks.values())
    best = [pair for pair, rank in ranks.items() if rank == highest]
    if len({side.piece for pair in best for side in pair}) > 2:
        raise GeometryError(_UNCLEAR)
    best = [pair for pair in best if pair[0].piece == best[-1][0].piece]
    return nearest_sides(shapes, sorted({a for a, _ in best}), sorted({b for _, b in best}))
