"""One surface near points in no order. Distances come from SciPy's splines and from the sheets' own equations."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import NdBSpline, RBFInterpolator
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from rational_bezier.engine import GeometryError
from rational_bezier.engine.interpolation import approximate_surface, interpolate_grid
from rational_bezier.engine.kernels.space import Space
from rational_bezier.engine.kernels.surface_fitting import Energy, fit_surface
from support import polyhedra, sheets
from support.sheets import meshed, scattered


def values(surface, u, v):
    knots = tuple(np.array(space.knots) for space in surface.spaces)
    return NdBSpline(knots, np.array(surface.points), 3)(np.stack([u, v], axis=-1))


def samples(fit):
    return values(fit.surface, *np.meshgrid(*[np.linspace(0, 1, 60)] * 2)).reshape(-1, 3)


def checked_fit(points, tolerance, faces=None):
    fit = approximate_surface(points, tolerance, faces=faces)
    error = np.linalg.norm(values(fit.surface, *fit.parameters) - points, axis=1).max()
    assert error <= tolerance and not fit.warnings and not fit.surface.is_rational
    assert_allclose(fit.max_error, error, atol=1e-14 * np.abs(points).max())
    return fit


def off_wave(points):
    return np.abs(points[:, 2] - sheets.height(*points.T[:2]))


def noisy(points, deviation):
    return points + np.random.default_rng(1).normal(0, deviation, (len(points), 1)) * [0, 0, 1]


def part_of(points, faces, kept):
    """The faces whose vertices are all kept, without the other vertices."""
    faces = np.array(faces)[kept[faces].all(axis=1)]
    used, numbers = np.unique(faces, return_inverse=True)
    return points[used], numbers.reshape(faces.shape)


def ball(count):
    """Triangles between points that are spread evenly over the unit sphere."""
    k = np.arange(count)
    return polyhedra.hull(sheets.cap(180)(k * (3 - 5**0.5) % 2 - 1, (2 * k + 1) / count - 1))


@pytest.mark.parametrize("counts", [(4, 4), (9, 5), (5, 11)])
def test_the_smoothing_fit_solves_the_dense_normal_equations(counts):
    random = np.random.default_rng(0)
    spaces = [Space.clamped(3, np.linspace(0, 1, count - 2) ** 2) for count in counts]
    uv, targets, weights = random.random((60, 2)), random.random((60, 3)), random.uniform(1, 2, 60)
    basis = NdBSpline(tuple(np.array(s.knots) for s in spaces), np.eye(np.prod(counts)).reshape(*counts, -1), 3)
    nodes, gauss = np.polynomial.legendre.leggauss(4)
    halves = [np.diff(space.breaks)[:, None] / 2 for space in spaces]
    places = [(space.breaks[:-1, None] + half * (nodes + 1)).ravel() for space, half in zip(spaces, halves)]
    grid, areas = np.dstack(np.meshgrid(*places, indexing="ij")), np.outer(*(half * gauss for half in halves)).ravel()
    terms, matrix = [(1.0, 2, 0), (2.0, 1, 1), (1.0, 0, 2)], basis(uv).T * weights @ basis(uv)
    for weight, *orders in terms:
        table = basis(grid.reshape(-1, 2), nu=orders)
        matrix += 1e-4 * weight * table.T * areas @ table
    energy = Energy(spaces, terms, lambda us, vs: np.ones((len(us), len(vs))))
    expected = np.linalg.solve(matrix, basis(uv).T * weights @ targets)
    assert_allclose(fit_surface(energy, 1e-4, uv, targets, weights).reshape(-1, 3), expected, atol=1e-8)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(3, 400), st.floats(-6, 6), st.floats(-4, -1), st.floats(0, 1e4))
def test_the_tolerance_is_met_in_any_position_and_size(seed, count, size, tolerance, distance):
    points = Rotation.random(random_state=seed).apply(scattered(sheets.wave, count, seed)) + distance
    checked_fit(10**size * points, 10 ** (size + tolerance))


@pytest.mark.parametrize("sheet", [lambda x, y: 0.3 * x + y, lambda x, y: 0.3 * x * y])
def test_a_plane_and_a_saddle_take_one_patch(sheet):
    points = scattered(lambda x, y: np.stack([x, y, sheet(x, y)], axis=1), 500)
    assert checked_fit(points, 1e-4).surface.weights.shape == (4, 4)


def test_a_wave_takes_few_control_points_and_holds_between_its_points():
    fit = checked_fit(scattered(sheets.wave, 2000), 1e-3)
    inner = samples(fit)[np.abs(samples(fit)[:, :2]).max(axis=1) < 0.95]
    assert fit.surface.weights.size <= 56 and off_wave(inner).max() < 2e-3


def test_steep_terrain_takes_no_more_control_points_than_its_heights_need():
    assert checked_fit(scattered(sheets.wave, 2000) * [1, 1, 3], 1e-3).surface.weights.size <= 81


def test_repeated_points_are_harmless():
    checked_fit(np.tile(scattered(sheets.wave, 50), (20, 1)), 1e-3)


def test_a_detail_that_the_first_sample_misses_is_still_met():
    points = scattered(sheets.wave, 30_000)
    points[:, 2] += 0.02 * np.exp(-((points[:, :2] - 0.3) ** 2).sum(axis=1) / 0.04**2)
    checked_fit(points, 3e-3)


@pytest.mark.parametrize("degrees", [180, 270, 330])
def test_a_cylinder_is_unrolled(degrees):
    fit = checked_fit(scattered(sheets.cylinder(degrees), 2000), 1e-3)
    assert np.abs(np.hypot(*samples(fit).T[:2]) - 1).max() < 2e-3
    assert min(fit.surface.weights.shape) == 4 and fit.surface.weights.size <= 48


@pytest.mark.parametrize("degrees", [90, 120])
def test_a_cap_holds_between_its_points(degrees):
    fit = checked_fit(scattered(sheets.cap(degrees), 1500), 2e-3)
    inner = samples(fit)[samples(fit)[:, 2] > np.cos(np.radians(degrees - 10))]
    assert np.abs(np.linalg.norm(inner, axis=1) - 1).max() < 4e-3


def test_the_turns_of_a_roll_are_told_apart():
    assert checked_fit(scattered(sheets.roll, 6000), 3e-3).surface.weights.size <= 80


def test_scan_lines_far_apart_form_a_sheet():
    fit = checked_fit(meshed(sheets.cylinder(280), 300, 5)[0], 1e-3)
    assert np.abs(np.hypot(*samples(fit).T[:2]) - 1).max() < 2e-3


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "kept",
    [lambda x, y: x**2 + y**2 > 0.25, lambda x, y: (x < 0) | (y < 0), lambda x, y: np.abs(x) > 0.4],
    ids=["hole", "missing corner", "two islands"],
)
def test_a_gap_is_bridged_as_well_as_by_a_thin_plate_spline(kept, seed):
    points = scattered(sheets.wave, 1500, seed)
    points = points[kept(*points.T[:2])]
    fit = checked_fit(points, 1e-3)
    ours = samples(fit)[np.abs(samples(fit)[:, :2]).max(axis=1) < 0.9]
    plate = np.column_stack([ours[:, :2], RBFInterpolator(points[:, :2], points[:, 2])(ours[:, :2])])
    assert off_wave(ours).max() <= off_wave(plate).max() + 1e-3 and fit.surface.weights.size <= 64


def test_noise_does_not_make_a_hole_wave():
    points = noisy(scattered(sheets.wave, 3000), 0.002)
    fit = checked_fit(points[np.hypot(*points.T[:2]) > 0.5], 0.01)
    assert off_wave(samples(fit)[np.hypot(*samples(fit).T[:2]) < 0.5]).max() < 0.01


@pytest.mark.parametrize("as_mesh", [False, True])
def test_noise_is_smoothed_with_a_warning_and_the_advised_tolerance_works(as_mesh):
    exact, faces = meshed(sheets.wave, 50, 50)
    points, faces = noisy(exact, 0.01), faces if as_mesh else None
    fit = approximate_surface(points, faces=faces)
    [warning] = fit.warnings
    assert "scatter too much" in warning and fit.surface.weights.size <= 64
    assert np.sqrt(np.mean(off_wave(samples(fit)) ** 2)) < 0.005
    with pytest.raises(GeometryError, match="scatter too much"):
        approximate_surface(points, 1e-3, faces=faces)
    checked_fit(points, float(re.search(r"Allow ([\d.]+),", warning)[1]), faces)


def test_a_stray_point_is_named_and_pulls_no_spike():
    points = scattered(sheets.wave, 2000)
    points[5] = (0.25, -0.5, 0.75)
    fit = approximate_surface(points, 2e-3, strict=False)
    assert "missed at 1 point, most at (0.25, -0.5, 0.75)" in fit.warnings[0]
    assert off_wave(samples(fit)).max() < 0.02 and fit.max_error > 0.5


def test_a_crease_is_not_taken_for_noise():
    checked_fit(scattered(lambda x, y: np.stack([x, y, np.abs(x + 0.3 * y)], axis=1), 3000), 0.01)


@pytest.mark.parametrize("sheet", [sheets.roll, sheets.ramp, sheets.cylinder(360)])
def test_faces_tell_the_layers_of_a_sheet_apart_and_give_its_side(sheet):
    points, faces = meshed(sheet, 80, 10)
    for faces in (np.array(faces), np.array(faces)[:, ::-1]):  # noqa: B020
        fit, (a, b, c, _) = checked_fit(points, 3e-3, faces), faces.T
        normals = fit.surface.normal(*fit.parameters)[b]
        assert ((np.cross(points[b] - points[a], points[c] - points[b]) * normals).sum(axis=1) > 0).all()


@pytest.mark.parametrize(("lowest", "length", "has_hole"), [(-0.85, 1, False), (0, 5, False), (-0.85, 1, True)])
def test_a_deep_disc_is_covered_without_overhang(lowest, length, has_hole):
    points, faces = ball(2500)
    points, faces = part_of(points, faces, (points[:, 2] > lowest) & (points[:, 0] < (0.98 if has_hole else 2)))
    fit = checked_fit(points * [1, 1, length], 5e-3, faces)
    on_ball = samples(fit) / [1, 1, length]
    assert KDTree(points).query(on_ball)[0].max() < 0.3 and fit.surface.weights.size <= 300
    assert np.abs(np.linalg.norm(on_ball[on_ball[:, 2] > lowest + 0.1], axis=1) - 1).max() < 0.015


def test_a_few_loose_vertices_leave_the_faces_in_force():
    points, faces = meshed(sheets.ramp, 80, 10)
    checked_fit(np.vstack([points, scattered(sheets.ramp, 40)]), 3e-3, faces)


def test_a_coarse_rough_mesh_is_met_without_swinging():
    points, faces = meshed(sheets.wave, 12, 12)
    fit = approximate_surface(rough := noisy(points, 0.05), 1e-3, faces=faces)
    assert np.linalg.norm(values(fit.surface, *fit.parameters) - rough, axis=1).max() <= 1e-3
    assert np.abs(samples(fit)[:, 2]).max() < 0.6
    assert ["follows any noise" in warning for warning in fit.warnings] == [True]


def two_sheets(gap):
    return np.vstack([scattered(sheets.wave, 1500), scattered(sheets.wave, 1500, 1) + np.array([0, 0, gap])])


def tube():
    points, faces = meshed(sheets.cylinder(360), 33, 9)
    return points[:-9], np.array(faces) % (32 * 9)


FLAT = scattered(lambda x, y: np.stack([x, y, 0 * x], axis=1), 2000)
ALONG = np.linspace(-1, 1, 400)


@pytest.mark.parametrize(
    ("points", "faces", "cause"),
    [
        (scattered(sheets.cap(180), 2000), None, "closed"),
        (scattered(sheets.cap(180), 100), None, "closed"),
        (scattered(sheets.cylinder(360), 2000), None, "closed"),
        (*polyhedra.cube(), "closed"),
        (*tube(), "closed"),
        (*part_of(*polyhedra.grid(polyhedra.torus(24, 12), closed=True), np.arange(288) > 0), "handle"),
        (two_sheets(0.05), None, "two layers, about 0.04"),
        (two_sheets(1), None, "separate layers"),
        (np.vstack([FLAT, FLAT[:, [0, 2, 1]]]), None, "branches"),
        (np.random.default_rng(0).random((2000, 3)), None, "fill a volume"),
        (np.outer(ALONG, [1, 2, 3]), None, "along a line"),
        (sheets.ramp(ALONG, 0 * ALONG), None, "along a line or a curve"),
        (np.ones((5, 3)), None, "all at one place"),
        (FLAT[:2], None, "at least three points, found 2"),
        (FLAT[:, :2], None, r"shape \(n, 3\)"),
        ([(0, 0, 0), (1, 0, 0), (0, 1, np.nan)], None, "finite|NaN"),
        (FLAT[:3], [[0, 1, 3]], "indices from 0 to 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_points_that_no_sheet_fits_are_refused_with_the_cause(points, faces, cause):
    with pytest.raises(GeometryError, match=cause):
        approximate_surface(points, faces=faces)


@pytest.mark.parametrize(("tolerance", "cause"), [(0, "tolerance"), (np.nan, "tolerance"), (1e-12, "below rounding")])
def test_a_tolerance_that_cannot_be_met_is_refused(tolerance, cause):
    with pytest.raises(GeometryError, match=cause):
        approximate_surface(FLAT, tolerance)


def test_a_deviation_is_negative_behind_the_surface():
    fit = approximate_surface(FLAT[:50])
    assert_allclose(fit.deviations_of(fit.surface.with_points(fit.surface.points + np.array([0, 0, 0.25]))), -0.25)
    planar = interpolate_grid(np.moveaxis(np.indices((2, 2)), 0, -1))
    with pytest.raises(GeometryError, match="three dimensions"):
        planar.deviations_of(planar.surface)


def cylinder_wall(count, angle):
    """One ring of long quads."""
    angles = np.linspace(0, angle, count + 1)[: count + (angle < 2 * np.pi)]
    points = [(np.cos(a), np.sin(a), z) for a in angles for z in (-1, 1)]
    return points, [[k % len(points) for k in (2 * i, 2 * i + 2, 2 * i + 3, 2 * i + 1)] for i in range(count)]


@pytest.mark.parametrize("count", [8, 16, 32])
def test_half_a_cylinder_of_long_faces_keeps_its_radius_between_the_rims(count):
    points, faces = cylinder_wall(count, np.pi)
    radii = np.hypot(*samples(approximate_surface(points, faces=faces))[:, :2].T)
    assert_allclose(radii, 1, atol=0.02)


def test_a_whole_cylinder_of_long_faces_is_called_a_tube():
    points, faces = cylinder_wall(32, 2 * np.pi)
    with pytest.raises(GeometryError, match="tube"):
        approximate_surface(points, faces=faces)


@pytest.mark.parametrize("floater", [(30, 10, 5), (5, 2, 3)])
def test_a_point_far_off_is_named_and_does_not_stretch_the_surface(floater):
    x, y = np.random.default_rng(1).uniform(-1, 1, (2, 1500))
    points = np.vstack([floater, np.column_stack([x, y, 0.2 * np.sin(3 * x) * np.cos(2 * y)])])
    fit = approximate_surface(points)
    assert np.abs(samples(fit)).max() < 1.1
    assert "missed at 1 point, most at ({}, {}, {})".format(*floater) in fit.warnings[0]


def test_a_surface_that_follows_the_noise_of_few_points_says_so():
    random = np.random.default_rng(1)
    points = np.column_stack([*random.uniform(-1, 1, (2, 200)), random.normal(0, 0.01, 200)])
    assert any("follows any noise" in warning for warning in approximate_surface(points, 0.003).warnings)
