"""Blender evaluates the result of a deformed net, and agrees with the engine on every kind of shape."""

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rational_bezier.addon import api
from rational_bezier.addon.live import binding, rendering
from rational_bezier.engine import BezierCurve, BezierPatch, NurbsCurve, modelling, tessellate
from support import motion, scene, shapes, solids


def rng():
    return np.random.default_rng(3)


def wavy(shape):
    """The shape's layout and weights on points that make no fold, so that its normals are well conditioned."""
    u, v = np.indices(shape.weights.shape)
    return shape.with_points(np.stack([u, v, 0.4 * np.sin(u + 2 * v)], axis=-1))


SHAPES = {
    "curve": shapes.bezier_curve(rng()),
    "curve of degree 40": shapes.bezier_curve(rng(), 40),
    "periodic curve": shapes.periodic_curve(rng()),
    "curves": [*modelling.circle().bezier_pieces(), shapes.nurbs_curve(rng(), style="unclamped")],
    "curve with a direction": BezierCurve([[1, 0], [0, 1], [-1, 0]], [1, 0, 1]),
    "curve with a negative weight": BezierCurve([[1, 0], [1, 1], [0, 1]], [1, -(0.5**0.5), 1]),
    "curve with a pole": BezierCurve([[1, 0], [1, 1], [0, 1]], [1, -2, 1]),
    "patch": wavy(shapes.bezier_patch(rng())),
    "patch of degree 1 × 12": wavy(shapes.bezier_patch(rng(), 1, 12)),
    "surface": wavy(shapes.nurbs_surface(rng(), style="unclamped")),
    "surface with creases": wavy(shapes.nurbs_surface(rng(), (2, 2), (7, 6), "repeated")),
    "patch with directions": BezierPatch(
        [[[1, 0, 0], [1, 0, 1]], [[0, 1, 0], [0, 1, 0]], [[-1, 0, 0], [-1, 0, 1]]], [[1, 1], [0, 0], [1, 1]]
    ),
    "patch with negative weights": BezierPatch(
        [[[1, 0, 0], [1, 0, 1]], [[1, 1, 0], [1, 1, 1]], [[0, 1, 0], [0, 1, 1]]], [[1, 1], [-0.7, -0.7], [1, 1]]
    ),
    "sphere": shapes.ball(),
    "tiny sphere of light weights": shapes.ball(1e-4).with_points(
        shapes.ball(1e-4).points, 1e-6 * shapes.ball().weights
    ),
    "triangles": modelling.triangle_sphere(),
    "cube facing both ways": solids.cube(),
    "cone": modelling.cone(1, 3),
    "mixed degrees": solids.CLOSED["other degrees"][0],
}


@pytest.mark.parametrize("name", SHAPES)
def test_blender_evaluates_what_the_engine_does(name):
    net = api.create(SHAPES[name], resolution=5)
    motion.key_shape(net, scene.positions(net) @ np.array([[0.2, 0.1, 0], [0, -0.3, 0.2], [0.4, 0, 0.5]]))
    scene.update()
    result = scene.result_of(net)
    assert binding.is_bound(result, net)
    for frame in (5, 2):
        bpy.context.scene.frame_set(frame)
        exact = tessellate(api.shapes(net), 5)
        assert_allclose(motion.seen(result), exact.vertices, atol=3e-6 * np.abs(exact.vertices).max())
        if result.type == "MESH" and motion.TAKES_NORMALS:
            normals = exact.normals[exact.corners] if exact.corner_normals is None else exact.corner_normals
            # At a collapsed side the normal is taken just inside.
            singular = any(word in name for word in ("sphere", "cone", "mixed", "triangles"))
            assert_allclose(motion.seen_normals(result), normals, atol=2e-3 if singular else 3e-5)
    assert not bpy.context.scene.render.use_lock_interface
    assert rendering.written_between_frames(net) == []


