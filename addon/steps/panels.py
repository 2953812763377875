"""The Factors panel and the Steps panel.

The factors are the linear factors of a shape's denominator. An order is the sequence in which a construction takes
them, one for each level of de Casteljau's algorithm. A `Choice` is the piece, method and order that the user has set.
"""

from typing import Any

from ... import engine
from ...engine import GeometryError
from ...engine.algorithms import methods
from ...engine.nets import Net
from ..blender import Context, Layout, Object
from ..ui.sidebar import NetPanel, paragraph
from . import baking, choice, factors, figure
from .choice import Choice


def _draw_piece(layout: Layout, settings: Any, net: Net) -> None:
    if len(net.pieces) > 1:
        layout.prop(settings, "piece", text=f"Piece (0 to {len(net.pieces) - 1})")


def _draw_order(layout: Layout, current: Choice) -> int:
    """Draw the order's number between Previous and Next buttons, and return how many orders there are."""
    count = engine.steps.count_orders(current.shape, current.method)
    if count > 1 or current.method == "factored":
        number, row = (
            engine.steps.order_number(current.shape, current.order, current.method) + 1,
            layout.row(align=True),
        )
        text = f"Order {number} of {count}" if count < 10**7 else f"Order {number:.3g} of {count:.3g}"
        for step, icon in [(-1, "TRIA_LEFT"), (1, "TRIA_RIGHT")]:
            side = row.row(align=True)
            side.enabled = count > 1
            button = side.operator("rational.next_order", text="", icon=icon)
            button.step, button.factors = step, current.method == "factored"
            if step < 0:
                middle = row.column().row()
                middle.alignment = "CENTER"
                middle.label(text=text)
    return count


class RATIONAL_PT_factors(NetPanel):
    bl_label = "Factors"
    bl_order = 10

    @classmethod
    def applies_to(cls, obj: Object, net: Net) -> bool:
        return any("nurbs" not in piece.kind for piece in net.pieces)

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        settings, shape = obj.rational_steps, factors.piece_of(obj, net)
        _draw_piece(layout, settings, net)
        try:
            steps = methods.factor_steps(shape)
        except GeometryError as error:
            paragraph(context, layout.box(), str(error), "INFO")
            layout.operator_menu_enum("rational.factor_preset", "preset", text="Presets")
            return
        order = choice.stored_order(settings, len(steps))
        column = layout.column(align=True)
        for place, index in enumerate(order[: factors.FIELDS]):
            row = column.row(align=True).split(factor=0.2 if len(shape.degrees) == 2 else 0.13, align=True)
            row.label(text=f"L{index + 1}" + f" {'uv'[steps[index].axis]}" * (len(shape.degrees) == 2))
            row = row.row(align=True)
            for k in range(len(steps[index].factor) if index < factors.FIELDS else 0):
                row.prop(obj.data.rational_factors, f"factor_{index}", index=k, text="")
            for step, icon in [(-1, "TRIA_UP"), (1, "TRIA_DOWN")]:
                side = row.row(align=True)
                side.enabled = 0 <= place + step < len(order)
                button = side.operator("rational.move_factor", text="", icon=icon)
                button.index, button.step = index, step
        if len(order) > factors.FIELDS:
            layout.label(text=f"and {len(order) - factors.FIELDS} more")
        rejection, weights = factors.rejected_edits.get(obj.session_uid, ("", b""))
        if weights == net.weights.tobytes():
            paragraph(context, layout.box(), rejection, "ERROR")
        if shape.weights.all():
            _draw_order(layout, Choice(shape, "factored", [], order))
        column = layout.column(align=True)
        row = column.row(align=True)
        for direction in "UV"[: len(shape.degrees)]:
            text = f"Add {direction}" if len(shape.degrees) == 2 else "Add"
            row.operator("rational.add_factor", text=text, icon="ADD").direction = direction
        row.operator_menu_enum("rational.factor_preset", "preset", text="Presets")
        column.operator("rational.derive_factors")


class RATIONAL_PT_steps(NetPanel):
    bl_label = "Steps"
    bl_order = 11

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        settings = obj.rational_steps
        text, icon = ("Hide Steps", "HIDE_OFF") if settings.show else ("Show Steps", "HIDE_ON")
        layout.operator("rational.show_steps", text=text, icon=icon, depress=settings.show).show = not settings.show
        layout.prop(settings, "method", text="")
        _draw_piece(layout, settings, net)
        column = layout.column(align=True)
        for name in "t" if net.holds_curves else "uv":
            column.prop(settings, name)
        try:
            current = choice.chosen(net, settings)
            if settings.show:
                figure.build(net, settings)
        except GeometryError as error:
            paragraph(context, box := layout.box(), str(error), "ERROR")
            if settings.method != "DE_CASTELJAU":
                box.prop_enum(settings, "method", "DE_CASTELJAU", text="Use De Casteljau")
        else:
            self._draw_options(context, layout, settings, current, net)
        column = layout.column(align=True)
        row = column.row(align=True)
        row.operator("rational.bake_steps", icon="OUTLINER_OB_MESH")
        if baking.is_baked(obj):
            row.operator("rational.clear_steps", text="", icon="TRASH")
        column.operator("rational.animate_steps", icon="ANIM")

    @staticmethod
    def _draw_options(context: Context, layout: Layout, settings: Any, current: Choice, net: Net) -> None:
        count = _draw_order(layout, current)
        if count > 1 and current.method != "factored":
            paragraph(context, layout, f"Along {choice.order_label(current)}")
        row = layout.row(align=True)
        row.prop(settings, "use_levels", text="")
        row = row.row(align=True)
        row.active = settings.use_levels
        row.prop(settings, "levels")
        column = layout.column(align=True)
        column.prop(settings, "show_labels")
        if count > 1:
            cap = f" ({figure.MOST_COMPARED} at a time)" * (count > figure.MOST_COMPARED)
            column.prop(settings, "compare", text=f"Compare Orders{cap}")
        if current.method == "linear":
            column.prop(settings, "show_hull")
        if net.holds_curves:
            if current.method == "factored":
                column.prop(settings, "show_blend")
            column.prop(settings, "show_basis")


CLASSES = (RATIONAL_PT_factors, RATIONAL_PT_steps)
