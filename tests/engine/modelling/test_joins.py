import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rational_bezier.engine import BezierCurve, BezierPatch, GeometryError, TrianglePatch, modelling
from rational_bezier.engine.kernels import simplex
from rational_bezier.engine.modelling import Side
from rational_bezier.engine.nets import Net
from support import shapes

seeds = st.integers(0, 2**32)
ends = st.integers(0, 1)
styles = st.sampled_from(shapes.KNOT_STYLES)


def same(actual, expected, tolerance=1e-12):
    assert_allclose(actual, expected, rtol=0, atol=tolerance * max(1, np.abs(expected).max()))


def sheet(rng, x, degrees, counts, rational=True):
    """A wavy NURBS surface over [x, x+1] × [0, 1]."""
    surface = shapes.nurbs_surface(rng, degrees, counts)
    u, v = np.meshgrid(*(np.linspace(0, 1, count) for count in counts), indexing="ij")
    points = np.stack([x + u, v, 0 * u], axis=-1) + surface.points / 25
    return surface.with_points(points, surface.weights ** (0.05 * rational))


def test_a_c2_match_gives_floaters_control_points_on_unequal_intervals():
    c = np.array([(0, 0), (1, 2), (3, 3), (4, 1)], dtype=float)
    first, second = BezierCurve(c, domain=(1, 3)), BezierCurve([(5, 1), (6, 0), (7, 0), (9, 2)], domain=(3, 8))
    kept, matched = modelling.match([first, second], 1, 0, "C2")
    mu = (8 - 1) / (3 - 1)
    d2 = (1 - mu) ** 2 * c[1] + 2 * (1 - mu) * mu * c[2] + mu**2 * c[3]
    same(matched.points, [c[3], (1 - mu) * c[2] + mu * c[3], d2, (9, 2)])
    assert kept is first and not matched.is_rational


@given(seeds, st.integers(0, 6), ends, ends, styles, st.integers(0, 2))
def test_rational_curves_match_to_any_order_and_keep_their_far_end(seed, order, own, theirs, style, keep):
    rng = np.random.default_rng(seed)
    target, curve = shapes.nurbs_curve(rng, 4, 9, style), shapes.nurbs_curve(rng, 2, rng.integers(3, 6), style)
    matched = modelling.match([target, curve], Side(1, own), Side(0, theirs), f"C{order}", keep)[1]
    assert matched.weights.min() > 0
    for r in range(order + 1):
        expected = target.derivative(target.domain[theirs], r) * (-1 if own == theirs else 1) ** r
        same(matched.derivative(curve.domain[own], r), expected, 1e-8)
    for r in range(keep + 1):
        same(matched.derivative(curve.domain[1 - own], r), curve.derivative(curve.domain[1 - own], r), 1e-9)


@given(seeds, ends, ends, st.sampled_from(["G1", "G2"]))
def test_a_geometric_match_keeps_the_speed_and_takes_tangent_and_curvature(seed, own, theirs, continuity):
    rng = np.random.default_rng(seed)
    target, curve = shapes.nurbs_curve(rng), shapes.bezier_curve(rng)
    matched = modelling.match([target, curve], Side(1, own), Side(0, theirs), continuity)[1]
    here, there = modelling.curve_frame(matched, own), modelling.curve_frame(target, target.domain[theirs])
    same(here.point, there.point)
    same(here.tangent, there.tangent * (-1 if own == theirs else 1))
    same(np.linalg.norm(matched.derivative(own)), np.linalg.norm(curve.derivative(own)))
    if continuity == "G2":
        same(here.normal * here.curvature, there.normal * there.curvature, 1e-10)


def test_a_match_follows_the_limit_tangent_where_the_derivative_vanishes():
    target = BezierCurve([(0, 0), (0, 0), (50, 100), (100, 0)])
    pair = [target, BezierCurve([(-1, 0), (-5, 0), (-9, 0)])]
    same(modelling.match(pair, 1, 0, "G1")[1].tangent(0), np.array([-1, -2]) / math.sqrt(5))
    with pytest.raises(GeometryError, match="infinite"):
        modelling.match(pair, 1, 0, "G2")


def test_a_curve_closes_smoothly_on_itself():
    curve = shapes.bezier_curve(np.random.default_rng(1), 3)
    (closed,) = modelling.match(curve, 0, 0, "C2")
    for r in range(3):
        same(closed.derivative(0, r), closed.derivative(1, r))


