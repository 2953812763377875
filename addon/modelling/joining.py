"""Match, Blend, Join and Separate."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ... import engine
from ...engine import Curve, GeometryError
from ...engine.arrays import Bools
from ...engine.errors import counted
from ...engine.nets import Net
from ...engine.topology import Side
from ..blender import Context, Layout, Object, as_typed
from ..interpolation import record
from ..live import editing, results, updating
from ..nets import parts, reading, records, rewriting, selection, storage, transforms
from ..ui.sidebar import NetPanel
from . import edges
from .analysis import seams
from .net_group import NetGroup
from .tools import ModellingTool, ToolMenu, button_row


def _continuity(default: str) -> Any:
    return EnumProperty(
        name="Continuity",
        description="How smooth the join is",
        items=[
            ("C0", "Position (C0)", "The two meet"),
            ("G1", "Tangent (G1)", "They meet without a corner"),
            ("G2", "Curvature (G2)", "They meet without a corner and with equal curvature"),
            ("CK", "Derivatives (Ck)", "Their derivatives agree up to an order, each over its own parameter interval"),
        ],
        default=default,
    )


def _order() -> Any:
    return IntProperty(
        name="Order", description="The highest derivative that agrees", default=1, min=0, max=40, soft_max=5
    )


def _incompatibility(context: Context) -> str:
    """Return why the selected nets cannot be used together, or ""."""
    nets = {obj: updating.valid_net(obj) for obj in selection.target_nets(context)}
    if broken := [obj for obj, net in nets.items() if net is None]:
        return f'Repair "{broken[0].name}" first; its panel says how'
    kinds = {net.holds_curves for net in nets.values() if net is not None}
    return "Select curves or surfaces, not both" if len(kinds) > 1 else ""


class SideTool(ModellingTool):
    """Acts on two ends or sides: those at the selected points, or the nearest two of two nets."""

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        objects = selection.target_nets(context)
        if len(objects) > 2:
            return "Select two nets, not more"
        if len(objects) == 1 and len(net.pieces) > 2 and not len(selection.points(objects[0], net)):
            return "Select two nets, or in Edit Mode a point on each of two ends or sides"
        return _incompatibility(context)

    def hidden_properties(self, context: Context) -> Iterable[str]:
        return [] if self.properties.continuity == "CK" else ["order"]

    def smoothness(self) -> str:
        chosen: Any = self.properties
        return f"C{chosen.order}" if chosen.continuity == "CK" else str(chosen.continuity)

    def sides(self, group: NetGroup) -> tuple[Side, Side]:
        """The other side, and that of the active point or net."""
        shapes, piece_ranges = group.shapes, group.piece_ranges
        marks: dict[int, Bools] = {}
        last: list[int] = []
        for obj, net, own_range in zip(group.objects, group.nets, piece_ranges):
            points = selection.points(obj, net)
            marks |= {own_range[k]: np.isin(net.pieces[k].indices, points) for k in net.pieces_at(points)}
            last = last or [own_range[k] for k in net.pieces_at(points[-1:])]
        if marks:
            return engine.modelling.picking.selected_sides(shapes, marks, last)
        other, active = piece_ranges[::-1] if len(piece_ranges) == 2 else (piece_ranges[0][-1], piece_ranges[0][0])
        return engine.modelling.ends.nearest_sides(
            shapes, engine.modelling.ends.sides_named(shapes, other), engine.modelling.ends.sides_named(shapes, active)
        )


class RATIONAL_OT_match(SideTool):
    """Move an end or side so that it continues that of the active net or point, which keeps its shape"""

    bl_idname = "rational.match"
    bl_label = "Match"
    menu_property = "continuity"

    continuity: _continuity("G1")
    order: _order()
    keep: IntProperty(
        name="Keep Far Side",
        description="The moving piece's far end or side keeps its derivatives up to this order; 0 keeps its position",
        min=0,
        max=40,
        soft_max=3,
    )
    swap: BoolProperty(name="Swap", description="Move the other of the two pieces", options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        objects = selection.target_nets(context)
        if len({obj.data for obj in objects}) < len(objects):
            raise GeometryError("The two nets share one mesh, so both would move. Make one single-user first.")
        group = NetGroup.at_rest(objects, transforms.invertible_world_matrix(objects[0 if self.swap else -1]))
        moving, target = self.sides(group)[:: -1 if self.swap else 1]
        self.warn(group.write(engine.modelling.match(group.model, moving, target, self.smoothness(), self.keep)))
        if any(map(reading.is_deformed, objects)):
            self.warn(["The nets were matched at rest. Their modifiers or shape keys may open the join."])


class RATIONAL_OT_blend(SideTool):
    """Bridge two ends with a smooth curve: a new piece within one net, or a new net between two"""

    bl_idname = "rational.blend"
    bl_label = "Blend Curves"
    menu_property = "continuity"

    continuity: _continuity("G2")
    order: _order()
    bulge: FloatProperty(
        name="Bulge", description="How far the blend follows the two curves", default=1, min=1e-3, soft_max=4, step=2
    )

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        return (
            super().selection_problem(context, net) if net.holds_curves else "Select curves: a blend bridges two ends"
        )

    def run(self, context: Context) -> None:
        objects = selection.target_nets(context)
        if len(objects) == 1:
            group = NetGroup.at_rest(objects, transforms.invertible_world_matrix(objects[0]))
        else:
            group = NetGroup.deformed(objects, transforms.unsheared_world_matrix(objects[0]))
        far, near = self.sides(group)
        first, second = group.shapes[near.piece], group.shapes[far.piece]
        assert isinstance(first, Curve) and isinstance(second, Curve)
        blend = engine.modelling.blend(
            first, second, self.smoothness(), as_typed(self.bulge), (near.number, far.number)
        )
        if len(objects) == 1:
            both = Net.concatenated([group.net, Net.from_shapes(blend)])
            ends = [near, far, *(Side(len(group.shapes), end) for end in (0, 1))]
            scaled = both.model().with_shapes(engine.modelling.join(both.shapes()))
            self.warn(editing.replace(objects[0], both.rebuilt(scaled.sewn_along(ends))))
        else:
            self.add_net_like(context, [blend], "Blend", group.matrix, objects[0])


class RATIONAL_OT_join(ModellingTool):
    """Merge the selected nets into the active one. Sew the pieces where they meet, and share their control points"""

    bl_idname = "rational.join"
    bl_label = "Join Nets"

    distance: FloatProperty(
        name="Distance",
        description="Ends and sides are sewn, and their control points become one, if they are this near",
        default=1e-4,
        min=0,
        step=0.1,
        precision=5,
        subtype="DISTANCE",
    )

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        alone = len(selection.target_nets(context)) == len(net.pieces) == 1
        return "Select two or more nets" if alone and not net.has_near_miss else _incompatibility(context)

    def run(self, context: Context) -> None:
        active, *others = objects = selection.target_nets(context)
        for obj in others:
            rewriting.require_editable(obj)
            if reading.is_deformed(obj):
                raise GeometryError(f'"{obj.name}" would lose its modifiers or shape keys. Apply or remove them first.')
        group = NetGroup.at_rest(objects, transforms.invertible_world_matrix(active))
        joined = group.net.rebuilt(engine.modelling.join(group.model, as_typed(self.distance)), share_corners=True)
        self.warn(editing.replace(active, joined))
        if others:
            selection.activate(context, [active if active.visible_get() else parts.get(active, parts.RESULT)])
        for obj in others:
            for parent in filter(None, [obj, parts.get(obj, parts.RESULT)]):
                transforms.reparent_children(parent, active)
            editing.remove(obj)
        merged = sum(len(net.points) for net in group.nets) - len(joined.points)
        outcome = [f"{counted(len(joined.pieces), 'piece')} in one net", f"{counted(merged, 'point')} merged"]
        if not joined.holds_curves:
            outcome.append(counted(len(joined.open_edges), "open edge") if joined.open_edges else "closed")
        self.report({"INFO"}, "; ".join(outcome))


class RATIONAL_OT_separate(ModellingTool):
    """Move pieces into nets of their own, with the same materials and modifiers on their results"""

    bl_idname = "rational.separate"
    bl_label = "Separate Net"

    by: EnumProperty(
        name="By",
        description="What goes into each new net",
        items=[
            ("PIECE", "Each Piece", "One net for every piece"),
            ("LOOSE", "Loose Parts", "One net for each group of pieces that share edges or control points"),
            ("SELECTION", "Selection", "One net for the pieces at the selected points"),
        ],
        options={"SKIP_SAVE"},
    )

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        return "" if len(net.pieces) > 1 else "The net has one piece only. Split it first"

    def _groups(self, obj: Object, net: Net) -> list[list[int]]:
        everything, picked = range(len(net.pieces)), selection.pieces(obj, net)
        by = self.property_or_default("by", "SELECTION" if len(picked) < len(everything) else "PIECE")
        if by == "PIECE":
            return [[index] for index in everything]
        if by == "SELECTION":
            if len(picked) == len(everything):
                raise GeometryError("Select the points of some pieces in Edit Mode, but not of all.")
            return [sorted(set(everything) - set(picked)), picked]
        if not (labels := net.loose_parts()).any():
            raise GeometryError("All pieces hang together. Separate by piece or by selection.")
        return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]

    def run(self, context: Context) -> None:
        net = reading.read(obj := self.net_with_selection(context))
        kept, *leaving = (net.select(group) for group in self._groups(obj, net))
        rewriting.require_editable(obj)
        if obj.data.shape_keys is not None:
            raise GeometryError(f'Separating would ruin the shape keys of "{obj.name}". Remove them first.')
        selection.leave_edit_mode(context)
        new_nets = [_copy_holding(context, obj, part) for part in leaving]
        # Its warning about points that lost their hooks is dropped: the new nets have copies of the hooks.
        editing.replace(obj, kept)
        if shown := [each for each in new_nets if each.visible_get()]:
            selection.activate(context, shown)


def _copy_holding(context: Context, source: Object, part: Net) -> Object:
    """A copy of `source` and its result that holds these pieces, with the same parent, keys, hooks and groups."""
    net, result = source.copy(), parts.get(source, parts.RESULT).copy()  # type: ignore[union-attr]
    net.rational_links.parts.clear()
    net.property_unset("rational_fit")
    if source.modifiers or source.vertex_groups:
        net.data = source.data.copy()
        record.discard(net.data)
        rewriting.write(net, part)
    else:
        net.data = bpy.data.meshes.new(net.name)
        storage.fill(net.data, records.encoded(part))
    result.data = result.data.copy()
    result.name = result.data.name = f"{net.name} Result"
    results.invalidate(result.data)
    collections = [each for each in source.users_collection if each.is_editable] or [context.scene.collection]
    for collection in collections:
        collection.objects.link(net)
    parts.adopt(net, parts.RESULT, result, collections)
    updating.refresh(net)
    return net


class RATIONAL_PT_join(NetPanel):
    bl_label = "Join"
    bl_order = 21

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        column = layout.column(align=True)
        button_row(column, (RATIONAL_OT_match, "Match"), *[(RATIONAL_OT_blend, "Blend")] * net.holds_curves)
        button_row(column, (RATIONAL_OT_join, "Join"), (RATIONAL_OT_separate, "Separate"))
        button_row(column, (edges.RATIONAL_OT_unjoin, "Unjoin"))
        if not net.holds_curves:
            button_row(column, (edges.RATIONAL_OT_recalculate_outside, "Recalculate Outside"))
        seams.draw(context, layout, obj)


class RATIONAL_MT_join(ToolMenu):
    bl_label = "Join"
    bl_description = "Make pieces meet smoothly, and merge or part their nets"
    tools = (
        RATIONAL_OT_match,
        RATIONAL_OT_blend,
        RATIONAL_OT_join,
        RATIONAL_OT_separate,
        edges.RATIONAL_OT_unjoin,
        edges.RATIONAL_OT_recalculate_outside,
        seams.RATIONAL_OT_check_continuity,
    )


CLASSES = (*RATIONAL_MT_join.tools[:4], RATIONAL_MT_join, RATIONAL_PT_join)
