"""The sides of all faces and the ends of all curves as one table, computed for many pieces at a time.

A piece is one curve or face of a model. A `Space` is the degree and the knots of one of its parameters. A control point
of weight zero is a direction, not a place. A use is the stretch of a side that lies along one edge.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Floats, Ints, extent, lengths, padded_to_3d
from ..kernels import homogeneous, simplex, zeros
from ..kernels.knots import unit_knots
from ..kernels.space import Space
from ..shapes import Shape
from .edges import Edges, EdgeUse


class PieceGroup(NamedTuple):
    """Pieces with the same degrees and, up to their domains, the same knots."""

    pieces: Ints
    #: Those of the first piece; none for triangles.
    spaces: tuple[Space, ...]
    #: (pieces, axes, 2)
    domains: Floats
    #: (pieces, ..., 3) and (pieces, ...)
    points: Floats
    weights: Floats


def group_by_layout(layouts: Iterable[tuple[tuple[int, ...], tuple[Space, ...]]]) -> list[tuple[Ints, Floats]]:
    """Group the pieces that have equal point counts and knots. Return each group's pieces and their domains."""
    groups: dict[object, tuple[list[int], list[float]]] = {}
    for piece, (counts, spaces) in enumerate(layouts):
        key = counts, *[space.is_bezier or unit_knots(space).tobytes() for space in spaces]
        pieces, domains = groups.setdefault(key, ([], []))
        pieces.append(piece)
        domains += [end for space in spaces for end in space.domain] or [0, 1]
    return [(np.array(own), np.array(domains, float).reshape(len(own), -1, 2)) for own, domains in groups.values()]


def shape_groups(shapes: Sequence[Shape]) -> list[PieceGroup]:
    """Stack the shapes that have equal degrees and knots. Curves of more than three dimensions are left out."""
    groups = []
    layouts = ((shape.points.shape, shape.spaces) for shape in shapes)
    for pieces, domains in group_by_layout(layouts):
        members = [shapes[piece] for piece in pieces.tolist()]
        if members[0].dimension <= 3 or not members[0].is_curve:
            points, weights = np.array([each.points for each in members]), np.array([each.weights for each in members])
            groups.append(PieceGroup(pieces, members[0].spaces, domains, padded_to_3d(points), weights))
    return groups


class SideCurves(NamedTuple):
    """One side of every piece of a group. A curve's end counts as a side of one control point."""

    #: Their rows in the table.
    rows: Ints
    space: Space
    #: Homogeneous control points (pieces, count, 4).
    coefficients: Floats


class SideTable:
    """Row 4p + s describes side s of piece p. A row that stands for no side has `is_edge` false."""

    def __init__(self, groups: Sequence[PieceGroup], count: int, single_precision: bool = False) -> None:
        """`single_precision` allows for float32's rounding; that is also assumed if float32 holds every coordinate."""
        #: Whether the side can be an edge: it is not collapsed to a point, and its piece has a length or an area.
        self.is_edge = np.zeros(4 * count, bool)
        self.domains, self.ends = np.zeros((4 * count, 2)), np.zeros((4 * count, 2, 3))
        #: The corners of a box round the side, and how far the side can be from the line through its ends.
        self.boxes, self.bulges = np.zeros((4 * count, 2, 3)), np.zeros(4 * count)
        #: For each piece: its size, the default distance for sewing it, and whether it has no length or no area.
        self.sizes, self.tolerances, self.is_degenerate = np.zeros(count), np.zeros(count), np.zeros(count, bool)
        #: For each face, roughly its width: its area over its size.
        self.widths = np.full(count, np.inf)
        self.curves: list[SideCurves] = []
        places = [_finite_points(group.points, group.weights).reshape(len(group.pieces), -1, 3) for group in groups]
        every = np.concatenate([np.empty((0, 3)), *(each.reshape(-1, 3) for each in places)])
        with np.errstate(all="ignore"):
            single_precision = single_precision or bool((every.astype(np.float32) == every).all())
            rounding = tolerances.SINGLE_ROUNDING if single_precision else tolerances.EVALUATION_NOISE
            for group, own in zip(groups, places):
                sizes = self.sizes[group.pieces] = lengths(np.ptp(_rows_first(own), axis=0))
                # The sewing distance follows the size, and is raised to what rounding can do far from the origin.
                by_size = np.minimum(tolerances.SEWING * extent(every), tolerances.SEWING_OF_PIECE * sizes)
                by_rounding = np.minimum(
                    rounding * np.abs(own).reshape(len(own), -1).max(axis=1), tolerances.NEAR_MISS * sizes
                )
                self.tolerances[group.pieces] = np.maximum(by_size, by_rounding)
                self._add(group)

    def _add(self, group: PieceGroup) -> None:
        is_curve, tolerance = len(group.spaces) == 1, self.tolerances[group.pieces]
        one_signed = zeros.one_signed(group.weights.reshape(len(group.pieces), -1), axis=1)
        sizes = self.sizes[group.pieces]
        if not is_curve:
            self.widths[group.pieces[one_signed]] = (_net_areas(group) / (sizes + tolerances.TINY))[one_signed]
        degenerate = (one_signed & (sizes <= 0)) | (self.widths[group.pieces] <= tolerance)
        self.is_degenerate[group.pieces] = degenerate
        for side, (space, coefficients, domains) in enumerate(_sides_of(group)):
            rows, weights = 4 * group.pieces + side, coefficients[..., 3]
            ends = coefficients[:, [0, -1]] if space.is_bezier else space.matrix(np.array(space.domain)) @ coefficients
            self.domains[rows], self.ends[rows] = domains, ends[..., :3] / ends[..., 3:]
            points = _finite_points(coefficients[..., :3] / coefficients[..., 3:], weights)
            has_directions = ((weights == 0) & coefficients.any(axis=2)).any(axis=1)
            self.boxes[rows] = np.stack([bound(_rows_first(points), axis=0) for bound in (np.min, np.max)], axis=1)
            collapsed = (lengths(self.boxes[rows, 1] - self.boxes[rows, 0]) <= tolerance) & ~has_directions
            self.is_edge[rows] = ~degenerate & (np.isfinite(self.ends[rows, 0, 0]) if is_curve else ~collapsed)
            self.bulges[rows] = distances_from_chords(points, self.ends[rows, None]).max(axis=1)
            # Only weights of one sign keep a curve within its control points' hull.
            unbounded = rows[~zeros.one_signed(weights, axis=1)]
            self.boxes[unbounded], self.bulges[unbounded] = [[-np.inf], [np.inf]], np.inf
            self.curves.append(SideCurves(rows, space, coefficients))

    def open_uses(self, edges: Edges) -> list[EdgeUse]:
        """The stretches of sides, and the ends of curves, that none of these edges uses."""
        rows, intervals = 4 * edges.pieces + edges.sides, np.sort(edges.stretches, axis=1)
        unused = self.is_edge.copy()
        unused[rows] = False
        found = [EdgeUse(*divmod(row, 4), *self.domains[row].tolist()) for row in np.flatnonzero(unused).tolist()]
        partial = (intervals != self.domains[rows]).any(axis=1) & self.is_edge[rows]
        taken: dict[int, list[list[float]]] = {}
        for row, interval in zip(rows[partial].tolist(), intervals[partial].tolist()):
            taken.setdefault(row, []).append(interval)
        for row, own in taken.items():
            start, end = self.domains[row].tolist()
            bounded = [[start, start], *sorted(own), [end, end]]
            found += [EdgeUse(*divmod(row, 4), a[1], b[0]) for a, b in pairwise(bounded) if a[1] < b[0]]
        return sorted(found)


