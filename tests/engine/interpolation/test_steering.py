"""Corners and given tangents."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rational_bezier.engine import GeometryError, interpolate
from rational_bezier.engine.interpolation import find_corners
from support.outlines import on_circle, size_of
from support.profiles import FAMILIES, distances_to_polyline, stairs
from support.reference import scipy_curve

WAVE = np.array([(0, 0), (1, 1), (2, 0), (3, 1), (4, 0)], dtype=float)
T = np.linspace(0, 1, 401)


def directions(curve, t):
    """The unit tangents just before and just after t, round the seam if need be."""
    return curve.tangent(np.mod([t - 1e-11, t + 1e-11], 1))


@given(st.sampled_from(FAMILIES), st.integers(0, 10**6), st.booleans(), st.sampled_from(["auto", "spline"]))
def test_any_marks_hold_on_any_outline(family, seed, closed, method):
    random = np.random.default_rng(seed)
    points = family(random)
    kinds = random.choice(3, len(points), p=[0.6, 0.2, 0.2])
    tangents = {int(k): np.gradient(points, axis=0)[k] * random.uniform(0.1, 9) for k in np.flatnonzero(kinds == 1)}
    fit = interpolate(points, method=method, closed=closed, tangents=tangents, corners=np.flatnonzero(kinds == 2))
    assert_allclose(scipy_curve(fit.curve, fit.parameters), points, rtol=0, atol=1e-9 * size_of(points))
    assert fit.curve.weights.min() > 0
    assert fit.curve.is_closed == closed
    for k, tangent in tangents.items():
        assert_allclose(fit.curve.tangent(fit.parameters[k]), tangent / np.linalg.norm(tangent), atol=1e-7)
    for k in np.flatnonzero(kinds == 1):
        if closed or 0 < k < len(points) - 1:
            assert_allclose(*directions(fit.curve, fit.parameters[k]), atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_stairs_with_their_corners_are_the_polygon(seed):
    points = stairs(np.random.default_rng(seed))
    assert find_corners(points) == list(range(1, len(points) - 1))
    curve = interpolate(points, corners=find_corners(points)).curve
    assert curve.degree == 1
    assert_allclose(curve.points, points)


@pytest.mark.parametrize("start", range(7))
def test_a_letter_d_is_a_line_and_an_exact_half_circle_wherever_it_starts(start):
    points = np.roll(np.vstack([on_circle(np.linspace(0, np.pi, 6)), [(0.2, 0, 0)]]), start, axis=0)
    corners = find_corners(points, closed=True)
    assert corners == sorted([start, (start + 5) % 7])
    fit = interpolate(points, closed=True, corners=corners)
    samples = fit.curve.evaluate(T)
    assert np.minimum(np.abs(samples[:, 1]), np.abs(np.linalg.norm(samples, axis=1) - 1)).max() < 1e-12
    assert "with 2 corners" in fit.summary


def test_a_corner_parts_the_curve():
    moved = WAVE.copy()
    moved[-1] += 0.5
    first, second = (interpolate(points, corners=[2]) for points in (WAVE, moved))
    before, after = directions(first.curve, first.parameters[2])
    assert before @ after < 0.5
    left = first.curve.evaluate(T * first.parameters[2])
    assert distances_to_polyline(left, second.curve.evaluate(T * second.parameters[2])).max() < 1e-12


def test_two_points_with_tangents_follow_a_quarter_circle():
    curve = interpolate([(1, 0), (0, 1)], tangents={0: (0, 5), -1: (-1, 0)}).curve
    assert_allclose(np.linalg.norm(curve.evaluate(T), axis=1), 1, atol=3e-4)


def test_a_circle_is_kept_only_if_it_has_the_given_tangent():
    points = on_circle(np.arange(6.0))
    assert interpolate(points, tangents={0: (0, 1, 0)}).summary.startswith("Exact circular arc")
    assert interpolate(points, tangents={0: (0.1, 1, 0)}).summary.startswith("Cubic spline")


def test_marks_follow_merged_points():
    fit = interpolate(np.repeat(WAVE, [2, 1, 2, 1, 1], axis=0), tangents={2: (1, 0)}, corners=[4])
    assert_allclose(fit.curve.evaluate(T), interpolate(WAVE, tangents={1: (1, 0)}, corners=[2]).curve.evaluate(T))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"corners": [5]}, "from 0 to 4, not 5"),
        ({"corners": [1.5]}, "index of a point"),
        ({"corners": 2}, "must be a list"),
        ({"tangents": [(1, 0)]}, "must be a dictionary"),
        ({"tangents": {0: (0, 0)}}, "is zero"),
        ({"tangents": {0: (1, 0, 0)}}, "must have 2 coordinates"),
        ({"tangents": {0: (np.nan, 0)}}, "tangent"),
        ({"tangents": {4: (1, 0), -1: (0, 1)}}, "two different tangents"),
        ({"tangents": {2: (1, 0)}, "corners": [2]}, "Point 3 is a corner and has a tangent"),
        ({"corners": [2], "method": "pole_free"}, "takes no corners or tangents"),
    ],
)
def test_bad_marks_are_named(arguments, message):
    with pytest.raises(GeometryError, match=message):
        interpolate(WAVE, **arguments)


def test_an_angle_in_degrees_is_refused():
    with pytest.raises(GeometryError, match="in radians"):
        find_corners(WAVE, 60)
