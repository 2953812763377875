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

#: With fewer sorted parameters to a span, one matrix product for each span costs more than gathering.
_RUN_LENGTH = 200
#: The factorial of a higher order overflows.
_HIGHEST_ORDER = 170
#: A span's Bézier form costs the cube of the degree, and its binomials overflow above degree 1029.
_HIGHEST_EXTRACTION = 200


class Curve(TensorShape):
    """What `BezierCurve` and `NurbsCurve` share. Parameters are scalars or arrays of any shape."""

    is_curve = True
    side_count = 2

    @classmethod
    def from_spaces(cls, spaces: tuple[Space, ...], points: ArrayLike, weights: ArrayLike | None) -> Self:
        curve = cls.__new__(cls)
        curve._set_points(points, weights, 1, "(count, dimension)")
        curve._set(spaces=spaces)
        return curve

    @property
    def degree(self) -> int:
        return self.spaces[0].degree

    @property
    def knots(self) -> Floats:
        return self.spaces[0].knots

    @property
    def domain(self) -> Interval:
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
    def _spans(self) -> Floats:
        return refinement.bezier_spans(self.spline())

    def _parameters(self, *parameters: ArrayLike) -> tuple[Floats, ...]:
        return tuple(inside(numbers(t, "parameters"), self.domain) for t in parameters)

    def evaluate(self, t: ArrayLike, *, method: str | None = None, order: Any = None) -> Floats:
        """The points (..., d) at t: the fastest way, or by one of `steps.METHODS`, with its steps in this `order`."""
        (t,) = self._parameters(t)
        flat = t.reshape(-1)
        points = np.empty((t.size, self.dimension))
        with np.errstate(divide="ignore", invalid="ignore"):
            if methods.is_chosen(method, order):
                methods.evaluate(self, str(method), order, [flat], points)
            else:
                for block in blocks(t.size, 2):
                    self._evaluate_block(flat[block], points[block])
            self._require_finite(points, t=t)
        return points.reshape(*t.shape, self.dimension)

    def _evaluate_block(self, t: Floats, out: Floats) -> None:
        space, breaks = self.spaces[0], self.spaces[0].breaks
        if len(breaks) == 2 and (space.is_bezier or self.degree <= _HIGHEST_EXTRACTION):
            local = t if self.domain == (0, 1) else (t - breaks[0]) / (breaks[1] - breaks[0])
            bernstein.evaluate_rational(self._spans[0], local, out)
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
                bernstein.evaluate_rational(self._spans[span], local, out[start:end])
            return
        for block in blocks(len(t), self._spans[0].size):
            spans = space.locate(t[block])
            local = (t[block] - breaks[spans]) / (breaks[spans + 1] - breaks[spans])
            table = bernstein.powers(local, self.degree) * bernstein.powers(1 - local, self.degree)[::-1]
            table *= bernstein.binomials(self.degree)[:, None]
            values = np.ascontiguousarray(table.T)[:, None] @ self._spans.take(spans, axis=0)
            homogeneous.project_rows(values[:, 0].T, out[block])

    def derivative(self, t: ArrayLike, order: int = 1) -> Floats:
        """The derivative (..., d) of any order. At a knot it is that of the span which starts there."""
        (t,) = self._parameters(t)
        if (order := whole(order, "order")) > _HIGHEST_ORDER:
            raise GeometryError(f"Derivatives go up to order {_HIGHEST_ORDER}, not {order}.")
        if order > self.degree and not self.is_rational:
            return np.zeros((*t.shape, self.dimension))
        return self._derivative([t], (order,)) if order else self.evaluate(t)

    def partial(self, parameters: Floats, *orders: int) -> Floats:
        return self.derivative(parameters[:, 0], *orders)

    def sample(self, count: int) -> Floats:
        """Points (count, d) at evenly spaced parameters, the ends among them."""
        return self.evaluate(np.linspace(*self.domain, count))

    def side_samples(self, count: int) -> Floats:
        return np.repeat(self.sample(2)[:, None], count, axis=1)

    def _tangents(self, t: Floats) -> Iterator[tuple[slice, jets.Jets, Floats, Floats, Floats, Ints]]:
        """Block by block: the derivatives, headings, noise, tangents, and orders to which the derivative vanishes."""
        t = t.reshape(-1)
        for block, _, partial in self._jets([t]):
            heading, noise = self.spaces[0].heading(t[block]), partial.noise(self.degree)
            yield block, partial, heading, noise, *differential.tangents(partial, heading, noise, min(self.degree, 24))

    def tangent(self, t: ArrayLike) -> Floats:
        """The unit tangent (..., d). Where the derivative vanishes it is the limit; zero if the curve stands still."""
        (t,) = self._parameters(t)
        result = np.empty((t.size, self.dimension))
        with jets.in_range("derivative"):
            for block, *_, tangents, _ in self._tangents(t):
                result[block] = tangents
        return result.reshape(*t.shape, self.dimension)

    def curvature(self, t: ArrayLike) -> Floats:
        """The unsigned curvature (...). Where the derivative vanishes it is the limit, which may be infinite."""
        (t,) = self._parameters(t)
        result = np.empty(t.size)
        with jets.in_range("curvature"):
            for block, partial, heading, noise, _, orders in self._tangents(t):
                result[block] = differential.curve_curvatures(partial, heading, noise, orders) / partial.unit
        return result.reshape(t.shape)

    def poles(self) -> Floats:
        """The parameters at which the denominator vanishes, rising."""
        denominators, breaks = self._spans[..., -1], self.spaces[0].breaks
        found = [np.empty(0)]
        for span in np.flatnonzero(~zeros.one_signed(denominators, axis=1)):
            local = zeros.roots(denominators[span])
            found.append((1 - local) * breaks[span] + local * breaks[span + 1])
        return np.unique(np.concatenate(found))

    def has_pole(self) -> bool:
        return not zeros.one_signed(self.weights) and bool(self.poles().size)

    def split(self, t: float) -> tuple[Self, Self]:
        """The parts before and after t. Each keeps its share of the domain."""
        return self._split(0, t)

    def trim(self, start: float, end: float) -> Self:
        """The part between two parameters, with clamped ends."""
        return self._trim(0, start, end)

    def elevate(self, times: int = 1) -> Self:
        """The same curve in a higher degree."""
        return self.elevate_along(0, times)

    def reverse(self) -> Self:
        """The same curve, run the other way over the same domain."""
        return self.reverse_along(0)

    def with_domain(self, domain: ArrayLike) -> Self:
        """The same curve over another parameter interval."""
        return self._with_domains(domain)

    def insert_knot(self, t: float, times: int = 1) -> "NurbsCurve":
        """The same curve with one more control point for each insertion."""
        return self.to_nurbs()._insert_knot(0, t, times)

    def remove_knot(self, t: float, tolerance: float | None = None) -> Self:
        """The curve without one copy of an inner knot. Refused if it moves by more than `tolerance`, or at all."""
        return self._remove_knot(0, t, tolerance)

    def to_nurbs(self) -> "NurbsCurve":
        source = self if self.degree else self.elevate()
        return NurbsCurve.from_spaces(source.spaces, source.points, source.weights)

    def bezier_piece(self, span: int) -> "BezierCurve":
        return BezierCurve(*homogeneous.unlift(self._spans[span]), self.spaces[0].breaks[span : span + 2])

    def bezier_pieces(self) -> list["BezierCurve"]:
        """One Bézier curve for each span, over that span's interval."""
        return [self.bezier_piece(span) for span in range(len(self._spans))]


