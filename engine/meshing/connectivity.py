"""Faces over welded vertices. It depends on the seams and the segment counts, not on where the points are."""

import zlib
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels import clusters
from .batches import Batch, RimSamples
from .cells import Cells, Group
from .seams import Seams
from .stitching import Stitches, extras_by_segment, triangulated


def _welded(rim: RimSamples, seams: Seams, stitches: Stitches, count: int) -> Ints:
    """For each sample, the lowest sample that is the same vertex."""
    collapsed, lengths = seams.state.collapsed, rim.counts
    joined = np.flatnonzero(collapsed | (seams.leaders != np.arange(len(lengths))))
    sides = np.repeat(joined, lengths[joined])
    steps = np.arange(len(sides)) - np.repeat(np.cumsum(lengths[joined]) - lengths[joined], lengths[joined])
    across = np.where(seams.opposed[sides], lengths[sides] - 1 - steps, steps) * ~collapsed[sides]
    welds = rim.samples[np.stack([rim.starts[sides] + steps, rim.starts[seams.leaders[sides]] + across])]
    return clusters.components(count, *np.hstack([welds, stitches.welds])).astype(np.int32)


class ExtraSamples(NamedTuple):
    """The samples that stitching adds to the cells of one group."""

    group: Group
    numbers: Ints
    #: For each sample, its cell's row in the group, and its parameters (n, 2) within that cell.
    rows: Ints
    parameters: Floats


