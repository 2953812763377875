"""The same shape in the form that other programs take: unbroken, clamped, and with positive weights."""

from itertools import pairwise

import numpy as np

from .. import tolerances
from ..kernels import refinement, zeros
from ..shapes.tensor import TensorShape
from .compatibility import clamp

_MOST_HALVINGS = 40
_MOST_POINTS = 1_000_000


def unbroken(shape: TensorShape) -> list[TensorShape]:
    """The shape, cut at every knot that stands so often that its two sides share no control point."""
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
    for axis, space in enumerate(shape.spaces):
        if any(space.multiplicity(end) != space.degree + 1 for end in space.domain):
            shape = shape.with_spline(clamp(shape.spline(axis)), axis)
    return shape


def with_positive_weights(shape: TensorShape) -> TensorShape | None:
    """An unbroken NURBS with spans halved until its weights, which approach its denominator, are all positive.

    None if it has a pole, or comes too close to one.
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
