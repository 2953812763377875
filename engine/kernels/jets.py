"""Accurate derivatives of a rational shape at many samples. A jet is a point's derivatives up to some order.

The quotient rule subtracts terms as large as the coordinates. So each sample takes as its origin the control point with
the largest weighted basis function there. The terms are then only as large as the result, which keeps its digits far
from the world's origin, beside a collapsed side, and under one large weight.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Floats, Ints
from ..errors import GeometryError
from . import simplex
from .homogeneous import require_finite_point
from .space import Space

Samples = Ints | slice


class Basis(NamedTuple):
    """The k basis functions that are non-zero at each of n samples."""

    #: (k, n), or (k, 1) if all samples share them: the flat positions of their control points.
    indices: Ints
    #: (axes, n): derivatives are taken per these lengths of the parameters, so a short span overflows nothing.
    steps: Floats
    #: From some samples and an order for each axis, to that derivative of the functions, (k, samples).
    table: Callable[[Samples, tuple[int, ...]], Floats]


def tensor_basis(spaces: Sequence[Space], parameters: Sequence[Floats]) -> Basis:
    """Return the B-spline basis of a curve or tensor-product surface at parameters, one array (n,) for each axis."""
    steps = np.stack([space.shortest_support(t) for space, t in zip(spaces, parameters)])

    @cache
    def along(axis: int, order: int) -> tuple[Ints, Floats]:
        return spaces[axis].basis(parameters[axis], order, steps[axis])

    def table(samples: Samples, key: tuple[int, ...]) -> Floats:
        first, *second = (along(axis, order)[1][:, samples] for axis, order in enumerate(key))
        return (first[:, None] * second[0]).reshape(len(first) * len(second[0]), -1) if second else first

    width = 1 if all(len(space.spans) == 1 for space in spaces) else None
    indices, *columns = (along(axis, 0)[0][:, :width] for axis in range(len(spaces)))
    if columns:
        indices = (indices[:, None] * spaces[1].count + columns[0]).reshape(-1, indices.shape[1])
    return Basis(indices, steps, table)


def triangle_basis(degree: int, s: Floats, t: Floats) -> Basis:
    """Return the Bernstein basis of a triangle at the parameters s and t, each (n,)."""
    lowered = cache(lambda order: simplex.basis(degree - order, s, t))

    def table(samples: Samples, key: tuple[int, ...]) -> Floats:
        if sum(key) > degree:
            return np.zeros((simplex.count(degree), len(s[samples])))
        values: Floats = lowered(sum(key))[:, samples]
        for higher, corner in enumerate([1] * key[0] + [2] * key[1], degree - sum(key) + 1):
            lower, values = higher * values, np.zeros((simplex.count(higher), values.shape[1]))
            values[simplex.parents(higher)[corner]] = lower
            values[simplex.parents(higher)[0]] -= lower
        return values

    return Basis(np.arange(simplex.count(degree))[:, None], np.ones((2, len(s))), table)


class Jets:
    """The homogeneous derivatives of a shape at the samples of a `Basis`, each from its own origin.

    Calling it with sample indices and one order for each parameter gives that derivative (samples, d+1).

    Args:
        points: The control points (count, d).
        weights: Their weights (count,).
        basis: The basis functions at the samples.
        merge: Whether control points that differ only by rounding count as equal, as they must on a collapsed side.

    Attributes:
        unit: The length (n,) in which each sample's derivatives are measured, so that their products cannot overflow.
    """

    def __init__(self, points: Floats, weights: Floats, basis: Basis, merge: bool) -> None:
        self._basis, self._known = basis, dict[tuple[int, ...], Floats]()
        values = basis.table(slice(None), (0,) * len(basis.steps))
        count, heaviest = values.shape[1], _power_of_two(np.abs(weights[basis.indices]).max(axis=0))
        weights = weights[basis.indices] / heaviest
        controls = np.ascontiguousarray(points[basis.indices].swapaxes(1, 2))
        is_point = weights[:, None] != 0
        controls = controls if is_point.all() else np.where(is_point, controls, controls / heaviest)
        magnitudes = np.abs(controls).max(axis=1)
        self.unit = _power_of_two(magnitudes.max(axis=0))
        controls /= self.unit

        dominant, columns = (values * np.abs(weights)).argmax(axis=0), np.arange(count) % controls.shape[2]
        origins = np.ascontiguousarray(controls[dominant, :, columns].T)
        # One more coordinate sums the weighted basis of all points but the origin, which scales the rounding error.
        self._coefficients = rows = np.empty((len(controls), controls.shape[1] + 2, count))
        offsets = np.subtract(controls, origins if is_point.all() else is_point * origins, out=rows[:, :-2])
        if merge:
            offsets *= np.abs(offsets).max(axis=1, keepdims=True) > tolerances.DOUBLE_ROUNDING * np.abs(origins).max(
                axis=0
            )
        factors = np.where(weights == 0, 1.0, weights)
        offsets *= factors[:, None]
        rows[:, -2], rows[:, -1] = weights, np.abs(factors)
        rows[dominant, -1, np.arange(count)] = 0

    def __call__(self, samples: Ints, key: tuple[int, ...]) -> Floats:
        if len(samples) < self._coefficients.shape[2] and key not in self._known:
            return self._combined(samples, key)[:, :-1]
        return self._everywhere(key)[samples, :-1]

    def _combined(self, samples: Samples, key: tuple[int, ...]) -> Floats:
        result: Floats = np.einsum("kn,kcn->cn", self._basis.table(samples, key), self._coefficients[..., samples]).T
        return result

    def _everywhere(self, key: tuple[int, ...]) -> Floats:
        if key not in self._known:
            self._known[key] = self._combined(slice(None), key)
        return self._known[key]

    def noise(self, degree: int) -> Floats:
        """For each sample, the length below which a derivative is a rounding error of the control points."""
        axes = len(self._basis.steps)
        weights, others = self._everywhere((0,) * axes)[:, -2:].T
        require_finite_point(weights)
        slopes = [np.abs(self._everywhere(tuple(key))[:, -1]) for key in np.eye(axes, dtype=int).tolist()]
        result: Floats = tolerances.EVALUATION_NOISE * (degree * others + np.max(slopes, axis=0)) / np.abs(weights)
        return result


def _power_of_two(values: Floats) -> Floats:
    """The largest power of two up to each value: a scale that rounds nothing."""
    result: Floats = np.ldexp(0.5, np.frexp(values)[1])
    return result


@contextmanager
def in_range(quantity: str) -> Iterator[None]:
    """Turn an overflow into an error that a caller can act on."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except FloatingPointError:
        raise GeometryError(
            f"The {quantity} there is too large for double precision. Separate knots that nearly coincide, lengthen "
            "the domain, make the weights more equal, or ask for a lower order."
        ) from None
