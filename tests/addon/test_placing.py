"""Shapes stay where they are in the world, whatever is done to origins, parents and scales."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from rational_bezier.addon import api
from rational_bezier.addon.nets import transforms
from support import scene


def in_world(obj):
    scene.update()
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = np.array([(evaluated.matrix_world @ v.co)[:] for v in evaluated.to_mesh().vertices])
    evaluated.to_mesh_clear()
    return points


def placed(kind="patch"):
    net = scene.add(kind, resolution=4)
    net.location, net.rotation_euler, net.scale = (1, 2, 3), (0.3, 0.2, 0.9), (1, 3, 0.5)
    scene.update()
    return net


def empty(parent=None):
    obj = bpy.data.objects.new("Empty", None)
    bpy.context.scene.collection.objects.link(obj)
    obj.parent, obj.location, obj.rotation_euler, obj.scale = parent, (1, 0, 0), (1, 0, 1), (1, 3, 1)
    scene.update()
    return obj


def assert_at(obj, matrix):
    scene.update()
    np.testing.assert_allclose(np.array(obj.matrix_world), np.array(matrix), atol=1e-5)


def assert_among(points, others):
    assert np.linalg.norm(points[:, None] - others, axis=2).min(axis=1).max() < 1e-5


APPLY = {
    "all": lambda: bpy.ops.object.transform_apply(),
    "scale": lambda: bpy.ops.object.transform_apply(location=False, rotation=False),
    "origin": lambda: bpy.ops.object.origin_set(type="ORIGIN_CURSOR"),
}


@pytest.mark.parametrize("chosen", ["net", "result", "both"])
@pytest.mark.parametrize("way", APPLY)
@pytest.mark.parametrize("kind", ["curve", "patch"])
def test_applying_a_transform_moves_nothing(kind, way, chosen):
    net = placed(kind)
    bpy.ops.rational.bake_steps()
    result, steps = scene.result_of(net), net.rational_links.parts["steps points"].object
    child = empty(result)
    before, middle, place = in_world(result), in_world(steps).mean(axis=0), child.matrix_world.copy()
    scene.select(*{"net": [net], "result": [result], "both": [net, result]}[chosen])
    APPLY[way]()
    np.testing.assert_allclose(in_world(result), before, atol=1e-5)
    np.testing.assert_allclose(in_world(steps).mean(axis=0), middle, atol=1e-5)
    np.testing.assert_allclose(child.matrix_world.translation, place.translation, atol=1e-5)
    assert not transforms.is_offset(result)
    scene.assert_follows(net)


@pytest.mark.parametrize("kind", ["curve", "patch"])
def test_applying_a_scale_under_a_tolerance_survives_undo(kind):
    net = placed(kind)
    net.rational.use_tolerance, name = True, net.name
    scene.push()
    bpy.ops.object.transform_apply()
    for step in (scene.push, scene.undo, scene.redo):
        step()
        net = bpy.data.objects[name]
        assert_at(scene.result_of(net), net.matrix_world)
        scene.assert_follows(net)


def test_a_moved_result_keeps_its_offset_through_edits_and_duplicates():
    net = placed()
    scene.result_of(net).matrix_parent_inverse = Matrix.Translation((0, 0, 2))
    net.data.vertices[5].co.z += 1
    scene.assert_follows(net)
    bpy.ops.object.duplicate()
    scene.update()
    for each in scene.nets():
        assert_at(scene.result_of(each), net.matrix_world @ Matrix.Translation((0, 0, 2)))


def test_faces_and_normals_agree_after_a_mirror_is_applied():
    net = scene.add()
    net.scale.x = -1
    scene.select(net, result := scene.result_of(net))
    bpy.ops.object.transform_apply()
    scene.update()
    assert all(face.normal.dot(result.data.corner_normals[face.loop_start].vector) > 0 for face in result.data.polygons)


@pytest.mark.parametrize(
    ("kind", "tool"),
    [("patch", "boundary"), ("curve", "extrude"), ("curve", "convert_to_native"), ("patch", "convert_to_mesh")],
)
def test_what_is_made_from_a_sheared_net_lies_on_it(kind, tool):
    net = placed(kind)
    net.parent = empty()
    scene.result_of(net).rotation_euler.z = 0.5
    before = in_world(scene.result_of(net))
    getattr(bpy.ops.rational, tool)()
    made = bpy.context.active_object
    assert_among(
        before[[0, -1]] if kind == "curve" else before[:1], in_world(api.result(made) if api.is_net(made) else made)
    )


@pytest.mark.parametrize("tool", ["make_net", "convert_to_net"])
def test_a_net_made_from_a_sheared_object_lies_on_it(tool):
    (bpy.ops.mesh.primitive_plane_add if tool == "make_net" else bpy.ops.curve.primitive_bezier_curve_add)()
    source = bpy.context.active_object
    source.parent, source.rotation_euler.z = empty(), 0.7
    ends = in_world(source)[[0, -1]]
    getattr(bpy.ops.rational, tool)()
    assert_among(ends, in_world(api.result(bpy.context.active_object)))


def test_a_net_that_cannot_turn_as_its_result_did_says_so():
    net = placed()
    scene.result_of(net).rotation_euler.z = 0.5
    with pytest.raises(RuntimeError, match="scaled unevenly"):
        bpy.ops.rational.move_net_to_result()


def test_a_converted_net_hands_over_its_bone_and_its_children(capfd):
    bpy.ops.object.armature_add(location=(1, 1, 1))
    armature, net = bpy.context.active_object, placed()
    net.parent, net.parent_type, net.parent_bone = armature, "BONE", "Bone"
    net.keyframe_insert("location")
    child = empty(net)
    before, place = in_world(scene.result_of(net)), child.matrix_world.copy()
    bpy.ops.rational.convert_to_mesh()
    assert "does not get the keys" in "".join(capfd.readouterr())
    mesh = bpy.context.active_object
    assert child.parent == mesh
    assert_at(child, place)
    armature.pose.bones[0].location.x = 1
    np.testing.assert_allclose(in_world(mesh), before + np.array([1, 0, 0]), atol=1e-5)


def test_join_keeps_children_in_place():
    active, other = scene.add(), placed()
    children = {child: child.matrix_world.copy() for child in (empty(other), empty(scene.result_of(other)))}
    scene.select(active, other)
    bpy.ops.rational.join()
    for child, place in children.items():
        assert child.parent == active
        assert_at(child, place)


def test_separated_pieces_keep_their_hooks_and_collection():
    net = placed()
    bpy.ops.rational.split()
    hook = net.modifiers.new("Hook", "HOOK")
    hook.object = empty()
    hook.vertex_indices_set(range(0, len(net.data.vertices), 3))
    bpy.context.scene.collection.children.link(bpy.data.collections.new("Other"))
    bpy.context.view_layer.active_layer_collection = bpy.context.view_layer.layer_collection.children[0]
    before = in_world(scene.result_of(net))
    bpy.ops.rational.separate()
    assert not bpy.data.collections["Other"].objects and len(scene.nets()) == 2
    assert_among(before, np.concatenate([in_world(scene.result_of(each)) for each in scene.nets()]))


def test_match_refuses_linked_duplicates_and_warns_of_deformed_nets(capfd):
    target = scene.add("curve")
    bpy.ops.object.duplicate(linked=True)
    moving = bpy.context.active_object
    moving.location.x, moving.scale.x = 3, -1
    scene.select(target, moving)
    with pytest.raises(RuntimeError, match="share one mesh"):
        bpy.ops.rational.match()
    bpy.ops.object.make_single_user(obdata=True)
    bpy.ops.rational.match()
    assert_among(in_world(scene.result_of(target))[-1:], in_world(scene.result_of(moving)))
    target.modifiers.new("Twist", "SIMPLE_DEFORM")
    bpy.ops.rational.match()
    assert "matched at rest" in "".join(capfd.readouterr())
