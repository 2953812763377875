"""Shapes as Blender's splines, where that takes more than copying points. tests/addon compares with Blender itself."""

import numpy as np
import pytest

from rational_bezier.engine import BezierCurve, BezierPatch, GeometryError, NurbsCurve, modelling
from rational_bezier.engine.native import KnotMode, native_splines
from support import shapes
from support.meshes import segment_distances


def only_shape(converted):
    [spline] = converted.splines
    return spline.shape()


def distance(first, second):
    """From samples of the first curve to a fine polyline of the second."""
    points = first.evaluate(first.spaces[0].samples(max(8, 300 // len(first.spaces[0].spans))))
    line = second.evaluate(second.spaces[0].samples(6000 // len(second.spaces[0].spans)))
    return segment_distances(points[:, None], line[:-1], line[1:]).min(axis=1).max()


@pytest.mark.parametrize(
    ("mode", "count", "knots"),
    [
        (KnotMode(3), 4, [0, 1, 2, 3, 4, 5, 6]),
        (KnotMode(3, endpoint=True), 4, [0, 0, 0, 1, 2, 2, 2]),
        (KnotMode(3, endpoint=True, bezier=True), 5, [0, 0, 0, 1, 1, 2, 2, 2]),
        (KnotMode(3, cyclic=True), 3, [0, 1, 2, 3, 4, 5, 6, 7]),
    ],
)
def test_the_modes_give_the_textbook_knots(mode, count, knots):
    assert mode.knots(count).tolist() == knots


@pytest.mark.parametrize("weight", [0, -0.5])
def test_an_arc_with_a_weight_that_is_not_positive_stays_on_its_circle(weight):
    height = np.sqrt(1 - weight**2)
    apex = [1, 0] if weight == 0 else [1 / weight, 0]
    converted = native_splines(BezierCurve([[weight, -height], apex, [weight, height]], [1, weight, 1]), 1e-3)
    points = only_shape(converted).evaluate(np.linspace(0, 1, 101))
    assert converted.deviation == 0 and converted.splines[0].points[:, 3].min() > 0
    np.testing.assert_allclose(np.linalg.norm(points, axis=1), 1, atol=1e-14)
    np.testing.assert_allclose(points[[0, 50, -1], :2], [[weight, -height], [1, 0], [weight, height]], atol=1e-14)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_patch_with_a_negative_weight_gets_positive_ones(sign):
    weights = np.ones((3, 3))
    weights[1, 1] = -1
    patch = BezierPatch(np.random.default_rng(0).uniform(0, 1, (3, 3, 3)), sign * weights)
    back, t = only_shape(native_splines(patch, 1e-3)), np.linspace(0, 1, 9)
    assert back.weights.min() > 0
    np.testing.assert_allclose(back.grid(t, t), patch.grid(t, t), atol=1e-13)


def test_a_curve_with_a_gap_becomes_two_splines():
    points = np.arange(12.0).reshape(4, 3)
    converted = native_splines(NurbsCurve(points, degree=1, knots=[0, 0, 1, 1, 2, 2]), 1e-3)
    assert [spline.points.tolist() for spline in converted.splines] == [points[:2].tolist(), points[2:].tolist()]


def test_a_circle_takes_four_cubics_that_beat_the_classic_handle_length():
    converted = native_splines(modelling.circle(), 2.7e-4, bezier_only=True)
    radii = np.linalg.norm(only_shape(converted).evaluate(np.linspace(0, 1, 4001)), axis=1)
    assert len(converted.splines[0].points) == 4
    assert np.abs(radii - 1).max() == pytest.approx(converted.deviation, rel=0.01)


@pytest.mark.parametrize(
    "curve",
    [
        shapes.nurbs_curve(np.random.default_rng(1), 5, 9),
        shapes.nurbs_curve(np.random.default_rng(2), style="close"),
        BezierCurve(np.random.default_rng(3).uniform(0, 1, (71, 3))),
        BezierCurve([[0, 0, 0], [1, 1, 0], [2, 0, 0]], [1, 50, 1]),
        BezierCurve([[0, 0, 0], [1, 1, 0], [0, 1, 0], [1, 0, 0]]).elevate(),
        BezierCurve([[0, 0, 0], [0, 0, 0], [3, 0, 0], [-2, 0, 0], [1, 0, 0]]),
    ],
    ids=["quintic", "close knots", "degree 70", "sharp", "cusp", "back and forth"],
)
def test_cubics_are_within_the_tolerance_in_both_directions(curve):
    converted = native_splines(curve, 1e-3, bezier_only=curve.degree < 64)
    back = only_shape(converted)
    assert converted.splines[0].kind == "BEZIER"
    assert max(distance(curve, back), distance(back, curve)) <= 1e-3
    assert converted.deviation <= 1e-3


def test_a_tolerance_below_single_precision_is_refused():
    with pytest.raises(GeometryError, match="below Blender's precision"):
        native_splines(modelling.circle(), 1e-9, bezier_only=True)
