"""Making splines compatible: one degree and knot vector, and one denominator (Piegl and Tiller, section 8.4)."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from .. import tolerances
from ..arrays import Floats
from ..kernels import bernstein, homogeneous, refinement
from ..kernels.knots import same_knots, snap
from ..kernels.refinement import Spline
from ..kernels.space import Space
from ..shapes import BezierPatch, NurbsSurface, TensorSurface


def clamp(spline: Spline) -> Spline:
    """Return the same spline with its end knots repeated degree + 1 times."""
    return refinement.restrict(spline, *spline.space.domain)


def in_common_space(splines: Sequence[Spline]) -> list[Spline]:
    """Return the splines over [0, 1] in one degree and knot vector, which is clamped unless they share one already."""
    splines = [refinement.rescale(spline, (0.0, 1.0)) for spline in splines]
    first = splines[0].space
    if all(space.degree == first.degree and same_knots(space.knots, first.knots) for space, _ in splines):
        return [Spline(first, coefficients) for _, coefficients in splines]
    degree = max(space.degree for space, _ in splines)
    raised, breaks = [], np.array([0.0, 1.0])
    for spline in map(clamp, splines):
        while spline.space.degree < degree:
            spline = refinement.elevate(spline)
        raised.append(Spline(Space(degree, snap(spline.space.knots, breaks)), spline.coefficients))
        breaks = np.union1d(breaks, raised[-1].space.knots)
    repeats = [max(space.multiplicity(knot) for space, _ in raised) for knot in breaks]
    common = Space(degree, np.repeat(breaks, repeats))
    return [refinement.rewrite(spline, common) for spline in raised]


def multiply(first: Spline, second: Spline) -> Spline:
    """The product of two clamped splines on the same breaks, in the smoothest space that holds it."""
    degree, breaks = first.space.degree + second.space.degree, first.space.breaks
    smoothness = [min(space.degree - space.multiplicity(knot) for space, _ in (first, second)) for knot in breaks]
    space = Space(degree, np.repeat(breaks, degree - np.array(smoothness)))
    spans = [bernstein.multiply(*pair) for pair in zip(*map(refinement.bezier_spans, (first, second)))]
    widths, coefficients = np.diff(breaks), []
    for index in range(space.count):
        # A coefficient is the blossom of any span below its B-spline; the longest needs the least extrapolation.
        low, high = np.searchsorted(breaks, space.knots[[index, index + degree + 1]])
        span = low + widths[low:high].argmax()
        level = spans[span]
        for t in (space.knots[index + 1 : index + degree + 1] - breaks[span]) / widths[span]:
            level = (1 - t) * level[:-1] + t * level[1:]
        coefficients.append(level[0])
    return Spline(space, np.array(coefficients))


def over_common_denominator(splines: Sequence[Spline]) -> list[Spline]:
    """Return the same homogeneous curves, clamped, with equal degrees, knots and weights.

    Each is multiplied by the others' denominators, so every distinct denominator adds to the degree.
    """
    splines = [clamp(spline) for spline in in_common_space(splines)]
    space = splines[0].space
    scaled = [coefficients / coefficients[0, -1] for _, coefficients in splines]
    denominators = [Spline(space, np.ones((space.count, 1)))]
    own = []
    for weights in (coefficients[:, -1:] for coefficients in scaled):
        known = [np.allclose(weights, other, rtol=tolerances.EVALUATION_NOISE, atol=0) for _, other in denominators]
        own.append(known.index(True) if any(known) else len(known))
        if not any(known):
            denominators.append(Spline(space, weights))
    products = [
        reduce(multiply, [each for k, each in enumerate(denominators) if k not in (0, index)], Spline(space, points))
        for index, points in zip(own, scaled)
    ]
    return in_common_space(products)


def tensor_surface(along_u: Space, along_v: Space, points: Floats) -> TensorSurface:
    """The surface on these homogeneous points: a Bézier patch if it has a single span."""
    kind = BezierPatch if along_u.is_bezier and along_v.is_bezier else NurbsSurface
    return kind.from_spaces((along_u, along_v), *homogeneous.unlift(points))
