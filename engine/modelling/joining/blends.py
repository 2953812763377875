"""A curve that bridges two ends."""

import math

import numpy as np

from ... import tolerances
from ...arrays import Floats, lengths, pair, positive
from ...errors import GeometryError
from ...shapes import BezierCurve, Curve
from ..inputs import curves_in_space
from .ends import Continuity, arc_length_jet, nearest_sides, pace, sides_named


def blend(
    first: Curve, second: Curve, continuity: str = "G2", bulge: float = 1.0, ends: tuple[int, int] | None = None
) -> BezierCurve:
    """The polynomial curve of lowest degree that leaves `first` and reaches `second` with this continuity.

    `ends` names each curve's end, 0 for its start and 1 for its end; by default the nearest two. A larger `bulge`
    follows the two curves further. For Cᵏ it lengthens the blend's parameter interval, as the speeds are given.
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
        jets = [arc_length_jet(curve, end, order) for curve, end in sides]
    else:
        jets = [_jet(curve, end, order) for curve, end in sides]
        length /= sum(pace(curve, end)[0] for curve, end in sides) / 2 or chord
    # Floater's equation (3), solved for the control points.
    steps = range(order + 1)
    shares = np.array([[math.comb(i, r) / math.comb(2 * order + 1, r) * length**r for r in steps] for i in steps])
    points = np.concatenate([shares @ jets[0], (shares @ jets[1])[::-1]])
    return BezierCurve(points, domain=(0.0, 1.0 if geometric else length))


def _jet(curve: Curve, at_end: int, order: int) -> Floats:
    """Taylor coefficients (order+1, d) of the curve carried on past an end."""
    t, sign = curve.domain[at_end], 1.0 if at_end else -1.0
    return np.stack([curve.derivative(t, r) * sign**r / float(math.factorial(r)) for r in range(order + 1)])
