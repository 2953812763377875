"""An animated net in Blender's pipelines, beside a plain object with the same animation."""

import json
from pathlib import Path

import addon_utils
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from with_extension import MODULE

from rational_bezier.addon import api
from rational_bezier.addon.live import rendering
from support import motion, scene

FIXTURES = Path(__file__).parent / "fixtures"
KINDS = pytest.mark.parametrize("make", [motion.flat_patch, motion.flat_curve])


def lifted_pair(make):
    """A keyed net, and a plain object like its result with the same key."""
    plain = motion.key_shape(motion.plain_copy(net := make()))
    return motion.key_shape(net), plain


def result_named(name):
    return next(obj for obj in bpy.context.scene.objects if obj.name.startswith(f"{name} Result"))


@pytest.fixture
def add_on_off():
    def disable():
        addon_utils.disable(MODULE)

    yield disable
    addon_utils.enable(MODULE)


@KINDS
@pytest.mark.parametrize("setting", ["resolution", "tolerance", "keyed resolution"])
def test_a_linked_net_follows_and_its_data_is_not_written(tmp_path, make, setting):
    net, _ = lifted_pair(make)
    name, net.rational.use_tolerance = net.name, setting == "tolerance"
    for frame, net.rational.resolution in zip(motion.FRAMES, (2, 5, 9)) if setting == "keyed resolution" else ():
        net.keyframe_insert("rational.resolution", frame=frame)
    motion.gather()
    motion.link(motion.save(tmp_path / "rig.blend"))
    result = result_named(name)
    saved = scene.positions(result) if result.type == "MESH" else None
    motion.assert_rises(bpy.data.objects["Plain"])
    motion.assert_rises(result)
    assert saved is None or (scene.positions(api.result(result)) == saved).all()
    assert ["keeps the faces" in each for each in api.messages(result)] == [True] * (setting == "keyed resolution")
    assert not bpy.context.scene.render.use_lock_interface


def test_a_linked_patch_by_tolerance_bends(tmp_path):
    net = motion.flat_patch(tolerance=0.01)
    motion.key_shape(net, np.outer((np.abs(scene.positions(net)[:, :2]) < 0.5).all(axis=1), [0, 0, 4]))
    motion.gather()
    motion.link(motion.save(tmp_path / "rig.blend"))
    tops = motion.through_frames(lambda: motion.seen(result_named("Sheet"))[:, 2].max())
    assert tops == pytest.approx(np.multiply(motion.HEIGHTS, 9 / 16), abs=0.01)


@KINDS
def test_an_instance_of_a_linked_collection_follows(tmp_path, make):
    net, plain = lifted_pair(make)
    for obj in (plain, api.result(net)):
        if obj.type == "CURVE":
            obj.data.bevel_depth = 0.1
    motion.gather()
    motion.link(motion.save(tmp_path / "rig.blend"), instance=True)

    def heights():
        meshes = (each.object.data for each in bpy.context.evaluated_depsgraph_get().object_instances)
        solid = (mesh for mesh in meshes if isinstance(mesh, bpy.types.Mesh) and mesh.polygons)
        return [np.mean([vertex.co.z for vertex in mesh.vertices]) for mesh in solid]

    assert_allclose(motion.through_frames(heights), np.outer(motion.HEIGHTS, [1, 1]), atol=1e-4)


@KINDS
def test_a_hook_is_posed_through_a_library_override(tmp_path, make):
    motion.hook(net := make(), keyed=False)
    name = net.name
    motion.gather()
    collection = motion.override(motion.link(motion.save(tmp_path / "rig.blend")))
    collection.objects["Handle"].location.z = 3
    for _ in range(2):
        assert len(bpy.context.scene.objects) == 3
        assert_allclose(motion.seen(result_named(name))[:, 2], 3, atol=1e-5)
        assert api.messages(result_named(name)) == []
        motion.reopen(tmp_path / "shot.blend")


@KINDS
def test_an_appended_net_follows_and_brings_no_further_object(tmp_path, make):
    name = motion.key_shape(make()).name
    path = motion.save(tmp_path / "rig.blend")
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.append(directory=str(path / "Object"), filename=name)
    motion.assert_rises(result_named(name))
    assert len(bpy.context.scene.objects) == 2


