"""Rational Bézier and NURBS curves."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..algorithms import linear, methods
from ..arrays import Floats, Interval, Ints, blocks, inside, interval, numbers, one_of, whole
from ..errors import GeometryError
from ..kernels import bernstein, differential, homogeneous, jets, refinement, zeros
from ..kernels.space import Space
from .tensor import TensorShape

#: From this many sorted parameters in a span, one matrix product for each span is the fastest evaluation.
_RUN_LENGTH = 200
#: The factorial of a higher order overflows.
_HIGHEST_ORDER = 170
#: A span's Bézier form costs the cube of the degree, and its binomials overflow above degree 1029.
_HIGHEST_EXTRACTION = 200


class Curve(TensorShape):
    """The base class of `BezierCurve` and `NurbsCurve`.

    A parameter t is a number or an array of any shape (...), and results have that shape in front.
    """

    is_curve = True
    side_count = 2

    @classmethod
    def from_spaces(cls, spaces: tuple[Space, ...], points: ArrayLike, weights: ArrayLike | None) -> Self:
        """Return the curve with these `points` and `weights`. `spaces` holds its degree and knots, unchecked."""
        curve = cls.__new__(cls)
        curve._set_points(points, weights, 1, "(count, dimension)")
        curve._set(spaces=spaces)
        return curve

    @property
    def degree(self) -> int:
        """The polynomial degree of each span's numerator and denominator."""
        return self.spaces[0].degree

    @property
    def knots(self) -> Floats:
        """The full knot vector, of len(points) + degree + 1 values."""
        return self.spaces[0].knots

    @property
    def domain(self) -> Interval:
        """The parameter interval (start, end)."""
        return self.spaces[0].domain

    @property
    def is_closed(self) -> bool:
        """Whether the curve ends where it starts."""
        ends = self.spaces[0].evaluate(self.homogeneous, np.array(self.domain))
        start, end = ends / np.abs(self.weights).max()
        gap = np.abs(start[:-1] * end[-1] - end[:-1] * start[-1]).max()
        allowed = tolerances.NEGLIGIBLE_LENGTH * self.size + self._noise
        return bool(start[-1] and end[-1] and gap <= allowed * abs(start[-1] * end[-1]))

    @cached_property
    def span_coefficients(self) -> Floats:
        """The homogeneous Bézier points (spans, degree+1, d+1) of every span."""
        return refinement.bezier_spans(self.spline())

    def _parameters(self, *parameters: ArrayLike) -> tuple[Floats, ...]:
        return tuple(inside(numbers(t, "parameters"), self.domain) for t in parameters)

    def evaluate(self, t: ArrayLike, *, method: str | None = None, order: Any = None) -> Floats:
        """Return the points (..., d) of the curve.

        Args:
            t: Parameters in the domain.
            method: One of `steps.METHODS`; by default the fastest algorithm.
            order: For a method with steps, their order, as a permutation of their indices.

        Raises:
            PoleError: If a parameter is at a pole.
            GeometryError: If a parameter is outside the domain, or the method does not apply to this curve.
        """
        (t,) = self._parameters(t)
        flat = t.reshape(-1)
        points = np.empty((t.size, self.dimension))
        with np.errstate(divide="ignore", invalid="ignore"):
            if methods.wants_method(method, order):
                methods.evaluate(self, str(method), order, [flat], points)
            else:
                for block in blocks(t.size, 2):
                    self._evaluate_block(flat[block], points[block])
            self._require_finite(points, t=t)
        return points.reshape(*t.shape, self.dimension)

    def _evaluate_block(self, t: Floats, out: Floats) -> None:
        """Write the points at t to `out`, by the way that is fastest for this degree and number of spans."""
        space, breaks = self.spaces[0], self.spaces[0].breaks
        if len(breaks) == 2 and (space.is_bezier or self.degree <= _HIGHEST_EXTRACTION):
            local = t if self.domain == (0, 1) else (t - breaks[0]) / (breaks[1] - breaks[0])
            bernstein.evaluate_rational(self.span_coefficients[0], local, out)
            return
        if self.degree > _HIGHEST_EXTRACTION:
            for block in blocks(len(t), self.degree + 1):
                homogeneous.project_rows(space.evaluate(self.homogeneous, t[block]).T, out[block])
            return
        first, last = space.locate(t[[0, -1]])
        if (last - first + 1) * _RUN_LENGTH <= len(t) and (t[1:] >= t[:-1]).all():
            cuts = [0, *np.searchsorted(t, breaks[first + 1 : last + 1]), len(t)]
            for span, start, end in zip(range(first, last + 1), cuts, cuts[1:]):
                local = (t[start:end] - breaks[span]) / (breaks[span + 1] - breaks[span])
                bernstein.evaluate_rational(self.span_coefficients[span], local, out[start:end])
            return
        for block in blocks(len(t), self.span_coefficients[0].size):
            spans = space.locate(t[block])
            local = (t[block] - breaks[spans]) / (breaks[spans + 1] - breaks[spans])
            table = bernstein.powers(local, self.degree) * bernstein.powers(1 - local, self.degree)[::-1]
            table *= bernstein.binomials(self.degree)[:, None]
            values = np.ascontiguousarray(table.T)[:, None] @ self.span_coefficients.take(spans, axis=0)
            homogeneous.project_rows(values[:, 0].T, out[block])

    def derivative(self, t: ArrayLike, order: int = 1) -> Floats:
        """Return a derivative (..., d) of the curve (Piegl and Tiller, section 4.3).

        Args:
            t: Parameters in the domain. At a knot, the derivative is that of the span which starts there.
            order: From 0, for the point itself, to 170.

        Raises:
            GeometryError: If a parameter is outside the domain or at a pole, or the result overflows.
        """
        (t,) = self._parameters(t)
        if (order := whole(order, "order")) > _HIGHEST_ORDER:
            raise GeometryError(f"Derivatives go up to order {_HIGHEST_ORDER}, not {order}.")
        if order > self.degree and not self.is_rational:
            return np.zeros((*t.shape, self.dimension))
        return self._derivative([t], (order,)) if order else self.evaluate(t)

    def partial(self, parameters: Floats, *orders: int) -> Floats:
        return self.derivative(parameters[:, 0], *orders)

    def sample(self, count: int) -> Floats:
        """Return `count` points (count, d) at evenly spaced parameters, including both ends."""
        return self.evaluate(np.linspace(*self.domain, count))

    def side_samples(self, count: int) -> Floats:
        return np.repeat(self.sample(2)[:, None], count, axis=1)

    def _tangents(self, t: Floats) -> Iterator[tuple[slice, jets.Jets, Floats, Floats, Floats, Ints]]:
        """For each block of t, yield its slice, the arguments of `differential.tangents`, and the results."""
        t = t.reshape(-1)
        for block, _, partial in self._jets([t]):
            direction, noise = self.spaces[0].limit_direction(t[block]), partial.noise(self.degree)
            yield (
                block,
                partial,
                direction,
                noise,
                *differential.tangents(partial, direction, noise, min(self.degree, 24)),
            )

    def tangent(self, t: ArrayLike) -> Floats:
        """Return the unit tangents (..., d).

        Args:
            t: Parameters in the domain. Where the derivative is zero, the tangent is its limit; on a span that is a
                single point, the zero vector.

        Raises:
            GeometryError: If a parameter is outside the domain or at a pole.
        """
        (t,) = self._parameters(t)
        result = np.empty((t.size, self.dimension))
        with jets.in_range("derivative"):
            for block, *_, tangents, _ in self._tangents(t):
                result[block] = tangents
        return result.reshape(*t.shape, self.dimension)

    def curvature(self, t: ArrayLike) -> Floats:
        """Return the unsigned curvatures (...).

        Args:
            t: Parameters in the domain. Where the derivative is zero, the curvature is its limit, which may be
                infinite.

        Raises:
            GeometryError: If a parameter is outside the domain or at a pole.
        """
        (t,) = self._parameters(t)
        result = np.empty(t.size)
        with jets.in_range("curvature"):
            for block, partial, direction, noise, _, orders in self._tangents(t):
                result[block] = differential.curve_curvatures(partial, direction, noise, orders) / partial.unit
        return result.reshape(t.shape)

    def poles(self) -> Floats:
        """Return the parameters in the domain at which the denominator is zero, in rising order."""
        denominators, breaks = self.span_coefficients[..., -1], self.spaces[0].breaks
        poles = [np.empty(0)]
        for span in np.flatnonzero(~zeros.one_signed(denominators, axis=1)):
            local = zeros.roots(denominators[span])
            poles.append((1 - local) * breaks[span] + local * breaks[span + 1])
        return np.unique(np.concatenate(poles))

    def has_pole(self) -> bool:
        return not zeros.one_signed(self.weights) and bool(self.poles().size)

    def split(self, t: float) -> tuple[Self, Self]:
        """Return the two curves before and after a parameter. Each keeps its part of the domain.

        Args:
            t: A parameter strictly inside the domain.

        Raises:
            GeometryError: If it is not.
        """
        return self._split(0, t)

    def trim(self, start: float, end: float) -> Self:
        """Return the part of the curve between two parameters, with clamped knots.

        Args:
            start: The start of the new domain.
            end: Its end.

        Raises:
            GeometryError: If either is outside the domain, or `start` is not below `end`.
        """
        return self._trim(0, start, end)

    def elevate(self, times: int = 1) -> Self:
        """Return the same curve in a higher degree (Piegl and Tiller, section 5.5).

        Args:
            times: By how much the degree rises, from 0 to 2,000.
        """
        return self.elevate_along(0, times)

    def reverse(self) -> Self:
        """Return the same curve, running the other way over the same domain."""
        return self.reverse_along(0)

    def with_domain(self, domain: ArrayLike) -> Self:
        """Return the same curve with its knots mapped linearly to another interval.

        Args:
            domain: The new (start, end).

        Raises:
            GeometryError: If start is not below end, or distinct knots would merge.
        """
        return self._with_domains(domain)

    def insert_knot(self, t: float, times: int = 1) -> "NurbsCurve":
        """Return the same curve with one more control point for each new knot (Piegl and Tiller, section 5.2).

        Args:
            t: The knot, in the domain.
            times: How often to insert it.

        Raises:
            GeometryError: If its multiplicity would exceed the degree.
        """
        return self.to_nurbs()._insert_knot(0, t, times)

    def remove_knot(self, t: float, tolerance: float | None = None) -> Self:
        """Return the curve with one copy of an inner knot removed (Piegl and Tiller, section 5.4).

        Args:
            t: The knot.
            tolerance: The distance by which the curve may move; by default, only by rounding.

        Raises:
            GeometryError: If t is no inner knot, or the curve would move farther or gain a pole.
        """
        return self._remove_knot(0, t, tolerance)

    def to_nurbs(self) -> "NurbsCurve":
        """Return the same curve as a `NurbsCurve`. Degree 0 becomes degree 1."""
        source = self if self.degree else self.elevate()
        return NurbsCurve.from_spaces(source.spaces, source.points, source.weights)

    def bezier_piece(self, span: int) -> "BezierCurve":
        """Return the non-empty knot span number `span`, from 0, as a Bézier curve over that span's interval."""
        return BezierCurve(*homogeneous.unlift(self.span_coefficients[span]), self.spaces[0].breaks[span : span + 2])

    def bezier_pieces(self) -> list["BezierCurve"]:
        """Return one Bézier curve for each non-empty knot span, over that span's interval."""
        return [self.bezier_piece(span) for span in range(len(self.span_coefficients))]


