"""A spline space: a degree and a knot vector, and their B-spline basis (Piegl and Tiller, chapter 2)."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Floats, Interval, Ints, finite, frozen, require_apart, whole
from ..errors import GeometryError
from . import bernstein


class Space:
    """The `count` B-splines of one degree on one knot vector. Only `checked` validates the knots.

    A span is a non-empty interval between two knots of the domain. A Bézier curve's space has one span.
    """

    def __init__(self, degree: int, knots: Floats) -> None:
        self.degree = degree
        self.knots = frozen(knots)
        self.count = len(knots) - degree - 1
        self.domain: Interval = float(knots[degree]), float(knots[self.count])

    def __reduce__(self) -> tuple[type["Space"], tuple[int, Floats]]:
        """A copy goes through the constructor, which makes its knots read-only."""
        return Space, (self.degree, self.knots)

    @classmethod
    def bezier(cls, degree: int, domain: Interval = (0.0, 1.0)) -> "Space":
        """Return the space of the Bernstein polynomials over `domain`."""
        return cls(degree, np.repeat(np.array(domain, dtype=np.float64), degree + 1))

    @classmethod
    def clamped(cls, degree: int, breaks: Floats) -> "Space":
        """The space whose knots are `breaks`, with the two ends repeated."""
        return cls(degree, np.concatenate([np.full(degree, breaks[0]), breaks, np.full(degree, breaks[-1])]))

    @classmethod
    def checked(cls, degree: int, count: int, knots: ArrayLike | None, what: str = "curve") -> "Space":
        """The space for `count` control points; without knots, the clamped uniform one on [0, 1]."""
        degree = whole(degree, "degree", 1)
        if count <= degree:
            raise GeometryError(f"A degree-{degree} {what} needs at least {degree + 1} points, found {count}.")
        if knots is None:
            return cls.clamped(degree, np.linspace(0, 1, count - degree + 1))
        knots = finite(knots, "knots")
        if knots.shape != (count + degree + 1,):
            given = len(knots) if knots.ndim == 1 else f"an array of shape {knots.shape}"
            raise GeometryError(
                f"A degree-{degree} {what} with {count} points needs {count + degree + 1} knots, found {given}."
            )
        if (falls := np.flatnonzero(knots[1:] < knots[:-1])).size:
            k = falls[0] + 1
            raise GeometryError(f"Knots must not decrease, but knot {k} is {knots[k]:g} after {knots[k - 1]:g}.")
        if (repeats := np.flatnonzero(knots[degree + 1 :] == knots[: -degree - 1])).size:
            knot = knots[repeats[0]]
            raise GeometryError(
                f"The knot {knot:g} is repeated {np.sum(knots == knot)} times; degree {degree} allows {degree + 1}."
            )
        if knots[degree] == knots[count]:
            raise GeometryError(f"The knots leave no domain: knots {degree} and {count} are both {knots[count]:g}.")
        require_apart(knots, "knots")
        return cls(degree, knots)

    @cached_property
    def spans(self) -> Ints:
        """For each non-empty span of the domain, the index of the knot at its start."""
        return frozen(np.flatnonzero(np.diff(self.knots[self.degree : self.count + 1])) + self.degree)

    @cached_property
    def breaks(self) -> Floats:
        """The distinct knots of the domain."""
        return frozen(np.append(self.knots[self.spans], self.domain[1]))

    @property
    def is_clamped(self) -> bool:
        """Whether the first and last coefficient are the values at the domain's ends."""
        return bool(self.knots[1] == self.domain[0] < self.knots[self.degree + 1]) and bool(
            self.knots[-2] == self.domain[1] > self.knots[self.count - 1]
        )

    @cached_property
    def is_bezier(self) -> bool:
        """Whether the B-splines are the Bernstein polynomials: one span, with clamped ends."""
        return self.count == self.degree + 1 and (self.degree == 0 or self.is_clamped)

    def multiplicity(self, knot: float) -> int:
        """Return how often a value occurs among the knots."""
        return int(np.count_nonzero(self.knots == knot))

    def greville(self) -> Floats:
        """Return the Greville abscissae: for each B-spline, the mean of its inner knots."""
        return np.convolve(self.knots[1:-1], np.ones(self.degree), "valid") / self.degree

    def samples(self, per_span: int) -> Floats:
        """Parameters that cut every span into equal parts, the knots among them."""
        inner = self.breaks[:-1, None] + np.diff(self.breaks)[:, None] * (np.arange(per_span) / per_span)
        return np.append(inner, self.domain[1])

    def locate(self, t: Floats) -> Ints:
        """The number of each parameter's span. A knot belongs to the span that it starts."""
        return np.searchsorted(self.breaks[1:-1], t, side="right")

    def limit_direction(self, t: Floats) -> Floats:
        """Return the side from which to take a limit at each t: +1, but -1 at or just before a span's end."""
        spans = self.locate(t)
        start, end = self.breaks[spans], self.breaks[spans + 1]
        return np.where(end - t <= tolerances.SPAN_END * (end - start), -1.0, 1.0)

    def shortest_support(self, t: Floats) -> Floats:
        """Return for each t the shortest knot interval that the first derivative's formula divides by."""
        left, right = _supports(self.knots, self.spans[self.locate(t)], max(self.degree, 1))
        result: Floats = (right - left).min(axis=0)
        return result

    def basis(self, t: Floats, order: int = 0, step: Floats | float = 1.0) -> tuple[Ints, Floats]:
        """Return the indices and values, both (degree+1, len(t)), of the B-splines that are non-zero at each t.

        With `order`, the values are that derivative, with the parameter measured in units of `step`.
        """
        degree = self.degree
        spans = self.spans[self.locate(t)]
        indices = spans + np.arange(-degree, 1)[:, None]
        if order > degree:
            return indices, np.zeros(indices.shape)
        if self.is_bezier:
            start, end = self.domain
            values = bernstein.basis(degree - order, (t - start) / (end - start))
        else:
            values = blossom_basis(self.knots, spans, np.broadcast_to(t, (degree - order, len(t))))
        for k in range(degree - order + 1, degree + 1):
            left, right = _supports(self.knots, spans, k)
            slopes = k * step / (right - left)
            values = _next_level(values, -slopes, slopes)
        return indices, values

    def matrix(self, t: Floats, order: int = 0) -> Floats:
        """The dense collocation matrix (len(t), count)."""
        if self.is_bezier and not order:
            return bernstein.basis(self.degree, (t - self.domain[0]) / (self.domain[1] - self.domain[0])).T
        indices, values = self.basis(t, order)
        result = np.zeros((len(t), self.count))
        result[np.arange(len(t)), indices] = values
        return result

    def evaluate(self, coefficients: Floats, t: Floats, order: int = 0) -> Floats:
        """Values or derivatives (len(t), ...) of the spline with these coefficients (count, ...)."""
        if self.count <= 16 * (self.degree + 1):
            values: Floats = self.matrix(t, order) @ coefficients.reshape(self.count, -1)
            return values.reshape(len(t), *coefficients.shape[1:])
        return combine(*self.basis(t, order), coefficients)


