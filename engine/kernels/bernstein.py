"""Polynomials in Bernstein form on [0, 1]. Coefficients run along the first axis; other axes are kept."""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Floats, blocks, frozen
from .homogeneous import project_rows

#: Binary exponent that the powers in `evaluate_rational` may reach, leaving room for points and weights.
_HEADROOM = 400
#: Up to here, the n roundings of (1-t)ⁿ stay below 1e-15.
_PLAIN_POWERS_DEGREE = 8


@lru_cache(maxsize=128)
def binomials(degree: int) -> Floats:
    """C(degree, 0…degree). Finite up to degree 1029."""
    return frozen(np.array([float(math.comb(degree, k)) for k in range(degree + 1)]))


def basis(degree: int, t: Floats) -> Floats:
    """The table (degree+1, len(t)) of Bernstein polynomials, for t in [0, 1].

    In high degree, quotients of neighbours are multiplied outwards from the largest entry, so that nothing overflows.
    """
    if degree <= _PLAIN_POWERS_DEGREE:
        return powers(t, degree) * powers(1 - t, degree)[::-1] * binomials(degree)[:, None]
    k = np.arange(1.0, degree + 1)[:, None]
    above, below = (degree + 1 - k) * t, k * (1 - t)
    larger = np.maximum(above, below)
    table = np.ones((degree + 1, len(t)))
    np.cumprod(above / larger, axis=0, out=table[1:])
    table[:-1] *= np.cumprod((below / larger)[::-1], axis=0)[::-1]
    table /= table.sum(axis=0)
    return table


def evaluate(coefficients: Floats, t: Floats) -> Floats:
    """Values (len(t), ...) of the polynomial."""
    return np.tensordot(basis(len(coefficients) - 1, t), coefficients, (0, 0))


def powers(x: Floats, degree: int) -> Floats:
    """The table (degree+1, len(x)) of x⁰…x^degree, filled by doubling."""
    table = np.empty((degree + 1, len(x)))
    table[0] = 1
    table[1:2] = x
    known = 1
    while known < degree:
        count = min(known, degree - known)
        np.multiply(table[1 : count + 1], table[known], out=table[known + 1 : known + count + 1])
        known += count
    return table


def evaluate_rational(homogeneous: Floats, t: Floats, out: Floats) -> None:
    """Write the points of a rational curve to `out` (len(t), d).

    The factor (1-t)ⁿ cancels in the quotient, which leaves one table of powers of t/(1-t) and one matrix product.
    Parameters so near 1 that the powers would overflow take the table of `basis`.
    """
    degree = len(homogeneous) - 1
    last_safe = 1 - 2.0 ** max(1 - _HEADROOM / max(degree, 1), -50)
    scaled = np.ascontiguousarray(homogeneous.T * binomials(degree)) if last_safe > 0 else None
    for block in blocks(len(t), degree + 6):
        part = t[block]
        if scaled is None:
            rows = homogeneous.T @ basis(degree, part)
        elif part.max() <= last_safe:
            rows = scaled @ powers(part / (1 - part), degree)
        else:
            safe, late = np.minimum(part, last_safe), np.flatnonzero(part > last_safe)
            rows = scaled @ powers(safe / (1 - safe), degree)
            rows[:, late] = homogeneous.T @ basis(degree, part[late])
        project_rows(rows, out[block])


def split(coefficients: Floats, t: float) -> tuple[Floats, Floats]:
    """The coefficients on [0, t] and on [t, 1]: the two sides of de Casteljau's triangle. Any t is allowed."""
    left, right = np.empty_like(coefficients), np.empty_like(coefficients)
    level = coefficients
    for k in range(len(coefficients)):
        left[k], right[-1 - k] = level[0], level[-1]
        level = (1 - t) * level[:-1] + t * level[1:]
    return left, right


def times_linear(coefficients: Floats, a: float | Floats, b: float | Floats) -> Floats:
    """The product with a(1-t) + bt (Šír and Jüttler, eq. 5). Arrays a and b run along the coefficients' last axis."""
    count = len(coefficients)
    shares = _shares(count, coefficients.ndim)
    result = np.empty((count + 1, *coefficients.shape[1:]))
    np.multiply(a * shares[::-1], coefficients, out=result[:-1])
    result[-1] = 0
    result[1:] += b * shares * coefficients
    return result


@lru_cache(maxsize=1024)
def _shares(count: int, axes: int) -> Floats:
    return frozen((np.arange(1, count + 1) / count).reshape(-1, *[1] * (axes - 1)))


def elevate(coefficients: Floats, times: int = 1) -> Floats:
    """The same polynomial in a degree that is `times` higher."""
    for _ in range(times):
        coefficients = times_linear(coefficients, 1.0, 1.0)
    return coefficients


def multiply(first: Floats, second: Floats) -> Floats:
    """The product of two polynomials. Their further axes broadcast, aligned at the end."""
    m, n = len(first) - 1, len(second) - 1
    if m > n:
        return multiply(second, first)
    trailing = np.broadcast_shapes(first.shape[1:], second.shape[1:])
    second = second.reshape(n + 1, *[1] * (len(trailing) + 1 - second.ndim), *second.shape[1:])
    result = np.zeros((m + n + 1, *trailing))
    for i in range(m + 1):
        result[i : i + n + 1] += _product_ratios(m, n, i).reshape(-1, *[1] * len(trailing)) * first[i] * second
    return result


@lru_cache(maxsize=1024)
def _product_ratios(m: int, n: int, i: int) -> Floats:
    return frozen(np.array([math.comb(m, i) * math.comb(n, j) / math.comb(m + n, i + j) for j in range(n + 1)]))


def derivative(coefficients: Floats) -> Floats:
    """The derivative, one degree lower; that of a constant is the constant zero."""
    degree = len(coefficients) - 1
    return degree * np.diff(coefficients, axis=0) if degree else np.zeros_like(coefficients)
