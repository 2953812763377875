import addon_utils
import bpy
import numpy as np
import pytest
from with_extension import MODULE

from rational_bezier.addon import api
from support import scene, shapes


def assert_independent(count):
    scene.update()
    nets = scene.nets()
    assert (len(nets), len(bpy.context.scene.objects)) == (count, 2 * count)
    assert len({scene.result_of(net).data for net in nets}) == count
    for index, net in enumerate(nets):
        assert scene.result_of(net).parent == net
        net.data.vertices[0].co.z += index + 1
        net.rational.resolution += index
    for net in nets:
        scene.assert_follows(net)


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("with_result", [False, True])
@pytest.mark.parametrize("kind", ["curve", "patch"])
def test_a_duplicate_gets_its_own_result(kind, linked, with_result):
    net = scene.add(kind)
    api.result(net).data.materials.append(bpy.data.materials.new("Gold"))
    api.result(net).select_set(with_result)
    bpy.ops.object.duplicate(linked=linked)
    assert_independent(2)
    assert [scene.result_of(each).data.materials[0].name for each in scene.nets()] == ["Gold"] * 2


def test_a_duplicate_of_the_result_alone_is_a_plain_mesh():
    net = scene.add()
    scene.select(api.result(net))
    bpy.ops.object.duplicate()
    copy, before = bpy.context.active_object, scene.positions(api.result(net))
    net.data.vertices[0].co.z = 4
    scene.assert_follows(net)
    assert (scene.positions(copy) == before).all()
    scene.select(net)
    bpy.ops.object.delete()
    scene.update()
    assert list(bpy.context.scene.objects) == [copy]


def test_deleting_a_net_deletes_its_result_and_undo_brings_both_back():
    scene.add()
    scene.push()
    bpy.ops.object.delete()
    scene.push()
    assert not bpy.data.objects
    scene.undo()
    assert_independent(1)
    scene.redo()
    assert not bpy.data.objects


def test_a_deleted_result_stays_deleted_until_it_is_rebuilt():
    net = scene.add()
    scene.select(api.result(net))
    bpy.ops.object.delete()
    scene.update()
    assert scene.census() == [["Patch"], ["Patch"], []]
    assert "Rebuild Result" in api.messages(net)[0]
    scene.select(net)
    bpy.ops.rational.rebuild_result()
    assert_independent(1)


def test_undo_and_redo_in_object_mode():
    scene.add()
    scene.push()
    for height in (3, 6):
        scene.nets()[0].data.vertices[0].co.z = height
        scene.push()
    for step, height in [(scene.undo, 3), (scene.undo, 0), (scene.redo, 3), (scene.redo, 6)]:
        step()
        assert scene.positions(scene.result_of(scene.nets()[0]))[0, 2] == height


def test_undo_in_edit_mode_restores_degree_and_knots(tmp_path):
    curve = shapes.nurbs_curve(np.random.default_rng(0))
    net = api.create(curve)
    scene.push()
    scene.edit(net, 0)
    scene.push()
    api.replace(net, curve.elevate())
    scene.push()
    for step, degree in [(scene.undo, 3), (scene.redo, 4), (scene.undo, 3)]:
        step()
        assert api.shapes(scene.nets()[0])[0].degree == degree
        scene.assert_follows(scene.nets()[0])
    assert len(scene.nets()[0].data["rational_net"]["knots"]) == len(curve.knots)
    assert (api.shapes(scene.nets()[0])[0].points == curve.points).all()


def test_rename_save_and_reopen(tmp_path):
    net = scene.add("triangle")
    net.name, api.result(net).name = "Segel", "帆"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert_independent(1)
    assert scene.result_of(bpy.data.objects["Segel"]).name == "帆"


@pytest.mark.parametrize("way", ["append", "script", "link"])
def test_a_net_from_another_file_brings_its_result(tmp_path, way):
    scene.add()
    bpy.ops.wm.save_as_mainfile(filepath=str(path := tmp_path / "a.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    if way == "script":
        with bpy.data.libraries.load(str(path)) as (_, wanted):
            wanted.objects = ["Patch"]
        bpy.context.collection.objects.link(wanted.objects[0])
    else:
        getattr(bpy.ops.wm, way)(directory=str(path / "Object"), filename="Patch")
    scene.update()
    assert len(bpy.context.scene.objects) == 2
    if way == "link":
        scene.assert_follows(scene.nets()[0])
        scene.select(*scene.nets())
        with pytest.raises(RuntimeError, match="linked from another file"):
            bpy.ops.rational.edit_net()
    else:
        assert_independent(1)


def test_results_catch_up_when_the_add_on_is_enabled_again():
    net = scene.add()
    result = api.result(net)
    addon_utils.disable(MODULE)
    try:
        assert not hasattr(net, "rational")
        net.data.vertices[0].co.z = 4
        scene.update()
        assert scene.positions(result)[0, 2] == 0
    finally:
        addon_utils.enable(MODULE)
    net.update_tag()
    scene.assert_follows(net)


@pytest.mark.parametrize("kind", ["curve", "patch"])
@pytest.mark.parametrize("keep_net", [False, True])
def test_convert_to_mesh_detaches_the_result_in_place(kind, keep_net):
    net = scene.add(kind, location=(1, 2, 3))
    before = scene.positions(api.result(net))
    scene.select(api.result(net))
    bpy.ops.rational.convert_to_mesh(keep_net=keep_net)
    mesh = bpy.context.active_object
    if keep_net:
        net.data.vertices[0].co.z = 4
        scene.assert_follows(net)
    scene.update()
    assert (mesh.type, mesh.parent, mesh.location[:]) == ("MESH", None, (1, 2, 3))
    assert (scene.positions(mesh) == before).all()
    objects, meshes, curves = scene.census()
    assert len(objects) == len(meshes + curves) == (3 if keep_net else 1)


def test_edit_net_works_from_the_result_and_shows_a_hidden_net():
    net = scene.add()
    net.hide_set(True)
    scene.select(api.result(net))
    bpy.ops.rational.edit_net()
    assert bpy.context.edit_object == net


def test_a_net_can_be_moved_to_its_result():
    net = scene.add(location=(1, 0, 0))
    api.result(net).location.y = 2
    bpy.ops.rational.move_net_to_result()
    assert (net.location[:], api.result(net).location[:]) == ((1, 2, 0), (0, 0, 0))


def test_a_net_of_a_newer_format_is_left_untouched():
    net = scene.add()
    before = scene.positions(api.result(net))
    net.data["rational_net"]["version"] = 99
    net.data.vertices[0].co.z = 4
    stored = net.data["rational_net"].to_dict()
    assert "Update Rational Bézier" in api.messages(net)[0]
    for operator in ("restore_net", "rebuild_result", "set_weight", "convert_to_mesh"):
        with pytest.raises(RuntimeError, match="format 99"):
            getattr(bpy.ops.rational, operator)()
    assert (scene.positions(api.result(net)) == before).all()
    assert net.data["rational_net"].to_dict() == stored