@settings(max_examples=12)
@given(seeds, st.integers(0, 3), st.booleans())
def test_patches_of_unlike_degrees_and_knots_match_along_an_edge(seed, order, flip):
    rng = np.random.default_rng(seed)
    target, patch = sheet(rng, 0, (3, 2), (4, 5)), sheet(rng, 1.1, (2, 3), (5, 6)).with_domain([(0, 1), (0, 1)])
    finer, matched = modelling.match([target, (patch.reverse("v") if flip else patch).swap()], 1, 0, f"C{order}")
    matched = matched.swap().reverse("v") if flip else matched.swap()
    t, v, end = np.linspace(0, 1, 9), np.linspace(*target.domain[1], 9), target.domain[0][1]
    same(finer.evaluate(end - 0.1, v), target.evaluate(end - 0.1, v))
    same(matched.evaluate(1, t), patch.evaluate(1, t))
    for r in range(order + 1):
        same(matched.derivative(0, t, r, 0), target.derivative(end, v, r, 0), 1e-9)
    shared = finer.weights.size + matched.weights.size - len(Net.from_shapes([finer, matched]).points)
    assert shared == finer.weights.shape[1]


@settings(max_examples=8)
@given(seeds, st.sampled_from(["G1", "G2"]))
def test_patches_match_geometrically(seed, continuity):
    rng = np.random.default_rng(seed)
    pair = [sheet(rng, 0, (3, 2), (4, 4)), sheet(rng, 1.1, (3, 3), (5, 4)).reverse("u")]
    (seam,) = modelling.check_continuity(modelling.match(pair, 1, 0, continuity))
    assert seam.grade(1e-12, 1e-10, 1e-8) == continuity


def test_a_tube_matches_a_sphere_and_stays_a_surface_of_revolution():
    dome = modelling.sphere().trim(0.6, 1, "v")
    tube = modelling.revolve(BezierCurve([(1, 0, -0.2), (1, 0, -1), (1.5, 0, -2), (1, 0, -3)]))
    matched = modelling.match([dome, tube], 1, 0, "G2")
    assert {seam.grade(1e-12, 1e-10, 1e-8) for seam in modelling.check_continuity(matched)} == {"G2"}
    x, y, _ = matched[1].evaluate(np.linspace(0, 1, 30), 0.3).T
    same(np.ptp(np.hypot(x, y)), 0)


def test_the_neighbours_of_a_matched_patch_follow_it():
    rng = np.random.default_rng(2)
    target, halves = sheet(rng, 0, (3, 2), (4, 4)), sheet(rng, 1.1, (2, 3), (3, 4))
    halves = halves.with_points(halves.points, 3 * halves.weights).split(np.mean(halves.domain[1]), "v")
    _, matched, neighbour = modelling.match([target, *halves], Side(1, 0), Side(0, 1), "G2")
    same(matched.homogeneous[:, -1], neighbour.homogeneous[:, 0])


def hill(rng, corners, degree):
    i, j = simplex.exponents(degree)
    points, weights = shapes.weighted(rng, len(i))
    return TrianglePatch(np.stack([degree - i - j, i, j], 1) @ np.array(corners) / degree + points / 20, weights**0.1)


@settings(max_examples=20)
@given(seeds, st.integers(0, 2), st.integers(0, 2), st.booleans(), st.sampled_from(["C0", "C1", "C2"]))
def test_triangles_match_on_any_sides(seed, own, theirs, flip, continuity):
    rng = np.random.default_rng(seed)
    target = hill(rng, [(0, 0, 0), (-1, 0.4, 0), (0, 1, 0)], 3).rotated(theirs)
    moving = hill(rng, [(0.1, 0, 0), (1, 0.6, 0.3), (0.1, 1, 0)], rng.integers(1, 5)).rotated(own)
    (seam,) = modelling.check_continuity(modelling.match([target, moving.swap() if flip else moving], 1, 0, continuity))
    assert seam.grade(1e-12, 1e-10, 1e-8) == continuity.replace("C", "G")


def test_triangles_that_are_c1_already_stay():
    parts = hill(np.random.default_rng(1), np.eye(3), 3).split(0.3, 0)
    same(modelling.match(parts, 1, 0, "C1")[1].homogeneous, parts[1].homogeneous)


def test_a_triangle_matches_a_patch():
    rng = np.random.default_rng(3)
    pair = [sheet(rng, 0, (3, 2), (4, 4)), hill(rng, [(1.1, 0, 0), (2, 0.5, 0), (1.1, 1, 0)], 3)]
    (seam,) = modelling.check_continuity(modelling.match(pair, 1, 0, "G1"))
    assert seam.grade(1e-12, 1e-10) == "G1"


