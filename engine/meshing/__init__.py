"""From shapes to vertices: one welded mesh for surfaces, polylines for curves."""

from collections.abc import Iterable

from ..nets import Net
from ..shapes import Shape
from .curves import CurveMesher, Polylines
from .deforming import DeformingCurves, DeformingSurface, extreme_poses
from .density import Density
from .surfaces import SurfaceMesh, SurfaceMesher
from .tables import BasisTable

__all__ = [
    "BasisTable",
    "CurveMesher",
    "DeformingCurves",
    "DeformingSurface",
    "Density",
    "Polylines",
    "SurfaceMesh",
    "SurfaceMesher",
    "extreme_poses",
    "tessellate",
]


def tessellate(
    shapes: Shape | Iterable[Shape], resolution: int = 16, tolerance: float | None = None
) -> SurfaceMesh | Polylines:
    """Cut every span into `resolution` segments, or into as few as keep the result within `tolerance` of the shape."""
    density, net = Density.checked(resolution, tolerance), Net.from_shapes(shapes)
    mesher = CurveMesher(net.pieces, density) if net.holds_curves else SurfaceMesher(net.pieces, density)
    return mesher.update(net.points, net.weights)
