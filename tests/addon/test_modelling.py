"""Primitives, refinement, joins and surfaces from curves, through their operators."""

import math

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rational_bezier.addon import api
from rational_bezier.engine import BezierCurve, NurbsCurve, formats, modelling
from support import meshes, scene, shapes
from support.samples import sample

ops = bpy.ops.rational


def same(actual, expected, tolerance=1e-12):
    assert_allclose(actual, expected, rtol=0, atol=tolerance)


def created(made, location=(0, 0, 0), rotation=(0, 0, 0)):
    net = api.create(made)
    net.location, net.rotation_euler = location, rotation
    scene.select(net)
    return net


def is_closed(net):
    return not meshes.open_edges(scene.faces(scene.result_of(net)))


def pick(net, *places):
    """Select the vertices nearest to these places in Edit Mode; the last is active."""
    mesh = scene.edit(net)
    for place in places:
        vertex = min(mesh.verts, key=lambda v, place=place: math.dist(v.co, place))
        vertex.select = True
        mesh.select_history.add(vertex)
    bmesh.update_edit_mesh(net.data)


def grades(*nets):
    found = modelling.check_continuity([shape for net in nets for shape in api.shapes(net, world=True)])
    return [seam.grade(1e-10, 1e-8, 1e-7) for seam in found]


def line(start, end):
    return BezierCurve([start, end])


@pytest.mark.parametrize(
    ("kind", "area"),
    [
        ("sphere", 4 * math.pi),
        ("triangle_sphere", 4 * math.pi),
        ("torus", math.pi**2),
        ("cylinder", 6 * math.pi),
        ("cone", (1 + math.sqrt(5)) * math.pi),
    ],
)
def test_a_solid_is_exact_and_its_mesh_closed_and_facing_out(kind, area):
    net = scene.add(kind, resolution=5)
    assert is_closed(net) and not api.messages(net)
    assert modelling.area(api.shapes(net)) == pytest.approx(area, rel=1e-9)
    assert sum(face.area * face.normal.dot(face.center) for face in scene.result_of(net).data.polygons) > 0


@pytest.mark.parametrize(
    ("kind", "options", "length", "closed"),
    [
        ("circle", {"radius": 0.1}, 0.2 * math.pi, True),
        ("arc", {"radius": 4, "angle": math.radians(270)}, 6 * math.pi, False),
        ("arc", {"angle": math.tau}, math.tau, True),
        ("ellipse", {"radius_x": 2, "radius_y": 2}, 4 * math.pi, True),
        ("conic", {"height": 2}, math.sqrt(5) + math.asinh(2) / 2, False),
        ("nurbs_curve", {"points": 4, "degree": 1, "closed": True}, 4 * math.sqrt(2), True),
        ("nurbs_curve", {"points": 2, "degree": 5}, 2, False),
    ],
)
def test_a_curve_has_its_length_in_double_precision(kind, options, length, closed):
    net = scene.add(kind, **options)
    same(modelling.length(api.shapes(net)), length)
    assert [spline.use_cyclic_u for spline in scene.result_of(net).data.splines] == [closed]


REFINEMENTS = [
    ("torus", "raise_degree", {"times": 2}),
    ("cylinder", "split", {"at": 0.3}),
    ("cone", "insert_knot", {}),
    ("sphere", "to_bezier", {}),
    ("cylinder", "reverse", {}),
    ("cone", "swap_uv", {}),
    ("sphere", "set_interval", {"start": 2, "end": 5, "direction": "V"}),
    ("triangle_sphere", "split_triangle", {}),
    ("triangle_sphere", "split_triangle", {"way": "POINT", "u": 0.3, "v": 0.9}),
    ("triangle_sphere", "to_tensor", {}),
]


