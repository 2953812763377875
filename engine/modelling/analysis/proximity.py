"""The nearest point of several shapes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, lengths
from ...queries.balanced_spans import balanced_spans
from ...queries.projection import nearest_parameters
from ..inputs import Shapes, pole_free, spatial, vector


class NearestPoint(NamedTuple):
    """The point of some shapes that is nearest to a given one.

    Attributes:
        piece: The index of the shape that it is on.
        parameters: (t,) on a curve, and (u, v) on a surface.
        point: Its three coordinates.
        distance: Its distance from the given point.
    """

    piece: int
    parameters: tuple[float, ...]
    point: Floats
    distance: float


def nearest_point(shapes: Shapes, point: ArrayLike) -> NearestPoint:
    """Return the nearest point on any of the shapes (point projection; Piegl and Tiller, section 6.1).

    Args:
        shapes: One curve or surface, or several.
        point: Two or three coordinates.

    Raises:
        GeometryError: If a shape has a pole, or more than three dimensions.
    """
    shapes, target = [spatial(shape) for shape in pole_free(shapes)], vector(point, "point")
    # With positive weights a shape lies in its control points' bounding box, so it is no nearer than that.
    bounds = []
    for shape in shapes:
        corners = shape.points.reshape(-1, 3)
        boxed = lengths(target - target.clip(corners.min(axis=0), corners.max(axis=0)))
        bounds.append(float(boxed) if shape.weights.min() > 0 else 0.0)
    best = NearestPoint(0, (), target, np.inf)
    for index in np.argsort(bounds).tolist():
        if bounds[index] < best.distance:
            balanced = balanced_spans(shapes[index].to_tensor())
            parameters, foot = nearest_parameters(balanced.shape, target)
            parameters = balanced.parameters(parameters[None])[0]
            if shapes[index].is_triangle:
                parameters[1] *= 1 - parameters[0]
            if (distance := float(lengths(foot - target))) < best.distance:
                best = NearestPoint(index, tuple(parameters.tolist()), foot, distance)
    return best
