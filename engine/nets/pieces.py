"""A piece of a net: all of a shape but its control points and weights."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..algorithms.factors import Factors
from ..arrays import Floats, Ints, frozen, grid_legs
from ..kernels import simplex
from ..kernels.space import Space
from ..shapes import BezierCurve, BezierPatch, NurbsCurve, NurbsSurface, Shape, TrianglePatch
from ..shapes.tensor import TensorShape

KINDS: dict[str, type[Shape]] = {
    "bezier_curve": BezierCurve,
    "nurbs_curve": NurbsCurve,
    "bezier_patch": BezierPatch,
    "nurbs_surface": NurbsSurface,
    "triangle": TrianglePatch,
}


@cache
def _kind_of(shape_class: type) -> str:
    return next(name for name, kind in KINDS.items() if issubclass(shape_class, kind))


@dataclass(frozen=True, eq=False)
class Piece:
    """All of a shape but its points and weights, which `indices` picks from a net."""

    kind: str
    indices: Ints
    #: One for each axis of `indices`; none for a triangle.
    spaces: tuple[Space, ...] = ()
    factors: tuple[Factors, ...] = ()
    #: The number that the piece keeps through edits.
    id: int = 0

    @classmethod
    def of(cls, shape: Shape, indices: Ints, number: int) -> "Piece":
        indices = frozen(indices.reshape(shape.weights.shape))
        return cls(_kind_of(type(shape)), indices, shape.spaces, shape._factors, number)

    @property
    def label(self) -> str:
        return KINDS[self.kind].label

    @property
    def is_curve(self) -> bool:
        return len(self.spaces) == 1

    @property
    def degrees(self) -> tuple[int, ...]:
        return tuple(space.degree for space in self.spaces) or (simplex.degree_of(len(self.indices)),)

    @cached_property
    def layout(self) -> tuple[Any, ...]:
        """Equal for pieces that differ in their factors at most."""
        knots = [space.knots.tobytes() for space in self.spaces]
        return self.indices.shape, self.indices.astype(np.int64).tobytes(), *knots

    @property
    def span_count(self) -> int:
        """How many Bézier curves or patches it consists of."""
        return math.prod(1 if space.is_bezier else len(space.spans) for space in self.spaces)

    def shape(self, points: Floats, weights: Floats) -> Shape:
        kind, points, weights = KINDS[self.kind], points[self.indices], weights[self.indices]
        if issubclass(kind, TensorShape):
            shape: Shape = kind.from_spaces(self.spaces, points, weights)
        else:
            shape = TrianglePatch(points, weights)
        shape._set(_factors=self.factors)
        return shape

    def side_points(self, side: int) -> Ints:
        """The control points (rows, count) that act on a side or an end: one row, unless the knots are unclamped."""
        if not self.spaces:
            return self.indices[None, simplex.sides(self.degrees[0])[side]]
        axis, end = divmod(side, 2)
        space, rows = self.spaces[axis], self.indices.swapaxes(0, axis).reshape(self.indices.shape[axis], -1)
        if space.is_bezier or space.is_clamped:
            return rows[-1:] if end else rows[:1]
        return rows[np.flatnonzero(space.matrix(np.array([space.domain[end]]))[0])]

    def legs(self) -> Ints:
        """The legs (k, 2) of the control polygon or net."""
        return grid_legs(self.indices) if self.spaces else simplex.legs(self.indices)
