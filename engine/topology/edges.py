"""The edges that faces share, and the ends that curves share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints


class Side(NamedTuple):
    """An end of a curve (0 is the start, 1 the end) or a side of a surface, numbered as `boundaries()` lists them."""

    piece: int
    number: int


class EdgeUse(NamedTuple):
    """An edge as one face has it: the stretch of one side from `start` to `end` of that boundary curve's parameter.

    `start` is above `end` if the side runs against the edge. For the end of a curve, both are the parameter there.
    A trimmed face would give a curve in its surface's parameters in place of the stretch.
    """

    piece: int
    side: int
    start: float
    end: float

    @property
    def is_reversed(self) -> bool:
        return self.start > self.end

    @property
    def interval(self) -> tuple[float, float]:
        return min(self.start, self.end), max(self.start, self.end)

    def at(self, fractions: Floats) -> Floats:
        """The side's parameters at these fractions of the way along the edge."""
        return np.clip((1 - fractions) * self.start + fractions * self.end, *self.interval)

    def fractions(self, parameters: Floats) -> Floats:
        """The inverse of `at`."""
        return (parameters - self.start) / (self.end - self.start)


class Edge(NamedTuple):
    """An edge that two or more faces share, or a point at which ends of curves meet."""

    id: int
    #: The uses are one edge while they stay within this distance of each other.
    tolerance: float
    #: Whether the uses are at the same point at equal fractions of their stretches.
    same_speed: bool
    uses: tuple[EdgeUse, ...]


@dataclass(frozen=True, eq=False)
class Edges:
    """A list of `Edge`, kept as arrays. An open edge has one use only, and is not listed."""

    #: One for each edge.
    ids: Ints
    tolerances: Floats
    same_speed: Bools
    use_counts: Ints
    #: One for each use, edge by edge. `stretches` has the start and the end.
    pieces: Ints
    sides: Ints
    stretches: Floats

    @classmethod
    def of(cls, edges: Sequence[Edge]) -> "Edges":
        heads = np.array([(*edge[:3], len(edge.uses)) for edge in edges], float)
        return cls.from_tables(heads, np.array([use for edge in edges for use in edge.uses], float))

    @classmethod
    def from_tables(cls, heads: Floats, uses: Floats) -> "Edges":
        """The inverse of `tables`."""
        heads, uses = heads.reshape(-1, 4).T, uses.reshape(-1, 4)
        ids, counts, (pieces, sides) = heads[0].astype(int), heads[3].astype(int), uses[:, :2].T.astype(int)
        return cls(ids, heads[1], heads[2] > 0, counts, pieces, sides, uses[:, 2:])

    def tables(self) -> tuple[Floats, Floats]:
        """A row (id, tolerance, same speed, use count) for each edge, and (piece, side, start, end) for each use."""
        return np.column_stack(self.arrays[:4]), np.column_stack(self.arrays[4:])

    @classmethod
    def concatenated(cls, parts: Sequence["Edges"]) -> "Edges":
        """All these edges, with new ids from 0."""
        _, *columns = (np.concatenate(column) for column in zip(*(part.arrays for part in parts)))
        return cls(np.arange(len(columns[0])), *columns)

    @property
    def arrays(self) -> tuple[Ints | Floats | Bools, ...]:
        return self.ids, self.tolerances, self.same_speed, self.use_counts, self.pieces, self.sides, self.stretches

    @cached_property
    def first_uses(self) -> Ints:
        """For each edge, the position of its first use."""
        return np.cumsum(self.use_counts) - self.use_counts

    @cached_property
    def use_edges(self) -> Ints:
        """For each use, the position of its edge."""
        return np.repeat(np.arange(len(self)), self.use_counts)

    @cached_property
    def key(self) -> bytes:
        """Equal for equal edges."""
        return b"".join(array.astype(float).tobytes() for array in self.arrays)

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, index: int) -> Edge:
        own = slice(self.first_uses[index], self.first_uses[index] + self.use_counts[index])
        rows = zip(self.pieces[own].tolist(), self.sides[own].tolist(), self.stretches[own].tolist())
        uses = tuple(EdgeUse(piece, side, *stretch) for piece, side, stretch in rows)
        return Edge(int(self.ids[index]), float(self.tolerances[index]), bool(self.same_speed[index]), uses)

    def __iter__(self) -> Iterator[Edge]:
        return map(self.__getitem__, range(len(self)))

    def select(self, kept: Bools) -> "Edges":
        """The edges that are marked."""
        if kept.all():
            return self
        uses = kept[self.use_edges]
        heads = self.ids[kept], self.tolerances[kept], self.same_speed[kept], self.use_counts[kept]
        return Edges(*heads, self.pieces[uses], self.sides[uses], self.stretches[uses])

    def among(self, numbers: Ints) -> "Edges":
        """The edges among some pieces. `numbers` has each piece's new position, or -1 to leave it out."""
        kept = numbers[self.pieces] >= 0
        counts = np.bincount(self.use_edges[kept], minlength=len(self))
        uses = numbers[self.pieces[kept]], self.sides[kept], self.stretches[kept]
        return Edges(self.ids, self.tolerances, self.same_speed, counts, *uses).select(counts > 1)

    def transformed(self, matrix: Floats, undo: bool = False) -> "Edges":
        """The edges with their tolerances scaled as an affine map (4, 4) scales lengths at most, or scaled back."""
        scale = float(np.linalg.norm(matrix[:3, :3], 2))
        return replace(self, tolerances=self.tolerances / scale if undo else self.tolerances * scale)


NO_EDGES = Edges.of([])
