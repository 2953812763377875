"""One mesh for all surfaces of a net, kept in step with moving control points at the cost of the cells that moved."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Bools, Floats, Ints, extent
from ..kernels import homogeneous
from ..nets import Net
from . import poles, sampling
from .batches import Batch, batches
from .cells import Cells, Group
from .connectivity import Connectivity, Places
from .density import Density, surface_counts
from .probes import Probes, is_plain_quad
from .seams import CellPairs, Seams, SeamState
from .stitching import stitch

#: With more moved cells, copying all values is faster than copying each cell's run.
_FEW_CELLS = 64


@dataclass(frozen=True, eq=False)
class SurfaceMesh:
    """Quads and triangles. Face k has the vertices `corners[face_starts[k]:face_starts[k + 1]]`."""

    vertices: Floats
    #: Exact unit normals (vertices, 3). At a crease, that of one side.
    normals: Floats | None
    #: Exact unit normals (corners, 3), present only where `normals` cannot tell all: at a crease or a cone's tip.
    corner_normals: Floats | None
    #: The corners whose edge, to the face's next corner, is a crease.
    creases: Ints
    warnings: list[str]
    _connectivity: Connectivity = field(repr=False)

    @property
    def corners(self) -> Ints:
        return self._connectivity.corners

    @property
    def face_starts(self) -> Ints:
        return self._connectivity.face_starts

    @property
    def faces(self) -> list[list[int]]:
        corners, starts = self.corners.tolist(), self.face_starts.tolist()
        return [corners[start:stop] for start, stop in zip(starts, starts[1:])]  # noqa: RUF007

    @property
    def checksum(self) -> int:
        """Equal for meshes with equal faces."""
        return self._connectivity.checksum

    @property
    def uvs(self) -> Floats:
        """Texture coordinates (corners, 2): each piece covers the unit square."""
        return self._connectivity.uvs()

    @property
    def pieces(self) -> Ints:
        """For each vertex, a piece on which it lies."""
        return self._connectivity.vertex_pieces

    @property
    def parameters(self) -> Floats:
        """For each vertex, its (u, v) on that piece."""
        return self._connectivity.vertex_parameters

    def _places(self) -> Places:
        return self._connectivity.places()


class SurfaceMesher:
    """Meshes one net on other points again and again. Each mesh shares its arrays with the next, which overwrites them.

    At a fixed resolution only the cells that moved are sampled anew. With a tolerance, every cell is measured anew.
    """

    def __init__(self, net: Net, density: Density, normals: bool = True, precision: DTypeLike = np.float64) -> None:
        density.require_room_for(net.pieces)
        self._net, self._density, self._with_normals, self._precision = net, density, normals, precision
        self._cells = Cells(net.pieces)
        self._pairs = CellPairs(net, self._cells)
        self._probes = Probes(self._pairs)
        self._poles = np.zeros(self._cells.count, bool)
        self._last: Floats | None = None
        self._key: object = None
        self._seams: Seams | None = None
        self._corner_normals: Floats | None = None
        #: The seams of a lone cell while it is a plain quad, which need no probes.
        self._plain: Seams | None = None
        if self._cells.count == 1 and not len(net.edges):
            self._plain = Seams(self._pairs, SeamState(*(np.zeros(count, bool) for count in (0, 0, 4, 1))))

    def update(self, points: Floats, weights: Floats) -> SurfaceMesh:
        net, lifted, last = self._net.moved(points, weights), homogeneous.lift(points, weights), self._last
        # Until this call succeeds, nothing that is kept can be trusted.
        self._last = None
        with np.errstate(all="ignore"):
            # Each point's four flags are read as one number, which is much faster than `any` along a short axis.
            touched = self._cells.touched(None if last is None else (lifted != last).view(np.uint32)[:, 0] != 0)
            moved = {group: (rows, group.coefficients(lifted, rows)) for group, rows in touched}
            seams = self._renew_seams(net, moved, None if last is None else self._seams)
            if self._renew_connectivity(net, lifted, seams):
                moved = {group: (rows, group.coefficients(lifted)) for group, rows in self._cells.touched(None)}
            for batch in self._connectivity.batches:
                if batch.group in moved:
                    self._sample(batch, *moved[batch.group], seams)
            self._sample_extras(lifted, seams)
            mesh = self._gather(net, _cells_of(moved), seams)
        self._last, self._seams = lifted, seams
        return mesh

    def _renew_seams(self, net: Net, moved: dict[Group, tuple[Ints, Floats]], before: Seams | None) -> Seams:
        if before is not None and not moved:
            return before
        for group, (rows, coefficients) in moved.items():
            if self._plain is not None and is_plain_quad(group.cell_type, coefficients[0]):
                self._poles[0] = False
                return self._plain
            self._probes.renew(group.cell_type, group.cells[rows], coefficients)
            self._poles[group.cells[rows]] = poles.with_pole(group.cell_type, coefficients)
        state = self._probes.state(net, extent(net.points))
        return before if before not in (None, self._plain) and state.key == before.key else Seams(self._pairs, state)

    def _renew_connectivity(self, net: Net, lifted: Floats, seams: Seams) -> bool:
        """Build the faces anew if the seams, the counts or the poles call for it."""
        has_pole = self._poles.any()
        # Where faces run along an edge at different speeds, the order of their samples depends on its points.
        unequal = [net.edges[index] for index in seams.stitched if not net.edges.same_speed[index]]
        acting = [net.pieces[use.piece].side_points(use.side) for edge in unequal for use in edge.uses]
        key: object = seams.key, [lifted[each].tobytes() for each in acting]
        if self._key == key and not has_pole:
            return False
        counts = surface_counts(self._cells, lifted, seams, self._poles, self._density)
        sorted_cells = batches(self._cells, counts)
        hidden = self._hidden_faces(sorted_cells, lifted)
        if has_pole or self._density.tolerance is not None:
            key = key, counts.tobytes(), {cell: faces.tobytes() for cell, faces in hidden.items()}
        if key == self._key:
            return False
        self._key = key
        self._use(Connectivity(self._cells, sorted_cells, seams, stitch(net, seams, sorted_cells), hidden))
        return True

    def _hidden_faces(self, sorted_cells: list[Batch], lifted: Floats) -> dict[int, Bools]:
        """For each cell with a pole, the faces to leave out."""
        hidden = {}
        for batch in sorted_cells:
            for row in batch.rows[self._poles[batch.cells]]:
                coefficients = batch.group.coefficients(lifted, row[None])[0]
                hidden[int(batch.group.cells[row])] = poles.hidden_faces(
                    batch.group.cell_type, batch.lattice, coefficients
                )
        return hidden

    def _use(self, connectivity: Connectivity) -> None:
        self._connectivity, self._corner_normals = connectivity, None
        self._samples = np.zeros((1 + self._with_normals, connectivity.sample_count, 3), self._precision)
        self._unwelded = len(connectivity.owners) == connectivity.sample_count
        self._values = self._samples if self._unwelded else self._samples[:, connectivity.owners].copy()

    def _sample(self, batch: Batch, rows: Ints, coefficients: Floats, seams: Seams) -> None:
        """Renew the samples of those `rows` of the batch's group that are in the batch."""
        group: Group = batch.group
        if len(batch.rows) < len(group.cells):
            inside = np.isin(rows, batch.rows)
            rows, coefficients = rows[inside], coefficients[inside]
        if not len(rows):
            return
        places = batch.rows.searchsorted(rows)
        together = places[-1] - places[0] == len(places) - 1
        for kind, samples in enumerate(self._samples):
            own = batch.own(samples)
            out = own[places[0] : places[-1] + 1] if together else own[places]
            if kind == 0:
                sampling.write_points(batch.lattice, coefficients, out)
            else:
                signs = np.where(seams.flipped[group.cells[rows]], -1.0, 1.0)
                sampling.write_normals(group.cell_type, batch.lattice, coefficients, signs, out)
            if not together:
                own[places] = out

    def _sample_extras(self, lifted: Floats, seams: Seams) -> None:
        for group, numbers, rows, parameters in self._connectivity.extras:
            coefficients = group.coefficients(lifted, rows)
            values = np.einsum("nk,nkd->nd", group.cell_type.table(*parameters.T), coefficients)
            self._samples[0, numbers] = values[:, :3] / values[:, 3:]
            if self._with_normals:
                cells = sampling.at_origin(coefficients)
                normals = sampling.limit_normals(group.cell_type, cells, np.arange(len(rows)), parameters)
                self._samples[1, numbers] = np.where(seams.flipped[group.cells[rows], None], -normals, normals)

    def _creases(self, net: Net, seams: Seams, moved: Ints) -> tuple[Bools, bool]:
        return (seams.state.collapsed, False) if seams is self._plain else self._probes.creases(seams, net, moved)

    def _gather(self, net: Net, cells: Ints, seams: Seams) -> SurfaceMesh:
        """The mesh, with the samples of these cells copied to their vertices and corners."""
        connectivity = self._connectivity
        if not self._unwelded:
            runs = connectivity.vertex_runs[cells]
            if connectivity.extras:
                runs = np.vstack([runs, [connectivity.vertex_runs.max(), len(connectivity.owners)]])
            for samples, values in zip(self._samples, self._values):
                _copy_runs(samples, connectivity.owners, runs, values)
        sharp, several_normals = self._creases(net, seams, cells)
        if not (several_normals and self._with_normals):
            self._corner_normals = None
        elif self._corner_normals is None:
            self._corner_normals = self._samples[1].take(connectivity.corner_samples, axis=0)
        else:
            _copy_runs(
                self._samples[1], connectivity.corner_samples, connectivity.corner_runs[cells], self._corner_normals
            )
        warnings = [poles.pole_warning(self._cells.pieces[self._poles].tolist())] if self._poles.any() else []
        if not (warnings or len(connectivity.corners)):
            warnings.append("The mesh has no face: the surface has no area, or the resolution is too low to close it.")
        elif seams.state.void.any() and len(connectivity.corners):
            lost = np.flatnonzero(np.logical_and.reduceat(seams.state.void, self._cells.first_cells[:-1]))
            if lost.size:
                warnings.append(f"{poles.named_pieces(lost.tolist(), 'is', 'are')} too small or too thin to mesh.")
        normals = self._values[1] if self._with_normals else None
        creases = connectivity.rim_corners[
            sharp.take(connectivity.rim_sides).nonzero() if several_normals else slice(0)
        ]
        return SurfaceMesh(self._values[0], normals, self._corner_normals, creases, warnings, connectivity)


def _cells_of(moved: dict[Group, tuple[Ints, Floats]]) -> Ints:
    return np.concatenate([np.empty(0, int), *(group.cells[rows] for group, (rows, _) in moved.items())])


def _copy_runs(source: Floats, picks: Ints, runs: Ints, out: Floats) -> None:
    for start, stop in runs.tolist() if len(runs) <= _FEW_CELLS else [(0, len(picks))]:
        source.take(picks[start:stop], axis=0, out=out[start:stop], mode="clip")
