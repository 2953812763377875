"""From a Bézier curve back to a continued fraction: Algorithm 2 of Blagojević and Kocić, their eq. 18 and 19."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Floats, Interval, finite, frozen, inside, whole
from ..errors import GeometryError, PoleError
from ..kernels import bernstein, homogeneous
from ..shapes import BezierCurve, Curve
from .differences import inverse
from .polynomials import in_true_degree


@dataclass(frozen=True, eq=False)
class QuotientFraction:
    """One coordinate of a Bézier curve as a + 1 / (β[1] + 1 / (β[2] + …)). Make one with `from_curve`.

    As a rule a is constant and each β linear. Where a remainder drops more than one degree, the next β is higher.

    Attributes:
        quotients: The Bernstein coefficients over `domain` of a, β[1], β[2], …
        domain: The curve's parameter interval.
    """

    quotients: tuple[Floats, ...]
    domain: Interval

    @classmethod
    def from_curve(cls, curve: Curve, axis: int = 0) -> "QuotientFraction":
        """Expand a curve by Euclid's algorithm on its numerator and denominator (Blagojević and Kocić, Algorithm 2).

        Args:
            curve: A curve of one span.
            axis: The coordinate to expand, from 0.

        Raises:
            GeometryError: If the curve has several spans or no such axis, or the division loses too many digits.
        """
        if not isinstance(curve, Curve) or len(pieces := curve.bezier_pieces()) > 1:
            raise GeometryError("A continued fraction describes one Bézier curve. Take one of bezier_pieces().")
        if (axis := whole(axis, "axis")) >= curve.dimension:
            raise GeometryError(f"The curve has the axes 0 to {curve.dimension - 1}, not {axis}.")
        bezier = pieces[0].homogeneous
        dividend, divisor, quotients = in_true_degree(bezier[:, axis]), in_true_degree(bezier[:, -1]), []
        while True:
            quotient, remainder = _divide(dividend, divisor)
            quotients.append(frozen(quotient))
            if remainder is None:
                break
            dividend, divisor = divisor, remainder
        _require_accurate(quotients, bezier[:, [axis, -1]])
        return cls(tuple(quotients), curve.domain)

    def __len__(self) -> int:
        return len(self.quotients)

    def evaluate(self, t: ArrayLike) -> Floats:
        """Return the fraction's values (...).

        Args:
            t: Parameters (...) in the domain.

        Raises:
            GeometryError: If a parameter is outside the domain or at a pole.
        """
        t, (start, end) = inside(finite(t, "parameters"), self.domain), self.domain
        local = (t.reshape(-1) - start) / (end - start)
        tail = _value(self.quotients, local)
        if not np.isfinite(tail).all():
            place = t.flat[np.argmin(np.isfinite(tail))]
            raise PoleError(f"The continued fraction has a pole at {place:.6g}. Move the parameter.")
        return tail.reshape(t.shape)

    def convergent(self, k: int) -> "QuotientFraction":
        """Return the fraction cut off after one of its terms.

        Args:
            k: The index of the last β to keep; 0 keeps only a.

        Raises:
            GeometryError: If there is no such term.
        """
        if (k := whole(k, "number of the convergent")) >= len(self):
            raise GeometryError(f"The convergents are numbered 0 to {len(self) - 1}, not {k}.")
        return QuotientFraction(self.quotients[: k + 1], self.domain)

    def to_curve(self) -> BezierCurve:
        """Return the fraction as a rational Bézier curve of one dimension."""
        bezier = np.array([[1.0, 0.0]])
        for quotient in self.quotients[::-1]:
            raised = bernstein.elevate(bezier, len(quotient) - 1)
            bezier = np.column_stack([bernstein.multiply(quotient, bezier[:, 0]) + raised[:, 1], raised[:, 0]])
        return BezierCurve(*homogeneous.unlift(bezier / bezier[np.argmax(np.abs(bezier[:, 1])), 1]), self.domain)


def _value(quotients: Sequence[Floats], t: Floats) -> Floats:
    """The fraction (len(t), 1) for t in [0, 1]. It is infinite at a pole."""
    tail: Floats = np.full((len(t), 1), np.inf)
    for quotient in quotients[::-1]:
        tail = bernstein.evaluate(quotient[:, None], t) + inverse(tail)
    return tail


def _require_accurate(quotients: Sequence[Floats], bezier: Floats) -> None:
    """Raise if the fraction differs from the curve, as when a divisor of nearly lower degree gave huge quotients."""
    t = np.linspace(0, 1, 4 * len(bezier) + 1)
    numerators, denominators = bernstein.evaluate(bezier, t).T
    clear = np.abs(denominators) > tolerances.NEAR_POLE * bernstein.evaluate(np.abs(bezier[:, 1]), t)
    values = numerators[clear] / denominators[clear]
    miss = np.abs(_value(quotients, t[clear])[:, 0] - values).max(initial=0)
    if not miss <= tolerances.DIVISION_ERROR * np.abs(values).max(initial=0):
        raise GeometryError(
            f"The division loses too many digits: its fraction misses the curve by {miss:.2g}. "
            "Make weights that nearly agree equal, or lower the degree."
        )


def _divide(dividend: Floats, divisor: Floats) -> tuple[Floats, Floats | None]:
    """The quotient, and the remainder in its true degree or None, by comparing coefficients."""
    degree, count = len(divisor) - 1, len(dividend) - len(divisor) + 1
    if count < 1:
        return np.zeros(1), dividend if dividend.any() else None
    if not degree:
        return dividend / divisor[0], None
    products = bernstein.multiply(np.eye(count), divisor[:, None])
    solution = np.linalg.solve(np.column_stack([products, bernstein.elevate(np.eye(degree), count)]), dividend)
    quotient, remainder = solution[:count], solution[count:]
    negligible = tolerances.ZERO_COEFFICIENT * float(max(np.abs(dividend).max(), np.abs(products @ quotient).max()))
    return quotient, in_true_degree(remainder, negligible) if np.abs(remainder).max() > negligible else None
