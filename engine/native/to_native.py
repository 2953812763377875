"""Convert a shape to Blender's own splines.

Blender takes no knot vector, but any spline is a chain of Bézier pieces, for which it has a knot mode. So only the
degree limits what converts exactly. The control points stay as they are if some mode implies the shape's own knots.
"""

from typing import NamedTuple, cast

import numpy as np

from .. import tolerances
from ..arrays import Floats, padded_to_3d, positive
from ..errors import GeometryError, PoleError
from ..kernels import homogeneous, refinement
from ..kernels.knots import same_knots, unit_knots
from ..kernels.refinement import Spline
from ..modelling.cad_form import split_at_jumps, with_positive_weights
from ..shapes import Curve, Shape
from ..shapes.tensor import TensorShape
from .cubics import cubic_chain
from .knots import HIGHEST_ORDER, KnotMode
from .native_spline import NativeSpline

#: (endpoint, bezier, cyclic), the preferred first. Bézier knots without Endpoint hold nothing that these do not.
_SWITCHES = [
    (False, False, True),
    (True, True, True),
    (True, False, True),
    (True, False, False),
    (True, True, False),
    (False, False, False),
]


class NativeSplines(NamedTuple):
    """A shape converted to Blender's splines.

    Attributes:
        splines: One spline, or several if the shape has gaps.
        deviation: Their largest distance from the shape; zero if they are exact.
    """

    splines: list[NativeSpline]
    deviation: float


def native_splines(shape: Shape, tolerance: float, bezier_only: bool = False) -> NativeSplines:
    """Convert a shape to Blender's splines, exactly where Blender can represent it.

    Args:
        shape: A curve or a surface.
        tolerance: The distance allowed where a curve is approximated by cubic Bézier splines.
        bezier_only: Whether to do that for every curve, and not only for those above Blender's highest order.

    Raises:
        PoleError: If the shape has a pole, or nearly one.
        GeometryError: If a surface's degree is above 63, or the tolerance is below single precision.
    """
    tolerance, tensor = positive(tolerance, "tolerance"), shape.to_tensor()
    if tensor.has_pole():
        raise PoleError("It has a pole, which Blender's splines cannot show. Trim that off, or change a weight.")
    too_high = max(tensor.degrees) >= HIGHEST_ORDER
    if too_high and not tensor.is_curve:
        raise GeometryError(
            f"Blender's surfaces stop at degree {HIGHEST_ORDER - 1}, and this has degree {max(tensor.degrees)}. "
            "Lower the degree, or convert it to a mesh."
        )
    nurbs = tensor.with_points(padded_to_3d(tensor.points)).to_nurbs()
    parts = [_positive(part) for part in split_at_jumps(nurbs)]
    if not tensor.is_curve:
        return NativeSplines([_nurbs(part) for part in parts], 0.0)
    converted = [_curve(part, tolerance, bezier_only or too_high) for part in cast(list[Curve], parts)]
    return NativeSplines([spline for spline, _ in converted], max(deviation for _, deviation in converted))


def _positive(shape: TensorShape) -> TensorShape:
    if (result := with_positive_weights(shape)) is None:
        raise PoleError("It comes too close to a pole for Blender's splines. Trim that part off, or change a weight.")
    return result


def _same(first: Floats, second: Floats) -> bool:
    return bool(np.abs(first - second).max() <= tolerances.ACCUMULATED_ROUNDING * np.abs(first).max())


def _matching_mode(spline: Spline) -> tuple[KnotMode, int] | None:
    """Return the knot mode that gives this spline and the number of points that Blender needs, or None."""
    space, coefficients = spline
    for endpoint, bezier, cyclic in _SWITCHES:
        mode = KnotMode(space.degree + 1, endpoint, bezier, cyclic)
        count = space.count - cyclic * (1 if endpoint else space.degree)
        if not mode.invalid_reason(count):
            implied, indices = mode.space(count)
            if same_knots(implied.knots, unit_knots(space)) and _same(coefficients, coefficients[indices]):
                return mode, count
    return None


def _chain(spans: Floats) -> Floats:
    """The coefficients (spans, degree+1, ...) of Bézier pieces in one row, with each joint once."""
    return np.concatenate([spans[:, :-1].reshape(-1, *spans.shape[2:]), spans[-1, -1:]])


def _nurbs(shape: TensorShape) -> NativeSpline:
    """Return the shape as a NURBS spline: on its own control points if a mode has its knots, else in Bézier pieces."""
    points, modes = shape.homogeneous, []
    for axis, space in enumerate(shape.spaces):
        spline = Spline(space, points.swapaxes(0, axis))
        if (match := _matching_mode(spline)) is None:
            chain, mode = _chain(refinement.bezier_spans(spline)), KnotMode(space.degree + 1, True, True)
            spline = Spline(mode.space(len(chain))[0], chain)
            match = _matching_mode(spline) or (mode, len(chain))
        modes.append(match[0])
        points = spline.coefficients[: match[1]].swapaxes(0, axis)
    return NativeSpline("NURBS", np.concatenate([homogeneous.project(points), points[..., -1:]], -1), tuple(modes))


def _curve(curve: Curve, tolerance: float, bezier_only: bool) -> tuple[NativeSpline, float]:
    """Return the simplest type of spline for the curve, and its deviation. A B-spline stays one if a mode fits."""
    if not bezier_only:
        if curve.degree == 1:
            cyclic = curve.is_closed and len(curve.spaces[0].spans) > 1
            corners = curve.evaluate(curve.spaces[0].breaks)
            return NativeSpline("POLY", corners[: len(corners) - cyclic], (KnotMode(2, cyclic=cyclic),)), 0.0
        nurbs = _nurbs(curve)
        if curve.is_rational or curve.degree > 3 or not (nurbs.modes[0].bezier or curve.spaces[0].is_bezier):
            return nurbs, 0.0
    cubics, deviation = cubic_chain(curve, tolerance)
    chain, cyclic = _chain(cubics), curve.is_closed and len(cubics) > 1
    if cyclic:
        points = np.roll(chain[:-1], 1, axis=0)
    else:
        points = np.concatenate([[2 * chain[0] - chain[1]], chain, [2 * chain[-1] - chain[-2]]])
    return NativeSpline("BEZIER", points.reshape(-1, 3, 3), (KnotMode(4, cyclic=cyclic),)), deviation