@pytest.mark.parametrize("make", [motion.flat_patch, motion.flat_curve])
def test_only_a_deformed_net_has_the_modifier_and_it_stays_first(make):
    net = make()
    result, before = api.result(net), scene.census()
    result.modifiers.new("Wave", "WAVE").height = 0
    motion.hook(net)
    scene.update()
    assert [each.name for each in result.modifiers] == ["Rational Net", "Wave"]
    result.modifiers.move(0, 1)
    scene.update()
    assert result.modifiers[0].name == "Rational Net"
    result.modifiers.remove(result.modifiers[0])
    motion.assert_rises(result)
    bpy.data.objects.remove(net.modifiers[0].object)
    net.modifiers.clear()
    scene.update()
    assert [each.name for each in result.modifiers] == ["Wave"]
    assert scene.census() == before and result.data.animation_data is None
    scene.assert_follows(net)


def test_the_nodes_leave_no_attribute_of_their_own():
    net = motion.flat_patch()
    names = set(api.result(net).data.attributes.keys())
    result = api.result(motion.key_shape(net))
    assert set(result.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.attributes.keys()) <= names


def test_an_armature_deforms_the_net():
    net = motion.flat_patch()
    bpy.ops.object.armature_add()
    rig = bpy.context.active_object
    net.vertex_groups.new(name="Bone").add(range(16), 1, "REPLACE")
    net.modifiers.new("Armature", "ARMATURE").object = rig
    bone = rig.pose.bones[0]
    for frame, bone.location.y in zip(motion.FRAMES, motion.HEIGHTS):
        bone.keyframe_insert("location", frame=frame)
    motion.assert_rises(scene.result_of(net))


def test_keyed_weights_are_followed():
    net = api.create(BezierCurve([[1, 0], [1, 1], [0, 1]]), resolution=2)
    weight = net.data.attributes["rational_weight"].data[1]
    for frame, weight.value in zip(motion.FRAMES, (1, 3, 0)):
        net.data.keyframe_insert('attributes["rational_weight"].data[1].value', frame=frame)
    middles = motion.through_frames(lambda: motion.seen(scene.result_of(net))[1, 0])
    # (1 + 2w) / (2 + 2w), and at zero the direction (1, 1) counts with a weight of one.
    assert middles == pytest.approx([3 / 4, 7 / 8, 3 / 2])


def bump(net):
    return np.outer((np.abs(scene.positions(net)[:, :2]) < 0.5).all(axis=1), [0, 0, 4])


