"""Operators on one net as a whole."""

import math

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty
from mathutils import Matrix

from ...engine import GeometryError
from ..blender import Context, Layout, Object
from ..errors import NoResultError
from ..live import detaching, editing, updating
from ..nets import parts, reading, rewriting, selection, storage, transforms
from ..ui import menus
from ..ui.operators import NetTool


def _result(net: Object) -> Object:
    rewriting.require_editable(net)
    if (result := parts.get(net, parts.RESULT)) is None:
        raise NoResultError()
    return result


def _reveal(context: Context, obj: Object) -> None:
    if obj.name not in context.view_layer.objects:
        raise GeometryError(f'"{obj.name}" is in a collection that this view layer leaves out. Include it first.')
    obj.hide_viewport = obj.hide_select = False
    obj.hide_set(False)
    if not obj.visible_get():
        raise GeometryError(f'"{obj.name}" is in a hidden collection. Show that first.')


class RATIONAL_OT_edit_net(NetTool):
    """Edit the control points of this result in Edit Mode"""

    bl_idname = "rational.edit_net"
    bl_label = "Edit Net"
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        rewriting.require_editable(net := self.net(context))
        _reveal(context, net)
        selection.activate(context, [net])
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_mode(type="VERT")


class RATIONAL_OT_set_weight(NetTool):
    """Give the selected control points one weight"""

    bl_idname = "rational.set_weight"
    bl_label = "Set Weight"

    weight: FloatProperty(
        name="Weight",
        description="How strongly the points pull. Negative weights push; at zero a point is a direction",
        default=1,
        min=-1e18,
        max=1e18,
        soft_min=0.01,
        soft_max=100,
    )

    def run(self, context: Context) -> None:
        nets = {obj: reading.read(obj) for obj in [self.net(context), *selection.others_with_points(context)]}
        selected = {obj: chosen for obj in nets if (chosen := np.flatnonzero(selection.vertex_flags(obj.data))).size}
        if not selected:
            raise GeometryError("No control point is selected. Select some in Edit Mode.")
        if math.isnan(self.weight):
            raise GeometryError("The weight is NaN. Give a number.")
        for obj, chosen in selected.items():
            rewriting.require_editable(obj)
            weights = (net := nets[obj]).weights.copy()
            weights[storage.vertices(obj.data).ids[chosen] - 1] = self.weight
            net.moved(net.points, weights).require_weights()
        for obj, chosen in selected.items():
            storage.set_weights(obj.data, chosen, self.weight)
            self.warn(updating.refresh(obj).warnings)


class RATIONAL_OT_restore_net(NetTool):
    """Remove the vertices that were added to the net, and put back the control points that were deleted"""

    bl_idname = "rational.restore_net"
    bl_label = "Restore Net"

    def run(self, context: Context) -> None:
        obj = self.net(context)
        self.warn(rewriting.restore(obj, None if reading.is_deformed(obj) else updating.status(obj).net))
        updating.refresh(obj)


class RATIONAL_OT_rebuild_result(NetTool):
    """Build the net's result anew, also after it was deleted"""

    bl_idname = "rational.rebuild_result"
    bl_label = "Rebuild Result"

    def run(self, context: Context) -> None:
        reading.read(obj := self.net(context))
        selection.leave_edit_mode(context)
        editing.rebuild_result(obj)


class RATIONAL_OT_move_net_to_result(NetTool):
    """Move, turn and scale the net to where its result now is"""

    bl_idname = "rational.move_net_to_result"
    bl_label = "Move Net to Result"

    def run(self, context: Context) -> None:
        result = _result(net := self.net(context))
        if transforms.is_sheared(net.matrix_basis @ transforms.offset(result)):
            raise GeometryError(
                f'"{net.name}" is scaled unevenly, so it cannot turn as its result did. '
                "Clear the result's rotation, and turn the net."
            )
        selection.leave_edit_mode(context)
        context.view_layer.update()
        net.matrix_world = result.matrix_world
        transforms.set_offset(result, Matrix.Identity(4))


class RATIONAL_OT_convert_to_mesh(NetTool):
    """Detach the result as an ordinary mesh that no longer follows the net"""

    bl_idname = "rational.convert_to_mesh"
    bl_label = "Convert to Mesh"

    keep_net: BoolProperty(name="Keep Net", description="Keep the net, with a new result, instead of deleting it")

    def run(self, context: Context) -> None:
        result = _result(net := self.net(context))
        if storage.is_newer(net.data):
            reading.read(net)
        _reveal(context, result)
        selection.activate(context, [result])
        is_valid = not updating.refresh(net).problem
        context.view_layer.update()
        place, name = result.matrix_world.copy(), net.name
        if self.keep_net and is_valid:
            result = _copied(result)
        else:
            parts.release(net, parts.RESULT)
        detaching.make_plain(result)
        _take_place(context, result, net, place)
        if net.constraints or (net.animation_data and (net.animation_data.action or net.animation_data.drivers)):
            self.warn([f'The mesh stays where it is now: it does not get the keys or constraints of "{name}".'])
        if not self.keep_net:
            transforms.reparent_children(net, result)
            editing.remove(net)
        result.name = result.data.name = f"{name} Mesh" if self.keep_net else name
        selection.activate(context, [result])
        if (curve := result.data).id_type == "CURVE":
            bpy.ops.object.convert(target="MESH")
            if not curve.users:
                bpy.data.curves.remove(curve)


def _take_place(context: Context, result: Object, net: Object, place: Matrix) -> None:
    """Give the result its net's parent, and keep it at `place`. A shear that it cannot hold goes into its vertices."""
    result.parent = net.parent
    for name in ("parent_bone", "parent_vertices", "parent_type", "matrix_parent_inverse") if net.parent else ():
        setattr(result, name, getattr(net, name))
    result.matrix_world = place
    context.view_layer.update()
    rest = result.matrix_world.inverted_safe() @ place
    if result.matrix_world.determinant() and transforms.is_sheared(rest):
        result.data.transform(rest)
        if result.type == "MESH" and (normals := result.data.attributes.get("custom_normal")) is not None:
            result.data.attributes.remove(normals)
        for child in result.children:
            child.matrix_parent_inverse = rest @ child.matrix_parent_inverse


def _copied(result: Object) -> Object:
    copy = result.copy()
    copy.data, copy.rational_links.role = result.data.copy(), ""
    for collection in result.users_collection:
        collection.objects.link(copy)
    return copy


def _tool_entries(layout: Layout) -> None:
    for operator in CLASSES:
        layout.operator(operator.bl_idname)


menus.tool_entries.append(_tool_entries)
CLASSES = (
    RATIONAL_OT_edit_net,
    RATIONAL_OT_set_weight,
    RATIONAL_OT_restore_net,
    RATIONAL_OT_rebuild_result,
    RATIONAL_OT_move_net_to_result,
    RATIONAL_OT_convert_to_mesh,
)
