"""File > Export, read back by the import and by the engine."""

import bpy
import numpy as np
import pytest

from rational_bezier.addon import api
from rational_bezier.engine import formats, modelling
from support import motion, shapes
from support.scene import add, census, edit, move_selected, nets, result_of, select, update


def exported(path, **options):
    bpy.context.view_layer.update()
    before = census()
    assert bpy.ops.rational.export_file(filepath=str(path), **options) == {"FINISHED"}
    assert census() == before
    return path


def read_back(folder, **options):
    return formats.read(exported(folder / "out.obj", **options))


@pytest.mark.parametrize("suffix", [".obj", ".bv", ".bpt"])
@pytest.mark.parametrize("axes", [{}, {"forward_axis": "-X", "up_axis": "Y"}])
def test_export_then_import_gives_the_same_shape_in_the_same_place(tmp_path, suffix, axes):
    net = add("patch", location=(1, 2, 3), rotation=(0.3, 0.2, 0.1))
    net.name, net.scale = 'Hull "A"', (1, 2, 3)
    [before] = api.shapes(net, world=True)
    path = exported(tmp_path / f"out{suffix}", **axes)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.rational.import_file(filepath=str(path), **axes)
    [back] = nets()
    assert back.name == ("out" if suffix == ".bpt" else 'Hull "A"')
    np.testing.assert_allclose(api.shapes(back, world=True)[0].points, before.points, atol=1e-6)


def test_axes_and_scale_are_those_of_blenders_own_exporter(tmp_path):
    [curve] = api.shapes(add("curve", location=(1, 2, 3)), world=True)
    [found] = read_back(tmp_path, forward_axis="-Z", up_axis="Y", scale=0.1).shapes
    np.testing.assert_allclose(found.points, 0.1 * curve.points[:, [0, 2, 1]] * [1, 1, -1], atol=1e-15)


def test_visible_nets_and_selected_native_objects_are_exported(tmp_path):
    curve, patch, hidden = add("curve"), add("patch"), add("triangle")
    for obj in (patch, hidden, result_of(hidden)):
        obj.hide_set(True)
    bpy.ops.curve.primitive_bezier_circle_add()
    bpy.ops.surface.primitive_nurbs_surface_sphere_add(location=(0, 0, 5))
    sphere = bpy.context.active_object
    assert sorted(read_back(tmp_path).names) == ["Curve", "Patch", sphere.name]
    select(result_of(curve), sphere)
    document = read_back(tmp_path, selected_only=True)
    assert document.names == ["Curve", sphere.name]
    t = np.linspace(0, 1, 9)
    np.testing.assert_allclose(np.linalg.norm(document.shapes[1].grid(t, t) - (0, 0, 5), axis=-1), 1, atol=1e-6)


def test_shape_keys_and_edit_mode_count(tmp_path):
    net = add("curve")
    edit(net, 0)
    move_selected(net, (0, 0, 7))
    assert read_back(tmp_path).shapes[0].points[0, 2] == 7
    assert net.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    net.shape_key_add()
    key = net.shape_key_add()
    key.data[0].co.z, key.value = 9, 0.5
    assert read_back(tmp_path).shapes[0].points[0, 2] == 8
    assert read_back(tmp_path, deformed=False).shapes[0].points[0, 2] == 7


def test_a_mirrored_sphere_still_faces_outwards(tmp_path):
    api.create(shapes.ball()).scale.x = -1
    [ball] = read_back(tmp_path).shapes
    np.testing.assert_allclose(ball.normal(0.7, 0.6), ball.evaluate(0.7, 0.6), atol=1e-6)


@pytest.mark.parametrize(("system", "unit"), [("METRIC", "SI_UNIT(.MILLI.,.METRE.)"), ("NONE", "SI_UNIT($,.METRE.)")])
def test_step_has_the_scenes_unit_and_the_nets_name(tmp_path, system, unit):
    api.create(modelling.sphere(), "Ball")
    bpy.context.scene.unit_settings.system, bpy.context.scene.unit_settings.scale_length = system, 0.001
    exported(tmp_path / "ball")
    text = (tmp_path / "ball.step").read_text()
    assert unit in text and "PRODUCT('Ball'" in text and "MANIFOLD_SOLID_BREP" in text


def test_what_is_left_out_is_named(tmp_path, capfd):
    broken, patch, _ = add("triangle"), add("patch"), add("curve")
    result_of(patch).modifiers.new("Twin", "MIRROR")
    edit(broken, 0)
    bpy.ops.mesh.delete()
    update()
    assert formats.read(exported(tmp_path / "out.bv")).names == ["Patch"]
    warnings = [line for line in capfd.readouterr().out.splitlines() if line.startswith("Warning")]
    assert all(any(text in line for line in warnings) for text in ['"Triangle" was left out', '"Twin"', "1 curve"])


def test_refusals_write_nothing(tmp_path):
    with pytest.raises(RuntimeError, match="Add a rational net"):
        exported(tmp_path / "out.obj")
    add().select_set(False)
    for path, options, message in [
        (tmp_path / "out.obj", {"selected_only": True}, "No net is selected"),
        (tmp_path / "out.stl", {}, "suffix"),
        (tmp_path / "missing" / "out.obj", {}, "folder does not exist"),
        ("", {}, "No file was named"),
    ]:
        with pytest.raises(RuntimeError, match=message):
            exported(path, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("degree", [1, 2, 3, 5])
@pytest.mark.parametrize("rational", [False, True][: 1 + (bpy.app.version >= (4, 5, 0))])
def test_blenders_own_importer_reads_a_bezier_curve(tmp_path, degree, rational):
    """Blender 4.2's importer takes no weights at all."""
    curve = shapes.bezier_curve(np.random.default_rng(degree), degree)
    curve = curve if rational else type(curve)(curve.points)
    formats.write(tmp_path / "a.obj", curve)
    bpy.ops.wm.obj_import(filepath=str(tmp_path / "a.obj"))
    points = motion.seen(bpy.context.selected_objects[0])
    np.testing.assert_allclose(points[[0, -1]], curve.points[[0, -1]], atol=1e-5)
    assert max(modelling.nearest_point(curve, point).distance for point in points) < 1e-5
