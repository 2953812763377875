"""Surfaces that one curve sweeps out."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ... import tolerances
from ...arrays import lengths, unit
from ...errors import GeometryError
from ...kernels.space import Space
from ...shapes import Curve, TensorSurface
from ..compatibility import tensor_surface
from ..inputs import curves_in_space, nonzero_vector, vector
from .conics import arc


def extrude(curve: Curve, offset: ArrayLike = (0.0, 0.0, 1.0)) -> TensorSurface:
    """Return the surface swept by moving a curve in a straight line (Piegl and Tiller, section 8.3).

    Args:
        curve: The side v = 0. It runs along u.
        offset: The vector from it to the side v = 1.

    Raises:
        GeometryError: If the offset is zero, or the curve has a pole.
    """
    curve = curves_in_space([curve])[0]
    shift = np.eye(4)
    shift[:3, 3] = nonzero_vector(offset, "offset")
    rows = np.stack([curve.homogeneous, curve.homogeneous @ shift.T], axis=1)
    return tensor_surface(curve.spaces[0], Space.bezier(1), rows)


def revolve(
    curve: Curve, angle: float = math.tau, axis: ArrayLike = (0.0, 0.0, 1.0), origin: ArrayLike = (0.0, 0.0, 0.0)
) -> TensorSurface:
    """Return the exact surface of revolution of a curve (Piegl and Tiller, section 8.5).

    Args:
        curve: The profile. It runs along v, and the circles along u.
        angle: The angle swept, in radians, up to a full turn; positive is anticlockwise, seen from the axis's tip.
        axis: The direction of the axis.
        origin: A point on the axis.

    Raises:
        GeometryError: If the angle or the axis is zero, or the curve lies on the axis or has a pole.
    """
    curve, turn = curves_in_space([curve])[0], arc(1.0, angle)
    direction, centre = unit(nonzero_vector(axis, "axis")), vector(origin, "origin")
    numerators, weights = curve.homogeneous[:, :3], curve.weights[:, None]
    relative = numerators - weights * centre
    radial = relative - np.outer(relative @ direction, direction)
    radial[lengths(radial) <= 10 * tolerances.DOUBLE_ROUNDING * curve.size * np.abs(curve.weights)] = 0
    if not radial.any():
        raise GeometryError("The curve lies on the axis, so it sweeps out nothing. Move it, or choose another axis.")
    x, y = turn.points[:, 0, None, None], turn.points[:, 1, None, None]
    turned = (numerators - radial) + x * radial + y * np.cross(direction, radial)
    points = np.concatenate([turned, np.broadcast_to(weights, (*turned.shape[:2], 1))], axis=-1)
    return tensor_surface(turn.spaces[0], curve.spaces[0], points * turn.weights[:, None, None])
