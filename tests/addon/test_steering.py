"""Corners and tangents that are marked on a source, and the methods for conics and graphs."""

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rational_bezier.addon import api
from rational_bezier.addon.interpolation import marks, record
from rational_bezier.engine import BezierCurve, modelling
from support import scene
from support.fitted import assert_through, interpolate, mesh_of, reports, world_points
from support.outlines import EXAMPLE_2, on_circle

WAVE = np.array([(0, 0, 0), (1, 1, 0), (2, 0.2, 0), (3, 1.3, 0), (4, 0, 0.0)])
STAIRS = np.array([(0, 0, 0), (1, 0, 0), (2, 0, 0), (2, 1, 0), (3, 1, 0.0)])


def on_vertices(source, indices, operator, **options):
    scene.select(source)
    scene.edit(source, *indices)
    assert operator(**options) == {"FINISHED"}
    scene.update()
    bpy.ops.object.mode_set(mode="OBJECT")
    scene.update()


def tangents_at(net, point):
    """The unit tangents in the world, just before and just after the point."""
    [curve] = api.shapes(net, world=True)
    [t] = modelling.nearest_point(curve, point).parameters
    return curve.tangent(np.clip([t - 1e-6, t + 1e-6], 0, 1))


def turn_at(net, point):
    return np.linalg.norm(np.subtract(*tangents_at(net, point)))


def test_a_following_curve_takes_and_loses_a_corner():
    source = mesh_of(WAVE)
    net = interpolate(follow=True)
    on_vertices(source, [2], bpy.ops.rational.mark_corners)
    assert turn_at(net, WAVE[2]) > 1
    assert reports(net)[0].summary.endswith("with 1 corner. It passes through all 5 points.")
    source.data.vertices[2].co.y = -1
    scene.update()
    assert turn_at(net, (2, -1, 0)) > 1
    on_vertices(source, range(5), bpy.ops.rational.clear_marks)
    assert turn_at(net, (2, -1, 0)) < 1e-3
    assert not [name for name in source.data.attributes.keys() if name.startswith("rational")]  # noqa: SIM118


def test_marks_take_effect_within_edit_mode():
    source = mesh_of(WAVE)
    net = interpolate(follow=True)
    scene.select(source)
    scene.edit(source, 2)
    bpy.ops.rational.mark_corners()
    scene.update()
    assert turn_at(net, WAVE[2]) > 1


@pytest.mark.parametrize("order", [1, -1])
def test_a_tangent_is_given_in_the_world_turns_with_the_source_and_runs_with_the_points(order):
    source = mesh_of(WAVE[::order])
    source.scale, source.rotation_euler.z = (1, 3, 1), 0.3
    scene.update()
    on_vertices(source, [2], bpy.ops.rational.set_tangent, direction=(-3, -4, 0))
    net = interpolate(follow=True)
    assert_allclose(tangents_at(net, world_points(source)[2]), order * np.array([(0.6, 0.8, 0)] * 2), atol=1e-3)
    source.rotation_euler.z += np.pi / 2
    scene.update()
    assert_allclose(tangents_at(net, world_points(source)[2]), order * np.array([(-0.8, 0.6, 0)] * 2), atol=1e-3)


@pytest.mark.parametrize("native", [False, True])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("way", [1, -1])
def test_an_end_continues_the_nearest_curve_even_away_from_the_next_point(way, order, native):
    neighbour = api.create(BezierCurve(np.array([(3, -3, 0), (3, -4, 0), (0, 0, 0)])[::way]))
    api.create(BezierCurve([(0, 9, 0), (5, 9, 0)]))
    if native:
        scene.select(neighbour)
        bpy.ops.rational.convert_to_native()
    source = mesh_of((WAVE * [1, -0.2, 1])[::order])
    net = interpolate(follow=True)
    on_vertices(source, [0 if order == 1 else 4], bpy.ops.rational.set_tangent, along="CURVE")
    assert_allclose(tangents_at(net, (0, 0, 0)), order * np.array([(-0.6, 0.8, 0)] * 2), atol=1e-3)


def test_corners_are_found_by_angle_as_marks_or_as_an_option():
    source = mesh_of(STAIRS)
    by_option = interpolate(find_corners=True)
    on_vertices(source, range(5), bpy.ops.rational.mark_corners, by_angle=True)
    assert sorted(marks.read(source.data)) == [2, 3]
    for net in (by_option, interpolate()):
        assert_allclose(api.shapes(net, world=True)[0].points, STAIRS[[0, 2, 3, 4]], atol=1e-6)


