"""Woźny and Chudy, "Linear-time geometric algorithm for evaluating Bézier curves".

Starting at the first control point, Q ← (1-h)·Q + h·W for each further control point W, and the last Q is on the shape.
`stages` does that, and the other generators yield its ratios (1-h, h). All weights must be positive.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Floats, Ints
from ..kernels import bernstein, simplex
from .stages import Stage, combination

Ratios = Iterator[tuple[Floats, Floats]]

#: Zero counts as two to this power, which no product of finite numbers comes near.
_ZERO_EXPONENT = -100_000


def stages(points: Floats, ratios: Iterable[tuple[Floats, Floats]]) -> Iterator[Stage]:
    """The points Q after the first, for control points (count, d, *batch) in one row."""
    current = points[0]
    for point, pair in zip(points[1:], ratios):
        current = combination(pair, (current, point))
        yield Stage(current[None])


def general(weights: Floats, basis: Floats) -> Ratios:
    """Algorithm 1.1, for any basis (count, 1, *batch) that is not negative. A term of zero is passed over."""
    terms = weights * basis
    last_term, last_h = terms[0], np.ones(terms[0].shape)
    for term in terms[1:]:
        h = np.where(term > 0, 1 / (1 + last_term / last_h / term), 0.0)
        last_term, last_h = np.where(h > tolerances.TINY, term, last_term), np.where(h > tolerances.TINY, h, last_h)
        yield 1 - h, h


def first_form(weights: Floats, t: Floats, subtract: bool = True) -> Ratios:
    """Algorithm 2.1; without `subtract`, 1-h is the quotient of Remark 2.4, and loses no digits where h is near 1."""
    n, u, h = len(weights) - 1, 1 - t, np.ones(1)
    for k in range(1, n + 1):
        h = h * t * ((n + 1 - k) * weights[k])
        rest = u * (k * weights[k - 1])
        total = rest + h
        h /= total
        yield 1 - h if subtract else rest / total, h


def second_form(weights: Floats, t: Floats) -> Ratios:
    """Algorithm 2.2, which saves a product in each step. All t must lie on one side of 1/2."""
    n, early, h = len(weights) - 1, bool((t <= 0.5).all()), np.ones(1)
    u = t / (1 - t) if early else (1 - t) / t
    for k in range(1, n + 1):
        if early:
            h = h * u * ((n + 1 - k) * weights[k])
            h /= k * weights[k - 1] + h
        else:
            h = h * ((n + 1 - k) * weights[k])
            h = h / (u * (k * weights[k - 1]) + h)
        yield 1 - h, h


class _Extended(NamedTuple):
    """Positive numbers with their binary exponent kept apart, so that no power overflows or underflows."""

    mantissa: Floats
    exponent: Ints

    @classmethod
    def of(cls, x: Floats) -> "_Extended":
        mantissa, exponent = np.frexp(x)
        return cls(np.where(x > 0, mantissa, 1.0), np.where(x > 0, exponent, _ZERO_EXPONENT))

    def over(self, other: "_Extended", power: int = 1) -> "_Extended":
        return _Extended((self.mantissa / other.mantissa) ** power, (self.exponent - other.exponent) * power)

    def times(self, other: "_Extended") -> "_Extended":
        return _Extended(self.mantissa * other.mantissa, self.exponent + other.exponent)


def _from_quotients(weights: Floats, quotients: Iterable[tuple[float, _Extended]]) -> Ratios:
    """Line 5 of Algorithm 1.1 as 1/h ← 1 + q/h, where q is the quotient of two consecutive terms."""
    inverse = _Extended(np.ones(1), np.zeros(1, np.int32))
    for k, (constant, quotient) in enumerate(quotients, 1):
        grown = inverse.times(quotient)
        mantissa, exponent = np.frexp(grown.mantissa * (constant * weights[k - 1] / weights[k]))
        exponent = exponent + grown.exponent
        top = np.maximum(exponent, 0)
        rest, one = np.ldexp(mantissa, exponent - top), np.ldexp(1.0, -top)
        inverse = _Extended(rest + one, top)
        yield rest / inverse.mantissa, one / inverse.mantissa


def rectangular(weights: Floats, degrees: tuple[int, ...], s: Floats, t: Floats) -> Ratios:
    """Section 3.1, with the weights row by row. On the boundary it takes the limit, which is the boundary curve's."""
    m, n = degrees
    along_row = _Extended.of(1 - t).over(_Extended.of(t))
    next_row = _Extended.of(1 - s).over(_Extended.of(s)).times(_Extended.of(t).over(_Extended.of(1 - t), n))
    places = list(np.ndindex(m + 1, n + 1))[1:]
    return _from_quotients(
        weights, ((j / (n - j + 1), along_row) if j else (i / (m - i + 1), next_row) for i, j in places)
    )


def triangular(weights: Floats, s: Floats, t: Floats) -> Ratios:
    """Section 3.2, with the same care at the boundary."""
    n = simplex.degree_of(len(weights))
    at_r, at_s, at_t = map(_Extended.of, (1 - s - t, s, t))
    along_row = at_r.over(at_t)

    def quotient(i: int, j: int) -> tuple[float, _Extended]:
        if j:
            return j / (n - i - j + 1), along_row
        return i / (n - i + 1), at_t.over(at_s).times(at_t.over(at_r, n - i))

    rows, columns = simplex.exponents(n)
    return _from_quotients(weights, map(quotient, rows[1:].tolist(), columns[1:].tolist()))


def left_part(coefficients: Floats, u: float) -> Floats:
    """The coefficients (n+1, d) of a polynomial on [0, u], from the h and Q at u (section 2.1)."""
    n, at = len(coefficients) - 1, np.array([u])
    ratios = list(first_form(np.ones(n + 1), at))
    h = np.concatenate([[1.0], *(pair[1] for pair in ratios)])
    q = np.concatenate([coefficients[:1], *(stage.points for stage in stages(coefficients, ratios))])
    result = q.copy()
    for k in range(n):
        j = np.flatnonzero(h[: k + 1])
        result[k] = (n - k) / (n - j) * (bernstein.basis(k, at)[j, 0] / h[j]) @ q[j]
    return result
