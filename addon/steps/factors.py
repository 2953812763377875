"""Editing the factors of a Bézier piece's denominator (Šír and Jüttler), whose product gives its weights.

The panel's number fields store nothing. Their getters and setters read and write the net, so they cannot go stale.
"""

from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, PointerProperty
from bpy.types import PropertyGroup

from ... import engine
from ...engine import GeometryError, Shape
from ...engine.algorithms import methods
from ...engine.algorithms.factors import Factor
from ...engine.nets import Net
from .. import caches
from ..blender import TYPES, Context, Layout, Object
from ..live import editing, updating
from ..nets import reading, selection, storage
from ..ui import menus
from ..ui.operators import NetTool
from . import choice

#: The list has this many fields. Further factors are reached by `rational.set_factor`.
FIELDS = 24
#: By a net's `session_uid`: the error from the last edit of a field, shown while the net still has these weights.
rejected_edits: dict[int, tuple[str, bytes]] = caches.declare_per_net({})


def piece_of(obj: Object, net: Net) -> Shape:
    """Return the shape of the piece that the net's Steps settings choose."""
    return net.shape(choice.piece_index(net, obj.rational_steps))


def _with_factor_lists(shape: Shape, lists: list[Any]) -> Shape:
    return shape.with_factors(lists if len(lists) == 2 else lists[0])


def _replace_piece(obj: Object, net: Net, shape: Shape) -> list[str]:
    index = choice.piece_index(net, obj.rational_steps)
    changed = net.with_shape(index, shape)
    warnings = editing.replace(obj, changed)
    if changed.shared_points(index) < net.shared_points(index):
        warnings.append("The piece now shares fewer points with its neighbours. Raise Degree refines them together.")
    return warnings


def _factor_at(steps: list[methods.Step], index: int) -> Factor:
    if index >= len(steps):
        raise GeometryError(f"There is no factor {index + 1}: the piece has {len(steps)}.")
    return steps[index].factor


def set_factor(obj: Object, index: int, values: Any) -> list[str]:
    """Set one factor of the chosen piece to the first two or three `values`, and return warnings."""
    net = reading.read(obj)
    steps = methods.factor_steps(shape := piece_of(obj, net))
    old = np.array(_factor_at(steps, index))
    steps[index] = steps[index]._replace(
        factor=tuple(storage.restore_precision(np.array(values[: len(old)], "f4"), old))
    )
    lists = [[step.factor for step in steps if step.axis == axis] for axis in range(len(shape.degrees))]
    return _replace_piece(obj, net, _with_factor_lists(shape, lists))


def _active_net_of(fields: Any) -> Object:
    obj = selection.active_net(bpy.context)
    return obj if obj is not None and obj.data == fields.id_data else None


def _field(index: int) -> Any:
    """Return the property that shows and edits the factor of this index."""

    def get(fields: Any) -> tuple[float, ...]:
        try:
            net = None if (obj := _active_net_of(fields)) is None else updating.status(obj).net
            return (1, 1, 1) if net is None else (*_factor_at(methods.factor_steps(piece_of(obj, net)), index), 0)[:3]
        except GeometryError:
            return 1, 1, 1

    def put(fields: Any, values: Any) -> None:
        if (obj := _active_net_of(fields)) is not None:
            rejected_edits.clear()
            try:
                set_factor(obj, index, values)
            except GeometryError as error:
                net = updating.status(obj).net
                rejected_edits[obj.session_uid] = str(error), b"" if net is None else net.weights.tobytes()

    return FloatVectorProperty(
        name=f"Factor {index + 1}",
        description="The factor a(1-t) + bt. With three numbers, the weights of a conic; on a triangle, ar + bs + ct",
        default=(1, 1, 1),
        soft_min=0.01,
        soft_max=100,
        options=set(),
        get=get,
        set=put,
    )


class RationalFactors(PropertyGroup):
    """On the mesh, so that Blender records an undo step in Edit Mode too."""


RationalFactors.__annotations__ = {f"factor_{index}": _field(index) for index in range(FIELDS)}


def _number(name: str, description: str, default: float = 1.0) -> Any:
    return FloatProperty(name=name, description=description, default=default, soft_min=0.01, soft_max=100)


def _index() -> Any:
    return IntProperty(name="Index", description="Which factor, counted from 0: those along u, then along v", min=0)


class _FactorTool(NetTool):
    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        if reason := super().disabled_reason(context):
            return reason
        status = updating.status(obj := selection.active_net(context))
        if (net := status.net) is None or status.problem:
            return status.problem
        is_nurbs = "nurbs" in net.pieces[choice.piece_index(net, obj.rational_steps)].kind
        return "Factors belong to Bézier pieces. Split the NURBS into these first" if is_nurbs else ""

    def change(self, shape: Any) -> Shape:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        net = reading.read(obj := self.net(context))
        self.warn(_replace_piece(obj, net, self.change(piece_of(obj, net))))


