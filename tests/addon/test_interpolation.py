from itertools import pairwise

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rational_bezier.addon import api
from rational_bezier.addon.interpolation import convergents, record
from support import scene
from support.airfoils import FLAP, MSES, WING
from support.fitted import assert_through, interpolate, mesh_of, reports, stored_miss, world_points
from support.outlines import EXAMPLE_1, EXAMPLE_3, PAPER, outline, polygon_length, size_of
from support.samples import sample

WAVE = np.array([(0, 0, 0), (1, 1, 0.2), (2, 1.2, 0.5), (3, 0.4, 0.6), (4, 0, 1), (5, 0.5, 1)])


def visited(net):
    """The points of each piece, in the order in which it visits them."""
    job = record.load(net.data).job
    return [job.points[run.indices] for run in job.runs]


def assert_refused(message, operator=bpy.ops.rational.interpolate, **options):
    before, mode = scene.census(), bpy.context.mode
    with pytest.raises(RuntimeError, match=message):
        operator(**options)
    assert (scene.census(), bpy.context.mode) == (before, mode)


@pytest.mark.parametrize("name", PAPER)
def test_the_papers_data_give_a_pole_free_curve_by_default(name):
    source = mesh_of(PAPER[name], chain=False)
    net = interpolate()
    [curve] = api.shapes(net)
    assert curve.weights.min() > 0
    assert_through(net, world_points(source))
    assert polygon_length(scene.positions(api.result(net))) <= 1.5 * polygon_length(PAPER[name])


def test_outlines_are_met_as_blender_stores_them_and_the_error_told_is_that_one():
    for seed in range(0, 1000, 13):
        points = outline(seed)
        source = mesh_of(points + size_of(points) * (seed % 3) * 30)
        net = interpolate()
        assert stored_miss(net) <= 1e-5 * size_of(points)
        assert reports(net)[0].error == pytest.approx(stored_miss(net), rel=1e-3, abs=1e-12 * size_of(points))
        bpy.data.batch_remove([source, net, api.result(net)])


def test_a_chain_is_followed_by_its_edges_in_world_space_and_the_source_is_unchanged():
    shuffle = [3, 0, 5, 1, 4, 2]
    place = np.argsort(shuffle).tolist()
    source = mesh_of(WAVE[shuffle], edges=list(pairwise(place)))
    source.location, source.rotation_euler, source.scale = (5, -2, 1), (0.3, 1, 2), (1, 2, -0.5)
    names = set(source.data.attributes.keys())
    scene.edit(source, *range(6))
    net = interpolate()
    assert_allclose(visited(net)[0], world_points(source)[place], rtol=0, atol=1e-14)
    assert_through(net, world_points(source))
    assert_allclose(scene.positions(source), WAVE[shuffle], atol=1e-7)
    assert {name for name in set(source.data.attributes.keys()) - names if not name.startswith(".")} == set()


def test_loops_close_and_several_chains_give_several_curves():
    mesh_of(np.vstack([WAVE, WAVE[:4] + 3]), edges=[(0, 1), (1, 2), (3, 4), (4, 5), (6, 7), (7, 8), (8, 9), (9, 6)])
    assert [curve.is_closed for curve in api.shapes(interpolate())] == [False, False, True]


@pytest.mark.parametrize("fill", ["NOTHING", "NGON"])
@pytest.mark.parametrize("count", [7, 32])
def test_blenders_circle_becomes_an_exact_one(count, fill):
    bpy.ops.mesh.primitive_circle_add(vertices=count, radius=3, fill_type=fill, rotation=(0.4, 0.2, 0))
    [curve] = api.shapes(interpolate())
    assert (curve.degree, len(curve.points), curve.is_closed) == (2, 9, True)
    assert_allclose(np.linalg.norm(curve.evaluate(np.linspace(0, 1, 99)), axis=1), 3, rtol=1e-6)


def test_clicked_vertices_are_visited_in_click_order():
    source, clicks = mesh_of(WAVE, chain=False), [4, 1, 5, 0]
    mesh = scene.edit(source, *clicks)
    for index in clicks:
        mesh.select_history.add(mesh.verts[index])
    assert_allclose(visited(interpolate())[0], WAVE[clicks], atol=1e-6)


@pytest.mark.parametrize(("order", "expected"), [("AUTO", range(6)), ("NEAREST", range(6)), ("Y", [0, 4, 3, 5, 1, 2])])
def test_loose_points_are_ordered(order, expected):
    mesh_of(WAVE[[0, 4, 2, 5, 1, 3]], chain=False)
    assert_allclose(visited(interpolate(order=order))[0], WAVE[list(expected)], atol=1e-6)


