"""Making pieces share the control points at which they meet, and finding the parts that share none."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, number
from ...errors import GeometryError
from ...kernels import clusters
from ...nets import Net
from ...nets.net import shape_list
from ...shapes import Shape
from ..inputs import Shapes, spatial

#: Weights in this ratio to each other were equal before they were stored in single precision.
_SAME_WEIGHT = 1e-6


def part_labels(shapes: Sequence[Shape]) -> Ints:
    """For each piece, the lowest piece that a chain of shared control points leads to."""
    net, count = Net.from_shapes(shapes), len(shapes)
    owners = np.repeat(np.arange(count), [piece.indices.size for piece in net.pieces])
    points = np.concatenate([piece.indices.reshape(-1) for piece in net.pieces])
    return clusters.components(count + len(net.points), owners, count + points)[:count]


def loose_parts(shapes: Shapes) -> list[list[int]]:
    """The positions of the pieces, grouped so that no two groups share a control point."""
    labels = part_labels(shape_list(shapes))
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


def with_scaled_weights(shape: Shape, scale: float) -> Shape:
    """The same shape with all weights scaled; the same object if the scale is one."""
    return shape if abs(scale - 1) < 1e-14 else shape.with_homogeneous(shape.homogeneous * scale)


def join(shapes: Shapes, distance: float = 0.0) -> list[Shape]:
    """The shapes, ready to share every boundary control point that lies within `distance` of another on each axis.

    Such points move to the first of them. A net shares only points of equal weight, so the weights of each loose
    part are scaled to suit the part that it meets, which changes no shape.
    """
    found = [spatial(shape) for shape in shape_list(shapes)]
    if (reach := number(distance, "distance")) < 0:
        raise GeometryError(f"The distance must not be negative, but is {reach:g}.")
    counts = [shape.weights.size for shape in found]
    starts, parts = np.cumsum([0, *counts]), np.repeat(part_labels(found), counts)
    points = np.concatenate([shape.points.reshape(-1, 3) for shape in found])
    weights = np.concatenate([shape.weights.reshape(-1) for shape in found])
    sides = [start + shape.side_rows(k) for shape, start in zip(found, starts) for k in range(shape.side_count)]
    rim = np.intersect1d(np.concatenate(sides), np.flatnonzero(weights))
    leaders = rim[clusters.coincident(points[rim], reach + 1e-14 * float(np.abs(points).max()))]
    scales = _scales(parts[leaders], parts[rim], weights[leaders] / weights[rim], len(found))[parts]
    points = points * np.where(weights == 0, scales, 1.0)[:, None]
    weights = weights * scales
    points[rim] = points[leaders]
    weights[rim] = np.where(np.abs(weights[leaders] / weights[rim] - 1) < _SAME_WEIGHT, weights[leaders], weights[rim])
    result = []
    for shape, (a, b) in zip(found, pairwise(starts)):
        own = weights[a:b].reshape(shape.weights.shape)
        same = np.array_equal(own, shape.weights)
        result.append(shape.with_points(points[a:b].reshape(shape.points.shape), None if same else own))
    return result


def _scales(first: Ints, second: Ints, ratios: Floats, count: int) -> Floats:
    """A scale for each part such that scale[second] = ratio · scale[first], for a spanning tree of the meetings."""
    scales, groups = np.ones(count), np.arange(count)
    for k in np.flatnonzero(first != second):
        if groups[first[k]] != groups[second[k]]:
            members = groups == groups[second[k]]
            scales[members] *= ratios[k] * scales[first[k]] / scales[second[k]]
            groups[members] = groups[first[k]]
    return scales
