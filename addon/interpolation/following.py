"""Follow Source: fitting a net again whenever the vertices, curve points or objects that it was fitted to move."""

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

#: For each object, the nets to refit when it changes. Every key in these three is a `session_uid`.
_followers: dict[int, dict[int, Object]] = caches.declare(caches.Lifetime.UNDO_STEP, {})
#: For each net that could not be refitted, why.
_problems: dict[int, str] = caches.declare(caches.Lifetime.UNDO_STEP, {})
#: For each net through objects' origins, where those were at its last fit. Moving many at once then costs one fit.
_last_origins: dict[int, dict[int, tuple[float, ...]]] = caches.declare(caches.Lifetime.UNDO_STEP, {})


def source_objects(obj: Object) -> list[Object]:
    return [source.object for source in obj.rational_fit.sources]


def followers(source: Object) -> list[Object]:
    """Return the nets that follow an object."""
    nets = []
    for net in _followers.get(source.session_uid, {}).values():
        with suppress(ReferenceError):
            nets += [net] if net != source and net.rational_fit.follow else []
    return nets


def on_toggle(obj: Object) -> None:
    """The update callback of Follow Source. Turning it on refits at once, and discards the user's edits of the net."""
    if not storage.is_net(obj):
        return
    if obj.rational_fit.follow:
        _add_to_index(obj)
        _follow(obj, updating.current_depsgraph(), discard_edits=True)
    elif _problems.pop(obj.session_uid, None):
        updating.refresh(obj)


def _add_to_index(obj: Object) -> None:
    for watched in filter(None, [obj, *source_objects(obj)]):
        _followers.setdefault(watched.session_uid, {})[obj.session_uid] = obj


def _follow(obj: Object, depsgraph: Depsgraph, discard_edits: bool = False) -> None:
    """Refit the net if its sources moved. An error becomes a warning in the net's panel."""
    if not visibility.is_evaluated(obj, depsgraph):
        return
    before = _problems.pop(obj.session_uid, None)
    try:
        _refit_if_moved(obj, depsgraph, discard_edits)
    except GeometryError as error:
        _last_origins.pop(obj.session_uid, None)
        _problems[obj.session_uid] = f"The net does not follow its source. {error}"
    if _problems.get(obj.session_uid) != before:
        updating.refresh(obj)


def _refit_if_moved(obj: Object, depsgraph: Depsgraph, discard_edits: bool) -> None:
    fit_record, objects = record.load(obj.data), source_objects(obj)
    if (
        fit_record is None
        or fit_record.source_indices is None
        or len(objects) <= fit_record.source_indices.owners.max()
        or not all(objects)
    ):
        raise GeometryError("The source is gone. Turn Follow Source off.")
    if obj.data.users - obj.data.use_fake_user > 1:
        raise GeometryError("It shares its mesh with another object. Make it single-user.")
    if absent := next((each for each in objects if not visibility.is_evaluated(each, depsgraph)), None):
        raise GeometryError(
            f'"{absent.name}" is disabled in viewports, or not in this view layer. Bring it back; H may hide it.'
        )
    edited = record.checksum(reading.read(obj)) != fit_record.checksum
    if edited and not discard_edits:
        raise GeometryError("It was edited. To discard the edits, turn Follow Source off and on.")
    source_indices = sources.renumbered(objects, fit_record.source_indices, fit_record.job.points, depsgraph)
    (points, noise), matrix = (
        sources.read(objects, source_indices, depsgraph),
        sources.evaluated_world_matrix(obj, depsgraph),
    )
    if not source_indices.counts:
        _last_origins[obj.session_uid] = {
            each.session_uid: tuple(point) for each, point in zip(objects, points.tolist())
        }
    if is_editable(obj):
        rendering.lock_interface(depsgraph.scene.original)
    job, marks = fit_record.job, sources.read_marks(objects, source_indices, depsgraph)
    same = np.array_equal(points, job.points) and np.array_equal(matrix, fit_record.matrix) and marks == job.marks
    if edited or not same:
        rewriting.require_editable(obj)
        fitting.refit(obj, replace(job, points=points, noise=noise, marks=marks), source_indices, matrix)
    elif source_indices.counts != fit_record.source_indices.counts and is_editable(obj.data):
        record.store(obj.data, replace(fit_record, source_indices=source_indices))


def _object_changed(changed: Object, depsgraph: Depsgraph) -> None:
    for key, obj in _followers.get(changed.session_uid, {}).items():
        last = _last_origins.get(key, {}).get(changed.session_uid)
        if last is None or last != changed.evaluated_get(depsgraph).matrix_world.translation[:]:
            # A script may have removed the net since the index was built.
            with suppress(ReferenceError):
                if obj.rational_fit.follow and storage.is_net(obj):
                    _follow(obj, depsgraph)


def _rebuild_index(nets: list[Object]) -> None:
    _followers.clear()
    _last_origins.clear()
    fitted = [obj for obj in nets if obj.is_property_set("rational_fit") and not storage.is_newer(obj.data)]
    if fitted:
        _drop_deleted_sources(fitted)
    following = [obj for obj in fitted if obj.rational_fit.follow]
    for key in _problems.keys() - {obj.session_uid for obj in following}:
        del _problems[key]
    for obj in following:
        _add_to_index(obj)
        _follow(obj, updating.current_depsgraph())


def _drop_deleted_sources(nets: list[Object]) -> None:
    """Clear the pointers to deleted sources, which would otherwise keep those in the file."""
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
