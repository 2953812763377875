"""The interpolant of Floater and Hormann, "Barycentric rational interpolation with no poles and high rates of
approximation": a blend of the polynomials of one degree through every run of neighbours."""

import numpy as np

from ..arrays import Floats
from ..kernels import bernstein
from .polynomials import largest


def weights(x: Floats, degree: int) -> Floats:
    """Return the barycentric weights for rising nodes x, and blended polynomials of this degree. The largest is ±1."""
    degree = min(degree, len(x) - 1)
    windows = np.arange(len(x) - degree)[:, None] + np.arange(degree + 1)
    gaps = (x[windows][:, :, None] - x[windows][:, None, :]) / (x[-1] - x[0]) + np.eye(degree + 1)
    terms = (-1.0) ** windows[:, :1] / gaps.prod(axis=2)
    sums = np.bincount(windows.reshape(-1), terms.reshape(-1))
    result: Floats = sums / np.abs(sums).max()
    return result


def to_bezier(x: Floats, y: Floats, degree: int, slope: Floats | None, intervals: Floats) -> Floats:
    """Return the homogeneous Bézier points, over each interval, of Σ w[k]·y[k]/(t - x[k]) over Σ w[k]/(t - x[k]).

    The values y (n, d) are at the nodes x, and w are the `weights` for `degree`. With `slope`, a linear term added to
    the numerator gives both ends that derivative. It moves no interpolated point and adds no pole.
    """
    barycentric = weights(x, degree)
    terms = np.column_stack([barycentric[:, None] * y, barycentric])[..., None]
    factors = intervals.T - x[:, None, None]
    sums, product = terms[:1].repeat(len(intervals), axis=-1), factors[0]
    for (start, end), term in zip(factors[1:], terms[1:]):
        sums = bernstein.times_linear(sums, start, end)
        sums += product[:, None] * term
        scale = largest(sums[:, -1])
        sums /= scale
        product = bernstein.times_linear(product, start, end) / scale
    if slope is not None:
        first, last = (barycentric[k] * slope - _weighted_slope(x, y, barycentric, k) for k in (0, len(x) - 1))
        linear = first[:, None] + factors[0, :, None] / (x[-1] - x[0]) * (last - first)[:, None]
        sums = bernstein.elevate(sums, 2)
        sums[:, :-1] += bernstein.multiply(linear, product[:, None])
    return np.moveaxis(sums, -1, 0)


def _weighted_slope(x: Floats, y: Floats, barycentric: Floats, k: int) -> Floats:
    """The derivative at node k, times that node's weight."""
    others = np.arange(len(x)) != k
    result: Floats = (barycentric[others] / (x[k] - x[others])) @ (y[others] - y[k])
    return result
