"""Steering a curve: corners, and given tangents."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Bools, Floats, finite, flag, lengths, number, turning_angles
from ..errors import GeometryError
from ..shapes import Curve
from .nodes import Nodes, point_rows, prepare


def find_corners(points: ArrayLike, angle: float = np.pi / 3, closed: bool = False) -> list[int]:
    """Return the indices of the points at which their polygon turns sharply, for `interpolate(..., corners=)`.

    Args:
        points: Two or more points (n, d), in their order along the curve. Of coincident neighbours, the first counts.
        angle: In radians, from 0 to π. A corner turns by at least this much.
        closed: Whether the polygon returns to the first point. Otherwise its ends are no corners.

    Raises:
        GeometryError: If the arguments are invalid.
    """
    if not 0 <= (angle := number(angle, "angle")) <= np.pi:
        raise GeometryError(f"The angle of a corner is in radians, from 0 to π, not {angle:g}.")
    nodes = prepare(point_rows(points), None, flag(closed, "closed"))
    legs = np.diff(nodes.points, axis=0)
    turns = turning_angles(np.concatenate([legs[-1:], legs]) if nodes.closed else legs)
    sharp = np.flatnonzero(turns >= max(angle - tolerances.SAME_ANGLE, tolerances.SAME_ANGLE)) + (not nodes.closed)
    return np.searchsorted(nodes.node_of, sharp).tolist()  # type: ignore[no-any-return]


def oriented(points: Floats, index: int, tangent: Floats, closed: bool) -> Floats:
    """Return the tangent at one of the points (n, d), or its opposite, whichever runs the way that they do."""
    count = len(points)
    before, after = ((index + step) % count if closed else min(max(index + step, 0), count - 1) for step in (-1, 1))
    legs = np.diff(points[[before, index, after]], axis=0)
    heading = (legs / (lengths(legs)[:, None] + tolerances.TINY)).sum(axis=0)
    return -tangent if tangent @ heading < 0 else tangent


def continuing_tangent(curve: Curve, t: float) -> tuple[list[float], bool]:
    """Return a curve's unit tangent at t, and whether that is an open end. There the tangent points off the curve."""
    start, end = curve.domain
    at_start, at_end = (
        not curve.is_closed and abs(t - each) <= tolerances.SPAN_END * (end - start) for each in (start, end)
    )
    return ((-1 if at_start else 1) * curve.tangent(t)).tolist(), at_start or at_end


def with_marks(nodes: Nodes, tangents: Mapping[int, ArrayLike] | None, corners: Iterable[int] | None) -> Nodes:
    """Return the nodes with these arguments of `interpolate`, checked. Marks move with points that were merged."""
    at_corner, directions = _corner_flags(nodes, corners), _unit_tangents(nodes, tangents)
    if (both := np.flatnonzero(at_corner & directions.any(axis=1))).size:
        raise GeometryError(
            f"Point {nodes.number(both[0])} is a corner and has a tangent, but a corner has two. Clear one of them."
        )
    return replace(
        nodes, corners=at_corner if at_corner.any() else None, tangents=directions if directions.any() else None
    )


def _corner_flags(nodes: Nodes, corners: Iterable[int] | None) -> Bools:
    flags = np.zeros(len(nodes.points), dtype=bool)
    try:
        indices = list(() if corners is None else corners)
    except TypeError:
        raise GeometryError(f"The corners must be a list of the points' indices, not {corners!r}.") from None
    flags[[_node(nodes, index, "corner") for index in indices]] = True
    flags[[0, -1]] = nodes.closed and flags[0]
    return flags


def _unit_tangents(nodes: Nodes, tangents: Mapping[int, ArrayLike] | None) -> Floats:
    directions = np.zeros_like(nodes.points)
    if not isinstance(tangents, Mapping | None):
        raise GeometryError("The tangents must be a dictionary from a point's index to a direction.")
    for index, tangent in (tangents or {}).items():
        node, vector = _node(nodes, index, "tangent"), np.atleast_1d(finite(tangent, "tangent"))
        if vector.shape != directions.shape[1:]:
            raise GeometryError(
                f"The tangent at index {index} must have {directions.shape[1]} coordinates, as the points have, "
                f"but has shape {vector.shape}."
            )
        if not vector.any():
            raise GeometryError(f"The tangent at index {index} is zero. Give a direction, or make the point a corner.")
        vector /= np.abs(vector).max()
        vector /= lengths(vector)
        if directions[node].any() and lengths(directions[node] - vector) > tolerances.SAME_ANGLE:
            raise GeometryError(f"Point {nodes.number(node)} has two different tangents. Leave one out.")
        directions[node] = vector
    if nodes.closed:
        directions[-1] = directions[0]
    return directions


def _node(nodes: Nodes, index: int, mark: str) -> int:
    """Return the node of the point with this index, which counts from the end if it is negative."""
    count = len(nodes.given)
    try:
        position = None if isinstance(index, bool) else operator.index(index)
    except TypeError:
        position = None
    if position is None or not -count <= position < count:
        raise GeometryError(f"A {mark} needs the index of a point, from 0 to {count - 1}, not {index!r}.")
    return int(nodes.node_of[position]) % (len(nodes.points) - nodes.closed)
