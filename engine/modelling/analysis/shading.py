"""Data for shading a surface's mesh: curvature and deviation as colours, and normals for zebra stripes."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ...arrays import Floats, Ints, blocks, lengths, unit
from ...errors import GeometryError
from ...meshing import SurfaceMesh
from ...queries.nearest import nearest_sites
from ...shapes import Shape, Surface

#: Linear RGB for the negative limit, zero and the positive limit, with a stop between each two.
_STOPS = np.array([(0.01, 0.05, 0.42), (0.10, 0.42, 0.80), (0.85, 0.85, 0.85), (0.92, 0.33, 0.08), (0.48, 0.01, 0.02)])
_NO_VALUE = (0.2, 0.2, 0.2, 1)
#: The nodes of a `value_map` in each direction.
MAP_SIZE = 97
#: A value holds up to this many times the mean spacing of the points. Random ones leave a thousandth of the map empty.
_REACH = 1.5


def corner_curvature(shapes: Sequence[Shape], mesh: SurfaceMesh, kind: str) -> Floats:
    """Return the "gaussian" or "mean" curvature at each face corner of the mesh, signed by the face's normal."""
    if kind not in ("gaussian", "mean"):
        raise GeometryError(f'The curvature must be "gaussian" or "mean", not {kind!r}.')
    pieces, parameters, flipped, of_corners = mesh._places()
    values, order = np.zeros(len(pieces)), np.argsort(pieces, kind="stable")
    surfaces = cast(Sequence[Surface], shapes)
    for shape, own in zip(surfaces, np.split(order, np.searchsorted(pieces[order], np.arange(1, len(shapes))))):
        for block in blocks(len(own), 8):
            values[own[block]] = getattr(shape.curvature(*parameters[own[block]].T), kind)
    return np.where(flipped & (kind == "mean"), -values, values)[of_corners]


def shaded_triangles(mesh: SurfaceMesh, matrix: Floats) -> tuple[Floats, Floats]:
    """Positions and exact normals, both (triangles · 3, 3), of a mesh with normals under a 4×4 matrix."""
    assert mesh.normals is not None
    starts = mesh.face_starts[:-1]
    quads = starts[np.diff(mesh.face_starts) == 4]
    corners = np.concatenate([np.add.outer(starts, [0, 1, 2]), np.add.outer(quads, [0, 2, 3])], axis=None)
    normals = mesh.normals[mesh.corners[corners]] if mesh.corner_normals is None else mesh.corner_normals[corners]
    linear = matrix[:3, :3]
    cofactors = np.cross(np.roll(linear, -1, axis=0), np.roll(linear, -2, axis=0))
    return mesh.vertices[mesh.corners[corners]] @ linear.T + matrix[:3, 3], unit(normals @ cofactors.T)


def colour_limit(values: Floats, least: float) -> float:
    """Return the magnitude that gets the full colour: the values' 90th percentile, and at least `least`."""
    sizes = np.abs(values[np.isfinite(values)])
    return max(float(np.percentile(sizes, 90)) if sizes.size else 0.0, least)


def signed_colours(values: Floats, limit: float) -> Floats:
    """Linear RGBA (n, 4): blue at -limit, through white at zero, to red at +limit."""
    stops = np.linspace(-limit, limit, len(_STOPS))
    channels = [np.interp(np.nan_to_num(values), stops, channel) for channel in _STOPS.T]
    return np.stack([*channels, np.ones(len(values))], axis=1)


def value_map(uv: Floats, values: Floats) -> Floats:
    """Return scattered values at parameters (n, 2) from 0 to 1 as a square grid, with NaN where none is near.

    A node takes the value of the largest magnitude round it, so that no peak is lost.
    """
    order = np.argsort(-np.abs(values))
    taken, first = np.unique(_map_nodes(uv[order]), return_index=True)
    nodes = np.indices((MAP_SIZE, MAP_SIZE), float).reshape(2, -1).T
    nearest = nearest_sites(nodes[taken], nodes)
    is_near = lengths(nodes - nodes[taken[nearest]]) <= _REACH * MAP_SIZE / np.sqrt(len(taken))
    return np.where(is_near, values[order[first[nearest]]], np.nan).reshape(MAP_SIZE, MAP_SIZE)


def mapped_colours(values: Floats, limit: float, mesh: SurfaceMesh) -> Floats:
    """As `signed_colours` for the face corners of a surface's mesh, from its `value_map`. Grey stands for NaN."""
    _, parameters, _, of_corners = mesh._places()
    own = values.take(_map_nodes(parameters))
    return np.where(np.isnan(own)[:, None], _NO_VALUE, signed_colours(own, limit))[of_corners]


def _map_nodes(uv: Floats) -> Ints:
    return np.asarray(np.rint(uv.clip(0, 1) * (MAP_SIZE - 1)).astype(int) @ [MAP_SIZE, 1])
