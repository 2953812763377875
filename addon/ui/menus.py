"""The Add menu and the Object menu. Operator search lists only what is in a menu, so every tool goes in one."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.types import Menu

from ..blender import Context, Layout

#: Each draws one group of entries. A tool's module appends to these lists when it is imported.
add_entries: list[Callable[[Layout], None]] = []
tool_entries: list[Callable[[Layout], None]] = []


def _draw_groups(layout: Layout, groups: list[Callable[[Layout], None]]) -> None:
    layout.operator_context = "INVOKE_REGION_WIN"
    for index, draw in enumerate(groups):
        if index:
            layout.separator()
        draw(layout)


class RATIONAL_MT_add(Menu):
    bl_label = "Rational"
    bl_description = "Add an exact rational curve or surface that follows its control points"

    def draw(self, context: Context) -> None:
        _draw_groups(self.layout, add_entries)


class RATIONAL_MT_tools(Menu):
    bl_label = "Rational"
    bl_description = "Tools for rational curves and surfaces"

    def draw(self, context: Context) -> None:
        _draw_groups(self.layout, tool_entries)


def _in_add_menu(menu: Any, _: Context) -> None:
    menu.layout.menu("RATIONAL_MT_add", icon="SURFACE_NSURFACE")


def _in_tool_menu(menu: Any, _: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("RATIONAL_MT_tools")


#: Blender's own menus by name, each with what draws our entries at its end. A module may append to this on import.
places: list[tuple[str, Callable[[Any, Context], None]]] = [
    ("VIEW3D_MT_add", _in_add_menu),
    ("VIEW3D_MT_object", _in_tool_menu),
    ("VIEW3D_MT_edit_mesh", _in_tool_menu),
    ("VIEW3D_MT_edit_curve", _in_tool_menu),
]


def add_file_entry(direction: str, operator: Any, text: str) -> None:
    """List an operator under File > Import or Export, for "import" or "export"."""
    places.append((f"TOPBAR_MT_file_{direction}", lambda menu, _: menu.layout.operator(operator.bl_idname, text=text)))


CLASSES = (RATIONAL_MT_add, RATIONAL_MT_tools)


def register() -> None:
    for name, draw in places:
        getattr(bpy.types, name).append(draw)


def unregister() -> None:
    for name, draw in places:
        getattr(bpy.types, name).remove(draw)
