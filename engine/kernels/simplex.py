"""Bernstein polynomials on the triangle s, t ≥ 0, r = 1-s-t ≥ 0.

Coefficients V[i,j], of sⁱtʲrⁿ⁻ⁱ⁻ʲ, run row by row along the first axis: V[0,0], V[0,1], …, V[0,n], V[1,0], …, V[n,0].
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints, blocks, frozen
from . import bernstein
from .homogeneous import project_rows

#: Up to here 3ⁿ, which bounds the multinomials, and its inverse are far from overflow and underflow.
_PLAIN_POWERS_DEGREE = 200


def count(degree: int) -> int:
    """Return the number of coefficients of this degree."""
    return (degree + 1) * (degree + 2) // 2


def degree_of(coefficients: int) -> int:
    """The highest degree that needs at most this many coefficients."""
    return (math.isqrt(8 * coefficients + 1) - 3) // 2


def position(degree: int, i: Ints | int, j: Ints | int) -> Ints:
    """Return the index of V[i,j] along the first axis."""
    return np.asarray(i * (2 * degree + 3 - i) // 2 + j)


@lru_cache(maxsize=64)
def exponents(degree: int) -> tuple[Ints, Ints]:
    """The i and the j of every coefficient."""
    i, column = np.triu_indices(degree + 1)
    return frozen(i), frozen(column - i)


@lru_cache(maxsize=64)
def parents(degree: int) -> Ints:
    """Positions (3, count(degree-1)) of V[i,j], V[i+1,j] and V[i,j+1]: what one de Casteljau step blends."""
    i, j = exponents(degree - 1)
    return frozen(np.stack([position(degree, i, j), position(degree, i + 1, j), position(degree, i, j + 1)]))


def sides(degree: int) -> Ints:
    """Positions (3, degree+1) along the boundary, anticlockwise: t = 0, then r = 0, then s = 0."""
    k = np.arange(degree + 1)
    return np.stack([position(degree, k, 0), position(degree, degree - k, k), position(degree, 0, degree - k)])


@lru_cache(maxsize=64)
def _multinomials(degree: int) -> Floats:
    rows = [float(math.comb(degree, i)) * bernstein.binomials(degree - i) for i in range(degree + 1)]
    return frozen(np.concatenate(rows))


def _monomials(degree: int, s: Floats, t: Floats) -> Floats:
    """The table of sⁱtʲrⁿ⁻ⁱ⁻ʲ, grown in place from the last row: each level adds a row in front."""
    r = 1 - s - t
    table = np.empty((count(degree), len(s)))
    table[-1] = 1
    for width in range(1, degree + 1):
        start = len(table) - count(width - 1)
        row = table[start : start + width]
        np.multiply(row, r, out=table[start - width - 1 : start - 1])
        np.multiply(row[-1], t, out=table[start - 1])
    power = s
    for i in range(1, degree + 1):
        start = len(table) - count(degree - i)
        power = power * s if i > 1 else s
        table[start : start + degree - i + 1] *= power
    return table


def basis(degree: int, s: Floats, t: Floats) -> Floats:
    """The table (count, len(s)) of Bernstein polynomials; in high degree as Bᵢⁿ(s)·Bⱼⁿ⁻ⁱ(t/(1-s))."""
    if degree <= _PLAIN_POWERS_DEGREE:
        return _multinomials(degree)[:, None] * _monomials(degree, s, t)
    across = np.clip(t / np.where(s < 1, 1 - s, 1), 0, 1)
    return np.concatenate(
        [row * bernstein.basis(degree - i, across) for i, row in enumerate(bernstein.basis(degree, s))]
    )


def evaluate_rational(homogeneous: Floats, s: Floats, t: Floats, out: Floats) -> None:
    """Write the points of a rational triangle to `out` (len(s), d)."""
    degree = degree_of(len(homogeneous))
    plain = degree <= _PLAIN_POWERS_DEGREE
    rows = np.ascontiguousarray(homogeneous.T * _multinomials(degree) if plain else homogeneous.T)
    for block in blocks(len(s), len(homogeneous) + 6):
        project_rows(rows @ (_monomials if plain else basis)(degree, s[block], t[block]), out[block])


def step(coefficients: Floats, barycentric: Sequence[float] | Floats) -> Floats:
    """Return the coefficients after one de Casteljau step at the barycentric coordinates (r, s, t)."""
    at_r, at_s, at_t = coefficients[parents(degree_of(len(coefficients)))]
    result: Floats = barycentric[0] * at_r + barycentric[1] * at_s + barycentric[2] * at_t
    return result


def derivative(coefficients: Floats, along_s: int, along_t: int) -> Floats:
    """The coefficients of a partial derivative; past the degree, the constant zero."""
    for direction in [(-1, 1, 0)] * along_s + [(-1, 0, 1)] * along_t:
        degree = degree_of(len(coefficients))
        coefficients = degree * step(coefficients, direction) if degree else np.zeros_like(coefficients)
    return coefficients


def times_linear(coefficients: Floats, factor: Sequence[float]) -> Floats:
    """The product with ar + bs + ct. The factor (1, 1, 1) raises the degree."""
    degree = degree_of(len(coefficients)) + 1
    i, j = exponents(degree - 1)
    result = np.zeros((count(degree), *coefficients.shape[1:]))
    for targets, power, value in zip(parents(degree), (degree - i - j, i + 1, j + 1), factor):
        result[targets] += value * (power / degree).reshape(-1, *[1] * (coefficients.ndim - 1)) * coefficients
    return result


def restrict(coefficients: Floats, corners: Floats) -> Floats:
    """The coefficients over the triangle whose corners r = 1, s = 1 and t = 1 are at `corners` (3, 2)."""
    degree = degree_of(len(coefficients))
    at_r, at_s, at_t = np.column_stack([1 - corners.sum(axis=1), corners])
    # Axis 1 gathers the blossoms so far, as a triangle that grows while the one on axis 0 shrinks.
    level = coefficients[:, None]
    for done in range(degree):
        level = np.concatenate(
            [step(level[:, : done + 1], at_r), step(level[:, done : done + 1], at_t), step(level, at_s)], 1
        )
    result: Floats = level[0]
    return result


def to_tensor(coefficients: Floats) -> Floats:
    """Return the tensor-product coefficients (n+1, n+1, ...) under s = u, t = (1-u)v. The side u = 1 is collapsed."""
    degree = degree_of(len(coefficients))
    rows = np.split(coefficients, position(degree, np.arange(1, degree + 1), 0))
    return np.stack([bernstein.elevate(row, i) for i, row in enumerate(rows)])


def legs(indices: Ints) -> Ints:
    """The edges (k, 2) of a triangular net with these vertices."""
    corners = indices[parents(degree_of(len(indices)))]
    return np.stack([corners, np.roll(corners, 1, axis=0)], axis=-1).reshape(-1, 2)
