import numpy as np
import pytest

from rational_bezier.engine import BezierPatch, GeometryError, NurbsCurve, modelling
from rational_bezier.engine.modelling import picking

SQUARE = BezierPatch([[(x, y) for y in range(3)] for x in range(3)])
QUARTERS = [part for half in SQUARE.split(0.5) for part in half.split(0.5, "v")]


def marks(pieces, *places):
    flags = [np.any([(piece.points == place).all(axis=-1) for place in places], axis=0) for piece in pieces]
    return {index: own for index, own in enumerate(flags) if own.any()}


def test_a_knot_in_single_precision_means_the_knot():
    space = NurbsCurve(np.eye(6)).with_domain((0, 2)).spaces[0]
    assert picking.snap_to_knot(space, float(np.float32(2 / 3)), False) == space.breaks[1]
    assert picking.snap_to_knot(space, float(np.float32(1 / 3)), True) == space.breaks[1] / 2
    assert picking.snap_to_knot(space, 0.3333, True) == 0.3333
    assert picking.longest_span_middle(space, True) == 0.5
    assert picking.longest_span_middle(modelling.circle().spaces[0], True) in (0.375, 0.625)


@pytest.mark.parametrize("places", [[(1, 0.5)], [(1, 0), (1, 0.5), (1, 1)]])
def test_a_point_or_the_row_of_a_seam_picks_its_two_sides(places):
    assert sorted(picking.selected_sides(QUARTERS, marks(QUARTERS, *places), [0, 2])) == [(0, 1), (2, 0)]


@pytest.mark.parametrize("last", [0, 1])
def test_the_last_piece_has_the_second_side(last):
    pair = [SQUARE, SQUARE.with_points(SQUARE.points + np.array([0, 3]))]
    sides = picking.selected_sides(pair, marks(pair, (0, 2), (0, 3)), [last])
    assert sides[1].piece == last and sorted(sides) == [(0, 3), (1, 2)]


def test_a_corner_of_four_patches_picks_no_seam():
    with pytest.raises(GeometryError, match="does not single out"):
        picking.selected_sides(QUARTERS, marks(QUARTERS, (1, 1)), [0, 1, 2, 3])