def test_origins_of_objects_count_as_points():
    for point in WAVE:
        bpy.ops.object.empty_add(location=point)
    bpy.ops.object.select_all(action="SELECT")
    net = interpolate(closed=True)
    assert_through(net, WAVE)
    assert api.shapes(net)[0].is_closed


@pytest.mark.parametrize("kind", ["bezier", "nurbs"])
def test_selected_curve_points_start_after_the_gap(kind):
    getattr(bpy.ops.curve, f"primitive_{kind}_circle_add")(enter_editmode=True, location=(1, 2, 3))
    spline = bpy.context.object.data.splines[0]
    points = spline.bezier_points or spline.points
    setattr(points[1], "select_control_point" if kind == "bezier" else "select", False)
    expected = np.array([point.co[:3] for point in [*points[2:], points[0]]]) + np.array([1, 2, 3])
    assert_allclose(visited(interpolate())[0], expected)


def test_several_meshes_in_edit_mode_give_one_net():
    scene.select(mesh_of(WAVE), mesh_of(WAVE + 2))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    assert_through(interpolate(), np.vstack([WAVE, WAVE + 2]))


@pytest.mark.parametrize(
    ("primitive", "options", "closed"),
    [
        ("grid", {"x_subdivisions": 4, "y_subdivisions": 3}, (False, False)),
        ("plane", {}, (False, False)),
        ("cylinder", {"vertices": 8, "end_fill_type": "NOTHING"}, (True, False)),
        ("uv_sphere", {"segments": 8, "ring_count": 5}, (True, False)),
        ("torus", {"major_segments": 7, "minor_segments": 5}, (True, True)),
    ],
)
def test_a_grid_of_faces_gives_a_surface_that_faces_the_same_way(primitive, options, closed):
    getattr(bpy.ops.mesh, f"primitive_{primitive}_add")(**options)
    source = bpy.context.object
    source.data.vertices[1].co.z += 0.05
    net = interpolate()
    fit_record = record.load(net.data)
    assert fit_record.job.runs[0].closed == closed
    assert set(fit_record.job.runs[0].indices.flat) == set(range(len(source.data.vertices)))
    assert stored_miss(net) < 1e-6
    face = source.data.polygons[0]
    assert api.result(net).closest_point_on_mesh(face.center)[2].dot(face.normal) > 0


def test_a_triangular_grid_gives_a_triangular_patch():
    source = mesh_of([(0, 0, 0), (2, 0, 0), (0, 2, 0)], faces=[(0, 1, 2)], chain=False)
    scene.edit(source, 0, 1, 2)
    bpy.ops.mesh.subdivide(number_cuts=2)
    for vertex in bmesh.from_edit_mesh(source.data).verts:
        vertex.co.z = vertex.co.x * vertex.co.y
    [patch] = api.shapes(interpolate())
    x, y, z = patch.evaluate(0.2, 0.3)
    assert (patch.degrees, z) == ((3,), pytest.approx(x * y, abs=1e-6))


@pytest.mark.parametrize("method", ["CONTINUED_FRACTION", "GRAPH", "POLE_FREE", "SPLINE"])
def test_each_method_is_the_one_reported(method):
    source = mesh_of(EXAMPLE_3)
    net = interpolate(method=method, parameters="CENTRIPETAL")
    assert reports(net)[0].method == method.lower()
    assert_through(net, world_points(source))


def test_approximating_and_simplifying_keep_their_tolerance():
    x = np.linspace(0, 6, 200)
    source = mesh_of(np.column_stack([x, np.sin(x)]))
    near = interpolate(method="APPROXIMATION", tolerance=0.02)
    scene.select(source)
    dense = interpolate()
    assert bpy.ops.rational.simplify(tolerance=0.02) == {"FINISHED"}
    for net in (near, dense):
        assert len(net.data.vertices) < 10
        assert_through(net, world_points(source), 0.02)


def test_coincident_neighbours_are_merged_with_a_note():
    mesh_of(WAVE[[0, 1, 1, 2]])
    assert "merged" in reports(interpolate())[0].warnings[0]


