"""Reading the current positions of the points that a net was fitted to. Nothing here changes a source object."""

from typing import Any

import bmesh
import numpy as np

from ...engine import GeometryError
from ...engine.arrays import Floats, Ints, extent, transformed
from ...engine.kernels import clusters
from ...engine.tolerances import SAME_POINT_IN_SINGLE, SINGLE_ROUNDING
from ..blender import Depsgraph, Object
from . import marks
from .record import SourceIndices


def spline_points(spline: Any) -> Any:
    return spline.bezier_points if spline.type == "BEZIER" else spline.points


def count(obj: Object) -> int:
    """Return the number of an object's vertices or curve points; 0 for other types."""
    if obj.type == "CURVE":
        return sum(len(spline_points(spline)) for spline in obj.data.splines)
    if obj.type != "MESH":
        return 0
    return len(bmesh.from_edit_mesh(obj.data).verts if obj.data.is_editmode else obj.data.vertices)


def _local_points(obj: Object, depsgraph: Depsgraph, indices: Ints) -> Floats:
    """Return points in local space. Outside Edit Mode a mesh is read deformed, unless its vertex count changes."""
    data, evaluated = obj.data, obj.evaluated_get(depsgraph).data
    if obj.type == "CURVE":
        animated = data.animation_data is not None and not data.is_editmode
        splines = (data.evaluated_get(depsgraph) if animated else data).splines
        points = np.array([point.co[:3] for spline in splines for point in spline_points(spline)])
    elif data.is_editmode:
        vertices = bmesh.from_edit_mesh(data).verts
        vertices.ensure_lookup_table()
        return np.array([vertices[index].co[:] for index in indices.tolist()])
    else:
        points = np.empty((len(data.vertices), 3), np.float32)
        mesh = evaluated if len(evaluated.vertices) == len(points) else data
        mesh.attributes["position"].data.foreach_get("vector", points.reshape(-1))
    return np.asarray(points[indices], float)


def evaluated_world_matrix(obj: Object, depsgraph: Depsgraph) -> Floats:
    return np.array(obj.evaluated_get(depsgraph).matrix_world, np.float64)


def read(objects: list[Object], source_indices: SourceIndices, depsgraph: Depsgraph) -> tuple[Floats, float]:
    """The points in world space, and how far rounding may have moved them."""
    matrices = np.array([evaluated_world_matrix(obj, depsgraph) for obj in objects])
    points = matrices[source_indices.owners, :3, 3]
    offsets = points.copy()
    for number, obj in enumerate(objects if source_indices.counts else ()):
        if (own := source_indices.owners == number).any():
            points[own] = transformed(_local_points(obj, depsgraph, source_indices.indices[own]), matrices[number])
            offsets[own] = points[own] - offsets[own]
    if not (is_finite := np.isfinite(points).all(axis=1)).all():
        first = int(np.argmin(is_finite))
        what = f"Point {source_indices.indices[first]}" if source_indices.counts else "The origin"
        raise GeometryError(
            f'{what} of "{objects[source_indices.owners[first]].name}" is NaN or infinite. Correct or delete it.'
        )
    return points, min(SINGLE_ROUNDING * float(np.abs(offsets).max()), SAME_POINT_IN_SINGLE * extent(points))


def read_marks(objects: list[Object], source_indices: SourceIndices, depsgraph: Depsgraph) -> dict[int, marks.Mark]:
    """The corners and tangents in world space, by the index of their point. Only a mesh's vertices have them."""
    found = {}
    for number, obj in enumerate(objects if source_indices.counts else ()):
        own, matrix = np.flatnonzero(source_indices.owners == number), evaluated_world_matrix(obj, depsgraph)
        for k, mark in marks.read(obj.data, source_indices.indices[own]).items() if obj.type == "MESH" else ():
            found[int(own[k])] = marks.mapped(mark, matrix)
    return found


def renumbered(
    objects: list[Object], source_indices: SourceIndices, last: Floats, depsgraph: Depsgraph
) -> SourceIndices:
    """Return the indices after points were added to or deleted from a source, matching by their `last` positions."""
    counts = [count(obj) for obj in objects] if source_indices.counts else []
    indices, distance = source_indices.indices.copy(), SAME_POINT_IN_SINGLE * extent(last)
    for number, (obj, before, now) in enumerate(zip(objects, source_indices.counts, counts)):
        if before == now:
            continue
        own, old = source_indices.owners == number, source_indices.indices[source_indices.owners == number]
        new = np.full(len(old), now)
        if now:
            present = transformed(_local_points(obj, depsgraph, np.arange(now)), evaluated_world_matrix(obj, depsgraph))
            labels = clusters.coincident(np.concatenate([present, last[own]]), distance)
            stayed = (old < now) & (labels[np.minimum(old, now - 1)] == labels[now:])
            new = np.where(stayed, old, labels[now:])
        if (new >= now).any():
            raise GeometryError(f'"{obj.name}" has lost some of the points. Undo that, or interpolate again.')
        indices[own] = new
    return SourceIndices(source_indices.owners, indices, counts)
