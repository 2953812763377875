import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rational_bezier.engine import BezierCurve, BezierPatch, GeometryError, NurbsCurve, TrianglePatch, modelling
from rational_bezier.engine.kernels import refinement
from rational_bezier.engine.nets import Net
from support import reference, shapes

seeds = st.integers(0, 2**32)
styles = st.sampled_from(shapes.KNOT_STYLES)


def same(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=1e-12)


def mixed_net(rng):
    """Four rational patches, turned every way, and two triangles on two of their outer sides."""
    parts = [part for half in shapes.bezier_patch(rng, 3, 3).split(0.5) for part in half.split(0.5, "v")]
    triangles = []
    for side in (parts[0].boundaries()[0], parts[2].boundaries()[1]):
        points, weights = shapes.weighted(rng, 10)
        points[:4], weights[:4] = side.points, side.weights
        triangles.append(TrianglePatch(points, weights))
    return [parts[0], parts[1].swap(), parts[2].reverse("v"), parts[3].reverse("u").swap(), *triangles]


def shaken(pieces, rng):
    """The net after a later edit of every control point."""
    net = Net.from_shapes(pieces)
    return net.moved(net.points + rng.normal(size=net.points.shape) / 50, net.weights).shapes()


def open_length(pieces):
    try:
        return modelling.length(modelling.boundary_curves(pieces))
    except GeometryError as error:
        assert "is closed" in str(error)
        return 0.0


def assert_sealed(before, after, rng):
    """No new open side, now or once every control point has moved."""
    assert open_length(after) == pytest.approx(open_length(before), rel=1e-10)
    assert len(modelling.boundary_curves(shaken(after, rng))) == len(modelling.boundary_curves(after))


def assert_on(pieces, originals):
    for piece in pieces:
        if not any(piece is original for original in originals):
            u, v = np.array(piece.domain) @ [0.7, 0.3]
            assert modelling.nearest_point(originals, piece.evaluate(u, v)).distance < 1e-12


TOOLS = {
    "elevate": lambda net, k, t: modelling.elevate(net, 1, "v", [k]),
    "split": lambda net, k, t: modelling.split(net, t, "v", [k % 4], relative=True),
    "insert": lambda net, k, t: modelling.insert_knot(net, t, 2, "v", [k % 4], relative=True),
    "four": lambda net, k, t: modelling.split_triangles(net, None, [4 + k % 2]),
    "point": lambda net, k, t: modelling.split_triangles(net, (t / 2 * (k > 2), t / 2), [4 + k % 2]),
    "bezier": lambda net, k, t: modelling.to_bezier(TOOLS["insert"](net, k, t), [k % 4]),
    "tensor": lambda net, k, t: modelling.to_tensor(net, [4 + k % 2]),
    "reverse": lambda net, k, t: modelling.reverse(net, "v", [k]),
    "swap": lambda net, k, t: modelling.swap(net, [k]),
    "interval": lambda net, k, t: modelling.set_interval(net, (t, 7), "u", [k % 4]),
}


@pytest.mark.parametrize("tool", TOOLS)
@settings(max_examples=2)
@given(seeds)
def test_refining_one_piece_keeps_the_shape_and_leaves_no_crack(tool, seed):
    rng = np.random.default_rng(seed)
    net = mixed_net(rng)
    after = TOOLS[tool](net, rng.integers(6), rng.uniform(0.05, 0.95))
    assert any(piece not in net for piece in after)
    assert_on(after, net)
    assert_sealed(net, after, rng)


