"""Rational triangular Bézier patches."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..algorithms.factors import checked
from ..arrays import Floats, Interval, Ints, finite, number, whole
from ..errors import GeometryError
from ..kernels import homogeneous, jets, simplex
from .curve import BezierCurve, Curve
from .patch import BezierPatch
from .surface import Surface

#: The (u, v) at which each side starts.
CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
_HIGHEST_ELEVATION = 500


class TrianglePatch(Surface):
    """A rational Bézier triangle over u, v ≥ 0, u + v ≤ 1 (the s and t of Woźny and Chudy).

    Args:
        points: The (n+1)(n+2)/2 Cartesian control points V[i,j] for degree n, row by row: V[0,0] … V[0,n], V[1,0] …
            V[1,n-1], …, V[n,0]. The corners V[0,0], V[n,0] and V[0,n] are at (0, 0), (1, 0) and (0, 1).
        weights: One for each point; by default all 1. A point of weight zero is a direction.

    Raises:
        GeometryError: If the count suits no degree, a number is not finite, or all weights are zero.
    """

    label = "triangular patch"
    is_triangle = True
    side_count = 3

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        self._set_points(points, weights, 1, "(count, dimension)")
        if simplex.count(self.degree) != len(self.points):
            raise GeometryError(
                f"A triangular patch needs (n+1)(n+2)/2 points: {simplex.count(self.degree)} for degree {self.degree}, "
                f"{simplex.count(self.degree + 1)} for degree {self.degree + 1}. Found {len(self.points)}."
            )

    @classmethod
    def from_factors(cls, points: ArrayLike, factors: Any) -> Self:
        """Return the triangle whose denominator is a product of linear factors.

        Args:
            points: The control points for degree n, listed as for the constructor.
            factors: n triples (a, b, c), each for a(1-u-v) + bu + cv.

        Raises:
            GeometryError: If the number of factors is not n.
        """
        return cls(points).with_factors(factors)

    @property
    def degree(self) -> int:
        """The total degree in u and v."""
        return simplex.degree_of(len(self.points))

    @property
    def degrees(self) -> tuple[int, ...]:
        return (self.degree,)

    @property
    def domain(self) -> tuple[Interval, Interval]:
        """The ranges of u and of v; their sum is at most 1 too."""
        return (0.0, 1.0), (0.0, 1.0)

    def with_points(self, points: ArrayLike, weights: ArrayLike | None = None) -> Self:
        return self._keep_factors(type(self)(points, self.weights if weights is None else weights), weights)

    def _parameters(self, *parameters: ArrayLike) -> tuple[Floats, ...]:
        u, v = super()._parameters(*parameters)
        if (total := np.max(u + v, initial=0)) > 1 + tolerances.SAME_PARAMETER:
            raise GeometryError(f"The parameters are outside the triangle: u + v = {total:.15g}, which is above 1.")
        return u, v

    def _evaluate(self, u: Floats, v: Floats, out: Floats) -> None:
        simplex.evaluate_rational(self.homogeneous, u, v, out)

    def _basis(self, parameters: Sequence[Floats]) -> jets.Basis:
        return jets.triangle_basis(self.degree, *parameters)

    def _limit_direction(self, u: Floats, v: Floats) -> Floats:
        # Towards a point off the centre, which no regular sample hits.
        return np.stack([0.3183 - u, 0.3466 - v], axis=1)

    def find_pole(self) -> tuple[float, float] | None:
        place = self.to_tensor().find_pole()
        return None if place is None else (place[0], (1 - place[0]) * place[1])

    def boundary(self, side: int) -> Curve:
        positions = simplex.sides(self.degree)[side]
        return BezierCurve(self.points[positions], self.weights[positions])

    def side_parameters(self, side: int, t: Floats) -> Floats:
        parameters: Floats = np.outer(1 - t, CORNERS[side]) + np.outer(t, CORNERS[(side + 1) % 3])
        return parameters

    def axis_along(self, side: int) -> int:
        return side

    def runs_anticlockwise(self, side: int) -> bool:
        return True

    def side_rows(self, side: int, depth: int = 1) -> Ints:
        return self._rotated_order(side)[simplex.exponents(self.degree)[0] < depth]

    def rotated(self, side: int) -> Self:
        """Return the same triangle, with the same normal, reparametrised so that `boundary(side)` is at u = 0."""
        order = self._rotated_order(side)
        return self.with_points(self.points[order], self.weights[order])

    def _rotated_order(self, side: int) -> Ints:
        i, j = simplex.exponents(self.degree)
        powers = np.roll(np.stack([self.degree - i - j, i, j]), side - 2, axis=0)
        return simplex.position(self.degree, powers[1], powers[2])

    def elevate_along(self, axis: int, times: int) -> Self:
        return self.elevate(times)

    def reverse_along(self, axis: int) -> Self:
        return self.swap()

    def elevate(self, times: int = 1) -> Self:
        """Return the same surface in a higher degree.

        Args:
            times: By how much the degree rises, from 0 to 500.
        """
        if (times := whole(times, "number of elevations")) > _HIGHEST_ELEVATION:
            raise GeometryError(f"The degree can rise by at most {_HIGHEST_ELEVATION} at once, not by {times}.")
        points = self.homogeneous
        for _ in range(times):
            points = simplex.times_linear(points, (1, 1, 1))
        return self.with_homogeneous(points)

    def elevate_by(self, factor: ArrayLike) -> Self:
        """Return the same surface with its numerator and denominator multiplied by a linear factor.

        Args:
            factor: (a, b, c) for a(1-u-v) + bu + cv.
        """
        (added,) = checked([factor], triangle=True)
        return self._with_factor_added(self.with_homogeneous(simplex.times_linear(self.homogeneous, added)), added, 0)

    def trim(self, corners: ArrayLike) -> Self:
        """Return the part of the surface over a smaller triangle of the domain.

        Args:
            corners: The three (u, v) that become (0, 0), (1, 0) and (0, 1).

        Raises:
            GeometryError: If a corner is outside the domain.
        """
        corners = finite(corners, "corners")
        if corners.shape != (3, 2):
            raise GeometryError(f"A part of a triangle needs three (u, v) corners, found shape {corners.shape}.")
        self._parameters(*corners.T)
        return self.with_homogeneous(simplex.restrict(self.homogeneous, corners))

    def split(self, u: float, v: float) -> list[Self]:
        """Return the three triangles that meet at an inner point, or the two that meet at a point on a side.

        Args:
            u: The point's first parameter.
            v: Its second.

        Raises:
            GeometryError: If the point is a corner, or outside the domain.
        """
        place = np.array([number(u, "parameter u"), number(v, "parameter v")])
        self._parameters(*place)
        barycentric = [1 - place.sum(), *place]
        parts = [
            np.where(np.arange(3)[:, None] == k, place, CORNERS)
            for k in range(3)
            if barycentric[k] > tolerances.SAME_PARAMETER
        ]
        if len(parts) < 2:
            raise GeometryError(f"Cannot split at ({u:g}, {v:g}), a corner of the triangle.")
        return [self.trim(corners) for corners in parts]

    def split_in_four(self) -> list[Self]:
        """Return the three corner triangles and the middle one between the sides' midpoints."""
        return [self.trim(corners) for corners in [*((CORNERS + c) / 2 for c in CORNERS), (1 - CORNERS) / 2]]

    def swap(self) -> Self:
        """Return the same surface with u and v exchanged, which flips the normal."""
        i, j = simplex.exponents(self.degree)
        order = simplex.position(self.degree, j, i)
        other = type(self)(self.points[order], self.weights[order])
        other._set(_factors=tuple(tuple((a, c, b) for a, b, c in factors) for factors in self._factors))
        return other

    def to_tensor(self) -> BezierPatch:
        """Return the same surface as a patch with the side u = 1 collapsed: patch(u, v) = triangle(u, (1-u)v)."""
        return BezierPatch(*homogeneous.unlift(simplex.to_tensor(self.homogeneous)))
