"""Mark corners and tangents on the selected vertices of a source mesh, and show them in Edit Mode."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import bmesh
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty

from ... import engine
from ...engine import GeometryError, Shape
from ...engine.arrays import Floats
from ...engine.errors import counted
from ..blender import Context, Layout, Object
from ..native import reading as native
from ..nets import reading, storage
from ..ui import menus, overlay
from ..ui.canvas import Canvas, Colour
from ..ui.operators import Tool
from ..ui.sidebar import SidebarPanel
from . import following, marks
from .marks import Mark
from .options import SKIP_SAVE, corner_angle_property

_CORNER_COLOUR: Colour = (1.0, 0.35, 0.3, 1)
_TANGENT_COLOUR: Colour = (0.3, 0.85, 1.0, 1)
_CORNER_PIXELS = 8 * np.array([(-1, 0), (0, 1), (1, 0), (0, -1), (-1, 0)])
_TANGENT_PIXELS = 34
#: Reading the marks of a larger mesh at every redraw would slow the viewport.
_MOST_DRAWN_VERTICES = 10_000


def _edited_sources(context: Context) -> list[Object]:
    objects = context.objects_in_mode_unique_data if context.mode == "EDIT_MESH" else []
    return [obj for obj in objects if not storage.is_net(obj)]


class _MarkTool(Tool):
    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        selected = any(obj.data.total_vert_sel for obj in _edited_sources(context))
        return "" if selected else "In Edit Mode, select vertices of the mesh that a curve is to pass through"

    def mark(self, context: Context, mark_of: Callable[[Object, Any], Mark | None]) -> int:
        """Give each selected vertex the mark, in world space, that the function returns. Return how many have one."""
        chosen = {}
        for obj in _edited_sources(context):
            vertices: Any = bmesh.from_edit_mesh(obj.data).verts
            vertices.index_update()
            to_local = np.array(obj.matrix_world.inverted_safe())
            found = {vertex.index: mark_of(obj, vertex) for vertex in vertices if vertex.select}
            chosen[obj] = {index: mark and marks.mapped(mark, to_local) for index, mark in found.items()}
        for obj, own in chosen.items():
            marks.write(obj.data, own)
        return sum(mark is not None for own in chosen.values() for mark in own.values())

    def tell(self, context: Context, done: str) -> None:
        """Report what was done, and what to do next if no curve shows it."""
        sources = set(_edited_sources(context))
        nets = [obj for obj in context.scene.objects if sources.intersection(_sources_of(obj))]
        if any(net.rational_fit.follow for net in nets):
            self.report({"INFO"}, done)
        else:
            self.report({"INFO"}, f"{done}. {'Turn on Follow Source' if nets else 'Interpolate'} to see the curve")


def _sources_of(obj: Object) -> list[Object]:
    return following.source_objects(obj) if obj.is_property_set("rational_fit") else []


class RATIONAL_OT_mark_corners(_MarkTool):
    """Let a curve that is interpolated through these vertices turn sharply at them"""

    bl_idname = "rational.mark_corners"
    bl_label = "Mark Corners"

    by_angle: BoolProperty(
        name="By Angle", description="Mark only the vertices whose two edges turn sharply", options=SKIP_SAVE
    )
    angle: corner_angle_property()

    def run(self, context: Context) -> None:
        if not self.by_angle:
            self.tell(context, f"Marked {counted(self.mark(context, lambda *_: Mark()), 'corner')}")
            return
        before = {obj: marks.read(obj.data) for obj in _edited_sources(context)}
        sharp = []

        def mark_of(obj: Object, vertex: Any) -> Mark | None:
            old = before[obj].get(vertex.index)
            if old is not None and old.tangent is not None:
                return marks.mapped(old, np.array(obj.matrix_world))
            ends = [edge.other_vert(vertex) for edge in vertex.link_edges]
            if len(ends) == 2:
                points = [obj.matrix_world @ each.co for each in (ends[0], vertex, ends[1])]
                if points[0] != points[1] and engine.interpolation.find_corners(points, min(self.angle, np.pi)):
                    sharp.append(vertex.index)
                    return Mark()
            return old

        self.mark(context, mark_of)
        self.tell(context, f"Marked {counted(len(sharp), 'corner')}")
        self.warn([] if sharp else ["No selected vertex has two edges that turn so sharply. Try a smaller angle."])

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.prop(self, "by_angle")
        if self.by_angle:
            layout.prop(self, "angle")


class RATIONAL_OT_set_tangent(_MarkTool):
    """Give the direction that an interpolated curve has at these vertices"""

    bl_idname = "rational.set_tangent"
    bl_label = "Set Tangent"

    along: EnumProperty(
        name="Along",
        description="Where the direction comes from",
        items=[
            ("DIRECTION", "Direction", "Any direction in the world"),
            *((axis, f"{axis} Axis", f"The world's {axis} axis") for axis in "XYZ"),
            ("CURVE", "Nearest Curve", "The nearest visible curve's tangent. At its end, that curve is continued"),
        ],
        options=SKIP_SAVE,
    )
    direction: FloatVectorProperty(
        name="Direction",
        description="In the world. Its length does not matter",
        default=(1, 0, 0),
        subtype="XYZ",
        step=5,
    )
    signed: BoolProperty(
        name="Leave This Way",
        description="If the curve ends here, it leaves in this very direction, even away from the next point. "
        "Otherwise the direction is reversed where that suits the points",
        options=SKIP_SAVE,
    )

    def run(self, context: Context) -> None:
        if self.along == "CURVE":
            self._from_nearest_curve(context)
            return
        x, y, z = self.direction if self.along == "DIRECTION" else (float(axis == self.along) for axis in "XYZ")
        if not (x or y or z):
            raise GeometryError("The direction is zero. Give another one, or mark a corner.")
        count = self.mark(context, lambda *_: Mark((x, y, z), self.signed))
        self.tell(context, f"Set {counted(count, 'tangent')}")

    def _from_nearest_curve(self, context: Context) -> None:
        names, curves = _other_curves(context)
        found = []

        def mark_of(obj: Object, vertex: Any) -> Mark:
            nearest = engine.modelling.nearest_point(curves, (obj.matrix_world @ vertex.co)[:])
            curve: Any = curves[nearest.piece]
            found.append((nearest.distance, names[nearest.piece]))
            (x, y, z), at_end = engine.interpolation.marks.continuing_tangent(curve, nearest.parameters[0])
            return Mark((x, y, z), at_end)

        count, (distance, name) = self.mark(context, mark_of), max(found)
        self.tell(context, f'Copied {counted(count, "tangent")} from "{name}", at a distance of {distance:.2g}')

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.prop(self, "along")
        if self.along == "DIRECTION":
            layout.prop(self, "direction")
            layout.prop(self, "signed")


def _other_curves(context: Context) -> tuple[list[str], list[Shape]]:
    """Return the visible curves in world space, and their objects' names, except those through the edited mesh."""
    sources, names, curves = set(_edited_sources(context)), [], []
    for obj in context.visible_objects:
        shapes: list[Shape] = []
        # A damaged net says so in its own panel, and an empty curve object has no tangent to offer.
        with suppress(GeometryError):
            if storage.is_net(obj) and not sources.intersection(_sources_of(obj)):
                net = reading.read(obj, context.evaluated_depsgraph_get())
                shapes = net.shapes() if net.holds_curves else []
            elif obj.type == "CURVE" and native.is_native(obj):
                shapes = native.read(context, obj).shapes
        curves += [shape.transformed(np.array(obj.matrix_world)) for shape in shapes]
        names += [obj.name] * len(shapes)
    if not curves:
        raise GeometryError("No other curve is visible. Show a net of curves or a curve object to take a tangent from.")
    return names, curves


