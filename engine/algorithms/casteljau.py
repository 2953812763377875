"""The standard rational de Casteljau algorithm. Points are (*grid, d, *batch) and weights (*grid, 1, *batch)."""

from collections.abc import Iterator, Sequence

from ..arrays import Floats
from ..kernels import simplex
from .stages import Stage, blend, neighbours


def tensor(points: Floats, weights: Floats, parameters: Sequence[Floats], axes: Sequence[int]) -> Iterator[Stage]:
    """Yield the stages for a curve or patch, one step along each of `axes` (Floater, section 5). t is in [0, 1]."""
    ratios = [(1 - t, t) for t in parameters]
    for axis in axes:
        yield (stage := blend(ratios[axis], neighbours(points, axis), neighbours(weights, axis)))
        assert stage.weights is not None
        points, weights = stage.points, stage.weights


def triangle(points: Floats, weights: Floats, s: Floats, t: Floats) -> Iterator[Stage]:
    """Yield the stages for a triangle, at the barycentric coordinates (1-s-t, s, t)."""
    for degree in range(simplex.degree_of(len(points)), 0, -1):
        parents = simplex.parents(degree)
        yield (stage := blend((1 - s - t, s, t), list(points[parents]), list(weights[parents])))
        assert stage.weights is not None
        points, weights = stage.points, stage.weights
