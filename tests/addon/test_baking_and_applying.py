"""Bake to Shape Keys, Apply and Convert keep what the user sees."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rational_bezier.addon import api
from rational_bezier.addon.live import rendering
from support import motion, scene

KINDS = pytest.mark.parametrize("make", [motion.flat_patch, motion.flat_curve])


def in_world(obj):
    points, matrix = motion.seen(obj), np.array(obj.matrix_world)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def baked_objects():
    return sorted((obj for obj in bpy.context.scene.objects if "Baked" in obj.name), key=lambda obj: obj.name)


def test_a_bake_has_the_modifiers_materials_and_motion_of_the_result():
    motion.hook(net := scene.add(resolution=3), [5, 6])
    result = api.result(net)
    result.modifiers.new("Thick", "SOLIDIFY")
    result.data.materials.append(gold := bpy.data.materials.new("Gold"))
    for frame, net.rotation_euler.z in zip(motion.FRAMES, (0, 3, 6)):
        net.keyframe_insert("rotation_euler", frame=frame)
    before = motion.through_frames(lambda: in_world(result), range(1, 6))
    bpy.ops.rational.bake_shape_keys()
    baked = bpy.context.active_object
    assert (baked.type, baked.parent, len(baked.modifiers), list(baked.data.materials)) == ("MESH", None, 0, [gold])
    assert not result.visible_get() and result.hide_render and bpy.context.scene.frame_current == 5
    scene.select(net)
    bpy.ops.object.delete()
    assert_allclose(motion.through_frames(lambda: in_world(baked), range(1, 6)), before, atol=1e-5)


def test_frames_between_the_steps_are_blended_and_a_path_stays_a_curve():
    scene.select(net := motion.key_shape(motion.flat_curve()))
    bpy.ops.rational.bake_shape_keys(step=4, replace=False)
    baked = bpy.context.active_object
    assert (baked.type, len(baked.data.shape_keys.key_blocks)) == ("CURVE", 2)
    assert baked.data.animation_data is None or not baked.data.animation_data.drivers
    motion.assert_rises(baked)
    assert api.result(net).visible_get()


def test_a_bake_of_animated_steps_needs_no_writes_between_frames():
    net = scene.add("curve")
    bpy.context.scene.frame_end = 5
    net.rational_steps.show_labels = True
    bpy.ops.rational.animate_steps(method="DE_CASTELJAU")
    assert rendering.written_between_frames(net) == ["the baked steps"]
    balls = net.rational_links.parts["steps points"].object
    before = motion.through_frames(lambda: motion.seen(balls))
    bpy.ops.rational.bake_shape_keys()
    bpy.context.scene.render.use_lock_interface = False
    baked = bpy.data.objects["Curve Step Points Baked"]
    assert_allclose(motion.through_frames(lambda: motion.seen(baked)), before, atol=1e-5)
    assert len(baked_objects()) == 3 + 10
    assert rendering.written_between_frames(net) == [] and not bpy.context.scene.render.use_lock_interface


def test_a_bake_of_follow_source_has_an_object_for_each_topology():
    bpy.ops.mesh.primitive_circle_add(vertices=5)
    source = bpy.context.active_object
    bpy.ops.rational.interpolate(follow=True)
    net = bpy.context.active_object
    motion.key_shape(source, [(0, 0, 3), *[(0, 0, 0)] * 4])
    assert rendering.written_between_frames(net) == ["the fit of Follow Source"]
    before = motion.through_frames(lambda: in_world(scene.result_of(net)))
    bpy.ops.rational.bake_shape_keys(step=2)
    assert not net.rational_fit.follow and len(baked_objects()) == len({len(each) for each in before}) > 1
    for frame, points in zip(motion.FRAMES, before):
        bpy.context.scene.frame_set(frame)
        (shown,) = [obj for obj in baked_objects() if not obj.hide_render]
        assert_allclose(in_world(shown), points, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"), [({"frame_start": 9}, "before the first"), ({"frame_end": 10**6}, "too large")]
)
def test_a_bake_that_is_refused_changes_nothing(options, message):
    scene.select(motion.key_shape(motion.flat_patch(resolution=16)))
    scene.update()
    before = scene.census()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.rational.bake_shape_keys(**options)
    assert (scene.census(), bpy.context.scene.frame_current) == (before, 1)


def assert_detached(net, result, before):
    assert_allclose(motion.through_frames(lambda: motion.seen(result)), [before] * 3, atol=1e-5)
    assert f'"{result.name}"' in api.messages(net)[0] and "Rebuild Result" in api.messages(net)[0]
    assert api.result(net) != result and api.messages(net) == []


@pytest.mark.parametrize("kind", ["SOLIDIFY", "TRIANGULATE", "WAVE"])
@pytest.mark.parametrize("deformed", [False, True])
def test_applying_a_modifier_keeps_its_work_as_an_ordinary_mesh(kind, deformed):
    net = scene.add(resolution=3)
    if deformed:
        motion.hook(net, [5], keyed=False).location.z = 2
    scene.select(result := api.result(net))
    result.modifiers.new("Mine", kind)
    before = motion.seen(result)
    bpy.ops.object.modifier_apply(modifier="Mine")
    assert_detached(net, result, before)


def test_applying_to_the_shape_of_another_frame_is_said():
    scene.select(result := api.result(net := motion.key_shape(motion.flat_patch())))
    result.modifiers.new("Mine", "SOLIDIFY")
    scene.update()
    bpy.context.scene.frame_set(3)
    bpy.ops.object.modifier_apply(modifier="Mine")
    assert "earlier frame" in api.messages(net)[0]


def test_removing_a_modifier_detaches_nothing():
    scene.select(result := api.result(net := scene.add()))
    result.modifiers.new("Mine", "SOLIDIFY")
    bpy.ops.object.modifier_remove(modifier="Mine")
    assert api.messages(net) == [] and api.result(net) == result


def test_applying_the_nets_own_modifier_freezes_the_frame():
    scene.select(result := api.result(net := motion.key_shape(motion.flat_patch())))
    bpy.context.scene.frame_set(3)
    before = motion.seen(result)
    bpy.ops.object.modifier_apply(modifier="Rational Net")
    assert_detached(net, result, before)


@KINDS
def test_blenders_convert_to_mesh_freezes_the_frame(make):
    scene.select(result := api.result(net := motion.key_shape(make())))
    bpy.context.scene.frame_set(3)
    before = motion.seen(result)
    bpy.ops.object.convert(target="MESH")
    assert_detached(net, result, before)


@KINDS
@pytest.mark.parametrize("keep_net", [False, True])
def test_our_convert_to_mesh_freezes_the_frame(make, keep_net):
    scene.select(net := motion.key_shape(make()))
    bpy.context.scene.frame_set(1)
    bpy.context.scene.frame_set(3)
    bpy.ops.rational.convert_to_mesh(keep_net=keep_net)
    motion.assert_rises(bpy.context.active_object, (2, 2, 2))
    assert not bpy.context.active_object.modifiers
    if keep_net:
        motion.assert_rises(scene.result_of(net))
    else:
        assert len(bpy.data.objects) == 1