class RATIONAL_OT_clear_marks(_MarkTool):
    """Remove the corners and tangents that are marked on these vertices"""

    bl_idname = "rational.clear_marks"
    bl_label = "Clear Corners and Tangents"

    def run(self, context: Context) -> None:
        def count() -> int:
            return sum(len(marks.read(obj.data)) for obj in _edited_sources(context))

        before = count()
        self.mark(context, lambda *_: None)
        self.report({"INFO"}, f"Cleared {counted(before - count(), 'mark')}")


class RATIONAL_PT_marks(SidebarPanel):
    bl_label = "Corners and Tangents"
    bl_order = 2

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(_edited_sources(context))

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        row = layout.row(align=True)
        row.operator("rational.mark_corners", text="Corner")
        row.operator("rational.mark_corners", text="By Angle").by_angle = True
        column = layout.column(align=True)
        column.operator("rational.set_tangent")
        row = column.row(align=True)
        for axis in "XYZ":
            row.operator("rational.set_tangent", text=axis).along = axis
        column.operator("rational.set_tangent", text="From Nearest Curve").along = "CURVE"
        layout.operator("rational.clear_marks", text="Clear")


def _paint(context: Context, canvas: Canvas) -> None:
    for obj in _edited_sources(context):
        for net in following.followers(obj):
            canvas.matrix = np.array(net.matrix_world)
            overlay.trace_curve(canvas, net)
        vertices: Any = bmesh.from_edit_mesh(obj.data).verts
        canvas.matrix = np.array(obj.matrix_world)
        for index, mark in marks.read(obj.data).items() if len(vertices) <= _MOST_DRAWN_VERTICES else ():
            if not vertices[index].hide:
                _paint_mark(canvas, np.array(vertices[index].co), mark, 1e-3 * (max(obj.dimensions) or 1))


def _paint_mark(canvas: Canvas, point: Floats, mark: Mark, step: float) -> None:
    """Draw a diamond round a corner, and a line along a tangent. `step` is a short distance in the mesh."""
    pixel = canvas.project(point)
    if mark.tangent is None:
        canvas.line(pixel + _CORNER_PIXELS, _CORNER_COLOUR, 2, screen=True)
        return
    along = canvas.project(point + step * np.array(mark.tangent)) - pixel
    along *= _TANGENT_PIXELS / (np.hypot(*along) or 1)
    canvas.line([pixel - along * (not mark.signed), pixel + along], _TANGENT_COLOUR, 2.5, screen=True)


def _tool_entries(layout: Layout) -> None:
    layout.operator("rational.mark_corners")
    layout.operator("rational.mark_corners", text="Mark Corners by Angle").by_angle = True
    layout.operator_menu_enum("rational.set_tangent", "along")
    layout.operator("rational.clear_marks")


menus.tool_entries.append(_tool_entries)
overlay.edit_mode_painters.append(_paint)
CLASSES = (RATIONAL_OT_mark_corners, RATIONAL_OT_set_tangent, RATIONAL_OT_clear_marks, RATIONAL_PT_marks)
