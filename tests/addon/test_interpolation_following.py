import addon_utils
import bpy
import numpy as np
import pytest
from with_extension import MODULE

from rational_bezier.addon import api
from rational_bezier.addon.nets import storage
from support import motion, scene
from support.fitted import assert_through, interpolate, mesh_of, reports, stored_miss, world_points
from support.outlines import EXAMPLE_1_SHORT

ARCH = np.array([(0, 0, 0), (1, 1, 0.2), (2, 1.4, 0.5), (3, 1.2, 0.6), (4, 0, 1)], float)
LIFTED = ARCH + np.outer([0, 0, 1, 0, 0], [0, 0, 2])


@pytest.fixture
def pair():
    source = mesh_of(ARCH)
    net = interpolate(follow=True)
    scene.update()
    return source, net


def lift(source, height=2):
    source.data.vertices[2].co.z += height
    scene.update()


def test_the_curve_follows_a_vertex_in_edit_mode_also_to_another_method(pair):
    source, net = pair
    source.data.vertices.foreach_set("co", np.ravel([(x, x * (4 - x) / 4, 0) for x in range(5)]) / 4)
    source.data.update()
    scene.update()
    before = reports(net)[0].method
    scene.edit(source, 2)
    scene.move_selected(source, (0, 0, 2))
    assert_through(net, [(x / 4, x * (4 - x) / 16, 2 * (x == 2)) for x in range(5)])
    assert (before, reports(net)[0].method) == ("continued_fraction", "spline")


def test_the_curve_stays_on_its_points_when_either_object_moves(pair):
    source, net = pair
    source.location.x, source.rotation_euler.y = 3, 1
    scene.update()
    assert_through(net, world_points(source))
    net.location.z, net.rotation_euler.x = 2, 0.5
    assert_through(net, world_points(source))


def test_following_is_off_until_it_is_turned_on():
    source = mesh_of(ARCH)
    net = interpolate()
    lift(source)
    assert_through(net, ARCH)
    net.rational_fit.follow = True
    assert_through(net, LIFTED)


def test_edits_to_the_net_pause_following_and_are_kept(pair):
    source, net = pair
    net.data.vertices[1].co.y = 7
    lift(source)
    assert net.data.vertices[1].co.y == 7
    assert "It was edited" in api.messages(net)[0]
    net.rational_fit.follow = False
    assert api.messages(net) == []
    net.rational_fit.follow = True
    assert_through(net, LIFTED)


def test_other_vertices_may_come_and_go_but_not_the_curves_own():
    source = mesh_of(np.vstack([[(9, 9, 9)], ARCH]), chain=False)
    scene.edit(source, *range(1, 6))
    net = interpolate(follow=True)
    scene.edit(source, 0)
    bpy.ops.mesh.delete()
    scene.update()
    scene.edit(source, 2)
    scene.move_selected(source, (0, 0, 2))
    assert_through(net, LIFTED)
    bpy.ops.mesh.delete()
    assert_through(net, LIFTED)
    assert "lost some of the points" in api.messages(net)[0]


def test_a_pole_keeps_the_last_good_curve_until_it_is_gone():
    source = mesh_of(EXAMPLE_1_SHORT)
    net, good = interpolate(method="GRAPH", follow=True), world_points(source)
    source.data.vertices[2].co.y = 4
    assert_through(net, good)
    assert "pole at x" in api.messages(net)[0]
    source.data.vertices[2].co.y = 0.4
    assert_through(net, world_points(source))
    assert api.messages(net) == []


def test_origins_are_followed():
    for point in ARCH:
        bpy.ops.object.empty_add(location=point)
    empties = list(bpy.data.objects)
    scene.select(*empties)
    net = interpolate(follow=True)
    for empty in empties:
        empty.location.z *= 2
    assert_through(net, ARCH * [1, 1, 2])


def test_curve_points_are_followed():
    bpy.ops.curve.primitive_nurbs_path_add()
    points = bpy.context.object.data.splines[0].points
    net = interpolate(follow=True)
    points[2].co.z = 1
    assert_through(net, [point.co[:3] for point in points])


def test_a_surface_follows_its_grid():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=4, y_subdivisions=4)
    source = bpy.context.object
    net = interpolate(follow=True)
    source.data.vertices[12].co.z = 1
    scene.assert_follows(net)
    assert api.shapes(net)[0].evaluate(0.5, 0.5)[2] == pytest.approx(1)
    assert stored_miss(net) < 1e-6


def animate(source):
    source.shape_key_add()
    key = source.shape_key_add()
    key.data[2].co.z += 2
    for frame, value in [(1, 0), (3, 1)]:
        key.value = value
        key.keyframe_insert("value", frame=frame)
    bpy.context.scene.frame_set(1)


def test_shape_keys_are_followed_frame_by_frame(pair):
    source, net = pair
    animate(source)
    bpy.context.scene.frame_set(3)
    assert_through(net, LIFTED)
    bpy.context.scene.frame_set(1)
    assert_through(net, ARCH)


