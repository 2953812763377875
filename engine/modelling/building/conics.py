"""Conic sections as rational quadratics (Piegl and Tiller, chapter 7)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ... import tolerances
from ...arrays import lengths, number, positive, unit
from ...errors import GeometryError
from ...shapes import BezierCurve, NurbsCurve
from ..inputs import vector


def arc(radius: float = 1.0, angle: float = math.pi / 2, start: float = 0.0) -> NurbsCurve:
    """Return an exact circular arc about the origin in the xy plane (Piegl and Tiller, section 7.5).

    Args:
        radius: Above zero.
        angle: The angle swept, in radians, up to a full turn; negative for clockwise. Each quarter turn takes one span.
        start: The angle from the x axis at which the arc starts.

    Raises:
        GeometryError: If the radius is not above zero, or the angle is zero or above a full turn.
    """
    radius, angle, start = positive(radius, "radius"), number(angle, "angle"), number(start, "start angle")
    if not 0 < abs(angle) <= math.tau + tolerances.SAME_ANGLE:
        raise GeometryError(f"The angle must be non-zero and at most a full turn, not {math.degrees(angle):g}°.")
    if closed := abs(angle) >= math.tau - tolerances.SAME_ANGLE:
        angle = math.copysign(math.tau, angle)
    spans = _spans(angle)
    angles = start + np.linspace(0, angle, 2 * spans + 1)
    weights = np.where(np.arange(len(angles)) % 2, math.cos(angle / spans / 2), 1.0)
    points = np.stack([np.cos(angles), np.sin(angles), np.zeros(len(angles))], axis=1) / weights[:, None]
    # Quarter turns then lie exactly on the axes, so that a revolved profile closes there.
    points = np.where(np.abs(points - points.round()) < tolerances.DOUBLE_ROUNDING, points.round(), points) + 0.0
    if closed:
        points[-1] = points[0]
    return NurbsCurve(radius * points, weights, 2, _knots(spans))


def arc_through(start: ArrayLike, through: ArrayLike, end: ArrayLike) -> NurbsCurve:
    """Return the exact circular arc through three points, each of 2 or 3 coordinates.

    Args:
        start: Where the arc starts.
        through: A point that it passes.
        end: Where it ends.

    Raises:
        GeometryError: If the points lie on one line.
    """
    first = vector(start, "start")
    middle, last = vector(through, "middle point") - first, vector(end, "end") - first
    normal = np.cross(middle, last)
    if lengths(normal) <= tolerances.ACCUMULATED_ROUNDING * lengths(middle) * lengths(last):
        raise GeometryError("The three points lie on one line, so no arc passes through them. Move one aside.")
    centre = np.cross(middle @ middle * last - last @ last * middle, normal) / (2 * normal @ normal)
    axes = np.stack([-unit(centre), np.cross(unit(normal), -unit(centre))])
    radius, (x, y) = float(lengths(centre)), axes @ last
    angle = math.atan2(y, x + radius) % math.tau
    spans = _spans(angle)
    half, steps = angle / spans / 2, np.arange(2 * spans + 1)
    angles, bulges = half * steps, half * (steps % 2)
    # Offsets from the start, with cos a - cos b as a product: a flat arc's centre is too far away to measure from.
    offsets = np.column_stack([-2 * np.sin((angles + bulges) / 2) * np.sin((angles - bulges) / 2), np.sin(angles)])
    points = first + (radius * offsets / np.cos(bulges)[:, None]) @ axes
    points[[0, -1]] = first, vector(end, "end")
    return NurbsCurve(points, np.cos(bulges), 2, _knots(spans))


def _spans(angle: float) -> int:
    return max(1, math.ceil(abs(angle) / (math.pi / 2) - tolerances.SAME_ANGLE))


def _knots(spans: int) -> list[float]:
    return [0, *np.repeat(np.arange(spans + 1) / spans, 2), 1]


def circle(radius: float = 1.0) -> NurbsCurve:
    """Return an exact circle of nine control points about the origin in the xy plane, anticlockwise from the x axis.

    Args:
        radius: Above zero.
    """
    return arc(radius, math.tau)


def ellipse(radius_x: float = 1.0, radius_y: float = 0.5) -> NurbsCurve:
    """Return an exact ellipse about the origin in the xy plane, anticlockwise from the x axis.

    Args:
        radius_x: The semi-axis along x, above zero.
        radius_y: The semi-axis along y, above zero.
    """
    return circle().transformed(np.diag([positive(radius_x, "x radius"), positive(radius_y, "y radius"), 1, 1]))


def conic(start: ArrayLike, apex: ArrayLike, end: ArrayLike, shape_factor: float = 0.5) -> BezierCurve:
    """Return a conic arc as a rational quadratic Bézier curve (Piegl and Tiller, section 7.3).

    Args:
        start: Where the arc starts, in 2 or 3 coordinates.
        apex: Where its two end tangents meet.
        end: Where it ends.
        shape_factor: How far it reaches from the chord's midpoint towards the apex. Below 1/2 it is an ellipse, at 1/2
            a parabola, and above a hyperbola.

    Raises:
        GeometryError: If the shape factor is not strictly between 0 and 1.
    """
    if not 0 < (factor := number(shape_factor, "shape factor")) < 1:
        raise GeometryError(f"The shape factor must lie between 0 and 1, not {factor:g}.")
    points = [vector(start, "start"), vector(apex, "apex"), vector(end, "end")]
    return BezierCurve(points, [1, factor / (1 - factor), 1])
