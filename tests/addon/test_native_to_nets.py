"""Blender's own curves and surfaces as nets, against the vertices that Blender itself evaluates."""

import itertools

import bpy
import numpy as np
import pytest

from rational_bezier.addon import api
from rational_bezier.addon.live.results import ensure_attribute
from rational_bezier.engine import BezierCurve, Curve
from support.native import add_spline, assert_draws, curve_object, drawn, even, linked, set_mode
from support.scene import add, assert_follows, census, nets, push, result_of, select, undo, update
from support.shapes import nurbs_surface, weighted

SWITCHES = list(itertools.product([False, True], repeat=3))


def rows(count, seed=0):
    return np.column_stack(weighted(np.random.default_rng(seed), count))


def converted(obj, **options):
    select(obj)
    assert bpy.ops.rational.convert_to_net(**options) == {"FINISHED"}
    return api.shapes(bpy.context.active_object)


def assert_same_curves(shapes, vertices, edges, cyclic):
    """Blender's polylines follow each other in the mesh, each with evenly spaced parameters."""
    starts = np.setdiff1d(np.arange(len(vertices)), [b for a, b in edges if b == a + 1])
    lines = np.split(vertices, starts[1:])
    assert len(lines) == len(shapes)
    for shape, line in zip(shapes, lines):
        np.testing.assert_allclose(shape.evaluate(even(len(line), cyclic)), line, atol=2e-5)


@pytest.mark.parametrize(("endpoint", "bezier", "cyclic"), SWITCHES)
def test_nurbs_curves_of_every_order_and_length_are_what_blender_draws(endpoint, bezier, cyclic):
    data = bpy.data.curves.new("Source", "CURVE")
    data.dimensions, data.resolution_u = "3D", 5
    for order, count in [*itertools.product(range(2, 8), range(2, 14)), (20, 38), (64, 126)]:
        set_mode(add_spline(data, rows(count, order)), "u", order, endpoint, bezier, cyclic)
    obj = linked(data)
    assert_same_curves(converted(obj), *drawn(obj)[:2], cyclic)


def test_a_curve_with_too_few_points_is_its_polygon_with_a_warning(capfd):
    obj = curve_object(rows(5), mode=(4, True, True, True))
    [shape] = converted(obj)
    assert shape.degree == 1
    assert "need a multiple of 3 points, not 5" in capfd.readouterr().out


def test_a_point_of_weight_zero_has_no_effect():
    points = rows(6)
    points[2, 3] = 0
    obj = curve_object(points)
    assert_same_curves(converted(obj), *drawn(obj)[:2], False)


@pytest.mark.parametrize("cyclic", [False, True])
def test_bezier_and_poly_splines_are_what_blender_draws(cyclic):
    obj = curve_object(rows(5), "POLY", (2, False, False, cyclic))
    for count, handles in [(2, "FREE"), (5, "AUTO"), (4, "VECTOR")]:
        spline = obj.data.splines.new("BEZIER")
        spline.bezier_points.add(count - 1)
        spline.use_cyclic_u = cyclic
        for seed, point in enumerate(spline.bezier_points):
            point.handle_left, point.co, point.handle_right = rows(3, seed)[:, :3]
            point.handle_left_type = point.handle_right_type = handles
    assert_same_curves(converted(obj), *drawn(obj)[:2], cyclic)


def test_blenders_nurbs_circle_is_round_and_keeps_its_eight_points():
    bpy.ops.curve.primitive_nurbs_circle_add(radius=2)
    [circle] = converted(bpy.context.active_object)
    assert len(bpy.context.active_object.data.vertices) == 8
    np.testing.assert_allclose(np.linalg.norm(circle.evaluate(even(99, False)), axis=1), 2, atol=1e-6)


@pytest.mark.parametrize("kind", ["surface", "cylinder", "sphere", "torus"])
def test_blenders_surfaces_keep_their_points_and_their_front(kind):
    getattr(bpy.ops.surface, f"primitive_nurbs_surface_{kind}_add")()
    obj = bpy.context.active_object
    assert_draws(obj, converted(obj))