@given(seeds, ends, ends, st.sampled_from(["C0", "G1", "G2", "C1", "C3"]))
def test_a_blend_continues_both_curves(seed, near, far, continuity):
    rng = np.random.default_rng(seed)
    first, second, order = shapes.nurbs_curve(rng), shapes.bezier_curve(rng), int(continuity[1])
    blend = modelling.blend(first, second, continuity, 1.3, (near, far))
    assert blend.degree == 2 * order + 1
    seams = modelling.check_continuity([first, blend, second], 1e-9)
    assert [(seam.first, seam.second) for seam in seams] == [((0, near), (1, 0)), ((1, 1), (2, far))]
    assert {seam.grade(1e-12, 1e-10, 1e-7) for seam in seams} == {f"G{min(order, 2)}"}
    for r in range(order + 1 if continuity[0] == "C" else 0):
        same(blend.derivative(0, r), first.derivative(first.domain[near], r) * (1 if near else -1) ** r, 1e-9)


def test_the_check_measures_a_known_gap_angle_and_jump():
    line = BezierCurve([(2, -1), (2, -0.001)])
    (seam,) = modelling.check_continuity([line, modelling.arc(2)])
    same([seam.gap, seam.angle, seam.curvature_jump], [0.001, 0, 0.5])
    assert (seam.grade(), seam.grade(gap=0.01)) == ("gap", "G1")
    dome, wall = modelling.sphere(2).trim(0.5, 1, "v"), modelling.extrude(modelling.circle(2), (0, 0, -1))
    for other in (wall, wall.swap(), wall.reverse("u")):
        (seam,) = [each for each in modelling.check_continuity([dome, other]) if each.first.piece != each.second.piece]
        same([seam.gap, seam.angle, seam.curvature_jump], [0, 0, 0.5], 1e-10)
    angles = sorted(seam.angle for seam in modelling.check_continuity(modelling.cone(1, 1)))
    same(angles, [0, 0, 0.75 * math.pi], 1e-10)


def test_the_check_finds_a_fold_and_a_side_along_part_of_another():
    square = BezierPatch([[(0, 0), (0, 1)], [(1, 0), (1, 1)]])
    (seam,) = modelling.check_continuity([square, BezierPatch([[(1, 0.2), (1, 0.6)], [(0.5, 0.2), (0.5, 0.6)]])])
    assert (seam.first, seam.second) == ((1, 0), (0, 1)) and seam.angle == pytest.approx(math.pi)


def test_a_narrow_strip_has_no_seam_with_itself():
    assert modelling.check_continuity(BezierPatch([[(0, 0), (0, 0.001)], [(1, 0), (1, 0.001)]])) == []


def test_the_sphere_of_triangles_has_twelve_g2_seams():
    seams = modelling.check_continuity(modelling.triangle_sphere())
    assert [seam.grade(1e-13, 1e-12, 1e-10) for seam in seams] == ["G2"] * 12


def test_joining_shares_points_of_unequal_weight_without_changing_the_shapes():
    first, second = shapes.bezier_patch(np.random.default_rng(1)).split(0.5)
    apart = [first, second.with_points(second.points + 1e-6, 5 * second.weights)]
    assert modelling.loose_parts(apart) == modelling.loose_parts(modelling.join(apart, 1e-7)) == [[0], [1]]
    joined = modelling.join(apart, 1e-5)
    assert modelling.loose_parts(joined) == [[0, 1]] and len(Net.from_shapes(joined).points) == 21
    same(joined[1].evaluate(0.8, 0.3), second.evaluate(0.8, 0.3), 1.1e-6)


LINE = BezierCurve([(0, 0, 0), (1, 0, 0)])


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: modelling.match([LINE, LINE], 0, 1, "G3"), "continuity must be"),
        (lambda: modelling.match([LINE, LINE], Side(0, 2), 1), "sides 0 to 1"),
        (lambda: modelling.match([LINE], Side(0, 1), Side(0, 1)), "two different"),
        (lambda: modelling.match([LINE, modelling.sphere()], 0, 1), "one kind"),
        (lambda: modelling.match([modelling.sphere(), *modelling.cone()], Side(0, 2), Side(2, 2)), "collapsed"),
        (lambda: modelling.blend(LINE, LINE.reverse()), "no room"),
        (lambda: modelling.join([LINE, modelling.sphere()]), "not both"),
    ],
)
def test_an_impossible_join_names_its_cause(attempt, cause):
    with pytest.raises(GeometryError, match=cause):
        attempt()