def blossom_basis(knots: Floats, spans: Ints, arguments: Floats) -> Floats:
    """Return the coefficients' factors (degree+1, n) in the blossom at `arguments` (degree, n).

    This is the Cox-de Boor recurrence with another parameter at each level. `spans` (n,) index each span's first knot.
    """
    values: Floats = np.ones((1, len(spans)))
    for k, x in enumerate(arguments, 1):
        left, right = _supports(knots, spans, k)
        widths = right - left
        values = _next_level(values, (right - x) / widths, (x - left) / widths)
    return values


def combine(indices: Ints, basis: Floats, coefficients: Floats) -> Floats:
    """Return the sums (n, ...) over k of basis[k] · coefficients[indices[k]], for `indices` and `basis` (k, n)."""
    result: Floats = np.einsum("kn,kn...->n...", basis, coefficients.take(indices, axis=0))
    return result


def _supports(knots: Floats, spans: Ints, level: int) -> tuple[Floats, Floats]:
    """Return the first and last knots (level, n) of the degree level - 1 B-splines that are non-zero in each span."""
    around = knots.take(spans + np.arange(1 - level, level + 1)[:, None])
    return around[:level], around[level:]


def _next_level(values: Floats, down: Floats, up: Floats) -> Floats:
    """Return one more level of the recurrence: value i adds `down` times itself to i, and `up` times to i + 1."""
    result = np.zeros((len(values) + 1, values.shape[1]))
    result[:-1] = down * values
    result[1:] += up * values
    return result
