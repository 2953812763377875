"""A net: a model as one list of control points, which its pieces share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints, extent, frozen, lengths, transformed
from ..errors import GeometryError
from ..kernels import clusters, simplex
from ..kernels.knots import same_knots
from ..shapes import Shape
from ..topology import Edge, Edges, EdgeUse, Model
from ..topology.sides import PieceGroup, SideTable, group_by_layout
from ..topology.uses import UseGeometry
from . import sharing
from .pieces import Piece


@dataclass(frozen=True, eq=False)
class Net:
    """Points (n, 3), weights (n,), the pieces that use them, and the edges along which the pieces were sewn.

    Pieces that share a point move together. An edge whose faces do not share their points opens when those move.
    """

    points: Floats
    weights: Floats
    pieces: tuple[Piece, ...]
    edges: Edges
    #: The net whose points were moved to give this one, and in which every edge holds; None if this is that net.
    unmoved: "Net | None" = None
    #: For an edge that was checked after a move: the values of its control points then, and whether it held.
    _checked: dict[int, tuple[bytes, bool]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def from_shapes(cls, shapes: Shape | Iterable[Shape]) -> "Net":
        """The net of a model, or of shapes that are sewn now.

        Coincident points of equal weight become one, except along the edges of a model that were unjoined.
        """
        model = Model.of(shapes)
        points, weights, counts = sharing.unshared(model)
        net = cls(*sharing.merged(model, points, weights, sharing.same_points(points, weights, counts)), model.edges)
        if model is shapes and len(unjoined := model.open_edges_within(None)):
            return net._parted_along(unjoined, model)
        return net

    @classmethod
    def concatenated(cls, nets: Sequence["Net"]) -> "Net":
        """All these nets as one, sharing nothing. The first keeps its pieces' ids."""
        pieces: list[Piece] = []
        edges, first_point = [], 0
        for net in nets:
            first_id = max((piece.id + 1 for piece in pieces), default=0)
            edges.append(replace(net.sewn_edges, pieces=net.sewn_edges.pieces + len(pieces)))
            pieces += [replace(each, indices=each.indices + first_point, id=each.id + first_id) for each in net.pieces]
            first_point += len(net.points)
        points, weights = np.concatenate([net.points for net in nets]), np.concatenate([net.weights for net in nets])
        return cls(points, weights, tuple(pieces), Edges.concatenated(edges) if len(nets) > 1 else edges[0])

    def moved(self, points: Floats, weights: Floats) -> "Net":
        """The same pieces and edges on other points and weights."""
        return Net(points, weights, self.pieces, self.edges, self.unmoved or self)

    def transformed(self, matrix: Floats) -> "Net":
        """The net under an affine map (4, 4). A point of weight zero is a direction, and is not translated."""
        points = transformed(self.points, matrix) - np.outer(self.weights == 0, matrix[:3, 3])
        return Net(points, self.weights, self.pieces, self.sewn_edges.transformed(matrix))

    def select(self, pieces: Sequence[int]) -> "Net":
        """The net of the pieces at these positions, with the points that they use and the edges among them."""
        kept, numbers = [self.pieces[index] for index in pieces], np.full(len(self.pieces), -1)
        numbers[list(pieces)] = np.arange(len(kept))
        used = np.unique(np.concatenate([piece.indices for piece in kept], axis=None))
        renumbered = tuple(replace(piece, indices=frozen(used.searchsorted(piece.indices))) for piece in kept)
        return Net(self.points[used], self.weights[used], renumbered, self.sewn_edges.among(numbers))

    def model(self) -> Model:
        """The shapes, with the edges that hold."""
        return Model(self.shapes(), np.array([piece.id for piece in self.pieces]), lambda _: self.sewn_edges)

    def rebuilt(self, edited: Model, share_corners: bool = False) -> "Net":
        """The net of a model that was edited from this net's. Points are shared as here, and along its sewn edges.

        With `share_corners`, pieces that only touch at a corner share that too.
        """
        kept = np.ones(len(self.points), bool)
        return Net(
            *sharing.inherited(self.points, self.weights, self.pieces, edited, kept, share_corners), edited.edges
        )

    def unjoined(self, edges: Bools) -> "Net":
        """The net without the marked ones of its `sewn_edges`. Their faces get control points of their own there."""
        model = self.model()
        return self._parted_along(model.edges.select(edges), model.with_edges(model.edges.select(~edges)))

    def _parted_along(self, edges: Edges, model: Model) -> "Net":
        """The net of a model of the same shapes, in which the faces share no points along these edges."""
        kept = np.ones(len(self.points), bool)
        for piece, side in zip(edges.pieces.tolist(), edges.sides.tolist()):
            kept[self.pieces[piece].side_points(side)] = False
        model = Model(model, model.ids, model.edges)
        return Net(*sharing.inherited(self.points, self.weights, self.pieces, model, kept, False), model.edges)

    @property
    def holds_curves(self) -> bool:
        return self.pieces[0].is_curve

    def shape(self, index: int) -> Shape:
        return self.pieces[index].shape(self.points, self.weights)

    def shapes(self) -> list[Shape]:
        return [piece.shape(self.points, self.weights) for piece in self.pieces]

    @cached_property
    def geometry(self) -> UseGeometry:
        return UseGeometry(self.shape)

    @cached_property
    def holding(self) -> Bools:
        """For each of the `edges`, whether its uses are still together."""
        holding, before = np.ones(len(self.edges), bool), self.unmoved
        if before is None or not len(self.edges):
            return holding
        if np.array_equal(self.points, before.points) and np.array_equal(self.weights, before.weights):
            return holding
        if not before._edges_that_may_open:
            return holding
        values = np.column_stack([self.points, self.weights])
        changed = (self.points != before.points).any(axis=1) | (self.weights != before.weights)
        for index, own in before._edges_that_may_open.items():
            if changed[own].any():
                if (known := before._checked.get(index)) is None or known[0] != values[own].tobytes():
                    known = before._checked[index] = (
                        values[own].tobytes(),
                        self.geometry.holds(self._grown_edges[index]),
                    )
                holding[index] = known[1]
        return holding

    @cached_property
    def _grown_edges(self) -> Edges:
        """The edges, with tolerances that follow the size of their first piece, so that scaling a net opens none."""
        if self.unmoved is None or not len(self.edges):
            return self.edges
        growth = np.ones(len(self.pieces))
        for pieces, _, indices in self.unmoved._groups:
            now, before = (np.ptp(net.points[indices.reshape(len(pieces), -1)], axis=1) for net in (self, self.unmoved))
            growth[pieces] = (lengths(now) + tolerances.TINY) / (lengths(before) + tolerances.TINY)
        # A piece also shrinks when its far side moves, which narrows no gap, so only a marked shrinking counts.
        growth = np.maximum(growth, np.minimum(1, 4 * growth))[self.edges.pieces[self.edges.first_uses]]
        return replace(self.edges, tolerances=self.edges.tolerances * growth)

    @cached_property
    def _edges_that_may_open(self) -> dict[int, Ints]:
        """The edges whose uses do not share their control points and knots, each with the points that act on it."""
        points = {
            index: [self.pieces[use.piece].side_points(use.side) for use in edge.uses]
            for index, edge in enumerate(self.edges)
            if not self._is_shared(edge)
        }
        return {index: np.concatenate(own, axis=None) for index, own in points.items()}

    def _is_shared(self, edge: Edge) -> bool:
        def description(use: EdgeUse) -> tuple[list[list[int]], Floats]:
            piece = self.pieces[use.piece]
            rows = piece.side_points(use.side)[:, :: -1 if use.is_reversed else 1].tolist()
            if piece.is_curve:
                return rows, np.empty(0)
            knots = piece.spaces[1 - use.side // 2].knots if piece.spaces else np.repeat([0.0, 1.0], len(rows[0]))
            return rows, use.fractions(knots)

        (rows, knots), *others = map(description, edge.uses)
        return len(rows) == 1 and all(own == rows and same_knots(np.sort(t), np.sort(knots)) for own, t in others)

    @cached_property
    def sewn_edges(self) -> Edges:
        """The edges that hold."""
        return self._grown_edges.select(self.holding)

    @cached_property
    def open_edges(self) -> list[EdgeUse]:
        """As `Model.open_edges`, without building the shapes."""
        groups = [
            PieceGroup(pieces, self.pieces[pieces[0]].spaces, domains, self.points[indices], self.weights[indices])
            for pieces, domains, indices in (self.unmoved or self)._groups
        ]
        return SideTable(groups, len(self.pieces)).open_uses(self.sewn_edges)

    @cached_property
    def has_near_miss(self) -> bool:
        """Whether two open edges or free ends lie so near each other that they were probably meant to meet."""
        return len(self.model().open_edges_within(tolerances.NEAR_MISS * extent(self.points))) > 0

    @cached_property
    def _groups(self) -> list[tuple[Ints, Floats, Ints]]:
        groups = group_by_layout((piece.indices.shape, piece.spaces) for piece in self.pieces)
        return [(own, domains, np.array([self.pieces[k].indices for k in own])) for own, domains in groups]

    def with_shape(self, index: int, shape: Shape) -> "Net":
        """The net with one piece replaced. If it has as many points, its neighbours go on sharing them."""
        old = self.pieces[index]
        if shape.weights.shape == old.indices.shape:
            points, weights = self.points.copy(), self.weights.copy()
            points[old.indices], weights[old.indices] = shape.points, shape.weights
            # A piece that uses one point twice may now want two different ones.
            if (weights[old.indices] == shape.weights).all() and (points[old.indices] == shape.points).all():
                pieces = (*self.pieces[:index], Piece.of(shape, old.indices, old.id), *self.pieces[index + 1 :])
                return Net(points, weights, pieces, self.moved(points, weights).sewn_edges)
        model = self.model()
        return self.rebuilt(model.with_shapes([*model.shapes[:index], shape, *model.shapes[index + 1 :]]))

    def shared_points(self, index: int) -> int:
        """How many of a piece's points other pieces use too."""
        others = [piece.indices.reshape(-1) for k, piece in enumerate(self.pieces) if k != index]
        return len(np.intersect1d(self.pieces[index].indices, np.concatenate([[-1], *others])))

    def require_weights(self) -> None:
        """Refuse a piece whose weights are all zero."""
        for index, piece in enumerate(() if self.weights.all() else self.pieces):
            if not self.weights[piece.indices].any():
                raise GeometryError(f"All weights of piece {index} are zero. Give one a non-zero weight.")

    def has_layout(self, other: "Net") -> bool:
        """Whether another net's pieces pick the same points over the same knots, and are sewn alike."""
        if other.pieces is not self.pieces and [p.layout for p in other.pieces] != [p.layout for p in self.pieces]:
            return False
        return other.edges is self.edges or other.edges.key == self.edges.key

    def loose_parts(self) -> Ints:
        """For each piece, the first piece that a chain of shared control points and sewn edges connects it to."""
        count, edges = len(self.pieces), self.sewn_edges
        owners = np.repeat(np.arange(count), [piece.indices.size for piece in self.pieces])
        points = count + np.concatenate([piece.indices for piece in self.pieces], axis=None)
        firsts = edges.pieces[edges.first_uses[edges.use_edges]]
        nodes = count + len(self.points)
        return clusters.components(nodes, np.append(owners, firsts), np.append(points, edges.pieces))[:count]

    def counterparts(self, changed: "Net") -> Ints:
        """For each point of a changed net, the point here that it is, or -1 if it is new.

        Points are matched by position, in their order where several coincide. If only positions changed, they are
        matched by index.
        """
        count, both = len(self.points), np.concatenate([self.points, changed.points])
        labels = clusters.coincident(both, tolerances.SAME_POINT * extent(both)).tolist()
        waiting: dict[int, list[int]] = {}
        for index in reversed(range(count)):
            waiting.setdefault(labels[index], []).append(index)
        found = np.array([waiting[label].pop() if waiting.get(label) else -1 for label in labels[count:]])
        picks = [[piece.layout[:2] for piece in net.pieces] for net in (self, changed)]
        return np.arange(count) if picks[0] == picks[1] and (found < 0).any() else found

    def pieces_at(self, points: Ints) -> list[int]:
        """The pieces that have all their points among these; if there is none, those that have any."""
        if not len(points):
            return []
        marked = np.zeros(len(self.points), bool)
        marked[points] = True
        sizes = np.array([piece.indices.size for piece in self.pieces])
        used = marked[np.concatenate([piece.indices for piece in self.pieces], axis=None)]
        counts = np.add.reduceat(used.astype(int), np.cumsum(sizes) - sizes)
        return [int(k) for k in np.flatnonzero(counts == sizes if (counts == sizes).any() else counts)]

    def edges_at(self, points: Ints) -> Bools:
        """For each of the `sewn_edges`, whether one of its uses has all its control points among these."""
        edges, marked = self.sewn_edges, set(points.tolist())
        sides = zip(edges.pieces.tolist(), edges.sides.tolist())
        whole = [marked.issuperset(self.pieces[piece].side_points(side).flat) for piece, side in sides]
        return np.bincount(edges.use_edges, np.array(whole, float), len(edges)) > 0

    def first_legs(self, index: int) -> Floats:
        """For each parameter of a piece, a leg (2, 3) near its start that has a length, if one has."""
        piece = self.pieces[index]
        if not piece.spaces:
            first, _, last = simplex.sides(piece.degrees[0])
            lines = [piece.indices[None, first], piece.indices[None, last[::-1]]]
        else:
            lines = [piece.indices[None]] if piece.is_curve else [piece.indices.T[:2], piece.indices[:2]]
        legs = [self.points[np.stack([rows[:, :-1], rows[:, 1:]], axis=-1).reshape(-1, 2)] for rows in lines]
        return np.array([each[np.argmax((each[:, 0] != each[:, 1]).any(axis=1))] for each in legs if len(each)])

    def legs(self) -> Ints:
        """Every leg (k, 2) of the control polygons and nets, once."""
        ends = np.sort(np.concatenate([piece.legs() for piece in self.pieces]), axis=1).astype(np.int64)
        keys = np.unique((ends[:, 0] * len(self.points) + ends[:, 1])[ends[:, 0] != ends[:, 1]])
        return np.stack(np.divmod(keys, len(self.points)), axis=1)
