"""Which sides of cells are welded: those at a face's inner knots, and those along the model's sewn edges.

Side 4c + k is side k of cell c. Along most edges the cells of both faces end at the same places, and their sides are
welded in pairs. Any other edge is left to `stitching`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints
from ..kernels import clusters
from ..nets import Net
from ..topology import Edge, EdgeUse
from ..topology.shells import orientation
from .cells import Cells


class SeamState(NamedTuple):
    """All that moving the control points can change about the seams."""

    #: For each of the net's edges, whether it holds.
    holding: Bools
    #: For each of `CellPairs.jumps`, whether the two sides are together.
    continuous: Bools
    #: For each cell side, whether it is one point.
    collapsed: Bools
    #: For each cell, whether it has no area.
    void: Bools

    def common_with(self, other: "SeamState") -> "SeamState":
        """What is true in both of two poses."""
        return SeamState(*(first & second for first, second in zip(self, other)))

    @property
    def key(self) -> bytes:
        return b"".join(part.tobytes() for part in self)


class CellPairs:
    """The pairs of cell sides that the knots and the edges of a net make, wherever its points are."""

    def __init__(self, net: Net, cells: Cells) -> None:
        self.net, self.cells = net, cells
        inner, jumps = [np.empty((0, 2), int)], [np.empty((0, 2), int)]
        for piece in np.flatnonzero(np.diff(cells.first_cells) > 1).tolist():
            for axis, space in enumerate(net.pieces[piece].spaces):
                rows = cells.grid(piece).swapaxes(0, axis)
                pairs = np.stack([4 * rows[:-1] + 2 * axis + 1, 4 * rows[1:] + 2 * axis], axis=-1)
                may_jump = np.diff(space.spans) > space.degree
                inner.append(pairs[~may_jump].reshape(-1, 2))
                jumps.append(pairs[may_jump].reshape(-1, 2))
        #: Pairs (n, 2) at inner knots; and at knots that stand so often that the face may jump there.
        self.inner, self.jumps = np.concatenate(inner), np.concatenate(jumps)

        edges = net.edges
        first_cells = cells.first_cells[edges.pieces]
        intervals = cells.side_intervals(4 * first_cells + edges.sides)
        whole_cell = (np.diff(cells.first_cells)[edges.pieces] == 1) & (np.sort(edges.stretches) == intervals).all(
            axis=1
        )
        simple = edges.same_speed & (np.bincount(edges.use_edges, ~whole_cell, len(edges)) == 0)
        firsts, sides = edges.first_uses[edges.use_edges], 4 * first_cells + edges.sides
        backwards = edges.stretches[:, 0] > edges.stretches[:, 1]
        rows = np.stack([sides[firsts], sides, backwards != backwards[firsts], edges.use_edges], axis=1)
        found = [rows[simple[edges.use_edges] & (firsts != np.arange(len(firsts)))]]
        #: The edges that are not welded in pairs.
        self.stitched: list[int] = []
        for index in np.flatnonzero(~simple).tolist():
            if (own := self._along(edges[index], index)) is None:
                self.stitched.append(index)
            else:
                found.append(own)
        #: Rows of two sides, whether they run against each other, and their edge.
        self.along_edges = np.concatenate(found)

    def sides_of(self, use: EdgeUse) -> tuple[Ints, Floats]:
        """The cell sides that a use runs along, in the edge's direction, and their intervals (n, 2), each rising."""
        grid = self.cells.grid(use.piece)
        sides = 4 * grid.take(-(use.side % 2), axis=min(use.side // 2, 1)).reshape(-1) + use.side
        intervals, (low, high) = self.cells.side_intervals(sides), use.interval
        inside = np.flatnonzero((intervals[:, 1] > low) & (intervals[:, 0] < high))[:: -1 if use.is_reversed else 1]
        return sides[inside], intervals[inside]

    def _along(self, edge: Edge, index: int) -> Ints | None:
        """The rows of `along_edges` for an edge, if the cells of all its uses end at the same places."""
        (sides, intervals), *others = map(self.sides_of, edge.uses)
        ends, rows = np.sort(edge.uses[0].fractions(intervals)), []
        for use, (own, own_intervals) in zip(edge.uses[1:], others):
            if not edge.same_speed or len(own) != len(sides):
                return None
            own_ends = np.sort(use.fractions(own_intervals))
            whole = own_ends[0, 0] == ends[0, 0] == 0 and own_ends[-1, 1] == ends[-1, 1] == 1
            if not whole or np.abs(own_ends - ends).max() > tolerances.SAME_FRACTION:
                return None
            rows.append(
                np.column_stack(np.broadcast_arrays(sides, own, use.is_reversed != edge.uses[0].is_reversed, index))
            )
        return np.concatenate(rows)


@dataclass(frozen=True, eq=False)
class Seams:
    """The welds in one state of a net."""

    candidates: CellPairs
    state: SeamState

    @cached_property
    def key(self) -> bytes:
        """Equal for seams that give the same faces."""
        return self.state.key

    @cached_property
    def _labels(self) -> Ints:
        """Node 2s is side s as it runs, and node 2s + 1 is that side backwards."""
        pairs, (holding, continuous, collapsed, void) = self.candidates, self.state
        # A cell of no area, as between two nearly equal knots, lets its neighbours meet.
        thin = np.flatnonzero(collapsed.reshape(-1, 2).all(axis=1) & void.repeat(2))
        across = 2 * (thin ^ 1)[:, None] + np.arange(2)
        welded = pairs.along_edges[holding[pairs.along_edges[:, 3]]]
        same_way = np.concatenate([pairs.inner, pairs.jumps[continuous], across])
        first, second, opposed = np.concatenate([welded[:, :3], np.pad(same_way, [(0, 0), (0, 1)])]).T
        both = ~(collapsed[first] | collapsed[second])
        here, there = 2 * first[both], 2 * second[both] + opposed[both]
        return clusters.components(2 * len(collapsed), np.append(here, here ^ 1), np.append(there, there ^ 1))

    @cached_property
    def leaders(self) -> Ints:
        """For each side, the lowest side that it is welded to."""
        return self._labels[0::2] // 2

    @cached_property
    def opposed(self) -> Bools:
        """For each side, whether it runs against its leader."""
        return np.asarray(self._labels[0::2] % 2 == 1)

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The sides along which exactly two cells with area meet."""
        sides = np.flatnonzero(~np.repeat(self.state.void, 4))
        sides = sides[np.bincount(self.leaders[sides], minlength=1)[self.leaders[sides]] == 2]
        sides = sides[np.argsort(self.leaders[sides], kind="stable")]
        return sides[0::2], sides[1::2]

    @property
    def stitched(self) -> list[int]:
        """The edges that hold, and are not welded in pairs."""
        return [index for index in self.candidates.stitched if self.state.holding[index]]

    @cached_property
    def flipped_pieces(self) -> Bools:
        """The pieces to turn over, so that each faces the way of the first piece of its shell."""
        net, cells = self.candidates.net, self.candidates.cells
        return orientation(net.edges.select(self.state.holding), cells.are_triangles[cells.first_cells[:-1]]).flipped

    @cached_property
    def flipped(self) -> Bools:
        """The same for each cell."""
        return self.flipped_pieces[self.candidates.cells.pieces]
