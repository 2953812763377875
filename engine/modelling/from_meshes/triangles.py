"""Cubic Bézier triangles through the vertices of a triangle mesh, with their normals."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import tolerances
from ...arrays import Bools, Floats, Ints, extent, finite, lengths, number, unit
from ...errors import GeometryError
from ...kernels import clusters
from ...kernels.polygons import Polygons, checked_points, sums
from ...shapes import Shape, TrianglePatch
from . import patches
from .patches import MeshPatches

#: For each corner of a triangle, the indices in its ten control points of: the side that starts there, and the row
#: behind that side.
_SIDES = np.array([[0, 4, 7, 9], [9, 8, 6, 3], [3, 2, 1, 0]])
_SECOND_ROWS = np.array([[1, 5, 8], [7, 5, 2], [6, 5, 4]])
_CENTRE = 5
_BASIS_AT_CENTRE = np.array([1, 3, 3, 1, 3, 6, 3, 3, 3, 1]) / 27
#: Of the mesh's extent: a flat face that bulges more gets a warning.
_MOST_BULGE = 0.01
#: A sharp edge leaves a vertex along its faces' tangent planes, unless that turns it farther than this from its chord.
_MOST_TURN = math.radians(50)


def triangle_patches(
    vertices: ArrayLike,
    triangles: Any,
    *,
    normals: ArrayLike | None = None,
    sharp_edges: Any = (),
    sharp_angle: float = math.pi / 3,
    selected: ArrayLike | None = None,
) -> MeshPatches:
    """Return sewn cubic Bézier triangles that pass through a mesh's vertices with their normals, one for each face.

    These are the triangles of Vlachos, Peters, Boyd and Mitchell, "Curved PN triangles". A sharp edge is one curve for
    both its faces, which leaves each vertex along the line where their tangent planes meet.

    Args:
        vertices: The points (n, 3). Those that coincide are merged where the mesh is open or an edge has no length.
        triangles: The vertex indices (m, 3).
        normals: One for each vertex (n, 3), or for each corner (m, 3, 3). An edge is sharp where its faces' normals
            differ. By default they are the means of the faces' normals between sharp edges, weighted by angle.
        sharp_edges: Pairs of vertices.
        sharp_angle: Without `normals`, edges whose faces meet at more than this many radians are sharp too. A vertex
            whose normal is farther than this from those of all its faces is a tip, as of a cone.
        selected: The indices of the triangles that get patches; by default all. The others still give normals.

    Raises:
        GeometryError: If the arguments are invalid, a normal is zero, or no triangle has an area.
    """
    points, limit = checked_points(vertices, "vertices"), number(sharp_angle, "sharp angle")
    mesh = Polygons.checked(len(points), triangles)
    if mesh.sizes.max() > 3:
        raise GeometryError(f"Face {mesh.sizes.argmax()} has {mesh.sizes.max()} vertices. Triangulate the mesh first.")
    if not 0 <= limit <= math.pi + tolerances.SAME_ANGLE:
        raise GeometryError(f"The sharp angle must be from 0 to π radians, not {limit:g}.")
    chosen, marked = (
        patches.chosen_faces(selected, len(mesh.sizes)),
        patches.vertex_pairs(sharp_edges, len(points), "sharp edges"),
    )
    if (found := mesh.find_edges(marked)).min(initial=0) < 0:
        raise GeometryError("No face has an edge from vertex {} to {}, to keep sharp.".format(*marked[found.argmin()]))
    given = None if normals is None else _checked_normals(normals, mesh)
    warnings = patches.loose_warnings(mesh) if selected is None else []
    mesh, merged, origins, merges = _welded(points, mesh)
    mesh, corners, kept, repairs = patches.repaired(mesh, origins)

    sharp, found = mesh.edge_uses != 2, mesh.find_edges(merged[marked])
    sharp[found[found >= 0]] = True
    if given is None:
        at_corners = _mean_normals(points, mesh, sharp, limit)
    else:
        at_corners = given[origins].reshape(-1, 3)[corners]
        sharp |= _parting_normals(mesh, at_corners)
    grids = _bezier_points(points, mesh, at_corners)
    shapes: list[Shape] = [TrianglePatch(each) for each in grids[chosen[kept]]]
    sides = grids[:, _SIDES].reshape(-1, 4, 3)
    inwards = grids[:, _SECOND_ROWS].reshape(-1, 3, 3) - (sides[:, :-1] + sides[:, 1:]) / 2
    angle = partial(patches.largest_seam_angle, mesh, sides=sides, inwards=inwards)
    warnings += merges + repairs + _bulge_warnings(points, mesh, grids, chosen[kept])
    return patches.assembled(shapes, mesh, kept, chosen[kept], ~sharp, angle, warnings)


def _bulge_warnings(points: Floats, mesh: Polygons, grids: Floats, chosen: Bools) -> list[str]:
    """Warn if a flat region of several triangles becomes a cushion, as a box's side does beside a smooth chamfer."""
    normals = unit(mesh.area_vectors(points))
    neighbours = mesh.faces[mesh.pairs]
    coplanar = lengths(np.cross(*normals[neighbours])) <= tolerances.TANGENT_ANGLE
    flat = np.intersect1d(neighbours[:, coplanar], np.flatnonzero(chosen))
    heights = _dot(grids[flat] - grids[flat, :1], normals[flat, None]) @ _BASIS_AT_CENTRE
    if (bulge := np.abs(heights).max(initial=0)) <= _MOST_BULGE * extent(points[mesh.corners]):
        return []
    advice = "To keep them flat, lower the sharp angle, or use normals that are weighted by the faces' areas."
    return [f"Flat faces bulge by {bulge:.2g} or more, to meet their neighbours smoothly. {advice}"]


