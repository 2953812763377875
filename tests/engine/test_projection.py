"""Point projection onto curves, against points that lie on the curve and against dense samples from SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import cKDTree

from rational_bezier.engine import BezierCurve, NurbsCurve, interpolate, modelling
from rational_bezier.engine.queries.projection import correct_parameters, project
from support import shapes
from support.reference import scipy_curve

pytestmark = pytest.mark.filterwarnings("error")
ANGLES = np.linspace(0, 2 * np.pi, 40)
CURVES = {
    "airfoil": interpolate(np.column_stack([np.cos(ANGLES), 1e-3 * np.sin(ANGLES) * (1.1 - np.cos(ANGLES))])).curve,
    "hairpin": BezierCurve([(1, 1e-4), (-1.1, 1e-4), (0.2, -1e-4), (0.9, -1e-4)]),
    "circle": modelling.circle(),
    "periodic": shapes.periodic_curve(np.random.default_rng(0)),
    "doubled ends": BezierCurve([(0, 0), (0, 0), (1, 1), (2, 0), (2, 0)]),
    "cusp": BezierCurve([(0, 0), (1, 1), (0, 1), (1, 0)]),
    "polyline with a gap": NurbsCurve([(0, 0), (1, 0), (1, 1), (2, 2), (0, 2)], None, 1, [0, 0, 1, 2, 2, 3, 3]),
    "spread weights": BezierCurve([(0, 0), (0, 1), (1, 1), (1, 0.01), (0.1, 0)], [1, 1e6, 1e2, 1e6, 1]),
    "negative weight": BezierCurve([(-0.5, -0.8), (-2, 0), (-0.5, 0.8)], [1, -0.5, 1]),
    **{style: shapes.nurbs_curve(np.random.default_rng(1), style=style) for style in shapes.KNOT_STYLES},
}


def parameters(curve, count):
    """Evenly spread ones, and ever denser ones towards both ends."""
    near = np.geomspace(1e-9, 0.1, count // 4)
    return np.interp(np.concatenate([np.linspace(0, 1, count), near, 1 - near]), [0, 1], curve.domain)


@pytest.mark.parametrize("name", CURVES)
def test_a_point_of_the_curve_projects_onto_itself(name):
    curve = CURVES[name]
    points = scipy_curve(curve, parameters(curve, 997))
    t, distances = project(curve, points)
    assert distances.max() <= 1e-11
    assert_allclose(scipy_curve(curve, t), points, rtol=0, atol=1e-9)


@pytest.mark.parametrize("spread", [1e-4, 1e-2, 1])
@pytest.mark.parametrize("name", CURVES)
def test_no_sample_is_nearer_than_the_projection(name, spread):
    curve = CURVES[name]
    targets = scipy_curve(curve, parameters(curve, 200))
    targets += spread * np.random.default_rng(2).normal(size=targets.shape)
    t, distances = project(curve, targets)
    assert (distances <= cKDTree(scipy_curve(curve, parameters(curve, 20_000))).query(targets)[0] + 1e-12).all()
    assert_allclose(np.linalg.norm(scipy_curve(curve, t) - targets, axis=1), distances, rtol=0, atol=1e-9)


@pytest.mark.parametrize(("radius", "shift"), [(1e-30, 0), (1e30, 0), (1, 1e6)])
def test_size_and_position_do_not_matter(radius, shift):
    circle = modelling.circle(radius)
    directions = np.column_stack([np.cos(ANGLES), np.sin(ANGLES), 0 * ANGLES])
    t, distances = project(circle.with_points(circle.points + shift), 3 * radius * directions + shift)
    assert_allclose(circle.evaluate(t) / radius, directions, rtol=0, atol=1e-14 * (1 + shift))
    assert_allclose(distances / radius, 2, rtol=0, atol=1e-14 * (1 + shift))


def test_a_single_point_and_no_targets():
    assert project(BezierCurve([(1, 1)]), np.array([[4.0, 5.0]]))[1].tolist() == [5]
    assert [len(each) for each in project(CURVES["cusp"], np.empty((0, 2)))] == [0, 0]


def test_correction_crosses_knots_and_keeps_the_ends():
    circle, true = modelling.circle(), np.linspace(0.1, 0.9, 81)
    t, distances = correct_parameters(circle, true + 0.02, scipy_curve(circle, true), steps=6)
    assert_allclose(t, [0.12, *true[1:-1], 0.92], rtol=0, atol=1e-12)
    assert distances[1:-1].max() <= 1e-12
