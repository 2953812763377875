"""What a curve does between its points, on outlines of real things."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import make_interp_spline

from rational_bezier.engine import NurbsCurve, formats, interpolate
from rational_bezier.engine.interpolation import approximate, simplify
from support.outlines import on_circle, polygon_length, size_of
from support.profiles import FAMILIES, airfoil, distances_to_polyline
from support.reference import scipy_curve
from support.samples import sample

HOOK = np.array([(14, 2), (7, 2), (5, 2), (1, 2), (0, 0), (2, -2), (3, -2), (5, -2)], dtype=float)


def polyline(curve):
    return scipy_curve(curve, curve.spaces[0].samples(max(30, 600 // len(curve.spaces[0].spans))))


def stray(curve, points):
    return distances_to_polyline(polyline(curve), points).max()


def crossings(line):
    """The number of pairs of legs that cross, by trying every pair."""
    (x, y), (dx, dy) = line[:-1].T[..., None], np.diff(line, axis=0).T[..., None]
    sides = dx * (line[:, 1] - y) - dy * (line[:, 0] - x)
    parted = (sides[:, :-1] * sides[:, 1:] < 0) & (np.abs(np.subtract.outer(*[np.arange(len(x))] * 2)) > 1)
    parted[0, -1] = False
    return (parted & parted.T).sum() // 2


def test_a_long_gap_bulges_as_little_as_scipys_centripetal_spline():
    points = np.column_stack([[0.02, 0.3, 0.7, 1.1, 1.25, 1.25, 0.7, 0.2], [0, 0.1, 0.5, 1.5, 3, 15, 17, 18]])
    t = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1) ** 0.5))
    scipys = make_interp_spline(t, points)(np.linspace(0, t[-1], 2000))[:, 0].max()
    assert round(polyline(interpolate(points).curve)[:, 0].max(), 2) == round(scipys, 2) == 1.40


def test_a_bottle_has_a_control_polygon_like_its_outline():
    curve = interpolate([(0.5, 0), (0.7, 0.8), (0.6, 1.6), (0.2, 2.3), (0.22, 3)]).curve
    assert not curve.is_rational
    assert distances_to_polyline(curve.points, polyline(curve)).max() < 0.15


@pytest.mark.parametrize("family", FAMILIES)
def test_automatic_is_never_clearly_worse_than_the_centripetal_spline(family):
    for seed in range(60):
        points = family(np.random.default_rng(seed))
        curves = interpolate(points).curve, interpolate(points, "centripetal", "spline").curve
        ours, theirs = (stray(curve, points) for curve in curves)
        assert ours <= 1.15 * theirs + 1e-3 * size_of(points), seed
        ours, theirs = (distances_to_polyline(curve.points, polyline(curve)).max() for curve in curves)
        assert ours <= 1.25 * theirs + 0.04 * size_of(points), seed
        assert polygon_length(curves[0].points) <= 1.1 * polygon_length(curves[1].points), seed
        assert curves[0].weights.max() <= 3 * curves[0].weights.min(), seed


def test_an_approximation_strays_no_farther_than_the_interpolant_and_says_how_far():
    fit = approximate(HOOK, 0.1)
    assert stray(fit.curve, HOOK) <= min(stray(interpolate(HOOK).curve, HOOK), 0.58)
    assert fit.max_stray == pytest.approx(stray(fit.curve, HOOK), rel=0.01)
    assert f"stays within {fit.max_stray:.2g} of the lines between them" in fit.summary


@settings(max_examples=40)
@given(st.sampled_from(FAMILIES), st.integers(0, 10**6), st.sampled_from([3e-2, 1e-2, 1e-3]), st.booleans())
def test_an_approximation_stays_near_any_outline(family, seed, share, closed):
    points = family(np.random.default_rng(seed))
    tolerance, polygon = share * size_of(points), np.vstack([points, points[: int(closed)]])
    fit = approximate(points, tolerance, closed=closed)
    assert np.linalg.norm(scipy_curve(fit.curve, fit.parameters) - points, axis=1).max() <= tolerance
    assert stray(fit.curve, polygon) <= 1.02 * fit.max_stray + 1e-12
    assert fit.max_stray <= 1.02 * stray(interpolate(points, closed=closed).curve, polygon) + 1.25 * tolerance


@pytest.mark.parametrize("tolerance", [3e-2, 1e-2, 1e-3])
@pytest.mark.parametrize("seed", range(4))
def test_an_airfoil_never_loops(seed, tolerance):
    points = airfoil(np.random.default_rng(seed), 40)
    points[:, 1] *= (1.001 - points[:, 0]) ** 2  # A cusp at the trailing edge, far thinner than the tolerance.
    fit = approximate(points, tolerance)
    assert crossings(polyline(fit.curve)) == 0
    assert crossings(polyline(simplify(interpolate(points).curve, tolerance).curve)) == 0


def test_an_outline_that_crosses_itself_is_still_approximated():
    angles = np.linspace(1.3, 7.2, 270)
    fit = approximate(np.column_stack([np.sin(angles), np.sin(2 * angles)]), 0.01)
    assert len(fit.curve.points) < 20
    assert crossings(polyline(fit.curve)) == 1


def test_few_noisy_points_on_an_arc_give_the_arc():
    points = on_circle(np.linspace(0, 1.4, 6)) + np.random.default_rng(0).uniform(-1e-4, 1e-4, (6, 3))
    assert len(approximate(points, 1e-3).curve.points) == 3


@pytest.mark.parametrize("closed", [False, True])
def test_an_approximation_keeps_its_corners(closed):
    angles, x = np.linspace(0, np.pi / 2, 40), np.linspace(0, 1, 30)
    points = np.vstack(
        [on_circle(angles)[:, :2], np.column_stack([0 * x, 1 - x])[1:], np.column_stack([x, 0 * x])[1:-1]]
    )
    points += np.random.default_rng(0).uniform(-1e-4, 1e-4, points.shape)
    fit = approximate(points, 1e-3, closed=closed, corners=[0, 39, 68])
    assert_allclose(fit.curve.evaluate(fit.parameters[[0, 39, 68]]), points[[0, 39, 68]], rtol=0, atol=1e-15)
    assert len(fit.curve.points) <= 9
    assert fit.max_error <= 1e-3


@pytest.mark.parametrize("tolerance", [0.3, 0.1, 0.01])
def test_the_error_of_simplify_is_the_distance_both_ways(tolerance):
    old = NurbsCurve(HOOK, degree=2).insert_knot(0.1).insert_knot(0.45).elevate()
    fit = simplify(old, tolerance)
    lines = polyline(old), polyline(fit.curve)
    farthest = max(distances_to_polyline(*lines).max(), distances_to_polyline(*lines[::-1]).max())
    assert farthest <= fit.max_error + 1e-3
    assert fit.max_error <= tolerance


def test_a_curve_that_nearly_retraces_itself_is_approximated():
    angles = np.linspace(1.3, 7.2, 3000)
    fit = approximate(np.column_stack([np.sin(4 * angles), np.sin(3 * angles + 0.3)]), 0.01)
    assert len(fit.curve.points) < 100
    assert fit.max_stray <= 0.0125


@pytest.mark.parametrize("tolerance", [0.02, 0.01, 0.003])
def test_an_airfoil_gets_no_hook_at_its_tail(tolerance):
    points = formats.read_table(sample("airfoil/selig_naca2412.dat")).points
    original = interpolate(points).curve
    for curve in (simplify(original, tolerance).curve, approximate(points, tolerance).curve):
        cosines = (curve.tangent(np.array(curve.domain)) * original.tangent(np.array(original.domain))).sum(axis=1)
        assert cosines.min() > np.cos(np.radians(15))


@pytest.mark.parametrize(
    ("points", "closed"),
    [
        ([(-5, 1), (-5, 0.1), (-4.9, 0), (4.9, 0), (5, 0.1), (5, 1)], False),
        ([(-3, 2), (-2.9, 0.3), (-2.6, 0), (2.6, 0), (2.9, 0.3), (3, 2)], False),
        ([(0.2, 0), (19.8, 0), (20, 0.2), (20, 3.8), (19.8, 4), (0.2, 4), (0, 3.8), (0, 0.2)], True),
        ([(0.2, 0), (3.8, 0), (4, 0.2), (4, 3.8), (3.8, 4), (0.2, 4), (0, 3.8), (0, 0.2)], True),
    ],
    ids=["tray", "barge", "chamfered plate", "chamfered square"],
)
def test_points_that_only_symmetry_puts_on_a_conic_get_a_spline(points, closed):
    fit = interpolate(points, closed=closed)
    assert fit.method == "spline"
    assert stray(fit.curve, np.array(points + points[: int(closed)])) < 0.2


def test_six_even_points_of_an_ellipse_are_still_recognised():
    angles = np.arange(6) * np.pi / 3
    assert interpolate(np.column_stack([3 * np.cos(angles), np.sin(angles)]), closed=True).method == "conic"