@pytest.mark.parametrize("hidden", [False, True])
def test_a_rendered_frame_shows_the_curve_of_that_frame(pair, tmp_path, hidden):
    source, net = pair
    animate(source)
    source.hide_render, scene.result_of(net).data.bevel_depth = hidden, 0.2
    bpy.ops.object.camera_add(location=(2, -10, 2.5), rotation=(np.pi / 2, 0, 0))
    stage = bpy.context.scene
    stage.camera, stage.frame_end, stage.render.engine, stage.cycles.samples = bpy.context.object, 3, "CYCLES", 1
    stage.camera.data.type, stage.camera.data.ortho_scale = "ORTHO", 0.2
    stage.render.resolution_x = stage.render.resolution_y = 4
    stage.render.film_transparent, stage.render.filepath, stage.cycles.use_denoising = True, f"{tmp_path}/", False
    bpy.ops.render.render(animation=True)
    covered = [min(bpy.data.images.load(str(tmp_path / f"000{frame}.png")).pixels[:][3::4]) for frame in (1, 3)]
    assert covered == [0, 1]
    assert not net.constraints
    stage.frame_current = 3
    stage.render.filepath = str(tmp_path / "alone.png")
    bpy.ops.render.render(write_still=True)
    assert min(bpy.data.images.load(stage.render.filepath).pixels[:][3::4]) == 1


def test_following_survives_undo_renaming_and_reopening(pair, tmp_path):
    source, net = pair
    source.name, net.name = "Source", "Net"
    scene.push()
    source.data.vertices[2].co.z += 2
    scene.push()
    scene.undo()
    assert_through(bpy.data.objects["Net"], ARCH)
    scene.redo()
    assert_through(bpy.data.objects["Net"], LIFTED)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    lift(bpy.data.objects["Source"], -2)
    assert_through(bpy.data.objects["Net"], ARCH)


def test_an_appended_net_brings_its_source_and_follows_it(pair, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.append(directory=str(tmp_path / "a.blend" / "Object"), filename="Points Curve")
    scene.update()
    lift(bpy.context.scene.objects["Points"])
    assert_through(bpy.data.objects["Points Curve"], LIFTED)


def test_the_curve_catches_up_when_the_add_on_is_enabled_again(pair):
    source, net = pair
    addon_utils.disable(MODULE)
    lift(source)
    addon_utils.enable(MODULE)
    net.update_tag()
    assert_through(net, LIFTED)


def test_a_duplicate_follows_the_source_that_was_duplicated_with_it(pair):
    source, net = pair
    scene.select(net, source)
    bpy.ops.object.duplicate()
    scene.update()
    [copy] = [obj for obj in bpy.context.selected_objects if obj.type == "MESH" and not api.is_net(obj)]
    lift(copy)
    assert_through(bpy.context.active_object, LIFTED)
    assert_through(net, ARCH)


def test_linked_duplicates_do_not_fight_over_their_mesh(pair):
    bpy.ops.object.duplicate(linked=True)
    bpy.context.active_object.location.x = 5
    assert_through(pair[1], ARCH)
    assert "shares its mesh" in api.messages(pair[1])[0]


def test_a_deleted_source_leaves_the_curve_and_no_orphan(pair):
    source, net = pair
    scene.select(source)
    bpy.ops.object.delete()
    assert_through(net, ARCH)
    assert set(bpy.data.objects) == {net, api.result(net)}
    assert "source is gone" in api.messages(net)[0]


def test_a_removed_net_follows_no_more(pair):
    source, net = pair
    bpy.data.objects.remove(net)
    lift(source)
    assert list(bpy.data.objects) == [source]


def test_the_source_keeps_no_trace(pair):
    source, _ = pair
    mesh = scene.edit(source, 2)
    scene.move_selected(source, (0, 0, 2))
    assert [*source.keys(), *source.data.keys(), *mesh.verts.layers.int.keys()] == []


@pytest.mark.parametrize("way", ["excluded", "disabled", "other scene"])
def test_objects_that_blender_does_not_evaluate_move_no_curve(pair, tmp_path, way):
    source, net = pair
    source.location.x, names = 3, (source.name, net.name)
    scene.update()
    before = api.shapes(net)[0].points
    if way == "excluded":
        bpy.ops.object.select_all(action="DESELECT")
        bpy.context.scene.collection.children.link(aside := bpy.data.collections.new("Aside"))
        source.users_collection[0].objects.unlink(source)
        aside.objects.link(source)
        bpy.context.view_layer.layer_collection.children[0].exclude = True
    elif way == "disabled":
        source.hide_viewport = True
    else:
        bpy.ops.scene.new(type="EMPTY")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "aside.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "aside.blend"))
    source, net = (bpy.data.objects[name] for name in names)
    np.testing.assert_array_equal(api.shapes(net)[0].points, before)
    if way == "disabled":
        assert "disabled in viewports" in api.messages(net)[0]
        source.hide_viewport = False
        source.hide_set(True)
        lift(source)
        assert_through(net, world_points(source))
        assert not api.messages(net)


def test_a_following_net_under_a_hook_keeps_its_record_and_result_through_frames():
    source = mesh_of([(0, 0, 0), (1, 1, 0), (2, 0.2, 0), (3, 1, 0.5), (4, 0, 0)])
    motion.hook(source, [2])
    scene.select(source)
    net = interpolate(follow=True, method="SPLINE")
    motion.hook(net, [1])
    for frame in (2, 3, 4):
        bpy.context.scene.frame_set(frame)
        assert storage.record(net.data).stamp == storage.vertices(net.data).stamps[0]
        scene.assert_follows(net)