def test_marks_stay_with_their_vertices_and_subdividing_adds_none():
    source = mesh_of(WAVE)
    on_vertices(source, [2], bpy.ops.rational.mark_corners)
    on_vertices(source, [4], bpy.ops.rational.set_tangent, along="X")
    scene.edit(source, *range(5))
    bpy.ops.mesh.subdivide(number_cuts=3)
    mesh = bmesh.from_edit_mesh(source.data)
    mesh.verts.ensure_lookup_table()
    mesh.verts.remove(mesh.verts[0])
    bpy.ops.object.mode_set(mode="OBJECT")
    found = {
        tuple(round(x, 3) for x in source.data.vertices[k].co): mark for k, mark in marks.read(source.data).items()
    }
    assert found == {(2, 0.2, 0): marks.Mark(), (4, 0, 0): marks.Mark((1, 0, 0))}


@pytest.mark.parametrize("mode", ["EDIT", "OBJECT"])
def test_extruding_a_marked_end_or_subdividing_between_marks_adds_none(mode):
    source = mesh_of(WAVE)
    on_vertices(source, [1, 2], bpy.ops.rational.mark_corners)
    on_vertices(source, [3, 4], bpy.ops.rational.set_tangent, along="X")
    scene.edit(source, 4)
    for _ in range(3):
        bpy.ops.mesh.extrude_region()
        for vertex in bmesh.from_edit_mesh(source.data).verts:
            vertex.co.y += vertex.select
    bpy.ops.object.mode_set(mode="OBJECT")
    scene.edit(source, *range(5))
    bpy.ops.mesh.subdivide()
    bpy.ops.object.mode_set(mode=mode)
    assert sorted(marks.read(source.data)) == [1, 2, 3, 4]
    bpy.ops.object.mode_set(mode="OBJECT")
    on_vertices(source, [4], bpy.ops.rational.clear_marks)
    assert sorted(marks.read(source.data)) == [1, 2, 3]


def test_marks_survive_saving(tmp_path):
    source = mesh_of(WAVE)
    on_vertices(source, [2], bpy.ops.rational.mark_corners)
    on_vertices(source, [0], bpy.ops.rational.set_tangent, direction=(1, 3, 0))
    name = interpolate(follow=True).name
    before = record.load(bpy.data.objects[name].data).job.marks
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "marks.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "marks.blend"))
    bpy.data.objects["Points"].data.vertices[4].co.z = 1
    scene.update()
    assert record.load(bpy.data.objects[name].data).job.marks == before
    assert turn_at(bpy.data.objects[name], WAVE[2]) > 0.5


@pytest.mark.parametrize(("method", "kind"), [("POLE_FREE", "corners and tangents"), ("APPROXIMATION", "tangents")])
def test_a_method_that_ignores_marks_says_so(method, kind):
    on_vertices(mesh_of(WAVE), [1], bpy.ops.rational.set_tangent, along="X")
    assert f"ignores the marked {kind}." in reports(interpolate(method=method))[0].warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"), [({"direction": (0, 0, 0)}, "is zero"), ({"along": "CURVE"}, "No other curve")]
)
def test_a_refused_tangent_changes_nothing(options, message):
    scene.edit(source := mesh_of(WAVE), 0)
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.rational.set_tangent(**options)
    assert not marks.read(source.data)


def test_a_scaled_circle_gives_the_exact_ellipse_and_five_of_its_points_the_conic():
    for count, method in ((12, "AUTO"), (5, "CONIC")):
        source = mesh_of(on_circle(np.arange(count) * 2 * np.pi / count))
        source.scale, source.location = (3, 1, 1), (5, 5, 5)
        scene.update()
        net = interpolate(method=method, closed=True)
        assert reports(net)[0].summary.startswith("Exact ellipse")
        samples = api.shapes(net, world=True)[0].evaluate(np.linspace(0, 1, 99))
        assert_allclose(np.linalg.norm((samples - 5) / (3, 1, 1), axis=1), 1, atol=1e-6)


def test_a_monotone_graph_never_falls():
    source = mesh_of(EXAMPLE_2)
    net = interpolate(method="MONOTONE")
    assert_through(net, world_points(source))
    assert np.diff(scene.positions(api.result(net))[:, 1]).min() >= -1e-7
