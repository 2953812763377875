import pickle
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import interpolate as scipy

from rational_bezier.engine import GeometryError, PoleError, interpolate
from support.outlines import (
    EXAMPLE_1,
    EXAMPLE_2,
    EXAMPLE_3,
    PAPER,
    helix,
    on_circle,
    outline,
    polygon_length,
    size_of,
)
from support.reference import scipy_curve

T = np.linspace(0, 1, 201)
ZIGZAG = [(i, i % 2) for i in range(7)]
METHODS = ["auto", "continued_fraction", "pole_free", "spline"]


def as_float32(curve):
    return curve.with_points(curve.points.astype(np.float32), curve.weights.astype(np.float32))


def assert_sound(fit, points):
    """Positive weights, and through every point by SciPy's evaluation, also in single precision."""
    size = size_of(points)
    assert fit.curve.weights.min() > 0
    assert np.linalg.norm(scipy_curve(fit.curve, fit.parameters) - points, axis=1).max() <= 1e-9 * size
    assert fit.max_error <= 1e-9 * size
    assert fit.error_of(as_float32(fit.curve)) <= 1e-5 * size


def assert_short(fit, polygon):
    assert polygon_length(fit.curve.evaluate(fit.curve.spaces[0].samples(48))) <= 1.5 * polygon_length(polygon)


@pytest.mark.parametrize("first", range(0, 1000, 100))
def test_the_default_is_sound_short_and_editable_on_a_thousand_outlines(first):
    for points in map(outline, range(first, first + 100)):
        fit = interpolate(points)
        assert_sound(fit, points)
        assert_short(fit, points)
        assert len(fit.curve.points) <= 3 * len(points)


@given(st.integers(1000, 10**6), st.sampled_from([None, "uniform", "chord", "centripetal"]), st.booleans())
def test_the_default_is_sound_at_any_spacing_open_or_closed(seed, spacing, closed):
    points = outline(seed)
    fit = interpolate(points, spacing, closed=closed)
    assert_sound(fit, points)
    assert_short(fit, np.vstack([points, points[:1]]) if closed else points)
    assert fit.curve.is_closed == closed


@given(st.integers(0, 10**6), st.sampled_from(METHODS[1:]), st.booleans())
def test_a_chosen_method_is_sound_or_refuses(seed, method, closed):
    points = outline(seed)[:9]
    try:
        fit = interpolate(points, method=method, closed=closed)
    except GeometryError as error:
        assert method != "spline"
        assert "Choose the" in str(error)
    else:
        assert fit.method == method
        assert_sound(fit, points)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(("method", "floor"), [("continued_fraction", 50), ("pole_free", 57)])
def test_a_chosen_method_accepts_most_outlines(method, floor, closed):
    """The test above would pass if everything were refused."""
    accepted = 0
    for seed in range(60):
        points = outline(seed)[:9]
        with suppress(GeometryError):
            assert_sound(interpolate(points, method=method, closed=closed), points)
            accepted += 1
    assert accepted >= floor


@pytest.mark.parametrize("points", [*PAPER.values(), [(1, 1), (2, 1), (3, 1), (4, 1), (5, 2)], ZIGZAG])
def test_treacherous_data_give_a_sound_curve_by_default(points):
    fit = interpolate(points)
    assert_sound(fit, points)
    assert_short(fit, points)


@pytest.mark.parametrize("values", [[1, 1, 1, 1, 2], [2, 3, 4, 6, 8]])
def test_plain_values_pass_by_neither_a_pole_nor_a_point(values):
    fit = interpolate(values, [1, 2, 3, 4, 5])
    assert_sound(fit, np.array(values)[:, None])
    assert fit.method != "continued_fraction"


def test_three_points_on_a_line_give_the_line():
    fit = interpolate([(1, 0.1), (2, 0.2), (3, 0.3)])
    assert fit.curve.degree == 1
    assert_allclose(fit.curve.evaluate(0.25), (1.5, 0.15))


def test_the_choice_is_explained():
    angles = np.linspace(0, 1, 6)
    fit = interpolate(on_circle(angles) + np.outer(angles, [0, 0, 0.3]))
    assert (fit.method, fit.reason) == ("continued_fraction", "")
    assert fit.summary == "Rational curve of degree 5. It passes through all 6 points."
    fit = interpolate(ZIGZAG)
    assert fit.method == "spline"
    assert "The continued fraction loops between points" in fit.reason


def test_a_chosen_method_warns_of_its_loops():
    assert "loops between points" in interpolate(ZIGZAG, method="continued_fraction").warnings[0]


@pytest.mark.parametrize("method", ["auto", "continued_fraction"])
@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("angles", [np.arange(7) * 2 * np.pi / 7, [0, 0.5, 1.3, 2.4, 3, 4.1, 5.2]])
def test_seven_points_on_a_circle_give_the_circle(angles, closed, method):
    fit = interpolate(on_circle(angles), method=method, closed=closed)
    assert fit.method == "continued_fraction"
    assert_sound(fit, on_circle(angles))
    assert_allclose(np.linalg.norm(fit.curve.evaluate(T), axis=1), 1, rtol=0, atol=1e-12)


