"""Making renders safe and correct where the add-on writes data on every frame, as for baked steps and Follow Source.

A write while the viewport draws can crash Blender, so Lock Interface is turned on for such a net. And Blender does not
evaluate an object that is hidden from renders unless a visible one depends on it. So during a render, constraints make
the net's parts depend on the net, and the net on its source objects.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import bpy
from bpy.app.handlers import persistent

from ..blender import Object, Scene, is_editable
from ..nets import animation, parts, reading, storage, visibility


class Writer(NamedTuple):
    """A feature that may write between frames."""

    #: What it writes for a net, such as "the baked steps", or "" if nothing.
    writes: Callable[[Object], str]
    #: Turns it off for a net, after a bake has taken its place.
    stop: Callable[[Object], None]
    #: The objects that it reads.
    sources: Callable[[Object], Iterable[Object]] = lambda _: ()


writers: list[Writer] = []


def changes_with_frames(net: Object) -> bool:
    """Whether the result may differ from frame to frame, in the net's own coordinates."""
    return reading.is_deformed(net) or animation.is_animated(net, "rational.")


def written_between_frames(net: Object) -> list[str]:
    """Return what the add-on writes for this net on every frame, as phrases such as "the baked steps"."""
    return [name for writer in writers if (name := writer.writes(net))] if is_editable(net) else []


def stop_writing(net: Object) -> None:
    for writer in writers:
        writer.stop(net)


def lock_interface(scene: Scene) -> None:
    if not scene.render.use_lock_interface and is_editable(scene):
        scene.render.use_lock_interface = True


def _own_nets() -> list[Object]:
    return [obj for obj in bpy.data.objects if storage.is_net(obj) and is_editable(obj)]


def _own_parts(net: Object) -> list[Object]:
    return [part for role in parts.roles(net) if (part := parts.get(net, role)) is not None and is_editable(part)]


@persistent  # type: ignore[untyped-decorator]
def _before_render(*_: object) -> None:
    # Any object may be hidden through its collection, so none is left out.
    for net in filter(written_between_frames, _own_nets()):
        for part in _own_parts(net):
            visibility.require_evaluation(part, net)
        for source in filter(None, (source for writer in writers for source in writer.sources(net))):
            visibility.require_evaluation(net, source)


@persistent  # type: ignore[untyped-decorator]
def _after_render(*_: object) -> None:
    for net in _own_nets():
        for obj in [net, *_own_parts(net)]:
            visibility.drop_requirements(obj)


_HANDLERS = {"render_init": _before_render, "render_complete": _after_render, "render_cancel": _after_render}


def register() -> None:
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).append(handler)


def unregister() -> None:
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).remove(handler)
