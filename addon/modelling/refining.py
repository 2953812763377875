"""The Refine tools: other control points, knots or parameters for the same shape."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ... import engine
from ...engine import GeometryError, NurbsCurve, NurbsSurface, Shape
from ...engine.errors import counted
from ...engine.kernels.space import Space
from ...engine.nets import Net
from ...engine.shapes.tensor import TensorShape
from ...engine.topology import Model
from ..blender import Context, Layout, Object, as_typed
from ..live import editing
from ..nets import reading, selection, transforms
from ..ui.sidebar import NetPanel, paragraph
from . import settings
from .net_group import NetGroup
from .tools import ModellingTool, ToolMenu, button_row, direction_property, target_pieces

#: The kinds of piece that a tool needs, and what it says without one.
Need = tuple[set[str], str]
_NURBS: Need = {"nurbs_curve", "nurbs_surface"}, "Select a NURBS: only that has inner knots"
_TRIANGLES: Need = {"triangle"}, "Select a triangular patch"
_SURFACES: Need = {"bezier_patch", "nurbs_surface", "triangle"}, "Select a surface"
_TENSORS: Need = {"bezier_curve", "bezier_patch", *_NURBS[0]}, "Select a curve or a four-sided patch"
_ANY: Need = _TENSORS[0] | _TRIANGLES[0], ""


def _at(description: str) -> Any:
    return FloatProperty(
        name="At", description=description, default=0.5, step=1, precision=4, soft_min=0.001, options={"SKIP_SAVE"}
    )


def _relative() -> Any:
    description = "Take the place as a part of each piece's interval, from 0 to 1, and not as the parameter itself"
    return BoolProperty(name="Relative", description=description, default=True, options={"SKIP_SAVE"})


def _piece() -> Any:
    description = "The one piece to act on; -1 for those at the selected points"
    return IntProperty(name="Piece", description=description, default=-1, min=-1, options={"HIDDEN", "SKIP_SAVE"})


def _tolerance() -> Any:
    return settings.tolerance_property("Tolerance", "How far the shape may move", options={"SKIP_SAVE"})


class PieceTool(ModellingTool):
    """Acts on the pieces at the selected points, or on all. Implement `refined`."""

    need = _ANY

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        kinds, message = cls.need
        return "" if any(piece.kind in kinds for piece in target_pieces(context)) else message

    def hidden_properties(self, context: Context) -> Iterable[str]:
        return [] if any(len(piece.spaces) == 2 for piece in target_pieces(context)) else ["direction"]

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        net, named = reading.read(obj := self.net_with_selection(context)), getattr(self, "piece", -1)
        pieces = [named] if named >= 0 else selection.pieces(obj, net)
        self.outcome = ""
        self.warn(editing.replace(obj, net.rebuilt(self.refined(context, net.model(), pieces))))
        if self.outcome:
            self.report({"INFO"}, self.outcome)

    def along(self) -> Any:
        """The direction as the engine names it."""
        named = self.properties.direction
        return None if named == "BOTH" else named.lower()

    def first_space(self, shapes: Model, pieces: list[int]) -> tuple[int, Space]:
        """The first chosen piece that has knots, and its space in the tool's direction."""
        index, shape = next(
            iter(
                engine.modelling.inputs.pieces_of_kind(
                    shapes, pieces, TensorShape, engine.modelling.inputs.TENSORS
                ).items()
            )
        )
        return index, shape.spaces[min("uv".index(self.along()), len(shape.spaces) - 1)]

    def reduced(self, reduction: "engine.modelling.Reduction") -> Model:
        self.outcome = f"The shape moved by at most {reduction.deviation:.3g}"
        return Model.of(reduction.shapes)


class RATIONAL_OT_raise_degree(PieceTool):
    """Raise the degree, for more control points on the same shape. Neighbours that share a side follow"""

    bl_idname = "rational.raise_degree"
    bl_label = "Raise Degree"

    times: IntProperty(name="By", description="How much to raise the degree", default=1, min=1, max=50, soft_max=5)
    direction: direction_property("The parameter whose degree rises", both=True)

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        return engine.modelling.elevate(shapes, self.times, self.along(), pieces)


class RATIONAL_OT_lower_degree(PieceTool):
    """Lower the degree by one, if the shape stays within the tolerance. Neighbours that share a side follow"""

    bl_idname = "rational.lower_degree"
    bl_label = "Lower Degree"

    direction: direction_property(
        "The parameter whose degree falls; at first, all that can", both=True, options={"SKIP_SAVE"}
    )
    tolerance: _tolerance()

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        return "" if any(max(piece.degrees) > 1 for piece in target_pieces(context)) else "Degree 1 is the lowest"

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        tolerance = self.property_or_default("tolerance", context.scene.rational_modelling.tolerance)
        if not self.properties.is_property_set("direction") and "direction" not in self.hidden_properties(context):
            for self.direction in ("BOTH", "U", "V"):
                with suppress(GeometryError):
                    return self.reduced(engine.modelling.lower_degree(shapes, tolerance, self.along(), pieces))
            self.direction = "U" if shapes[pieces[0]].degrees[0] > 1 else "V"
        return self.reduced(engine.modelling.lower_degree(shapes, tolerance, self.along(), pieces))


