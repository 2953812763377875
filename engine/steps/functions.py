"""The papers' formulas that take no single shape: basis functions, and evaluation in bulk."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms import casteljau, factors, linear, methods, rational_splines
from ..arrays import Floats, blocks, finite, flag, inside, numbers, one_of
from ..errors import GeometryError, PoleError
from ..nets.net import shape_list
from ..shapes import BezierCurve, Curve

_BASES = {"rational_basis": rational_splines.basis, "modified_basis": rational_splines.modified_basis}


def weights_from_factors(given: Any, triangle: bool = False) -> Floats:
    """The weights of a curve, or of a triangle, whose denominator is the product of these factors."""
    kept = factors.checked(given, flag(triangle, "triangle"))
    with np.errstate(over="ignore", invalid="ignore"):
        return finite(factors.weights_of(kept, triangle), "weights that these factors give")


def rational_bernstein(given: Any, t: ArrayLike) -> Floats:
    """The rational Bernstein functions (..., n+1) of these factors, by Šír and Jüttler's recurrence (8)."""
    t = inside(numbers(t, "parameters"), (0, 1))
    values = factors.basis(factors.checked(given), t.reshape(-1))
    return values.T.reshape(*t.shape, len(values))


def basis_functions(curve: Curve, t: ArrayLike, method: str = "rational_basis") -> Floats:
    """The share (..., count) of each control point, by Casciola's recurrence (4) or his "modified_basis" (6)."""
    if not isinstance(curve, Curve) or not one_of(method, _BASES):
        raise GeometryError(f"Basis functions need a curve and one of the methods {', '.join(_BASES)}.")
    (t,) = curve._parameters(t)
    flat, space = t.reshape(-1), curve.spaces[0]
    at, result = methods.local(curve, method, [flat]), np.zeros((t.size, space.count))
    rows = space.spans[space.locate(flat)] + np.arange(-space.degree, 1)[:, None]
    with np.errstate(all="ignore"):
        result[np.arange(t.size), rows] = _BASES[method](at.weights, at.knots[0], flat)[:, 0]
        curve._require_finite(result, t=t)
    return result.reshape(*t.shape, space.count)


def linear_combination(points: ArrayLike, weights: ArrayLike, basis: ArrayLike) -> Floats:
    """Woźny and Chudy's Algorithm 1.1 on any rational object: points (count, d), and basis values (..., count)."""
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
    """The points (curves, len(t), d) of Bézier curves of one degree, for t in [0, 1], by "linear" or "de_casteljau".

    Where the curves have the same weights, the shares of each step are computed once for all.
    """
    found, t = shape_list(curves), inside(numbers(t, "parameters"), (0, 1)).reshape(-1)
    if any(not isinstance(curve, BezierCurve) or curve.points.shape != found[0].points.shape for curve in found):
        raise GeometryError("Curves evaluated at once must be Bézier curves of one degree and dimension.")
    if not one_of(method, ("linear", "de_casteljau")):
        raise GeometryError(f'Many curves are evaluated by "linear" or "de_casteljau", not {method!r}.')
    points = np.stack([curve.points for curve in found], axis=-1)[..., None]
    weights = np.stack([curve.weights for curve in found], axis=-1)[:, None, :, None]
    if method == "linear":
        methods.require_positive(weights)
    shared = bool((weights == weights[:, :, :1]).all())
    result = np.empty((len(found), len(t), points.shape[1]))
    for side in (np.flatnonzero(t <= 0.5), np.flatnonzero(t > 0.5)):
        for block in blocks(len(found), 1 + len(side) * (4 if method == "linear" else 2 * len(points)), least=1):
            own, own_weights = points[:, :, block], weights[:, :, :1] if shared else weights[:, :, block]
            if method == "linear":
                run = linear.stages(own, linear.second_form(own_weights, t[side]))
            else:
                run = casteljau.tensor(own, own_weights, [t[side]], [0] * (len(points) - 1))
            result[block, side] = methods.final(run, own)[0].transpose(1, 2, 0)
    if method != "linear" and np.isnan(result.sum()):
        raise PoleError(f"Curve {np.isnan(result).any(axis=(1, 2)).argmax()} has a pole at one of the parameters.")
    return result
