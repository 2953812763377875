"""Tensor-product surfaces: rational Bézier patches and NURBS surfaces."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Interval, blocks, inside, interval, numbers, one_of, pair
from ..errors import GeometryError
from ..kernels import homogeneous, refinement, zeros
from ..kernels.refinement import Spline
from ..kernels.space import Space
from .curve import BezierCurve, Curve, NurbsCurve
from .surface import Surface
from .tensor import TensorShape

_LAYOUT = "(count along u, count along v, dimension)"


def axis_of(direction: str) -> int:
    """0 for "u" and 1 for "v"."""
    if not one_of(direction, ("u", "v")):
        raise GeometryError(f'The direction must be "u" or "v", not {direction!r}.')
    return "uv".index(direction)


class TensorSurface(TensorShape, Surface):
    """The base class of `BezierPatch` and `NurbsSurface`. The first index of the control points runs along u."""

    side_count = 4
    _curve_class: type[Curve]

    @classmethod
    def from_spaces(cls, spaces: tuple[Space, ...], points: ArrayLike, weights: ArrayLike | None) -> Self:
        """Return the surface with these `points` and `weights`. `spaces` holds its degrees and knots, unchecked."""
        surface = cls.__new__(cls)
        surface._set_points(points, weights, 2, _LAYOUT)
        surface._set(spaces=spaces)
        return surface

    @property
    def knots(self) -> tuple[Floats, Floats]:
        """The full knot vectors (along u, along v)."""
        return self.spaces[0].knots, self.spaces[1].knots

    @property
    def domain(self) -> tuple[Interval, Interval]:
        """The parameter intervals ((u start, u end), (v start, v end))."""
        return self.spaces[0].domain, self.spaces[1].domain

    @cached_property
    def _cells(self) -> Floats:
        """The homogeneous Bézier points of every pair of spans, indexed [span along u, span along v, i, j, :]."""
        along_v = refinement.bezier_spans(self.spline(1))
        both = refinement.bezier_spans(Spline(self.spaces[0], np.moveaxis(along_v, 2, 0)))
        return both.swapaxes(1, 2)

    def grid(self, us: ArrayLike, vs: ArrayLike) -> Floats:
        """Return the points (len(us), len(vs), d) at every pair of parameters. It is faster than `evaluate`.

        Args:
            us: A list of values of u.
            vs: A list of values of v.

        Raises:
            GeometryError: If a pair is outside the domain or at a pole.
        """
        us = inside(numbers(us, "parameters"), self.domain[0], "u")
        vs = inside(numbers(vs, "parameters"), self.domain[1], "v")
        if us.ndim != 1 or vs.ndim != 1:
            raise GeometryError(f"A grid needs two lists of parameters, found shapes {us.shape} and {vs.shape}.")
        points = np.empty((len(us), len(vs), self.dimension))
        flat = points.reshape(len(us), len(vs) * self.dimension)
        with np.errstate(divide="ignore", invalid="ignore"):
            for columns in blocks(len(vs), max(8, self.spaces[0].count // 8)):
                along_v = self.spaces[1].evaluate(self.spline(1).coefficients, vs[columns]).swapaxes(0, 1)
                part = flat[:, columns.start * self.dimension : columns.stop * self.dimension]
                for rows in blocks(len(us), self.spaces[0].count):
                    homogeneous.project_product(self.spaces[0].matrix(us[rows]), along_v, part[rows])
        if not zeros.one_signed(self.weights):
            with np.errstate(invalid="ignore"):
                every_u, every_v = np.broadcast_arrays(us[:, None], vs)
                self._require_finite(points, u=every_u, v=every_v)
        return points

    def _evaluate(self, u: Floats, v: Floats, out: Floats) -> None:
        for block in blocks(len(u), 16):
            homogeneous.project_rows(self._homogeneous_at(u[block], v[block]).T, out[block])

    def _homogeneous_at(self, u: Floats, v: Floats) -> Floats:
        result = np.empty((len(u), self.dimension + 1))
        for block in blocks(len(u), 4 * (max(self.degrees) + 1)):
            rows, along_u = self.spaces[0].basis(u[block])
            columns, along_v = self.spaces[1].basis(v[block])
            if self.spaces[0].is_bezier and self.spaces[1].is_bezier:
                strips = np.tensordot(along_u, self.homogeneous, (0, 0)).swapaxes(0, 1)
            else:
                strips = np.einsum("in,ijnd->jnd", along_u, self.homogeneous[rows[:, None], columns])
            result[block] = np.einsum("kn,knd->nd", along_v, strips)
        return result

    def _limit_direction(self, u: Floats, v: Floats) -> Floats:
        # The slopes differ, so that the direction is not along a diagonal on which a symmetric net may be singular.
        return np.stack([self.spaces[0].limit_direction(u), 0.75 * self.spaces[1].limit_direction(v)], axis=1)

    def find_pole(self) -> tuple[float, float] | None:
        if zeros.one_signed(self.weights):
            return None
        denominators = self._cells[..., -1]
        for cell in np.argwhere(~zeros.one_signed(denominators, axis=(2, 3))):
            if (place := zeros.find_zero(denominators[tuple(cell)])) is not None:
                u, v = (np.interp(x, [0, 1], s.breaks[k : k + 2]) for s, k, x in zip(self.spaces, cell, place))
                return float(u), float(v)
        return None

    def iso_curve(self, value: float, direction: str = "u") -> Curve:
        """Return the isoparametric curve on which one parameter is constant. It runs along the other.

        Args:
            value: The constant.
            direction: The parameter that is constant, "u" or "v".

        Raises:
            GeometryError: If the value is outside the domain.
        """
        axis = axis_of(direction)
        space, coefficients = self.spline(axis)
        points = space.evaluate(coefficients, np.array([self._parameter(axis, value)]))[0]
        return self._curve_class.from_spaces((self.spaces[1 - axis],), *homogeneous.unlift(points))

    def boundary(self, side: int) -> Curve:
        axis, end = divmod(side, 2)
        if self.spaces[axis].is_bezier:
            row = (values.take(-end, axis) for values in (self.points, self.weights))
            return self._curve_class.from_spaces((self.spaces[1 - axis],), *row)
        return self.iso_curve(self.domain[axis][end], "uv"[axis])

    def side_parameters(self, side: int, t: Floats) -> Floats:
        axis, end = divmod(side, 2)
        return np.roll(np.stack([np.full(len(t), self.domain[axis][end]), t], axis=1), axis, axis=1)

    def axis_along(self, side: int) -> int:
        return 1 - side // 2

    def runs_anticlockwise(self, side: int) -> bool:
        return side in (1, 2)

    def split(self, value: float, direction: str = "u") -> tuple[Self, Self]:
        """Return the two surfaces before and after a parameter value. Each keeps its part of the domain.

        Args:
            value: Where to cut, strictly inside the domain.
            direction: The parameter that has this value, "u" or "v".

        Raises:
            GeometryError: If the value is not inside the domain.
        """
        return self._split(axis_of(direction), value)

    def trim(self, start: float, end: float, direction: str = "u") -> Self:
        """Return the part of the surface between two values of one parameter, with clamped knots.

        Args:
            start: The start of that parameter's new interval.
            end: Its end.
            direction: The parameter, "u" or "v".

        Raises:
            GeometryError: If either is outside the domain, or `start` is not below `end`.
        """
        return self._trim(axis_of(direction), start, end)

    def elevate(self, times: int = 1, direction: str | None = None) -> Self:
        """Return the same surface in a higher degree (Piegl and Tiller, section 5.5).

        Args:
            times: By how much the degree rises, from 0 to 2,000.
            direction: "u" or "v"; by default both.
        """
        if direction is None:
            return self.elevate_along(0, times).elevate_along(1, times)
        return self.elevate_along(axis_of(direction), times)

    def reverse(self, direction: str = "u") -> Self:
        """Return the same surface with one parameter running the other way, which flips the normal.

        Args:
            direction: That parameter, "u" or "v".
        """
        return self.reverse_along(axis_of(direction))

    def swap(self) -> Self:
        """The same surface with u and v exchanged, which flips the normal."""
        other = self.from_spaces(self.spaces[::-1], self.points.swapaxes(0, 1), self.weights.T)
        other._set(_factors=self._factors[::-1])
        return other

    def with_domain(self, domain: Any) -> Self:
        """Return the same surface with its knots mapped linearly to other intervals.

        Args:
            domain: The new ((u start, u end), (v start, v end)).

        Raises:
            GeometryError: If a start is not below its end, or distinct knots would merge.
        """
        return self._with_domains(*pair(domain, "domain"))

    def insert_knot(self, value: float, times: int = 1, direction: str = "u") -> "NurbsSurface":
        """Return the same surface with a further row of points for each new knot (Piegl and Tiller, section 5.2).

        Args:
            value: The knot, in the domain.
            times: How often to insert it.
            direction: The knot vector, "u" or "v".

        Raises:
            GeometryError: If its multiplicity would exceed the degree.
        """
        return self.to_nurbs()._insert_knot(axis_of(direction), value, times)

    def remove_knot(self, value: float, tolerance: float | None = None, direction: str = "u") -> Self:
        """Return the surface with one copy of an inner knot removed (Piegl and Tiller, section 5.4).

        Args:
            value: The knot.
            tolerance: The distance by which the surface may move; by default, only by rounding.
            direction: The knot vector, "u" or "v".

        Raises:
            GeometryError: If the value is no inner knot, or the surface would move farther or gain a pole.
        """
        return self._remove_knot(axis_of(direction), value, tolerance)

    def to_nurbs(self) -> "NurbsSurface":
        """Return the same surface as a `NurbsSurface`. Degree 0 becomes degree 1."""
        source = self
        for axis in np.flatnonzero(np.equal(self.degrees, 0)).tolist():
            source = source.elevate_along(axis, 1)
        return NurbsSurface.from_spaces(source.spaces, source.points, source.weights)

    def bezier_piece(self, i: int, j: int) -> "BezierPatch":
        """Return span `i` along u and span `j` along v, from 0, as a Bézier patch over their intervals."""
        us, vs = (space.breaks for space in self.spaces)
        return BezierPatch(*homogeneous.unlift(self._cells[i, j]), (us[i : i + 2], vs[j : j + 2]))

    def bezier_pieces(self) -> list["BezierPatch"]:
        """Return one Bézier patch for each pair of knot spans, over their intervals; v runs fastest."""
        return [self.bezier_piece(i, j) for i, j in np.ndindex(self._cells.shape[:2])]


class BezierPatch(TensorSurface):
    """A rational tensor-product Bézier patch (Piegl and Tiller, section 1.5).

    Args:
        points: The Cartesian control points (m+1, n+1, d), for degree m along u and n along v.
        weights: One for each point; by default all 1. A point of weight zero is a direction.
        domain: The parameter intervals ((u start, u end), (v start, v end)).

    Raises:
        GeometryError: If the counts differ, a number is not finite, all weights are zero, or the domain is empty.
    """

    label = "Bézier patch"
    _curve_class = BezierCurve

    def __init__(
        self, points: ArrayLike, weights: ArrayLike | None = None, domain: Any = ((0.0, 1.0), (0.0, 1.0))
    ) -> None:
        self._set_points(points, weights, 2, _LAYOUT)
        ends = pair(domain, "domain")
        self._set(spaces=tuple(Space.bezier(n - 1, interval(each)) for n, each in zip(self.weights.shape, ends)))

    @classmethod
    def from_factors(cls, points: ArrayLike, factors: Any, domain: Any = ((0.0, 1.0), (0.0, 1.0))) -> Self:
        """Return the patch whose denominator is a product of factors in u and factors in v (Šír and Jüttler).

        Args:
            points: The Cartesian control points (m+1, n+1, d).
            factors: Two lists, along u and along v, of (a, b) for a(1-t) + bt or (a, b, c) for a(1-t)² + 2bt(1-t) +
                ct².
            domain: The parameter intervals ((u start, u end), (v start, v end)).

        Raises:
            GeometryError: If the products' degrees are not m and n.
        """
        return cls(points, None, domain).with_factors(factors)

    def elevate_by(self, factor: ArrayLike, direction: str = "u") -> Self:
        """Return the same patch with its numerator and denominator multiplied by a factor (Šír and Jüttler, eq. 11).

        Args:
            factor: (a, b) for a(1-t) + bt, or (a, b, c) for a(1-t)² + 2bt(1-t) + ct².
            direction: The parameter that t stands for, "u" or "v".
        """
        return self._elevate_by(axis_of(direction), factor)


class NurbsSurface(TensorSurface):
    """A non-uniform rational B-spline surface (Piegl and Tiller, section 4.4).

    Args:
        points: The Cartesian control points (count along u, count along v, d).
        weights: One for each point; by default all 1. A point of weight zero is a direction.
        degrees: (along u, along v), each at least 1 and below its count.
        knots: (along u, along v), each of count + degree + 1 values that do not decrease. None, for either or both,
            means clamped and uniform on [0, 1].

    Raises:
        GeometryError: If the counts do not agree, a number is not finite, all weights are zero, or the knots are
            invalid.
    """

    label = "NURBS surface"
    _curve_class = NurbsCurve

    def __init__(
        self, points: ArrayLike, weights: ArrayLike | None = None, degrees: Any = (3, 3), knots: Any = None
    ) -> None:
        self._set_points(points, weights, 2, _LAYOUT)
        vectors = (None, None) if knots is None else pair(knots, "knots")
        spaces = [
            Space.checked(degree, count, vector, f"surface (along {name})")
            for degree, count, vector, name in zip(pair(degrees, "degrees"), self.weights.shape, vectors, "uv")
        ]
        self._set(spaces=tuple(spaces))