@pytest.mark.parametrize(("kind", "tool", "options"), REFINEMENTS)
def test_refining_at_a_selected_point_keeps_a_solid_closed_and_is_one_undo_step(kind, tool, options):
    net = scene.add(kind, resolution=4)
    name, before = net.name, api.shapes(net)
    scene.push()
    pick(net, (0.7, 0.7, 1))
    scene.push()
    assert getattr(ops, tool)(**options) == {"FINISHED"}
    scene.push()
    after = api.shapes(net)
    assert describe(after) != describe(before)
    for piece in after[:3]:
        assert modelling.nearest_point(before, piece.evaluate(*np.array(piece.domain) @ [0.7, 0.3])).distance < 1e-12
    scene.assert_follows(net)
    assert is_closed(net)
    for step, expected in [(scene.undo, before), (scene.redo, after)]:
        step()
        net = bpy.data.objects[name]
        assert describe(api.shapes(net)) == describe(expected)
        scene.assert_follows(net)


def describe(pieces):
    return [(piece.label, piece.domain, piece.homogeneous.tolist()) for piece in pieces]


def test_a_cut_through_one_patch_of_the_teapot_leaves_the_rest_and_no_crack():
    net = created(formats.read(sample("teaset/teapot.bpt")).shapes)
    net.rational.resolution, before = 2, api.shapes(net)
    pick(net, before[5].points[1, 1])
    ops.split(direction="V")
    after = api.shapes(net)
    assert 33 < len(after) < 40
    assert modelling.length(modelling.boundary_curves(after)) == pytest.approx(
        modelling.length(modelling.boundary_curves(before)), rel=1e-12
    )


def test_a_knot_typed_in_single_precision_is_doubled_and_removed_again(capfd):
    curve = NurbsCurve(np.random.default_rng(0).random((6, 3)))
    net = created(curve)
    ops.insert_knot(at=1 / 3, relative=False, piece=0)
    assert api.shapes(net)[0].knots[4:6].tolist() == [curve.knots[4]] * 2
    ops.remove_knot(knot=1, piece=0)
    same(api.shapes(net)[0].points, curve.points)
    assert "moved by at most" in capfd.readouterr().out


def test_lowering_the_degree_takes_its_tolerance_from_the_panel_and_reports_the_deviation(capfd):
    net = created(BezierCurve([(0, 0), (1, 2), (2, 0)]))
    with pytest.raises(RuntimeError, match=r"by 1, above the tolerance 0\.001"):
        ops.lower_degree()
    bpy.context.scene.rational_modelling.tolerance = 2
    ops.lower_degree()
    assert api.shapes(net)[0].degree == 1 and "moved by at most 1" in capfd.readouterr().out


def test_lowering_the_degree_takes_the_direction_in_which_it_can():
    net = scene.add("cylinder", resolution=2)
    ops.raise_degree(direction="V")
    ops.lower_degree()
    assert [piece.degrees for piece in api.shapes(net)] == [(2, 1)] * 3


def test_the_boundary_of_a_closed_surface_is_its_seams():
    scene.add("triangle_sphere", resolution=2)
    ops.boundary()
    same(modelling.length(api.shapes(bpy.context.active_object)), 6 * math.pi)


def test_iso_curves_and_boundaries_lie_where_the_surface_is():
    net = scene.add("cylinder", caps=False, location=(0, 0, 5))
    for take, heights in [(lambda: ops.iso_curve(at=0.25, direction="V"), [4.5]), (ops.boundary, [4, 6])]:
        scene.select(api.result(net))
        take()
        curves = api.shapes(bpy.context.active_object, world=True)
        same([curve.evaluate(0.25) for curve in curves], [(0, 1, height) for height in heights])


@pytest.mark.parametrize(("continuity", "grade"), [("C0", "G0"), ("G1", "G1"), ("G2", "G2"), ("CK", "G2")])
@pytest.mark.parametrize("kind", ["curve", "patch", "triangle"])
def test_a_net_matches_the_active_one_wherever_both_stand(kind, continuity, grade):
    moving = scene.add(kind, location=(2.4, 0.1, 0.3), rotation=(0.1, 0.2, 0.3))
    target = scene.add(kind, rotation=(0, 0.1, 0))
    before = describe(api.shapes(target))
    scene.select(target, moving)
    ops.match(continuity=continuity, order=3 - (kind == "triangle"))
    assert grades(moving, target) == [grade]
    assert describe(api.shapes(target)) == before
    scene.assert_follows(moving)


