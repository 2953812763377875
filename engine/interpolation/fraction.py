"""The interpolating continued fraction of Blagojević and Kocić, "Modeling of rational curves by interpolation"."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Floats, Interval, Ints, extent, finite, flag, frozen, interval, lengths, number, whole
from ..errors import GeometryError, PoleError
from ..kernels import homogeneous
from ..shapes import BezierCurve
from . import differences, polynomials
from .nodes import point_rows

#: Beyond this many terms, rounding errors decide where the poles fall.
MOST_TERMS = 100


@dataclass(frozen=True, eq=False)
class ContinuedFraction:
    """Thiele's interpolating fraction c[0] + (x - x[0]) / (c[1] + (x - x[1]) / (c[2] + …)).

    Make one with `through`. Its values are numbers or vectors, as the data were; a vector's inverse is v / |v|².
    Equation numbers are those of Blagojević and Kocić, "Modeling of rational curves by interpolation".

    Attributes:
        nodes: The x[k], in the order in which they were taken.
        coefficients: The inverse differences c[k], of shape (terms,) or (terms, d).
        domain: The smallest and largest x of the data.
    """

    nodes: Floats
    coefficients: Floats
    domain: Interval

    @classmethod
    def through(cls, x: ArrayLike, y: ArrayLike, *, pivot: bool = True, tolerance: float = 0.0) -> "ContinuedFraction":
        """Return the fraction that interpolates the data. It may have poles and unattainable points.

        Args:
            x: Two or more distinct nodes (n,).
            y: The values (n,) or (n, d) at them.
            pivot: Whether each term takes the node with the largest error so far, which never divides by zero.
                Otherwise all nodes are taken in the given order.
            tolerance: With `pivot`, the error at which to stop adding terms; at least that of rounding.

        Raises:
            GeometryError: If a node repeats, over 100 terms are needed, or the given order divides by zero.
        """
        rows, x, pivot = point_rows(y), finite(x, "nodes"), flag(pivot, "pivot")
        if x.shape != (len(rows),):
            raise GeometryError(f"{len(rows)} values need {len(rows)} nodes, found an array of shape {x.shape}.")
        order = np.argsort(x, kind="stable")
        if (repeats := np.flatnonzero(np.diff(x[order]) == 0)).size:
            first, second = order[repeats[0] : repeats[0] + 2]
            raise GeometryError(f"Points {first + 1} and {second + 1} both have x = {x[first]:g}. Leave one out.")
        rounding = tolerances.EVALUATION_NOISE * extent(rows) + tolerances.DOUBLE_ROUNDING * float(np.abs(rows).max())
        tolerance = max(number(tolerance, "tolerance"), rounding)
        terms = (
            differences.pivoted(x, rows, tolerance, MOST_TERMS, None) if pivot else (x, differences.in_order(x, rows))
        )
        if terms is None:
            raise GeometryError(f"These points need a continued fraction of more than {MOST_TERMS} terms. Use fewer.")
        coefficients = terms[1][:, 0] if np.ndim(y) == 1 else terms[1]
        return cls(frozen(terms[0]), frozen(coefficients), (float(x.min()), float(x.max())))

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def _rows(self) -> Floats:
        return self.coefficients.reshape(len(self), -1)

    @property
    def degrees(self) -> tuple[int, int]:
        """The true degrees of the numerator and of the denominator."""
        bezier = self._bezier_points(self.domain)
        return len(polynomials.in_true_degree(bezier[:, :-1])) - 1, len(polynomials.in_true_degree(bezier[:, -1])) - 1

    def evaluate(self, x: ArrayLike) -> Floats:
        """Return the fraction's values, of shape (...) or (..., d).

        Args:
            x: Parameters (...), inside the domain or not.

        Raises:
            PoleError: If one is at a pole.
        """
        x = finite(x, "parameters")
        values = differences.value(self.nodes, self._rows, x.reshape(-1))
        if not (is_finite := np.isfinite(values).all(axis=1)).all():
            raise PoleError(
                f"The continued fraction has a pole at {x.flat[np.argmin(is_finite)]:.6g}. Move the parameter."
            )
        return values.reshape(x.shape + self.coefficients.shape[1:])

    def convergent(self, k: int) -> "ContinuedFraction":
        """Return the fraction cut off after c[k] (eq. 8). It interpolates the first k + 1 of `nodes`.

        Args:
            k: The index of the last term to keep, from 0.

        Raises:
            GeometryError: If there is no such term.
        """
        if (k := whole(k, "number of the convergent")) >= len(self):
            raise GeometryError(f"The convergents are numbered 0 to {len(self) - 1}, not {k}.")
        return ContinuedFraction(self.nodes[: k + 1], self.coefficients[: k + 1], self.domain)

    def truncation_error(self, k: int, x: ArrayLike) -> Floats:
        """Return the fraction minus a convergent. For numbers, eq. 12 and 13 keep the digits of a tiny difference.

        Args:
            k: The index of the convergent's last term.
            x: Parameters (...), inside the domain or not.

        Raises:
            GeometryError: If there is no such term, or either fraction has a pole at a parameter.
        """
        x = finite(x, "parameters")
        shorter = self.convergent(k).evaluate(x)
        plain: Floats = self.evaluate(x) - shorter
        if self._rows.shape[1] > 1 or not 0 < k < len(self) - 1:
            return plain
        flat, rows = x.reshape(-1), self._rows
        tail = differences.value(self.nodes[k + 1 :], rows[k + 1 :], flat)[:, 0]
        # Q[k] / Q[k-1] is the fraction c[k] … c[1], read backwards.
        growth = differences.value(self.nodes[k - 1 :: -1], rows[k:0:-1], flat)[:, 0]
        step = shorter.reshape(-1) - differences.value(self.nodes[:k], rows[:k], flat)[:, 0]
        with np.errstate(all="ignore"):
            d = (flat - self.nodes[k]) / (tail * growth)
            error = (-d / (1 + d) * step).reshape(plain.shape)
        return np.where(np.isfinite(error), error, plain)

    def poles(self) -> Floats:
        """The real zeros of the denominator, rising, inside the domain or not."""
        start, end = self.domain
        return start + (end - start) * polynomials.real_roots(self._bezier_points(self.domain)[:, -1])

    def unattainable(self, x: ArrayLike, y: ArrayLike) -> Ints:
        """Return the indices of the unattainable points, at which the fraction is 0/0 with a limit other than y.

        Args:
            x: The nodes that the fraction was made from.
            y: The values that it was made from.

        Raises:
            GeometryError: If their shapes do not suit the fraction.
        """
        x, rows = finite(x, "nodes"), point_rows(y)
        if x.shape != (len(rows),) or rows.shape[1] != self._rows.shape[1]:
            raise GeometryError("Give the nodes and values that the continued fraction was made from.")
        order = np.argsort(x)
        gaps = np.pad(np.diff(x[order]), 1, mode="edge")
        aside = np.maximum(1e-9 * np.minimum(gaps[:-1], gaps[1:])[np.argsort(order)], 64 * np.spacing(np.abs(x)))
        errors = lengths(differences.value(self.nodes, self._rows, x + aside) - rows)
        allowed = tolerances.UNATTAINABLE_GAP * extent(rows) + tolerances.ACCUMULATED_ROUNDING * np.abs(rows).max()
        return np.flatnonzero(errors > allowed)

    def to_curve(self, domain: ArrayLike | None = None) -> BezierCurve:
        """Return the fraction as one Bézier curve of the lowest degree, with any weights and poles (Algorithm 1).

        Args:
            domain: The curve's interval (start, end); by default the fraction's.
        """
        ends = self.domain if domain is None else interval(domain)
        return BezierCurve(*homogeneous.unlift(polynomials.homogeneous_in_true_degree(self._bezier_points(ends))), ends)

    def _bezier_points(self, ends: Interval) -> Floats:
        return polynomials.fraction_to_bezier(self.nodes, self.coefficients, np.array([ends])).squeeze(axis=0)

    def __str__(self) -> str:
        """A table with all digits, separated by tabs."""
        names = ["c[k]"] if self._rows.shape[1] == 1 else [f"c[k][{axis}]" for axis in range(self._rows.shape[1])]
        lines = ["# r(x) = c[0] + (x - x[0]) / (c[1] + (x - x[1]) / (c[2] + ...))", "\t".join(["k", "x[k]", *names])]
        for k, row in enumerate(np.column_stack([self.nodes, self._rows]).tolist()):
            lines.append("\t".join(map(repr, [k, *row])))
        return "\n".join(lines)