class RATIONAL_OT_split(PieceTool):
    """Cut curves or four-sided patches in two. The cut runs on through the neighbours, so no crack can open"""

    bl_idname = "rational.split"
    bl_label = "Split"
    need = _TENSORS

    at: _at("Where to cut")
    relative: _relative()
    direction: direction_property("The parameter whose interval is cut in two")

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        at = engine.modelling.picking.snap_to_knot(
            self.first_space(shapes, pieces)[1], as_typed(self.at), self.relative
        )
        return engine.modelling.split(shapes, at, self.along(), pieces, self.relative)


class RATIONAL_OT_split_triangle(PieceTool):
    """Cut triangles in four, or round a point. Neighbours are cut to suit, so no crack can open"""

    bl_idname = "rational.split_triangle"
    bl_label = "Split Triangle"
    need = _TRIANGLES

    way: EnumProperty(
        name="Split",
        description="How to cut each triangle",
        items=[
            ("FOUR", "In Four", "Between the midpoints of the sides"),
            ("POINT", "At Point", "In three round an inner point, or in two at a point of a side"),
        ],
    )
    u: FloatProperty(name="U", description="The point's first parameter", default=1 / 3, min=0, max=1, step=1)
    v: FloatProperty(
        name="V", description="The point's second parameter, up to 1 - u", default=1 / 3, min=0, max=1, step=1
    )

    def hidden_properties(self, context: Context) -> Iterable[str]:
        return ["u", "v"] if self.way == "FOUR" else []

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        u = as_typed(self.u)
        return engine.modelling.split_triangles(
            shapes, (u, min(as_typed(self.v), 1 - u)) if self.way == "POINT" else None, pieces
        )


class RATIONAL_OT_insert_knot(PieceTool):
    """Insert a knot, for one more row of control points on the same shape. It runs on through the neighbours"""

    bl_idname = "rational.insert_knot"
    bl_label = "Insert Knot"
    need = _TENSORS

    at: _at("Where the knot goes. It starts in the middle of the longest span")
    relative: _relative()
    times: IntProperty(
        name="Times",
        description="As many copies as the degree allow a corner there",
        default=1,
        min=1,
        options={"SKIP_SAVE"},
    )
    direction: direction_property("The parameter that gets the knot")
    piece: _piece()

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        space = self.first_space(shapes, pieces)[1]
        at = engine.modelling.picking.snap_to_knot(
            space,
            as_typed(
                self.property_or_default("at", engine.modelling.picking.longest_span_middle(space, self.relative))
            ),
            self.relative,
        )
        return engine.modelling.insert_knot(shapes, at, self.times, self.along(), pieces, self.relative)


class RATIONAL_OT_remove_knot(PieceTool):
    """Remove one copy of an inner knot, if the shape stays within the tolerance. Neighbours that share it follow"""

    bl_idname = "rational.remove_knot"
    bl_label = "Remove Knot"
    need = _NURBS

    knot: IntProperty(
        name="Knot", description="Which inner knot, counted from 1", default=1, min=1, options={"SKIP_SAVE"}
    )
    direction: direction_property("The parameter that loses the knot")
    tolerance: _tolerance()
    piece: _piece()

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        nurbs = engine.modelling.inputs.pieces_of_kind(shapes, pieces, (NurbsCurve, NurbsSurface), "NURBS")
        index, space = self.first_space(shapes, list(nurbs))
        if self.knot > (count := len(space.breaks) - 2):
            raise GeometryError(f"Piece {index} has {counted(count, 'inner knot')} there, so no knot {self.knot}.")
        tolerance = self.property_or_default("tolerance", context.scene.rational_modelling.tolerance)
        return self.reduced(
            engine.modelling.remove_knot(shapes, space.breaks[self.knot], tolerance, self.along(), [index])
        )


class RATIONAL_OT_to_bezier(PieceTool):
    """Replace a NURBS by one Bézier piece for each span, with the same shape"""

    bl_idname = "rational.to_bezier"
    bl_label = "NURBS to Bézier Pieces"
    need = _NURBS

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        return engine.modelling.to_bezier(shapes, pieces)


class RATIONAL_OT_to_tensor(PieceTool):
    """Replace a triangle by a four-sided patch of the same shape, one side of which is a point"""

    bl_idname = "rational.to_tensor"
    bl_label = "Triangle to Patch"
    need = _TRIANGLES

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        return engine.modelling.to_tensor(shapes, pieces)


class RATIONAL_OT_reverse(PieceTool):
    """Run a parameter the other way. This turns a surface's normal round"""

    bl_idname = "rational.reverse"
    bl_label = "Reverse"

    direction: direction_property("The parameter to reverse")

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        return engine.modelling.reverse(shapes, self.along(), pieces)


