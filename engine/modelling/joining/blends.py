"""A curve that bridges two ends."""

import math

import numpy as np

from ... import tolerances
from ...arrays import Floats, lengths, pair, positive
from ...errors import GeometryError
from ...shapes import BezierCurve, Curve
from ..inputs import curves_in_space
from .ends import Continuity, arc_length_taylor, inward_speed, nearest_sides, sides_named


def blend(
    first: Curve, second: Curve, continuity: str = "G2", bulge: float = 1.0, ends: tuple[int, int] | None = None
) -> BezierCurve:
    """Return the polynomial Bézier curve of lowest degree that bridges the gap between two curves' ends.

    Args:
        first: The curve that the blend leaves.
        second: The curve that it reaches. It may be `first`, to close that.
        continuity: At both joins: "G1", "G2", or "C0" to "C40".
        bulge: Above zero; a larger one follows the two curves further. For Cᵏ, where the speeds are given, it lengthens
            the blend's parameter interval.
        ends: For each curve, 0 for its start or 1 for its end; by default the nearest two.

    Raises:
        GeometryError: If the ends touch, a curve has a pole, or it has no tangent or finite curvature to follow.
    """
    curves, (order, geometric) = curves_in_space([first, second]), Continuity.named(continuity)
    if ends is None:
        near, far = nearest_sides(curves, sides_named(curves, 0), sides_named(curves, 0 if first is second else 1))
    else:
        near, far = (sides_named(curves, (k, end))[0] for k, end in enumerate(pair(ends, "ends")))
    sides = list(zip(curves, (near.number, far.number)))
    chord = float(lengths(np.subtract(*(curve.evaluate(curve.domain[end]) for curve, end in sides))))
    if chord <= tolerances.NEGLIGIBLE_LENGTH * max(curve.size for curve in curves):
        raise GeometryError("The two ends touch, which leaves no room for a blend. Match them, or trim one back.")
    length = chord * positive(bulge, "bulge")
    if geometric:
        series = [arc_length_taylor(curve, end, order) for curve, end in sides]
    else:
        series = [_taylor_coefficients(curve, end, order) for curve, end in sides]
        length /= sum(inward_speed(curve, end)[0] for curve, end in sides) / 2 or chord
    # Floater's equation (3), solved for the control points.
    steps = range(order + 1)
    to_bezier = np.array([[math.comb(i, r) / math.comb(2 * order + 1, r) * length**r for r in steps] for i in steps])
    points = np.concatenate([to_bezier @ series[0], (to_bezier @ series[1])[::-1]])
    return BezierCurve(points, domain=(0.0, 1.0 if geometric else length))


def _taylor_coefficients(curve: Curve, at_end: int, order: int) -> Floats:
    """Taylor coefficients (order+1, d) of the curve carried on past an end."""
    t, sign = curve.domain[at_end], 1.0 if at_end else -1.0
    return np.stack([curve.derivative(t, r) * sign**r / float(math.factorial(r)) for r in range(order + 1)])
