"""Interpolate the selection, simplify a net's curves, and copy a continued fraction."""

import numpy as np
from bpy.props import BoolProperty, EnumProperty

from ... import engine
from ...engine import GeometryError
from ...engine.nets import Net
from ..blender import Context, Layout
from ..live import editing, updating
from ..nets import reading, selection
from ..ui import menus, panels
from ..ui.operators import NetTool, Tool
from . import convergents, fitting, record, selecting, settings, sources
from .job import CURVE, FitJob
from .options import POINT_ORDERS, SKIP_SAVE, FitOptions, tolerance_property


class RATIONAL_OT_interpolate(Tool, FitOptions):
    """Make a curve through the selected vertices, curve points or objects, or a surface through a grid of faces. \
In Object Mode, all points of a single object count. The source is not changed"""

    bl_idname = "rational.interpolate"
    bl_label = "Interpolate"

    order: EnumProperty(
        name="Order",
        description="The order in which the curve visits the points",
        items=[
            ("AUTO", "Automatic", "Along the edges if they join all points, else by click order or nearest neighbour"),
            ("EDGES", "Along Edges", "Each chain of edges gives a curve, and each grid of faces a surface"),
            ("CLICK", "Click Order", "As the vertices were clicked"),
            *POINT_ORDERS,
        ],
        options=SKIP_SAVE,
    )
    follow: BoolProperty(name="Follow Source", description=settings.FOLLOW_TOOLTIP, options=SKIP_SAVE)

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        usable = context.mode in ("EDIT_MESH", "EDIT_CURVE") or (context.mode == "OBJECT" and context.selected_objects)
        return "" if usable else "Select vertices, curve points or objects"

    def run(self, context: Context) -> None:
        selected = selecting.gather(context)
        source_indices, first = selected.source_indices, selected.objects[0]
        points, noise = sources.read(selected.objects, source_indices, depsgraph := context.evaluated_depsgraph_get())
        marks = sources.read_marks(selected.objects, source_indices, depsgraph)
        runs, warnings = selecting.runs(selected, points, self.order, self.is_closed)
        curves = runs[0].kind == CURVE
        if not curves and self.method not in ("AUTO", "SPLINE"):
            warnings.append("The method applies to curves only. A grid gives a spline, or a triangular patch.")
        if not curves and marks:
            warnings.append("The marked corners and tangents apply to curves only.")
        name = "Path" if selected.of_origins else f"{first.name} {'Curve' if curves else 'Surface'}"
        origin = None if selected.of_origins else first.matrix_world.translation[:]
        job = FitJob(points, runs, self.fit_options(), noise, warnings, marks)
        obj = fitting.create(self, context, job, source_indices, name, origin)
        for source in selected.objects:
            obj.rational_fit.sources.add().object = source
        obj.rational_fit.follow = self.follow

    def draw(self, context: Context) -> None:
        obj = selection.active_net(context)
        net = None if obj is None else updating.status(obj).net
        self.draw_options(self.layout, net is None or net.holds_curves)
        self.layout.prop(self, "follow")  # type: ignore[union-attr]


class RATIONAL_OT_simplify(NetTool):
    """Replace the net's curves, or those with selected points, by curves of fewer control points nearby"""

    bl_idname = "rational.simplify"
    bl_label = "Simplify Curves"

    tolerance: tolerance_property("The farthest that a curve may move, in the net's own coordinates")

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        if reason := super().disabled_reason(context):
            return reason
        net = updating.status(selection.active_net(context)).net
        return "" if net is None or net.holds_curves else "Select a net of curves"

    def run(self, context: Context) -> None:
        net = reading.read(obj := self.net_with_selection(context))
        shapes = net.shapes()
        fits = {k: engine.interpolation.simplify(shapes[k], self.tolerance) for k in selection.pieces(obj, net)}  # type: ignore[arg-type]
        if all(fit.curve is shapes[k] for k, fit in fits.items()):
            self.warn(["No curve of fewer control points was found within the tolerance. Allow a larger one."])
            return
        simpler = Net.from_shapes([fits[k].curve if k in fits else shape for k, shape in enumerate(shapes)])
        self.warn(editing.replace(obj, simpler))
        stored = fitting.stored_shapes(simpler)
        error = np.max([max(fit.max_error, fit.error_of(stored[k])) for k, fit in fits.items()])
        self.report(
            {"INFO"}, f"From {len(net.points)} to {len(simpler.points)} control points, largest error {error:.2g}"
        )


class RATIONAL_OT_copy_fraction(NetTool):
    """Copy the continued fraction's nodes and coefficients to the clipboard, as a table with all digits"""

    bl_idname = "rational.copy_fraction"
    bl_label = "Copy Continued Fraction"
    bl_options = {"INTERNAL"}

    def run(self, context: Context) -> None:
        if (fit_record := record.load((obj := self.net(context)).data)) is None:
            raise GeometryError(convergents.NO_FRACTION)
        fraction = convergents.fraction_of(fit_record, settings.shown_piece_and_term(obj, fit_record)[0])[0]
        context.window_manager.clipboard = str(fraction)
        self.report({"INFO"}, f"Copied {len(fraction)} terms")


def _tool_entries(layout: Layout) -> None:
    layout.operator("rational.interpolate")
    layout.operator_menu_enum("rational.interpolate", "order", text="Interpolate in Order")
    layout.operator("rational.simplify")


menus.tool_entries.append(_tool_entries)
panels.create_entries.append(lambda layout: layout.operator("rational.interpolate", icon="IPO_BEZIER"))
CLASSES = (RATIONAL_OT_interpolate, RATIONAL_OT_simplify, RATIONAL_OT_copy_fraction)
