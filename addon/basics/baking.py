"""Bake to Shape Keys: a net's animation as plain objects, which need no add-on and which glTF and FBX can hold."""

from typing import Any

from bpy.props import BoolProperty, IntProperty

from ...engine import GeometryError
from ...engine.errors import counted
from ..blender import Context, Object, is_editable
from ..live import rendering, updating
from ..nets import parts, selection, visibility
from ..ui import menus
from ..ui.operators import NetTool
from . import recording

_CHANGING_TOPOLOGY = (
    "The faces change between frames, so the bake switches between several objects, which glTF and FBX cannot hold. "
    "For one object, use a fixed Resolution."
)


def _frame(name: str, description: str) -> Any:
    return IntProperty(name=name, description=description, options={"SKIP_SAVE"})


class RATIONAL_OT_bake_shape_keys(NetTool):
    """Copy the animated result, and any baked steps, to plain objects with a shape key for each frame. \
They play without the add-on, and glTF and FBX export them"""

    bl_idname = "rational.bake_shape_keys"
    bl_label = "Bake to Shape Keys"

    frame_start: _frame("Start", "The first frame to bake; by default that of the scene")
    frame_end: _frame("End", "The last frame to bake; by default that of the scene")
    step: IntProperty(
        name="Step", description="Frames from one shape key to the next; those between are blended", default=1, min=1
    )
    replace: BoolProperty(
        name="Replace",
        description="Hide the result, delete the baked steps, and turn Follow Source and curvature colours off, "
        "so that the add-on writes nothing between frames",
        default=True,
    )

    def run(self, context: Context) -> None:
        net, scene = self.net(context), context.scene
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(scene, name))
        if self.frame_end < self.frame_start:
            raise GeometryError(f"The last frame, {self.frame_end}, is before the first, {self.frame_start}.")
        if problem := updating.refresh(net).problem:
            raise GeometryError(problem)
        selection.leave_edit_mode(context)
        frames = sorted({*range(self.frame_start, self.frame_end, self.step), self.frame_end})
        sources = _evaluated_parts(context, net)
        clips = recording.record(context, sources, frames, check=lambda frame: _require_valid(net, frame))
        collections = [each for each in net.users_collection if is_editable(each)] or [scene.collection]
        baked = [recording.bake(clip, frames) for own in clips.values() for clip in own]
        for obj in baked:
            for collection in collections:
                collection.objects.link(obj)
        if any(len(own) > 1 for own in clips.values()):
            self.warn([_CHANGING_TOPOLOGY])
        if self.replace:
            self._replace(net)
        scene.frame_set(scene.frame_current, subframe=scene.frame_subframe)
        if shown := [obj for obj in baked if obj.visible_get()]:
            selection.activate(context, shown)
        self.report({"INFO"}, f"Baked {counted(len(frames), 'frame')} to {counted(len(baked), 'object')}")

    def _replace(self, net: Object) -> None:
        """Hide the net's result, and turn off everything that the add-on writes for it on every frame."""
        if not is_editable(net):
            self.warn([f'"{net.name}" is linked, so its result still shows beside the bake. Hide its collection.'])
            return
        was_written = rendering.written_between_frames(net)
        rendering.stop_writing(net)
        result: Object = parts.get(net, parts.RESULT)
        result.hide_render = True
        result.hide_set(True)
        if was_written:
            self.report({"INFO"}, f'"{net.name}" no longer needs Render > Lock Interface, which you may turn off')


def _evaluated_parts(context: Context, net: Object) -> list[Object]:
    depsgraph = context.evaluated_depsgraph_get()
    owned = [part for role in parts.roles(net) if (part := parts.get(net, role)) is not None]
    for part in owned:
        if not visibility.is_evaluated(part, depsgraph):
            raise GeometryError(f'"{part.name}" is disabled in viewports, or not in this view layer. Bring it back.')
    return owned


def _require_valid(net: Object, frame: int) -> None:
    if problem := updating.status(net).problem:
        raise GeometryError(f"At frame {frame}: {problem}")


menus.tool_entries.append(lambda layout: layout.operator(RATIONAL_OT_bake_shape_keys.bl_idname))
CLASSES = (RATIONAL_OT_bake_shape_keys,)
