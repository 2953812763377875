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


def format_factor(factor: Factor) -> str:
    """Return a factor as text, such as "(1, 2.5)"."""
    return f"({', '.join(f'{value:.4g}' for value in factor)})"


def checked(factors: Any, triangle: bool = False) -> Factors:
    """Validate a caller's factors and return them as real tuples. Two adjacent conjugates become one quadratic."""
    try:
        rest = [np.array(factor, complex) for factor in factors]
    except (TypeError, ValueError, OverflowError):
        raise GeometryError("The factors must be a list such as [(1, 2), (3, 1)].") from None
    result: list[Factor] = []
    while rest:
        factor, place = rest.pop(0), f"Factor {len(result) + 1}"
        if factor.shape not in ([(3,)] if triangle else [(2,), (3,)]):
            form = "(a, b, c)" if triangle else "(a, b), or (a, b, c) for a quadratic"
            raise GeometryError(f"{place} must be {form}, but has {factor.size} numbers.")
        finite(np.abs(factor), "factors")
        if factor.imag.any():
            if not (len(factor) == 2 and rest and np.array_equal(rest.pop(0), factor.conj())):
                raise GeometryError(f"{place} is complex, so its conjugate must follow it, and both be linear.")
            factor = factor[[0, 0, 1]] * factor[[0, 1, 1]].conj()
        result.append(tuple(factor.real.tolist()))
        if not factor.any():
            raise GeometryError(
                f"{place} is {format_factor(result[-1])}, which makes every weight zero. Change one number."
            )
    return tuple(result)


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
    """Return n equal factors, which give the weights aⁿ⁻ⁱbⁱ (Šír and Jüttler, Example 7).

    The curve is the polynomial one, reparametrised.

    Args:
        degree: The number n of factors, up to 10,000.
        a: The factor's value at t = 0.
        b: Its value at t = 1.

    Raises:
        GeometryError: If a and b are both zero.
    """
    return checked([(a, b)] * _family_degree(degree))


def lupas_factors(degree: int, q: float) -> Factors:
    """Return the factors (1, qⁱ) of Lupaş's q-analogue of the Bernstein basis (Šír and Jüttler, Example 8).

    Args:
        degree: The number of factors, up to 10,000.
        q: The base; 1 gives a polynomial curve.

    Raises:
        GeometryError: If a power of q overflows.
    """
    with np.errstate(over="ignore"):
        return checked([(1, b) for b in number(q, "number q") ** np.arange(float(_family_degree(degree)))])


def _ratios(factor: Factor, coordinates: Sequence[Floats], place: int) -> list[Floats]:
    """Return the blending ratios of step `place`: the factor's terms at (1-t, t) or (r, s, t), over their sum."""
    if len(factor) > len(coordinates):
        left, right = coordinates
        coordinates = left * left, 2 * left * right, right * right
    terms = [value * coordinate for value, coordinate in zip(factor, coordinates)]
    total = np.sum(terms, axis=0)
    if (np.abs(total) <= tolerances.PARAMETER_ROUNDING * np.abs(terms).sum(axis=0)).any():
        raise PoleError(
            f"The factor {format_factor(factor)} of step {place} vanishes at this parameter, so the shape has a pole "
            "there. Move the parameter, or give the factor numbers of one sign."
        )
    return [term / total for term in terms]


def tensor(points: Floats, parameters: Sequence[Floats], steps: Sequence[tuple[int, Factor]]) -> Iterator[Stage]:
    """Yield the stages of algorithm (12) for steps (axis, factor). Each blends all neighbours in one ratio."""
    for place, (axis, factor) in enumerate(steps, 1):
        ratios = _ratios(factor, (1 - parameters[axis], parameters[axis]), place)
        points = combination(ratios, neighbours(points, axis, len(factor)))
        yield Stage(points)


def triangle(points: Floats, s: Floats, t: Floats, factors: Sequence[Factor]) -> Iterator[Stage]:
    """Yield the stages of the same algorithm on a triangle, one for each factor."""
    for place, factor in enumerate(factors, 1):
        parents = simplex.parents(simplex.degree_of(len(points)))
        points = combination(_ratios(factor, (1 - s - t, s, t), place), list(points[parents]))
        yield Stage(points)


def basis(factors: Factors, t: Floats) -> Floats:
    """The rational Bernstein functions (n+1, len(t)), by recurrence (8)."""
    values = np.ones((1, len(t)))
    for place, factor in enumerate(factors, 1):
        lower, values = values, np.zeros((len(values) + len(factor) - 1, len(t)))
        for window, ratio in zip(neighbours(values, 0, len(factor)), _ratios(factor, (1 - t, t), place)):
            window += ratio * lower
    return values
