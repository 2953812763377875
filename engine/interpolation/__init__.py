"""Curves and surfaces through, or near, given points."""

from . import marks as marks
from . import tubes as tubes
from .approximation import approximate
from .curves import interpolate
from .division import QuotientFraction
from .fit import Fit, SurfaceFit
from .fraction import ContinuedFraction
from .marks import find_corners
from .ordering import nearest_order
from .recognition import recognize
from .scattered.approximation import approximate_surface
from .simplification import simplify
from .surfaces import interpolate_grid, interpolate_triangle

__all__ = [
    "ContinuedFraction",
    "Fit",
    "QuotientFraction",
    "SurfaceFit",
    "approximate",
    "approximate_surface",
    "find_corners",
    "interpolate",
    "interpolate_grid",
    "interpolate_triangle",
    "nearest_order",
    "recognize",
    "simplify",
]
