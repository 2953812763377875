"""The mathematics and file formats of Rational Bézier. It needs NumPy and nothing else."""

import importlib
from typing import TYPE_CHECKING, Any

from .errors import FormatError, GeometryError, PoleError
from .shapes import BezierCurve, BezierPatch, Curve, NurbsCurve, NurbsSurface, Shape, Surface, TrianglePatch

__all__ = [
    "BezierCurve",
    "BezierPatch",
    "Curve",
    "FormatError",
    "GeometryError",
    "NurbsCurve",
    "NurbsSurface",
    "PoleError",
    "Polylines",
    "Shape",
    "Surface",
    "SurfaceMesh",
    "TrianglePatch",
    "formats",
    "interpolate",
    "interpolation",
    "modelling",
    "steps",
    "tessellate",
]

if TYPE_CHECKING:
    from . import formats, interpolation, modelling, steps
    from . import meshing as meshing
    from . import native as native
    from .interpolation import interpolate
    from .meshing import Polylines, SurfaceMesh, tessellate
else:
    _HOMES = {"interpolate": "interpolation", "Polylines": "meshing", "SurfaceMesh": "meshing", "tessellate": "meshing"}

    def __getattr__(name: str) -> Any:
        """The larger packages are imported on first use, which keeps enabling the add-on quick."""
        if name not in (*__all__, "meshing", "native"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        package = importlib.import_module(f".{_HOMES.get(name, name)}", __name__)
        return getattr(package, name) if name in _HOMES else package

    def __dir__() -> list[str]:
        return __all__
