"""Tangents, normals and curvature from Taylor coefficients, with their limits where derivatives vanish.

At a singular point each quantity is a quotient of two power series in h, along the line parameter + direction·h into
the domain. Its limit is the quotient of the coefficients at the denominator's lowest non-zero order, or infinite if the
numerator has a lower one. Series are arrays [power of h, sample, ...].

The functions share these arguments: `partial` gives the shape's homogeneous derivatives at n samples, `direction` is
that line's for each sample, and `noise` (n,) is the length below which a derivative counts as zero.
"""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints, lengths
from .homogeneous import require_finite_point

#: Gives the homogeneous derivative (n, d+1) of the given orders, one for each parameter, at the chosen samples.
Partial = Callable[[Ints, tuple[int, ...]], Floats]


def taylor(partial: Partial, samples: Ints, axes: int, order: int) -> Floats:
    """Return Cartesian Taylor coefficients [i, (j,) sample, :] up to a total `order`: numerator over denominator."""
    orders = [key for key in product(range(order + 1), repeat=axes) if sum(key) <= order]
    terms = {key: partial(samples, key) / math.prod(map(math.factorial, key)) for key in orders}
    constant = terms[orders[0]]
    require_finite_point(constant[:, -1])
    result = np.zeros((*[order + 1] * axes, len(samples), constant.shape[1] - 1))
    for key in orders:
        rest = terms[key][:, :-1]
        for lower in product(*(range(k + 1) for k in key)):
            if lower != key:
                rest = rest - terms[tuple(k - m for k, m in zip(key, lower))][:, -1:] * result[lower]
        result[key] = rest / constant[:, -1:]
    return result


def _series_product(first: Floats, second: Floats, multiply: Callable[..., Floats] = np.multiply) -> Floats:
    """The product of two series [power, ...], as far as both are known."""
    count = min(len(first), len(second))
    return np.stack([multiply(first[: k + 1], second[k::-1]).sum(axis=0) for k in range(count)])


def _dot(first: Floats, second: Floats) -> Floats:
    result: Floats = _series_product(first, second).sum(axis=-1)
    return result


def _leading(series: Floats, noise: Floats | float) -> tuple[Bools, Floats]:
    """Where the last coefficient of a vector series is above noise, and that coefficient."""
    return lengths(series[-1]) > noise, series[-1]


def _limit(numerator: Floats, denominator: Floats, negligible: Floats) -> Floats:
    """Return the limit of a series over a power of h times `denominator`. The series ends at that power."""
    result: Floats = numerator[-1] / denominator
    for early in numerator[-2::-1]:
        result = np.where(np.abs(early) > negligible, np.copysign(np.inf, early), result)
    return result


def _velocity(partial: Partial, samples: Ints, direction: Floats, order: int) -> Floats:
    """The series, up to `order`, of a curve's derivative at t + direction·h."""
    k = np.arange(order + 1)[:, None, None]
    result: Floats = taylor(partial, samples, 1, order + 1)[1:] * (k + 1) * direction[samples, None] ** k
    return result


def tangents(partial: Partial, direction: Floats, noise: Floats, highest_order: int) -> tuple[Floats, Ints]:
    """Return unit tangents (n, d), and the order (n,) of the derivative's first non-zero Taylor coefficient.

    `direction` (n,) is +1 or -1. If no order up to `highest_order` is non-zero, the results are zero and -1.
    """
    pending: Ints = np.arange(len(direction))
    orders = np.full(len(direction), -1)
    for order in range(highest_order + 1):
        nonzero, leading = _leading(_velocity(partial, pending, direction, order), noise[pending])
        if order == 0:
            result = np.zeros_like(leading)
        result[pending[nonzero]] = leading[nonzero] / lengths(leading[nonzero])[:, None]
        orders[pending[nonzero]] = order
        if not (pending := pending[~nonzero]).size:
            break
    return result, orders