def distances_from_chords(points: Floats, ends: Floats) -> Floats:
    """The distance (...) of points (..., 3) from the lines through their `ends` (..., 2, 3).

    Where the two ends are one point, it is the distance from that point.
    """
    offsets, chords = points - ends[..., 0, :], ends[..., 1, :] - ends[..., 0, :]
    along = np.einsum("...i,...i->...", offsets, chords) / (
        np.einsum("...i,...i->...", chords, chords) + tolerances.TINY
    )
    return lengths(offsets - along[..., None] * chords)


def _rows_first(points: Floats) -> Floats:
    """The points (pieces, n, 3) as (n, pieces, 3). NumPy reduces a leading axis several times as fast."""
    return np.ascontiguousarray(points.swapaxes(0, 1))


def _finite_points(points: Floats, weights: Floats) -> Floats:
    """The control points of each piece. One of weight zero is replaced by the piece's point of largest weight."""
    if weights.all():
        return points
    flat = points.reshape(len(points), -1, 3)
    heaviest = flat[np.arange(len(flat)), np.abs(weights).reshape(len(flat), -1).argmax(axis=1)]
    return np.where(weights.reshape(len(flat), -1, 1) == 0, heaviest[:, None], flat).reshape(points.shape)


def _net_areas(group: PieceGroup) -> Floats:
    """Roughly the area of each control net."""
    points = group.points
    if group.spaces:
        first, second = points[:, 1:, 1:] - points[:, :-1, :-1], points[:, :-1, 1:] - points[:, 1:, :-1]
    elif degree := simplex.degree_of(points.shape[1]):
        corner, *others = (points[:, each] for each in simplex.parents(degree))
        first, second = (each - corner for each in others)
    else:
        return np.zeros(len(points))
    areas: Floats = lengths(np.cross(first, second)).reshape(len(points), -1).sum(axis=1) / 2
    return areas


def _sides_of(group: PieceGroup) -> Iterable[tuple[Space, Floats, Floats]]:
    """For each side in turn: its space, its homogeneous control points (pieces, count, 4), and its domains."""
    lifted = homogeneous.lift(group.points, group.weights)
    if not group.spaces:
        degree = simplex.degree_of(lifted.shape[1])
        yield from ((Space.bezier(degree), lifted[:, side], group.domains[:, 0]) for side in simplex.sides(degree))
    for axis, space in enumerate(group.spaces):
        across = np.moveaxis(lifted, 1 + axis, 0)
        ends = across[[0, -1]] if space.is_bezier else np.tensordot(space.matrix(np.array(space.domain)), across, 1)
        for end in (0, 1):
            if len(group.spaces) == 1:
                yield Space.bezier(0), ends[end][:, None], group.domains[:, 0, [end, end]]
            else:
                yield group.spaces[1 - axis], ends[end], group.domains[:, 1 - axis]
