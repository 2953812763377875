"""Recording objects frame by frame as Blender evaluates them, and playing that back with shape keys."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...engine import GeometryError
from ...engine.arrays import Floats, transformed
from ..blender import Context, Depsgraph, Object
from ..live import results
from ..nets import animation, transforms

#: The vertices of all shape keys together, at 12 bytes each.
_MOST_VERTICES = 100_000_000
#: The number of a keyframe's "LINEAR" interpolation, for `foreach_set`.
_LINEAR = 1


@dataclass
class Clip:
    """The recorded frames on which an object has the same topology. Each clip becomes one baked object."""

    name: str
    #: A copy of the evaluated mesh or curve, from the first of these frames.
    data: Any
    #: By frame, the vertices in the object's own coordinates, and its world matrix.
    vertices: dict[int, Floats] = field(default_factory=dict)
    matrices: dict[int, Floats] = field(default_factory=dict)
    casts_shadows: bool = True


def record(
    context: Context, objects: list[Object], frames: Sequence[int], check: Callable[[int], None]
) -> dict[Object, list[Clip]]:
    """Step through the frames, and return each object's clips. If `check(frame)` raises, nothing is left behind."""
    scene, clips = context.scene, {obj: dict[int, Clip]() for obj in objects}
    current, subframe = scene.frame_current, scene.frame_subframe
    try:
        for frame in frames:
            scene.frame_set(frame)
            check(frame)
            depsgraph = context.evaluated_depsgraph_get()
            count = sum(_record_frame(obj, depsgraph, frame, clips[obj]) for obj in objects)
            if count * len(frames) > _MOST_VERTICES:
                raise GeometryError(
                    f"{len(frames):,} shape keys of {count:,} vertices would be too large. "
                    "Raise the step, bake fewer frames, or lower the resolution."
                )
    except GeometryError:
        bpy.data.batch_remove([clip.data for own in clips.values() for clip in own.values()])
        raise
    finally:
        scene.frame_set(current, subframe=subframe)
    return {obj: list(own.values()) for obj, own in clips.items()}


def _record_frame(obj: Object, depsgraph: Depsgraph, frame: int, clips: dict[int, Clip]) -> int:
    """Add the frame to the clip of its topology, and return the number of vertices.

    A curve without faces stays a curve, so that it can still serve as a path.
    """
    evaluated = obj.evaluated_get(depsgraph)
    mesh = evaluated.to_mesh()
    is_path = obj.type == "CURVE" and (mesh is None or not mesh.polygons)
    if is_path:
        vertices = results.positions(evaluated.to_curve(depsgraph, apply_modifiers=True))
        evaluated.to_curve_clear()
    else:
        vertices = np.empty((0, 3)) if mesh is None else results.positions(mesh)
    topology = zlib.crc32(_topology_key(obj, mesh), len(vertices))
    evaluated.to_mesh_clear()
    if len(vertices):
        if topology not in clips:
            data = _plain_curve(obj.data) if is_path else _plain_mesh(evaluated, depsgraph)
            clips[topology] = Clip(f"{obj.name.removesuffix(' Result')} Baked", data, casts_shadows=obj.visible_shadow)
        clips[topology].vertices[frame], clips[topology].matrices[frame] = vertices, np.array(evaluated.matrix_world)
    return len(vertices)


def _topology_key(obj: Object, mesh: Any) -> bytes:
    """Equal for equal topology. Text and curves are retriangulated as they move, so their faces do not count."""
    if obj.type == "FONT":
        return str(obj.data.body).encode()
    if obj.type == "CURVE":
        return repr([(len(spline.points), spline.use_cyclic_u) for spline in obj.data.splines]).encode()
    corners = np.empty(len(mesh.loops), np.int32)
    mesh.loops.foreach_get("vertex_index", corners)
    return corners.tobytes()


def _plain_mesh(evaluated: Object, depsgraph: Depsgraph) -> Any:
    mesh: Any = bpy.data.meshes.new_from_object(evaluated, preserve_all_data_layers=True, depsgraph=depsgraph)
    # Shape keys would move the vertices and leave these normals behind.
    if (normals := mesh.attributes.get("custom_normal")) is not None:
        mesh.attributes.remove(normals)
    return _without_our_properties(mesh)


