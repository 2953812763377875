"""The nearest point of several shapes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, lengths
from ...queries.balanced_spans import balanced_spans
from ...queries.projection import nearest_parameters
from ..inputs import Shapes, pole_free, spatial, vector


class NearestPoint(NamedTuple):
    """`parameters` is (t,) on a curve and (u, v) on a surface."""

    piece: int
    parameters: tuple[float, ...]
    point: Floats
    distance: float


def nearest_point(shapes: Shapes, point: ArrayLike) -> NearestPoint:
    """The point of all these shapes that is nearest to a given one."""
    found, target = [spatial(shape) for shape in pole_free(shapes)], vector(point, "point")
    bounds = []
    for shape in found:
        corners = shape.points.reshape(-1, 3)
        boxed = lengths(target - target.clip(corners.min(axis=0), corners.max(axis=0)))
        bounds.append(float(boxed) if shape.weights.min() > 0 else 0.0)
    best = NearestPoint(0, (), target, np.inf)
    for index in np.argsort(bounds).tolist():
        if bounds[index] < best.distance:
            even = balanced_spans(found[index].to_tensor())
            place, foot = nearest_parameters(even.shape, target)
            place = even.parameters(place[None])[0]
            if found[index].is_triangle:
                place[1] *= 1 - place[0]
            if (distance := float(lengths(foot - target))) < best.distance:
                best = NearestPoint(index, tuple(place.tolist()), foot, distance)
    return best