class RATIONAL_OT_swap_uv(PieceTool):
    """Exchange the two parameters of a surface. This turns its normal round"""

    bl_idname = "rational.swap_uv"
    bl_label = "Swap U and V"
    need = _SURFACES

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        return engine.modelling.swap(shapes, pieces)


class RATIONAL_OT_set_interval(PieceTool):
    """Let a parameter run over another interval. The shape stays; its derivatives, and so C1 joins, change"""

    bl_idname = "rational.set_interval"
    bl_label = "Set Interval"
    need = _TENSORS

    start: FloatProperty(name="Start", description="The parameter's first value", default=0, options={"SKIP_SAVE"})
    end: FloatProperty(name="End", description="The parameter's last value", default=1, options={"SKIP_SAVE"})
    direction: direction_property("The parameter to change")

    def refined(self, context: Context, shapes: Model, pieces: list[int]) -> Model:
        return engine.modelling.set_interval(shapes, (as_typed(self.start), as_typed(self.end)), self.along(), pieces)


class CurveExtractionTool(PieceTool):
    """Puts curves of the chosen surfaces in a new net. Implement `curves`."""

    need = _SURFACES
    net_name = ""

    def hidden_properties(self, context: Context) -> Iterable[str]:
        return []

    def curves(self, surfaces: Model) -> Iterable[Shape]:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        obj = self.net_with_selection(context)
        group = NetGroup.deformed([obj], transforms.unsheared_world_matrix(obj))
        curves = list(self.curves(group.model.select(group.selected_pieces())))
        self.add_net_like(context, curves, f"{obj.name} {self.net_name}", group.matrix, obj)


class RATIONAL_OT_iso_curve(CurveExtractionTool):
    """Make a net of the exact curve on which one parameter of a surface is constant"""

    bl_idname = "rational.iso_curve"
    bl_label = "Take Iso-Curve"
    net_name = "Iso-Curve"

    at: FloatProperty(
        name="At", description="The place, as a part of the interval", default=0.5, min=0, max=1, subtype="FACTOR"
    )
    direction: direction_property("The parameter that is constant on the curve")

    def curves(self, surfaces: Model) -> Iterable[Shape]:
        return engine.modelling.iso_curves(surfaces, as_typed(self.at), self.along())


class RATIONAL_OT_boundary(CurveExtractionTool):
    """Make a net of the exact curves that bound the surfaces"""

    bl_idname = "rational.boundary"
    bl_label = "Take Boundary"
    net_name = "Boundary"

    seams: BoolProperty(
        name="Seams",
        description="Also take the sides at which the surfaces meet. A closed surface has no others",
        options={"SKIP_SAVE"},
    )

    def curves(self, surfaces: Model) -> Iterable[Shape]:
        if not self.properties.is_property_set("seams"):
            with suppress(GeometryError):
                return engine.modelling.boundary_curves(surfaces)
            self.seams = True
        return engine.modelling.boundary_curves(surfaces, seams=self.seams)


_ROWS: list[list[tuple[type[PieceTool], str]]] = [
    [(RATIONAL_OT_raise_degree, "Raise Degree"), (RATIONAL_OT_lower_degree, "Lower Degree")],
    [(RATIONAL_OT_split, "Split"), (RATIONAL_OT_insert_knot, "Insert Knot")],
    [(RATIONAL_OT_split_triangle, "Split Triangle"), (RATIONAL_OT_to_tensor, "To Patch")],
    [(RATIONAL_OT_to_bezier, "To Bézier"), (RATIONAL_OT_set_interval, "Set Interval")],
    [(RATIONAL_OT_reverse, "Reverse"), (RATIONAL_OT_swap_uv, "Swap U, V")],
    [(RATIONAL_OT_iso_curve, "Iso-Curve"), (RATIONAL_OT_boundary, "Boundary")],
]


class RATIONAL_PT_refine(NetPanel):
    bl_label = "Refine"
    bl_order = 20

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        pieces = selection.pieces(obj, net)
        if len(net.pieces) > 1:
            some = f"piece {pieces[0]}" if len(pieces) == 1 else f"{len(pieces)} of {len(net.pieces)} pieces"
            paragraph(context, layout, f"Acts on {some if len(pieces) < len(net.pieces) else 'all pieces'}")
        kinds, column = {net.pieces[index].kind for index in pieces}, layout.column(align=True)
        for row in _ROWS:
            if suitable := [(tool, text) for tool, text in row if kinds & tool.need[0]]:
                button_row(column, *suitable)
        layout.prop(context.scene.rational_modelling, "tolerance")


class RATIONAL_MT_refine(ToolMenu):
    bl_label = "Refine"
    bl_description = "Other control points, knots or parameters for the same shape"
    tools = (*(tool for row in _ROWS for tool, _ in row), RATIONAL_OT_remove_knot)


CLASSES = (*RATIONAL_MT_refine.tools, RATIONAL_MT_refine, RATIONAL_PT_refine)
