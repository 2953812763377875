"""Animating a net or a plain object alike, and seeing what Blender makes of it."""

import bpy
import numpy as np

from rational_bezier.addon import api
from rational_bezier.engine import BezierCurve, BezierPatch
from support import scene

FRAMES, HEIGHTS = (1, 3, 5), (0, 2, 4)
TAKES_NORMALS = bpy.app.version >= (4, 5, 0)


def flat_patch(**options):
    x, y = np.indices((4, 4)) / 1.5 - 1
    return api.create(BezierPatch(np.stack([x, y, 0 * x], axis=-1)), "Sheet", **{"resolution": 4} | options)


def flat_curve(**options):
    return api.create(BezierCurve([[-1, 0], [-0.5, 1], [0.5, 1], [1, 0]]), "Guide", **{"resolution": 8} | options)


def plain_copy(net):
    """An ordinary mesh or curve like the result of an undeformed net."""
    obj = bpy.data.objects.new("Plain", api.result(net).data.copy())
    bpy.context.collection.objects.link(obj)
    scene.update()
    return obj


def key_shape(obj, offsets=(0, 0, 4)):
    """A shape key that moves the points by nothing, half and all of the offsets on the three frames."""
    obj.shape_key_add(name="Basis")
    key = obj.shape_key_add(name="Lift")
    for point, offset in zip(key.data, np.broadcast_to(offsets, (len(key.data), 3))):
        point.co = np.add(point.co, offset)
    for frame, key.value in zip(FRAMES, (0, 0.5, 1)):
        key.keyframe_insert("value", frame=frame)
    bpy.context.scene.frame_start, bpy.context.scene.frame_end = FRAMES[0], FRAMES[-1]
    return obj


def hook(obj, indices=None, keyed=True):
    """An empty that holds these vertices, or all, and rises through the heights."""
    empty = bpy.data.objects.new("Handle", None)
    obj.users_collection[0].objects.link(empty)
    modifier = obj.modifiers.new("Hook", "HOOK")
    modifier.object = empty
    modifier.vertex_indices_set(range(len(obj.data.vertices)) if indices is None else indices)
    for frame, empty.location.z in zip(FRAMES, HEIGHTS) if keyed else ():
        empty.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_start, bpy.context.scene.frame_end = FRAMES[0], FRAMES[-1]
    return empty


def seen(obj):
    """The vertices as Blender evaluates them, in the object's own coordinates."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = np.array([vertex.co[:] for vertex in evaluated.to_mesh().vertices]).reshape(-1, 3)
    evaluated.to_mesh_clear()
    return points


def seen_normals(obj):
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return np.array([normal.vector[:] for normal in mesh.corner_normals])


def through_frames(look, frames=FRAMES):
    found = []
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        found.append(look())
    return found


def assert_rises(obj, heights=HEIGHTS):
    """Every vertex is at the frame's height."""
    for points, height in zip(through_frames(lambda: seen(obj)), heights):
        assert len(points) > 1
        np.testing.assert_allclose(points[:, 2], height, atol=1e-5)


def save(path):
    scene.update()
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path


def reopen(path):
    bpy.ops.wm.open_mainfile(filepath=str(save(path)))


def gather():
    """Move all objects into a collection that another file can link."""
    collection, root = bpy.data.collections.new("Rig"), bpy.context.scene.collection
    root.children.link(collection)
    for obj in list(root.objects):
        collection.objects.link(obj)
        root.objects.unlink(obj)
    return collection


def link(path, instance=False):
    """Start an empty file, and link the collection of `gather`."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=str(path / "Collection"), filename="Rig", instance_collections=instance)
    scene.update()
    return bpy.data.collections["Rig"]


def override(collection):
    stage = bpy.context.scene
    made = collection.override_hierarchy_create(stage, bpy.context.view_layer, do_fully_editable=True)
    if collection.name in stage.collection.children and collection in list(stage.collection.children):
        stage.collection.children.unlink(collection)
    scene.update()
    return made


def add_camera():
    """Looks along y at heights from -1 to 5, ten pixels to the unit."""
    bpy.ops.object.camera_add(location=(0, -9, 2), rotation=(np.pi / 2, 0, 0))
    stage = bpy.context.scene
    stage.camera, stage.render.engine = bpy.context.active_object, "CYCLES"
    stage.camera.data.type, stage.camera.data.ortho_scale = "ORTHO", 6
    stage.cycles.samples, stage.cycles.use_denoising = 4, False
    stage.render.resolution_x = stage.render.resolution_y = 60
    stage.render.film_transparent = True


def rendered(folder, frames=FRAMES):
    """The alpha (rows from the bottom, columns) of each frame, rendered as one animation."""
    stage = bpy.context.scene
    stage.frame_start, stage.frame_end, stage.frame_step = frames[0], frames[-1], 2
    stage.render.filepath = str(folder / "frame#")
    bpy.ops.render.render(animation=True)
    images = [bpy.data.images.load(str(folder / f"frame{frame}.png")) for frame in frames]
    return [np.array(image.pixels).reshape(60, 60, 4)[..., 3] for image in images]


def height_in(alpha):
    """The mean height of what a picture shows."""
    return alpha.sum(axis=1) @ (np.arange(60) + 0.5) / alpha.sum() / 10 - 1