class RATIONAL_OT_set_factor(_FactorTool):
    """Change one factor of the denominator, and with it the weights"""

    bl_idname = "rational.set_factor"
    bl_label = "Set Factor"

    index: _index()
    a: _number("a", "The factor's value at the start")
    b: _number("b", "The factor's value at the end; of a quadratic, its middle weight")
    c: _number("c", "The third number, for a quadratic or on a triangle")

    def run(self, context: Context) -> None:
        self.warn(set_factor(self.net(context), self.index, (self.a, self.b, self.c)))


class RATIONAL_OT_add_factor(_FactorTool):
    """Raise the degree by one more factor. The shape does not change until you edit the factor"""

    bl_idname = "rational.add_factor"
    bl_label = "Add Factor"

    a: _number("a", "The factor's value at the start")
    b: _number("b", "The factor's value at the end; of a quadratic, its middle weight")
    c: _number("c", "The third number, for a quadratic or on a triangle")
    quadratic: BoolProperty(name="Quadratic", description="Add a quadratic factor, which raises the degree by two")
    direction: EnumProperty(
        name="Direction",
        description="On a patch, the parameter whose degree rises",
        items=[("U", "U", "Raise the degree along u"), ("V", "V", "Raise the degree along v")],
    )

    def change(self, shape: Any) -> Shape:
        factor = (self.a, self.b, self.c)[: 3 if self.quadratic or shape.is_triangle else 2]
        result: Shape = shape.elevate_by(factor, *[self.direction.lower()][: len(shape.degrees) - 1])
        return result


class RATIONAL_OT_factor_preset(_FactorTool):
    """Replace the factors, and with them the weights, by a known family"""

    bl_idname = "rational.factor_preset"
    bl_label = "Factor Preset"

    preset: EnumProperty(
        name="Preset",
        description="The family of factors",
        items=[
            ("POLYNOMIAL", "Polynomial", "Every factor is (1, 1), so all weights are 1"),
            ("EQUAL", "Equal Factors", "Every factor is (1, q): the polynomial shape, reparametrized (Example 7)"),
            ("LUPAS", "Lupaş q", "The factors are (1, 1), (1, q), (1, q²) and so on (Example 8)"),
        ],
    )
    q: _number("q", "The ratio in the family's factors", 2.0)

    def change(self, shape: Any) -> Shape:
        q = 1 if self.preset == "POLYNOMIAL" else self.q
        lists: list[Any] = [
            engine.steps.lupas_factors(n, q) if self.preset == "LUPAS" else engine.steps.equal_factors(n, 1, q)
            for n in shape.degrees
        ]
        return _with_factor_lists(shape, [[(a, b, b) for a, b in lists[0]]] if shape.is_triangle else lists)


class RATIONAL_OT_derive_factors(_FactorTool):
    """Find the factors from the weights alone, each scaled to start with 1, and keep them"""

    bl_idname = "rational.derive_factors"
    bl_label = "Derive from Weights"

    def change(self, shape: Any) -> Shape:
        return _with_factor_lists(shape, list(shape.with_points(shape.points, shape.weights).factor_lists))


class RATIONAL_OT_move_factor(_FactorTool):
    """Take this factor's step earlier or later. The shape stays the same"""

    bl_idname = "rational.move_factor"
    bl_label = "Move Factor"
    bl_options = {"UNDO"}

    index: _index()
    step: IntProperty(name="Step", description="How many places later; -1 is one earlier", default=1)

    def run(self, context: Context) -> None:
        obj = self.net(context)
        _factor_at(steps := methods.factor_steps(piece_of(obj, reading.read(obj))), self.index)
        order = list(choice.stored_order(obj.rational_steps, len(steps)))
        place = order.index(self.index)
        order.insert(max(place + self.step, 0), order.pop(place))
        choice.store_order(obj.rational_steps, order)


def _tool_entries(layout: Layout) -> None:
    layout.operator("rational.add_factor")
    layout.operator_menu_enum("rational.factor_preset", "preset")
    layout.operator("rational.derive_factors", text="Derive Factors from Weights")


menus.tool_entries.append(_tool_entries)
CLASSES = (
    RationalFactors,
    RATIONAL_OT_set_factor,
    RATIONAL_OT_add_factor,
    RATIONAL_OT_factor_preset,
    RATIONAL_OT_derive_factors,
    RATIONAL_OT_move_factor,
)


def register() -> None:
    TYPES.Mesh.rational_factors = PointerProperty(
        type=RationalFactors, name="Rational Factors", description="The factors of the active net's chosen piece"
    )


def unregister() -> None:
    del TYPES.Mesh.rational_factors
