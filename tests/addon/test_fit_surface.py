"""Fit Surface, and the colours of its deviation."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rational_bezier.addon import api
from rational_bezier.addon.surfacing import deviation
from rational_bezier.engine import modelling
from support import scene, sheets
from support.fitted import mesh_of, world_points


def fit(**options):
    assert bpy.ops.rational.fit_surface(**options) == {"FINISHED"}
    return bpy.context.active_object


def wave_mesh(count=20):
    points, faces = sheets.meshed(sheets.wave, count, count)
    return mesh_of(points, [], faces)


def distances(net, points):
    [surface] = api.shapes(net, world=True)
    return np.array([modelling.nearest_point(surface, point).distance for point in points])


def colours(net):
    """For each face corner of the result, its place in the world and its colour; None if it has no colours."""
    result = scene.result_of(net)
    if (attribute := result.data.attributes.get("Deviation")) is None:
        return None
    places = world_points(result)[[loop.vertex_index for loop in result.data.loops]]
    return places, np.array([each.color[:3] for each in attribute.data])


def test_loose_vertices_are_met_in_the_world_and_the_report_is_their_largest_distance(capfd):
    source = mesh_of(sheets.scattered(sheets.cylinder(250), 200), chain=False)
    source.location, source.rotation_euler, source.scale = (300, 2, 1), (1, 2, 3), (2, 2, -3)
    before = scene.positions(source)
    net = fit(tolerance=0.01)
    largest = deviation.load(net)["largest"]
    assert largest <= 0.01 and f"for 200 vertices, largest deviation {largest:.3g}" in capfd.readouterr().out
    assert_allclose(distances(net, world_points(source)).max(), largest, rtol=0.01)
    assert source.hide_get() and np.array_equal(scene.positions(source), before)
    scene.assert_follows(net)


def test_edit_mode_takes_the_selected_vertices_without_modifiers():
    source = wave_mesh()
    modifier = source.modifiers.new("Twin", "MIRROR")
    scene.edit(source, *range(200))
    net = fit(tolerance=0.001, hide_source=False)
    assert deviation.load(net)["count"] == 200 and bpy.context.mode == "OBJECT"
    assert world_points(scene.result_of(net))[:, 0].max() < 0
    assert modifier.show_viewport and not source.hide_get()


def test_object_mode_takes_all_selected_meshes_with_their_modifiers(capfd):
    first, second, lamp = wave_mesh(5), wave_mesh(5), bpy.data.objects.new("Lamp", None)
    bpy.context.collection.objects.link(lamp)
    second.location.x, second.modifiers.new("Finer", "SUBSURF").levels = 2.5, 1
    scene.select(first, second, lamp)
    assert deviation.load(fit(tolerance=0.01))["count"] == 5**2 + 9**2
    assert 'left out: 1, such as "Lamp"' in capfd.readouterr().out


@pytest.mark.parametrize(("scale", "side"), [((1, 1, 1), 1), ((-1, 1, 1), 1), ((1, 1, -1), -1)])
def test_the_surface_faces_as_the_mesh_does(scale, side):
    wave_mesh().scale = scale
    assert side * api.shapes(fit(), world=True)[0].normal(0.5, 0.5)[2] > 0.5


def test_half_of_suzannes_head_with_an_ear_is_one_surface():
    bpy.ops.mesh.primitive_monkey_add()
    source = bpy.context.active_object
    source.modifiers.new("Finer", "SUBSURF").levels = 1
    bpy.ops.object.modifier_apply(modifier="Finer")
    x, y, _ = (points := scene.positions(source)).T
    scene.edit(source, *(chosen := np.flatnonzero((x > 0.3) & (y > -0.2))))
    net = fit(tolerance=0.01)
    assert not deviation.load(net)["warnings"] and distances(net, points[chosen][::7]).max() <= 0.01


def test_colours_show_the_side_of_the_points_and_grey_where_there_are_none():
    x, y, _ = (points := sheets.meshed(sheets.wave, 41, 41)[0] * [1, 1, 0]).T
    points[:, 2] = 0.05 * (np.hypot(x - 0.7, y) < 0.06) - 0.05 * (np.hypot(x + 0.7, y) < 0.06)
    mesh_of(points[np.hypot(x, y) > 0.4], chain=False)
    places, shown = colours(fit(tolerance=0.1))
    above, below, hole, flat = (
        shown[np.linalg.norm(places[:, :2] - place, axis=1).argmin()]
        for place in [(0.7, 0), (-0.7, 0), (0, 0), (0, 0.7)]
    )
    assert above[0] > 5 * above[2] and below[2] > 5 * below[0] and flat.min() > 0.7
    assert_allclose(hole, 0.2, atol=1e-6)


def test_colours_follow_the_resolution_and_give_way_to_curvature():
    wave_mesh()
    net = fit()
    net.rational.resolution = 3
    assert len(np.unique(colours(net)[1], axis=0)) > 10
    net.rational_curvature.kind = "MEAN"
    assert colours(net) is None
    net.rational_curvature.kind = "NONE"
    assert scene.result_of(net).data.color_attributes.active_color_name == "Deviation"
    net.rational_deviation.show = False
    assert colours(net) is None


def test_colours_go_with_an_edit_and_return_with_its_undo_and_with_the_file(tmp_path):
    wave_mesh()
    name = fit().name
    before = colours(bpy.data.objects[name])[1]
    scene.push()
    bpy.data.objects[name].data.vertices[3].co.z += 0.1
    scene.update()
    scene.push()
    assert colours(bpy.data.objects[name]) is None
    scene.undo()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "fit.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "fit.blend"))
    scene.update()
    assert np.array_equal(colours(bpy.data.objects[name])[1], before)


def test_colours_go_when_only_the_parameters_change():
    wave_mesh()
    net = fit()
    bpy.ops.rational.reverse()
    assert colours(net) is None


def test_a_tolerance_below_the_noise_gives_the_smooth_surface_and_a_warning(capfd):
    mesh_of(sheets.scattered(sheets.wave, 2000) + np.random.default_rng(1).normal(0, 0.01, (2000, 3)), chain=False)
    assert "scatter too much" in deviation.load(fit(tolerance=0.001))["warnings"]
    assert "Warning: The points scatter too much" in capfd.readouterr().out


def test_a_refusal_names_the_cause_and_changes_nothing():
    assert not bpy.ops.rational.fit_surface.poll()
    bpy.ops.mesh.primitive_uv_sphere_add()
    source, before = bpy.context.active_object, scene.census()
    with pytest.raises(RuntimeError, match="closed"):
        fit()
    scene.edit(source, 0, 1)
    with pytest.raises(RuntimeError, match="at least three points, found 2"):
        fit()
    assert bpy.context.mode == "EDIT_MESH"
    bpy.ops.object.mode_set(mode="OBJECT")
    source.data.vertices[7].co.x = float("nan")
    with pytest.raises(RuntimeError, match='Vertex 7 of "Sphere" is NaN'):
        fit()
    assert scene.census() == before and not source.hide_get()
