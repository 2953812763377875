"""Base classes and helpers for the panels of the Rational tab."""

from typing import Any

import blf
from bpy.types import Panel

from ...engine.nets import Net
from ..blender import Context, Layout, Object
from ..live import updating
from ..nets import selection

#: What a box, its icon and the tabs take from the sidebar's width, in pixels at a scale of one.
_MARGIN = 88


class SidebarPanel(Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Rational"


class NetPanel(SidebarPanel):
    """A panel that shows while a valid net, or one of its parts, is active. Implement `draw_net`."""

    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def applies_to(cls, obj: Object, net: Net) -> bool:
        """Whether to show the panel for this net."""
        return True

    @classmethod
    def poll(cls, context: Context) -> bool:
        if (obj := selection.active_net(context)) is None:
            return False
        status = updating.status(obj)
        return status.net is not None and not status.problem and cls.applies_to(obj, status.net)

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        raise NotImplementedError

    def draw(self, context: Context) -> None:
        obj = selection.active_net(context)
        if (net := updating.status(obj).net) is not None:
            self.draw_net(context, self.layout, obj, net)


def paragraph(context: Context, layout: Layout, text: str, icon: str = "NONE") -> None:
    """Draw text wrapped to the region's width. A plain label would cut it short."""
    preferences: Any = context.preferences
    scale = preferences.system.ui_scale or 1.0
    blf.size(0, preferences.ui_styles[0].widget.points * scale)
    room = context.region.width - (_MARGIN - 20 * (icon == "NONE")) * scale
    lines: list[str] = []
    for word in text.split():
        if lines and blf.dimensions(0, f"{lines[-1]} {word}")[0] <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(lines):
        column.label(text=line, icon="BLANK1" if index and icon != "NONE" else icon)