@KINDS
def test_a_saved_animation_plays_and_renders_without_the_add_on(tmp_path, make, add_on_off):
    net = motion.key_shape(make())
    name, result = net.name, api.result(net)
    if result.type == "CURVE":
        result.data.bevel_depth = 0.2
    else:
        result.modifiers.new("Thick", "SOLIDIFY").thickness, result.modifiers["Thick"].offset = 0.4, 0
    net.hide_render = True
    motion.add_camera()
    path = motion.save(tmp_path / "farm.blend")
    add_on_off()
    bpy.ops.wm.open_mainfile(filepath=str(path), use_scripts=False)
    played = motion.through_frames(lambda: motion.seen(result_named(name))[:, 2].mean())
    assert played == pytest.approx(motion.HEIGHTS, abs=1e-4)
    assert list(map(motion.height_in, motion.rendered(tmp_path))) == pytest.approx(motion.HEIGHTS, abs=0.05)


@pytest.mark.parametrize("hidden", ["collection in renders", "objects in renders", "excluded", "in viewports"])
@pytest.mark.parametrize("own", [False, True], ids=["net", "Blender's curve"])
def test_a_hidden_guide_moves_what_follows_it(tmp_path, hidden, own):
    net, plain = lifted_pair(motion.flat_curve)
    plain.data.use_path = True
    guide, collection = plain if own else api.result(net), motion.gather()
    if hidden == "excluded":
        bpy.context.view_layer.layer_collection.children["Rig"].exclude = True
    collection.hide_render = hidden == "collection in renders"
    for obj in collection.objects:
        obj.hide_render, obj.hide_viewport = hidden == "objects in renders", hidden == "in viewports"
    bpy.ops.mesh.primitive_plane_add(size=0.6, rotation=(np.pi / 2, 0, 0))
    plane = bpy.context.active_object
    follow = plane.constraints.new("FOLLOW_PATH")
    follow.target, follow.use_fixed_location, follow.offset_factor = guide, True, 0.5
    assert motion.through_frames(lambda: plane.matrix_world.translation.z) == pytest.approx(motion.HEIGHTS, abs=1e-5)
    motion.add_camera()
    assert list(map(motion.height_in, motion.rendered(tmp_path))) == pytest.approx(motion.HEIGHTS, abs=0.05)
    assert not bpy.context.scene.render.use_lock_interface


def test_a_net_hidden_from_renders_stays_hidden_during_one(tmp_path):
    net = motion.key_shape(motion.flat_patch())
    net.hide_render, states = True, []
    motion.add_camera()
    bpy.app.handlers.render_pre.append(lambda *_: states.append((net.hide_render, len(net.constraints))))
    motion.rendered(tmp_path)
    assert states == [(True, 0)] * 3


@KINDS
def test_cycles_blurs_a_net_as_it_blurs_a_plain_object(tmp_path, make):
    net, plain = lifted_pair(make)
    result = api.result(net)
    for obj in (plain, result):
        obj.rotation_euler.x = 0.3 if obj == plain else 0
        if obj.type == "CURVE":
            obj.data.bevel_depth = 0.2
    net.rotation_euler.x = 0.3
    motion.add_camera()
    stage, rows = bpy.context.scene, {}
    stage.cycles.samples, stage.render.motion_blur_shutter = 16, 1
    for obj, stage.render.use_motion_blur in [(plain, True), (result, True), (result, False)]:
        plain.hide_render, result.hide_render = obj != plain, obj != result
        rows[obj, stage.render.use_motion_blur] = motion.rendered(tmp_path, [3])[0].sum(axis=1)
    assert_allclose(rows[result, True], rows[plain, True], atol=0.05 * rows[plain, True].max())
    assert np.count_nonzero(rows[result, True]) > np.count_nonzero(rows[result, False]) + 5


EXPORTS = {
    "abc": (lambda path: bpy.ops.wm.alembic_export(filepath=path, selected=True, as_background_job=False)),
    "usdc": (lambda path: bpy.ops.wm.usd_export(filepath=path, selected_objects_only=True, export_animation=True)),
    "glb": (lambda path: bpy.ops.export_scene.gltf(filepath=path, use_selection=True)),
    "fbx": (lambda path: bpy.ops.export_scene.fbx(filepath=path, use_selection=True)),
}
IMPORTS = {
    "abc": (lambda path: bpy.ops.wm.alembic_import(filepath=path, as_background_job=False)),
    "usdc": (lambda path: bpy.ops.wm.usd_import(filepath=path)),
    "glb": (lambda path: bpy.ops.import_scene.gltf(filepath=path)),
    "fbx": (lambda path: bpy.ops.import_scene.fbx(filepath=path)),
}


