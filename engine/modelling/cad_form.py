"""Rewrite a shape, without moving it, as other programs need it: in one piece, clamped, and with positive weights."""

from itertools import pairwise

import numpy as np

from .. import tolerances
from ..kernels import refinement, zeros
from ..shapes.tensor import TensorShape
from .compatibility import clamp

_MOST_HALVINGS = 40
_MOST_POINTS = 1_000_000


def split_at_jumps(shape: TensorShape) -> list[TensorShape]:
    """Return the shape's parts between the inner knots of multiplicity above the degree, where it may jump."""
    parts = [shape]
    for axis, space in enumerate(shape.spaces):
        knots, repeats = np.unique(space.knots, return_counts=True)
        if len(cuts := np.union1d(space.domain, knots[repeats > space.degree].clip(*space.domain))) > 2:
            parts = [
                part.with_spline(refinement.restrict(part.spline(axis), *ends), axis)
                for part in parts
                for ends in pairwise(cuts)
            ]
    return parts


def clamped(shape: TensorShape) -> TensorShape:
    """Return the same shape with the end knots of every axis repeated degree + 1 times."""
    for axis, space in enumerate(shape.spaces):
        if any(space.multiplicity(end) != space.degree + 1 for end in space.domain):
            shape = shape.with_spline(clamp(shape.spline(axis)), axis)
    return shape


def with_positive_weights(shape: TensorShape) -> TensorShape | None:
    """Return the same NURBS, which must not jump, with positive weights; None if it has a pole, or nearly one.

    Knots are inserted round the weights that are not positive. As spans shrink, each weight tends to the value of
    the denominator nearby, which is positive.
    """
    if zeros.one_signed(shape.weights):
        return shape.with_points(shape.points, np.abs(shape.weights))
    shape = clamped(shape)
    if shape.weights.flat[0] < 0:
        shape = shape.with_homogeneous(-shape.homogeneous)
    for _ in range(0 if shape.has_pole() else _MOST_HALVINGS):
        low = np.nonzero(shape.weights <= tolerances.NEGLIGIBLE_WEIGHT * shape.weights.max())
        if not low[0].size or shape.weights.size > _MOST_POINTS:
            break
        for axis, (space, indices) in enumerate(zip(shape.spaces, low)):
            spans = np.intersect1d(space.spans, indices[:, None] + np.arange(space.degree + 1))
            middles = (space.knots[spans] + space.knots[spans + 1]) / 2
            shape = shape.with_spline(refinement.insert(shape.spline(axis), middles), axis)
    return shape if shape.weights.min() > 0 else None
