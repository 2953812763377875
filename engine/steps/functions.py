"""Basis functions, weights from factors, and the evaluation of many curves at once."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms import casteljau, factors, linear, methods, rational_splines
from ..arrays import Floats, blocks, finite, flag, inside, numbers, one_of
from ..errors import GeometryError, PoleError
from ..shapes import BezierCurve, Curve
from ..topology import shape_list

_BASES = {"rational_basis": rational_splines.basis, "modified_basis": rational_splines.modified_basis}


def weights_from_factors(given: Any, triangle: bool = False) -> Floats:
    """Return the weights of the Bézier shape whose denominator is a product of factors (Šír and Jüttler, eq. 2).

    Args:
        given: The factors. On a curve, (a, b) is a(1-t) + bt and (a, b, c) is a(1-t)² + 2bt(1-t) + ct².
        triangle: Whether they are a triangle's, where (a, b, c) is a(1-u-v) + bu + cv.

    Raises:
        GeometryError: If a factor is malformed or zero, or the weights overflow.
    """
    kept = factors.checked(given, flag(triangle, "triangle"))
    with np.errstate(over="ignore", invalid="ignore"):
        return finite(factors.weights_of(kept, triangle), "weights that these factors give")


def rational_bernstein(given: Any, t: ArrayLike) -> Floats:
    """Return the rational Bernstein functions (..., n+1) of a denominator (Šír and Jüttler, recurrence 8).

    Args:
        given: The denominator's factors, of total degree n: (a, b) for a(1-t) + bt, or (a, b, c) for a quadratic.
        t: Parameters (...) in [0, 1].

    Raises:
        GeometryError: If a factor is malformed, or a parameter is outside [0, 1] or at a pole.
    """
    t = inside(numbers(t, "parameters"), (0, 1))
    values = factors.basis(factors.checked(given), t.reshape(-1))
    return values.T.reshape(*t.shape, len(values))


def basis_functions(curve: Curve, t: ArrayLike, method: str = "rational_basis") -> Floats:
    """Return the rational B-spline basis (..., count) of a curve: one function for each control point.

    Args:
        curve: A Bézier or NURBS curve.
        t: Parameters (...) in its domain.
        method: "rational_basis" for Casciola's recurrence 4, or "modified_basis" for his scheme 6.

    Raises:
        GeometryError: If a parameter is outside the domain or at a pole, or the method is unknown or undefined there.
    """
    if not isinstance(curve, Curve) or not one_of(method, _BASES):
        raise GeometryError(f"Basis functions need a curve and one of the methods {', '.join(_BASES)}.")
    (t,) = curve._parameters(t)
    flat, space = t.reshape(-1), curve.spaces[0]
    at, result = methods.local_controls(curve, method, [flat]), np.zeros((t.size, space.count))
    rows = space.spans[space.locate(flat)] + np.arange(-space.degree, 1)[:, None]
    with np.errstate(all="ignore"):
        result[np.arange(t.size), rows] = _BASES[method](at.weights, at.knots[0], flat)[:, 0]
        curve._require_finite(result, t=t)
    return result.reshape(*t.shape, space.count)


def linear_combination(points: ArrayLike, weights: ArrayLike, basis: ArrayLike) -> Floats:
    """Return the points Σ wᵢbᵢPᵢ / Σ wᵢbᵢ, shape (..., d), for any basis b (Woźny and Chudy, Algorithm 1.1).

    Args:
        points: The control points (count, d).
        weights: Their positive weights (count,).
        basis: The basis values (..., count). None is negative, and in each row one is positive.

    Raises:
        GeometryError: If the counts or signs are not as described.
    """
    points, weights, basis = finite(points, "points"), finite(weights, "weights"), finite(basis, "basis values")
    if points.ndim != 2 or not len(points) or not weights.shape == basis.shape[-1:] == (len(points),):
        raise GeometryError("Each of the points (count, d) needs one weight, and one basis value in the last axis.")
    if weights.min() <= 0 or basis.min(initial=0) < 0 or not basis.any(axis=-1).all():
        raise GeometryError(
            "Algorithm 1.1 needs positive weights, and basis values that are not negative nor all zero."
        )
    table, result = basis.reshape(-1, len(points)).T[:, None], np.empty((*basis.shape[:-1], points.shape[1]))
    with np.errstate(all="ignore"):
        run = linear.stages(points[..., None], linear.general(weights[:, None, None], table))
        result.reshape(-1, points.shape[1])[:] = methods.final(run, points[..., None])[0].T
    return result


def evaluate_many(curves: Iterable[BezierCurve], t: ArrayLike, method: str = "linear") -> Floats:
    """Return the points (len(curves), len(t), d) of many Bézier curves at once.

    If the curves have equal weights, each step's blending ratios are computed once for all.

    Args:
        curves: Bézier curves of one degree and dimension.
        t: Parameters in [0, 1], whatever the curves' domains.
        method: "linear", for Woźny and Chudy's Algorithm 2.2, which needs positive weights; or "de_casteljau".

    Raises:
        GeometryError: If the arguments are not as described, or a parameter is at a pole.
    """
    batch, t = shape_list(curves), inside(numbers(t, "parameters"), (0, 1)).reshape(-1)
    if any(not isinstance(curve, BezierCurve) or curve.points.shape != batch[0].points.shape for curve in batch):
        raise GeometryError("Curves evaluated at once must be Bézier curves of one degree and dimension.")
    if not one_of(method, ("linear", "de_casteljau")):
        raise GeometryError(f'Many curves are evaluated by "linear" or "de_casteljau", not {method!r}.')
    points = np.stack([curve.points for curve in batch], axis=-1)[..., None]
    weights = np.stack([curve.weights for curve in batch], axis=-1)[:, None, :, None]
    if method == "linear":
        methods.require_positive(weights)
    shared = bool((weights == weights[:, :, :1]).all())
    result = np.empty((len(batch), len(t), points.shape[1]))
    for side in (np.flatnonzero(t <= 0.5), np.flatnonzero(t > 0.5)):
        for block in blocks(len(batch), 1 + len(side) * (4 if method == "linear" else 2 * len(points)), least=1):
            own, own_weights = points[:, :, block], weights[:, :, :1] if shared else weights[:, :, block]
            if method == "linear":
                run = linear.stages(own, linear.second_form(own_weights, t[side]))
            else:
                run = casteljau.tensor(own, own_weights, [t[side]], [0] * (len(points) - 1))
            result[block, side] = methods.final(run, own)[0].transpose(1, 2, 0)
    if method != "linear" and np.isnan(result.sum()):
        raise PoleError(f"Curve {np.isnan(result).any(axis=(1, 2)).argmax()} has a pole at one of the parameters.")
    return result
