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
    """What `BezierPatch` and `NurbsSurface` share. The first index of the points runs along u."""

    side_count = 4
    _curve_class: type[Curve]

    @classmethod
    def from_spaces(cls, spaces: tuple[Space, ...], points: ArrayLike, weights: ArrayLike | None) -> Self:
        surface = cls.__new__(cls)
        surface._set_points(points, weights, 2, _LAYOUT)
        surface._set(spaces=spaces)
        return surface

    @property
    def knots(self) -> tuple[Floats, Floats]:
        return self.spaces[0].knots, self.spaces[1].knots

    @property
    def domain(self) -> tuple[Interval, Interval]:
        return self.spaces[0].domain, self.spaces[1].domain

    @cached_property
    def _cells(self) -> Floats:
        """Bernstein coefficients [span along u, span along v, i, j, :]."""
        along_v = refinement.bezier_spans(self.spline(1))
        both = refinement.bezier_spans(Spline(self.spaces[0], np.moveaxis(along_v, 2, 0)))
        return both.swapaxes(1, 2)

    def grid(self, us: ArrayLike, vs: ArrayLike) -> Floats:
        """The points (len(us), len(vs), d) at every pair of parameters, as two matrix products."""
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

    def _heading(self, u: Floats, v: Floats) -> Floats:
        # Unequal slopes, so that the line does not follow a symmetry of the net.
        return np.stack([self.spaces[0].heading(u), 0.75 * self.spaces[1].heading(v)], axis=1)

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
        """The curve on which the parameter `direction` has this value; it runs along the other one."""
        axis = axis_of(direction)
        space, coefficients = self.spline(axis)
        points = space.evaluate(coefficients, np.array([self._parameter(axis, value)]))[0]
        return self._curve_class.from_spaces((self.spaces[1 - axis],), *homogeneous.unlift(points))

    def boundary(self, side: int) -> Curve:
        axis, end = divmod(side, 2)
        return self.iso_curve(self.domain[axis][end], "uv"[axis])

    def side_parameters(self, side: int, t: Floats) -> Floats:
        axis, end = divmod(side, 2)
        return np.roll(np.stack([np.full(len(t), self.domain[axis][end]), t], axis=1), axis, axis=1)

    def axis_along(self, side: int) -> int:
        return 1 - side // 2

    def runs_anticlockwise(self, side: int) -> bool:
        return side in (1, 2)

    def split(self, value: float, direction: str = "u") -> tuple[Self, Self]:
        """The parts before and after a parameter. Each keeps its share of the domain."""
        return self._split(axis_of(direction), value)

    def trim(self, start: float, end: float, direction: str = "u") -> Self:
        """The part between two values of one parameter, with clamped ends."""
        return self._trim(axis_of(direction), start, end)

    def elevate(self, times: int = 1, direction: str | None = None) -> Self:
        """The same surface in a higher degree, along one direction or both."""
        if direction is None:
            return self.elevate_along(0, times).elevate_along(1, times)
        return self.elevate_along(axis_of(direction), times)

    def reverse(self, direction: str = "u") -> Self:
        """The same surface with one parameter running the other way, which flips the normal."""
        return self.reverse_along(axis_of(direction))

    def swap(self) -> Self:
        """The same surface with u and v exchanged, which flips the normal."""
        other = self.from_spaces(self.spaces[::-1], self.points.swapaxes(0, 1), self.weights.T)
        other._set(_factors=self._factors[::-1])
        return other

    def with_domain(self, domain: Any) -> Self:
        """The same surface over other intervals, ((u start, u end), (v start, v end))."""
        return self._with_domains(*pair(domain, "domain"))

    def insert_knot(self, value: float, times: int = 1, direction: str = "u") -> "NurbsSurface":
        """The same surface with one more row of control points for each insertion."""
        return self.to_nurbs()._insert_knot(axis_of(direction), value, times)

    def remove_knot(self, value: float, tolerance: float | None = None, direction: str = "u") -> Self:
        """The surface without one copy of an inner knot. Refused if it moves by more than `tolerance`, or at all."""
        return self._remove_knot(axis_of(direction), value, tolerance)

    def to_nurbs(self) -> "NurbsSurface":
        source = self
        for axis in np.flatnonzero(np.equal(self.degrees, 0)).tolist():
            source = source.elevate_along(axis, 1)
        return NurbsSurface.from_spaces(source.spaces, source.points, source.weights)

    def bezier_piece(self, i: int, j: int) -> "BezierPatch":
        us, vs = (space.breaks for space in self.spaces)
        return BezierPatch(*homogeneous.unlift(self._cells[i, j]), (us[i : i + 2], vs[j : j + 2]))

    def bezier_pieces(self) -> list["BezierPatch"]:
        """One Bézier patch for each pair of spans, over their intervals; v runs fastest."""
        return [self.bezier_piece(i, j) for i, j in np.ndindex(self._cells.shape[:2])]


class BezierPatch(TensorSurface):
    """A rational Bézier patch: points (m+1, n+1, d), over any two intervals."""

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
        """The patch whose denominator is the product of the factors (along u, along v)."""
        return cls(points, None, domain).with_factors(factors)

    def elevate_by(self, factor: ArrayLike, direction: str = "u") -> Self:
        """The same patch with one more factor in its numerator and denominator."""
        return self._elevate_by(axis_of(direction), factor)


class NurbsSurface(TensorSurface):
    """A rational B-spline surface. `knots` is (along u, along v); either may be None, for clamped and uniform."""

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
