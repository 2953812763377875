"""A shape at an even pace: cut until no span races, with each span over its own unit interval.

Under widely spread weights most of the way is covered in a sliver of the domain, which samples would miss. And a span
that is short beside its own knots holds too few doubles to sample.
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
    """Span k of `shape` runs from k to k + 1. It has control points of its own, which no other span shares."""

    shape: TensorShape
    #: For each axis, the rows (spans, 3) of each span's original start and width, and the last parameter within it.
    origins: list[Floats]

    def _rows(self, places: Floats) -> Floats:
        return np.stack([rows[s.locate(x)] for rows, s, x in zip(self.origins, self.shape.spaces, places.T)]).T

    def parameters(self, places: Floats) -> Floats:
        """The original parameters (n, axes) of places (n, axes)."""
        starts, widths, lasts = self._rows(places)
        spans = np.stack([space.locate(x) for space, x in zip(self.shape.spaces, places.T)], axis=1)
        return np.asarray(np.minimum(starts + widths * (places - spans), lasts))

    def stretch(self, places: Floats) -> Floats:
        """The original domain's length or area (n, 1) for a unit of this one."""
        result: Floats = self._rows(places)[1].prod(axis=1, keepdims=True)
        return result


def balanced_spans(shape: TensorShape) -> BalancedSpans:
    """The shape must have no pole."""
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
            if (racing := _racing(cells[..., -1], axis)).any():
                cells, origins[axis] = _halved(cells, origins[axis], axis, racing)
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
    spread, largest = np.ptp(weights, axis=axis, keepdims=True), np.abs(weights).max(axis=axis, keepdims=True)
    return np.asarray(spread > (1 - 1 / WEIGHT_RATIO) * largest)


def _racing(weights: Floats, axis: int) -> Bools:
    """For weights [span, i, (span, j)], the spans along an axis in which an uneven cell is uneven along that axis."""
    racing = _uneven(weights, tuple(range(1, weights.ndim, 2))) & _uneven(weights, 2 * axis + 1)
    return np.asarray(racing.any(axis=tuple(k for k in range(weights.ndim) if k != 2 * axis)))


def _halved(cells: Floats, origins: Floats, axis: int, chosen: Bools) -> tuple[Floats, Floats]:
    cells = np.moveaxis(cells, (2 * axis + 1, 2 * axis), (0, 1))
    seconds = np.cumsum(1 + chosen)[chosen] - 1
    halves = bernstein.split(cells[:, chosen], 0.5)
    cells, origins = cells.repeat(1 + chosen, axis=1), origins.repeat(1 + chosen, axis=0)
    cells[:, seconds - 1], cells[:, seconds] = halves
    origins[np.append(seconds - 1, seconds), 1] /= 2
    origins[seconds, 0] += origins[seconds, 1]
    return np.moveaxis(cells, (0, 1), (2 * axis + 1, 2 * axis)), origins
