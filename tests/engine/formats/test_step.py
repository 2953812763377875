"""STEP files, read back by Open CASCADE."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rational_bezier.engine import BezierCurve, BezierPatch, NurbsCurve, formats, modelling
from support import shapes, solids
from support.cascade import Model
from support.samples import sample

MILLIMETRE = 1e-3


@pytest.fixture
def written(tmp_path):
    def model(given, names=None, unit=MILLIMETRE):
        assert formats.write(tmp_path / "part.step", given, names, unit=unit) == []
        found = Model(tmp_path / "part.step")
        assert found.is_valid
        return found

    return model


def distance(model, index, surface):
    us, vs = (np.linspace(*ends, 9) for ends in surface.domain)
    return np.abs(model.surface_points(index, us, vs) - surface.grid(us, vs)).max()


@pytest.mark.parametrize(
    ("surface", "volume"), [(modelling.sphere(2), 32 * math.pi / 3), (modelling.torus(2, 0.5), math.pi**2)]
)
def test_the_sphere_and_the_torus_are_solids_of_one_exact_face(written, surface, volume):
    model = written(surface)
    assert (len(model.every("SOLID")), len(model.every("FACE"))) == (1, 1)
    assert model.volume == pytest.approx(volume, rel=1e-9)
    assert distance(model, 0, surface) < 1e-9
    assert model.tolerance <= 1e-7


def test_the_teapot_keeps_its_patches_and_its_shared_edges(written):
    teapot = formats.read(sample("teaset/teapot.bpt")).shapes
    model, t = written(teapot), np.linspace(0, 1, 9)
    theirs = np.array([model.surface_points(k, t, t) for k in range(32)])
    assert (len(model.every("FACE")), model.edge_uses) == (32, {1: 16, 2: 52})
    assert max(np.abs(theirs - patch.grid(t, t)).max(axis=(1, 2, 3)).min() for patch in teapot) < 1e-9


@pytest.mark.parametrize("name", solids.CLOSED)
def test_a_closed_net_is_one_solid(written, name):
    surfaces, volume = solids.CLOSED[name]
    model = written(surfaces)
    assert (len(model.every("SOLID")), len(model.every("FACE")), set(model.edge_uses)) == (1, len(surfaces), {2})
    assert model.volume == pytest.approx(volume, rel=1e-9)


@pytest.mark.parametrize("name", ["triangles", "T-junctions", "other degrees"])
def test_a_net_in_single_precision_is_still_a_solid(written, name):
    surfaces, volume = solids.CLOSED[name]
    turn = solids.turn(0.3, offset=3.1)
    rounded = [
        each.with_points(each.transformed(turn).points.astype("f4"), each.weights.astype("f4")) for each in surfaces
    ]
    model = written(rounded, unit=1.0)
    assert (len(model.every("SOLID")), set(model.edge_uses)) == (1, {2})
    assert model.volume == pytest.approx(volume * 1e9, rel=1e-6)


@pytest.mark.parametrize("style", shapes.KNOT_STYLES)
def test_shapes_on_any_knots_keep_their_points_at_every_parameter(written, style):
    rng = np.random.default_rng(5)
    surface, curve = shapes.nurbs_surface(rng, style=style), shapes.nurbs_curve(rng, style=style)
    assert distance(written(surface), 0, surface) < 1e-9
    t = np.linspace(*curve.domain, 30)
    assert_allclose(written(curve).curve_points(0, t), curve.evaluate(t), rtol=0, atol=1e-9)


def test_a_triangle_arrives_as_the_same_surface(written):
    triangle, (u, v) = shapes.triangle(np.random.default_rng(2)), np.linspace([0, 0], [1, 1], 7).T
    model = written(triangle)
    assert model.edge_uses == {1: 3}
    assert_allclose(model.surface_points(0, u, v), triangle.evaluate(u[:, None], np.outer(1 - u, v)), atol=1e-12)


@pytest.mark.parametrize(
    "arc",
    [
        BezierCurve([[1, 0], [0, 1], [-1, 0]], [1, 0, 1]),
        BezierCurve([[1, 0], [1, 1], [0, 1]], [1, -(0.5**0.5), 1]),
        BezierCurve([[1, 0], [1, 1], [0, 1]], [-1, -(0.5**0.5), -1]),
    ],
)
def test_arcs_with_zero_and_negative_weights_stay_on_their_circle(written, arc):
    t = np.linspace(0, 1, 21)
    points = written(arc).curve_points(0, t)
    assert_allclose(np.linalg.norm(points, axis=1), 1, atol=1e-12)
    assert_allclose(points[:, :2], arc.evaluate(t), atol=1e-12)


def test_half_a_cylinder_with_directions_has_its_area(written):
    points = [[[1, 0, 0], [1, 0, 1]], [[0, 1, 0], [0, 1, 0]], [[-1, 0, 0], [-1, 0, 1]]]
    assert written(BezierPatch(points, [[1, 1], [0, 0], [1, 1]])).area == pytest.approx(math.pi, rel=1e-9)


def test_a_curve_that_jumps_becomes_two(written):
    model = written(NurbsCurve([[0, 0], [1, 0], [1, 5], [2, 5]], None, 1, [0, 0, 1, 1, 2, 2]))
    ends = [model.curve_points(k, [k, k + 1]).tolist() for k in range(2)]
    assert ends == [[[0, 0, 0], [1, 0, 0]], [[1, 5, 0], [2, 5, 0]]]


def test_a_tiny_domain_is_widened(written):
    model = written(modelling.sphere().with_domain([(0, 1e-10), (1e6, 1e6 + 1)]))
    assert model.volume == pytest.approx(4 * math.pi / 3, rel=1e-9)


@pytest.mark.parametrize("unit", [1e-6, 1e-3, 1e-2, 1, 1e3, 0.0254, 0.3048, 0.37])
def test_the_unit_gives_the_size(written, unit):
    points = written(BezierCurve([[0, 0], [100, 0]]), unit=unit).curve_points(0, [1])
    assert_allclose(points, [[1e5 * unit, 0, 0]], rtol=1e-14)


def test_names_of_any_kind_become_products(written):
    names = ["Hull", "it's \"new\", isn't it');", "a\\b\\X2\\", "Крыло 翼 🙂", "two\nlines", "long " * 60]
    assert written([modelling.sphere()] * len(names), names).names == names


def test_one_name_holds_solids_open_shells_and_curves(written):
    model = written([modelling.circle(2), modelling.sphere(), modelling.starter_surface()], ["Mixed"] * 3)
    assert model.names == ["Mixed"]
    assert (len(model.every("SOLID")), len(model.every("FACE")), model.edge_uses) == (1, 2, {1: 5, 2: 1})


def test_cubes_that_touch_along_an_edge_are_two_solids(tmp_path):
    cubes = solids.cube() + [face.with_points(face.points + np.array([1, 1, 0])) for face in solids.cube()]
    assert "1 edge where more than two meet" in formats.write(tmp_path / "a.stp", cubes, unit=MILLIMETRE)[0]
    model = Model(tmp_path / "a.stp")
    assert (model.is_valid, len(model.every("SOLID")), model.volume) == (True, 2, pytest.approx(2))


def test_a_face_whose_border_is_one_point_keeps_its_volume(tmp_path):
    assert formats.write(tmp_path / "drop.step", solids.drop(), unit=MILLIMETRE) == []
    model = Model(tmp_path / "drop.step")
    assert (len(model.every("SOLID")), len(model.every("FACE"))) == (1, 1)
    # The surface is z·(a, b, 1) with z = 27/16·(1 - a²)(1 - b²), so the volume is the integral of z³/3.
    assert model.volume == pytest.approx((27 / 16) ** 3 / 3 * (32 / 35) ** 2, rel=1e-6)