class BezierCurve(Curve):
    """A rational Bézier curve: points (n+1, d), over any interval."""

    label = "Bézier curve"

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None, domain: ArrayLike = (0.0, 1.0)) -> None:
        self._set_points(points, weights, 1, "(count, dimension)")
        self._set(spaces=(Space.bezier(len(self.points) - 1, interval(domain)),))

    @classmethod
    def from_factors(cls, points: ArrayLike, factors: Any, domain: ArrayLike = (0.0, 1.0)) -> Self:
        """The curve whose denominator is the product of factors (a, b), or of quadratics (a, b, c)."""
        return cls(points, None, domain).with_factors(factors)

    def elevate_by(self, factor: ArrayLike) -> Self:
        """The same curve with one more factor in its numerator and denominator."""
        return self._elevate_by(0, factor)

    def split(self, t: float, method: str = "de_casteljau") -> tuple[Self, Self]:
        """The parts before and after t; with "linear", found from Woźny and Chudy's points Q."""
        if not one_of(method, ("de_casteljau", "linear")):
            raise GeometryError(f'A curve is split by "de_casteljau" or "linear", not {method!r}.')
        if method == "de_casteljau":
            return self._split(0, t)
        t, (start, end) = self._inner_parameter(0, t), self.domain
        before = linear.left_part(self.homogeneous, (t - start) / (end - start))
        after = linear.left_part(self.homogeneous[::-1], (end - t) / (end - start))[::-1]
        return type(self)(*homogeneous.unlift(before), (start, t)), type(self)(*homogeneous.unlift(after), (t, end))


class NurbsCurve(Curve):
    """A rational B-spline curve on any valid knots; without knots, clamped and uniform on [0, 1]."""

    label = "NURBS curve"

    def __init__(
        self, points: ArrayLike, weights: ArrayLike | None = None, degree: int = 3, knots: ArrayLike | None = None
    ) -> None:
        self._set_points(points, weights, 1, "(count, dimension)")
        self._set(spaces=(Space.checked(degree, len(self.points), knots),))
