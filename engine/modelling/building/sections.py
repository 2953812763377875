"""Ordering and turning the cross-sections of a surface, so that it does not twist between them."""

from collections.abc import Sequence

import numpy as np

from ... import tolerances
from ...arrays import Floats, lengths
from ...kernels.refinement import Spline
from ...kernels.space import Space
from ...shapes import Curve
from ..inputs import Shapes, curves_in_space

_SAMPLES = 48
#: A closed curve's start stays, or moves to a knot, unless another lowers the twist by this fraction of its range.
_WORTH_MOVING = 2e-3


def in_sequence(curves: Shapes) -> list[Curve]:
    """Return the curves in the order of a short path through all of them, ready for `loft`.

    Args:
        curves: The sections, in any order.

    Raises:
        GeometryError: If one is not a curve, or has a pole.
    """
    sections = curves_in_space(curves)
    samples = np.stack([curve.sample(17) for curve in sections])
    one_way = np.array([lengths(own[:, None, None] - samples).min(axis=2).mean(axis=0) for own in samples])
    distances = one_way + one_way.T
    paths = []
    for start in range(len(sections)):
        path = [start]
        while rest := [index for index in range(len(sections)) if index not in path]:
            path.append(rest[int(distances[path[-1], rest].argmin())])
        paths.append(path)
    best = min(paths, key=lambda path: float(distances[path[:-1], path[1:]].sum()))
    return [sections[index] for index in (best if best[0] < best[-1] else best[::-1])]


def twist(first: Floats, second: Floats) -> Floats:
    """Return how badly two rows of samples (..., n, d) correspond: minus their covariance, so lower is better."""
    first, second = (row - row.mean(axis=-2, keepdims=True) for row in (first, second))
    result: Floats = -(first * second).sum(axis=(-1, -2))
    return result


def aligned(curves: Sequence[Curve]) -> list[Curve]:
    """Return the curves, each reversed and, if closed, given a new start so as to twist least from the one before."""
    result = [curves[0]]
    for curve in curves[1:]:
        guide = result[-1].sample(_SAMPLES + 1)
        options = [_best_start(guide, each) for each in (curve, curve.reverse())]
        result.append(min(options, key=lambda each: float(twist(guide, each.sample(_SAMPLES + 1)))))
    return result


def _best_start(guide: Floats, curve: Curve) -> Curve:
    """Return a closed curve with the start that twists least from the samples `guide`; an open one as it is."""
    if lengths(np.subtract(*curve.sample(2))) > tolerances.SAME_POINT_IN_SINGLE * curve.size:
        return curve
    (start, end), knots = curve.domain, curve.spaces[0].breaks[:-1]
    steps = np.arange(_SAMPLES) * ((end - start) / _SAMPLES)
    seams = np.concatenate([knots, start + steps[1:]])
    costs = twist(guide[:-1], curve.evaluate(start + (seams[:, None] - start + steps) % (end - start)))
    good = costs <= costs.min() + _WORTH_MOVING * np.ptp(costs)
    if good[0]:
        return curve
    return _starting_at(curve, seams[(costs[: len(knots)] if good[: len(knots)].any() else costs).argmin()])


def _starting_at(curve: Curve, seam: float) -> Curve:
    """The same closed curve, begun at another parameter."""
    curve = curve.to_nurbs()
    tail, head = curve.split(seam)
    knots = np.concatenate([head.knots[:-1], tail.knots[curve.degree + 1 :] + (curve.domain[1] - curve.domain[0])])
    points = np.concatenate([head.homogeneous, tail.homogeneous[1:] * (head.weights[-1] / tail.weights[0])])
    return curve.with_spline(Spline(Space(curve.degree, knots), points))
