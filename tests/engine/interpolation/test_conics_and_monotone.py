import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import Akima1DInterpolator, PchipInterpolator

from rational_bezier.engine import GeometryError, interpolate
from support.outlines import PAPER, size_of
from support.reference import scipy_curve

T = np.linspace(0, 1, 301)
#: For each conic: its points by a parameter in [-1, 1], and its equation.
CONICS = {
    "ellipse": (lambda s: (np.cos(2.4 * s), np.sin(2.4 * s)), lambda x, y: x * x + y * y - 1),
    "parabola": (lambda s: (1.5 * s, 2.25 * s * s), lambda x, y: x * x - y),
    "hyperbola": (lambda s: (np.cosh(1.5 * s), np.sinh(1.5 * s)), lambda x, y: x * x - y * y - 1),
}


def sampled(kind, seed, count):
    """Uneven points of a conic in a random plane of space, and the equation's value at any points of that plane."""
    random = np.random.default_rng(seed)
    steps = np.append(0, np.cumsum(random.uniform(0.5, 1.5, count - 1)))
    axes = (
        np.linalg.qr(random.normal(size=(3, 2)))[0].T * [[1], [random.uniform(0.2, 0.8)]] * 10 ** random.uniform(-2, 2)
    )
    origin = random.normal(size=3) * np.abs(axes).max()
    points = origin + np.column_stack(CONICS[kind][0](2 * steps / steps[-1] - 1)) @ axes
    return points, lambda others: CONICS[kind][1](*((others - origin) @ np.linalg.pinv(axes)).T)


@given(st.sampled_from(list(CONICS)), st.integers(0, 10**6), st.integers(5, 40))
def test_points_of_a_conic_give_that_conic(kind, seed, count):
    points, equation = sampled(kind, seed, count)
    fit = interpolate(points, method="conic" if count == 5 else "auto")
    assert (fit.method, fit.curve.degree) == ("conic", 2)
    assert kind in fit.summary
    assert np.abs(equation(scipy_curve(fit.curve, T))).max() < 1e-10
    assert fit.max_error < 1e-12 * size_of(points)


@given(st.sampled_from(list(CONICS)), st.integers(0, 10**6), st.integers(6, 40))
def test_a_conic_is_recognised_in_single_precision(kind, seed, count):
    points, equation = sampled(kind, seed, count)
    fit = interpolate(points.astype(np.float32), noise=1.2e-7 * np.abs(points).max())
    assert kind in fit.summary
    assert np.abs(equation(scipy_curve(fit.curve, T))).max() < 1e-4


@pytest.mark.parametrize("width", [0.5, 1e-3])
def test_a_closed_ellipse(width):
    angles = np.array([0, 1, 2.2, 3, 4.1, 5.3])
    fit = interpolate(np.column_stack([np.cos(angles), width * np.sin(angles)]), closed=True)
    assert fit.summary.startswith("Exact ellipse")
    assert fit.curve.is_closed
    assert_allclose(np.linalg.norm(fit.curve.evaluate(T) / [1, width], axis=1), 1, rtol=0, atol=1e-12)


def test_five_points_or_points_off_the_conic_are_no_evidence():
    points, _ = sampled("ellipse", 0, 8)
    assert interpolate(points[:5]).method != "conic"
    points[3] += 1e-6 * size_of(points)
    assert interpolate(points).method != "conic"


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(0, 0), (1, 1), (2, 0), (1, -1)], "needs five distinct points"),
        ([(k, k) for k in range(5)], "lie on a line"),
        ([(0, 0), (1, 0), (2, 0), (3, 1), (3, 2)], "three of the points lie on a line"),
        ([(np.cos(k), np.sin(k), k) for k in range(5)], "from the plane of the others"),
        ([(k, 1 / k) for k in (-2, -1, 1, 2, 3)], "one branch"),
        ([(np.cos(k), 2 * np.sin(k)) for k in (0, 2, 1, 3, 4)], "do not run one way"),
        ([(k, k**4) for k in range(6)], "from the best conic"),
    ],
)
def test_points_on_no_conic_are_refused(points, message):
    with pytest.raises(GeometryError, match=message):
        interpolate(points, method="conic")


def assert_between_neighbours(points):
    fit = interpolate(points, method="monotone")
    x, y = points.T
    t = (x[:-1, None] + np.diff(x)[:, None] * np.linspace(0, 1, 50)).clip(x[0], x[-1])
    values = scipy_curve(fit.curve, t.ravel()).reshape(*t.shape, 2)
    slack = 1e-12 * np.abs(points).max()
    assert_allclose(values[..., 0], t, rtol=0, atol=slack)
    assert_allclose(values[:, [0, -1], 1], np.column_stack([y[:-1], y[1:]]), rtol=0, atol=1e3 * slack)
    assert (np.diff(values[..., 1]) * np.where(np.diff(y) < 0, -1, 1)[:, None] >= -slack).all()
    assert fit.curve.weights.max() < 5
    return fit.curve


@given(st.integers(0, 10**6), st.integers(2, 30))
def test_a_monotone_graph_never_overshoots(seed, count):
    random = np.random.default_rng(seed)
    steps = random.choice([-1, 0, 1, 1], count) * 10 ** random.uniform(-3, 1, count)
    assert_between_neighbours(np.column_stack([np.cumsum(10 ** random.uniform(-1, 1, count)), np.cumsum(steps)]))


@pytest.mark.parametrize("name", PAPER)
def test_the_papers_tables_give_smooth_monotone_graphs(name):
    curve, inner = assert_between_neighbours(PAPER[name]), PAPER[name][1:-1, 0]
    assert_allclose(curve.derivative(inner - 1e-11), curve.derivative(inner + 1e-11), rtol=0, atol=1e-7)


@pytest.mark.parametrize("function", [np.exp, np.arctan, lambda x: np.sqrt(x + 2.5), lambda x: np.tanh(2 * x)])
def test_monotone_is_usually_as_accurate_as_pchip_or_akima(function):
    fine, ratios = np.linspace(-1.9, 1.9, 999), []
    for seed in range(30):
        x = np.linspace(-2, 2, 15) + np.random.default_rng(seed).uniform(-0.08, 0.08, 15)
        ours = interpolate(np.column_stack([x, function(x)]), method="monotone").curve.evaluate(fine)[:, 1]
        theirs = [kind(x, function(x))(fine) for kind in (PchipInterpolator, Akima1DInterpolator)]
        errors = np.abs([ours, *theirs] - function(fine)).max(axis=1)
        ratios.append(errors[0] / errors[1:].max())
    assert np.median(ratios) <= 1


def test_x_values_that_differ_too_little_are_not_called_equal():
    with pytest.raises(GeometryError, match="only 9e-06 apart in x, too little for a range of 1e"):
        interpolate([(1e-6, 0), (1e-5, 1), (1, 2), (1e6, 3)], method="monotone")
