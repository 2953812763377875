"""Writing a tessellation to a result's mesh or curve, changing as little as possible.

Custom properties on the data hold a fingerprint of the net that it shows, and checksums of its vertices, faces and
sharp edges. They are saved and undone with the data, so they tell reliably what needs writing.
"""

import zlib
from typing import Any

import bpy
import numpy as np

from ... import engine
from ...engine.arrays import Floats
from .. import caches
from ..blender import Mesh

#: Earlier versions ignore the `custom_normal` attribute, and setting split normals takes a hundred times as long.
HAS_CUSTOM_NORMALS = bpy.app.version >= (4, 5, 0)

_FINGERPRINT, _POSITIONS_CHECKSUM, _WARNINGS = "rational_shown", "rational_sum", "rational_warnings"
_FACES, _CREASES = "rational_faces", "rational_creases"

#: The session ids of results' data that Blender has changed since it was last written.
changed_by_blender: set[int] = caches.declare(caches.Lifetime.FILE, set())


def _checksum(positions: Any) -> str:
    """A quick checksum of single-precision numbers."""
    return f"{positions.size} {np.add.reduce(positions.reshape(-1).view(np.uint32), dtype=np.uint32):x}"


def spline_points(spline: Any) -> Floats:
    points = np.empty((len(spline.points), 4), np.float32)
    spline.points.foreach_get("co", points.reshape(-1))
    return points[:, :3]


def positions(data: Any) -> Floats:
    if data.id_type == "CURVE":
        return np.concatenate([np.empty((0, 3), np.float32), *map(spline_points, data.splines)])
    if (points := np.empty((len(data.vertices), 3), np.float32)).size:
        data.attributes["position"].data.foreach_get("vector", points.reshape(-1))
    return points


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
    return data.get(_FINGERPRINT)  # type: ignore[no-any-return]


def is_up_to_date(data: Any, fingerprint: str) -> bool:
    """Whether the data was made from the net with this fingerprint, and nobody has moved its vertices since."""
    return stored_fingerprint(data) == fingerprint and not was_moved(data)


def was_moved(data: Any) -> bool:
    """Whether any vertex has moved since the data was written."""
    return bool(data.get(_POSITIONS_CHECKSUM) != _checksum(positions(data)))


def warnings(data: Any) -> list[str]:
    return str(data.get(_WARNINGS, "")).splitlines()


def invalidate(data: Any) -> None:
    """Forget what was written, so that the next update writes all of it again."""
    for key in (_FINGERPRINT, _POSITIONS_CHECKSUM, _FACES, _CREASES, _WARNINGS):
        if key in data:
            del data[key]


def write(data: Any, arrays: "engine.meshing.SurfaceMesh | engine.meshing.Polylines", fingerprint: str) -> None:
    if isinstance(arrays, engine.meshing.Polylines):
        _write_curve(data, arrays)
    else:
        _write_mesh(data, arrays)
    data[_FINGERPRINT], data[_WARNINGS] = fingerprint, "\n".join(arrays.warnings)
    data[_POSITIONS_CHECKSUM] = _checksum(arrays.vertices.astype(np.float32, copy=False))
    data.update_tag()


def _write_curve(curve: Any, polylines: "engine.meshing.Polylines") -> None:
    wanted = [("POLY", len(line)) for line in polylines.lines]
    if [(spline.type, len(spline.points)) for spline in curve.splines] != wanted:
        curve.splines.clear()
        for line in polylines.lines:
            curve.splines.new("POLY").points.add(len(line) - 1)
    set_positions(curve, polylines.vertices)
    for spline, closed in zip(curve.splines, polylines.closed):
        spline.use_cyclic_u = closed


def _write_mesh(mesh: Mesh, surface: "engine.meshing.SurfaceMesh") -> None:
    faces = f"{surface.checksum:x}"
    rebuild = mesh.get(_FACES) != faces or (len(mesh.vertices), len(mesh.loops)) != (
        len(surface.vertices),
        len(surface.corners),
    )
    if mesh.session_uid in changed_by_blender:
        changed_by_blender.remove(mesh.session_uid)
        # Applying a negative scale flips every face in Blender 5. This check copies all corners, so it is done rarely.
        rebuild = rebuild or bool(len(surface.corners) and mesh.loops[1].vertex_index != surface.corners[1])
    if rebuild:
        _build_faces(mesh, surface)
        mesh[_FACES], mesh[_CREASES] = faces, "0"
    if not len(surface.vertices):
        return
    set_positions(mesh, surface.vertices)
    if mesh.get(_CREASES) != (creases := f"{zlib.crc32(surface.creases.data):x}"):
        edges, sharp = np.empty(len(surface.corners), np.int32), np.zeros(len(mesh.edges), bool)
        mesh.attributes[".corner_edge"].data.foreach_get("value", edges)
        sharp[edges[surface.creases]] = True
        ensure_attribute(mesh, "sharp_edge", "BOOLEAN", "EDGE").data.foreach_set("value", sharp)
        mesh[_CREASES] = creases
    domain, normals = (
        ("POINT", surface.normals) if surface.corner_normals is None else ("CORNER", surface.corner_normals)
    )
    if normals is not None:
        ensure_attribute(mesh, "custom_normal", "FLOAT_VECTOR", domain).data.foreach_set("vector", normals.reshape(-1))
    elif (stale := mesh.attributes.get("custom_normal")) is not None:
        mesh.attributes.remove(stale)
    # `foreach_set` leaves the cached normals and bounds as they were. Setting one vertex drops them, and unlike
    # `mesh.update()` it computes nothing.
    mesh.vertices[0].co = surface.vertices[0]


def _build_faces(mesh: Mesh, surface: "engine.meshing.SurfaceMesh") -> None:
    mesh.clear_geometry()
    if not len(surface.vertices):
        return
    mesh.vertices.add(len(surface.vertices))
    mesh.loops.add(len(surface.corners))
    mesh.polygons.add(len(surface.face_starts) - 1)
    mesh.attributes[".corner_vert"].data.foreach_set("value", surface.corners)
    mesh.polygons.foreach_set("loop_start", surface.face_starts[:-1])
    mesh.update(calc_edges=True)
    mesh.attributes[mesh.uv_layers.new(name="UVMap", do_init=False).name].data.foreach_set(
        "vector", surface.uvs.ravel()
    )
    mesh.shade_smooth()


def ensure_attribute(mesh: Mesh, name: str, kind: str, domain: str) -> Any:
    """The attribute of this name, made or remade if it is not of this type and domain."""
    attribute = mesh.attributes.get(name)
    if attribute is not None and (attribute.data_type, attribute.domain) != (kind, domain):
        mesh.attributes.remove(attribute)
        attribute = None
    return mesh.attributes.new(name, kind, domain) if attribute is None else attribute
