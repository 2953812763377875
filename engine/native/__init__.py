"""Splines as Blender holds them: to shapes and back. Blender names no knots, only a few switches that imply them."""

from .knots import KnotMode
from .native_spline import NativeSpline
from .to_native import Held, hold

__all__ = ["Held", "KnotMode", "NativeSpline", "hold"]