def test_surfaces_in_every_pair_of_modes_are_what_blender_draws():
    pairs = list(itertools.product(SWITCHES, repeat=2))
    select(api.create([nurbs_surface(np.random.default_rng(0), (1, 1), (8, 6))] * len(pairs), resolution=1))
    bpy.ops.rational.convert_to_native()
    obj = bpy.context.active_object
    obj.data.resolution_u = obj.data.resolution_v = 2
    for spline, (along_u, along_v) in zip(obj.data.splines, pairs, strict=True):
        set_mode(spline, "u", 4, *along_u)
        set_mode(spline, "v", 3, *along_v)
    assert_draws(obj, converted(obj), fronts=False)


def test_a_surface_object_with_a_single_row_gives_a_net_for_each_kind():
    bpy.ops.surface.primitive_nurbs_surface_sphere_add(enter_editmode=True)
    bpy.ops.surface.primitive_nurbs_surface_circle_add()
    bpy.ops.rational.convert_to_net()
    assert sorted(isinstance(api.shapes(net)[0], Curve) for net in nets()) == [False, True]


def test_text_becomes_its_outlines():
    bpy.ops.object.text_add()
    obj = bpy.context.active_object
    obj.data.body, obj.data.fill_mode = "Bo", "NONE"
    shapes = converted(obj)
    assert [shape.is_closed for shape in shapes] == [True] * 5
    dense = np.concatenate([shape.evaluate(shape.spaces[0].samples(obj.data.resolution_u)) for shape in shapes])
    assert np.linalg.norm(drawn(obj)[0][:, None] - dense, axis=-1).min(axis=1).max() < 1e-5


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize(("kind", "knots"), [(0, 0), (1, 0), (2, 0), (3, 0), (3, 1), (3, 2), (3, 3)])
def test_a_curves_object_is_what_geometry_nodes_make_of_it(kind, knots, cyclic):
    data = bpy.data.hair_curves.new("Hair")
    data.add_curves([6, 9])
    data.attributes["position"].data.foreach_set("vector", rows(15)[:, :3].ravel())
    for seed, name in enumerate(["handle_left", "handle_right"], 1):
        data.attributes.new(name, "FLOAT_VECTOR", "POINT").data.foreach_set("vector", rows(15, seed)[:, :3].ravel())
    data.attributes.new("nurbs_weight", "FLOAT", "POINT").data.foreach_set("value", rows(15)[:, 3].copy())
    data.attributes.new("cyclic", "BOOLEAN", "CURVE").data.foreach_set("value", [cyclic] * 2)
    obj = linked(data)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curves.select_all(action="SELECT")
    bpy.ops.curves.curve_type_set(type=["CATMULL_ROM", "POLY", "BEZIER", "NURBS"][kind])
    bpy.ops.object.mode_set(mode="OBJECT")
    if kind == 3:
        ensure_attribute(data, "knots_mode", "INT8", "CURVE").data.foreach_set("value", [knots] * 2)
        # Blender keeps its basis functions until an operator changes the curves.
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.curves.switch_direction()
        bpy.ops.object.mode_set(mode="OBJECT")

    tree = bpy.data.node_groups.new("Wire", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    chain = [tree.nodes.new(name) for name in ("GeometryNodeObjectInfo", "GeometryNodeCurveToMesh", "NodeGroupOutput")]
    chain[0].inputs["Object"].default_value = obj
    tree.links.new(chain[0].outputs["Geometry"], chain[1].inputs[0])
    tree.links.new(chain[1].outputs[0], chain[2].inputs[0])
    wire = linked(bpy.data.meshes.new("Wire"))
    wire.modifiers.new("Wire", "NODES").node_group = tree
    assert_same_curves(converted(obj), *drawn(wire)[:2], cyclic)


def test_knots_that_blender_imported_are_read_as_blender_uses_them(tmp_path):
    vertices = "".join(f"v {x} {x * x % 5} 0\n" for x in range(6))
    curve = "cstype bspline\ndeg 3\ncurv 0 1 1 2 3 4 5 6\nparm u 0 0 0 0 0.125 0.25 1 1 1 1\nend\n"
    (tmp_path / "knots.obj").write_text(f"{vertices}g Knots\n{curve}")
    bpy.ops.wm.obj_import(filepath=str(tmp_path / "knots.obj"))
    [obj] = bpy.context.selected_objects
    add_spline(obj.data, rows(3), "POLY")
    before = drawn(obj)
    assert_same_curves(converted(obj), *before[:2], False)
    np.testing.assert_array_equal(drawn(obj)[0], before[0])
    assert (len(bpy.data.scenes), len(bpy.data.curves)) == (1, 2)


def test_hooks_and_shape_keys_count_and_other_modifiers_are_named(capfd):
    obj = curve_object(rows(6))
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.data[2].co, key.value = (3, 3, 3), 0.5
    hook = obj.modifiers.new("Hook", "HOOK")
    hook.object = bpy.data.objects.new("Handle", None)
    bpy.context.collection.objects.link(hook.object)
    hook.vertex_indices_set([4])
    hook.object.location = (0, 0, 2)
    shown = drawn(obj)
    assert shown[0][:, 2].max() > 1.5
    obj.modifiers.new("Row", "ARRAY")
    assert_same_curves(converted(obj), *shown[:2], False)
    assert len(bpy.data.shape_keys) == 1
    assert 'without the modifier "Row".' in capfd.readouterr().out


def test_edits_of_edit_mode_count():
    obj = curve_object([[0, 0, 0, 1], [1, 0, 0, 1]], "POLY")
    bpy.ops.object.mode_set(mode="EDIT")
    obj.data.splines[0].points[1].co.z = 4
    [line] = converted(obj)
    assert isinstance(line, BezierCurve)
    assert line.points.tolist() == [[0, 0, 0], [1, 0, 4]]


def test_the_net_takes_place_material_and_bevel_in_one_undo_step(capfd):
    obj = curve_object(rows(6))
    obj.location, obj.scale, obj.data.bevel_depth = (1, 2, 3), (2, 1, 1), 0.25
    obj.data.materials.append(bpy.data.materials.new("Brass"))
    obj.data.splines[0].points[0].radius = 2
    push()
    before = census()
    converted(obj, hide_source=True)
    push()
    [net] = nets()
    assert_follows(net)
    np.testing.assert_allclose(net.matrix_world, obj.matrix_world)
    assert (result_of(net).data.bevel_depth, result_of(net).active_material.name) == (0.25, "Brass")
    assert obj.hide_get() and obj.hide_render
    assert "goes without the points' radius." in capfd.readouterr().out
    undo()
    assert census() == before


def test_a_bad_spline_or_object_does_not_cost_the_good_ones(capfd):
    good, empty = curve_object(rows(5)), linked(bpy.data.curves.new("Empty", "CURVE"))
    add_spline(good.data, rows(1))
    add_spline(good.data, rows(4) * [1, np.nan, 1, 1])
    before = census()
    with pytest.raises(RuntimeError, match='"Empty" has no splines'):
        bpy.ops.rational.convert_to_net()
    assert census() == before
    select(good, empty)
    bpy.ops.rational.convert_to_net()
    assert [len(api.shapes(net)) for net in nets()] == [1]
    printed = capfd.readouterr().out
    assert all(text in printed for text in ["spline 2, was left out", "found NaN", '"Empty" has no splines'])


def test_the_result_of_a_net_is_not_taken_for_one_of_blenders_curves():
    select(result_of(add("curve")))
    update()
    with pytest.raises(RuntimeError, match="Select one of Blender's own curves"):
        bpy.ops.rational.convert_to_net()
