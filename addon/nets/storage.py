"""How a net is kept in a mesh. Only this module and `records` know the keys, which docs/storage.md describes.

Undo in Edit Mode restores a mesh's attributes but not its custom properties. So every vertex carries the stamp of its
record, and the records of this Blender process are remembered by stamp: after an undo the vertices say which is true.
"""

from collections import OrderedDict
from contextlib import suppress
from typing import Any, NamedTuple

import bmesh
import numpy as np

from ...engine import GeometryError
from ...engine.arrays import Bools, Floats, Ints
from ...engine.nets import Net
from .. import caches
from ..blender import Mesh, Object, is_editable
from ..errors import DamagedNetError
from . import records
from .records import FORMAT_VERSION, LARGEST, Record

_RECORD, ID, WEIGHT, _STAMP = "rational_net", "rational_id", "rational_weight", "rational_stamp"
_ATTRIBUTES = {ID: "INT", WEIGHT: "FLOAT", _STAMP: "INT"}
_REMEMBERED_BYTES = 64 * 2**20


class NewerFormatError(GeometryError):
    """A later release wrote this net, so nothing of it may be touched."""


class Vertices(NamedTuple):
    """What a mesh holds for each vertex, in the mesh's own order. Id 0 is no control point."""

    ids: Ints
    stamps: Ints
    positions: Floats
    weights: Floats


class _RecentRecords:
    """The records used most recently, by stamp."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.records: OrderedDict[int, Record] = OrderedDict()
        self.bytes = 0

    def keep(self, record: Record) -> Record:
        if (old := self.records.pop(record.stamp, None)) is not None:
            self.bytes -= old.bytes
        self.records[record.stamp] = record
        self.bytes += record.bytes
        while self.bytes > _REMEMBERED_BYTES and len(self.records) > 8:
            self.bytes -= self.records.popitem(last=False)[1].bytes
        return record


#: Blender's undo history also outlives disabling the add-on, so this is never emptied.
_recent = caches.declare(caches.Lifetime.PROCESS, _RecentRecords())
_upgrades: dict[tuple[int, str], Record] = caches.declare(caches.Lifetime.FILE, {})


def is_net(obj: Object) -> bool:
    return obj is not None and obj.type == "MESH" and holds_net(obj.data)


def holds_net(mesh: Mesh) -> bool:
    return _RECORD in mesh


def is_newer(mesh: Mesh) -> bool:
    """Whether a later release wrote this net."""
    version = mesh[_RECORD].get("version") if hasattr(mesh[_RECORD], "get") else None
    return isinstance(version, int) and version > FORMAT_VERSION


def record(mesh: Mesh, stamps: Ints | None = None) -> Record:
    """The record that vertices with these stamps belong to; without stamps, the one in the mesh's properties."""
    stored = mesh[_RECORD]
    if is_newer(mesh):
        raise NewerFormatError(
            f"This net has format {stored['version']}, and this release reads up to {FORMAT_VERSION}. "
            "It is left untouched. Update Rational Bézier to edit it."
        )
    try:
        current = _recent.records.get(records.stamp_of(stored["digest"]))
        if stored["version"] == 1:
            current = _recent.keep(_upgraded(mesh))
        elif current is None or current.digest != stored["digest"]:
            current = _recent.keep(records.decoded(stored))
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise GeometryError(f"The net's stored layout is damaged ({error}). Undo, or convert it to a mesh.") from None
    if (
        stamps is not None
        and len(stamps)
        and stamps[0] != current.stamp
        and stamps.any()
        and current.stamp not in stamps
    ):
        current = _recent.records.get(int(stamps[stamps != 0][0]), current)
    _recent.records.move_to_end(current.stamp)
    return current


def _upgraded(mesh: Mesh) -> Record:
    """The record of a mesh of format version 1, which has no edges. The next update stores it, unless it is linked."""
    if (key := (mesh.session_uid, mesh[_RECORD]["digest"])) not in _upgrades:
        now = (old := records.decoded(mesh[_RECORD])).net
        with suppress(DamagedNetError):
            now = net_from(vertices(mesh), old)
        _upgrades[key] = records.upgraded(old, now, linked=not is_editable(mesh))
    return _upgrades[key]


def store(mesh: Mesh, record: Record) -> None:
    """Put a record in the mesh's properties, unless it is there."""
    if _RECORD not in mesh or mesh[_RECORD]["digest"] != record.digest:
        _recent.keep(record)
        mesh[_RECORD] = {"version": FORMAT_VERSION, "digest": record.digest}
        for key, values in record.fields.items():
            mesh[_RECORD][key] = values if len(values) else []


def layers(edit_mesh: Any, create: bool = False) -> tuple[Any, Any, Any]:
    """The id, stamp and weight layers of a BMesh. Creating them invalidates its held vertices."""
    own = edit_mesh.verts.layers
    wanted = [(own.int, ID), (own.int, _STAMP), (own.float, WEIGHT)]
    for kind, name in wanted if create else []:
        if kind.get(name) is None:
            kind.new(name)
    ids, stamps, weights = (kind.get(name) for kind, name in wanted)
    return ids, stamps, weights


