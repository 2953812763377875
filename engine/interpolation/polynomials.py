"""Convert continued fractions to Bézier form without the power basis, and reduce polynomials to their true degree.

A fraction c[0] + (x - x[0]) / (c[1] + …) of ν + 1 terms is given by its `nodes` x and its `coefficients` c. It is
converted over many `intervals` (count, 2) at once, which run along the last axis of the recurrences.
"""

from functools import lru_cache

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, frozen
from ..kernels import bernstein, zeros


def fraction_to_bezier(nodes: Floats, coefficients: Floats, intervals: Floats) -> Floats:
    """Homogeneous Bézier points (count, degree+1, d+1) of a fraction of numbers (ν+1,) or vectors (ν+1, d)."""
    rows = coefficients.reshape(len(nodes), -1)
    factors = intervals.T - nodes[:, None, None]
    form = _vector_to_bezier(factors, rows) if rows.shape[1] > 1 else _scalar_to_bezier(factors, rows[:, 0])
    return np.moveaxis(form, -1, 0)


def graph_to_bezier(nodes: Floats, coefficients: Floats, base: Floats, axes: Bools, intervals: Floats) -> Floats:
    """The same for the curve (x, r(x)). The fraction gives the coordinates `axes`; the others stay those of `base`."""
    form = fraction_to_bezier(nodes, coefficients, intervals).swapaxes(0, 1)
    if len(nodes) % 2:
        denominator, form = form[..., -1], bernstein.elevate(form)
    else:
        # With an even number of terms, the denominator has a degree to spare.
        denominator = _lowering(len(form)) @ form[..., -1]
    result: Floats = form[..., -1:] * np.append(base, 1.0)
    result[..., 0] = bernstein.times_linear(denominator, *intervals.T)
    result[..., np.flatnonzero(axes)] = form[..., :-1]
    return result.swapaxes(0, 1)


@lru_cache(maxsize=128)
def _lowering(count: int) -> Floats:
    """The matrix that does what `lowered` does to this many coefficients, for one degree less."""
    return frozen(lowered(np.eye(count), count - 2))


def largest(coefficients: Floats) -> Floats:
    """Return the largest size of a coefficient for each interval, or 1 where all are zero: a scale to divide by."""
    sizes = np.abs(coefficients).reshape(-1, coefficients.shape[-1]).max(axis=0)
    return np.where(sizes > 0, sizes, 1.0)


def _scalar_to_bezier(factors: Floats, coefficients: Floats) -> Floats:
    """Algorithm 1 of Blagojević and Kocić: the columns P and Q, in degree ⌈ν/2⌉. `factors` are the x - x[k].

    It is z[k] = c[k]·z[k-1] + (x - x[k-1])·z[k-2], their eq. 10 with the signs of A3 and A4 corrected. The paper raises
    the degree at every step; it needs raising at every other one. Both levels are rescaled together.
    """
    ones = np.ones((1, 1, factors.shape[-1]))
    before, last = np.hstack([ones, 0 * ones]), np.hstack([coefficients[0] * ones, ones])
    for factor, coefficient in zip(factors, coefficients[1:]):
        product = bernstein.times_linear(before, *factor)
        following = coefficient * bernstein.elevate(last, len(product) - len(last)) + product
        scale = largest(following)
        before, last = last / scale, following / scale
    return last


def _vector_to_bezier(factors: Floats, coefficients: Floats) -> Floats:
    """Homogeneous coefficients (ν+1, d+1, count) of a fraction whose inverses are v / |v|².

    From the last term backwards, the tail is N/q, and |N|² = q·Q lets its inverse be written as N/Q.
    """
    denominator = np.ones((1, factors.shape[-1]))
    numerator = coefficients[-1:, :, None] * denominator
    square = np.full((2, factors.shape[-1]), coefficients[-1] @ coefficients[-1])
    for (start, end), coefficient in zip(factors[-2::-1], coefficients[-2::-1]):
        product = bernstein.times_linear(numerator, start, end)
        following = bernstein.elevate(coefficient @ coefficient * square + 2 * coefficient @ product)
        following += bernstein.times_linear(bernstein.times_linear(denominator, start, end), start, end)
        scale = largest(following)
        product += square[:, None] * coefficient[:, None]
        numerator, denominator, square = product / scale, square / scale, following / scale
    return np.hstack([numerator, denominator[:, None]])


def lowered(coefficients: Floats, degree: int) -> Floats:
    """Return the Bernstein coefficients in a lower degree, by least squares on the coefficients after elevation."""
    if degree == len(coefficients) - 1:
        return coefficients
    elevation = bernstein.elevate(np.eye(degree + 1), len(coefficients) - 1 - degree)
    result: Floats = np.linalg.lstsq(elevation, coefficients.reshape(len(coefficients), -1), rcond=None)[0]
    return result.reshape(degree + 1, *coefficients.shape[1:])


def homogeneous_in_true_degree(form: Floats) -> Floats:
    """Return `in_true_degree` of homogeneous points, judging each coordinate by its own size. The top weight is 1."""
    form = form / form[np.argmax(np.abs(form[:, -1])), -1]
    sizes = np.abs(form).max(axis=0)
    sizes[sizes == 0] = 1
    result: Floats = in_true_degree(form / sizes) * sizes
    return result


def in_true_degree(coefficients: Floats, negligible: float | None = None) -> Floats:
    """The same polynomial in its true degree: the lowest that changes no coefficient by more than `negligible`."""
    if negligible is None:
        negligible = tolerances.ZERO_COEFFICIENT * float(np.abs(coefficients).max())
    result = coefficients
    for degree in range(len(coefficients) - 2, -1, -1):
        lower = lowered(coefficients, degree)
        if np.abs(bernstein.elevate(lower, len(coefficients) - len(lower)) - coefficients).max() > negligible:
            break
        result = lower
    return result


def real_roots(coefficients: Floats) -> Floats:
    """All real zeros, rising. Changing every other sign brings those outside [0, 1] into it."""
    coefficients = in_true_degree(coefficients)
    mirrored = zeros.roots(coefficients * (-1.0) ** np.arange(len(coefficients)))
    mirrored = mirrored[(mirrored > 0) & (mirrored < 1) & (mirrored != 0.5)]
    return np.sort(np.concatenate([zeros.roots(coefficients), mirrored / (2 * mirrored - 1)]))
