"""A shape as splines that Blender can hold.

Blender takes no knots, but any spline is a chain of Bézier pieces, for which it has a mode. So only the degree limits
what it holds exactly. The control points stay as they are wherever a mode gives the shape's own knots.
"""

from typing import NamedTuple, cast

import numpy as np

from .. import tolerances
from ..arrays import Floats, in_space, positive
from ..errors import GeometryError, PoleError
from ..kernels import homogeneous, refinement
from ..kernels.knots import same_knots, unit_knots
from ..kernels.refinement import Spline
from ..modelling.cad_form import unbroken, with_positive_weights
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


class Held(NamedTuple):
    splines: list[NativeSpline]
    #: The largest distance from the shape; zero if the splines are exact.
    deviation: float


def hold(shape: Shape, tolerance: float, bezier_only: bool = False) -> Held:
    """The shape as Blender's splines: one, unless the shape has gaps.

    A curve above Blender's highest order, or any with `bezier_only`, becomes cubic Bézier splines within `tolerance`.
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
    nurbs = tensor.with_points(in_space(tensor.points)).to_nurbs()
    parts = [_positive(part) for part in unbroken(nurbs)]
    if not tensor.is_curve:
        return Held([_nurbs(part) for part in parts], 0.0)
    held = [_curve(part, tolerance, bezier_only or too_high) for part in cast(list[Curve], parts)]
    return Held([spline for spline, _ in held], max(deviation for _, deviation in held))


def _positive(shape: TensorShape) -> TensorShape:
    if (found := with_positive_weights(shape)) is None:
        raise PoleError("It comes too close to a pole for Blender's splines. Trim that part off, or change a weight.")
    return found


def _same(first: Floats, second: Floats) -> bool:
    return bool(np.abs(first - second).max() <= tolerances.ACCUMULATED_ROUNDING * np.abs(first).max())


def _mode(spline: Spline) -> tuple[KnotMode, int] | None:
    """The mode that gives this spline from its first so many coefficients, if one does."""
    space, coefficients = spline
    for endpoint, bezier, cyclic in _SWITCHES:
        mode = KnotMode(space.degree + 1, endpoint, bezier, cyclic)
        count = space.count - cyclic * (1 if endpoint else space.degree)
        if not mode.shortfall(count):
            implied, picks = mode.space(count)
            if same_knots(implied.knots, unit_knots(space)) and _same(coefficients, coefficients[picks]):
                return mode, count
    return None


def _chain(spans: Floats) -> Floats:
    """The coefficients (spans, degree+1, ...) of Bézier pieces in one row, with each joint once."""
    return np.concatenate([spans[:, :-1].reshape(-1, *spans.shape[2:]), spans[-1, -1:]])


def _nurbs(shape: TensorShape) -> NativeSpline:
    points, modes = shape.homogeneous, []
    for axis, space in enumerate(shape.spaces):
        spline = Spline(space, points.swapaxes(0, axis))
        if (found := _mode(spline)) is None:
            chain, mode = _chain(refinement.bezier_spans(spline)), KnotMode(space.degree + 1, True, True)
            spline = Spline(mode.space(len(chain))[0], chain)
            found = _mode(spline) or (mode, len(chain))
        modes.append(found[0])
        points = spline.coefficients[: found[1]].swapaxes(0, axis)
    return NativeSpline("NURBS", np.concatenate([homogeneous.project(points), points[..., -1:]], -1), tuple(modes))


def _curve(curve: Curve, tolerance: float, bezier_only: bool) -> tuple[NativeSpline, float]:
    """The plainest spline that holds the curve, and its deviation. A B-spline stays one if Blender has its knots."""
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
