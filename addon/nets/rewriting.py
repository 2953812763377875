"""Putting a changed net into an existing mesh, in any mode, keeping every vertex that can stay."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bmesh
import numpy as np
from mathutils import Vector

from ...engine import GeometryError
from ...engine.arrays import Ints
from ...engine.nets import Net
from ..blender import Mesh, Object, is_editable
from . import records, storage


def require_editable(obj: Object) -> None:
    if not (is_editable(obj) and is_editable(obj.data)):
        raise GeometryError(f'"{obj.name}" is linked from another file. Make it local, or edit it there.')


@contextmanager
def _opened(mesh: Mesh) -> Iterator[Any]:
    """The mesh as a BMesh with the net's layers, written back if no error occurs."""
    if mesh.is_editmode:
        edit_mesh = bmesh.from_edit_mesh(mesh)
        storage.layers(edit_mesh, create=True)
        yield edit_mesh
        bmesh.update_edit_mesh(mesh)
        return
    edit_mesh = bmesh.new()
    try:
        edit_mesh.from_mesh(mesh)
        storage.layers(edit_mesh, create=True)
        yield edit_mesh
        edit_mesh.to_mesh(mesh)
    finally:
        edit_mesh.free()
    mesh.update()


def write(obj: Object, net: Net) -> list[str]:
    """Make the object hold `net`, and return warnings. An unchanged point keeps its vertex, groups and selection."""
    require_editable(obj)
    verts, record = storage.vertices(obj.data), records.encoded(net)
    old = storage.net_from(verts, storage.record(obj.data, verts.stamps))
    kept = old.counterparts(net)
    return _rebuild(obj, record, np.where(kept >= 0, np.argsort(verts.ids)[kept], -1), len(verts.ids))


def restore(obj: Object, last_good: Net | None) -> list[str]:
    """Drop the vertices that are no control points, and put back the missing ones where they last were."""
    require_editable(obj)
    verts = storage.vertices(obj.data)
    record = storage.record(obj.data, verts.stamps)
    net = last_good if last_good is not None and last_good.pieces is record.net.pieces else record.net
    vertex, own = np.full(len(net.points), -1), np.flatnonzero(storage.control_point_mask(verts, record))
    # Of several copies of a control point, the one nearest to where it was comes last, and wins.
    for index in own[np.argsort(-np.abs(verts.positions[own] - net.points[verts.ids[own] - 1]).sum(axis=1))]:
        vertex[verts.ids[index] - 1] = index
    if not len(own) and len(verts.ids) == len(vertex):
        # Only the attributes are gone, and the order of the vertices is the best evidence left.
        vertex = np.arange(len(vertex))
    values = np.column_stack([net.points, net.weights])
    present = np.column_stack([verts.positions, verts.weights if verts.weights.any() else verts.weights * np.nan])
    present, before = present[vertex[vertex >= 0]], values[vertex >= 0]
    values[vertex >= 0] = np.where(
        np.abs(present) <= records.LARGEST, storage.restore_precision(present, before), before
    )
    restored = net.moved(values[:, :3], values[:, 3])
    return _rebuild(obj, records.encoded(restored), vertex, len(verts.ids), keys_may_change=True)


def _rebuild(obj: Object, record: records.Record, vertex: Ints, count: int, keys_may_change: bool = False) -> list[str]:
    """Write a record to the mesh of `count` vertices. `vertex` gives each control point's old vertex, or -1."""
    mesh, net = obj.data, record.net
    replaces = len(vertex) != count or bool((vertex < 0).any())
    if replaces and mesh.shape_keys is not None and not keys_may_change:
        raise GeometryError("This replaces control points, which would ruin the net's shape keys. Remove them first.")
    with _opened(mesh) as edit_mesh:
        ids, stamps, weights = storage.layers(edit_mesh)
        before = list(edit_mesh.verts)
        select_new = any(v.select for v in before)
        # In Edit Mode, Blender itself carries an edit of the basis over to the other keys.
        keys = [] if mesh.is_editmode else edit_mesh.verts.layers.shape.values()
        after = []
        for number, (index, point, weight) in enumerate(zip(vertex.tolist(), net.points.tolist(), net.weights), 1):
            v = before[index] if index >= 0 else edit_mesh.verts.new(point)
            for key in keys:
                v[key] = v[key] + (Vector(point) - v.co) if index >= 0 else Vector(point)
            v.co, v[ids], v[stamps], v[weights] = point, number, record.stamp, weight
            v.select = v.select or (index < 0 and select_new)
            after.append(v)
        for v in set(before) - set(after):
            edit_mesh.verts.remove(v)
        wanted = set(map(tuple, net.legs().tolist()))
        for edge in list(edit_mesh.edges):
            ends = tuple(sorted(v[ids] - 1 for v in edge.verts))
            if ends in wanted:
                wanted.remove(ends)
            else:
                edit_mesh.edges.remove(edge)
        for a, b in sorted(wanted):
            edit_mesh.edges.new((after[a], after[b]))
        edit_mesh.select_flush(True)
        edit_mesh.verts.index_update()
        moved_to = {index: v.index for index, v in zip(vertex.tolist(), after) if index >= 0}
    storage.store(mesh, record)
    hooks = [modifier for modifier in obj.modifiers if modifier.type == "HOOK"]
    # On leaving Edit Mode, Blender renumbers the hooks itself.
    for hook in hooks if replaces and not mesh.is_editmode else []:
        hook.vertex_indices_set([moved_to[index] for index in hook.vertex_indices if index in moved_to])
    if len(moved_to) < count and (hooks or obj.vertex_groups):
        return [f"{count - len(moved_to)} control points were replaced. The new ones are in no hook or vertex group."]
    return []
