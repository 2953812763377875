"""Recognise points that lie on a circle or sphere, and give the exact arc through them."""

from dataclasses import replace

import numpy as np

from .. import tolerances
from ..arrays import Floats, lengths
from ..shapes import BezierCurve, Curve, NurbsCurve
from .fraction import ContinuedFraction
from .nodes import Nodes

#: Arcs of up to a quarter turn have control points close to the circle.
_WIDEST_ARC = np.pi / 2 + tolerances.SAME_ANGLE


def arc_through(nodes: Nodes, tolerance: float) -> tuple[Curve, Nodes, ContinuedFraction] | None:
    """Return the arc through the nodes, or None unless they run one way round a circle, within `tolerance`.

    With the arc come the nodes at its parameters, and the continued fraction of three terms that gives the same circle.
    """
    center, axes = _best_sphere(nodes.points, 2)
    if len(axes) < 2:
        return None
    angles = angles_on(center, axes, nodes.points)
    if lengths(_on_circle(center, axes, angles) - nodes.points).max() > tolerance:
        return None
    if (arc := elliptic_arc(center, axes, angles, nodes.closed)) is None:
        return None
    curve, parameters, turned = arc
    return curve, replace(nodes, parameters=parameters), _fraction(nodes, turned)


def angles_on(center: Floats, axes: Floats, points: Floats) -> Floats:
    """Return the angle (n,) of each point on the ellipse center + cos(angle)·axes[0] + sin(angle)·axes[1]."""
    x, y = axes @ (points - center).T / lengths(axes)[:, None] ** 2
    result: Floats = np.arctan2(y, x)
    return result


def elliptic_arc(center: Floats, axes: Floats, angles: Floats, closed: bool) -> tuple[Curve, Floats, Floats] | None:
    """Return the arc of that ellipse through these angles, their parameters, and how far it has turned at each.

    Return None unless the angles run one way, by at most one turn. The two `axes` are perpendicular.
    """
    steps = np.diff(angles) % (2 * np.pi)
    if (2 * np.pi - steps).sum() < steps.sum():
        steps -= 2 * np.pi
    turned = np.append(0.0, np.cumsum(steps))
    if abs(turned[-1]) > 2 * np.pi + tolerances.SAME_ANGLE or not steps.all():
        return None
    count = int(np.ceil(abs(turned[-1]) / _WIDEST_ARC))
    half = turned[-1] / (2 * count)
    weights = np.where(np.arange(2 * count + 1) % 2, np.cos(half), 1.0)
    offsets = _on_circle(np.zeros_like(center), axes, angles[0] + half * np.arange(2 * count + 1))
    points = center + offsets / weights[:, None]
    if closed:
        points[-1] = points[0]
    knots = np.pad(np.repeat(np.linspace(0, 1, count + 1), 2), 1, mode="edge")
    curve = BezierCurve(points, weights) if count == 1 else NurbsCurve(points, weights, 2, knots)
    arcs = np.minimum(turned // (2 * half), count - 1)
    local = (1 + np.tan((turned - (2 * arcs + 1) * half) / 2) / np.tan(half / 2)) / 2
    parameters = np.clip((arcs + local) / count, 0, 1)
    parameters[[0, -1]] = 0, 1
    return curve, parameters, turned


def sphere_through(points: Floats, tolerance: float) -> tuple[Floats, float] | None:
    """Return the centre and radius of the circle or sphere that the points are on, within `tolerance`.

    Return None if there is none, or if the points are so few that any would be on one.
    """
    center, axes = _best_sphere(points, points.shape[1])
    if not 2 <= len(axes) < len(points) - 1:
        return None
    radii = lengths(points - center)
    return (center, float(radii.mean())) if np.ptp(radii) <= 2 * tolerance else None


def _best_sphere(points: Floats, most: int) -> tuple[Floats, Floats]:
    """Return the centre, and k ≤ `most` perpendicular radii (k, d), of the points' least-squares circle or sphere."""
    mean = points.mean(axis=0)
    _, spread, axes = np.linalg.svd(points - mean, full_matrices=False)
    rank = min(int(np.count_nonzero(spread > tolerances.SAME_POINT_IN_SINGLE * spread[0])), most)
    flat = (points - mean) @ axes[:rank].T
    squares = lengths(flat) ** 2
    center = (squares - squares.mean()) @ flat / (2 * spread[:rank] ** 2)
    return mean + center @ axes[:rank], lengths(flat - center).mean() * axes[:rank]


def _on_circle(center: Floats, axes: Floats, angles: Floats) -> Floats:
    result: Floats = center + np.column_stack([np.cos(angles), np.sin(angles)]) @ axes
    return result


def _fraction(nodes: Nodes, turned: Floats) -> ContinuedFraction:
    """Return the fraction through the first, a middle and the last point. Its parameter is tan(angle / 2), scaled."""
    last = len(turned) - (2 if abs(turned[-1]) > 2 * np.pi - tolerances.SAME_ANGLE else 1)
    three = [0, last // 2, last]
    tangents = np.tan((turned[three] - turned[last] / 2) / 2)
    return ContinuedFraction.through((tangents - tangents[0]) / (tangents[-1] - tangents[0]), nodes.points[three])
