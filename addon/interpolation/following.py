"""Follow Source: fitting a net again when its points have moved."""

from contextlib import suppress
from dataclasses import replace

import bpy
import numpy as np

from ...engine import GeometryError
from ...engine.nets import Net
from .. import caches
from ..blender import Depsgraph, Object, is_editable
from ..live import handlers, ownership, rendering, updating
from ..nets import reading, rewriting, storage, visibility
from . import fitting, record, sources

#: The following nets that a change to an object concerns. All keys here are session ids.
_followers: dict[int, dict[int, Object]] = caches.declare(caches.Lifetime.UNDO_STEP, {})
#: Why a net does not follow.
_problems: dict[int, str] = caches.declare(caches.Lifetime.UNDO_STEP, {})
#: Where a net last saw the origins that it follows. Many objects that move at once then cost one fit, and one reading.
_origins: dict[int, dict[int, tuple[float, ...]]] = caches.declare(caches.Lifetime.UNDO_STEP, {})


def source_objects(obj: Object) -> list[Object]:
    return [source.object for source in obj.rational_fit.sources]


def switch(obj: Object) -> None:
    """Turning Follow Source on fits at once, also over the user's edits."""
    if not storage.is_net(obj):
        return
    if obj.rational_fit.follow:
        _watch(obj)
        _follow(obj, updating.current_depsgraph(), over_edits=True)
    elif _problems.pop(obj.session_uid, None):
        updating.refresh(obj)


def _watch(obj: Object) -> None:
    for watched in filter(None, [obj, *source_objects(obj)]):
        _followers.setdefault(watched.session_uid, {})[obj.session_uid] = obj


def _follow(obj: Object, depsgraph: Depsgraph, over_edits: bool = False) -> None:
    if not visibility.is_evaluated(obj, depsgraph):
        return
    before = _problems.pop(obj.session_uid, None)
    try:
        _fit_again(obj, depsgraph, over_edits)
    except GeometryError as error:
        _origins.pop(obj.session_uid, None)
        _problems[obj.session_uid] = f"The net does not follow its source. {error}"
    if _problems.get(obj.session_uid) != before:
        updating.refresh(obj)


def _fit_again(obj: Object, depsgraph: Depsgraph, over_edits: bool) -> None:
    found, objects = record.load(obj.data), source_objects(obj)
    if found is None or found.places is None or len(objects) <= found.places.owners.max() or not all(objects):
        raise GeometryError("The source is gone. Turn Follow Source off.")
    if obj.data.users - obj.data.use_fake_user > 1:
        raise GeometryError("It shares its mesh with another object. Make it single-user.")
    if absent := next((each for each in objects if not visibility.is_evaluated(each, depsgraph)), None):
        raise GeometryError(
            f'"{absent.name}" is disabled in viewports, or not in this view layer. Bring it back; H may hide it.'
        )
    edited = record.checksum(reading.read(obj)) != found.checksum
    if edited and not over_edits:
        raise GeometryError("It was edited. To discard the edits, turn Follow Source off and on.")
    places = sources.renumbered(objects, found.places, found.job.points, depsgraph)
    (points, noise), matrix = sources.read(objects, places, depsgraph), sources.evaluated_world_matrix(obj, depsgraph)
    if not places.counts:
        _origins[obj.session_uid] = {each.session_uid: tuple(point) for each, point in zip(objects, points.tolist())}
    if is_editable(obj):
        rendering.lock_interface(depsgraph.scene.original)
    if edited or not (np.array_equal(points, found.job.points) and np.array_equal(matrix, found.matrix)):
        rewriting.require_editable(obj)
        fitting.refit(obj, replace(found.job, points=points, noise=noise), places, matrix)
    elif places.counts != found.places.counts and is_editable(obj.data):
        record.store(obj.data, replace(found, places=places))


def _object_changed(changed: Object, depsgraph: Depsgraph) -> None:
    for key, obj in _followers.get(changed.session_uid, {}).items():
        seen = _origins.get(key, {}).get(changed.session_uid)
        if seen is None or seen != changed.evaluated_get(depsgraph).matrix_world.translation[:]:
            # A script may have removed the net since the last sweep.
            with suppress(ReferenceError):
                if obj.rational_fit.follow and storage.is_net(obj):
                    _follow(obj, depsgraph)


def _rebuild_index(nets: list[Object]) -> None:
    _followers.clear()
    _origins.clear()
    fitted = [obj for obj in nets if obj.is_property_set("rational_fit") and not storage.is_newer(obj.data)]
    if fitted:
        _drop_deleted_sources(fitted)
    following = [obj for obj in fitted if obj.rational_fit.follow]
    for key in _problems.keys() - {obj.session_uid for obj in following}:
        del _problems[key]
    for obj in following:
        _watch(obj)
        _follow(obj, updating.current_depsgraph())


def _drop_deleted_sources(nets: list[Object]) -> None:
    placed, dropped = ownership.objects_in_collections(), set()
    for net in nets:
        for source in net.rational_fit.sources if is_editable(net) else ():
            if source.object is not None and source.object not in placed and source.object.library is None:
                dropped.add(source.object)
                source.object = None
    bpy.data.batch_remove([obj for obj in dropped if not obj.users])


def _warn(obj: Object, _: Net, __: Depsgraph | None) -> None:
    if problem := _problems.get(obj.session_uid):
        raise GeometryError(problem)


def _is_following(obj: Object) -> bool:
    return bool(obj.is_property_set("rational_fit") and obj.rational_fit.follow)


def _stop(obj: Object) -> None:
    if _is_following(obj):
        obj.rational_fit.follow = False


rendering.writers.append(
    rendering.Writer(
        lambda obj: "the fit of Follow Source" if _is_following(obj) else "",
        _stop,
        lambda obj: source_objects(obj) if _is_following(obj) else [],
    )
)
handlers.on_object_changed.append(_object_changed)
handlers.on_synchronize.append(_rebuild_index)
updating.after_update.append(_warn)
