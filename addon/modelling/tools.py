"""The base class, menus and buttons of the modelling operators."""

from collections.abc import Iterable
from typing import Any

from bpy.props import EnumProperty
from bpy.types import Menu
from mathutils import Matrix

from ...engine import Shape
from ...engine.arrays import Floats
from ...engine.nets import Net, Piece
from ..blender import Context, Layout, Object, Outcome
from ..live import updating
from ..nets import selection
from ..ui.operators import NetTool


def direction_property(description: str, both: bool = False, **options: Any) -> Any:
    items = [("U", "U", "The first parameter, and a curve's only one"), ("V", "V", "The second parameter")]
    items = [("BOTH", "Both", "Both parameters")] * both + items
    return EnumProperty(name="Direction", description=description, items=items, **options)


def target_pieces(context: Context) -> list[Piece]:
    """The pieces of the active net on which a tool would act."""
    obj = selection.active_net(context)
    net = None if obj is None else updating.valid_net(obj)
    return [] if net is None else [net.pieces[index] for index in selection.pieces(obj, net)]


class ModellingTool(NetTool):
    """An operator on the active net, disabled while that net has a problem. Implement `run`."""

    #: An enum property that the button offers as a menu. If a tool fails, no panel appears in which to change it.
    menu_property = ""

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        if reason := super().disabled_reason(context):
            return reason
        status = updating.status(selection.active_net(context))
        return (
            status.problem.rstrip(".")
            if status.net is None or status.problem
            else cls.selection_problem(context, status.net)
        )

    @classmethod
    def selection_problem(cls, context: Context, net: Net) -> str:
        """Why the tool does not suit the selection, or ""."""
        return ""

    def execute(self, context: Context) -> Outcome:
        # A script may have moved objects since their matrices were last worked out.
        context.view_layer.update()
        return super().execute(context)

    def hidden_properties(self, context: Context) -> Iterable[str]:
        """The properties to leave out of the Adjust Last Operation panel."""
        return ()

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        unused, known = set(self.hidden_properties(context)), self.properties.bl_rna.properties
        for name in type(self).__annotations__:
            if name not in unused and not known[name].is_hidden:
                layout.prop(self, name)

    def property_or_default(self, name: str, default: Any) -> Any:
        """Return a property, first setting it to `default` if it is unset. For defaults that depend on the scene."""
        if not self.properties.is_property_set(name):
            setattr(self, name, default)
        return getattr(self, name)

    def add_net_like(self, context: Context, shapes: list[Shape], name: str, matrix: Floats, source: Object) -> Object:
        """Add a net with the resolution and tolerance of `source`. A surface's resolution is capped at 16."""
        settings = source.rational
        tolerance = settings.tolerance if settings.use_tolerance else None
        resolution = settings.resolution if shapes[0].is_curve else min(settings.resolution, 16)
        return self.add_net(context, shapes, name, Matrix(matrix.tolist()), resolution=resolution, tolerance=tolerance)


def _button(layout: Layout, tool: type[ModellingTool], text: str) -> None:
    if tool.menu_property:
        layout.operator_menu_enum(tool.bl_idname, tool.menu_property, text=text)
    else:
        layout.operator(tool.bl_idname, text=text)


class ToolMenu(Menu):
    """Lists `tools`, which also puts them in the operator search."""

    tools: tuple[Any, ...] = ()

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        for tool in self.tools:
            _button(layout, tool, tool.bl_label)


def button_row(layout: Layout, *buttons: tuple[Any, str]) -> None:
    """Draw a row of buttons, each given as (operator class, text)."""
    row = layout.row(align=True)
    for tool, text in buttons:
        _button(row, tool, text)
