"""The viewport overlay: it calls every painter for the active and the selected nets."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, PointerProperty
from bpy.types import PropertyGroup

from ...engine.nets import Net
from ..blender import TYPES, Context, Object
from ..live import binding, results, updating
from ..nets import parts, selection, transforms
from ..tolerances import UNIT_WEIGHT
from .canvas import Canvas, Colour

#: More nets, labels or arrows than these would hide the shape and slow the viewport.
_MOST_NETS, _MOST_LABELS, _MOST_MARKED_PIECES, _MOST_DOTS = 8, 150, 40, 2000
_MOST_TRACED_POINTS = 50_000
_AXES: list[tuple[str, Colour]] = [("u", (1.0, 0.45, 0.25, 1)), ("v", (0.35, 0.75, 1.0, 1))]
_ARROW_PIXELS, _LABEL_PIXELS = 46, (42, 13)


def redraw(_: Any = None, context: Context = None) -> None:
    """Redraw every viewport. It serves as a property's `update`."""
    manager: Any = (context or bpy.context).window_manager
    for window in manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


class RationalOverlay(PropertyGroup):
    show_weights: BoolProperty(
        name="Weights",
        description="Label the selected control points, and all whose weight is not 1, with their weight",
        default=True,
        update=redraw,
    )
    show_directions: BoolProperty(
        name="Directions",
        description="Mark where each piece starts, with an arrow for each parameter",
        default=True,
        update=redraw,
    )
    show_open_edges: BoolProperty(
        name="Show Open Edges",
        description="Draw the edges of the selected nets that no other patch shares",
        update=redraw,
    )


def _paint_net(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    settings, chosen = context.scene.rational_overlay, selection.points(obj, net)
    if not obj.visible_get():
        return
    trace_curve(canvas, obj)
    if obj.mode == "EDIT" and len(net.points) <= _MOST_DOTS:
        # Blender draws unselected loose edges black, which hardly shows on its grey.
        canvas.segments(net.points[net.legs()], (1, 1, 1, 0.3), 1)
    elif len(net.points) <= _MOST_DOTS:
        canvas.dots(net.points, (0.9, 0.9, 0.9, 1), 2)
    if settings.show_weights:
        _paint_weights(canvas, net, chosen)
    pieces = net.pieces_at(chosen) or range(len(net.pieces))
    if settings.show_directions and len(pieces) <= _MOST_MARKED_PIECES:
        for index in pieces:
            for leg, (name, colour) in zip(net.first_legs(index), _AXES):
                _arrow(canvas, canvas.project(leg), "t" if net.holds_curves else name, colour)


def _paint_weights(canvas: Canvas, net: Net, chosen: Any) -> None:
    """The selected points come first, and a label that would cover an earlier one is left out."""
    unusual = np.setdiff1d(np.flatnonzero(np.abs(net.weights - 1) > UNIT_WEIGHT), chosen)
    labelled = np.append(chosen[-_MOST_LABELS:], unusual[: len(unusual) * (len(unusual) <= _MOST_LABELS)]).astype(int)
    taken = np.full((len(labelled), 2), np.nan)
    for k, (index, pixel) in enumerate(zip(labelled, canvas.project(net.points[labelled]))):
        if not (np.abs(taken - pixel) < _LABEL_PIXELS).all(axis=1).any():
            taken[k], weight = pixel, net.weights[index]
            canvas.text(net.points[index], f"{weight:.4g}", (1, 0.9, 0.5, 1) if weight > 0 else (1, 0.5, 0.5, 1))


def trace_curve(canvas: Canvas, net: Object) -> None:
    """Draw a net's result in white, since a curve without thickness is a black hairline."""
    result = parts.get(net, parts.RESULT)
    if result is None or result.type != "CURVE" or binding.user_modifiers(result) or result.data.bevel_depth:
        return
    splines = result.data.splines
    if len(splines) <= _MOST_MARKED_PIECES and not transforms.is_offset(result) and result.visible_get():
        for spline in splines:
            if 1 < len(spline.points) <= _MOST_TRACED_POINTS:
                points = results.spline_points(spline)
                canvas.line(np.vstack([points, points[: int(spline.use_cyclic_u)]]), (1, 1, 1, 0.9), 2)


def _arrow(canvas: Canvas, leg: Any, name: str, colour: Colour) -> None:
    start, step = leg[0], leg[1] - leg[0]
    if (length := float(np.hypot(*step))) > 12:
        along = step / length
        tip, across = start + along * min(0.7 * length, _ARROW_PIXELS), along[::-1] * [-1, 1]
        canvas.line([start, tip - 6 * along], colour, 2.5, screen=True)
        canvas.triangles([tip, tip - 11 * along + 5 * across, tip - 11 * along - 5 * across], colour, screen=True)
        canvas.text(tip - 5 * along + 13 * across - 4, name, colour, screen=True)


#: Called as (context, canvas, object, net) at every redraw. A tool's module appends to it when it is imported.
painters: list[Callable[[Context, Canvas, Object, Net], None]] = [_paint_net]
#: Called as (context, canvas) at every redraw in a mesh's Edit Mode, whether or not the mesh is a net.
edit_mode_painters: list[Callable[[Context, Canvas], None]] = []


def shown_nets(context: Context) -> list[Object]:
    """The nets that get an overlay, in the order of painting."""
    objects = [context.active_object, *context.selected_objects[: 2 * _MOST_NETS]]
    return list(dict.fromkeys(filter(None, map(selection.net_of, objects))))[:_MOST_NETS]


def _draw() -> None:
    context: Context = bpy.context
    if not context.space_data.overlay.show_overlays:
        return
    nets = shown_nets(context)
    canvas = Canvas(context.region, context.preferences.system.ui_scale)
    for obj in nets:
        status = updating.status(obj)
        for paint in painters if status.net is not None and not status.problem else []:
            canvas.matrix = np.array(obj.matrix_world)
            paint(context, canvas, obj, status.net)  # type: ignore[arg-type]
    for paint_edited in edit_mode_painters if context.mode == "EDIT_MESH" else []:
        paint_edited(context, canvas)
    if nets or context.mode == "EDIT_MESH":
        canvas.show()


CLASSES = (RationalOverlay,)
_handles: list[Any] = []


def register() -> None:
    TYPES.Scene.rational_overlay = PointerProperty(
        type=RationalOverlay, name="Rational Overlay", description="What the viewport shows on a selected net"
    )
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_PIXEL"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
    del TYPES.Scene.rational_overlay