@pytest.mark.parametrize("suffix", EXPORTS)
@pytest.mark.parametrize("kind", ["plain", "patch", "curve"])
def test_an_export_holds_the_motion(tmp_path, suffix, kind):
    net, plain = lifted_pair(motion.flat_curve if kind == "curve" else motion.flat_patch)
    if kind == "curve":
        api.result(net).data.bevel_depth = 0.1
    scene.select(plain if kind == "plain" else api.result(net))
    if suffix in ("glb", "fbx") and kind != "plain":
        bpy.ops.rational.bake_shape_keys()
    if (suffix, kind) == ("fbx", "plain"):
        for frame in motion.FRAMES:
            plain.keyframe_insert("location", frame=frame)
    EXPORTS[suffix](path := str(tmp_path / f"motion.{suffix}"))
    if suffix == "glb":
        header = json.JSONDecoder().raw_decode(Path(path).read_bytes()[20:].decode(errors="replace"))[0]
        assert len(header["animations"]) == 1
    bpy.ops.wm.read_homefile(use_empty=True)
    IMPORTS[suffix](path)
    shown = [obj for obj in bpy.context.scene.objects if obj.type in ("MESH", "CURVE", "CURVES")]
    obj = max(shown, key=lambda each: (len(getattr(each.data, "polygons", ())), each.type != "MESH"))

    def height():
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        return np.mean([(obj.matrix_world @ obj.location.__class__(corner)).z for corner in evaluated.bound_box])

    assert motion.through_frames(height) == pytest.approx(motion.HEIGHTS, abs=1e-3)


def test_a_released_animation_gains_all_this(tmp_path, add_on_off):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / "format_1_animated.blend"))
    assert [api.messages(net) for net in scene.nets()] == [[], []]
    path = motion.save(tmp_path / "again.blend")
    add_on_off()
    bpy.ops.wm.open_mainfile(filepath=str(path))
    for name in ("Sheet", "Guide"):
        motion.assert_rises(result_named(name))


def link_objects(path):
    with bpy.data.libraries.load(str(path), link=True) as (found, wanted):
        wanted.objects = found.objects
    for obj in wanted.objects:
        bpy.context.collection.objects.link(obj)
    scene.update()


def test_a_released_animation_that_is_linked_stays_as_saved_and_says_so():
    link_objects(FIXTURES / "format_1_animated.blend")
    for name in ("Sheet", "Guide"):
        motion.assert_rises(result_named(name), (2, 2, 2))
        assert "stays as it was saved" in api.messages(result_named(name))[0]


def test_a_released_file_that_is_linked_keeps_its_normals():
    link_objects(FIXTURES / "format_1.blend")
    for name in ("Patch", "Triangle", "Mixed"):
        assert api.messages(bpy.data.objects[name]) == []
        assert_allclose(np.linalg.norm(motion.seen_normals(result_named(name)), axis=1), 1, atol=1e-4)
    balls = bpy.data.objects["Factored"].rational_links.parts["steps points"].object
    saved = scene.positions(balls)
    bpy.context.scene.frame_set(84)
    assert (scene.positions(balls) == saved).all()
    assert "steps are linked" in api.messages(bpy.data.objects["Factored"])[0]
    assert not bpy.context.scene.render.use_lock_interface


def test_baked_steps_of_a_net_in_a_hidden_collection_move_in_a_render(tmp_path):
    net = motion.key_shape(motion.flat_curve())
    motion.gather().hide_render = True
    scene.select(net)
    bpy.ops.rational.bake_steps(method="DE_CASTELJAU")
    for role in ("steps points", "steps lines"):
        bpy.context.scene.collection.objects.link(net.rational_links.parts[role].object)
    motion.add_camera()
    assert rendering.written_between_frames(net) == ["the baked steps"]
    assert bpy.context.scene.render.use_lock_interface
    bpy.context.scene.cycles.samples = 64
    assert list(map(motion.height_in, motion.rendered(tmp_path))) == pytest.approx(motion.HEIGHTS, abs=0.1)
    assert not any(obj.constraints for obj in bpy.data.objects)
