"""Smoothing scattered samples with a tensor-product spline, by penalised least squares.

The samples are first summed into normal equations, whose size follows the number of coefficients alone. The QR
factorisation of `fitting` would carry every sample through a band as wide as three rows of coefficients.
"""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement, product

import numpy as np

from ..arrays import Floats
from .space import Space

#: A term of an energy: its weight, and the orders in u and v of the derivative whose square is integrated.
Term = tuple[float, int, int]
#: The energy is integrated over at least this many intervals in each direction, so that its density counts in detail.
_LEAST_INTERVALS = 8


class Energy:
    """The integral of a weighted sum of squared partial derivatives, for the splines of two spaces.

    Args:
        spaces: Along u and v.
        terms: What is summed.
        density: Gives the integrand's factors (len(us), len(vs)) on a grid of parameters.
    """

    def __init__(
        self, spaces: Sequence[Space], terms: Sequence[Term], density: Callable[[Floats, Floats], Floats]
    ) -> None:
        (us, u_weights), (vs, v_weights) = map(_quadrature, spaces)
        self.spaces, self._factors = spaces, np.outer(u_weights, v_weights) * density(us, vs)
        self._terms = [(weight, spaces[0].matrix(us, du), spaces[1].matrix(vs, dv)) for weight, du, dv in terms]

    def of(self, coefficients: Floats) -> float:
        """The energy of the spline with these coefficients (m, n, d)."""
        planes = np.moveaxis(coefficients, 2, 0)
        return float(sum(weight * (self._factors * (u @ planes @ v.T) ** 2).sum() for weight, u, v in self._terms))

    def stencils(self) -> Floats:
        """The energy's matrix, in the form that `_solve` takes."""
        (m, n), (p, q) = (space.count for space in self.spaces), (space.degree for space in self.spaces)
        total = sum(weight * _products(u, p).T @ self._factors @ _products(v, q) for weight, u, v in self._terms)
        return np.reshape(total, (m, 2 * p + 1, n, 2 * q + 1)).swapaxes(1, 2).copy()


def fit_surface(energy: Energy, smoothing: float, uv: Floats, values: Floats, weights: Floats) -> Floats:
    """Return the coefficients (m, n, d) with the least weighted sum of squared errors plus `smoothing` times `energy`.

    Args:
        energy: Has the spaces of the result. It determines the coefficients that no sample depends on.
        smoothing: A number above zero.
        uv: The parameters (k, 2) of the samples, in the domain and in any order.
        values: The values (k, d) there.
        weights: One for each sample.
    """
    (rows, along_u), (columns, along_v) = (space.basis(t) for space, t in zip(energy.spaces, uv.T))
    (m, n), (p, q) = (space.count for space in energy.spaces), (space.degree for space in energy.spaces)
    cells, weighted = rows[0] * (n - q) + columns[0], along_u * weights

    def cell_sums(samples: Floats) -> Floats:
        return np.asarray(np.bincount(cells, samples, (m - p) * (n - q)), float).reshape(m - p, n - q)

    stencils, right = smoothing * energy.stencils(), np.zeros((m, n, values.shape[1]))
    in_v = {pair: along_v[pair[0]] * along_v[pair[1]] for pair in combinations_with_replacement(range(q + 1), 2)}
    for pair_u in combinations_with_replacement(range(p + 1), 2):
        in_u = weighted[pair_u[0]] * along_u[pair_u[1]]
        for pair_v, factors in in_v.items():
            sums = cell_sums(in_u * factors)
            for (a, c), (b, d) in product({pair_u, pair_u[::-1]}, {pair_v, pair_v[::-1]}):
                stencils[a : a + m - p, b : b + n - q, c - a + p, d - b + q] += sums
    coordinates = np.ascontiguousarray(values.T)
    for a, b in product(range(p + 1), range(q + 1)):
        factors = weighted[a] * along_v[b]
        right[a : a + m - p, b : b + n - q] += np.stack([cell_sums(factors * each) for each in coordinates], axis=2)
    if m < n:
        return _solve(stencils.transpose(1, 0, 3, 2), right.swapaxes(0, 1)).swapaxes(0, 1)
    return _solve(stencils, right)


def _quadrature(space: Space) -> tuple[Floats, Floats]:
    """Gauss's nodes and weights over the domain, exact for the product of two of its splines."""
    nodes, weights = np.polynomial.legendre.leggauss(space.degree + 1)
    ends = space.samples(-(-_LEAST_INTERVALS // len(space.spans)))[:, None]
    halves = np.diff(ends, axis=0) / 2
    return (ends[:-1] + halves * (nodes + 1)).reshape(-1), (halves * weights).reshape(-1)


def _products(table: Floats, reach: int) -> Floats:
    """Each column of a table times those up to `reach` before and after it: (rows, columns · (2·reach + 1))."""
    beside = np.lib.stride_tricks.sliding_window_view(np.pad(table, [(0, 0), (reach, reach)]), 2 * reach + 1, axis=1)
    return np.asarray(table[..., None] * beside).reshape(len(table), -1)


def _solve(stencils: Floats, right: Floats) -> Floats:
    """Solve a positive definite system for unknowns (m, n, d), each coupled to those up to p rows and q columns away.

    `stencils` (m, n, 2p+1, 2q+1) has each unknown's row of the matrix. Taken p rows at a time, it is block tridiagonal.
    """
    m, n = right.shape[:2]
    p, q = (size // 2 for size in stencils.shape[2:])
    i, j, a, b = np.ogrid[:p, :n, : 2 * p + 1, : 2 * q + 1]
    eliminated: list[tuple[Floats, Floats]] = []
    update = None
    for start in range(0, m, p):
        own, following = min(p, m - start), min(p, max(m - start - p, 0))
        padded = np.zeros((own, n, 3 * p, n + 2 * q))
        padded[i[:own], j, i[:own] + a, j + b] = stencils[start : start + own]
        rows = padded[:, :, p : p + own + following, q : q + n].reshape(own * n, -1)
        diagonal, coupling = np.split(rows, [own * n], axis=1)
        known = right[start : start + own].reshape(own * n, -1)
        if update is not None:
            diagonal, known = diagonal - update[:, : own * n], known - update[:, own * n :]
        solved = np.linalg.solve(diagonal, np.hstack([coupling, known]))
        update = coupling.T @ solved
        eliminated.append((solved[:, : following * n], solved[:, following * n :]))
    parts = [np.zeros((0, right.shape[2]))]
    for coupled, partial in reversed(eliminated):
        parts.append(partial - coupled @ parts[-1])
    return np.concatenate(parts[::-1]).reshape(right.shape)
