"""Where the points of source objects are now. Nothing here writes to a source."""

from typing import Any

import bmesh
import numpy as np

from ...engine import GeometryError
from ...engine.arrays import Floats, Ints, extent, transformed
from ...engine.kernels import clusters
from ...engine.tolerances import SAME_POINT_IN_SINGLE, SINGLE_ROUNDING
from ..blender import Depsgraph, Object
from .record import Places


def spline_points(spline: Any) -> Any:
    return spline.bezier_points if spline.type == "BEZIER" else spline.points


def count(obj: Object) -> int:
    if obj.type == "CURVE":
        return sum(len(spline_points(spline)) for spline in obj.data.splines)
    if obj.type != "MESH":
        return 0
    return len(bmesh.from_edit_mesh(obj.data).verts if obj.data.is_editmode else obj.data.vertices)


def _local_points(obj: Object, depsgraph: Depsgraph, indices: Ints) -> Floats:
    """Outside Edit Mode a mesh counts as deformed, unless a modifier changes the number of its vertices."""
    data, evaluated = obj.data, obj.evaluated_get(depsgraph).data
    if obj.type == "CURVE":
        animated = data.animation_data is not None and not data.is_editmode
        splines = (data.evaluated_get(depsgraph) if animated else data).splines
        found = np.array([point.co[:3] for spline in splines for point in spline_points(spline)])
    elif data.is_editmode:
        vertices = bmesh.from_edit_mesh(data).verts
        vertices.ensure_lookup_table()
        return np.array([vertices[index].co[:] for index in indices.tolist()])
    else:
        found = np.empty((len(data.vertices), 3), np.float32)
        mesh = evaluated if len(evaluated.vertices) == len(found) else data
        mesh.attributes["position"].data.foreach_get("vector", found.reshape(-1))
    return np.asarray(found[indices], float)


def evaluated_world_matrix(obj: Object, depsgraph: Depsgraph) -> Floats:
    return np.array(obj.evaluated_get(depsgraph).matrix_world, np.float64)


def read(objects: list[Object], places: Places, depsgraph: Depsgraph) -> tuple[Floats, float]:
    """The points in world space, and how far rounding may have moved them."""
    matrices = np.array([evaluated_world_matrix(obj, depsgraph) for obj in objects])
    points = matrices[places.owners, :3, 3]
    offsets = points.copy()
    for number, obj in enumerate(objects if places.counts else ()):
        if (own := places.owners == number).any():
            points[own] = transformed(_local_points(obj, depsgraph, places.indices[own]), matrices[number])
            offsets[own] = points[own] - offsets[own]
    if not (sound := np.isfinite(points).all(axis=1)).all():
        first = int(np.argmin(sound))
        what = f"Point {places.indices[first]}" if places.counts else "The origin"
        raise GeometryError(
            f'{what} of "{objects[places.owners[first]].name}" is NaN or infinite. Correct or delete it.'
        )
    return points, min(SINGLE_ROUNDING * float(np.abs(offsets).max()), SAME_POINT_IN_SINGLE * extent(points))


def renumbered(objects: list[Object], places: Places, last: Floats, depsgraph: Depsgraph) -> Places:
    """Adding or deleting points renumbers the others, so each is sought where it `last` was."""
    counts = [count(obj) for obj in objects] if places.counts else []
    indices, reach = places.indices.copy(), SAME_POINT_IN_SINGLE * extent(last)
    for number, (obj, before, now) in enumerate(zip(objects, places.counts, counts)):
        if before == now:
            continue
        own, old = places.owners == number, places.indices[places.owners == number]
        found = np.full(len(old), now)
        if now:
            present = transformed(_local_points(obj, depsgraph, np.arange(now)), evaluated_world_matrix(obj, depsgraph))
            labels = clusters.coincident(np.concatenate([present, last[own]]), reach)
            stayed = (old < now) & (labels[np.minimum(old, now - 1)] == labels[now:])
            found = np.where(stayed, old, labels[now:])
        if (found >= now).any():
            raise GeometryError(f'"{obj.name}" has lost some of the points. Undo that, or interpolate again.')
        indices[own] = found
    return Places(places.owners, indices, counts)
