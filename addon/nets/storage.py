"""How a net is kept in a mesh. No other module knows these keys; docs/storage.md describes them.

Undo in Edit Mode restores a mesh's attributes but not its custom properties. So every vertex carries the stamp of its
record, and the records of this Blender process are remembered by stamp: after an undo the vertices say which is true.
"""

import hashlib
import json
from collections import OrderedDict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import bmesh
import numpy as np

from ...engine import GeometryError
from ...engine.arrays import Bools, Floats, Ints, frozen
from ...engine.kernels import simplex
from ...engine.kernels.space import Space
from ...engine.nets import Net, Piece
from .. import caches
from ..blender import Mesh, Object
from ..errors import DamagedNetError

FORMAT_VERSION = 1
_RECORD, ID, WEIGHT, _STAMP = "rational_net", "rational_id", "rational_weight", "rational_stamp"
_ATTRIBUTES = {ID: "INT", WEIGHT: "FLOAT", _STAMP: "INT"}
#: A kind is stored as its position here, so this list may only grow at its end.
_KINDS = ["bezier_curve", "nurbs_curve", "bezier_patch", "nurbs_surface", "triangle"]
_ARRAYS = {"pieces": np.int32, "indices": np.int32, "knots": np.float64, "points": np.float64, "weights": np.float64}
_REMEMBERED_BYTES = 64 * 2**20
#: Squares of larger numbers overflow Blender's single precision.
LARGEST = 1e18


class NewerFormatError(GeometryError):
    """A later release wrote this net, so nothing of it may be touched."""


@dataclass(frozen=True, eq=False)
class Record:
    """A net in double precision, as it was last written."""

    net: Net
    fields: dict[str, Any]
    digest: str

    @cached_property
    def in_order(self) -> bytes:
        """The ids and stamps of vertices that are as they were written."""
        count = len(self.net.points)
        return np.append(np.arange(1, count + 1), np.full(count, self.stamp)).astype(np.int32).tobytes()

    @cached_property
    def stamp(self) -> int:
        return int(self.digest[:7], 16) + 1

    @property
    def bytes(self) -> int:
        return 2000 + 400 * len(self.net.pieces) + sum(int(self.fields[key].nbytes) for key in _ARRAYS)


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


def is_net(obj: Object) -> bool:
    return obj is not None and obj.type == "MESH" and holds_net(obj.data)


def holds_net(mesh: Mesh) -> bool:
    return _RECORD in mesh


def is_newer(mesh: Mesh) -> bool:
    """Whether a later release wrote this net."""
    version = mesh[_RECORD].get("version") if hasattr(mesh[_RECORD], "get") else None
    return isinstance(version, int) and version > FORMAT_VERSION


def record_of(net: Net) -> Record:
    """The record to store for a net. Refuses numbers that a mesh cannot hold."""
    if not (largest := max(np.abs(net.points).max(), np.abs(net.weights).max())) <= LARGEST:
        raise GeometryError(f"Blender cannot hold a coordinate or weight of {largest:g}. Keep them below {LARGEST:g}.")
    rows = [
        [_KINDS.index(piece.kind), *(*piece.degrees, 0)[:2], *(*piece.indices.shape, 0)[:2]] for piece in net.pieces
    ]
    arrays = {
        "pieces": rows,
        "indices": np.concatenate([piece.indices.reshape(-1) for piece in net.pieces]),
        "knots": np.concatenate([[], *(space.knots for piece in net.pieces for space in piece.spaces)]),
        "points": net.points,
        "weights": net.weights,
    }
    fields: dict[str, Any] = {key: np.array(arrays[key], kind).reshape(-1) for key, kind in _ARRAYS.items()}
    fields["factors"] = json.dumps({k: piece.factors for k, piece in enumerate(net.pieces) if piece.factors})
    content = b"".join([*(fields[key].tobytes() for key in _ARRAYS), fields["factors"].encode()])
    kept = Net(fields["points"].reshape(-1, 3), fields["weights"], net.pieces)
    return Record(kept, fields, hashlib.blake2b(content, digest_size=12).hexdigest())


def _decoded(stored: Any) -> Record:
    fields: dict[str, Any] = {key: np.array(stored[key], kind) for key, kind in _ARRAYS.items()}
    fields["factors"] = stored["factors"]
    factors, indices, knots = json.loads(fields["factors"]), frozen(fields["indices"]), fields["knots"]
    pieces, known = [], dict[tuple[int, bytes], Space]()
    for k, (kind, *degrees, along_u, along_v) in enumerate(fields["pieces"].reshape(-1, 5).tolist()):
        counts, spaces = (along_u, along_v) if along_v else (along_u,), []
        for degree, count in zip(degrees, counts) if _KINDS[kind] != "triangle" else []:
            own, knots = knots[: count + degree + 1], knots[count + degree + 1 :]
            if (key := (degree, own.tobytes())) not in known:
                known[key] = Space.checked(degree, count, own) if degree else Space.bezier(0, tuple(own))
            spaces.append(known[key])
        if not spaces and simplex.count(degrees[0]) != along_u:
            raise ValueError("a triangle's point count does not suit its degree")
        used, indices = indices[: along_u * (along_v or 1)], indices[along_u * (along_v or 1) :]
        given = tuple(tuple(map(tuple, direction)) for direction in factors.get(str(k), ()))
        pieces.append(Piece(_KINDS[kind], used.reshape(counts), tuple(spaces), given))
    net = Net(fields["points"].reshape(len(fields["weights"]), 3), fields["weights"], tuple(pieces))
    if not 0 <= fields["indices"].min() <= fields["indices"].max() < len(net.points):
        raise ValueError("a piece names a point that does not exist")
    return Record(net, fields, format(int(stored["digest"], 16), "024x"))


def record(mesh: Mesh, stamps: Ints | None = None) -> Record:
    """The record that vertices with these stamps belong to; without stamps, the one in the mesh's properties."""
    stored = mesh[_RECORD]
    if is_newer(mesh):
        raise NewerFormatError(
            f"This net has format {stored['version']}, and this release reads up to {FORMAT_VERSION}. "
            "It is left untouched. Update Rational Bézier to edit it."
        )
    try:
        current = _recent.records.get(int(stored["digest"][:7], 16) + 1)
        if current is None or current.digest != stored["digest"]:
            current = _recent.keep(_decoded(stored))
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
    return Net(restore_precision(points, exact.points), restore_precision(weights, exact.weights), exact.pieces)


def restore_precision(stored: Floats, exact: Floats) -> Floats:
    """Return the `stored` single-precision values as doubles, taking `exact` wherever that rounds to the same."""
    return np.where(stored == exact.astype(np.float32), exact, stored)


def _counted(count: int, noun: str, verb: str) -> str:
    return f"1 {noun} was {verb}" if count == 1 else f"{count} {noun.replace('vertex', 'vertice')}s were {verb}"


def fill(mesh: Mesh, record: Record) -> None:
    """Write a net to a new, empty mesh."""
    net, edges = record.net, record.net.edges()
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