def _checked_normals(normals: ArrayLike, mesh: Polygons) -> Floats:
    """A caller's normals as unit vectors (triangles, 3, 3)."""
    array, shapes = finite(normals, "normals"), [(mesh.vertex_count, 3), (len(mesh.sizes), 3, 3)]
    if array.shape not in shapes:
        raise GeometryError(f"The normals must have shape {shapes[0]} or {shapes[1]}, found {array.shape}.")
    array = array[mesh.corners] if array.ndim == 2 else array.reshape(-1, 3)
    if not (sizes := lengths(array)).all():
        raise GeometryError(f"The normal at vertex {mesh.corners[sizes.argmin()]} is zero.")
    return unit(array).reshape(-1, 3, 3)


def _welded(points: Floats, mesh: Polygons) -> tuple[Polygons, Ints, Ints, list[str]]:
    """Return the mesh with coincident vertices merged, each vertex's new number, each face's old one, and warnings."""
    same = tolerances.SAME_POINT_IN_SINGLE * extent(points[mesh.corners])
    open_ = np.unique(mesh.edges[mesh.edge_uses == 1])
    short = mesh.edges[lengths(points[mesh.edges[:, 0]] - points[mesh.edges[:, 1]]) <= same]
    links = np.concatenate([short, np.stack([open_, open_[clusters.coincident(points[open_], same)]], axis=1)])
    merged = clusters.components(len(points), *links.T)
    corners = merged[mesh.corners].reshape(-1, 3)
    kept = np.flatnonzero((corners != np.roll(corners, 1, axis=1)).all(axis=1))
    if not len(kept):
        raise GeometryError("The faces have no area. Spread their vertices.")
    warnings = []
    if count := np.count_nonzero(merged != np.arange(len(points))):
        lost = f" Triangles that collapsed were left out: {len(corners) - len(kept):,}." * (len(kept) < len(corners))
        warnings.append(f"Vertices that coincided with another were merged: {count:,}.{lost}")
    return Polygons(len(points), corners[kept].reshape(-1), np.full(len(kept), 3)), merged, kept, warnings


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...d,...d->...", first, second))


