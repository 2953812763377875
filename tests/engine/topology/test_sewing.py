"""Sewing gives one answer, which the mesh, the refine tools and Check Continuity all read."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_bezier.engine import BezierCurve, BezierPatch, GeometryError, NurbsSurface, formats, modelling, tessellate
from rational_bezier.engine.nets import Net
from rational_bezier.engine.topology.shells import Shells
from support import meshes, shapes, solids
from support.samples import sample


def square(x, y=0.0, width=0.75, height=0.75):
    return BezierPatch([[(x, y, 0), (x, y + height, 0)], [(x + width, y, 0), (x + width, y + height, 0)]])


def open_length(mesh):
    ends = mesh.vertices[np.array(meshes.open_edges(mesh.faces), int).reshape(-1, 2)]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum()


def grades(made):
    return [seam.grade() for seam in modelling.check_continuity(made)]


def test_squares_that_six_decimals_leave_apart_share_their_vertices():
    off = square(0.75).points.copy()
    off[0, 0, 0] += 1e-6
    mesh = tessellate([square(0), BezierPatch(off)], 1)
    assert len(mesh.vertices) == 6 and mesh.warnings == []


def test_a_knot_in_one_of_two_sides_leaves_them_closed():
    pair = [square(0), square(0.75).insert_knot(0.3, direction="v")]
    assert open_length(tessellate(pair, 4)) == pytest.approx(4.5)
    assert grades(pair) == ["G2"] and len(modelling.sew(pair).open_edges) == 6


def test_a_cut_runs_on_between_unequal_degrees_in_single_precision():
    rng = np.random.default_rng(2)
    left, right = BezierPatch(np.moveaxis([*np.indices((4, 4)), rng.random((4, 4))], 0, -1) + 100).split(0.5)
    pair = [each.with_points(each.points.astype(np.float32)) for each in (left, right.elevate(direction="v"))]
    cut = modelling.split(pair, 0.3, "v", pieces=[0])
    assert len(cut) == 4 and len(modelling.sew(cut).open_edges) == 8


@pytest.mark.parametrize("mirror", [1, -1])
def test_join_takes_every_end_within_the_distance_of_the_first(mirror):
    starts = np.array([(0, 0), (0.005, 0.008), (0.0055, -0.008)]) * [1, mirror]
    curves = [BezierCurve([start, (k + 1, 5)]) for k, start in enumerate(starts)]
    assert len(Net.from_shapes(modelling.join(curves, 0.01)).points) == 4


@pytest.mark.parametrize("radius", [2e-4, 2, 200, 2e5])
def test_an_arc_and_its_tangent_are_g1_at_any_size(radius):
    arc = shapes.quarter_circle(radius)
    for length in (radius, radius / 200):
        line = BezierCurve([arc.points[-1], arc.points[-1] + length * arc.tangent(1)])
        assert grades([arc, line]) == ["G1"]
        assert grades([modelling.extrude(each, (0, 0, radius)) for each in (arc, line)]) == ["G1"]
    assert grades(arc.split(0.3)) == ["G2"]


def test_a_cap_that_meets_parts_of_a_wings_side_has_no_gap():
    wing, cap = solids.wing_and_cap()
    seams = [
        seam
        for seam in modelling.check_continuity(modelling.join([wing, cap]))
        if seam.first.piece != seam.second.piece
    ]
    assert len(seams) == 2 and all(seam.is_sewn and seam.gap < 1e-12 for seam in seams)


@pytest.mark.parametrize("name", solids.CLOSED)
@pytest.mark.parametrize("density", [(3, None), (1, 0.02)])
def test_awkward_solids_are_closed_in_the_model_the_mesh_and_the_check(name, density):
    model = modelling.sew(solids.CLOSED[name][0])
    assert model.is_closed and meshes.open_edges(tessellate(model, *density).faces) == []
    assert all(seam.is_sewn for seam in modelling.check_continuity(model))


@pytest.mark.parametrize("name", solids.CLOSED)
@given(st.randoms(use_true_random=False), st.sampled_from([1e-6, 1, 1e6]), st.sampled_from([0, 1e4]), st.booleans())
@settings(max_examples=6)
def test_sewing_does_not_depend_on_order_position_mirroring_or_scale(name, random, scale, offset, mirrored):
    made = solids.CLOSED[name][0]
    order = random.sample(range(len(made)), len(made))
    matrix = np.diag([-scale if mirrored else scale, scale, scale, 1]) @ solids.turn(random.uniform(0, 6), offset)

    def neighbours(model, numbers):
        return sorted(sorted((numbers[use.piece], use.side) for use in edge.uses) for edge in model.edges)

    moved = modelling.sew([made[k].transformed(matrix) for k in order])
    assert neighbours(moved, order) == neighbours(modelling.sew(made), range(len(made)))


def test_bricks_share_the_stretches_that_overlap():
    model = modelling.sew([square(0, width=2, height=1), square(1, 1, 2, 1), square(-1, 1, 2, 1)])
    assert len(model.edges) == 3 and open_length(tessellate(model, 3)) == pytest.approx(12)
    assert sum(map(modelling.length, modelling.boundary_curves(model))) == pytest.approx(12)


def test_the_distance_can_be_set_and_sews_no_narrow_face_shut():
    pair = [square(0), square(0.76)]
    assert [len(modelling.sew(pair, distance).edges) for distance in (None, 0.005, 0.02)] == [0, 0, 1]
    assert len(tessellate(modelling.sew(pair, 0.02), 1).vertices) == 6
    assert grades(pair) == ["gap"] and grades(modelling.sew(pair, 0.02)) == ["G2"]
    assert len(modelling.sew(square(0, width=0.001), 0.05).edges) == 0
    with pytest.raises(GeometryError, match="must not be negative"):
        modelling.sew(pair, -1)


def test_an_unjoined_edge_stays_open_through_edits_until_it_is_joined():
    model = modelling.sew(solids.cube())
    opened = modelling.unjoin(model, [model.edges[0].id])
    edited = modelling.elevate(modelling.reverse(modelling.insert_knot(opened, 0.3)))
    assert len(edited.open_edges) == 2 and open_length(tessellate(edited, 2)) == pytest.approx(2)
    assert grades(edited).count("gap") == 1 and modelling.join(edited).is_closed
    with pytest.raises(GeometryError, match="no sewn edge with the id"):
        modelling.unjoin(opened, [model.edges[0].id])


def test_match_sews_the_two_sides_even_if_their_degrees_differ():
    pair = [square(0), square(0.75).elevate(2, "v")]
    for model in (modelling.sew(pair), modelling.unjoin(pair, [0])):
        assert grades(modelling.match(model, (1, 0), (0, 1), "G1")) == ["G2"]


def test_faces_and_edges_keep_their_ids_through_edits():
    model = modelling.sew([square(0), square(0.75), square(1.5)])

    def edges(each):
        return {edge.id: sorted(each.ids[use.piece] for use in edge.uses) for edge in each.edges}

    assert edges(modelling.swap(modelling.elevate(model))) == edges(model)
    cut = modelling.split(model, 0.5, pieces=[0])
    assert cut.ids.tolist() == [0, 3, 1, 2] and edges(cut).keys() > edges(model).keys()
    assert [edges(cut)[number] for number, faces in edges(model).items() if faces == [0, 1]] == [[1, 3]]


def test_a_cut_that_spirals_round_a_tube_ends():
    wall = modelling.cylinder(caps=False)[0].with_domain([(0, 1), (0, 1)])
    rise = np.linspace(0, 0.013, len(wall.points))[:, None, None] * [0, 0, 1]
    model = modelling.sew(wall.with_points(wall.points + rise))
    cut = modelling.split(model, 0.5, "v")
    assert len(model.edges) == 1 and 2 < len(cut) < 20
    assert open_length(tessellate(cut, 16)) == pytest.approx(open_length(tessellate(model, 16)))


@pytest.mark.parametrize("name", solids.CLOSED)
def test_recalculate_outside_turns_every_face_outwards(name):
    made, volume = solids.CLOSED[name]
    for inside in (False, True):
        total = 0
        for surface in modelling.recalculate_outside(made, inside):
            mesh = tessellate(surface, 24)
            total += np.linalg.det(mesh.vertices[meshes.triangles(mesh.faces)]).sum() / 6
        assert total == pytest.approx(-volume if inside else volume, rel=0.01)


def test_recalculate_outside_turns_the_teapots_open_shells_outwards():
    teapot = formats.read(sample("teaset/teapot.bpt")).shapes
    mixed = [each.swap() if k % 3 else each for k, each in enumerate(teapot)]
    body = modelling.recalculate_outside(mixed)[4:12]
    assert all(each.normal(0.5, 0.5)[:2] @ each.evaluate(0.5, 0.5)[:2] > 0 for each in body)


def test_a_piece_too_small_to_mesh_is_named():
    assert tessellate([square(0), square(1), square(5, width=1e-9, height=1e-9)], 2).warnings == [
        "Piece 2 is too small or too thin to mesh."
    ]


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_scaling_a_net_opens_no_edge_and_pulling_at_one_does(scale):
    net = Net.from_shapes([square(0), square(0.75 + 1e-6)])
    assert len(net.moved(net.points * scale, net.weights).open_edges) == 6
    points = net.points.copy()
    points[4, 2] = math.ldexp(1, -8)
    assert len(net.moved(points * scale, net.weights).open_edges) == 8


def test_join_opens_no_edge_that_a_wider_distance_sewed():
    apart = [square(0), square(0.76).elevate(1), square(5)]
    assert len(modelling.sew(apart).edges) == 0
    assert len(modelling.join(modelling.sew(apart, 0.02), 1e-4).edges) == 1


def test_join_leaves_two_touching_solids_two():
    moved = [face.with_points(face.points + np.array([1, 0, 0])) for face in solids.cube()]
    both = Net.concatenated([Net.from_shapes(solids.cube()), Net.from_shapes(moved)]).model()
    assert [shell.is_solid for shell in Shells(modelling.join(both, 1e-4)).shells] == [True, True]


def test_join_does_not_move_sides_that_lie_together():
    pieces = solids.wing_and_cap()
    for before, after in zip(pieces, modelling.join(pieces, 1e-4)):
        np.testing.assert_allclose(after.points, before.points, rtol=0, atol=1e-14)


@pytest.mark.parametrize("resolution", [1, 2, 16])
def test_a_span_without_area_leaves_no_hole(resolution):
    """The first span's control points lie on a line, and three of its sides have a length."""
    points = [[(0, 0, 0), (0, 0, 0)], [(0, -0.1, 0), (0, 0.1, 0)], [(1, -1, 0), (1, 1, 0)]]
    sheet = NurbsSurface(points, degrees=(1, 1))
    lid = sheet.insert_knot(0.5, direction="v")
    lid = lid.with_points(lid.points + np.array([0, 1, 0])[:, None] * np.array([0, 1, 0])[:, None, None] * [0, 0, 1])
    model = modelling.sew([sheet, lid])
    assert len(model.edges) == 3
    assert not meshes.open_edges(tessellate(model, resolution).faces)


def test_recalculate_outside_turns_a_cavity_towards_its_middle():
    inner = [face.with_points(0.25 + face.points / 2) for face in solids.cube()]
    turned = modelling.recalculate_outside([*solids.cube(), *inner])
    heights = [float(face.normal(0.5, 0.5) @ (face.evaluate(0.5, 0.5) - 0.5)) for face in turned]
    assert heights == pytest.approx([0.5] * 6 + [-0.25] * 6)


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_the_quick_test_of_a_lone_patch_agrees_with_sewing(seed):
    """On a coarse grid, sides often coincide, collapse or overlap."""
    random = np.random.default_rng(seed)
    patch = BezierPatch(random.integers(0, 3, (*random.integers(2, 4, 2), 3)) * [1, 1, random.integers(2)])
    assert len(modelling.Model.of(patch).edges) == len(modelling.sew(patch).edges)
