"""Pieces cut at their knots into Bézier curves or patches, called cells. Cells of one degree form a group."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels import refinement
from ..kernels.space import Space
from ..nets import Piece
from .cell_types import CellType, Square, Triangle


@dataclass(frozen=True, eq=False)
class Group:
    """The cells of one kind and degree."""

    degrees: tuple[int, ...]
    #: The cells' numbers within the net, rising.
    cells: Ints
    #: The control points that act on each cell: (cells, count), or (cells, along u, along v).
    indices: Ints
    #: For each axis the matrices (cells, p+1, p+1) to Bézier form; none if the pieces are in that form already.
    extractions: tuple[Floats, ...]

    @cached_property
    def cell_type(self) -> CellType:
        return Square(self.degrees) if len(self.degrees) == 2 else Triangle(self.degrees[0])

    def spline_basis(self, axis: int, rows: Ints, t: Floats, order: int = 0) -> Floats:
        """The B-splines (rows, len(t), p+1) along one axis of these cells, or their derivatives, for t in [0, 1]."""
        table = Space.bezier(self.degrees[axis]).matrix(t, order)
        if self.extractions:
            return table @ self.extractions[axis][rows]
        return np.broadcast_to(table, (len(rows), *table.shape))

    def coefficients(self, homogeneous: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """The Bernstein coefficients (rows, count, 4), scaled so that each cell's largest weight is one."""
        values = homogeneous[self.indices[rows]]
        if len(self.extractions) == 2:
            values = self.extractions[1][rows, None] @ values
        if self.extractions:
            values = self.extractions[0][rows] @ values.reshape(*values.shape[:2], -1)
        values = values.reshape(len(values), -1, 4)
        largest = np.abs(values[:, :, 3:]).max(axis=1, keepdims=True)
        result: Floats = values / np.where(largest > 0, largest, 1.0)
        return result


class Cells:
    """All cells of a net, numbered piece by piece; within a surface, v runs fastest."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        sizes = [piece.span_count for piece in pieces]
        starts = np.cumsum([0, *sizes])
        self.count = int(starts[-1])
        #: For each piece its first cell, and last the number of cells.
        self.first_cells, self._pieces = starts, pieces
        #: For each cell its piece.
        self.pieces = np.repeat(np.arange(len(pieces)), sizes)
        #: For each cell and axis: its own interval, and its piece's domain. Both are (cells, axes, 2).
        self.intervals = np.empty((self.count, 1 if pieces[0].is_curve else 2, 2))
        self.domains = np.array([[space.domain for space in piece.spaces] or [(0, 1)] * 2 for piece in pieces], float)
        self.intervals[:] = self.domains = self.domains[self.pieces]
        found: dict[tuple[tuple[int, ...], bool], list[tuple[Any, ...]]] = {}
        for piece, start, size in zip(pieces, starts, sizes):
            plain = all(space.is_bezier for space in piece.spaces)
            parts = (piece.indices[None],) if plain else self._cut(piece, slice(start, start + size))
            found.setdefault((piece.degrees, plain), []).append((np.arange(start, start + size), *parts))
        self.groups = []
        for (degrees, _), members in found.items():
            cells, indices, *extractions = (np.concatenate(column) for column in zip(*members))
            self.groups.append(Group(degrees, cells, indices, tuple(extractions)))
        self.are_triangles = np.array([not piece.spaces for piece in pieces])[self.pieces]

    def grid(self, piece: int) -> Ints:
        """The cells (along u, along v) of a surface."""
        counts = [len(space.spans) for space in self._pieces[piece].spaces] or [1, 1]
        return np.arange(*self.first_cells[piece : piece + 2]).reshape(counts)

    def side_intervals(self, sides: Ints) -> Floats:
        """The interval (n, 2) of its piece's boundary curve that each of these cell sides covers."""
        return self.intervals[sides // 4, 1 - sides % 4 // 2]

    def runs_anticlockwise(self, side: int) -> bool:
        return bool(self.are_triangles[side // 4]) or side % 4 in (1, 2)

    def _cut(self, piece: Piece, cells: slice) -> tuple[Any, ...]:
        spans = np.indices([len(space.spans) for space in piece.spaces]).reshape(len(piece.spaces), -1)
        windows, matrices = [], []
        for axis, (space, own) in enumerate(zip(piece.spaces, spans)):
            indices, extraction = refinement.extraction(space)
            windows.append(indices[own])
            matrices.append(extraction[own])
            self.intervals[cells, axis] = space.breaks[np.add.outer(own, np.arange(2))]
        picked = (windows[0],) if piece.is_curve else (windows[0][:, :, None], windows[1][:, None])
        return piece.indices[picked], *matrices

    def touched(self, moved: Bools | None) -> Iterator[tuple[Group, Ints]]:
        """Each group with the rows that depend on a control point marked in `moved`; None marks all."""
        for group in self.groups:
            count = len(group.cells)
            hit = np.ones(count, bool) if moved is None else moved.take(group.indices).reshape(count, -1).any(axis=1)
            if (rows := np.flatnonzero(hit)).size:
                yield group, rows
