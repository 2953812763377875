"""Extra points on a coarse mesh's long edges, which hold a surface that would otherwise leave the faces there."""

import numpy as np

from ...arrays import Floats, lengths, unit
from ...kernels import bernstein
from ...kernels.polygons import Polygons
from ...queries.projection import correct_surface_parameters
from ...shapes import NurbsSurface

#: Of the extent: along a shorter edge, its two vertices hold the surface.
_LONG = 0.05
#: A surface may leave an edge by this many times what its vertices' normals suggest, plus this part of its length.
_BULGE, _SLACK = 3, 0.01
_FRACTIONS = np.array([0.25, 0.5, 0.75])


def on_long_edges(
    points: Floats, mesh: Polygons, places: Floats, surface: NurbsSurface, error: float
) -> tuple[Floats, Floats]:
    """Return the guide points (k, 3) and their first parameters (k, 2); none if the surface stays near the edges.

    Args:
        points: The mesh's vertices, of extent one.
        mesh: Its faces.
        places: The vertices' first parameters.
        surface: A fit to the vertices alone.
        error: Its distance from them, or the tolerance if that is larger.
    """
    edges = mesh.edges[lengths(points[mesh.edges[:, 0]] - points[mesh.edges[:, 1]]) > _LONG]
    if not len(edges):
        return points[:0], places[:0]
    normals = unit(mesh.vertex_normals(points)[edges])
    # Each edge becomes the cubic that leaves its ends in their tangent planes.
    ends = points[edges]
    chords = ends[:, ::-1] - ends
    heights = np.einsum("ned,ned->ne", chords, normals)
    inner = ends + (chords - heights[..., None] * normals) / 3
    guides = bernstein.basis(3, _FRACTIONS).T @ np.concatenate([ends[:, :1], inner, ends[:, 1:]], axis=1)
    uv = bernstein.basis(1, _FRACTIONS).T @ places[edges]
    distances = correct_surface_parameters(surface, uv[:, 1], guides[:, 1], 3)[1]
    left = distances > 2 * error + _BULGE * np.abs(heights).max(axis=1) / 4 + _SLACK * lengths(chords[:, 0])
    # Once some edges are held, the surface could leave their straight neighbours instead.
    held = left | (left.any() & (np.abs(heights).max(axis=1) <= error))
    return guides[held].reshape(-1, 3), uv[held].reshape(-1, 2)
