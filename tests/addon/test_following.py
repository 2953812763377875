import bmesh
import bpy
import numpy as np
import pytest

from rational_bezier.addon import api
from rational_bezier.engine import BezierCurve, GeometryError
from support import motion, scene, shapes

KINDS = pytest.mark.parametrize("kind", ["curve", "patch", "triangle"])


def top(net):
    return scene.positions(scene.result_of(net))[:, 2].max()


@KINDS
def test_the_result_follows_in_both_modes(kind):
    net = scene.add(kind)
    net.data.vertices[0].co.z = 5
    scene.assert_follows(net)
    assert top(net) == 5
    scene.edit(net, 0)
    scene.move_selected(net, (0, 0, 2))
    assert top(net) == 7
    bpy.ops.object.mode_set(mode="OBJECT")
    scene.assert_follows(net)


def test_bounds_and_normals_of_the_evaluated_result_follow():
    net = scene.add(degree_u=1, degree_v=1, resolution=2)
    net.rational.exact_normals = False
    for slope in (0, 1, 2):
        for vertex in net.data.vertices:
            vertex.co.z = slope * vertex.co.x
        result = scene.result_of(net).evaluated_get(bpy.context.evaluated_depsgraph_get())
        assert result.dimensions.z == pytest.approx(2 * slope)
        for normals in (
            result.data.corner_normals,
            result.data.polygon_normals,
            scene.result_of(net).data.vertex_normals,
        ):
            assert normals[0].vector.x == pytest.approx(-slope / np.hypot(1, slope), abs=1e-6)


def test_the_weight_field_and_operator_set_the_selected_points():
    net = api.create(BezierCurve([[1, 0], [1, 1], [0, 1]]))
    scene.edit(net, 1)
    net.data.rational.weight = 0.5**0.5
    scene.update()
    assert net.data.rational.weight == pytest.approx(0.5**0.5)
    np.testing.assert_allclose(np.linalg.norm(scene.positions(scene.result_of(net)), axis=1), 1, atol=1e-6)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.rational.set_weight(weight=-1)
    assert api.shapes(net)[0].weights.tolist() == [1, -1, 1]
    assert "pole" in api.messages(net)[0]
    scene.edit(net, 0, 1, 2)
    with pytest.raises(RuntimeError, match="All weights of piece 0 are zero"):
        bpy.ops.rational.set_weight(weight=0)


def test_the_order_of_the_vertices_does_not_matter():
    net = scene.add()
    before = api.shapes(net)[0].points
    scene.edit(net, *range(16))
    bpy.ops.mesh.sort_elements(type="RANDOMIZE", elements={"VERT"}, seed=3)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert (api.shapes(net)[0].points == before).all()


def test_materials_and_modifiers_survive_new_resolutions():
    net = scene.add()
    result = api.result(net)
    result.data.materials.append(bpy.data.materials.new("Gold"))
    result.modifiers.new("Thick", "SOLIDIFY")
    net.rational.resolution = 5
    assert len(result.data.vertices) == 36
    net.rational.use_tolerance = True
    scene.assert_follows(net)
    assert (result.data.materials[0].name, result.modifiers[0].name) == ("Gold", "Thick")
    net.rational.use_tolerance, net.rational.resolution = False, 9000
    assert "more than the limit" in api.messages(net)[0]
    assert len(result.data.vertices) == 36


def hooked(net):
    """Lift the first point by half a unit a frame."""
    empty = bpy.data.objects.new("Handle", None)
    bpy.context.collection.objects.link(empty)
    hook = net.modifiers.new("Hook", "HOOK")
    hook.object = empty
    hook.vertex_indices_set([0])
    empty.driver_add("location", 2).driver.expression = "frame / 2"
    return empty


def keyed(net):
    net.shape_key_add()
    key = net.shape_key_add()
    key.data[0].co.z, key.slider_max = 5, 10
    key.driver_add("value").driver.expression = "frame / 10"


@pytest.mark.parametrize("deform", [hooked, keyed])
@KINDS
def test_the_result_follows_hooks_and_shape_keys_through_the_frames(kind, deform):
    deform(net := scene.add(kind))
    for frame in (8, 4):
        bpy.context.scene.frame_set(frame)
        assert motion.seen(scene.result_of(net))[:, 2].max() == pytest.approx(frame / 2)
    assert api.shapes(net, deformed=False)[0].points.flat[2] == 0


def test_an_animated_resolution_is_followed():
    net = scene.add()
    net.driver_add("rational.resolution").driver.expression = "frame"
    bpy.context.scene.frame_set(3)
    assert len(scene.result_of(net).data.vertices) == 16
    assert bpy.context.scene.render.use_lock_interface


def pixels(path):
    return np.array(bpy.data.images.load(str(path)).pixels).reshape(-1, 4)[:, 3]


