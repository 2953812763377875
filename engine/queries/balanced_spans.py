"""Subdivide a shape until the weights of each span differ by a factor of at most 32.

Where weights differ widely, most of a span's length lies in a sliver of its interval, which samples would miss. Each
new span also gets an interval of length one, because a very short interval holds too few doubles to sample.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..errors import GeometryError
from ..kernels import bernstein, homogeneous, refinement
from ..kernels.refinement import Spline
from ..kernels.space import Space
from ..shapes import NurbsCurve, NurbsSurface
from ..shapes.tensor import TensorShape

#: The largest quotient of two weights along a span.
WEIGHT_RATIO = 32.0
#: Control points that cutting may add.
_MOST_POINTS = 1_000_000


class BalancedSpans(NamedTuple):
    """The subdivided `shape`, whose span k runs from k to k + 1 and shares no control point with another."""

    shape: TensorShape
    #: For each axis, the rows (spans, 3) of each span's original start and width, and the last parameter within it.
    origins: list[Floats]

    def _origins_at(self, parameters: Floats) -> Floats:
        return np.stack([rows[s.locate(x)] for rows, s, x in zip(self.origins, self.shape.spaces, parameters.T)]).T

    def parameters(self, parameters: Floats) -> Floats:
        """Return the original shape's parameters (n, axes) for those of the subdivided one."""
        starts, widths, lasts = self._origins_at(parameters)
        spans = np.stack([space.locate(x) for space, x in zip(self.shape.spaces, parameters.T)], axis=1)
        return np.asarray(np.minimum(starts + widths * (parameters - spans), lasts))

    def stretch(self, parameters: Floats) -> Floats:
        """Return the Jacobian (n, 1) of the map from the subdivided shape's parameters to the original's."""
        result: Floats = self._origins_at(parameters)[1].prod(axis=1, keepdims=True)
        return result


def balanced_spans(shape: TensorShape) -> BalancedSpans:
    """Halve the spans of a pole-free curve or tensor-product surface until their weights are balanced."""
    cells, origins = shape.homogeneous, []
    for axis, space in enumerate(shape.spaces):
        cells = refinement.bezier_spans(Spline(space, np.moveaxis(cells, 2 * axis, 0)))
        cells = np.moveaxis(cells, (0, 1), (2 * axis, 2 * axis + 1))
        # At a knot where the shape jumps, it has the next span's point.
        ends, jumps = space.breaks[1:], np.append(np.diff(space.spans) > space.degree, False)
        lasts = np.where(jumps, np.nextafter(ends, -np.inf), ends)
        origins.append(np.column_stack([space.breaks[:-1], np.diff(space.breaks), lasts]))
    most, settled = cells[..., 0].size + _MOST_POINTS, False
    while not settled:
        settled = True
        for axis in range(len(origins)):
            if (chosen := _spans_to_halve(cells[..., -1], axis)).any():
                cells, origins[axis] = _halved(cells, origins[axis], axis, chosen)
                settled = False
            if cells[..., 0].size > most:
                raise GeometryError(f"The {shape.label}'s weights are too far apart to follow it. Make them more even.")
    spaces = tuple(
        Space(degree, np.repeat(np.arange(len(rows) + 1.0), degree + 1)) for degree, rows in zip(shape.degrees, origins)
    )
    cells = cells / np.abs(cells[..., -1:]).max(axis=tuple(range(1, cells.ndim - 1, 2)), keepdims=True)
    net = homogeneous.unlift(cells.reshape(*(space.count for space in spaces), -1))
    return BalancedSpans((NurbsCurve if len(spaces) == 1 else NurbsSurface).from_spaces(spaces, *net), origins)


def _uneven(weights: Floats, axis: int | tuple[int, ...]) -> Bools:
    """Return where the weights along these axes differ by more than `WEIGHT_RATIO`, or differ in sign."""
    spread, largest = np.ptp(weights, axis=axis, keepdims=True), np.abs(weights).max(axis=axis, keepdims=True)
    return np.asarray(spread > (1 - 1 / WEIGHT_RATIO) * largest)


def _spans_to_halve(weights: Floats, axis: int) -> Bools:
    """Return which spans along an axis have uneven weights along it. Weights are indexed [span, i, (span, j)]."""
    chosen = _uneven(weights, tuple(range(1, weights.ndim, 2))) & _uneven(weights, 2 * axis + 1)
    return np.asarray(chosen.any(axis=tuple(k for k in range(weights.ndim) if k != 2 * axis)))


def _halved(cells: Floats, origins: Floats, axis: int, chosen: Bools) -> tuple[Floats, Floats]:
    """Return the Bézier points `cells` and the rows of `origins`, with the chosen spans along an axis split in two."""
    cells = np.moveaxis(cells, (2 * axis + 1, 2 * axis), (0, 1))
    seconds = np.cumsum(1 + chosen)[chosen] - 1
    halves = bernstein.split(cells[:, chosen], 0.5)
    cells, origins = cells.repeat(1 + chosen, axis=1), origins.repeat(1 + chosen, axis=0)
    cells[:, seconds - 1], cells[:, seconds] = halves
    origins[np.append(seconds - 1, seconds), 1] /= 2
    origins[seconds, 0] += origins[seconds, 1]
    return np.moveaxis(cells, (0, 1), (2 * axis + 1, 2 * axis)), origins