@pytest.mark.parametrize("swap", [False, True])
def test_in_edit_mode_the_piece_of_the_active_point_stays(swap):
    pieces = [line((0, 0, 0), (1, 0, 0)), line((2, 1, 0), (3, 3, 0)), line((9, 0, 0), (9, 1, 0))]
    net = created(pieces)
    assert not ops.match.poll()
    pick(net, (3, 3, 0), (0, 0, 0))
    ops.match(continuity="G1", swap=swap)
    after = api.shapes(net)
    assert [piece.degree for piece in after] == [1 + swap, 2 - swap, 1]
    same([after[0].evaluate(0), after[1].evaluate(1)], [(3, 3, 0) if swap else (0, 0, 0)] * 2)


def test_a_match_that_one_net_refuses_changes_neither():
    target, moving = scene.add("patch", degree_v=2), scene.add("patch", location=(2.2, 0, 0), degree_u=1)
    moving.shape_key_add()
    before = describe(api.shapes(target) + api.shapes(moving))
    scene.select(target, moving)
    with pytest.raises(RuntimeError, match="shape keys"):
        ops.match()
    assert describe(api.shapes(target) + api.shapes(moving)) == before


def test_a_blend_is_a_new_net_between_two_and_a_new_piece_within_one():
    first, second = scene.add("arc"), scene.add("conic", location=(-3, 0, 1), rotation=(0.4, 0, 0))
    scene.select(first, second)
    ops.blend()
    blend = bpy.context.active_object
    assert grades(first, blend, second) == ["G2", "G2"]
    scene.select(first)
    ops.blend(continuity="G1")
    assert grades(first) == ["G1", "G1"] and scene.result_of(first).data.splines[0].use_cyclic_u


def test_separate_undoes_join():
    halves = shapes.bezier_patch(np.random.default_rng(1)).split(0.5)
    first, second = (
        created(halves[0]),
        created(halves[1].with_points(halves[1].points - [0, 0, 1], 3 * halves[1].weights)),
    )
    second.location.z = 1
    api.result(first).data.materials.append(bpy.data.materials.new("Gold"))
    api.result(first).modifiers.new("Thick", "SOLIDIFY")
    scene.select(first, second)
    ops.join()
    assert scene.nets() == [first] and len(first.data.vertices) == 21 and len(bpy.data.meshes) == 2
    ops.separate()
    scene.update()
    assert len(scene.nets()) == 2 and len(bpy.data.meshes) == len(bpy.data.objects) == 4
    for net, half in zip([first, bpy.context.active_object], halves):
        same(api.shapes(net, world=True)[0].evaluate(0.5, 0.3), half.evaluate(0.5, 0.3))
        result = scene.result_of(net)
        assert (result.data.materials[0].name, result.modifiers[0].name) == ("Gold", "Thick")
        scene.assert_follows(net)


def test_separate_takes_the_selected_pieces_or_the_loose_parts():
    net = created([line((0, 0), (1, 0)), line((1, 0), (2, 1)), line((5, 0), (6, 0)), line((8, 0), (9, 0))])
    pick(net, (9, 0, 0))
    ops.separate()
    scene.select(net)
    ops.separate(by="LOOSE")
    assert sorted(len(api.shapes(each)) for each in scene.nets()) == [1, 1, 2]


def test_a_revolved_and_an_extruded_curve_stay_true_under_a_stretched_net():
    net = created(modelling.arc(1, math.pi).transformed(np.diag([1, 0.5, 1, 1])), (1, 2, 3), (0.3, 0.2, 0.1))
    net.scale = (2, 4, 1)
    ops.revolve()
    ball = bpy.context.active_object
    same(np.linalg.norm(api.shapes(ball, world=True)[0].grid([0.1, 0.6], [0.3]) - [1, 2, 3], axis=-1), 2, 1e-6)
    assert is_closed(ball)
    scene.select(net)
    ops.extrude()
    assert modelling.area(api.shapes(bpy.context.active_object, world=True)) == pytest.approx(math.tau, rel=1e-6)


