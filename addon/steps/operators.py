"""Showing, ordering, baking and animating the steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bpy.props import BoolProperty, EnumProperty, IntProperty

from ... import engine
from ...engine import BezierCurve, GeometryError
from ..blender import Context, Layout, Object
from ..live import rendering, updating
from ..nets import animation, reading, rewriting, selection
from ..ui import menus
from ..ui.operators import AddTool, NetTool
from . import baking, choice, figure
from .settings import METHODS, parameter

_SKIP_SAVE: Any = {"SKIP_SAVE"}
_SHARED_SETTINGS = ("method", "piece", "t", "u", "v")


def _go_to_order(obj: Object, number: int, method: str = "", relative: bool = False) -> None:
    """Choose the order of this number, counted from 0, or this many on from the current one."""
    current = choice.chosen(reading.read(obj), obj.rational_steps, method)
    count = engine.steps.count_orders(current.shape, current.method)
    if relative:
        number = (engine.steps.order_number(current.shape, current.order, current.method) + number) % count
    elif number >= count:
        raise GeometryError(
            f"The steps have {count} distinct order{'s' * (count > 1)}, so there is no order {number + 1}."
        )
    choice.store_order(obj.rational_steps, engine.steps.nth_order(current.shape, number, current.method))


class _StepsTool(NetTool):
    """An operator whose properties mirror the net's Steps settings. Those that are set are copied to the net."""

    method: EnumProperty(
        name="Algorithm", description="How the point is constructed", items=METHODS, options=_SKIP_SAVE
    )
    piece: IntProperty(name="Piece", description="Which piece of the net, counted from 0", min=0, options=_SKIP_SAVE)
    t: parameter("t", 0.5, options=_SKIP_SAVE)
    u: parameter("u", 0.35, options=_SKIP_SAVE)
    v: parameter("v", 0.4, options=_SKIP_SAVE)
    order: IntProperty(
        name="Order", description="The order's number, from 1; 0 keeps the current order", min=0, options=_SKIP_SAVE
    )

    @contextmanager
    def settings_applied(self, context: Context) -> Iterator[Object]:
        """Copy the set properties to the active net, and yield it. A `GeometryError` restores its old settings."""
        rewriting.require_editable(obj := self.net(context))
        net, settings, properties = reading.read(obj), obj.rational_steps, self.properties
        before = {name: getattr(settings, name) for name in (*_SHARED_SETTINGS, "order")}
        try:
            if properties.is_property_set("piece") and self.piece >= len(net.pieces):
                raise GeometryError(f"There is no piece {self.piece}: they run from 0 to {len(net.pieces) - 1}.")
            for name in filter(properties.is_property_set, _SHARED_SETTINGS):
                setattr(settings, name, getattr(self, name))
            if not (properties.is_property_set("method") or settings.is_property_set("method")):
                self._choose_default_method(net, settings)
            if self.order:
                _go_to_order(obj, self.order - 1)
            figure.build(net, settings)
            yield obj
        except GeometryError:
            for name, value in before.items():
                if getattr(settings, name) != value:
                    setattr(settings, name, value)
            raise
        for name in _SHARED_SETTINGS:
            setattr(self, name, getattr(settings, name))

    def _choose_default_method(self, net: Any, settings: Any) -> None:
        """Switch to de Casteljau's algorithm if the default one cannot run, as when the weights do not factor."""
        try:
            choice.chosen(net, settings)
        except GeometryError as error:
            settings.method = "DE_CASTELJAU"
            self.report({"INFO"}, f"Showing de Casteljau's steps. {error}")

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        obj = selection.active_net(context)
        net = None if obj is None else updating.status(obj).net
        for name in ["method", "piece", *("t" if net is None or net.holds_curves else "uv"), "order"]:
            layout.prop(self, name)


class RATIONAL_OT_show_steps(_StepsTool):
    """Draw in the viewport how an algorithm constructs one point of the net"""

    bl_idname = "rational.show_steps"
    bl_label = "Show Steps"

    show: BoolProperty(name="Show", description="Show the steps, or hide them", default=True, options=_SKIP_SAVE)

    def run(self, context: Context) -> None:
        if not self.show:
            self.net(context).rational_steps.show = False
            return
        with self.settings_applied(context) as obj:
            obj.rational_steps.show = True


class RATIONAL_OT_bake_steps(_StepsTool):
    """Build the steps as objects that render, and that follow the net and its sliders. They replace earlier ones"""

    bl_idname = "rational.bake_steps"
    bl_label = "Bake Steps"

    def run(self, context: Context) -> None:
        with self.settings_applied(context) as obj:
            selection.leave_edit_mode(context)
            baking.bake(obj, reading.read(obj, updating.depsgraph_for(obj)), context.scene.camera)
            updating.refresh(obj, updating.current_depsgraph())


