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
from .methods import make_fit, name_of
from .nodes import Nodes, prepare

#: Above this, every smooth curve is within rounding of some rational one, and the answer would mean nothing.
_HIGHEST_DEGREE = 20


def recognize(
    points: ArrayLike, parameters: ArrayLike, *, domain: ArrayLike | None = None, tolerance: float | None = None
) -> Fit:
    """Recover a rational Bézier curve from samples of it. Degree n needs at most 2n + 1 samples.

    Args:
        points: The samples (count, d).
        parameters: The rising parameters (count,) at which they were taken.
        domain: The curve's interval; by default from the first parameter to the last.
        tolerance: The distance by which the curve may miss a sample; by default, only by rounding.

    Returns:
        A `Fit` with the curve of lowest degree, scaled so that its first weight is 1. It warns of any pole.

    Raises:
        GeometryError: If no curve up to degree 20, and of a degree that the samples determine, is within the tolerance.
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
            fit = make_fit(rational_fit(nodes, degree, ends), nodes, "recognition")
        except PoleError:
            continue
        if fit.max_error <= tolerance:
            poles = [f"The curve has a pole at {nodes.place(t)}." for t in fit.curve.poles()]
            summary = f"{name_of(fit.curve)}. It passes within {fit.max_error:.2g} of all {len(fit.points):,} points."
            return replace(fit, warnings=(*fit.warnings, *poles), summary=summary)
        nearest = min(nearest, fit.max_error)
    raise GeometryError(
        f"No rational curve up to degree {highest} has these {count} points at these parameters: the nearest misses by "
        f"{nearest:.3g}. Give more samples, or a larger tolerance."
    )


def rational_fit(nodes: Nodes, degree: int, domain: Interval) -> BezierCurve:
    """Return the curve N/q that minimises Σ |N - q·point|², iteratively reweighted by 1/q to measure distance."""
    center, scale = nodes.points.mean(axis=0), nodes.size or 1.0
    values = (nodes.points - center) / scale
    unweighted = bernstein.basis(degree, (nodes.parameters - domain[0]) / (domain[1] - domain[0])).T
    basis = unweighted
    for _ in range(3):
        weights = _denominator(basis, values) if nodes.size else np.ones(degree + 1)
        fitted_on, sizes = basis, np.abs(unweighted @ weights)
        basis = unweighted / np.maximum(sizes, 1e-8 * sizes.max())[:, None]
    numerator = np.linalg.lstsq(fitted_on, (fitted_on @ weights)[:, None] * values, rcond=None)[0]
    bezier = np.column_stack([numerator * scale + np.outer(weights, center), weights])
    first = weights[np.argmax(np.abs(weights) > tolerances.NEGLIGIBLE_WEIGHT)]
    return BezierCurve(*homogeneous.unlift(bezier / first), domain)


def _denominator(basis: Floats, values: Floats) -> Floats:
    """The unit weights whose product with the values is nearest to a polynomial."""
    span = np.linalg.qr(basis)[0]
    products = values.T[:, :, None] * basis
    rest = (products - span @ (span.T @ products)).reshape(-1, basis.shape[1])
    result: Floats = np.linalg.svd(np.linalg.qr(rest, mode="r"), full_matrices=False)[2][-1]
    return result