class BezierCurve(Curve):
    """A rational Bézier curve (Piegl and Tiller, section 1.4).

    Args:
        points: The Cartesian control points (n+1, d) for degree n.
        weights: One for each point; by default all 1. A point of weight zero is a direction.
        domain: The parameter interval (start, end).

    Raises:
        GeometryError: If the counts differ, a number is not finite, all weights are zero, or the domain is empty.
    """

    label = "Bézier curve"

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None, domain: ArrayLike = (0.0, 1.0)) -> None:
        self._set_points(points, weights, 1, "(count, dimension)")
        self._set(spaces=(Space.bezier(len(self.points) - 1, interval(domain)),))

    @classmethod
    def from_factors(cls, points: ArrayLike, factors: Any, domain: ArrayLike = (0.0, 1.0)) -> Self:
        """Return the curve whose denominator is a product of factors (Šír and Jüttler).

        Args:
            points: The Cartesian control points (n+1, d).
            factors: Each is (a, b) for a(1-t) + bt, or (a, b, c) for a(1-t)² + 2bt(1-t) + ct².
            domain: The parameter interval (start, end).

        Raises:
            GeometryError: If the product's degree is not n.
        """
        return cls(points, None, domain).with_factors(factors)

    def elevate_by(self, factor: ArrayLike) -> Self:
        """Return the same curve with its numerator and denominator multiplied by a factor (Šír and Jüttler, eq. 11).

        Args:
            factor: (a, b) for a(1-t) + bt, or (a, b, c) for a(1-t)² + 2bt(1-t) + ct².
        """
        return self._elevate_by(0, factor)

    def split(self, t: float, method: str = "de_casteljau") -> tuple[Self, Self]:
        """Return the two curves before and after a parameter. Each keeps its part of the domain.

        Args:
            t: A parameter strictly inside the domain.
            method: "de_casteljau", or "linear" for Woźny and Chudy's subdivision (their section 2.1).

        Raises:
            GeometryError: If t is not inside the domain, or the method is unknown.
        """
        if not one_of(method, ("de_casteljau", "linear")):
            raise GeometryError(f'A curve is split by "de_casteljau" or "linear", not {method!r}.')
        if method == "de_casteljau":
            return self._split(0, t)
        t, (start, end) = self._inner_parameter(0, t), self.domain
        before = linear.left_part(self.homogeneous, (t - start) / (end - start))
        after = linear.left_part(self.homogeneous[::-1], (end - t) / (end - start))[::-1]
        return type(self)(*homogeneous.unlift(before), (start, t)), type(self)(*homogeneous.unlift(after), (t, end))


class NurbsCurve(Curve):
    """A non-uniform rational B-spline curve (Piegl and Tiller, section 4.2).

    Args:
        points: The Cartesian control points (count, d).
        weights: One for each point; by default all 1. A point of weight zero is a direction.
        degree: At least 1, and below the count.
        knots: count + degree + 1 values that do not decrease, clamped or not; by default clamped and uniform on [0, 1].

    Raises:
        GeometryError: If the counts do not agree, a number is not finite, all weights are zero, or the knots are
            invalid.
    """

    label = "NURBS curve"

    def __init__(
        self, points: ArrayLike, weights: ArrayLike | None = None, degree: int = 3, knots: ArrayLike | None = None
    ) -> None:
        self._set_points(points, weights, 1, "(count, dimension)")
        self._set(spaces=(Space.checked(degree, len(self.points), knots),))
