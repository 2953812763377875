"""The banded spline fit, against SciPy and against dense least squares on SciPy's B-splines."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline, make_interp_spline, make_lsq_spline

from rational_bezier.engine.kernels.fitting import fit_spline
from rational_bezier.engine.kernels.periodic import chebyshev_samples, periodic_space
from rational_bezier.engine.kernels.space import Space

pytestmark = pytest.mark.filterwarnings("error")
DEGREES, SPANS = [1, 2, 3, 5, 20], [1, 3, 15, 16, 17, 33, 100]


def uneven(rng, spans):
    return np.cumsum(rng.uniform(0.5, 1.5, spans + 1))


def design(space, t):
    return BSpline.design_matrix(t, np.array(space.knots), space.degree).toarray()


@pytest.mark.parametrize("spans", SPANS)
@pytest.mark.parametrize("degree", DEGREES[:-1])
def test_least_squares_is_scipys_in_any_order_of_the_samples(degree, spans):
    rng = np.random.default_rng(spans)
    space = Space.clamped(degree, uneven(rng, spans))
    t = chebyshev_samples(space)
    values, order = rng.normal(size=(len(t), 2, 3)), rng.permutation(len(t))
    expected = make_lsq_spline(t, values, np.array(space.knots), degree).c
    assert_allclose(fit_spline(space, t[order], values[order]).coefficients, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("spans", SPANS)
@pytest.mark.parametrize("degree", DEGREES)
def test_fixed_ends_stay_and_the_rest_is_least_squares(degree, spans):
    rng = np.random.default_rng(spans)
    space = Space.clamped(degree, uneven(rng, spans))
    t = chebyshev_samples(space)
    matrix, values, ends = design(space, t), rng.normal(size=(len(t), 3)), rng.normal(size=(2, 3))
    fitted = fit_spline(space, t, values, ends=ends).coefficients
    assert (fitted[[0, -1]] == ends).all()
    assert_allclose(matrix[:, 1:-1].T @ (matrix @ fitted - values), 0, atol=1e-14 * np.abs(fitted).max() * degree)


@pytest.mark.parametrize("spans", SPANS[1:])
@pytest.mark.parametrize(("degree", "repeats"), [(1, 1), (2, 1), (3, 1), (3, 2), (3, 3), (5, 1)])
def test_a_periodic_fit_is_least_squares(degree, repeats, spans):
    rng = np.random.default_rng(spans)
    breaks = uneven(rng, spans)
    space = periodic_space(degree, np.append(breaks[:-1].repeat(repeats), breaks[-1]))
    t, wrap = chebyshev_samples(space), np.eye(spans * repeats)[np.arange(space.count) % (spans * repeats)]
    values = rng.normal(size=(len(t), 3))
    expected = wrap @ np.linalg.lstsq(design(space, t) @ wrap, values, rcond=None)[0]
    assert_allclose(fit_spline(space, t, values, periodic=True).coefficients, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("degree", [1, 3, 5])
def test_interpolation_is_scipys(degree, periodic):
    rng = np.random.default_rng(degree)
    t, values = uneven(rng, 70), rng.normal(size=(71, 3))
    values[-1] = values[0]
    expected = make_interp_spline(t, values, degree, bc_type="periodic" if periodic else None)
    space = periodic_space(degree, t) if periodic else Space(degree, expected.t.copy())
    fitted = fit_spline(space, t[: len(t) - periodic], values[: len(t) - periodic], periodic=periodic)
    between = space.samples(3)
    assert_allclose(space.evaluate(fitted.coefficients, between), expected(between), rtol=0, atol=1e-12)


def test_smoothing_bridges_spans_without_samples():
    space = Space.clamped(1, np.arange(41.0))
    t = np.array([0.0, 1, 39, 40])
    assert_allclose(fit_spline(space, t, t, smoothing=1e-12).coefficients, np.arange(41), rtol=0, atol=1e-9)
    assert np.isfinite(fit_spline(space, t, t).coefficients).all()


@pytest.mark.parametrize("periodic", [False, True])
def test_twenty_thousand_coefficients_need_no_dense_matrix(periodic):
    breaks = np.linspace(0, 2 * np.pi, 20_001)
    space = periodic_space(3, breaks) if periodic else Space.clamped(3, breaks)
    t = space.samples(2)
    tracemalloc.start()
    coefficients = fit_spline(space, t, np.sin(t), periodic=periodic).coefficients
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
    assert_allclose(BSpline(np.array(space.knots), coefficients, 3)(t), np.sin(t), rtol=0, atol=1e-13)