class RATIONAL_OT_animate_steps(_StepsTool):
    """Key the parameter to run across the piece over the scene's frames, and bake the steps if they are not baked"""

    bl_idname = "rational.animate_steps"
    bl_label = "Animate Steps"

    def run(self, context: Context) -> None:
        scene = context.scene
        if scene.frame_start == scene.frame_end:
            raise GeometryError("The scene has one frame only. Lengthen its frame range.")
        with self.settings_applied(context) as obj:
            selection.leave_edit_mode(context)
            settings, net = obj.rational_steps, reading.read(obj)
            if not baking.is_baked(obj):
                baking.bake(obj, net, scene.camera)
        name = "t" if net.holds_curves else "u"
        end = 1.0 if net.pieces[choice.piece_index(net, settings)].spaces else 1 - settings.v
        for frame, value in [(scene.frame_start, 0.0), (scene.frame_end, end)]:
            setattr(settings, name, value)
            settings.keyframe_insert(name, frame=frame)
        curve = next(
            each for each in animation.keyed_curves(obj.animation_data) if each.data_path == settings.path_from_id(name)
        )
        for index in reversed(range(len(curve.keyframe_points))):
            curve.keyframe_points[index].interpolation = "LINEAR"
            if curve.keyframe_points[index].co.x not in (scene.frame_start, scene.frame_end):
                curve.keyframe_points.remove(curve.keyframe_points[index])
        rendering.lock_interface(scene)
        scene.frame_set(scene.frame_current)


class RATIONAL_OT_clear_steps(NetTool):
    """Delete the baked steps of this net"""

    bl_idname = "rational.clear_steps"
    bl_label = "Delete Baked Steps"

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        return super().disabled_reason(context) or (
            "" if baking.is_baked(selection.active_net(context)) else "Nothing is baked"
        )

    def run(self, context: Context) -> None:
        rewriting.require_editable(obj := self.net(context))
        selection.leave_edit_mode(context)
        baking.clear(obj)
        if context.view_layer.objects.active is None and obj.visible_get():
            selection.activate(context, [obj])


class RATIONAL_OT_next_order(NetTool):
    """Take the steps in another order. The shape stays the same"""

    bl_idname = "rational.next_order"
    bl_label = "Next Order"
    bl_options = {"UNDO"}

    step: IntProperty(
        name="Step", description="How many orders to go on; -1 is the previous one", default=1, options=_SKIP_SAVE
    )
    factors: BoolProperty(
        name="Of Factors", description="Order the factors, whatever algorithm is shown", options=_SKIP_SAVE
    )

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return f"Take the steps in the {'next' if properties.step > 0 else 'previous'} order. The shape stays the same"

    def run(self, context: Context) -> None:
        _go_to_order(self.net(context), self.step, "factored" if self.factors else "", relative=True)


class RATIONAL_OT_add_example(AddTool):
    """Add a curve from Šír and Jüttler's paper, with its factors and its steps shown"""

    bl_idname = "rational.add_example"
    bl_label = "Add Factor Example"

    example: EnumProperty(
        name="Example",
        description="Which of the paper's examples",
        items=[
            ("EXAMPLE_9", "Example 9", "A cubic of three different factors, which have six orders"),
            ("EXAMPLE_10", "Example 10", "A quartic of a double factor and a quadratic, which steps along conics"),
        ],
    )
    resolution = 64
    net_name = "Example"

    def shapes(self) -> BezierCurve:
        if self.example == "EXAMPLE_9":
            return BezierCurve.from_factors([(0, 0), (-1, 1), (2, 3), (1, 0)], [(3, 1), (6, 5), (1, 3)])
        return BezierCurve.from_factors([(-1, 0), (-1, 1.5), (0, 2), (1, 1.5), (1, 0)], [(1, 2), (1, 2), (10, 2, 2)])

    def run(self, context: Context) -> None:
        super().run(context)
        settings = context.active_object.rational_steps
        settings.t, settings.show = 1 / 2 if self.example == "EXAMPLE_9" else 2 / 3, True


def _tool_entries(layout: Layout) -> None:
    for name in ("show_steps", "next_order", "bake_steps", "animate_steps", "clear_steps"):
        layout.operator(f"rational.{name}")


menus.add_entries.append(lambda layout: layout.operator("rational.add_example", text="Factor Example", icon="HELP"))
menus.tool_entries.append(_tool_entries)
CLASSES = (
    RATIONAL_OT_show_steps,
    RATIONAL_OT_bake_steps,
    RATIONAL_OT_animate_steps,
    RATIONAL_OT_clear_steps,
    RATIONAL_OT_next_order,
    RATIONAL_OT_add_example,
)
