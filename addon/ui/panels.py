"""The first two panels of the Rational tab: Create, and the active net."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import bpy

from ...engine.nets import Net
from ..blender import Context, Layout, Object
from ..live import rendering, results, updating
from ..nets import parts, selection, storage, transforms
from .sidebar import SidebarPanel, paragraph

#: Each draws further buttons of the Create panel. A tool's module appends to this list when it is imported.
create_entries: list[Callable[[Layout], None]] = []
#: Each draws a further line about the active net, below its contents.
content_entries: list[Callable[[Context, Layout, Net], None]] = []
_MOST_KINDS = 3


class RATIONAL_PT_create(SidebarPanel):
    bl_label = "Create"
    bl_order = 0

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)  # type: ignore[union-attr]
        row = column.row(align=True)
        for kind in ("Curve", "Patch", "Triangle"):
            row.operator(f"rational.add_{kind.lower()}", text=kind)
        column.menu("RATIONAL_MT_add", text="More Shapes")
        column = self.layout.column(align=True)  # type: ignore[union-attr]
        column.operator("rational.make_net", icon="MESH_GRID")
        for draw in create_entries:
            draw(column)


class RATIONAL_PT_net(SidebarPanel):
    bl_label = "Net"
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return selection.active_net(context) is not None

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        obj = selection.active_net(context)
        status = updating.status(obj)
        if status.net is not None:
            _draw_contents(context, layout, status.net)
        if status.problem:
            _draw_problem(context, layout.box(), status)
        if storage.is_newer(obj.data):
            return
        for warning in [] if status.problem else status.warnings:
            paragraph(context, layout.box(), warning, "ERROR")
        _draw_offset(context, layout, obj)
        if obj.mode == "EDIT":
            _draw_weight(context, layout, obj)
        else:
            layout.operator("rational.edit_net", icon="EDITMODE_HLT")
        _draw_density(layout, obj, status.net)
        row = layout.row(align=True)
        row.prop(context.scene.rational_overlay, "show_weights", toggle=True)
        row.prop(context.scene.rational_overlay, "show_directions", toggle=True)
        _draw_animation(context, layout, obj)
        layout.operator("rational.convert_to_mesh", icon="OUTLINER_OB_MESH")


def _draw_animation(context: Context, layout: Layout, obj: Object) -> None:
    if not (bpy.data.actions or rendering.changes_with_frames(obj)):
        return
    if written := rendering.written_between_frames(obj):
        layout = layout.box()
        text = f"Render > Lock Interface is on, so that {' and '.join(written)} can update safely during a render."
        paragraph(context, layout, text, "INFO")
    if written or rendering.changes_with_frames(obj):
        layout.operator("rational.bake_shape_keys", icon="SHAPEKEY_DATA")


def _draw_contents(context: Context, layout: Layout, net: Net) -> None:
    column = layout.column(align=True)
    kinds = Counter((piece.label, piece.degrees) for piece in net.pieces)
    for (label, degrees), count in kinds.most_common(_MOST_KINDS):
        plural = f"{count} {label}{'es' if label.endswith('ch') else 's'}"
        text = f"{plural if count > 1 else label[0].upper() + label[1:]}, degree {'×'.join(map(str, degrees))}"
        paragraph(context, column, text)
    more = f", {len(kinds) - _MOST_KINDS} more kinds" if len(kinds) > _MOST_KINDS else ""
    paragraph(context, column, f"{len(net.points)} control points{more}")
    for draw in content_entries:
        draw(context, column, net)


def _draw_problem(context: Context, box: Layout, status: updating.Status) -> None:
    paragraph(context, box, status.problem, "ERROR")
    if status.remedy:
        box.operator(status.remedy, icon="FILE_REFRESH")


def _draw_offset(context: Context, layout: Layout, obj: Object) -> None:
    result = parts.get(obj, parts.RESULT)
    if result is not None and transforms.is_offset(result):
        box = layout.box()
        paragraph(context, box, "The result was moved away from its net.", "INFO")
        box.operator("rational.move_net_to_result")


def _draw_weight(context: Context, layout: Layout, obj: Object) -> None:
    weights = selection.edited_weights(context, obj)
    if not weights:
        layout.label(text="Select points to set weights")
        return
    text = "Weight" if len(weights) == 1 else f"{len(weights)} Weights{' (mixed)' * (len(set(weights)) > 1)}"
    layout.prop(obj.data.rational, "weight", text=text)


def _draw_density(layout: Layout, obj: Object, net: Net | None) -> None:
    column = layout.column()
    column.prop(obj.rational, "tolerance" if obj.rational.use_tolerance else "resolution")
    column.prop(obj.rational, "use_tolerance")
    if results.HAS_CUSTOM_NORMALS and net is not None and not net.holds_curves:
        column.prop(obj.rational, "exact_normals")


CLASSES = (RATIONAL_PT_create, RATIONAL_PT_net)
