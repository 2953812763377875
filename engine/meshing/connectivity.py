"""Faces over welded vertices. It depends on the seams and the segment counts, not on where the points are."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats, Ints
from ..kernels import clusters
from .cell_types import Lattice
from .cells import Cells, Group
from .seams import Seams


@dataclass(frozen=True, eq=False)
class Batch:
    """The cells of a group that share a lattice. Their samples stand together, cell by cell."""

    group: Group
    rows: Ints
    lattice: Lattice
    start: int

    @cached_property
    def cells(self) -> Ints:
        return self.group.cells[self.rows]

    @property
    def stop(self) -> int:
        return self.start + len(self.rows) * len(self.lattice.parameters)

    def own(self, samples: NDArray[Any]) -> NDArray[Any]:
        """This batch's part of an array over all samples, as a view (cells, samples, ...)."""
        return samples[self.start : self.stop].reshape(len(self.rows), -1, *samples.shape[1:])

    def numbered(self, local: Ints) -> Ints:
        """The numbers (cells, ...) of these samples of the lattice in each cell."""
        starts = np.arange(self.start, self.stop, len(self.lattice.parameters), dtype=np.int32)
        return np.add.outer(starts, local)


def batches(cells: Cells, counts: Ints) -> list[Batch]:
    """Sort the cells by group and by their segment counts (cells, 2)."""
    found: list[Batch] = []
    for group in cells.groups:
        pairs, members = np.unique(counts[group.cells], axis=0, return_inverse=True)
        for k, pair in enumerate(pairs.tolist()):
            start = found[-1].stop if found else 0
            found.append(Batch(group, np.flatnonzero(members == k), group.cell_type.lattice(*pair), start))
    return found


def _welded(all_batches: list[Batch], seams: Seams) -> Ints:
    """For each sample the lowest sample that is the same vertex."""
    starts, lengths = np.zeros((2, len(seams.leaders)), int)
    runs, total = [], 0
    for batch in all_batches:
        for k, side in enumerate(batch.lattice.sides):
            runs.append(batch.numbered(side).reshape(-1))
            starts[4 * batch.cells + k] = total + len(side) * np.arange(len(batch.rows))
            lengths[4 * batch.cells + k] = len(side)
            total += len(runs[-1])
    rim = np.concatenate(runs)
    joined = np.flatnonzero(seams.collapsed | (seams.leaders != np.arange(len(starts))))
    sides = np.repeat(joined, lengths[joined])
    steps = np.arange(len(sides)) - np.repeat(np.cumsum(lengths[joined]) - lengths[joined], lengths[joined])
    across = np.where(seams.opposed[sides], lengths[sides] - 1 - steps, steps) * ~seams.collapsed[sides]
    here, there = rim[starts[sides] + steps], rim[starts[seams.leaders[sides]] + across]
    return clusters.components(all_batches[-1].stop, here, there).astype(np.int32)


class Places(NamedTuple):
    """Where the face corners lie. A vertex on a seam or a knot has one place for each side."""

    pieces: Ints
    #: On an inner knot, just within the span to which the faces belong.
    parameters: Floats
    #: Whether the faces are turned against the piece's own normal.
    flipped: Bools
    #: For each face corner, its place.
    of_corners: Ints


