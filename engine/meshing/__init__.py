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
    """Return one welded mesh for surfaces, or polylines for curves.

    Args:
        shapes: Curves or surfaces, not both. They are sewn within the default distance, unless they are a `Model`.
        resolution: The number of segments for each span and direction.
        tolerance: If given, as few segments are used as keep the result within this distance of the shapes.

    Returns:
        A `SurfaceMesh` or `Polylines`. Its `warnings` name the pieces that have a pole or are too small.

    Raises:
        GeometryError: If the result would have more than 10 million vertices.
    """
    density, net = Density.checked(resolution, tolerance), Net.from_shapes(shapes)
    mesher = CurveMesher(net, density) if net.holds_curves else SurfaceMesher(net, density)
    return mesher.update(net.points, net.weights)