def bmesh_vertices(edit_mesh: Any) -> Vertices:
    verts = edit_mesh.verts
    columns = [[0] * len(verts) if layer is None else [v[layer] for v in verts] for layer in layers(edit_mesh)]
    positions = np.array([v.co[:] for v in verts], np.float32).reshape(-1, 3)
    return Vertices(np.array(columns[0], int), np.array(columns[1], int), positions, np.array(columns[2], np.float32))


def vertices(mesh: Mesh) -> Vertices:
    """The vertices of an original mesh in any mode, or of an evaluated one. A missing attribute reads as zeros."""
    if mesh.is_editmode:
        return bmesh_vertices(bmesh.from_edit_mesh(mesh))
    count, attributes = len(mesh.vertices), mesh.attributes
    arrays = Vertices(np.zeros(count, "i4"), np.zeros(count, "i4"), np.zeros((count, 3), "f4"), np.zeros(count, "f4"))
    for name, values in zip([ID, _STAMP, "position", WEIGHT], arrays):
        attribute = attributes.get(name)
        if count and attribute is not None and attribute.domain == "POINT":
            if name == "position":
                attribute.data.foreach_get("vector", values.reshape(-1))
            elif attribute.data_type == _ATTRIBUTES[name]:
                attribute.data.foreach_get("value", values)
    return arrays


def control_point_mask(verts: Vertices, record: Record) -> Bools:
    """Which vertices are control points of this record, or copies of one."""
    return np.asarray((verts.stamps == record.stamp) & (verts.ids > 0) & (verts.ids <= len(record.net.points)))


def _order(verts: Vertices, record: Record) -> Ints:
    """Return the vertex index of each control point. Raises `DamagedNetError` unless they match one to one."""
    order, own = np.full(len(record.net.points), -1), control_point_mask(verts, record).nonzero()[0]
    order[verts.ids[own] - 1] = own
    if (missing := int(np.count_nonzero(order < 0))) or len(verts.ids) != len(order):
        if missing == len(order) and len(verts.ids):
            raise DamagedNetError("The vertices have lost the attributes that make them control points.")
        faults = [(missing, "control point", "deleted"), (len(verts.ids) - len(order) + missing, "vertex", "added")]
        cause = " and ".join(_counted(*fault) for fault in faults if fault[0])
        raise DamagedNetError(f"{cause}.", advice="To get more points, refine the net.")
    return order


def net_from(verts: Vertices, record: Record) -> Net:
    """The net that the vertices describe. A number that is still the record's, rounded, keeps its double precision."""
    exact, points, weights = record.net, verts.positions, verts.weights
    if verts.ids.tobytes() + verts.stamps.tobytes() != record.in_order:
        order = _order(verts, record)
        points, weights = points.take(order, axis=0), weights[order]
    if not (np.abs(points).max() <= LARGEST and np.abs(weights).max() <= LARGEST):
        index = np.argmin((np.abs(verts.positions) <= LARGEST).all(axis=1) & (np.abs(verts.weights) <= LARGEST))
        raise DamagedNetError(f"Vertex {index} has a position or weight that is NaN or too large.")
    return exact.moved(restore_precision(points, exact.points), restore_precision(weights, exact.weights))


def restore_precision(stored: Floats, exact: Floats) -> Floats:
    """Return the `stored` single-precision values as doubles, taking `exact` wherever that rounds to the same."""
    return np.where(stored == exact.astype(np.float32), exact, stored)


def _counted(count: int, noun: str, verb: str) -> str:
    return f"1 {noun} was {verb}" if count == 1 else f"{count} {noun.replace('vertex', 'vertice')}s were {verb}"


def fill(mesh: Mesh, record: Record) -> None:
    """Write a net to a new, empty mesh."""
    net, edges = record.net, record.net.legs()
    mesh.vertices.add(len(net.points))
    mesh.attributes["position"].data.foreach_set("vector", net.points.astype(np.float32).reshape(-1))
    mesh.edges.add(len(edges))
    mesh.edges.foreach_set("vertices", edges.astype(np.int32).reshape(-1))
    ids = np.arange(1, len(net.points) + 1, dtype=np.int32)
    for name, values in {ID: ids, WEIGHT: net.weights.astype(np.float32), _STAMP: 0 * ids + record.stamp}.items():
        mesh.attributes.new(name, _ATTRIBUTES[name], "POINT").data.foreach_set("value", values)
    for elements in (mesh.vertices, mesh.edges):
        elements.foreach_set("select", np.zeros(len(elements), bool))
    store(mesh, record)
    mesh.update()


def set_weights(mesh: Mesh, chosen: Ints, weight: float) -> None:
    """Give the vertices with these indices one weight."""
    if mesh.is_editmode:
        edit_mesh = bmesh.from_edit_mesh(mesh)
        layer = layers(edit_mesh, create=True)[2]
        edit_mesh.verts.ensure_lookup_table()
        for index in chosen.tolist():
            edit_mesh.verts[index][layer] = weight
        bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)
    else:
        weights = vertices(mesh).weights
        weights[chosen] = weight
        attribute = mesh.attributes.get(WEIGHT) or mesh.attributes.new(WEIGHT, "FLOAT", "POINT")
        attribute.data.foreach_set("value", weights)
        mesh.update_tag()