@pytest.mark.parametrize("hidden", [False, True])
def test_a_frame_rendered_alone_equals_that_frame_of_a_sequence(tmp_path, hidden):
    net = scene.add()
    hooked(net).animation_data.drivers[0].driver.expression = "frame - 47"
    net.hide_render = hidden
    bpy.ops.object.camera_add(location=(0, -9, 1), rotation=(np.pi / 2, 0, 0))
    stage = bpy.context.scene
    stage.camera, stage.render.engine = bpy.context.active_object, "CYCLES"
    stage.cycles.samples, stage.cycles.use_denoising = 1, False
    stage.render.resolution_x = stage.render.resolution_y = 48
    stage.render.film_transparent, stage.render.filepath = True, str(tmp_path / "sequence#")
    stage.frame_start, stage.frame_end = 48, 50
    stage.frame_set(47)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "farm.blend"))
    bpy.ops.render.render(animation=True)
    assert net.hide_render == hidden
    assert not stage.render.use_lock_interface
    scene.assert_follows(net)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "farm.blend"))
    bpy.context.scene.frame_start, bpy.context.scene.render.filepath = 50, str(tmp_path / "alone#")
    bpy.ops.render.render(animation=True)
    covered = [pixels(tmp_path / f"sequence{frame}.png").sum() for frame in (48, 49, 50)]
    assert covered[0] < covered[1] < covered[2]
    assert (pixels(tmp_path / "alone50.png") == pixels(tmp_path / "sequence50.png")).all()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda: bpy.ops.mesh.delete(type="VERT"), "2 control points were deleted"),
        (bpy.ops.mesh.duplicate, "2 vertices were added"),
        (bpy.ops.mesh.subdivide, "1 vertex was added"),
        (lambda: bpy.ops.mesh.merge(type="FIRST"), "1 control point was deleted"),
    ],
)
def test_a_damaged_net_keeps_its_result_and_can_be_restored(damage, message):
    net = scene.add()
    mesh = scene.edit(net, 0, 1)
    for vertex in mesh.verts[:2]:
        mesh.select_history.add(vertex)
    scene.move_selected(net, (0, 0, 1))
    good, points = scene.positions(scene.result_of(net)), api.shapes(net)[0].points
    damage()
    scene.update()
    assert message in api.messages(net)[0]
    assert (scene.positions(api.result(net)) == good).all()
    with pytest.raises(GeometryError, match="Restore Net"):
        api.shapes(net)
    bpy.ops.rational.restore_net()
    assert api.messages(net) == []
    assert (api.shapes(net)[0].points == points).all()
    assert len(bmesh.from_edit_mesh(net.data).edges) == 24


def test_other_faults_are_named():
    net = scene.add()
    mirror = net.modifiers.new("Mirror", "MIRROR")
    assert "put modifiers such as Mirror on the result" in api.messages(net)[0]
    net.modifiers.remove(mirror)
    net.data.vertices[3].co.x = float("nan")
    assert "Vertex 3" in api.messages(net)[0]
    bpy.ops.rational.restore_net()
    net.data.attributes.remove(net.data.attributes["rational_id"])
    assert "lost the attributes" in api.messages(net)[0]
    bpy.ops.rational.restore_net()
    assert api.messages(net) == []
    scene.assert_follows(net)


def test_edits_to_a_result_are_overwritten():
    net = scene.add()
    scene.edit(result := api.result(net), 0)
    scene.move_selected(result, (0, 0, 9))
    assert "Edit Mode" in api.messages(net)[0]
    bpy.ops.object.mode_set(mode="OBJECT")
    scene.assert_follows(net)
    result.data.vertices[7].co.x += 1
    scene.assert_follows(net)


def test_replacing_shapes_keeps_hooks_on_the_points_that_stay():
    curve = shapes.nurbs_curve(np.random.default_rng(0))
    net = api.create(curve)
    hooked(net)
    net.modifiers[0].vertex_indices_set([8])
    assert "replaced" in api.replace(net, curve.insert_knot(curve.domain[0] + 0.1))[0]
    np.testing.assert_allclose(api.shapes(net)[0].points[-1] - curve.points[-1], [0, 0, 0.5], atol=1e-6)
    scene.assert_follows(net)


def test_shape_keys_allow_moving_and_reversing_but_not_new_points():
    keyed(net := scene.add("curve"))
    (curve,) = api.shapes(net, deformed=False)
    with pytest.raises(GeometryError, match="shape keys"):
        api.replace(net, curve.elevate())
    api.replace(net, curve.reverse())
    api.replace(net, curve.reverse().with_points(curve.points[::-1] + 1))
    np.testing.assert_allclose(api.shapes(net)[0].points[-1], curve.points[0] + [1, 1, 1.5], atol=1e-6)