def _plain_curve(curve: Any) -> Any:
    """A copy without our drivers. Its own keys, as of the evaluation time, stay."""
    copy = _without_our_properties(curve.copy())
    for driver in list(copy.animation_data.drivers) if copy.animation_data else []:
        if driver.data_path.startswith("splines["):
            copy.animation_data.drivers.remove(driver)
    return copy


def _without_our_properties(data: Any) -> Any:
    for key in [key for key in data.keys() if key.startswith("rational_")]:  # noqa: SIM118
        del data[key]
    return data


def bake(clip: Clip, frames: Sequence[int]) -> Object:
    """An object that plays the clip, and is hidden on the other `frames`. It is not yet in any collection."""
    obj: Object = bpy.data.objects.new(clip.name, clip.data)
    clip.data.name, obj.visible_shadow = clip.name, clip.casts_shadows
    own_frames = list(clip.vertices)
    matrices = [transforms.unsheared(clip.matrices[frame]) for frame in own_frames]
    # An object's location, rotation and scale cannot hold a shear, so that goes into the vertices.
    shapes = [
        transformed(clip.vertices[frame], np.linalg.pinv(matrix) @ clip.matrices[frame])
        if transforms.is_sheared(clip.matrices[frame])
        else clip.vertices[frame]
        for frame, matrix in zip(own_frames, matrices)
    ]
    _key_shapes(obj, own_frames, shapes)
    _key_matrices(obj, own_frames, matrices)
    if clip.data.shape_keys is not None and not hasattr(obj.animation_data, "action_slot"):
        _push_to_nla_tracks([obj, clip.data.shape_keys], clip.name)
    if len(own_frames) < len(frames):
        hidden = [frame not in clip.vertices for frame in frames]
        for path in ("hide_viewport", "hide_render"):
            for k in (k for k in range(len(frames)) if k == 0 or hidden[k] != hidden[k - 1]):
                setattr(obj, path, hidden[k])
                obj.keyframe_insert(path, frame=frames[k])
    return obj


def _key_shapes(obj: Object, frames: list[int], shapes: list[Floats]) -> None:
    """Add a shape key for each frame, keyed to 1 on that frame and to 0 on its neighbours."""
    results.set_positions(obj.data, shapes[0])
    if all(np.array_equal(shape, shapes[0]) for shape in shapes):
        return
    obj.shape_key_add(name="Basis", from_mix=False)
    for k in range(1, len(frames)):
        key = obj.shape_key_add(name=f"Frame {frames[k]}", from_mix=False)
        key.data.foreach_set("co", shapes[k].astype(np.float32).reshape(-1))
        for frame in frames[k - 1 : k + 2]:
            key.value = float(frame == frames[k])
            key.keyframe_insert("value", frame=frame)
    _interpolate_linearly(obj.data.shape_keys)
    # With its default settings, the FBX exporter writes shape keys' motion only over the range of an object's action.
    for frame in (frames[0], frames[-1]):
        obj.keyframe_insert("delta_location", frame=frame)


def _key_matrices(obj: Object, frames: list[int], matrices: list[Floats]) -> None:
    moves = any(not np.array_equal(matrix, matrices[0]) for matrix in matrices)
    for frame, matrix in zip(frames if moves else frames[:1], matrices):
        obj.location, rotation, obj.scale = Matrix(matrix.tolist()).decompose()
        obj.rotation_euler = rotation.to_euler("XYZ", obj.rotation_euler)
        for path in ("location", "rotation_euler", "scale") if moves else ():
            obj.keyframe_insert(path, frame=frame)
    if moves:
        _interpolate_linearly(obj)


def _push_to_nla_tracks(owners: list[Any], name: str) -> None:
    """Before Blender 4.4, glTF makes one animation of two actions only if their NLA tracks have one name."""
    for data in (owner.animation_data for owner in owners):
        track = data.nla_tracks.new()
        track.name = name
        track.strips.new(name, int(data.action.frame_range[0]), data.action)
        data.action = None


def _interpolate_linearly(owner: Any) -> None:
    for curve in animation.keyed_curves(owner.animation_data):
        curve.keyframe_points.foreach_set("interpolation", [_LINEAR] * len(curve.keyframe_points))
