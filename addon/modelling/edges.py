"""A net's edges: the open ones in the panel and the viewport, Unjoin, and Recalculate Outside."""

import numpy as np
from bpy.props import BoolProperty, IntProperty

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import Floats
from ...engine.errors import counted
from ...engine.nets import Net
from .. import caches
from ..blender import Context, Layout, Object
from ..live import editing, updating
from ..nets import reading, rewriting, selection, transforms
from ..ui import overlay, panels
from ..ui.canvas import Canvas
from ..ui.sidebar import paragraph
from .tools import ModellingTool

_OPEN_COLOUR = (1.0, 0.2, 0.8, 1)
#: Drawing more open edges than this would slow a drag.
_MOST_DRAWN = 1000

_segments: dict[int, caches.LastValue[Floats]] = caches.declare_per_net({})


class RATIONAL_OT_unjoin(ModellingTool):
    """Open the edges or joints whose control points are selected. Each piece gets control points of its own there"""

    bl_idname = "rational.unjoin"
    bl_label = "Unjoin"

    edge: IntProperty(
        name="Edge",
        description="The id of the one edge to open; -1 for those at the selected points",
        default=-1,
        min=-1,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        return "" if len(net.sewn_edges) else "No pieces of this net are joined"

    def run(self, context: Context) -> None:
        net = reading.read(obj := self.net_with_selection(context))
        edges, noun = net.sewn_edges, "joint" if net.holds_curves else "edge"
        marked = edges.ids == self.edge if self.edge >= 0 else net.edges_at(selection.points(obj, net))
        if not marked.any():
            where = "the point at which two curves meet" if net.holds_curves else "all control points along a sewn edge"
            raise GeometryError(
                f"The net has no sewn {noun} with the id {self.edge}."
                if self.edge >= 0
                else f"In Edit Mode, select {where}."
            )
        self.warn(editing.replace(obj, parted := net.unjoined(marked)))
        # As after Rip, one side stays selected, ready to be moved away.
        moving = [edge.uses[-1] for edge in edges.select(marked)]
        selection.select_points(
            obj, np.concatenate([parted.pieces[use.piece].side_points(use.side) for use in moving], axis=None)
        )
        self.report({"INFO"}, f"Unjoined {counted(len(moving), noun)}")


class RATIONAL_OT_recalculate_outside(ModellingTool):
    """Reverse the patches of the selected nets that face into their shell, so that all normals point outwards"""

    bl_idname = "rational.recalculate_outside"
    bl_label = "Recalculate Outside"

    inside: BoolProperty(name="Inside", description="Turn the normals inwards instead", options={"SKIP_SAVE"})

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        return "Select surfaces: a curve has no outside" if net.holds_curves else ""

    def run(self, context: Context) -> None:
        objects = {obj.data: obj for obj in selection.target_nets(context)}.values()
        changes, turned, total = {}, 0, 0
        for obj in objects:
            if not (net := reading.read(obj)).holds_curves:
                rewriting.require_editable(obj)
                after = engine.modelling.recalculate_outside(before := net.model(), self.inside)
                if count := sum(new is not old for new, old in zip(after, before)):
                    changes[obj] = net.rebuilt(after)
                turned, total = turned + count, total + len(before)
        for obj, net in changes.items():
            self.warn(editing.replace(obj, net))
        self.report({"INFO"}, f"Reversed {turned} of {counted(total, 'piece')}")


def _draw(context: Context, layout: Layout, net: Net) -> None:
    if net.holds_curves:
        return
    row, count = layout.row(), len(net.open_edges)
    row.label(text=counted(count, "open edge") if count else "Closed", icon="MOD_EDGESPLIT" if count else "MESH_CUBE")
    if count:
        shown = context.scene.rational_overlay.show_open_edges
        row.prop(context.scene.rational_overlay, "show_open_edges", text="", icon="HIDE_OFF" if shown else "HIDE_ON")
        if shown and count > _MOST_DRAWN:
            paragraph(context, layout, f"The first {_MOST_DRAWN:,} are drawn.", "INFO")
    if branching := int((net.sewn_edges.use_counts > 2).sum()):
        paragraph(context, layout, f"More than two faces meet at {counted(branching, 'edge')}.", "ERROR")


def _paint(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    if context.scene.rational_overlay.show_open_edges and not net.holds_curves:
        cache = _segments.setdefault(obj.session_uid, caches.LastValue())
        segments = cache.get(
            updating.status(obj).fingerprint, lambda: net.geometry.segments(net.open_edges[:_MOST_DRAWN])
        )
        if segments is not None and len(segments):
            canvas.matrix = transforms.world_matrix(obj)
            canvas.segments(segments, _OPEN_COLOUR, 3)


panels.content_entries.append(_draw)
overlay.painters.append(_paint)
CLASSES = (RATIONAL_OT_unjoin, RATIONAL_OT_recalculate_outside)