@pytest.mark.parametrize("count", [3, 4, 7, 8])
def test_the_fraction_stays_on_a_circle_at_given_parameters(count):
    curve = interpolate(on_circle(np.arange(count) ** 1.2 / 3), "uniform", "continued_fraction").curve
    assert_allclose(np.linalg.norm(curve.evaluate(T), axis=1), 1, rtol=0, atol=1e-12)


def test_a_circle_in_single_precision_is_recognised_within_its_noise():
    points = on_circle(np.arange(32) * np.pi / 16).astype(np.float32)
    assert interpolate(points, closed=True).method == "spline"
    assert len(interpolate(points, closed=True, noise=1e-7).curve.points) == 9


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("count", [5, 6])
def test_an_odd_or_even_number_of_points_on_a_sphere_give_a_curve_on_it(closed, count):
    points = (on_circle(np.arange(6.0)) + np.outer([0, 0.3, 0.1, -0.2, 0.2, 0.4], [0, 0, 1]))[:count]
    points /= np.linalg.norm(points, axis=1)[:, None]
    curve = interpolate(points, method="continued_fraction", closed=closed).curve
    assert_allclose(np.linalg.norm(curve.evaluate(T), axis=1), 1, rtol=0, atol=1e-12)


def test_four_points_are_on_a_sphere_by_chance_and_keep_their_own_fraction():
    fit = interpolate([(0, 0, 0), (1, 1, 0), (2, 1, 1), (3, 0, 1)], "uniform", "continued_fraction")
    assert_allclose(fit.curve.evaluate(1 / 8), (3 / 8, 7 / 20, -11 / 80), rtol=0, atol=1e-14)


def test_a_parabola_comes_in_its_true_degree():
    t = np.linspace(0, 1, 9)
    curve = interpolate(np.column_stack([t, t * t]), t, "continued_fraction").curve
    assert_allclose(curve.points, [(0, 0), (0.5, 0), (1, 1)], atol=1e-12)


def test_a_graph_is_the_papers_function_in_any_plane_and_order():
    points = np.insert(EXAMPLE_3, 1, 5.0, axis=1)[[3, 0, 8, 1, 2, 7, 4, 6, 5]]
    fit, x = interpolate(points, method="graph"), np.linspace(-4, 4, 41)
    assert_sound(fit, points)
    expected = np.column_stack([x, 5 + 0 * x, (10 * x**3 + 50 * x) / (x**4 + 35 * x**2 + 24)])
    assert_allclose(fit.curve.evaluate(x), expected, rtol=0, atol=1e-13)
    assert_allclose(fit.convergent(len(fit.fraction) - 1).evaluate(x), expected, rtol=0, atol=1e-13)


def test_a_negative_weight_is_split_away_without_changing_the_shape():
    fit = interpolate(EXAMPLE_2, method="graph")
    assert_sound(fit, EXAMPLE_2)
    assert_allclose(fit.curve.evaluate(8.04), (8.04, -0.008571593459049604), rtol=0, atol=1e-12)


@pytest.mark.parametrize("method", ["graph", "continued_fraction"])
def test_each_convergent_passes_through_its_nodes(method):
    fit = interpolate(EXAMPLE_2, method=method)
    for k in range(len(fit.fraction)):
        nodes = fit.fraction.nodes[: k + 1]
        assert_allclose(fit.convergent(k).evaluate(nodes), fit.curve.evaluate(nodes), rtol=0, atol=1e-7)


def test_a_graph_names_its_poles_and_unattainable_points():
    with pytest.raises(PoleError, match=r"a pole at x = 17\.77, between points 4 and 5") as error:
        interpolate(EXAMPLE_1, method="graph")
    assert str(pickle.loads(pickle.dumps(error.value))) == str(error.value)
    x = np.arange(6.0)
    with pytest.raises(PoleError, match=r"2 poles: at x = 0\.5, between points 1 and 2; at x = 3\.25"):
        interpolate(np.column_stack([x, 1 / ((x - 0.5) * (x - 3.25))]), method="graph")
    with pytest.raises(GeometryError, match="point 5 at x = 5, which is unattainable"):
        interpolate([(1, 1), (2, 1), (3, 1), (4, 1), (5, 2)], method="graph")


@pytest.mark.parametrize("count", [2, 3, 4, 9, 30])
def test_pole_free_is_floater_and_hormanns_interpolant(count):
    if not hasattr(scipy, "FloaterHormannInterpolator"):
        pytest.skip("this SciPy is older than 1.15")
    fit = interpolate(helix(np.random.default_rng(count), count), "uniform", "pole_free")
    expected = scipy.FloaterHormannInterpolator(fit.parameters, fit.points, d=min(3, count - 1))(T)
    assert_allclose(fit.curve.evaluate(T), expected, rtol=0, atol=1e-11)


