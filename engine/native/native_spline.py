"""One spline of a Blender curve or surface as plain arrays, and its conversion to a shape."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, finite
from ..errors import GeometryError
from ..shapes import BezierCurve, BezierPatch, NurbsCurve, NurbsSurface
from ..shapes.tensor import TensorShape
from .knots import KnotMode

_CLASSES: dict[tuple[int, bool], type[TensorShape]] = {
    (1, True): BezierCurve,
    (1, False): NurbsCurve,
    (2, True): BezierPatch,
    (2, False): NurbsSurface,
}


@dataclass(frozen=True, eq=False)
class NativeSpline:
    """One spline of a Blender curve or surface.

    Attributes:
        kind: Blender's name for its type: "POLY", "CATMULL_ROM", "BEZIER" or "NURBS".
        points: For POLY and CATMULL_ROM, (n, 3). For BEZIER, (n, 3, 3): left handle, point, right handle. For NURBS,
            (n, 4) or (along u, along v, 4): Cartesian, with the weight last.
        modes: The knot settings for each direction. The types other than NURBS use only `cyclic`.
    """

    kind: str
    points: Floats
    modes: tuple[KnotMode, ...]

    @property
    def invalid_reason(self) -> str:
        """Why Blender cannot evaluate a NURBS, or "". It then draws a curve's control polygon, and no surface."""
        reasons = [mode.invalid_reason(count) for mode, count in zip(self.modes, self.points.shape)]
        return next(filter(None, reasons), "") if self.kind == "NURBS" else ""

    def shape(self) -> TensorShape:
        """Return exactly the curve or surface that Blender draws, over [0, 1].

        Raises:
            GeometryError: If Blender draws nothing for it, or its numbers are invalid.
        """
        points, cyclic = finite(self.points, "points"), self.modes[0].cyclic
        if len(points) < 2:
            raise GeometryError("It has fewer than two points. Extrude it, or delete it.")
        if self.invalid_reason and len(self.modes) == 2:
            raise GeometryError(
                f"Blender draws no surface for it: {self.invalid_reason}. Lower the order, or add rows."
            )
        if self.kind == "POLY" or self.invalid_reason:
            return _polynomial(_closed(points[:, :3], cyclic), 1)
        if self.kind == "NURBS":
            return _nurbs(points, self.modes)
        triples = _closed(points if self.kind == "BEZIER" else _catmull_rom(points, cyclic), cyclic)
        return _polynomial(triples.reshape(-1, 3)[1:-1], 3)


def _closed(points: Floats, cyclic: bool) -> Floats:
    return np.concatenate([points, points[:1]]) if cyclic else points


def _catmull_rom(points: Floats, cyclic: bool) -> Floats:
    """The points between their Bézier handles. The tangent is half the chord between the neighbours."""
    padded = np.pad(points, [(1, 1), (0, 0)], "wrap" if cyclic else "edge")
    reach = (padded[2:] - padded[:-2]) / 6
    return np.stack([points - reach, points, points + reach], axis=1)


def _polynomial(points: Floats, degree: int) -> TensorShape:
    """Return the chain of polynomial Bézier curves of this degree whose joints are shared among these points."""
    return _nurbs(np.column_stack([points, np.ones(len(points))]), (KnotMode(degree + 1, True, True),))


def _nurbs(points: Floats, modes: tuple[KnotMode, ...]) -> TensorShape:
    """Return the shape for Blender's NURBS points (..., 4): a Bézier shape if it has a single span."""
    spaces, indices = zip(*(mode.space(count) for mode, count in zip(modes, points.shape)))
    points = points[np.ix_(*indices)]
    kind, weights = _CLASSES[len(spaces), all(space.is_bezier for space in spaces)], points[..., 3]
    # Blender ignores a point of weight zero, while here it is a direction: so it becomes the zero vector.
    return kind.from_spaces(spaces, points[..., :3] * (weights != 0)[..., None], weights)
