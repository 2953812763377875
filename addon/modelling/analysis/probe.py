"""The probe: the point, frame and curvature at one parameter of the active net, and the point nearest the cursor."""

from typing import Any, NamedTuple

import numpy as np
from bpy.props import BoolProperty

from .... import engine
from ....engine import Shape
from ....engine.nets import Net
from ... import caches
from ...blender import Context, Layout, Object
from ...nets import selection, transforms
from ...tolerances import SHOWN_AS_ZERO
from ...ui import overlay
from ...ui.canvas import Canvas, Colour
from ...ui.sidebar import paragraph
from ..net_group import NetGroup
from ..tools import ModellingTool
from .readouts import cache_key, draw_table, format_numbers

_AXIS_COLOURS: list[Colour] = [(1.0, 0.3, 0.35, 1), (0.55, 0.85, 0.1, 1), (0.25, 0.6, 1.0, 1)]
#: The frame's axes have this length, as a fraction of the piece's size.
_AXIS_LENGTH = 0.2


class ProbeReading(NamedTuple):
    frame: "engine.modelling.CurveFrame | engine.modelling.SurfaceFrame"
    parameters: list[float]
    size: float


_latest = caches.declare(caches.Lifetime.FILE, caches.LastValue[ProbeReading]())


def reading(context: Context, obj: Object, net: Net) -> ProbeReading | None:
    """Return the frame at the probe in world space.

    At a pole the engine raises an error. The cache then gives None, and keeps the message as its `problem`.
    """
    settings = context.scene.rational_modelling
    piece, fractions = min(settings.probe_piece, len(net.pieces) - 1), (settings.probe_u, settings.probe_v)

    def compute() -> ProbeReading:
        shape: Shape = transforms.change_space([net.shape(piece)], transforms.world_matrix(obj), transforms.WORLD)[0]
        frame: Any = engine.modelling.curve_frame if shape.is_curve else engine.modelling.surface_frame
        parameters = engine.modelling.picking.parameters_at(shape, fractions)
        return ProbeReading(frame(shape, *parameters), parameters, shape.size or 1.0)

    return _latest.get((cache_key([obj]), piece, fractions), compute)


def rows(probed: ProbeReading) -> list[tuple[str, str]]:
    """Return the panel's table as (name, value) rows."""
    frame, size = probed.frame, probed.size
    common = [
        ("Point", format_numbers(frame.point, size)),
        ("Tangent", format_numbers(frame.tangent)),
        ("Normal", format_numbers(frame.normal)),
    ]
    if isinstance(frame, engine.modelling.CurveFrame):
        radius = format_numbers([1 / frame.curvature]) if frame.curvature * size > SHOWN_AS_ZERO else "straight"
        own = [("Curvature", format_numbers([frame.curvature], 1 / size)), ("Radius", radius)]
        return [
            ("t", format_numbers(probed.parameters)),
            *common,
            *own,
            ("Torsion", format_numbers([frame.torsion], 1 / size)),
        ]
    own = [("Gaussian", format_numbers([frame.gaussian], size**-2)), ("Mean", format_numbers([frame.mean], 1 / size))]
    return [
        ("u, v", format_numbers(probed.parameters)),
        *common,
        *own,
        ("Principal", format_numbers(frame.principal, 1 / size)),
    ]


class RATIONAL_OT_nearest_point(ModellingTool):
    """Put the probe on the exact point of the active net that is nearest to the 3D cursor"""

    bl_idname = "rational.nearest_point"
    bl_label = "Nearest Point to Cursor"

    snap_cursor: BoolProperty(name="Snap Cursor", description="Also move the 3D cursor to that point")

    def run(self, context: Context) -> None:
        shapes, scene = NetGroup.deformed([self.net(context)]).shapes, context.scene
        nearest = engine.modelling.nearest_point(shapes, scene.cursor.location[:])
        settings = scene.rational_modelling
        settings.show_probe, settings.probe_piece = True, nearest.piece
        for name, fraction in zip(
            ("probe_u", "probe_v"), engine.modelling.picking.fractions_at(shapes[nearest.piece], nearest.parameters)
        ):
            setattr(settings, name, fraction)
        if self.snap_cursor:
            scene.cursor.location = nearest.point
        self.report(
            {"INFO"},
            f"Distance {nearest.distance:.7g}, to piece {nearest.piece} at {format_numbers(nearest.parameters)}",
        )


def draw(context: Context, layout: Layout, obj: Object, net: Net) -> None:
    settings, column = context.scene.rational_modelling, layout.column(align=True)
    column.prop(settings, "show_probe", toggle=True, icon="EMPTY_AXIS")
    column.operator(RATIONAL_OT_nearest_point.bl_idname, text="Nearest to Cursor", icon="PIVOT_CURSOR")
    if not settings.show_probe:
        return
    if len(net.pieces) > 1:
        column.prop(settings, "probe_piece", text=f"Piece, up to {len(net.pieces) - 1}")
    column.prop(settings, "probe_u", text="Along" if net.holds_curves else "Along U")
    if not net.holds_curves:
        column.prop(settings, "probe_v", text="Along V")
    if probed := reading(context, obj, net):
        draw_table(layout, rows(probed))
    else:
        paragraph(context, layout, _latest.problem, "ERROR")


def _paint(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    shown = context.scene.rational_modelling.show_probe and obj == selection.active_net(context)
    if shown and (probed := reading(context, obj, net)):
        canvas.matrix, point = transforms.WORLD, probed.frame.point
        names = "TNB" if net.holds_curves else ["T", "", "N"]
        for axis, colour, name in zip(np.array(probed.frame[1:4]), _AXIS_COLOURS, names):
            canvas.line([point, tip := point + _AXIS_LENGTH * probed.size * axis], colour, 2.5)
            canvas.text(tip, name, colour)
        canvas.dots([point], (1, 1, 1, 1))


overlay.painters.append(_paint)
CLASSES = (RATIONAL_OT_nearest_point,)