def _mean_normals(points: Floats, mesh: Polygons, sharp: Bools, limit: float) -> Floats:
    """Mark the edges that are sharp by their angle, and return the normal at each corner; zero at a tip."""
    leaving = points[mesh.corners[mesh.following]] - points[mesh.corners]
    areas, longest = mesh.area_vectors(points), lengths(leaving).reshape(-1, 3).max(axis=1)
    # The normal of a sliver is made by rounding.
    has_normal = lengths(areas) > tolerances.THIN_CELL * longest**2
    faces = unit(areas * has_normal[:, None])[mesh.faces]
    least = math.cos(min(limit + tolerances.SAME_ANGLE, math.pi))
    cosines = _dot(*faces[mesh.pairs]) * np.where(mesh.opposed, -1, 1)
    sharp[mesh.corner_edges[mesh.pairs[0]]] |= (cosines < least) & has_normal[mesh.faces[mesh.pairs]].all(axis=0)
    # A sliver beside a sharp edge would hide that edge's angle, so it parts the faces on its two sides.
    sharp[mesh.corner_edges[~has_normal[mesh.faces] & (lengths(leaving) == longest[mesh.faces])]] = True

    arriving, sectors = leaving[mesh.preceding], mesh.sectors(sharp)
    angles = np.arctan2(lengths(np.cross(leaving, arriving)), -_dot(leaving, arriving))
    count = int(sectors.max()) + 1
    normals = unit(sums(sectors, faces * angles[:, None], count))[sectors]
    is_tip = np.bincount(sectors, _dot(normals, faces) >= least, count) == 0
    return np.asarray(normals * ~is_tip[sectors, None])


def _normals_at_ends(mesh: Polygons, normals: Floats) -> tuple[Floats, Floats, Floats]:
    """For each end of each edge: two of its faces' normals there, as far apart as may be, and the farthest of the rest.

    The rest is given as its distance from the plane of the two.
    """
    ends, own = mesh.corner_ends.reshape(-1), normals.repeat(2, axis=0)
    first, second = np.empty((2, 2 * len(mesh.edges), 3))
    first[ends] = own
    order = np.argsort(lengths(np.cross(own, first[ends])), kind="stable")
    second[ends[order]] = own[order]
    rest = np.zeros(len(first))
    np.maximum.at(rest, ends, np.abs(_dot(own, unit(np.cross(first, second))[ends])))
    return first, second, rest


def _parting_normals(mesh: Polygons, normals: Floats) -> Bools:
    """The edges whose faces have different normals at an end."""
    first, second, _ = _normals_at_ends(mesh, normals)
    return np.asarray((lengths(np.cross(first, second)) > tolerances.CREASE_ANGLE).reshape(-1, 2).any(axis=1))


def _bezier_points(points: Floats, mesh: Polygons, normals: Floats) -> Floats:
    """The control points (triangles, 10, 3). Each point of a side is computed once, so neighbours have the same."""
    ends = points[mesh.edges.reshape(-1)]
    chords = points[mesh.edges[:, ::-1].reshape(-1)] - ends
    first, second, rest = _normals_at_ends(mesh, normals)
    mean, line = unit(first + second * np.sign(_dot(first, second))[:, None]), np.cross(first, second)
    in_plane, on_line = chords - mean * _dot(chords, mean)[:, None], unit(line) * _dot(chords, unit(line))[:, None]
    usable = (lengths(on_line) >= math.cos(_MOST_TURN) * lengths(chords)) & (rest <= tolerances.CREASE_ANGLE)
    at_crease = np.where(usable[:, None], on_line, chords)
    on_edges = ends + np.where((lengths(line) > tolerances.CREASE_ANGLE)[:, None], at_crease, in_plane) / 3

    grids = np.empty((len(mesh.sizes), 10, 3))
    grids[:, _SIDES[:, 0]] = corners = points[mesh.corners].reshape(-1, 3, 3)
    grids[:, _SIDES[:, 1]], grids[:, _SECOND_ROWS[:, 0]] = on_edges[mesh.corner_ends.T].reshape(2, -1, 3, 3)
    rim = grids[:, _SIDES[:, 1:3].reshape(-1)].mean(axis=1)
    grids[:, _CENTRE] = rim + (rim - corners.mean(axis=1)) / 2
    return grids
