"""Tangents, normals and curvature from Taylor coefficients, with their limits where derivatives vanish.

At a singular place every quantity is a quotient of two power series along a line into the domain. Its limit is the
quotient of the coefficients at the denominator's leading order: infinite if the numerator starts earlier.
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
    """Cartesian Taylor coefficients [i, (j,) sample, :] up to a total `order`, by dividing the two series."""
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


def _times(first: Floats, second: Floats, multiply: Callable[..., Floats] = np.multiply) -> Floats:
    """The product of two series [power, ...], as far as both are known."""
    count = min(len(first), len(second))
    return np.stack([multiply(first[: k + 1], second[k::-1]).sum(axis=0) for k in range(count)])


def _dot(first: Floats, second: Floats) -> Floats:
    result: Floats = _times(first, second).sum(axis=-1)
    return result


def _leading(series: Floats, noise: Floats | float) -> tuple[Bools, Floats]:
    """Where the last coefficient of a vector series is above noise, and that coefficient."""
    return lengths(series[-1]) > noise, series[-1]


def _limit(numerator: Floats, denominator: Floats, negligible: Floats) -> Floats:
    """The limit of a series that is known up to the order of `denominator`, the leading coefficient below it."""
    result: Floats = numerator[-1] / denominator
    for early in numerator[-2::-1]:
        result = np.where(np.abs(early) > negligible, np.copysign(np.inf, early), result)
    return result


def _velocity(partial: Partial, samples: Ints, heading: Floats, order: int) -> Floats:
    """The series, up to `order`, of a curve's derivative at t + heading·h."""
    k = np.arange(order + 1)[:, None, None]
    result: Floats = taylor(partial, samples, 1, order + 1)[1:] * (k + 1) * heading[samples, None] ** k
    return result


def tangents(partial: Partial, heading: Floats, noise: Floats, most: int) -> tuple[Floats, Ints]:
    """Unit tangents, and the order to which the derivative vanishes; zero and -1 where the curve stands still.

    `heading` is +1 or -1 for each sample: the side from which the limit is taken.
    """
    open_samples: Ints = np.arange(len(heading))
    orders = np.full(len(heading), -1)
    for order in range(most + 1):
        found, leading = _leading(_velocity(partial, open_samples, heading, order), noise[open_samples])
        if order == 0:
            result = np.zeros_like(leading)
        result[open_samples[found]] = leading[found] / lengths(leading[found])[:, None]
        orders[open_samples[found]] = order
        if not (open_samples := open_samples[~found]).size:
            break
    return result, orders


def curve_curvatures(partial: Partial, heading: Floats, noise: Floats, orders: Ints) -> Floats:
    """|C' ∧ C''| / |C'|³ in any dimension, given the `orders` from `tangents`."""
    result = np.zeros(len(heading))
    for order in np.unique(orders[orders >= 0]).tolist():
        samples = np.flatnonzero(orders == order)
        velocity = _velocity(partial, samples, heading, 3 * order + 1)
        velocity[:order] = 0
        acceleration = velocity[1:] * np.arange(1, len(velocity))[:, None, None]
        outer = _times(velocity[..., None], acceleration[..., None, :])
        wedge = np.sqrt(((outer - outer.swapaxes(-1, -2)) ** 2).sum(axis=(-1, -2)) / 2)
        size = lengths(velocity).max(axis=0)
        result[samples] = _limit(
            wedge, lengths(velocity[order]) ** 3, size * (tolerances.CANCELLATION * size + noise[samples])
        )
    return result


def _along(jet: Floats, heading: Floats, du: int, dv: int, order: int) -> Floats:
    """The series, up to `order`, of a partial derivative at (u, v) + heading·h."""
    series = np.zeros((order + 1, *jet.shape[2:]))
    for i in range(order + 1):
        for j in range(order + 1 - i):
            share = math.perm(i + du, du) * math.perm(j + dv, dv) * heading[:, :1] ** i * heading[:, 1:] ** j
            series[i + j] += share * jet[i + du, j + dv]
    return series


def normals(partial: Partial, heading: Floats, noise: Floats, most: int) -> tuple[Floats, Ints]:
    """Unit normals, and the order to which Su × Sv vanishes; zero and -1 where the surface has no area.

    `heading` (n, 2) points into the domain, and `noise` (n,) is the length below which a derivative is zero.
    """
    open_samples: Ints = np.arange(len(heading))
    result, orders = np.zeros((len(heading), 3)), np.full(len(heading), -1)
    for order in range(most + 1):
        jet = taylor(partial, open_samples, 2, order + 1)
        su, sv = (_along(jet, heading[open_samples], du, 1 - du, order) for du in (1, 0))
        floor = noise[open_samples]
        scale = (lengths(su) + lengths(sv)).max(axis=0) + floor
        found, leading = _leading(_times(su, sv, np.cross), floor * scale)
        result[open_samples[found]] = leading[found] / lengths(leading[found])[:, None]
        orders[open_samples[found]] = order
        if not (open_samples := open_samples[~found]).size:
            break
    return result, orders


def surface_curvatures(partial: Partial, heading: Floats, noise: Floats, orders: Ints) -> tuple[Floats, Floats]:
    """Gaussian and mean curvature from the two fundamental forms, given the `orders` from `normals`."""
    gaussian, mean = np.zeros(len(heading)), np.zeros(len(heading))
    for order in np.unique(orders[orders >= 0]).tolist():
        samples = np.flatnonzero(orders == order)
        jet = taylor(partial, samples, 2, 4 * order + 2)
        su, sv, suu, suv, svv = (
            _along(jet, heading[samples], du, dv, 4 * order) for du, dv in [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
        )
        normal = _times(su, sv, np.cross)
        normal[:order] = 0
        area = lengths(normal[order])
        size = (lengths(su) + lengths(sv))[: order + 1].max(axis=0)
        bend_uu, bend_uv, bend_vv = _dot(suu, normal), _dot(suv, normal), _dot(svv, normal)
        determinant = _times(bend_uu, bend_vv) - _times(bend_uv, bend_uv)
        trace = _times(_dot(su, su), bend_vv) - 2 * _times(_dot(su, sv), bend_uv) + _times(_dot(sv, sv), bend_uu)
        negligible = size * (tolerances.CANCELLATION * size + noise[samples])
        gaussian[samples] = _limit(determinant / area**2, area**2, negligible)
        mean[samples] = _limit(trace[: 3 * order + 1] / area, 2 * area**2, size * negligible)
    return gaussian, mean
