"""Choosing and storing poses of a deformed net, so that its result can keep one topology through an animation.

A pose is a set of control point positions and weights. The mesher makes the result fine enough for every stored pose.
They are kept on the result's data as an array (poses, control points, 4): first those that `collect` found in the shape
keys and the animation, then any that `add` met later.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bpy
import numpy as np

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import Floats
from ...engine.kernels import zeros
from ...engine.nets import Net
from ..blender import Depsgraph, Object, Scene
from ..nets import animation, reading, storage, visibility

Pose = tuple[Floats, Floats]

_POSES = "rational_poses"
#: An animation is sampled on up to this many keyed frames, and on as many evenly spaced ones.
_FRAMES = 25
#: The most poses that are kept from `collect`, and from `add`.
_MAX_COLLECTED, _MAX_ADDED = 12, 4

_sampling_scenes: list[Scene] = []


def is_sampling_frames() -> bool:
    """Whether this module is evaluating other frames. Handlers must ignore the updates that this causes."""
    return bool(_sampling_scenes)


def checksum(data: Any) -> str | None:
    """Return a checksum of the stored poses, or None if there are none."""
    return data[_POSES]["stamp"] if _POSES in data else None


def layout_key(data: Any) -> str | None:
    """Return the `layout` that the poses were stored with, or None if there are none."""
    return data[_POSES]["layout"] if _POSES in data else None


def stored(data: Any, net: Net) -> list[Pose] | None:
    """The stored poses, if they have as many points as this net."""
    if _POSES not in data or data[_POSES]["points"] != len(net.points):
        return None
    values = np.array(data[_POSES]["values"]).reshape(-1, len(net.points), 4)
    return [(pose[:, :3], pose[:, 3]) for pose in values]


def _values(poses: list[Pose]) -> Floats:
    return np.concatenate([np.column_stack(pose) for pose in poses], axis=None)


def _write(data: Any, poses: list[Pose], header: dict[str, Any]) -> None:
    values = _values(poses)
    data[_POSES] = header | {"points": len(poses[0][0]), "stamp": f"{zlib.crc32(values.data):x}"}
    # The array must be new: Blender copies a buffer over an existing array without comparing their lengths.
    data[_POSES]["values"] = values


def store(data: Any, poses: list[Pose], layout: str) -> None:
    """Store collected poses, unless the same ones are there. `layout` identifies the net's pieces and settings."""
    expected = f"{zlib.crc32(_values(poses).data):x}"
    if layout_key(data) != layout or data[_POSES]["foreseen"] != expected:
        _write(data, poses, {"layout": layout, "foreseen": expected, "count": len(poses)})


def add(data: Any, net: Net) -> None:
    """Store the net's current pose too, dropping the oldest added one if there are too many."""
    poses, header = stored(data, net) or [], {key: data[_POSES][key] for key in ("layout", "foreseen", "count")}
    later = [*poses[header["count"] :], (net.points, net.weights)]
    _write(data, poses[: header["count"]] + later[-_MAX_ADDED:], header)


def discard(data: Any) -> None:
    data.pop(_POSES, None)


def collect(obj: Object, net: Net, scene: Scene | None) -> list[Pose]:
    """Return the most extreme poses among the net at rest, its shape keys and, given a `scene`, its animation.

    `net` is the current pose. Poses whose weights could give other poles than it has are left out.
    """
    poses = [(points, net.weights) for points in _rest_and_keys(obj)]
    if scene is not None and not _is_simulated(obj):
        animated = list(_animated_poses(obj, scene))
        # Keyed control points or weights leave no pose at rest.
        poses = animated + poses[1:] if obj.data.animation_data is not None else poses + animated
    has_no_poles = zeros.one_signed(net.weights)
    poses = [
        (points, weights)
        for points, weights in poses
        if np.array_equal(weights, net.weights) or (has_no_poles and zeros.one_signed(weights))
    ]
    return engine.meshing.extreme_poses(net, poses or [(net.points, net.weights)], _MAX_COLLECTED)


def _is_simulated(obj: Object) -> bool:
    """Whether a simulation that is not baked moves the net. Evaluating other frames would disturb its cache."""
    targets = (getattr(modifier, name, None) for modifier in obj.modifiers for name in ("target", "object"))
    modifiers = (modifier for each in [obj, *filter(None, targets)] for modifier in each.modifiers)
    return any(each.type in ("SOFT_BODY", "CLOTH") and not each.point_cache.is_baked for each in modifiers)


def _rest_and_keys(obj: Object) -> Iterator[Floats]:
    vertices = storage.vertices(obj.data)
    record = storage.record(obj.data, vertices.stamps)
    yield storage.net_from(vertices, record).points
    # In Edit Mode the keys are as they were when it began, and their vertices may since have changed places.
    for key in obj.data.shape_keys.key_blocks if obj.data.shape_keys is not None else ():
        if len(key.data) == len(vertices.ids):
            positions = np.empty_like(vertices.positions)
            key.data.foreach_get("co", positions.reshape(-1))
            with suppress(GeometryError):
                yield storage.net_from(vertices._replace(positions=positions), record).points


def _frames(scene: Scene) -> list[int]:
    """Return the frames to sample. Any action may move a hook or a bone, so the keyframes of all actions count."""
    keyed = set[int]()
    for curve in (curve for action in bpy.data.actions for curve in animation.action_curves(action)):
        keys = np.empty((len(curve.keyframe_points), 2), np.float32)
        curve.keyframe_points.foreach_get("co", keys.reshape(-1))
        keyed.update(np.rint(keys[:, 0]).astype(int).tolist())
    chosen = set[int]()
    for frames in (sorted(keyed), range(scene.frame_start, scene.frame_end + 1)):
        picks = np.linspace(0, len(frames) - 1, min(len(frames), _FRAMES))
        chosen.update(frames[round(pick)] for pick in picks)
    return sorted(chosen)


def _animated_poses(obj: Object, scene: Scene) -> Iterator[Pose]:
    with _temporary_scene(obj, scene) as (temporary, depsgraph):
        for frame in _frames(scene):
            temporary.frame_current = frame
            depsgraph.update()
            with suppress(GeometryError):
                net = reading.read(obj, depsgraph)
                yield net.points, net.weights


@contextmanager
def _temporary_scene(obj: Object, like: Scene) -> Iterator[tuple[Scene, Depsgraph]]:
    """A scene that evaluates only the net and what deforms it, so that the user's scene stays on its frame."""
    temporary: Scene = bpy.data.scenes.new(".Rational Poses")
    dependent = bpy.data.objects.new(".Rational Poses", None)
    _sampling_scenes.append(temporary)
    try:
        temporary.render.fps, temporary.render.fps_base = like.render.fps, like.render.fps_base
        temporary.collection.objects.link(dependent)
        visibility.require_evaluation(dependent, obj)
        # `view_layer.update()` would make the depsgraph active, and an active one writes its values to the originals.
        temporary.frame_set(like.frame_current)
        yield temporary, temporary.view_layers[0].depsgraph
    finally:
        _sampling_scenes.pop()
        bpy.data.objects.remove(dependent)
        bpy.data.scenes.remove(temporary)
