"""Writing a tessellation to a result's mesh or curve, touching no more than has changed."""

import zlib
from typing import Any

import bpy
import numpy as np

from ... import engine
from ...engine.arrays import Floats
from .. import caches
from ..blender import Mesh

#: Earlier versions ignore the `custom_normal` attribute, and their other way takes a hundred times as long.
HAS_CUSTOM_NORMALS = bpy.app.version >= (4, 5, 0)

_SHOWN, _SUM, _WARNINGS = "rational_shown", "rational_sum", "rational_warnings"
_FACES, _CREASES = "rational_faces", "rational_creases"

#: The session ids of results' data that Blender has changed since it was last written.
changed_by_blender: set[int] = caches.declare(caches.Lifetime.FILE, set())


def _sum(positions: Any) -> str:
    """A quick checksum of single-precision numbers."""
    return f"{positions.size} {np.add.reduce(positions.reshape(-1).view(np.uint32), dtype=np.uint32):x}"


def spline_points(spline: Any) -> Floats:
    points = np.empty((len(spline.points), 4), np.float32)
    spline.points.foreach_get("co", points.reshape(-1))
    return points[:, :3]


def positions(data: Any) -> Floats:
    if data.id_type == "CURVE":
        return np.concatenate([np.empty((0, 3), np.float32), *map(spline_points, data.splines)])
    if (found := np.empty((len(data.vertices), 3), np.float32)).size:
        data.attributes["position"].data.foreach_get("vector", found.reshape(-1))
    return found


def set_positions(data: Any, vertices: Floats) -> None:
    """Move the vertices of a mesh, or the points of a curve's poly splines."""
    if data.id_type != "CURVE":
        data.attributes["position"].data.foreach_set("vector", vertices.astype(np.float32, copy=False).reshape(-1))
        return
    points = np.column_stack([vertices, np.ones(len(vertices))]).astype(np.float32)
    for spline in data.splines:
        spline.points.foreach_set("co", points[: len(spline.points)].reshape(-1))
        points = points[len(spline.points) :]


def stored_fingerprint(data: Any) -> str | None:
    """The fingerprint of the net that the data was made from."""
    return data.get(_SHOWN)  # type: ignore[no-any-return]


def is_up_to_date(data: Any, fingerprint: str) -> bool:
    """Whether the data was made from the net of this fingerprint, and nobody has moved its vertices since.

    Both marks are saved and undone together with the data.
    """
    return stored_fingerprint(data) == fingerprint and not was_moved(data)


def was_moved(data: Any) -> bool:
    """Whether the vertices are elsewhere than they were written."""
    return bool(data.get(_SUM) != _sum(positions(data)))


def warnings(data: Any) -> list[str]:
    return str(data.get(_WARNINGS, "")).splitlines()


def invalidate(data: Any) -> None:
    """Have the next update write everything anew."""
    for key in (_SHOWN, _SUM, _FACES, _CREASES, _WARNINGS):
        if key in data:
            del data[key]


def write(data: Any, made: "engine.meshing.SurfaceMesh | engine.meshing.Polylines", fingerprint: str) -> None:
    if isinstance(made, engine.meshing.Polylines):
        _write_curve(data, made)
    else:
        _write_mesh(data, made)
    data[_SHOWN], data[_WARNINGS] = fingerprint, "\n".join(made.warnings)
    data[_SUM] = _sum(made.vertices.astype(np.float32, copy=False))
    data.update_tag()


def _write_curve(curve: Any, made: "engine.meshing.Polylines") -> None:
    wanted = [("POLY", len(line)) for line in made.lines]
    if [(spline.type, len(spline.points)) for spline in curve.splines] != wanted:
        curve.splines.clear()
        for line in made.lines:
            curve.splines.new("POLY").points.add(len(line) - 1)
    set_positions(curve, made.vertices)
    for spline, closed in zip(curve.splines, made.closed):
        spline.use_cyclic_u = closed


def _write_mesh(mesh: Mesh, made: "engine.meshing.SurfaceMesh") -> None:
    faces = f"{made.checksum:x}"
    anew = mesh.get(_FACES) != faces or (len(mesh.vertices), len(mesh.loops)) != (len(made.vertices), len(made.corners))
    if mesh.session_uid in changed_by_blender:
        changed_by_blender.remove(mesh.session_uid)
        # Blender 5 turns every face round when a negative scale is applied. Looking copies all corners, so it is rare.
        anew = anew or bool(len(made.corners) and mesh.loops[1].vertex_index != made.corners[1])
    if anew:
        _build_faces(mesh, made)
        mesh[_FACES], mesh[_CREASES] = faces, "0"
    if not len(made.vertices):
        return
    set_positions(mesh, made.vertices)
    if mesh.get(_CREASES) != (creases := f"{zlib.crc32(made.creases.data):x}"):
        edges, sharp = np.empty(len(made.corners), np.int32), np.zeros(len(mesh.edges), bool)
        mesh.attributes[".corner_edge"].data.foreach_get("value", edges)
        sharp[edges[made.creases]] = True
        ensure_attribute(mesh, "sharp_edge", "BOOLEAN", "EDGE").data.foreach_set("value", sharp)
        mesh[_CREASES] = creases
    domain, normals = ("POINT", made.normals) if made.corner_normals is None else ("CORNER", made.corner_normals)
    if normals is not None:
        ensure_attribute(mesh, "custom_normal", "FLOAT_VECTOR", domain).data.foreach_set("vector", normals.reshape(-1))
    elif (stale := mesh.attributes.get("custom_normal")) is not None:
        mesh.attributes.remove(stale)
    # `foreach_set` leaves the cached normals and bounds as they were. Setting one vertex drops them, and unlike
    # `mesh.update()` it computes nothing.
    mesh.vertices[0].co = made.vertices[0]


def _build_faces(mesh: Mesh, made: "engine.meshing.SurfaceMesh") -> None:
    mesh.clear_geometry()
    if not len(made.vertices):
        return
    mesh.vertices.add(len(made.vertices))
    mesh.loops.add(len(made.corners))
    mesh.polygons.add(len(made.face_starts) - 1)
    mesh.attributes[".corner_vert"].data.foreach_set("value", made.corners)
    mesh.polygons.foreach_set("loop_start", made.face_starts[:-1])
    mesh.update(calc_edges=True)
    mesh.attributes[mesh.uv_layers.new(name="UVMap", do_init=False).name].data.foreach_set("vector", made.uvs.ravel())
    mesh.shade_smooth()


def ensure_attribute(mesh: Mesh, name: str, kind: str, domain: str) -> Any:
    """The attribute of this name, made or remade if it is not of this type and domain."""
    found = mesh.attributes.get(name)
    if found is not None and (found.data_type, found.domain) != (kind, domain):
        mesh.attributes.remove(found)
        found = None
    return mesh.attributes.new(name, kind, domain) if found is None else found