@pytest.mark.parametrize(
    ("points", "edges", "options", "message"),
    [
        (WAVE[:1], [], {}, "at least two distinct points, but the selection has 1"),
        (WAVE[[1, 1, 1]], [], {}, "all 3 are at one place"),
        ([(0, 0, 0), (1, np.nan, 0), (2, 0, 0)], [], {}, 'Point 1 of "Points" is NaN'),
        (WAVE[:4], [(0, 2), (1, 2), (2, 3)], {}, 'edges branch: 3 meet at vertex 2 of "Points"'),
        (WAVE, [], {"order": "EDGES"}, "No edges join"),
        (WAVE, [], {"order": "CLICK"}, "Shift-click"),
        ([(0, 0, 0), (1, 1, 0), (1, 2, 0)], [], {"method": "GRAPH"}, "both have x = 1"),
        (EXAMPLE_1, [], {"method": "GRAPH"}, r"pole at x = 17\.77, between points 4 and 5"),
        (WAVE * 1e25, [], {}, "Blender cannot hold"),
    ],
)
def test_a_bad_selection_is_refused_and_nothing_changes(points, edges, options, message):
    scene.edit(mesh_of(points, edges=edges), *range(len(points)))
    assert_refused(message, **options)


def test_faces_that_are_no_grid_are_refused():
    bpy.ops.mesh.primitive_cube_add()
    assert_refused("no regular grid")


def test_convergents_step_through_the_fraction_and_stop_at_its_end():
    mesh_of(EXAMPLE_3)
    net = interpolate(method="GRAPH")
    net.rational_fit.convergent = 99
    assert (net.rational_fit.convergent, net.rational_fit.show_convergent) == (8, True)
    for k in range(9):
        lines, taken = convergents.drawing(record.load(net.data), 0, k)
        assert len(taken) == k + 1
        assert np.abs(np.concatenate(lines)).max() < 1e3
    x, y, _ = lines[0].T
    assert_allclose(y, (10 * x**3 + 50 * x) / (x**4 + 35 * x**2 + 24), atol=1e-10)
    assert bpy.ops.rational.copy_fraction() == {"FINISHED"}


def test_a_spline_has_no_fraction_to_copy():
    mesh_of(WAVE)
    interpolate(method="SPLINE")
    assert_refused("no continued fraction", bpy.ops.rational.copy_fraction)


@pytest.mark.parametrize(("name", "count"), [("selig_naca2412", 35), ("lednicer_nasasc2-0714-il", 97)])
def test_the_sample_airfoils_import_as_clean_curves(name, count):
    assert bpy.ops.rational.import_points(filepath=str(sample(f"airfoil/{name}.dat"))) == {"FINISHED"}
    net = bpy.data.objects[name]
    [points] = visited(net)
    assert (len(points), reports(net)[0].warnings) == (count, [])
    assert_through(net, points)
    assert polygon_length(scene.positions(api.result(net))) < 1.005 * polygon_length(points)


@pytest.mark.parametrize("order", ["FILE", "NEAREST"])
def test_each_element_of_an_airfoil_imports_as_a_curve(tmp_path, order):
    (path := tmp_path / "wing.dat").write_text(MSES)
    assert bpy.ops.rational.import_points(filepath=str(path), order=order) == {"FINISHED"}
    net = bpy.data.objects["wing"]
    assert [sorted(points[:, :2].tolist()) for points in visited(net)] == [sorted(WING), sorted(FLAP)]
    assert stored_miss(net) < 1e-6


def test_a_survey_far_from_the_origin_keeps_its_digits(tmp_path):
    rows = [f"{k};{x + 512345.678:.3f};{y + 5432109.876:.3f}" for k, (x, y, _) in enumerate(WAVE, 1)]
    (path := tmp_path / "Straße.csv").write_text("\r\n".join(rows).replace(".", ","), encoding="utf-16")
    assert_refused("line 1: column 1 counts the rows", bpy.ops.rational.import_points, filepath=str(path))
    assert_refused("such as 2 3 4", bpy.ops.rational.import_points, filepath=str(path), columns="B C")
    assert bpy.ops.rational.import_points(filepath=str(path), columns="2, 3", method="SPLINE") == {"FINISHED"}
    net = bpy.data.objects["Straße"]
    assert_allclose(visited(net)[0][:, :2] - [512345.678, 5432109.876], WAVE[:, :2], atol=1e-8)
    assert stored_miss(net) < 1e-6


def test_a_missing_table_is_reported(tmp_path):
    assert_refused("cannot read", bpy.ops.rational.import_points, filepath=str(tmp_path / "none.csv"))
