"""The list of a piece's knots, with buttons to add and remove a copy of each."""

from ...engine.kernels.space import Space
from ...engine.nets import Net
from ..blender import Context, Layout, Object
from ..nets import selection
from ..ui.sidebar import NetPanel, paragraph

_MOST_ROWS = 12


def _listed_piece(obj: Object, net: Net) -> int | None:
    """Return the index of the first selected piece that has knots, or None."""
    return next((index for index in selection.pieces(obj, net) if net.pieces[index].spaces), None)


class RATIONAL_PT_knots(NetPanel):
    bl_label = "Knots"
    bl_parent_id = "RATIONAL_PT_refine"

    @classmethod
    def applies_to(cls, obj: Object, net: Net) -> bool:
        return _listed_piece(obj, net) is not None

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        if (index := _listed_piece(obj, net)) is None:
            return
        spaces, settings = net.pieces[index].spaces, context.scene.rational_modelling
        if len(net.pieces) > 1:
            paragraph(context, layout, f"Piece {index}. Select a point to list another.")
        if max(len(space.breaks) for space in spaces) > _MOST_ROWS:
            layout.prop(settings, "first_knot")
        for direction, space in zip("UV", spaces):
            column = layout.column(align=True)
            name = "Degree" if len(spaces) == 1 else f"Along {direction.lower()}, degree"
            column.label(text=f"{name} {space.degree}")
            first = max(0, min(settings.first_knot, len(space.breaks) - _MOST_ROWS))
            box = column.box().column(align=True)
            for number in range(first, min(first + _MOST_ROWS, len(space.breaks))):
                _draw_knot(box.row(align=True), space, number, index, direction)


def _draw_knot(row: Layout, space: Space, number: int, piece: int, direction: str) -> None:
    knot = float(space.breaks[number])
    multiplicity = space.multiplicity(knot)
    row.label(text=f"{knot:.6g}" + f"  ×{multiplicity}" * (multiplicity > 1))
    if not 0 < number < len(space.breaks) - 1:
        return
    if multiplicity < space.degree:
        insert = row.operator("rational.insert_knot", text="", icon="ADD")
        insert.at, insert.relative, insert.piece, insert.direction = knot, False, piece, direction
    remove = row.operator("rational.remove_knot", text="", icon="REMOVE")
    remove.knot, remove.piece, remove.direction = number, piece, direction


CLASSES = (RATIONAL_PT_knots,)