@pytest.mark.parametrize("way", ["shape key", "hook", "hook keyed later", "driver"])
def test_by_tolerance_keeps_one_topology_that_suits_every_frame(way):
    net = motion.flat_patch(tolerance=0.01)
    if way == "shape key":
        motion.key_shape(net, bump(net))
    else:
        empty = motion.hook(net, np.flatnonzero(bump(net)[:, 2]).tolist(), keyed=way == "hook")
    if way == "hook keyed later":
        scene.update()
        for frame, empty.location.z in zip(motion.FRAMES, motion.HEIGHTS):
            empty.keyframe_insert("location", frame=frame)
    if way == "driver":
        empty.driver_add("location", 2).driver.expression = "frame - 1"
    result, counts = scene.result_of(net), set()
    for frame in (2, 5, 1, 3, 4):
        bpy.context.scene.frame_set(frame)
        points, (patch,) = motion.seen(result), api.shapes(net)
        centres = np.array([points[list(face.vertices)].mean(axis=0) for face in result.data.polygons])
        assert (
            max(modelling.nearest_point([patch], centre).distance for centre in centres[:: len(centres) // 7]) <= 0.01
        )
        assert points[:, 2].max() == pytest.approx((frame - 1) * 9 / 16, abs=0.35)
        counts.add(len(api.result(net).data.vertices))
    assert len(counts) == 1 and len(bpy.data.scenes) == 1


def test_a_curve_by_tolerance_keeps_its_points():
    net = api.create(BezierCurve([[0, 0], [1, 0], [2, 0]]), tolerance=0.01)
    motion.hook(net, [1])
    lines = motion.through_frames(lambda: motion.seen(scene.result_of(net)))
    assert len({len(line) for line in lines}) == 1
    # The parabola z = 4x - 2x² bends most at its top.
    middles = (lines[-1][1:] + lines[-1][:-1]) / 2
    assert max(modelling.nearest_point(api.shapes(net), middle).distance for middle in middles) <= 0.01


def test_looking_at_other_frames_changes_nothing_that_is_posed_by_hand():
    empty = motion.hook(net := motion.flat_patch(tolerance=0.01), [5])
    bpy.context.scene.frame_set(3)
    empty.location.z = -7
    assert api.messages(net) == []
    assert (empty.location.z, bpy.context.scene.frame_current) == (-7, 3)
    assert motion.seen(scene.result_of(net))[:, 2].min() == pytest.approx(-7 * (4 / 9) ** 2, abs=0.02)


def test_a_shape_that_grows_from_a_point_has_its_faces():
    grid = np.moveaxis(np.indices((2, 2)), 0, -1)
    net = api.create([BezierPatch(grid), BezierPatch(grid + np.array([1, 0]))], resolution=2)
    offsets = scene.positions(net)
    for vertex in net.data.vertices:
        vertex.co = (0, 0, 0)
    motion.key_shape(net, offsets)
    bpy.context.scene.frame_set(1)
    assert (len(scene.result_of(net).data.vertices), len(scene.result_of(net).data.polygons)) == (15, 8)


def test_the_order_of_the_vertices_does_not_matter_and_edit_mode_is_followed():
    motion.hook(net := scene.add(), [0], keyed=False)
    before = motion.seen(scene.result_of(net))
    scene.edit(net, *range(16))
    bpy.ops.mesh.sort_elements(type="RANDOMIZE", elements={"VERT"}, seed=3)
    scene.move_selected(net, (0, 0, 1))
    assert_allclose(motion.seen(scene.result_of(net)), before + np.array([0, 0, 1]), atol=1e-5)
    bmesh.ops.delete(mesh := bmesh.from_edit_mesh(net.data), geom=list(mesh.verts)[:1])
    bmesh.update_edit_mesh(net.data)
    assert "deleted" in api.messages(net)[0]
    assert_allclose(motion.seen(scene.result_of(net)), before + np.array([0, 0, 1]), atol=1e-5)


@pytest.mark.parametrize("make", [motion.flat_patch, motion.flat_curve])
def test_the_api_gives_the_results_own_vertices_of_the_frame(make):
    net = motion.key_shape(make())
    assert motion.through_frames(lambda: scene.positions(api.result(net))[0, 2]) == pytest.approx(motion.HEIGHTS)


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("with_result", [False, True])
@pytest.mark.parametrize("make", [motion.flat_patch, motion.flat_curve])
def test_a_duplicate_follows_its_own_net(make, with_result, linked):
    motion.hook(net := make())
    scene.select(net, *[api.result(net)] * with_result)
    bpy.ops.object.duplicate(linked=linked)
    (copy,) = set(scene.nets()) - {net}
    copy.modifiers[0].strength, copy.rational.resolution = 0.5, 3
    motion.assert_rises(scene.result_of(net))
    motion.assert_rises(scene.result_of(copy), (0, 1, 2))
    scene.select(net, copy, net.modifiers[0].object)
    bpy.ops.object.delete()
    scene.update()
    assert not bpy.context.scene.objects
    assert not any(net.users for net in bpy.data.objects if api.is_net(net))


@pytest.mark.parametrize("make", [motion.flat_patch, motion.flat_curve])
def test_a_net_that_is_unlinked_for_a_while_returns_with_its_result(make):
    result = api.result(net := motion.key_shape(make()))
    bpy.context.collection.objects.unlink(net)
    scene.update()
    assert not bpy.context.scene.objects
    bpy.context.collection.objects.link(net)
    motion.assert_rises(result)


@pytest.mark.parametrize("make", [motion.flat_patch, motion.flat_curve])
@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_of_the_result_alone_keeps_its_frame_unless_it_is_linked(make, linked):
    net = motion.key_shape(make())
    scene.select(api.result(net))
    bpy.context.scene.frame_set(3)
    bpy.ops.object.duplicate(linked=linked)
    copy, net.rational.resolution = bpy.context.active_object, 3
    motion.assert_rises(copy, motion.HEIGHTS if linked else (2, 2, 2))
    motion.assert_rises(scene.result_of(net))


@pytest.mark.parametrize("make", [motion.flat_patch, motion.flat_curve])
def test_undo_and_redo_keep_the_binding(make):
    make()
    scene.push()
    motion.hook(scene.nets()[0])
    scene.push()
    scene.nets()[0].rational.resolution = 2
    scene.push()
    for step in (scene.undo, scene.undo, scene.redo, scene.redo):
        step()
        net = scene.nets()[0]
        motion.assert_rises(scene.result_of(net), motion.HEIGHTS if net.modifiers else (0, 0, 0))


def test_applying_the_transform_on_another_frame_keeps_the_shape_in_place():
    net = motion.key_shape(motion.flat_patch())
    net.location.x = 3
    scene.select(net)
    motion.through_frames(lambda: None)
    bpy.ops.object.transform_apply()
    result = scene.result_of(net)
    assert motion.seen(result)[:, 0].mean() + result.matrix_world.translation.x == pytest.approx(3)


def test_a_curve_with_too_many_points_for_drivers_is_written_and_says_so():
    points = np.column_stack([np.arange(200), np.arange(200) % 2, np.zeros(200)])
    net = motion.key_shape(api.create(NurbsCurve(points), resolution=16))
    motion.assert_rises(scene.result_of(net))
    assert "too large" in rendering.written_between_frames(net)[0]
    assert bpy.context.scene.render.use_lock_interface


def test_a_modifier_that_is_switched_off_is_named():
    result = api.result(net := motion.key_shape(motion.flat_patch()))
    result.modifiers[0].show_render = False
    assert "first modifier is off" in api.messages(net)[0]


@pytest.mark.parametrize("kind", ["MULTIRES", "SOFT_BODY"])
@pytest.mark.parametrize("first", [False, True])
def test_a_modifier_that_must_come_first_has_the_add_on_write_the_result(kind, first):
    result = api.result(net := motion.flat_patch())
    for step in [lambda: result.modifiers.new("Mine", kind), lambda: motion.hook(net)][:: 1 if first else -1]:
        step()
        scene.update()
    assert motion.through_frames(lambda: scene.positions(result)[0, 2]) == pytest.approx(motion.HEIGHTS)
    assert len(result.modifiers) == 1 and "must come first" in rendering.written_between_frames(net)[0]


def test_copied_modifiers_make_nothing_else_follow_the_net():
    source, other = api.result(motion.key_shape(motion.flat_patch())), api.result(motion.flat_patch())
    bpy.ops.mesh.primitive_plane_add()
    plane = bpy.context.active_object
    scene.select(source, other, plane)
    bpy.ops.object.make_links_data(type="MODIFIERS")
    for obj in (other, plane):
        motion.assert_rises(obj, (0, 0, 0))


def test_a_tolerance_does_not_disturb_a_simulation():
    heights = []
    for tolerance in (None, 0.05):
        bpy.ops.wm.read_homefile(use_empty=True)
        net = motion.flat_patch(tolerance=tolerance)
        net.modifiers.new("Soft", "SOFT_BODY").settings.use_goal = False
        heights.append(motion.through_frames(lambda net=net: motion.seen(net)[:, 2].mean(), range(1, 8)))
    assert heights[0] == heights[1] and heights[0][-1] < -0.1


@pytest.mark.parametrize("deformed", [False, True])
def test_an_unparented_result_stays_as_an_ordinary_object(deformed):
    net = motion.key_shape(motion.flat_patch()) if deformed else motion.flat_patch()
    scene.select(result := api.result(net))
    bpy.context.scene.frame_set(3)
    bpy.ops.object.parent_clear()
    motion.assert_rises(result, [2 * deformed] * 3)
    assert "another parent or none" in api.messages(net)[0]


@pytest.mark.parametrize("make", [motion.flat_curve, motion.flat_patch])
def test_a_linked_duplicate_follows_while_its_twin_is_in_edit_mode(make):
    motion.key_shape(net := make())
    scene.select(net)
    bpy.ops.object.duplicate(linked=True)
    scene.update()
    twin = bpy.context.active_object
    scene.edit(twin, 1)
    for _ in range(2):
        scene.move_selected(twin, (0, 0, 1))
        scene.assert_follows(net)
        scene.assert_follows(twin)
    bpy.ops.object.mode_set(mode="OBJECT")
    scene.assert_follows(net)
    assert binding.is_bound(scene.result_of(net), net)
