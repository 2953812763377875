"""Monotone interpolation of a graph by rational cubics (Delbourgo and Gregory's form, with one parameter r a span).

The span from (x0, y0) to (x1, y1), of width h and with the slopes d0 and d1, has the weights 1, r/3, r/3, 1. Its inner
control points are (x0, y0) + h·(1, d0)/r and (x1, y1) - h·(1, d1)/r. For any r, x is linear in the parameter; r = 3
gives the Hermite cubic. A larger r makes the control polygon monotone, and with it the span. So the slopes need not be
cut down as far as for a polynomial, which costs accuracy.
"""

import numpy as np

from ..arrays import Floats
from ..shapes import NurbsCurve
from . import spline
from .nodes import Nodes

#: No slope is above this many times that of the flatter chord beside it. That keeps the weights below 5.
_STEEPEST = 6.0
#: With r = (d0 + d1) / chord slope, the middle leg would be level. Adding this keeps it rising or falling.
_GAP = 0.5


def monotone_graph(nodes: Nodes) -> NurbsCurve:
    """Return the C¹ graph that stays between the values at the ends of each span. Its parameter is x."""
    x, points = nodes.parameters, nodes.points
    if len(x) == 2:
        return NurbsCurve(points, None, 1, np.repeat(x, 2))
    widths = np.diff(x)[:, None]
    chords = np.diff(points, axis=0) / widths
    slopes = _slopes(x, points, chords)
    r = np.maximum(3, ((slopes[:-1] + slopes[1:]) / np.where(chords == 0, 1, chords)).max(axis=1, keepdims=True) + _GAP)
    spans = np.stack([points[:-1] + widths / r * slopes[:-1], points[1:] - widths / r * slopes[1:], points[1:]], axis=1)
    weights = np.append(1.0, np.hstack([r / 3, r / 3, np.ones_like(r)]))
    return NurbsCurve(np.vstack([points[:1], *spans]), weights, 3, np.pad(np.repeat(x, 3), 1, mode="edge"))


def _slopes(x: Floats, points: Floats, chords: Floats) -> Floats:
    """Return the C² spline's slopes (n, d), limited to the chords' sign and, inside, to the range between them.

    The second limit keeps straight runs straight, and keeps a step in the data from rippling along the curve.
    """
    slopes = spline.smooth_slopes(x, points, closed=False)
    slopes[1:-1] = slopes[1:-1].clip(np.minimum(chords[:-1], chords[1:]), np.maximum(chords[:-1], chords[1:]))
    for beside in (np.vstack([chords[:1], chords]), np.vstack([chords, chords[-1:]])):
        slopes = slopes.clip(np.minimum(_STEEPEST * beside, 0), np.maximum(_STEEPEST * beside, 0))
    return slopes
