"""Handlers that update results after an edit, a frame change, an undo or a load. Other objects' edits cost little."""

from collections.abc import Callable

import bpy
from bpy.app.handlers import persistent

from .. import caches
from ..blender import Context, Depsgraph, Object, Scene
from ..nets import parts, reading, storage
from . import binding, ownership, poses, results, updating
from .updating import Effort

#: Called as (original object, depsgraph) for every object that Blender evaluated anew, net or not. Keep it quick.
on_object_changed: list[Callable[[Object, Depsgraph], None]] = []
#: Called with all nets in use, after objects were added, removed, undone or loaded.
on_synchronize: list[Callable[[list[Object]], None]] = []

#: The pause, in seconds, after which the update of a deformed net is finished.
_PAUSE = 0.3


class _LastSync:
    """What the last `synchronize` left."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.object_count = -1
        #: Whether any result may be out of date, as after an undo or a render.
        self.is_stale = True


_last_sync = caches.declare(caches.Lifetime.UNDO_STEP, _LastSync())
#: The `session_uid` of each net that the last `synchronize` found.
_known_nets: set[int] = caches.declare(caches.Lifetime.FILE, set())
#: The `session_uid` of each deformed net whose update is to be finished once the user pauses.
_unfinished: set[int] = caches.declare(caches.Lifetime.FILE, set())


def synchronize(depsgraph: Depsgraph | None = None) -> None:
    """Repair which net owns which part, and update every net that is new, has a problem or may be out of date."""
    nets = ownership.repair(depsgraph)
    up_to_date = set() if _last_sync.is_stale else _known_nets.copy()
    _last_sync.is_stale = False
    _known_nets.clear()
    _known_nets.update(net.session_uid for net in nets)
    caches.keep_only_nets(_known_nets)
    for listener in on_synchronize:
        listener(nets)
    for net in nets:
        if net.session_uid not in up_to_date or updating.status(net).problem or not parts.get(net, parts.RESULT):
            updating.refresh(net, depsgraph, Effort.BINDING)
    _last_sync.object_count = len(bpy.data.objects)


def _is_dragging() -> bool:
    windows = bpy.context.window_manager.windows  # type: ignore[union-attr]
    return any(each.bl_idname.startswith("TRANSFORM_OT") for window in windows for each in window.modal_operators)


def _refresh(net: Object, depsgraph: Depsgraph, new_frame: bool) -> None:
    """Update one net. In a window, the slow part of a deformed net's update is put off until the user pauses."""
    if depsgraph.mode != "VIEWPORT":
        # A render runs beside the window, and a write while that draws can crash Blender.
        if bpy.app.background or depsgraph.scene.original.render.use_lock_interface:
            updating.refresh(net, depsgraph, Effort.BINDING)
    elif bpy.app.background or not reading.is_deformed(net):
        updating.refresh(net, depsgraph, Effort.BINDING if new_frame else Effort.TOPOLOGY)
    else:
        updating.refresh(net, depsgraph, Effort.BINDING if new_frame or _is_dragging() else Effort.VERTICES)
        _unfinished.add(net.session_uid)
        if bpy.app.timers.is_registered(_finish_updates):
            bpy.app.timers.unregister(_finish_updates)
        bpy.app.timers.register(_finish_updates, first_interval=_PAUSE)


def _finish_updates() -> float | None:
    """A timer that completes the postponed updates. While Blender is busy it returns the delay until its next try."""
    manager: Context = bpy.context.window_manager
    playing = any(window.screen.is_animation_playing for window in manager.windows)
    if playing or _is_dragging() or manager.is_interface_locked or bpy.app.is_job_running("RENDER"):
        return _PAUSE
    for net in [obj for obj in bpy.data.objects if obj.session_uid in _unfinished and storage.is_net(obj)]:
        updating.refresh(net)
    # What this has written is evaluated now, or it would count as a new change.
    bpy.context.evaluated_depsgraph_get()
    _unfinished.clear()
    return None


def _on_depsgraph_update(depsgraph: Depsgraph, new_frame: bool) -> None:
    if poses.is_sampling_frames():
        return
    # Collected first: writing a result changes the list of updates, and may remove a table.
    changed: list[tuple[Object, bool]] = [
        (update.id.original, update.is_updated_geometry)
        for update in depsgraph.updates
        if isinstance(update.id, bpy.types.Object) and not binding.is_table(update.id)
    ]
    rewritten = [obj for obj, geometry in changed if geometry and parts.is_result(obj)]
    has_new_net, refreshed = False, set()
    for result in rewritten:
        results.changed_by_blender.add(result.data.session_uid)
    with updating.inside_handler(depsgraph):
        for obj, geometry in changed:
            for listener in on_object_changed:
                listener(obj, depsgraph)
            if not storage.is_net(obj):
                continue
            if obj.session_uid not in _known_nets and depsgraph.mode == "VIEWPORT":
                # A duplicate must first get parts of its own.
                has_new_net = True
                refreshed.add(obj)
            elif geometry or new_frame or obj.animation_data is not None:
                _refresh(obj, depsgraph, new_frame)
                refreshed.add(obj)
        # Blender does not report our own writes, so someone else probably changed these results. Overwrite that.
        for net in {result.parent for result in rewritten} - refreshed:
            _refresh(net, depsgraph, new_frame)
        if depsgraph.mode != "VIEWPORT":
            _last_sync.is_stale = True
        elif _last_sync.is_stale or has_new_net or _objects_came_or_went(depsgraph):
            synchronize(depsgraph)


def _objects_came_or_went(depsgraph: Depsgraph) -> bool:
    """Adding to the scene's root collection only tags the scene, so then the objects are counted, which is slower."""
    updated = depsgraph.id_type_updated
    return bool(updated("COLLECTION") or (updated("SCENE") and _last_sync.object_count != len(bpy.data.objects)))


@persistent  # type: ignore[untyped-decorator]
def _after_edit(_: Scene, depsgraph: Depsgraph) -> None:
    _on_depsgraph_update(depsgraph, new_frame=False)


@persistent  # type: ignore[untyped-decorator]
def _after_frame(_: Scene, depsgraph: Depsgraph) -> None:
    _on_depsgraph_update(depsgraph, new_frame=True)


@persistent  # type: ignore[untyped-decorator]
def _after_undo(*_: object) -> None:
    """An undo step is recorded before the handlers run, so the results in it can be one update behind."""
    caches.clear(caches.Lifetime.UNDO_STEP)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    if _last_sync.is_stale:
        with updating.inside_handler(depsgraph):
            synchronize(depsgraph)


@persistent  # type: ignore[untyped-decorator]
def _after_load(*_: object) -> None:
    caches.clear(caches.Lifetime.FILE)
    _after_undo()


_HANDLERS = {
    "depsgraph_update_post": _after_edit,
    "frame_change_post": _after_frame,
    "undo_post": _after_undo,
    "redo_post": _after_undo,
    "load_post": _after_load,
}


def _after_enabling() -> None:
    if _last_sync.is_stale:
        _after_undo()


def register() -> None:
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).append(handler)
    # While an add-on is being enabled, the file's data is out of reach.
    bpy.app.timers.register(_after_enabling, first_interval=0)


def unregister() -> None:
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).remove(handler)
    for timer in filter(bpy.app.timers.is_registered, [_after_enabling, _finish_updates]):
        bpy.app.timers.unregister(timer)
