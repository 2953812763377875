"""Bicubic patches for a Catmull-Clark surface."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import tolerances
from ...arrays import Floats, Ints, finite, flag, unit, whole
from ...errors import GeometryError
from ...kernels.polygons import Polygons, checked_indices, checked_points, means, sums
from ...kernels.space import Space
from ...shapes import BezierPatch, Shape
from . import patches
from .patches import MeshPatches
from .subdivision import ControlMesh

#: Blender gives a crease c the sharpness 10c², and OpenSubdiv takes 10 for infinite.
_FULL_SHARPNESS = 10
_MOST_PATCHES = 1_000_000
#: For each corner of a quad, the flat indices in its 4 × 4 control points of: the side that starts there, and the row
#: behind that side.
_SIDES = np.array([[0, 4, 8, 12], [12, 13, 14, 15], [15, 11, 7, 3], [3, 2, 1, 0]])
_SECOND_ROWS = np.array([[1, 5, 9, 13], [8, 9, 10, 11], [14, 10, 6, 2], [7, 6, 5, 4]])


def subdivision_patches(
    vertices: ArrayLike,
    faces: Any,
    *,
    creases: Mapping[tuple[int, int], float] | None = None,
    vertex_creases: Mapping[int, float] | None = None,
    keep_corners: bool = False,
    subdivisions: int = 0,
    selected: ArrayLike | None = None,
) -> MeshPatches:
    """Return sewn bicubic Bézier patches for the Catmull-Clark limit surface of a mesh, one for each quad.

    A patch is the limit surface itself where the mesh is a regular grid, also along boundaries and full creases. At an
    extraordinary vertex it is an approximation (Loop and Schaefer, "Approximating Catmull-Clark subdivision surfaces
    with bicubic patches"), whose seams are closed but not quite smooth.

    Args:
        vertices: The points (n, 3).
        faces: Lists of vertex indices. A connected part that has other faces than quads is subdivided at least once.
        creases: For edges, given as pairs of vertices, Blender's crease from 0 to 1.
        vertex_creases: The same for vertices.
        keep_corners: Whether the surface reaches a vertex that has only one face, as with Blender's Keep Corners.
        subdivisions: Steps of subdivision to take first. Each gives four times the patches, nearer to the limit
            surface. A crease c below 1 needs 10c² steps; with fewer it becomes sharp or smooth, with a warning.
        selected: The indices of the faces that get patches; by default all. The others still shape the surface.

    Raises:
        GeometryError: If the arguments are invalid, no face has an area, or there would be over a million patches.
    """
    points = checked_points(vertices, "vertices")
    mesh, steps = Polygons.checked(len(points), faces), whole(subdivisions, "number of subdivisions")
    chosen = patches.chosen_faces(selected, len(mesh.sizes))
    warnings = patches.loose_warnings(mesh) if selected is None else []
    mesh, _, origins, repairs = patches.repaired(mesh, np.arange(len(mesh.sizes)))
    if steps and len(mesh.corners) * 4 ** min(steps - 1, 10) > _MOST_PATCHES:
        raise GeometryError(f"{steps} subdivisions would give more than {_MOST_PATCHES:,} patches. Choose fewer.")
    edges, own = _sharpness(mesh, creases, vertex_creases)
    control = ControlMesh.of(points, mesh, edges, own, flag(keep_corners, "keep_corners"))
    if not steps and mesh.sizes.max() == mesh.sizes.min() == 4:
        taken = np.zeros(len(points))
    else:
        parts = mesh.parts()
        taken = np.maximum(steps, np.isin(parts, parts[mesh.corners[mesh.sizes[mesh.faces] != 4]]))
    warnings += repairs + _crease_warnings(control, taken)
    control, origins = _quads(control, origins, taken)

    mesh, grids = control.polygons, _bezier_points(control)
    spaces = Space.bezier(3), Space.bezier(3)
    shapes: list[Shape] = [
        BezierPatch.from_spaces(spaces, each.reshape(4, 4, 3), None) for each in grids[chosen[origins]]
    ]
    sides = grids[:, _SIDES].reshape(-1, 4, 3)
    angle = partial(
        patches.largest_seam_angle, mesh, sides=sides, inwards=grids[:, _SECOND_ROWS].reshape(-1, 4, 3) - sides
    )
    return patches.assembled(shapes, mesh, origins, chosen[origins], control.edge_sharpness == 0, angle, warnings)


def _sharpness(mesh: Polygons, creases: Any, vertex_creases: Any) -> tuple[Floats, Floats]:
    """The sharpness of each edge and each vertex, from a caller's creases."""

    def converted(given: Any) -> Floats:
        if not isinstance(given, Mapping):
            raise GeometryError("Creases must be a dictionary, from edges or vertices to numbers.")
        values = finite(list(given.values()), "creases")
        if values.ndim != 1 or ((values < 0) | (values > 1)).any():
            raise GeometryError("Each crease must be one number from 0 to 1.")
        sharpness = _FULL_SHARPNESS * values**2
        # A crease of √0.1, held in single precision, still ends with the first step.
        sharpness = np.where(
            np.abs(sharpness - sharpness.round()) < tolerances.SAME_SHARPNESS, sharpness.round(), sharpness
        )
        return np.where(sharpness < _FULL_SHARPNESS, sharpness, np.inf)

    edges, vertices = np.zeros(len(mesh.edges)), np.zeros(mesh.vertex_count)
    if creases is not None:
        values, ends = converted(creases), patches.vertex_pairs(creases, mesh.vertex_count, "creases")
        if (found := mesh.find_edges(ends)).min(initial=0) < 0:
            raise GeometryError("No face has an edge from vertex {} to {}, to crease.".format(*ends[found.argmin()]))
        edges[found] = values
    if vertex_creases is not None:
        values = converted(vertex_creases)
        vertices[checked_indices(list(vertex_creases), mesh.vertex_count, "creased vertices")] = values
    return edges, vertices


def _crease_warnings(control: ControlMesh, taken: Ints | Floats) -> list[str]:
    """Say which creases outlast the steps that are `taken` at each vertex."""
    mesh = control.polygons
    sharpness = np.append(control.edge_sharpness, control.vertex_sharpness[np.unique(mesh.corners)])
    left = sharpness - np.append(taken[mesh.edges[:, 0]], taken[np.unique(mesh.corners)])
    partial_ = (left > 0) & (left < np.inf)
    if not partial_.any():
        return []
    sharp, needed = int((left[partial_] >= 1).sum()), math.ceil(sharpness[partial_].max())
    return [
        f"Creases below 1 are not reproduced: {sharp:,} became fully sharp, and {partial_.sum() - sharp:,} softer. "
        f"They need {needed} subdivision{'s' * (needed > 1)}."
    ]


def _quads(control: ControlMesh, origins: Ints, taken: Ints | Floats) -> tuple[ControlMesh, Ints]:
    """Subdivide each part as often as `taken` says for its vertices. Return the quads, and the face of each."""
    mesh, groups = control.polygons, []
    for steps in np.unique(taken[mesh.corners]).astype(int).tolist():
        faces = taken[mesh.corners[mesh.starts]] == steps
        part, own = mesh.select(faces), origins[faces]
        sharpness = control.edge_sharpness[mesh.find_edges(part.edges)]
        finer = ControlMesh(control.points, part, sharpness, control.vertex_sharpness)
        for _ in range(steps):
            finer, own = finer.subdivided(), own[finer.polygons.faces]
        groups.append((finer, own))
    meshes, origins = [each for each, _ in groups], np.concatenate([own for _, own in groups])
    offsets = np.cumsum([0, *(len(each.points) for each in meshes)]).tolist()
    corners = np.concatenate([each.polygons.corners + offset for each, offset in zip(meshes, offsets)])
    # Edges are sorted by their vertices, so those of the parts follow each other too.
    edges = np.concatenate([each.edge_sharpness for each in meshes])
    vertices = np.concatenate([each.vertex_sharpness for each in meshes])
    joined = Polygons(offsets[-1], corners, np.full(len(origins), 4))
    points = np.concatenate([each.points for each in meshes])
    return ControlMesh(points, joined, np.where(edges >= 1, np.inf, 0), np.where(vertices >= 1, np.inf, 0)), origins


def _bezier_points(control: ControlMesh) -> Floats:
    """The control points (quads, 16, 3). Each point of a side is computed once, so neighbours have the same."""
    points, mesh = control.points, control.polygons
    sharp, crease, corner = control.rules()
    sectors, own = mesh.sectors(sharp), points[mesh.corners]
    counts = np.bincount(sectors)[sectors]
    # Between sharp edges, a fan of k faces counts as half of one with 2k.
    valences = np.where(crease[mesh.corners], 2 * counts, counts)
    valences = np.where(corner[mesh.corners], np.maximum(4, 2 * counts), valences)[:, None]
    near = 2 * (own[mesh.following] + own[mesh.preceding]) + own[mesh.following[mesh.following]]
    inner = own + (near - 5 * own) / (valences + 5)

    ends = mesh.edges.reshape(-1)
    thirds = points[ends] + (points[mesh.edges[:, ::-1].reshape(-1)] - points[ends]) / 3
    on_edges = means(mesh.corner_ends.reshape(-1), inner.repeat(2, axis=0), len(ends))
    on_edges = np.where(sharp.repeat(2)[:, None], thirds, on_edges)
    limits = np.where(
        crease[:, None], (2 * points + control.neighbour_means(sharp)) / 3, means(mesh.corners, inner, len(points))
    )
    limits = np.where(corner[:, None], points, limits)
    _share_tangent_planes(control, sectors, limits, on_edges)

    grids = np.empty((len(mesh.sizes), 16, 3))
    grids[:, _SIDES[:, 0]] = limits[mesh.corners].reshape(-1, 4, 3)
    grids[:, _SIDES[:, 1]], grids[:, _SECOND_ROWS[:, 0]] = on_edges[mesh.corner_ends.T].reshape(2, -1, 4, 3)
    grids[:, _SECOND_ROWS[:, 1]] = inner.reshape(-1, 4, 3)
    return grids


def _share_tangent_planes(control: ControlMesh, sectors: Ints, limits: Floats, on_edges: Floats) -> None:
    """Move the edge points next to each vertex into one plane for each sector, so that its patches have one normal."""
    mesh, (sharp, crease, corner) = control.polygons, control.rules()
    legs = on_edges[mesh.corner_ends] - limits[mesh.corners, None]
    normals = sums(sectors, np.cross(legs[:, 0], legs[:, 1]), int(sectors.max()) + 1)[sectors]
    on_crease = sharp[mesh.corner_ends // 2]
    tangents = np.zeros_like(limits)
    tangents[mesh.corners.repeat(2)[on_crease.reshape(-1)]] = legs[on_crease]
    tangents = unit(tangents * crease[:, None])[mesh.corners]
    normals = unit(normals - tangents * np.einsum("nd,nd->n", normals, tangents)[:, None])
    shifts = -normals[:, None] * np.einsum("nkd,nd->nk", legs, normals)[..., None]
    shifts[(on_crease & crease[mesh.corners, None]) | corner[mesh.corners, None]] = 0
    on_edges += means(mesh.corner_ends.reshape(-1), shifts.reshape(-1, 3), len(on_edges))