@settings(max_examples=12)
@given(seeds, styles, st.sampled_from([1e-14, 1e-13, 1e-9, 0.1]))
def test_neighbours_with_close_knots_take_a_knot_unchanged(seed, style, offset):
    rng = np.random.default_rng(seed)
    surface = shapes.nurbs_surface(rng, (4, 2), (9, 6), style)
    first, second = surface.split(np.mean(surface.domain[1]), "v")
    net, knot = [first, second.reverse("u")], first.spaces[0].breaks[-2] + offset
    finer = modelling.elevate(modelling.insert_knot(net, knot, pieces=[0]), pieces=[0])
    assert finer[0].points.shape[0] == finer[1].points.shape[0] > 10
    for piece in [finer[0], finer[1].reverse("u"), *modelling.to_bezier([first, second])]:
        us, vs = (np.linspace(*ends, 7) for ends in piece.domain)
        same(piece.grid(us, vs), reference.scipy_grid(surface, us, vs))


def test_only_the_loop_through_a_piece_changes():
    net = mixed_net(np.random.default_rng(0))
    after = modelling.insert_knot(net, 0.2, pieces=[0])
    assert [new is not old for new, old in zip(after, net)] == [True, True, False, False, False, False]


@pytest.mark.parametrize(
    "refined",
    [
        lambda: modelling.split_triangles(modelling.triangle_sphere(), pieces=[0]),
        lambda: modelling.elevate(modelling.triangle_sphere(), pieces=[3]),
        lambda: modelling.split(modelling.cylinder(), 0.3, pieces=[1]),
        lambda: modelling.to_bezier(modelling.cone(), pieces=[0]),
        lambda: modelling.insert_knot(modelling.to_bezier(modelling.torus()), 0.1, pieces=[0]),
    ],
)
def test_a_closed_shape_stays_closed(refined):
    assert open_length(refined()) == 0


def test_a_cut_reaches_neighbours_that_each_share_one_span():
    surface = shapes.nurbs_surface(np.random.default_rng(1))
    low, high = surface.split(surface.spaces[1].breaks[-2], "v")
    net = [low, *high.bezier_pieces()]
    after = modelling.split(net, 0.4, pieces=[2], relative=True)
    assert len(after) == len(net) + 2
    assert open_length(after) == pytest.approx(open_length(net))


@settings(max_examples=8)
@given(seeds)
def test_lowering_undoes_raising_throughout_a_net(seed):
    rng = np.random.default_rng(seed)
    net = mixed_net(rng)
    lowered, deviation = modelling.lower_degree(modelling.elevate(net, 1, "v", [0]), 1e-12, "v", [0])
    assert deviation < 1e-12
    for new, old in zip(lowered, net):
        same(new.homogeneous, old.homogeneous)


@given(seeds, st.integers(1, 5), st.sampled_from([*shapes.KNOT_STYLES, "periodic"]))
def test_reductions_undo_refinement_on_any_knots(seed, degree, style):
    rng = np.random.default_rng(seed)
    curve = shapes.periodic_curve(rng, degree) if style == "periodic" else shapes.nurbs_curve(rng, degree, 12, style)
    t, knot = np.linspace(*curve.domain, 50), rng.uniform(*curve.domain)
    lowered = modelling.lower_degree(curve.elevate(), 1e-12).shapes[0]
    removed = modelling.remove_knot(curve.insert_knot(knot), knot, 1e-12).shapes[0]
    for result in (lowered, removed):
        assert result.weights.shape == curve.weights.shape
        same(result.evaluate(t), reference.scipy_curve(curve, t))


def test_the_reported_deviation_is_the_largest_distance():
    curve = shapes.nurbs_curve(np.random.default_rng(4))
    t = np.linspace(*curve.domain, 200_001)
    for (result,), deviation in (modelling.lower_degree(curve, 9), modelling.remove_knot(curve, curve.knots[5], 9)):
        distances = np.linalg.norm(reference.scipy_curve(result, t) - reference.scipy_curve(curve, t), axis=1)
        assert deviation == pytest.approx(distances.max(), rel=1e-6)


def test_a_parabola_lowered_to_its_chord_moves_by_its_height():
    parabola = BezierCurve([(0, 0), (1, 2), (2, 0)])
    assert modelling.lower_degree(parabola, 2).deviation == pytest.approx(1, abs=1e-14)
    with pytest.raises(GeometryError, match=r"by 1, above the tolerance 0\.5"):
        modelling.lower_degree(parabola, 0.5)


