"""Leaving out what lies next to a pole, so that no face or segment runs off to infinity."""

from collections.abc import Iterable

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats
from ..kernels import homogeneous, zeros
from .cell_types import CellType, Lattice

#: Beside a pole, a result ends at this many sizes of the control points from their centre.
_REACH = 4.0


def with_pole(cell_type: CellType, coefficients: Floats) -> Bools:
    """For each cell, whether its denominator vanishes."""
    found = ~zeros.one_signed(coefficients[..., 3], axis=1)
    for row in found.nonzero()[0]:
        weights = coefficients[row, :, 3]
        found[row] = not weights.any() or zeros.find_zero(cell_type.square_coefficients(weights)) is not None
    return found


def out_of_reach(points: Floats, coefficients: Floats) -> Bools:
    """Which points (n, 3) of one cell have left the neighbourhood of its control points, or are not finite."""
    weights = coefficients[:, 3]
    # A control point of nearly no weight lies far out, and says nothing about the size of the shape.
    if not (heavy := np.abs(weights) > tolerances.LIGHT_WEIGHT).any():
        return np.ones(len(points), bool)
    anchors = homogeneous.project(coefficients[heavy])
    centre = anchors.mean(axis=0)
    size = 2 * np.abs(coefficients[:, :3] - weights[:, None] * centre).max() + np.ptp(anchors, axis=0).max()
    return np.asarray(~(np.abs(points - centre).max(axis=1) <= _REACH * size))


def hidden_faces(cell_type: CellType, lattice: Lattice, coefficients: Floats) -> Bools:
    """The faces of one cell that may hold a zero of the denominator, or have a corner out of reach."""
    values = lattice.planes(coefficients[None])[:, 0]
    hidden = out_of_reach((values[:3] / values[3]).T, coefficients)[lattice.faces].any(axis=1)
    if hidden.all():
        return np.asarray(hidden)
    depth = min(len(lattice.sides[0]).bit_length() + 1, 7)
    squares = np.rint(zeros.zero_squares(cell_type.square_coefficients(coefficients[:, 3]), depth) * 2**depth).astype(
        int
    )
    totals = np.zeros((2**depth + 1,) * 2, int)
    totals[squares[:, 0] + 1, squares[:, 1] + 1] = 1
    totals = totals.cumsum(axis=0).cumsum(axis=1)
    corners = cell_type.to_square(lattice.parameters)[lattice.faces] * 2**depth
    (a, c), (b, d) = (
        np.floor(corners.min(axis=1)).astype(int).T,
        np.ceil(corners.max(axis=1) - tolerances.SAME_PARAMETER).astype(int).T,
    )
    return np.asarray(hidden | (totals[b, d] - totals[a, d] - totals[b, c] + totals[a, c] > 0))


def pole_warning(pieces: Iterable[int]) -> str:
    subject = named_pieces(pieces, "has", "have")
    return f"{subject} a pole, so the part beside it is left out. Raise the negative or zero weights."


def named_pieces(pieces: Iterable[int], singular: str, plural: str) -> str:
    """The start of a sentence about these pieces, with its verb."""
    first, *others = sorted(set(pieces))
    return f"Piece {first} and {len(others)} more {plural}" if others else f"Piece {first} {singular}"
