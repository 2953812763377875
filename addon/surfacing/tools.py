"""What the tools that take meshes share: their sources, and their place in the interface."""

from typing import Any

from bpy.props import BoolProperty

from ..blender import Context, Object
from ..nets import storage
from ..ui import menus, panels
from ..ui.operators import Tool


def hide_source_property() -> Any:
    description = "Hide the mesh in the viewport, where it would cover the new surface"
    return BoolProperty(name="Hide Source", description=description, default=True)


class MeshTool(Tool):
    """A tool for the selected meshes, or in Edit Mode for their selected parts."""

    @classmethod
    def sources(cls, context: Context) -> list[Object]:
        """The mesh objects to read, the active one first."""
        if context.mode == "EDIT_MESH":
            objects = [obj for obj in context.objects_in_mode_unique_data if obj.data.total_vert_sel]
        else:
            objects = context.selected_objects if context.mode == "OBJECT" else []
        meshes = [obj for obj in objects if obj.type == "MESH" and not storage.is_net(obj)]
        return sorted(meshes, key=lambda obj: obj != context.active_object)

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        return "" if cls.sources(context) else "Select a mesh that is not a net, or a part of one in Edit Mode"

    def warn_of_other_objects(self, context: Context) -> None:
        if context.mode == "OBJECT" and (others := set(context.selected_objects) - set(self.sources(context))):
            name = min(obj.name for obj in others)
            self.warn([f'Nets, and objects that are not meshes, were left out: {len(others):,}, such as "{name}".'])


def list_tool(tool: type[Tool], icon: str) -> None:
    """Give a tool its button in the Create panel, and its entry in the menus and the search."""
    menus.tool_entries.append(lambda layout: layout.operator(tool.bl_idname))
    panels.create_entries.append(lambda layout: layout.operator(tool.bl_idname, icon=icon))
