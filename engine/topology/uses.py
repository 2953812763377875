"""The geometry of edge uses: their points, which parameters of two uses correspond, and how far apart they are."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache

import numpy as np

from .. import tolerances
from ..arrays import Floats, lengths, padded_to_3d
from ..errors import GeometryError
from ..kernels.knots import same_knots
from ..queries.projection import project
from ..shapes import Curve, Shape, Surface
from .edges import Edge, EdgeUse

_DRAWN_SEGMENTS = 24


class UseGeometry:
    """Evaluates the edge uses of some pieces. It builds each boundary curve once."""

    def __init__(self, shape_of: Callable[[int], Shape]) -> None:
        self.shape = cache(shape_of)
        self._curves: dict[tuple[int, int], Curve] = {}

    def side(self, use: EdgeUse) -> Curve:
        """The whole side on which a use lies; for the end of a curve, that curve."""
        if (key := (use.piece, use.side)) not in self._curves:
            shape = self.shape(use.piece)
            curve = shape.boundary(use.side) if isinstance(shape, Surface) else shape
            assert isinstance(curve, Curve)
            self._curves[key] = curve if curve.dimension == 3 else curve.with_points(padded_to_3d(curve.points))
        return self._curves[key]

    def curve(self, use: EdgeUse) -> Curve:
        """The stretch of its side that a use is. It runs as the side does, over the same parameters."""
        return self.side(use) if self.is_whole(use) else self.side(use).trim(*use.interval)

    def points(self, use: EdgeUse, fractions: Floats) -> Floats:
        return self.side(use).evaluate(use.at(fractions))

    def middle(self, use: EdgeUse) -> Floats:
        return self.points(use, np.array([0.5]))

    def is_whole(self, use: EdgeUse) -> bool:
        """Whether a use is all of its side."""
        return use.interval == self.side(use).domain

    def knots(self, use: EdgeUse) -> Floats:
        """The rising parameters at which the use's spans start and end."""
        breaks, (low, high) = self.side(use).spaces[0].breaks, use.interval
        return np.concatenate([[low], breaks[(low < breaks) & (breaks < high)], [high]])

    def sample_fractions(self, use: EdgeUse, least: int = 0) -> Floats:
        """In each span, at `least` so many fractions, and enough to tell two rational curves of its degree apart."""
        knots, count = np.sort(use.fractions(self.knots(use))), max(2 * self.side(use).degree + 2, least)
        return np.append(knots[:-1, None] + np.diff(knots)[:, None] * np.arange(count) / count, 1.0)

    def segments(self, uses: Iterable[EdgeUse]) -> Floats:
        """Short segments (n, 2, 3) that trace the uses, for drawing. A side with a pole is left out."""
        found = [np.empty((0, 2, 3))]
        for use in uses:
            with suppress(GeometryError):
                if not self.side(use).has_pole():
                    line = self.points(use, self.sample_fractions(use, _DRAWN_SEGMENTS))
                    found.append(np.stack([line[:-1], line[1:]], axis=1))
        return np.concatenate(found)

    def project(self, use: EdgeUse, points: Floats) -> tuple[Floats, Floats]:
        """The parameters of the use's nearest points to these (n, 3), and the distances."""
        if use.start == use.end:
            return np.full(len(points), use.start), lengths(points - self.middle(use))
        return project(self.curve(use), points)

    def counterparts(self, use: EdgeUse, parameters: Floats, other: EdgeUse, same_speed: bool) -> Floats:
        """The parameters at which `other` passes the points of `use` at these parameters."""
        fractions = use.fractions(parameters)
        if same_speed:
            return other.at(fractions)
        projected = self.project(other, self.side(use).evaluate(parameters))[0]
        # On a closed edge, the nearest point to one end may be the other end.
        return np.where((fractions <= 0) | (fractions >= 1), other.at(fractions), projected)

    def gap(self, first: EdgeUse, second: EdgeUse, same_speed: bool) -> float:
        """The largest distance between two uses: at equal fractions, or else from each to the other."""
        if first.start == first.end:
            return float(lengths(self.middle(first) - self.middle(second))[0])
        if self._are_identical(first, second):
            return 0.0
        if same_speed:
            fractions = np.union1d(self.sample_fractions(first), self.sample_fractions(second))
            return float(lengths(self.points(first, fractions) - self.points(second, fractions)).max())
        pairs = (first, second), (second, first)
        return max(float(self.project(b, self.points(a, self.sample_fractions(a)))[1].max()) for a, b in pairs)

    def _are_identical(self, first: EdgeUse, second: EdgeUse) -> bool:
        """Whether two uses have the same control points and knots, as most neighbours do."""
        a, b, way = self.side(first), self.side(second), 1 if first.is_reversed == second.is_reversed else -1
        if not np.array_equal(a.homogeneous, b.homogeneous[::way]):
            return False
        return same_knots(first.fractions(a.spaces[0].knots), second.fractions(b.spaces[0].knots)[::way])

    def holds(self, edge: Edge) -> bool:
        """Whether an edge's uses are still within its tolerance, allowing for points stored in single precision."""
        first, *others = edge.uses
        try:
            allowed = edge.tolerance + tolerances.SINGLE_ROUNDING * float(np.abs(self.side(first).points).max())
            return all(self.gap(first, other, edge.same_speed) <= allowed for other in others)
        except GeometryError:
            # A pole, or a side whose weights are all zero.
            return False
