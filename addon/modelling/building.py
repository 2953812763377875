"""Surfaces from the selected curves. Each tool adds a net, and leaves the curves as they are."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty

from ... import engine
from ...engine import Curve, Shape
from ...engine.arrays import Floats
from ...engine.errors import counted
from ...engine.nets import Net
from ..blender import Context, Layout, Object, angle_as_typed, as_typed
from ..live import updating
from ..nets import selection, transforms
from ..ui.sidebar import NetPanel, paragraph
from . import settings
from .net_group import NetGroup
from .tools import ModellingTool, ToolMenu, button_row


def _curve_nets(context: Context) -> dict[Object, Net]:
    return {
        obj: net
        for obj in selection.target_nets(context)
        if (net := updating.valid_net(obj)) is not None and net.holds_curves
    }


def _curve_count(context: Context) -> int:
    nets = _curve_nets(context)
    picked = sum(len(net.pieces_at(selection.points(obj, net))) for obj, net in nets.items())
    return picked or sum(len(net.pieces) for net in nets.values())


def _flattest_axis(curves: list[Curve]) -> int:
    """Return the axis (0, 1 or 2) along which the curves extend least; in a tie, the last."""
    spread = np.ptp(np.concatenate([curve.points for curve in curves]), axis=0)
    return 2 - int(spread[::-1].argmin())


def _untwist() -> Any:
    description = "Reverse curves, and move the seams of closed ones, so that the surface does not twist"
    return BoolProperty(name="Untwist", description=description, default=True)


class SurfaceTool(ModellingTool):
    """Implement `surfaces`. It gets the curves in the active net's axes without its scale, and that space's matrix."""

    #: The least and the most curves that the tool takes, and that range in words.
    curve_range: tuple[int, float, str] = 1, math.inf, ""
    net_name = ""

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        if not net.holds_curves:
            return "Select curves. Take Boundary gives those of a surface"
        least, most, wanted = cls.curve_range
        return "" if least <= (count := _curve_count(context)) <= most else f"Select {wanted} curves, not {count}"

    def surfaces(self, context: Context, curves: list[Curve], matrix: Floats) -> Iterable[Shape]:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        obj = self.net(context)
        group = NetGroup.deformed(list(_curve_nets(context)), transforms.unscaled_world_matrix(obj))
        surfaces = self.surfaces(context, engine.modelling.inputs.curves_in_space(group.selected()), group.matrix)
        self.add_net_like(context, list(surfaces), self.net_name, group.matrix, obj)


class RATIONAL_OT_extrude(SurfaceTool):
    """Make the surface that the selected curves sweep out along a straight line"""

    bl_idname = "rational.extrude"
    bl_label = "Extrude Curves"
    net_name = "Extrusion"

    offset: FloatVectorProperty(
        name="Offset",
        description="How far the curves move, along the active net's axes",
        default=(0, 0, 1),
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )

    def surfaces(self, context: Context, curves: list[Curve], matrix: Floats) -> Iterable[Shape]:
        offset = [as_typed(step) for step in self.property_or_default("offset", np.eye(3)[_flattest_axis(curves)])]
        return [engine.modelling.extrude(curve, offset) for curve in curves]


class RATIONAL_OT_revolve(SurfaceTool):
    """Make the surface that the selected curves sweep out on exact circles round an axis"""

    bl_idname = "rational.revolve"
    bl_label = "Revolve Curves"
    net_name = "Revolution"

    angle: FloatProperty(
        name="Angle",
        description="How far the curves turn",
        default=math.tau,
        min=-math.tau,
        max=math.tau,
        step=100,
        subtype="ANGLE",
    )
    axis: EnumProperty(
        name="Axis",
        description="The direction of the axis",
        items=[(name, name, f"Turn round the {name.lower()} axis") for name in "XYZ"],
        default="Z",
        options={"SKIP_SAVE"},
    )
    pivot: EnumProperty(
        name="Through",
        description="Where the axis lies",
        items=[
            ("NET", "Net Origin", "The active net's own axis"),
            ("CURSOR", "3D Cursor", "The world's axis, moved to the 3D cursor"),
        ],
    )

    def surfaces(self, context: Context, curves: list[Curve], matrix: Floats) -> Iterable[Shape]:
        axis = "XYZ".index(self.property_or_default("axis", "X" if _flattest_axis(curves) == 2 else "Z"))
        frame: Floats = np.eye(4)
        if self.pivot == "CURSOR":
            frame[:3, 3] = context.scene.cursor.location
            frame = np.linalg.solve(matrix, frame)
        return [
            engine.modelling.revolve(curve, angle_as_typed(self.angle), frame[:3, axis], frame[:3, 3])
            for curve in curves
        ]


class RATIONAL_OT_ruled(SurfaceTool):
    """Make the surface of straight lines between two curves"""

    bl_idname = "rational.ruled"
    bl_label = "Ruled Surface"
    net_name = "Ruled"
    curve_range = 2, 2, "2"

    untwist: _untwist()

    def surfaces(self, context: Context, curves: list[Curve], matrix: Floats) -> Iterable[Shape]:
        return [engine.modelling.ruled(curves[0], curves[1], self.untwist)]


class RATIONAL_OT_loft(SurfaceTool):
    """Make a smooth surface through the selected curves, in the order in which they lie"""

    bl_idname = "rational.loft"
    bl_label = "Loft Curves"
    net_name = "Loft"
    curve_range = 2, 200, "2 to 200"

    degree: IntProperty(
        name="Degree", description="The degree across the curves, if there are enough", default=3, min=1, max=9
    )
    closed: BoolProperty(name="Closed", description="Return smoothly to the first curve", options={"SKIP_SAVE"})
    untwist: _untwist()

    def surfaces(self, context: Context, curves: list[Curve], matrix: Floats) -> Iterable[Shape]:
        return [engine.modelling.loft(engine.modelling.in_sequence(curves), self.degree, self.closed, self.untwist)]


class RATIONAL_OT_coons(SurfaceTool):
    """Fill a loop of four curves with a patch, or of three with a triangle"""

    bl_idname = "rational.coons"
    bl_label = "Coons Surface"
    net_name = "Coons"
    curve_range = 3, 4, "3 or 4"

    corner_gap: settings.tolerance_property(
        "Corner Gap", "Corners that are open by up to this are closed", options={"SKIP_SAVE"}
    )

    def surfaces(self, context: Context, curves: list[Curve], matrix: Floats) -> Iterable[Shape]:
        return [
            engine.modelling.coons(
                curves, self.property_or_default("corner_gap", context.scene.rational_modelling.corner_gap)
            )
        ]


class RATIONAL_PT_surfaces(NetPanel):
    bl_label = "Surface from Curves"
    bl_order = 22

    @classmethod
    def applies_to(cls, obj: Object, net: Net) -> bool:
        return net.holds_curves

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        paragraph(context, layout, f"{counted(count := _curve_count(context), 'curve')} selected")
        column = layout.column(align=True)
        button_row(column, (RATIONAL_OT_extrude, "Extrude"), (RATIONAL_OT_revolve, "Revolve"))
        button_row(column, (RATIONAL_OT_ruled, "Ruled"), (RATIONAL_OT_loft, "Loft"), (RATIONAL_OT_coons, "Coons"))
        if count in (3, 4):
            layout.prop(context.scene.rational_modelling, "corner_gap")


class RATIONAL_MT_surfaces(ToolMenu):
    bl_label = "Surface from Curves"
    bl_description = "Make a surface that contains the selected curves exactly"
    tools = (RATIONAL_OT_extrude, RATIONAL_OT_revolve, RATIONAL_OT_ruled, RATIONAL_OT_loft, RATIONAL_OT_coons)


CLASSES = (*RATIONAL_MT_surfaces.tools, RATIONAL_MT_surfaces, RATIONAL_PT_surfaces)
