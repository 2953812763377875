"""Recognise points that lie on an ellipse, parabola or hyperbola, and give the exact arc through them.

A conic is a symmetric matrix C: its points X = (x, y, 1) have X·C·X = 0. The arc's middle control point is the
intersection of its end tangents (Piegl and Tiller, sections 7.2 and 7.3).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Floats, lengths
from ..shapes import BezierCurve, Curve
from . import circle
from .nodes import Nodes
from .refusals import refusal

#: An elliptic arc with a lighter middle weight is more than a quarter, and is made of several spans.
_QUARTER_WEIGHT = np.sqrt(0.5) - tolerances.SAME_ANGLE
_PARABOLA_MARGIN = 100
_ADVICE = "Choose the Automatic method."


class Conic(NamedTuple):
    """An arc, the nodes at its parameters, and its kind: "ellipse", "parabola" or "hyperbola"."""

    curve: Curve
    nodes: Nodes
    kind: str


def conic_through(nodes: Nodes, tolerance: float) -> Conic:
    """Return the arc through the nodes. Raise `RefusalError` unless they run one way along a conic."""
    distinct = nodes.points[: len(nodes.points) - nodes.closed]
    if len(distinct) < 5:
        raise refusal(f"needs five distinct points to be a conic, but has {len(distinct)}", _ADVICE)
    origin = distinct.mean(axis=0)
    _, spread, axes = np.linalg.svd(distinct - origin, full_matrices=False)
    if len(spread) < 2 or spread[1] <= tolerance:
        raise refusal("cannot be a conic, since the points lie on a line", _ADVICE)
    # In these coordinates the points spread equally both ways, so a thin conic loses no digits.
    scales = spread[:2] / np.sqrt(len(distinct))
    flat, axes = (nodes.points - origin) @ axes[:2].T / scales, axes[:2] * scales[:, None]
    _require_near(nodes, origin + flat @ axes, tolerance, "the plane of the others")
    matrix = _best_conic(flat[: len(distinct)], scales)
    flat = _projected(flat, matrix, scales)
    _require_near(nodes, origin + flat @ axes, tolerance, "the best conic")
    with np.errstate(all="ignore"):
        arc = _one_span(flat, matrix) or _ellipse(flat, matrix, nodes.closed)
    if arc is None or not (np.diff(arc[1]) > 0).all():
        raise refusal("cannot be a conic, since the points do not run one way along one branch of it", _ADVICE)
    curve = arc[0].with_points(origin + arc[0].points @ axes, arc[0].weights)
    _require_near(nodes, curve.evaluate(arc[1]), tolerance, "the best conic")
    return Conic(curve, replace(nodes, parameters=arc[1]), _kind(curve, tolerance))


def _require_near(nodes: Nodes, moved: Floats, tolerance: float, name: str) -> None:
    distances = lengths(moved - nodes.points)
    if not distances[worst := int(np.argmax(distances))] <= tolerance:
        cause = f"cannot be a conic, since point {nodes.number(worst)} is {distances[worst]:.2g} from {name}"
        raise refusal(cause, "Choose five points in one plane, or the Automatic method.")


def _with_ones(flat: Floats) -> Floats:
    return np.column_stack([flat, np.ones(len(flat))])


def _best_conic(flat: Floats, scales: Floats) -> Floats:
    """Return the least-squares conic. A second fit divides each equation by its gradient, which makes it a distance."""
    x, y = flat.T
    equations, weights = np.column_stack([x * x, 2 * x * y, 2 * x, y * y, 2 * y, np.ones(len(x))]), np.ones(len(x))
    for _ in range(2):
        triangle = np.linalg.qr(equations * weights[:, None], mode="r")
        matrix: Floats = np.linalg.svd(triangle)[2][-1][[[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
        slopes = lengths(_with_ones(flat) @ matrix[:, :2] / scales)
        weights = slopes.max() / np.maximum(slopes, tolerances.SAME_POINT_IN_SINGLE * slopes.max())
    singular = np.linalg.svd(matrix, compute_uv=False)
    if singular[-1] <= tolerances.CANCELLATION * singular[0]:
        raise refusal("cannot be a conic, since three of the points lie on a line", _ADVICE)
    return matrix


def _projected(flat: Floats, matrix: Floats, scales: Floats) -> Floats:
    """Return the points moved onto the conic along its normal, by Newton steps. True lengths are `flat * scales`."""
    for _ in range(3):
        lines = _with_ones(flat) @ matrix
        values, normals = np.einsum("ni,ni->n", lines, _with_ones(flat)), lines[:, :2] / scales
        flat = flat - normals / scales * (values / (2 * lengths(normals) ** 2 + tolerances.TINY))[:, None]
    return flat


def _one_span(flat: Floats, matrix: Floats) -> tuple[Curve, Floats] | None:
    """Return the arc as a rational quadratic, and the points' parameters; None if it is long, or reaches infinity."""
    start, inner, end = _with_ones(flat[[0, len(flat) // 2, -1]])
    middle = np.cross(matrix @ start, matrix @ end)
    middle *= np.sqrt(-(start @ matrix @ end) / (2 * middle @ matrix @ middle))
    # The two signs give the two arcs between the ends. Ours has the inner points on its side of the chord.
    chord = np.cross(start, end)
    middle *= np.sign((chord @ middle) * (chord @ inner))
    if not _QUARTER_WEIGHT <= middle[2] <= 1 / tolerances.LIGHT_WEIGHT:
        return None
    # A point is a multiple of (1-t)²·start + 2t(1-t)·middle + t²·end.
    shares = np.linalg.solve(np.column_stack([start, middle, end]), _with_ones(flat).T)
    t = (shares[1] / 2 + shares[2]) / shares.sum(axis=0)
    t[[0, -1]] = 0, 1
    return BezierCurve([start[:2], middle[:2] / middle[2], end[:2]], [1, middle[2], 1]), t


def _ellipse(flat: Floats, matrix: Floats, closed: bool) -> tuple[Curve, Floats] | None:
    """Return the elliptic arc in equal spans, and the points' parameters; None if the conic is no ellipse."""
    values, vectors = np.linalg.eigh(matrix[:2, :2])
    center = -vectors @ (vectors.T @ matrix[:2, 2] / values)
    radii = np.sqrt(-(matrix[2, 2] + matrix[2, :2] @ center) / values)
    if not np.isfinite(radii).all():
        return None
    axes = radii[:, None] * vectors.T
    arc = circle.elliptic_arc(center, axes, circle.angles_on(center, axes, flat), closed)
    return arc and arc[:2]


def _kind(curve: Curve, tolerance: float) -> str:
    """Return the conic's name. Errors of `tolerance` in the points leave a parabola's weight a little off 1."""
    if abs(curve.weights[1] - 1) * curve.size <= _PARABOLA_MARGIN * tolerance:
        return "parabola"
    return "ellipse" if curve.weights[1] < 1 else "hyperbola"
