"""What the user has chosen: the active net, the selected nets, and their selected points and pieces."""

import bmesh
import bpy
import numpy as np

from ...engine.arrays import Bools, Ints
from ...engine.nets import Net
from ..blender import Context, Mesh, Object
from . import parts, storage


def net_of(obj: Object) -> Object | None:
    """The object if it is a net, its net if it is a result or another part, and else None."""
    return obj if storage.is_net(obj) else parts.owner(obj)


def active_net(context: Context) -> Object:
    """The net of the active object, or None."""
    return net_of(getattr(context, "active_object", None))


def selected_nets(context: Context) -> list[Object]:
    """Each net that is selected itself or through a part. The active one comes first, if it is among them."""
    nets = list(dict.fromkeys(filter(None, map(net_of, context.selected_objects))))
    return sorted(nets, key=lambda net: net != active_net(context))


def target_nets(context: Context) -> list[Object]:
    """The nets that a tool acts on: the active one first, then the selected ones that are in the same mode."""
    if (active := active_net(context)) is None:
        return selected_nets(context)
    others = selected_nets(context)
    return [active, *(obj for obj in others if obj != active and obj.mode == active.mode)]


def others_with_points(context: Context) -> list[Object]:
    """The nets other than the active one that are in Edit Mode and have selected points."""
    if context.mode != "EDIT_MESH":
        return []
    editing = (obj for obj in context.objects_in_mode_unique_data if obj.data != context.edit_object.data)
    return [obj for obj in editing if storage.is_net(obj) and obj.data.total_vert_sel]


def vertex_flags(mesh: Mesh) -> Bools:
    """Whether each vertex is selected, in any mode."""
    if mesh.is_editmode:
        return np.array([v.select for v in bmesh.from_edit_mesh(mesh).verts], bool)
    flags = np.zeros(len(mesh.vertices), bool)
    mesh.vertices.foreach_get("select", flags)
    return flags


def _selected_points(obj: Object) -> list[tuple[int, float]]:
    """The number and weight of each selected control point, the active one last. Empty outside Edit Mode."""
    if not (obj.data.is_editmode and obj.data.total_vert_sel):
        return []
    edit_mesh = bmesh.from_edit_mesh(obj.data)
    ids, _, weights = storage.layers(edit_mesh)
    if ids is None or weights is None:
        return []
    active = edit_mesh.select_history.active
    if obj.data.total_vert_sel == 1 and isinstance(active, bmesh.types.BMVert) and active.select:
        return [(active[ids] - 1, active[weights])]
    selected = sorted((v for v in edit_mesh.verts if v.select), key=lambda v: v == active)
    return [(v[ids] - 1, v[weights]) for v in selected]


def points(obj: Object, net: Net) -> Ints:
    """The numbers of the control points selected in Edit Mode. The active one is last."""
    return np.array([number for number, _ in _selected_points(obj) if 0 <= number < len(net.points)], int)


def select_points(obj: Object, numbers: Ints) -> None:
    """In Edit Mode, select just these control points."""
    if obj.data.is_editmode:
        edit_mesh, wanted = bmesh.from_edit_mesh(obj.data), set(numbers.tolist())
        ids = storage.layers(edit_mesh)[0]
        for element in [*edit_mesh.edges, *edit_mesh.verts]:
            element.select = False
        for vertex in edit_mesh.verts:
            vertex.select = vertex[ids] - 1 in wanted
        edit_mesh.select_history.validate()
        edit_mesh.select_flush(True)
        bmesh.update_edit_mesh(obj.data, loop_triangles=False, destructive=False)


def weights(obj: Object) -> list[float]:
    """The weights of the points selected in Edit Mode. That of the active one is last."""
    return [weight for _, weight in _selected_points(obj)]


def edited_weights(context: Context, active: Object) -> list[float]:
    """The weights of the selected points of all nets in Edit Mode. That of the active point is last."""
    return [weight for obj in [*others_with_points(context), active] for weight in weights(obj)]


def pieces(obj: Object, net: Net) -> list[int]:
    """The pieces whose points are all selected, else those with any selected; all, if no point is selected."""
    return net.pieces_at(points(obj, net)) or list(range(len(net.pieces)))


def activate(context: Context, objects: list[Object]) -> None:
    """Go to Object Mode, select just these objects, and make the first active."""
    leave_edit_mode(context)
    for obj in context.selected_objects:
        obj.select_set(False)
    for obj in objects:
        obj.select_set(True)
    context.view_layer.objects.active = objects[0]


def leave_edit_mode(context: Context) -> None:
    """Go to Object Mode. Call this before adding or removing objects: undo in Edit Mode restores only meshes."""
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