def test_inexact_reductions_leave_no_crack():
    rng = np.random.default_rng(7)
    net = [piece.with_points(piece.points, np.ones(piece.weights.shape)) for piece in mixed_net(rng)]
    knotted = shaken(modelling.insert_knot(net, 0.2, pieces=[0]), rng)
    for before, (after, deviation) in [
        (net, modelling.lower_degree(net, 9, "v", [0])),
        (knotted, modelling.remove_knot(knotted, 0.2, 9, pieces=[0])),
    ]:
        assert deviation > 1e-3
        assert len(modelling.boundary_curves(shaken(after, rng))) == len(modelling.boundary_curves(before))


def test_a_periodic_curve_stays_periodic_when_reduced():
    curve = modelling.starter_curve(8, closed=True)
    for (result,), _ in (modelling.lower_degree(curve, 1), modelling.remove_knot(curve, 0.125, 1)):
        assert refinement.is_periodic(result.spline())


def test_a_knot_at_which_a_neighbour_ends_is_not_removed():
    low, high = shapes.bezier_patch(np.random.default_rng(1)).split(0.5, "v")
    with pytest.raises(GeometryError, match="would open a crack"):
        modelling.remove_knot([low.insert_knot(0.5), *high.split(0.5)], 0.5, 1, pieces=[0])


def test_iso_curves_lie_in_triangles_and_patches():
    rng, t = np.random.default_rng(1), np.linspace(0, 1, 9)
    triangle, patch = shapes.triangle(rng), shapes.bezier_patch(rng).with_domain([(0, 1), (2, 4)])
    in_triangle, in_patch = modelling.iso_curves([triangle, patch], 0.25, "v")
    same(in_triangle.evaluate(t), triangle.evaluate(0.75 * t, 0.25))
    same(in_patch.evaluate(t), patch.evaluate(t, 2.5))


def test_the_boundary_leaves_out_seams_unless_they_are_wanted():
    wall = modelling.cylinder(caps=False)
    assert [curve.is_closed for curve in modelling.boundary_curves(wall)] == [True, True]
    assert len(modelling.boundary_curves(wall, seams=True)) == 3
    assert len(modelling.boundary_curves(modelling.triangle_sphere(), seams=True)) == 12
    same(modelling.boundary_curves(modelling.cylinder(), [0])[0].evaluate(1), wall[0].side_samples(2)[2, 1])


SQUARE = BezierPatch([[(0, 0), (0, 1)], [(1, 0), (1, 1)]])


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: modelling.split(SQUARE, 1), "an end"),
        (lambda: modelling.split(SQUARE, 2), "outside the domain"),
        (lambda: modelling.split(SQUARE, 0.5, "w"), "direction"),
        (lambda: modelling.split(SQUARE, 0.5, pieces=[1]), "no piece 1"),
        (lambda: modelling.split(SQUARE, 0.5, pieces=0), "list of positions"),
        (lambda: modelling.split_triangles(SQUARE), "works on triangles"),
        (lambda: modelling.split_triangles(modelling.triangle_sphere(), (1, 0)), "a corner"),
        (lambda: modelling.split_triangles(modelling.triangle_sphere(), (1, 1)), "u \\+ v"),
        (lambda: modelling.insert_knot(SQUARE, 0.5, 2), "allows the knot"),
        (lambda: modelling.remove_knot(NurbsCurve(np.eye(5)), 0.4, 1), "not an inner knot"),
        (lambda: modelling.lower_degree(SQUARE, 1), "cannot be lowered"),
        (lambda: modelling.set_interval(SQUARE, (1, 0)), "start below end"),
        (lambda: modelling.iso_curves(modelling.sphere(), 1, "v"), "single point"),
    ],
)
def test_an_impossible_refinement_names_its_cause(attempt, cause):
    with pytest.raises(GeometryError, match=cause):
        attempt()