class Connectivity:
    """A vertex takes its values from one sample, its owner; a face corner takes them from its own cell's sample."""

    def __init__(self, cells: Cells, all_batches: list[Batch], seams: Seams, hidden: dict[int, Bools]) -> None:
        self.batches, self._cells, self.flipped = all_batches, cells, seams.flipped
        self.sample_count = all_batches[-1].stop
        labels = _welded(all_batches, seams)
        parts = [self._faces(batch, labels, seams, hidden) for batch in all_batches]
        samples, sizes, sides, corners_each = (np.concatenate(column) for column in zip(*parts))
        self.corner_samples: Ints = samples
        self.face_starts: Ints = np.append(0, np.cumsum(sizes)).astype(np.int32)
        #: The corners whose edge lies on a cell's side, and that side.
        self.rim_corners = np.flatnonzero(sides >= 0)
        self.rim_sides = sides[self.rim_corners]

        used = np.zeros(self.sample_count, bool)
        used[self.corner_samples] = True
        samples = np.flatnonzero(used)
        owner = np.full(self.sample_count, self.sample_count)
        np.minimum.at(owner, labels[samples], samples)
        self.owners: Ints = samples[owner[labels[samples]] == samples]
        number = np.zeros(self.sample_count, np.int32)
        number[labels[self.owners]] = np.arange(len(self.owners))
        self.corners: Ints = number[labels][self.corner_samples]

        order = np.concatenate([batch.cells for batch in all_batches])
        samples_each = np.concatenate([np.full(len(b.rows), len(b.lattice.parameters)) for b in all_batches])
        self._sample_cells = order, samples_each
        #: For each cell the run (start, stop) of its corners, and of the vertices that it owns.
        self.corner_runs, self.vertex_runs = np.empty((2, cells.count, 2), int)
        self.corner_runs[order] = np.cumsum(corners_each)[:, None] - np.outer(corners_each, [1, 0])
        sample_runs = np.cumsum(samples_each)[:, None] - np.outer(samples_each, [1, 0])
        self.vertex_runs[order] = np.searchsorted(self.owners, sample_runs)

    @staticmethod
    def _faces(batch: Batch, labels: Ints, seams: Seams, hidden: dict[int, Bools]) -> tuple[Ints, Ints, Ints, Ints]:
        """The corners' samples, the faces' sizes, the side under each corner's edge, and each cell's corner count."""
        cells, samples = batch.cells, batch.numbered(batch.lattice.faces)
        local = batch.lattice.edge_sides
        sides = np.where(local >= 0, np.add.outer(4 * cells.astype(np.int32), local), -1)
        if (flipped := seams.flipped[cells]).any():
            samples[flipped] = samples[flipped, :, ::-1]
            sides[flipped] = np.roll(sides[flipped, :, ::-1], -1, axis=2)
        # Only a face on the rim can have two corners at one vertex.
        keep, rim = np.ones(samples.shape, bool), np.flatnonzero((local >= 0).any(axis=1))
        vertices = labels[samples[:, rim]]
        distinct = vertices != np.roll(vertices, -1, axis=2)
        folded = (vertices == np.roll(vertices, 2, axis=2)).any(axis=2) & (samples.shape[2] == 4)
        keep[:, rim] = distinct & ((distinct.sum(axis=2) >= 3) & ~folded)[..., None]
        keep[seams.void[cells]] = False
        for row in np.flatnonzero(np.isin(cells, list(hidden))):
            keep[row, hidden[int(cells[row])]] = False
        sizes = keep.view(np.int8) @ np.ones(samples.shape[2], np.int8)
        return samples[keep], sizes[sizes > 0], sides[keep], sizes.sum(axis=1)

    def _parameters(self, intervals: Floats) -> Floats:
        """For each sample its place within its cell's `intervals` (cells, 2, 2)."""
        result = np.empty((self.sample_count, 2))
        for batch in self.batches:
            ends, local = intervals[batch.cells, None], batch.lattice.parameters
            batch.own(result)[:] = (1 - local) * ends[..., 0] + local * ends[..., 1]
        return result

    @cached_property
    def checksum(self) -> int:
        """Equal for equal faces, in any process."""
        return zlib.crc32(self.corners.data, zlib.crc32(self.face_starts.data))

    def uvs(self) -> Floats:
        """Texture coordinates (corners, 2): each piece covers the unit square."""
        domains = self._cells.domains
        shares = (self._cells.intervals - domains[..., :1]) / np.diff(domains)
        return self._parameters(shares).astype(np.float32).take(self.corner_samples, axis=0)

    @cached_property
    def vertex_parameters(self) -> Floats:
        return self._parameters(self._cells.intervals).take(self.owners, axis=0)

    @cached_property
    def vertex_pieces(self) -> Ints:
        order, samples_each = self._sample_cells
        return np.asarray(np.repeat(self._cells.pieces[order], samples_each)[self.owners])

    def places(self) -> Places:
        used, of_corners = np.unique(self.corner_samples, return_inverse=True)
        cells = np.repeat(*self._sample_cells)[used]
        ends = self._cells.intervals[cells, :, 1]
        ends = np.where(ends < self._cells.domains[cells, :, 1], np.nextafter(ends, -np.inf), ends)
        parameters = np.minimum(self._parameters(self._cells.intervals)[used], ends)
        return Places(self._cells.pieces[cells], parameters, self.flipped[cells], of_corners)
