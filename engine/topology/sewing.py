"""Sewing: finding the stretches of sides that are the same curve, and the ends of curves that meet.

Most neighbours have the same control points along a side, which one sort finds. The sides that are left are cut where
another ends on them, as at a T-junction, and stretches between the same two vertices are then compared as curves.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from .. import tolerances
from ..arrays import Floats, Ints, lengths
from ..kernels import clusters
from ..kernels.knots import unit_knots
from ..queries.boxes import points_in_boxes
from ..shapes import Shape
from .edges import NO_EDGES, Edges, EdgeUse
from .sides import SideCurves, SideTable, distances_from_chords
from .uses import UseGeometry


def sew(geometry: UseGeometry, table: SideTable, distances: Floats) -> Edges:
    """The edges of all pieces. `distances` has for each row of the table the gap that its side may close."""
    edges = _identical_sides(table, distances)
    return Edges.concatenated([edges, sew_uses(geometry, table, table.open_uses(edges), distances)])


def cannot_meet_itself(shape: Shape) -> bool:
    """A quick test that spares the commonest lone shapes all sewing. False decides nothing.

    Two sides have a stretch in common only if a corner lies on a side that it does not end.
    """
    if shape.dimension > 3 or shape.weights.min() <= 0 or not all(space.is_bezier for space in shape.spaces):
        return False
    points, margin = shape.points.reshape(-1, shape.dimension), tolerances.NEAR_MISS * shape.size
    if shape.is_curve:
        return bool(lengths(points[-1] - points[0]) > 2 * margin)
    sides = [shape.side_rows(side).tolist() for side in range(shape.side_count)]
    corners = {side[end] for side in sides for end in (0, -1)}
    for side in sides:
        distances = distances_from_chords(points, points[[side[0], side[-1]]])
        if distances[list(corners - set(side))].min(initial=np.inf) <= distances[side].max() + 2 * margin:
            return False
    return len(corners) == len(sides)


def side_distances(table: SideTable, distance: Floats | float | None, default_too: bool = False) -> Floats:
    """For each row of the table the gap that it may close: the default, or a distance for each piece or for all.

    A given distance is limited by the side's length and the face's width, so that no face is sewn shut. With
    `default_too` the default is the least.
    """
    default = table.tolerances.repeat(4)
    if distance is None:
        return default
    spans = np.nan_to_num(lengths(table.boxes[:, 1] - table.boxes[:, 0]), posinf=0)
    limits = tolerances.SEWING_OF_SIDE * np.where(spans > 0, spans, table.sizes.repeat(4))
    limits = np.minimum(limits, table.widths.repeat(4) / 2)
    given = np.minimum(np.broadcast_to(distance, len(table.sizes)).repeat(4), limits)
    rounding = tolerances.EVALUATION_NOISE * np.nan_to_num(np.abs(table.ends)).max(axis=(1, 2))
    return np.asarray(np.maximum(given, default if default_too else rounding))


def _identical_sides(table: SideTable, distances: Floats) -> Edges:
    """The edges of whole sides that have the same knots, control points and weights, in either direction."""
    alike = defaultdict(list)
    for rows, space, coefficients in table.curves:
        # Sides with weights of zero or of both signs are left to be compared as curves.
        if space.degree and (usable := table.is_edge[rows] & (table.bulges[rows] < np.inf)).any():
            alike[space.degree, space.count].append(SideCurves(rows[usable], space, coefficients[usable]))
    found = [NO_EDGES]
    for members in alike.values():
        if len(rows := np.concatenate([curves.rows for curves in members])) > 1:
            both_ways = np.concatenate([_descriptions(curves) for curves in members])
            # A bound on each coordinate that keeps the distance within the tolerance.
            labels = clusters.coincident(both_ways.reshape(2 * len(rows), -1), distances[rows].repeat(2) / 2)
            found.append(_edges_from(labels, rows, table.domains[rows], distances[rows], np.ones(len(rows), int)))
    return Edges.concatenated(found)


def _descriptions(curves: SideCurves) -> Floats:
    """Each side forwards and backwards, (sides, 2, numbers). A change in a number moves the side by about as much."""
    weights = curves.coefficients[..., 3:]
    points = curves.coefficients[..., :3] / weights
    sizes, logarithms = np.ptp(points, axis=1).max(axis=1)[:, None], np.log(np.abs(weights))
    rows = np.concatenate([points, sizes[:, None] * (logarithms - logarithms.mean(axis=1, keepdims=True))], axis=2)
    knots = unit_knots(curves.space)[1:-1]
    ways = [(rows, knots), (rows[:, ::-1], 1 - knots[::-1])]
    return np.stack([np.hstack([own.reshape(len(rows), -1), sizes * knots]) for own, knots in ways], axis=1)


def _edges_from(labels: Ints, rows: Ints, intervals: Floats, distances: Floats, same_speed: Ints) -> Edges:
    """The edges of stretches that are grouped by labels: 2k stands for stretch k forwards, and 2k + 1 backwards."""
    forwards, backwards = labels[0::2], labels[1::2]
    groups = np.minimum(forwards, backwards)
    order = np.lexsort([intervals[:, 0], rows, groups])
    order = order[np.bincount(groups)[groups[order]] > 1]
    if not len(order):
        return NO_EDGES
    _, firsts, counts = np.unique(groups[order], return_index=True, return_counts=True)
    stretches = np.where((backwards < forwards)[order, None], intervals[order, ::-1], intervals[order])
    heads = np.minimum.reduceat(distances[order], firsts), np.minimum.reduceat(same_speed[order], firsts) > 0, counts
    return Edges(np.arange(len(firsts)), *heads, rows[order] // 4, rows[order] % 4, stretches)


def sew_uses(geometry: UseGeometry, table: SideTable, uses: Sequence[EdgeUse], distances: Floats) -> Edges:
    """The edges among these open stretches and ends, whatever their degrees, knots and speeds."""
    ends = [use for use in uses if use.start == use.end]
    rows = np.array([4 * use.piece + use.side for use in ends], int)
    labels = 2 * clusters.coincident(table.ends[rows, 0], distances[rows]).repeat(2)
    joints = _edges_from(labels, rows, table.domains[rows], distances[rows], np.ones(len(rows), int))
    # A side that may have a pole has an infinite bulge.
    sides = [use for use in uses if use.start != use.end]
    sides = [use for use in sides if table.bulges[4 * use.piece + use.side] < np.inf or _is_finite(geometry, use)]
    if len(sides) < 2:
        return joints
    return Edges.concatenated(
        [joints, _same_curves(geometry, _between_vertices(geometry, table, sides, distances), distances)]
    )


def _is_finite(geometry: UseGeometry, use: EdgeUse) -> bool:
    shape = geometry.shape(use.piece)
    return bool(shape.weights.flat[shape.side_rows(use.side)].any()) and not geometry.side(use).has_pole()


def _between_vertices(
    geometry: UseGeometry, table: SideTable, uses: list[EdgeUse], distances: Floats
) -> dict[EdgeUse, tuple[int, int]]:
    """The stretches, cut wherever the end of one lies on another, each with the numbers of its two vertices."""
    rows = np.array([4 * use.piece + use.side for use in uses])
    ends, allowed = table.ends[rows], distances[rows]
    for index in np.flatnonzero((np.array([use[2:] for use in uses]) != table.domains[rows]).any(axis=1)):
        ends[index] = geometry.points(uses[index], np.array([0.0, 1.0]))
    labels = clusters.coincident(points := ends.reshape(-1, 3), allowed.repeat(2)).reshape(-1, 2)
    vertices = np.unique(labels)
    margins = allowed[:, None]
    owners, near = points_in_boxes(points[vertices], table.boxes[rows, 0] - margins, table.boxes[rows, 1] + margins)
    near = vertices[near]
    within = distances_from_chords(points[near], table.ends[rows[owners]]) <= (table.bulges[rows] + allowed)[owners]
    candidates = within & (labels[owners] != near[:, None]).all(axis=1)
    stretches = {use: (first, last) for use, (first, last) in zip(uses, labels.tolist())}
    for index in np.unique(owners[candidates]).tolist():
        use, own = uses[index], near[candidates & (owners == index)]
        parameters, gaps = geometry.project(use, points[own])
        on_it = gaps <= np.minimum(allowed[index], allowed[own // 2])
        parameters = _at_knots(geometry, use, parameters[on_it], allowed[index])
        cuts = dict(zip(parameters.tolist(), own[on_it].tolist())) | dict(zip(use[2:], stretches.pop(use)))
        stretches |= {use._replace(start=a, end=b): (cuts[a], cuts[b]) for a, b in pairwise(sorted(cuts))}
    return stretches


def _at_knots(geometry: UseGeometry, use: EdgeUse, parameters: Floats, distance: float) -> Floats:
    """A cut that is within the distance of a knot is made there, so that it leaves no sliver of a span."""
    side = geometry.side(use)
    breaks = side.spaces[0].breaks
    nearest = breaks[np.abs(parameters[:, None] - breaks).argmin(axis=1)].clip(*use.interval)
    return np.where(lengths(side.evaluate(nearest) - side.evaluate(parameters)) <= distance, nearest, parameters)


def _same_curves(geometry: UseGeometry, stretches: dict[EdgeUse, tuple[int, int]], distances: Floats) -> Edges:
    uses = list(stretches)
    rows = np.array([4 * use.piece + use.side for use in uses])
    between = defaultdict(list)
    for index, vertices in enumerate(stretches.values()):
        between[frozenset(vertices)].append(index)
    links, same_speed = [], np.ones(len(uses), int)
    for a, b in (pair for members in between.values() for pair in combinations(members, 2)):
        ways = [way for way in (1, -1) if stretches[uses[a]] == stretches[uses[b]][::way]]
        if match := _match(geometry, uses[a], uses[b], ways, float(distances[rows[[a, b]]].min())):
            way, equal_speeds = match
            links += [(2 * a, 2 * b + (way < 0)), (2 * a + 1, 2 * b + (way > 0))]
            same_speed[[a, b]] &= equal_speeds
    labels = clusters.components(2 * len(uses), *np.array(links, int).reshape(-1, 2).T)
    return _edges_from(labels, rows, np.array([use[2:] for use in uses]), distances[rows], same_speed)


def _match(
    geometry: UseGeometry, first: EdgeUse, second: EdgeUse, ways: list[int], distance: float
) -> tuple[int, bool] | None:
    """If two stretches are one curve: whether they run the same way (1) or not (-1), and whether at the same speed."""
    for way in ways:
        start, end = second[2:][::way]
        if geometry.gap(first, second._replace(start=start, end=end), same_speed=True) <= distance:
            return way, True
    (early, late), gaps = geometry.project(second, geometry.points(first, np.array([1 / 3, 2 / 3])))
    if gaps.max() > distance or geometry.gap(first, second, same_speed=False) > distance:
        return None
    return (1 if early < late else -1), False