def curve_curvatures(partial: Partial, direction: Floats, noise: Floats, orders: Ints) -> Floats:
    """|C' ∧ C''| / |C'|³ in any dimension, given the `orders` from `tangents`."""
    result = np.zeros(len(direction))
    for order in np.unique(orders[orders >= 0]).tolist():
        samples = np.flatnonzero(orders == order)
        velocity = _velocity(partial, samples, direction, 3 * order + 1)
        velocity[:order] = 0
        acceleration = velocity[1:] * np.arange(1, len(velocity))[:, None, None]
        outer = _series_product(velocity[..., None], acceleration[..., None, :])
        wedge = np.sqrt(((outer - outer.swapaxes(-1, -2)) ** 2).sum(axis=(-1, -2)) / 2)
        size = lengths(velocity).max(axis=0)
        result[samples] = _limit(
            wedge, lengths(velocity[order]) ** 3, size * (tolerances.CANCELLATION * size + noise[samples])
        )
    return result


def _along(jet: Floats, direction: Floats, du: int, dv: int, order: int) -> Floats:
    """Return the series of a partial derivative at (u, v) + direction·h, from the coefficients that `taylor` gives."""
    series = np.zeros((order + 1, *jet.shape[2:]))
    for i in range(order + 1):
        for j in range(order + 1 - i):
            factor = math.perm(i + du, du) * math.perm(j + dv, dv) * direction[:, :1] ** i * direction[:, 1:] ** j
            series[i + j] += factor * jet[i + du, j + dv]
    return series


def normals(partial: Partial, direction: Floats, noise: Floats, highest_order: int) -> tuple[Floats, Ints]:
    """Return unit normals (n, 3), and the order (n,) of the first non-zero Taylor coefficient of Su × Sv.

    `direction` is (n, 2). If no order up to `highest_order` is non-zero, the results are zero and -1.
    """
    pending: Ints = np.arange(len(direction))
    result, orders = np.zeros((len(direction), 3)), np.full(len(direction), -1)
    for order in range(highest_order + 1):
        jet = taylor(partial, pending, 2, order + 1)
        su, sv = (_along(jet, direction[pending], du, 1 - du, order) for du in (1, 0))
        floor = noise[pending]
        scale = (lengths(su) + lengths(sv)).max(axis=0) + floor
        nonzero, leading = _leading(_series_product(su, sv, np.cross), floor * scale)
        result[pending[nonzero]] = leading[nonzero] / lengths(leading[nonzero])[:, None]
        orders[pending[nonzero]] = order
        if not (pending := pending[~nonzero]).size:
            break
    return result, orders


def surface_curvatures(partial: Partial, direction: Floats, noise: Floats, orders: Ints) -> tuple[Floats, Floats]:
    """Gaussian and mean curvature from the two fundamental forms, given the `orders` from `normals`."""
    gaussian, mean = np.zeros(len(direction)), np.zeros(len(direction))
    for order in np.unique(orders[orders >= 0]).tolist():
        samples = np.flatnonzero(orders == order)
        jet = taylor(partial, samples, 2, 4 * order + 2)
        su, sv, suu, suv, svv = (
            _along(jet, direction[samples], du, dv, 4 * order) for du, dv in [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
        )
        normal = _series_product(su, sv, np.cross)
        normal[:order] = 0
        area = lengths(normal[order])
        size = (lengths(su) + lengths(sv))[: order + 1].max(axis=0)
        bend_uu, bend_uv, bend_vv = _dot(suu, normal), _dot(suv, normal), _dot(svv, normal)
        determinant = _series_product(bend_uu, bend_vv) - _series_product(bend_uv, bend_uv)
        trace = (
            _series_product(_dot(su, su), bend_vv)
            - 2 * _series_product(_dot(su, sv), bend_uv)
            + _series_product(_dot(sv, sv), bend_uu)
        )
        negligible = size * (tolerances.CANCELLATION * size + noise[samples])
        gaussian[samples] = _limit(determinant / area**2, area**2, negligible)
        mean[samples] = _limit(trace[: 3 * order + 1] / area, 2 * area**2, size * negligible)
    return gaussian, mean
