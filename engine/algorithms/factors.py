"""Šír and Jüttler, "On de Casteljau-type algorithms for rational Bézier curves": a denominator as a product.

On a curve, (a, b) is the factor a(1-t) + bt, and (a, b, c) is the quadratic a(1-t)² + 2bt(1-t) + ct², which a pair of
conjugate factors gives. On a triangle, (a, b, c) is ar + bs + ct.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .. import tolerances
from ..arrays import Floats, finite, number, whole
from ..errors import GeometryError, PoleError
from ..kernels import bernstein, simplex
from .stages import Stage, combination, neighbours

Factor = tuple[float, ...]
Factors = tuple[Factor, ...]
#: A higher degree is taken for a mistake.
_MOST_FACTORS = 10_000


def spelled(factor: Factor) -> str:
    return f"({', '.join(f'{value:.4g}' for value in factor)})"


def checked(factors: Any, triangle: bool = False) -> Factors:
    """Real factors from a caller's. Two neighbouring complex conjugates become one quadratic."""
    try:
        rest = [np.array(factor, complex) for factor in factors]
    except (TypeError, ValueError, OverflowError):
        raise GeometryError("The factors must be a list such as [(1, 2), (3, 1)].") from None
    found: list[Factor] = []
    while rest:
        factor, place = rest.pop(0), f"Factor {len(found) + 1}"
        if factor.shape not in ([(3,)] if triangle else [(2,), (3,)]):
            form = "(a, b, c)" if triangle else "(a, b), or (a, b, c) for a quadratic"
            raise GeometryError(f"{place} must be {form}, but has {factor.size} numbers.")
        finite(np.abs(factor), "factors")
        if factor.imag.any():
            if not (len(factor) == 2 and rest and np.array_equal(rest.pop(0), factor.conj())):
                raise GeometryError(f"{place} is complex, so its conjugate must follow it, and both be linear.")
            factor = factor[[0, 0, 1]] * factor[[0, 1, 1]].conj()
        found.append(tuple(factor.real.tolist()))
        if not factor.any():
            raise GeometryError(f"{place} is {spelled(found[-1])}, which makes every weight zero. Change one number.")
    return tuple(found)


def weights_of(factors: Factors, triangle: bool = False) -> Floats:
    """The Bernstein coefficients of the product (eq. 2), by recurrence (5)."""
    weights: Floats = np.ones(1)
    for factor in factors:
        weights = times(weights, factor, triangle)
    return weights


def times(coefficients: Floats, factor: Factor, triangle: bool = False) -> Floats:
    """A polynomial times a factor. On homogeneous points this is the degree elevation of eq. 11."""
    if triangle:
        return simplex.times_linear(coefficients, factor)
    if len(factor) == 2:
        return bernstein.times_linear(coefficients, *factor)
    return bernstein.multiply(np.array(factor), coefficients)


def _family_degree(degree: int) -> int:
    if (degree := whole(degree, "degree")) > _MOST_FACTORS:
        raise GeometryError(f"A family has at most {_MOST_FACTORS:,} factors, not {degree:,}. Lower the degree.")
    return degree


def equal_factors(degree: int, a: float = 1.0, b: float = 1.0) -> Factors:
    """Example 7: the polynomial curve at another pace, with the weights aⁿ⁻ⁱbⁱ."""
    return checked([(a, b)] * _family_degree(degree))


def lupas_factors(degree: int, q: float) -> Factors:
    """Example 8: (1, qⁱ), which give Lupaş's q-analogue of the Bernstein polynomials."""
    with np.errstate(over="ignore"):
        return checked([(1, b) for b in number(q, "number q") ** np.arange(float(_family_degree(degree)))])


def _shares(factor: Factor, coordinates: Sequence[Floats], place: int) -> list[Floats]:
    """The factor's terms at (1-t, t) or (r, s, t), over their sum."""
    if len(factor) > len(coordinates):
        left, right = coordinates
        coordinates = left * left, 2 * left * right, right * right
    terms = [value * coordinate for value, coordinate in zip(factor, coordinates)]
    total = np.sum(terms, axis=0)
    if (np.abs(total) <= tolerances.PARAMETER_ROUNDING * np.abs(terms).sum(axis=0)).any():
        raise PoleError(
            f"The factor {spelled(factor)} of step {place} vanishes at this parameter, so the shape has a pole there. "
            "Move the parameter, or give the factor numbers of one sign."
        )
    return [term / total for term in terms]


def tensor(points: Floats, parameters: Sequence[Floats], steps: Sequence[tuple[int, Factor]]) -> Iterator[Stage]:
    """Algorithm (12) for steps (axis, factor): one ratio for all points. A quadratic moves along a conic."""
    for place, (axis, factor) in enumerate(steps, 1):
        shares = _shares(factor, (1 - parameters[axis], parameters[axis]), place)
        points = combination(shares, neighbours(points, axis, len(factor)))
        yield Stage(points)


def triangle(points: Floats, s: Floats, t: Floats, factors: Sequence[Factor]) -> Iterator[Stage]:
    for place, factor in enumerate(factors, 1):
        parents = simplex.parents(simplex.degree_of(len(points)))
        points = combination(_shares(factor, (1 - s - t, s, t), place), list(points[parents]))
        yield Stage(points)


def basis(factors: Factors, t: Floats) -> Floats:
    """The rational Bernstein functions (n+1, len(t)), by recurrence (8)."""
    values = np.ones((1, len(t)))
    for place, factor in enumerate(factors, 1):
        lower, values = values, np.zeros((len(values) + len(factor) - 1, len(t)))
        for window, share in zip(neighbours(values, 0, len(factor)), _shares(factor, (1 - t, t), place)):
            window += share * lower
    return values