def test_a_circle_revolved_round_the_cursor_is_a_torus():
    scene.add("circle", radius=0.5, rotation=(math.pi / 2, 0, 0))
    bpy.context.scene.cursor.location = (2, 0, 0)
    ops.revolve(axis="Z", pivot="CURSOR")
    assert is_closed(torus := bpy.context.active_object)
    assert modelling.area(api.shapes(torus, world=True)) == pytest.approx(4 * math.pi**2, rel=1e-6)


@pytest.mark.parametrize(("tool", "count"), [("ruled", 2), ("loft", 3)])
def test_a_loft_contains_curves_of_several_nets(tool, count):
    curves = [
        scene.add("circle", location=(0, 0, 2)),
        scene.add("nurbs_curve", closed=True, rotation=(math.pi, 0, 1)),
        scene.add("ellipse", location=(0, 0, 1)),
    ][:count]
    scene.select(*curves)
    getattr(ops, tool)()
    surface = api.shapes(bpy.context.active_object, world=True)
    for net in curves:
        assert modelling.nearest_point(surface, api.shapes(net, world=True)[0].evaluate(0.3)).distance < 1e-10
    assert len(modelling.boundary_curves(surface)) == 2


@pytest.mark.parametrize("kind", ["patch", "triangle"])
def test_coons_fills_a_boundary(kind):
    (original,) = api.shapes(scene.add(kind))
    ops.boundary()
    ops.coons()
    (filled,) = api.shapes(bpy.context.active_object)
    assert type(filled) is type(original)
    for side in original.boundaries():
        assert modelling.nearest_point(filled, side.evaluate(0.3)).distance < 1e-10


@pytest.mark.parametrize(
    ("kind", "attempt", "cause"),
    [
        ("curve", lambda: ops.split(at=1), "an end"),
        ("curve", lambda: ops.split(at=math.nan), "NaN"),
        ("curve", lambda: ops.set_interval(start=2, end=1), "start below end"),
        ("curve", lambda: ops.extrude(offset=(0, 0, 0)), "offset is zero"),
        ("curve", lambda: ops.revolve(angle=0), "non-zero"),
        ("curve", lambda: ops.add_arc(angle=0), "non-zero"),
        ("curve", lambda: ops.insert_knot(piece=3), "no piece 3"),
        ("curve", lambda: ops.loft(), "Select 2 to 200 curves, not 1"),
        ("curve", lambda: ops.swap_uv(), "Select a surface"),
        ("curve", lambda: ops.join(), "two or more nets"),
        ("circle", lambda: ops.insert_knot(at=0.5), "allows the knot"),
        ("circle", lambda: ops.remove_knot(knot=4), "3 inner knots"),
        ("circle", lambda: ops.blend(), "no room"),
        ("sphere", lambda: ops.boundary(seams=False), "closed"),
        ("sphere", lambda: ops.revolve(), "Select curves"),
        ("cylinder", lambda: ops.separate(by="LOOSE"), "hang together"),
        ("triangle", lambda: ops.split(), "four-sided"),
    ],
)
def test_an_impossible_request_gets_a_message_and_changes_nothing(kind, attempt, cause):
    net = scene.add(kind, resolution=2)
    before = scene.census(), describe(api.shapes(net))
    with pytest.raises(RuntimeError, match=cause):
        attempt()
    assert (scene.census(), describe(api.shapes(net))) == before


@pytest.mark.parametrize("tool", ["blend", "match", "join"])
def test_joins_refuse_a_second_net_that_is_broken(tool):
    patch, curve = scene.add("patch"), scene.add("curve")
    bpy.data.objects.remove(api.result(patch))
    scene.update()
    scene.select(curve, patch)
    with pytest.raises(RuntimeError, match='Repair "Patch" first'):
        getattr(ops, tool)()
