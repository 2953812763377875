"""Recognition: the degree, control points and weights of a rational curve, from samples of it."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Floats, Interval, inside, interval, positive
from ..errors import GeometryError, PoleError
from ..kernels import bernstein, homogeneous
from ..shapes import BezierCurve
from .fit import Fit
from .methods import measured
from .nodes import Nodes, prepare

#: Above this, every smooth curve is within rounding of some rational one, and the answer would mean nothing.
_HIGHEST_DEGREE = 20


def recognize(
    points: ArrayLike, parameters: ArrayLike, *, domain: ArrayLike | None = None, tolerance: float | None = None
) -> Fit:
    """The Bézier curve of lowest degree that has these points at these parameters, with its first weight 1.

    It runs over `domain`, or from the first parameter to the last. Without `tolerance` it must meet the points to
    within rounding. Degree n is always settled by 2n + 1 samples.
    """
    nodes = prepare(points, parameters, closed=False)
    ends = (nodes.parameters[0], nodes.parameters[-1]) if domain is None else interval(domain)
    inside(nodes.parameters, ends)
    tolerance = (
        tolerances.SAME_POINT * nodes.size + nodes.noise if tolerance is None else positive(tolerance, "tolerance")
    )
    count = len(nodes.points)
    rank = max(int(np.linalg.matrix_rank(nodes.points - nodes.points[0], tol=tolerance * count**0.5)), 1)
    # Samples prove a degree only if they set more conditions than it has unknowns.
    highest = min(max((count * rank) // (rank + 1) - 1, (count - 1) // 2, 1), _HIGHEST_DEGREE)
    nearest = np.inf
    for degree in range(1, highest + 1):
        try:
            fit = measured(rational_fit(nodes, degree, ends), nodes, "recognition")
        except PoleError:
            continue
        if fit.max_error <= tolerance:
            poles = [f"The curve has a pole at {nodes.place(t)}." for t in fit.curve.poles()]
            return replace(fit, warnings=(*fit.warnings, *poles))
        nearest = min(nearest, fit.max_error)
    raise GeometryError(
        f"No rational curve up to degree {highest} has these {count} points at these parameters: the nearest misses by "
        f"{nearest:.3g}. Give more samples, or a larger tolerance."
    )


def rational_fit(nodes: Nodes, degree: int, domain: Interval) -> BezierCurve:
    """The curve N/q of one degree with the least |N - q·point|², reweighted so that this measures distance."""
    center, scale = nodes.points.mean(axis=0), nodes.size or 1.0
    values = (nodes.points - center) / scale
    plain = bernstein.basis(degree, (nodes.parameters - domain[0]) / (domain[1] - domain[0])).T
    basis = plain
    for _ in range(3):
        weights = _denominator(basis, values) if nodes.size else np.ones(degree + 1)
        fitted_on, sizes = basis, np.abs(plain @ weights)
        basis = plain / np.maximum(sizes, 1e-8 * sizes.max())[:, None]
    numerator = np.linalg.lstsq(fitted_on, (fitted_on @ weights)[:, None] * values, rcond=None)[0]
    form = np.column_stack([numerator * scale + np.outer(weights, center), weights])
    first = weights[np.argmax(np.abs(weights) > tolerances.NEGLIGIBLE_WEIGHT)]
    return BezierCurve(*homogeneous.unlift(form / first), domain)


def _denominator(basis: Floats, values: Floats) -> Floats:
    """The unit weights whose product with the values is nearest to a polynomial."""
    span = np.linalg.qr(basis)[0]
    products = values.T[:, :, None] * basis
    rest = (products - span @ (span.T @ products)).reshape(-1, basis.shape[1])
    result: Floats = np.linalg.svd(np.linalg.qr(rest, mode="r"), full_matrices=False)[2][-1]
    return result
