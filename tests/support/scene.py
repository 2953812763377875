"""Acting in Blender as a user would, and checking a result against a fresh evaluation."""

import bmesh
import bpy
import numpy as np

from rational_bezier.addon import api
from rational_bezier.addon.live import binding, meshers
from rational_bezier.addon.nets import reading, visibility
from rational_bezier.engine import tessellate


def add(kind="patch", **options):
    assert getattr(bpy.ops.rational, f"add_{kind}")(**options) == {"FINISHED"}
    return bpy.context.active_object


def select(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]


def update():
    bpy.context.view_layer.update()


def nets():
    return [obj for obj in bpy.context.scene.objects if api.is_net(obj)]


def result_of(net):
    """The result as the handlers left it; `api.result` would bring it up to date first."""
    return net.rational_links.parts["result"].object


def positions(obj):
    if obj.type == "CURVE":
        return np.array([point.co[:3] for spline in obj.data.splines for point in spline.points]).reshape(-1, 3)
    values = np.empty(3 * len(obj.data.vertices), np.float32)
    obj.data.attributes["position"].data.foreach_get("vector", values) if len(values) else None
    return values.reshape(-1, 3)


def faces(obj):
    return [list(face.vertices) for face in obj.data.polygons]


def assert_follows(net):
    """The result, as the handlers left it, is the net's shapes meshed afresh."""
    update()
    if binding.followed_net(result_of(net)) is not None:
        _assert_blender_follows(net)
        return
    shown, settings = positions(result_of(net)), net.rational
    fresh = tessellate(api.model(net), settings.resolution, settings.tolerance if settings.use_tolerance else None)
    assert shown.shape == fresh.vertices.shape
    np.testing.assert_allclose(shown, fresh.vertices, atol=1e-5 * np.abs(fresh.vertices).max(initial=1))


def _assert_blender_follows(net):
    """A deformed net keeps one topology, so its own mesher gives the vertices to expect."""
    result, depsgraph = result_of(net), bpy.context.evaluated_depsgraph_get()
    if len(result.modifiers) > 1 or not visibility.is_evaluated(result, depsgraph):
        return
    evaluated = result.evaluated_get(depsgraph)
    shown = positions(evaluated) if result.type == "MESH" else positions(result)
    fresh = meshers.tessellation(net, reading.read(net, depsgraph)).vertices
    np.testing.assert_allclose(shown, fresh, atol=1e-4 * np.abs(fresh).max(initial=1))


def edit(net, *numbers):
    """Enter Edit Mode with just the vertices of these indices selected."""
    if net.mode != "EDIT":
        select(net)
        bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    mesh = bmesh.from_edit_mesh(net.data)
    mesh.verts.ensure_lookup_table()
    for number in numbers:
        mesh.verts[number].select = True
    mesh.select_flush(True)
    return mesh


def move_selected(net, offset):
    for vertex in bmesh.from_edit_mesh(net.data).verts:
        if vertex.select:
            vertex.co = np.add(vertex.co, offset)
    bmesh.update_edit_mesh(net.data)
    update()


def push():
    """Record an undo step, as the interface does after every action, and then let the handlers run."""
    bpy.ops.ed.undo_push(message="Step")
    update()


def undo():
    bpy.ops.ed.undo()
    update()


def redo():
    bpy.ops.ed.redo()
    update()


def census():
    """The names of all objects and their data, to show that nothing was added or left behind."""
    return [sorted(block.name for block in kind) for kind in (bpy.data.objects, bpy.data.meshes, bpy.data.curves)]