def test_pole_free_blends_a_lower_degree_rather_than_shoot_away():
    points = np.array([(0, 0), (1e-4, 1e-4), (2e-4, 0), (3e-4, 1e-4), (1, 0), (2, 1)])
    fit = interpolate(points, method="pole_free")
    assert_sound(fit, points)
    assert "lower degree" in fit.reason


@given(st.integers(0, 10**6), st.integers(3, 150), st.booleans())
def test_the_spline_is_scipys(seed, count, closed):
    random = np.random.default_rng(seed)
    points, t = random.normal(size=(count, 3)), np.cumsum(random.uniform(0.1, 2, count + closed))
    curve = interpolate(points, t, "spline", closed).curve
    ends = [[(1, np.polyfit(t[run] - t[end], points[run], 2)[1])] for run, end in [([0, 1, 2], 0), ([-3, -2, -1], -1)]]
    values, condition = (np.vstack([points, points[:1]]), "periodic") if closed else (points, [e[0] for e in ends])
    expected, samples = scipy.CubicSpline(t, values, bc_type=condition), np.linspace(t[0], t[-1], 300)
    assert_allclose(curve.evaluate(samples), expected(samples), rtol=0, atol=1e-10)


@pytest.mark.parametrize(("method", "order"), [("spline", 2), ("auto", 2), ("pole_free", 1), ("continued_fraction", 1)])
def test_a_closed_curve_is_smooth_at_its_seam(method, order):
    points = on_circle([0, 1, 2.2, 3, 4.1, 5.3]) * [2, 1, 1]
    points[3] *= 1.01  # Off the ellipse, whose exact form has a continuous curvature but no continuous derivative.
    curve = interpolate(points, method=method, closed=True).curve
    for k in range(order + 1):
        assert_allclose(curve.derivative(0, k), curve.derivative(1, k), rtol=0, atol=1e-9)


@pytest.mark.parametrize(("spacing", "middle"), [("uniform", 1 / 2), ("centripetal", 1 / 3), ("chord", 1 / 5)])
def test_spacings(spacing, middle):
    assert_allclose(interpolate([(0, 0), (1, 0), (1, 4)], spacing).parameters, [0, middle, 1])


@pytest.mark.parametrize("method", [*METHODS, "graph"])
def test_coincident_neighbours_are_merged_with_a_note(method):
    points = np.array([(0, 0), (1, 1), (1, 1), (2, 1.5)])
    fit = interpolate(points, method=method)
    assert_sound(fit, points)
    assert fit.warnings == ("Point 3 coincides with its neighbour and was merged with it.",)


def test_a_closed_list_may_repeat_its_first_point():
    points = on_circle(np.arange(6.0)) * [2, 1, 1]
    repeated = interpolate(np.vstack([points, points[:1]]), closed=True)
    assert_allclose(repeated.curve.points, interpolate(points, closed=True).curve.points)


@pytest.mark.parametrize("scale", [1e-60, 1e60])
@pytest.mark.parametrize("method", [*METHODS, "graph"])
def test_the_curve_does_not_depend_on_the_unit(scale, method):
    expected = interpolate(EXAMPLE_2, method=method).curve
    assert_allclose(interpolate(EXAMPLE_2 * scale, method=method).curve.points / scale, expected.points, atol=1e-8)


def test_very_many_points_are_met():
    points = helix(np.random.default_rng(1), 30_000)
    assert_sound(interpolate(points), points)


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([], {}, "at least two distinct points, found 0"),
        ([(1, 2)], {}, "at least two distinct points, found 1"),
        ([(1, 2)] * 3, {}, "all 3 are at one place"),
        ([5, 5, 5], {}, "all 3 are at one place"),
        ([(0, 0), (1, np.nan)], {}, "Point 2 has a coordinate that is NaN"),
        ([(0, 0), (np.inf, 1)], {}, "Point 2 has a coordinate that is infinite"),
        ([(0, 0), (1,)], {}, "rows of equal length"),
        (np.zeros((2, 2, 2)), {}, "shape"),
        ([(0, 0), (1, 1)], {"closed": True}, "at least three distinct points"),
        (ZIGZAG, {"method": "cubic"}, "The method must be one of"),
        (ZIGZAG, {"parameters": "arc"}, "'uniform', 'centripetal', 'chord'"),
        (ZIGZAG, {"parameters": [0, 1]}, "7 points need 7 parameters"),
        (ZIGZAG, {"parameters": [0, 1, 2, 2, 3, 4, 5]}, "that of point 4 is 2 after 2"),
        (ZIGZAG, {"noise": -1}, "must not be negative"),
        (ZIGZAG, {"method": "graph", "closed": True}, "A graph is open"),
        ([(0, 0), (1, 1), (0, 2)], {"method": "graph"}, "Points 1 and 3 both have x = 0"),
        (np.arange(300), {"method": "pole_free"}, "degree 299, above the limit of 199"),
    ],
)
def test_bad_input_is_named(points, options, message):
    with pytest.raises(GeometryError, match=message):
        interpolate(points, **options)


def test_a_spline_has_no_convergents():
    with pytest.raises(GeometryError, match="no convergents"):
        interpolate(ZIGZAG).convergent(0)
