"""Rational Bézier and NURBS curves and surfaces, and triangular patches. All are immutable and in float64."""

from .base import Shape
from .curve import BezierCurve, Curve, NurbsCurve
from .patch import BezierPatch, NurbsSurface, TensorSurface
from .surface import Curvature, Surface
from .triangle import TrianglePatch

__all__ = [
    "BezierCurve",
    "BezierPatch",
    "Curvature",
    "Curve",
    "NurbsCurve",
    "NurbsSurface",
    "Shape",
    "Surface",
    "TensorSurface",
    "TrianglePatch",
]
