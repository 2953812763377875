"""Convert between shapes and Blender's own splines, whose knots are implied by a few settings."""

from .knots import KnotMode
from .native_spline import NativeSpline
from .to_native import NativeSplines, native_splines

__all__ = ["KnotMode", "NativeSpline", "NativeSplines", "native_splines"]