class _Faces(NamedTuple):
    #: For each corner its sample, and the seam on which the edge to the next corner lies, or -1.
    samples: Ints
    seams: Ints
    #: For each face, how many corners it has.
    sizes: Ints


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

    def __init__(
        self, cells: Cells, all_batches: list[Batch], seams: Seams, stitches: Stitches, hidden: dict[int, Bools]
    ) -> None:
        """`hidden` has, for each cell with a pole, the faces to leave out."""
        self.batches, self._cells, self.flipped = all_batches, cells, seams.flipped
        self._extra_cells, self.sample_count = stitches.sides // 4, all_batches[-1].stop + len(stitches.sides)
        self.extras = self._extra_samples(stitches)
        rim = RimSamples(all_batches)
        labels = _welded(rim, seams, stitches, self.sample_count)
        parts = [self._faces(batch, labels, seams, hidden) for batch in all_batches]
        samples, sides, sizes, corners_each = (np.concatenate(column) for column in zip(*parts))
        faces, order = _Faces(samples, sides, sizes), np.concatenate([batch.cells for batch in all_batches])
        if stitches.chains:
            faces = self._stitched(faces, rim, stitches, labels)
            corners_each = np.bincount(self.sample_cells[faces.samples], minlength=cells.count)[order]
        self.corner_samples: Ints = faces.samples
        self.face_starts: Ints = np.append(0, np.cumsum(faces.sizes)).astype(np.int32)
        #: The corners whose edge lies on a cell's side, and its position among the flags of `Probes.creases`.
        self.rim_corners = np.flatnonzero(faces.seams >= 0)
        self.rim_sides = faces.seams[self.rim_corners]

        used = np.zeros(self.sample_count, bool)
        used[self.corner_samples] = True
        samples = np.flatnonzero(used)
        owner = np.full(self.sample_count, self.sample_count)
        np.minimum.at(owner, labels[samples], samples)
        self.owners: Ints = samples[owner[labels[samples]] == samples]
        number = np.zeros(self.sample_count, np.int32)
        number[labels[self.owners]] = np.arange(len(self.owners))
        self.corners: Ints = number[labels][self.corner_samples]

        samples_each = np.concatenate([np.full(len(b.rows), len(b.lattice.parameters)) for b in all_batches])
        #: For each cell the run (start, stop) of its corners, and of the vertices that it owns.
        self.corner_runs, self.vertex_runs = np.empty((2, cells.count, 2), int)
        self.corner_runs[order] = np.cumsum(corners_each)[:, None] - np.outer(corners_each, [1, 0])
        sample_runs = np.cumsum(samples_each)[:, None] - np.outer(samples_each, [1, 0])
        self.vertex_runs[order] = np.searchsorted(self.owners, sample_runs)

    def _extra_samples(self, stitches: Stitches) -> list[ExtraSamples]:
        found = []
        for group in self._cells.groups if len(stitches.sides) else []:
            if (own := np.flatnonzero(np.isin(self._extra_cells, group.cells))).size:
                parameters = group.cell_type.side_parameters(stitches.sides[own] % 4, stitches.fractions[own])
                rows = group.cells.searchsorted(self._extra_cells[own])
                found.append(ExtraSamples(group, self.batches[-1].stop + own, rows, parameters))
        return found

    def _stitched(self, faces: _Faces, rim: RimSamples, stitches: Stitches, labels: Ints) -> _Faces:
        """The faces, with those that have extra samples on an edge cut into triangles."""
        extras, starts = extras_by_segment(stitches, self.batches[-1].stop), np.append(0, np.cumsum(faces.sizes))
        on_chains = np.flatnonzero(np.isin(faces.seams, np.concatenate([sides for _, sides, _ in stitches.chains])))
        corners = dict(zip(zip(faces.seams[on_chains].tolist(), faces.samples[on_chains].tolist()), on_chains.tolist()))
        inserted: dict[int, list[int]] = {}
        for (side, segment), own in extras.items():
            # A face runs along its cell's side one way or the other.
            ends = rim.of(side)[segment : segment + 2].tolist()
            forwards = self._cells.runs_anticlockwise(side) != self.flipped[side // 4]
            if (corner := corners.get((side, ends[not forwards]))) is not None:
                inserted[corner] = own if forwards else own[::-1]
        edges = {
            frozenset(pair): 4 * self._cells.count + index
            for index, _, samples in stitches.chains
            for pair in pairwise(labels[samples].tolist())
        }
        places, parts, done = self._local_parameters(), [], 0
        for face in np.unique(starts.searchsorted(on_chains, "right") - 1).tolist():
            old = range(starts[face], starts[face + 1])
            ring = [(each, faces.seams[k]) for k in old for each in [faces.samples[k], *inserted.get(k, ())]]
            samples, count = np.array([sample for sample, _ in ring]), len(ring)
            vertices = labels[samples].tolist()
            seams = [edges.get(frozenset((vertices[k], vertices[(k + 1) % count])), ring[k][1]) for k in range(count)]
            polygons = triangulated(places[samples]) if count > len(old) else [tuple(range(count))]
            steps = [(a, b) for polygon in polygons for a, b in pairwise([*polygon, polygon[0]])]
            kept = slice(starts[done], starts[face])
            parts.append((faces.samples[kept], faces.seams[kept], faces.sizes[done:face]))
            on_rim = [seams[a] if b == (a + 1) % count else -1 for a, b in steps]
            parts.append((samples[[a for a, _ in steps]], np.array(on_rim), np.array(list(map(len, polygons)))))
            done = face + 1
        parts.append((faces.samples[starts[done] :], faces.seams[starts[done] :], faces.sizes[done:]))
        return _Faces(*(np.concatenate(column).astype(np.int32) for column in zip(*parts)))

    @staticmethod
    def _faces(batch: Batch, labels: Ints, seams: Seams, hidden: dict[int, Bools]) -> tuple[Ints, Ints, Ints, Ints]:
        """The fields of `_Faces` for one batch, and each cell's corner count."""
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
        keep[seams.state.void[cells]] = False
        for row in np.flatnonzero(np.isin(cells, list(hidden))):
            keep[row, hidden[int(cells[row])]] = False
        sizes = keep.view(np.int8) @ np.ones(samples.shape[2], np.int8)
        return samples[keep], sides[keep], sizes[sizes > 0], sizes.sum(axis=1)

    @cached_property
    def sample_cells(self) -> Ints:
        """For each sample, its cell."""
        of_batches = [batch.cells.repeat(len(batch.lattice.parameters)) for batch in self.batches]
        return np.concatenate([*of_batches, self._extra_cells])

    def _local_parameters(self) -> Floats:
        """For each sample, its parameters within its cell."""
        return self._parameters(np.broadcast_to([0.0, 1.0], (self._cells.count, 2, 2)))

    def _parameters(self, intervals: Floats) -> Floats:
        """For each sample its place within its cell's `intervals` (cells, 2, 2)."""
        result = np.empty((self.sample_count, 2))
        for batch in self.batches:
            ends, local = intervals[batch.cells, None], batch.lattice.parameters
            batch.own(result)[:] = (1 - local) * ends[..., 0] + local * ends[..., 1]
        for group, numbers, rows, local in self.extras:
            ends = intervals[group.cells[rows]]
            result[numbers] = (1 - local) * ends[..., 0] + local * ends[..., 1]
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
        return self._cells.pieces[self.sample_cells[self.owners]]

    def places(self) -> Places:
        used, of_corners = np.unique(self.corner_samples, return_inverse=True)
        cells = self.sample_cells[used]
        ends = self._cells.intervals[cells, :, 1]
        ends = np.where(ends < self._cells.domains[cells, :, 1], np.nextafter(ends, -np.inf), ends)
        parameters = np.minimum(self._parameters(self._cells.intervals)[used], ends)
        return Places(self._cells.pieces[cells], parameters, self.flipped[cells], of_corners)
