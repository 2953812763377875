"""Meshers for a net that deforms. They choose one topology that suits several poses, and keep it in every pose.

A pose is the net's control points and weights at one moment. A seam is welded if it holds in all the poses, and a
tolerance is met in each. Poles are those of the first pose, so poses with a pole must all have the same weights.
"""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .. import tolerances
from ..arrays import Bools, Floats, Ints, extent, lengths
from ..kernels import homogeneous
from ..nets import Net, Piece
from . import poles, tables
from .batches import batches
from .cells import Group
from .connectivity import Connectivity
from .curves import CurveMesher, Polylines
from .density import Density, surface_counts
from .probes import Probes
from .seams import Seams
from .stitching import stitch
from .surfaces import SurfaceMesher
from .tables import BasisTable

Pose = tuple[Floats, Floats]


def extreme_poses(net: Net, poses: Sequence[Pose], most: int) -> list[Pose]:
    """The first pose, and those that differ most in shape from the ones chosen before them; `most` in all.

    Shape is measured by the lengths of the net's legs, by how far each point is from the mean of its neighbours, and
    by the weights. A rigid motion changes none of these.
    """
    legs = net.legs()
    ends, others = legs.reshape(-1), legs[:, ::-1].reshape(-1)
    features = []
    for points, _ in poses:
        bends = np.zeros(points.shape)
        np.add.at(bends, ends, points[others] - points[ends])
        features.append(np.append(lengths(points[legs[:, 0]] - points[legs[:, 1]]), lengths(bends)))
    weights = np.array([weights for _, weights in poses])
    shapes = np.hstack([np.array(features) / (np.max(features) or 1), weights / (np.abs(weights).max() or 1)])
    chosen, distances = [0], np.abs(shapes - shapes[0]).max(axis=1)
    while len(chosen) < most and distances.max() > tolerances.SAME_POSE:
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.abs(shapes - shapes[chosen[-1]]).max(axis=1))
    return [poses[index] for index in chosen]


def _checksum(*arrays: Ints | Bools) -> int:
    return zlib.crc32(b"".join(array.astype(np.int32).tobytes() for array in arrays))


class DeformingCurves(CurveMesher):
    """Polylines with the same points and connections in every pose."""

    def __init__(self, net: Net, density: Density, poses: Sequence[Pose]) -> None:
        super().__init__(net, density)
        self._poses, self._kept = list(poses), self._chains(poses)[0]
        self._vertices = np.concatenate([np.empty(0, int), *self._kept.lines])
        #: Equal for meshers of the same pieces whose tables are interchangeable.
        self.checksum = _checksum(self._kept.counts, self._vertices)
        #: The size of the table's first sum.
        self.term_count = sum(
            int((self._kept.counts[group.cells] + 1).sum()) * group.indices.shape[1] for group in self._cells.groups
        )

    def update(self, points: Floats, weights: Floats) -> Polylines:
        with np.errstate(all="ignore"):
            samples = np.nan_to_num(self._sample(self._spans(points, weights), self._kept.counts), posinf=0, neginf=0)
        return Polylines([samples[line] for line in self._kept.lines], self._kept.closed, self._kept.warnings)

    def suits(self, pose: Pose) -> bool:
        """Whether the lines would be the same had this pose been among those given."""
        chains = self._chains([*self._poses, pose])[0]
        return _checksum(chains.counts, *chains.lines) == self.checksum and chains.closed == self._kept.closed

    def table(self) -> BasisTable:
        return tables.curve_table(self._cells, self._kept.counts, self._vertices)


class _Needs(NamedTuple):
    """What some poses ask of a mesh."""

    seams: Seams
    counts: Ints
    #: For each cell side, whether it is a crease.
    sharp: Bools
    #: Whether a vertex has several normals.
    several_normals: bool

    @property
    def key(self) -> tuple[bytes, bytes, bytes, bool]:
        return self.seams.key, self.counts.tobytes(), self.sharp.tobytes(), self.several_normals


class DeformingSurface(SurfaceMesher):
    """A mesh with the same faces in every pose."""

    def __init__(
        self,
        net: Net,
        density: Density,
        poses: Sequence[Pose],
        normals: bool = True,
        precision: DTypeLike = np.float64,
    ) -> None:
        super().__init__(net, density, normals, precision)
        self._poses, first = list(poses), homogeneous.lift(*poses[0])
        with np.errstate(all="ignore"):
            for group in self._cells.groups:
                self._poles[group.cells] = poles.with_pole(group.cell_type, group.coefficients(first))
            needs = self._with_pose(None, poses[0])
            for pose in poses[1:]:
                needs = self._with_pose(needs, pose)
            # A seam that is smooth in all the poses may still fold in another.
            self._needs = needs._replace(several_normals=needs.several_normals or _may_fold(net.pieces))
            sorted_cells = batches(self._cells, needs.counts)
            stitches = stitch(net.moved(*self._largest_pose()), needs.seams, sorted_cells)
            hidden = self._hidden_faces(sorted_cells, first)
            self._use(Connectivity(self._cells, sorted_cells, needs.seams, stitches, hidden))
            self._singular = np.any([self._singular_in(pose) for pose in poses], axis=0)
        #: Equal for meshers of the same pieces whose tables are interchangeable.
        self.checksum = (
            _checksum(
                needs.counts, self._connectivity.corner_samples, self._singular, np.array(self._needs.several_normals)
            )
            ^ self._connectivity.checksum
        )
        #: The size of the table's first sum.
        self.term_count = tables.term_count(self._connectivity)

    def suits(self, pose: Pose) -> bool:
        """Whether the mesh would be the same had this pose been among those given."""
        with np.errstate(all="ignore"):
            same_faces = self._with_pose(self._needs, pose).key == self._needs.key
            return same_faces and not (self._singular_in(pose) & ~self._singular).any()

    def table(self) -> BasisTable:
        singular = self._singular if self._with_normals else None
        return tables.surface_table(self._connectivity, self._poses, singular, self._needs.several_normals)

    def _singular_in(self, pose: Pose) -> Bools:
        if not self._with_normals:
            return np.zeros(self._connectivity.sample_count, bool)
        return tables.singular_samples(self._connectivity, *pose)

    def _largest_pose(self) -> Pose:
        return max(self._poses, key=lambda pose: extent(pose[0]))

    def _with_pose(self, needs: _Needs | None, pose: Pose) -> _Needs:
        net, lifted, probes = self._net.moved(*pose), homogeneous.lift(*pose), Probes(self._pairs)
        for group in self._cells.groups:
            probes.renew(group.cell_type, group.cells, group.coefficients(lifted))
        own = Seams(self._pairs, probes.state(net, extent(net.points)))
        seams = own if needs is None else Seams(self._pairs, needs.seams.state.common_with(own.state))
        counts = surface_counts(self._cells, lifted, seams, self._poles, self._density, needs and needs.counts)
        sharp, several_normals = probes.creases(own, net, np.arange(self._cells.count))
        if needs is None:
            return _Needs(seams, counts, sharp, several_normals)
        return _Needs(seams, counts, sharp | needs.sharp, several_normals or needs.several_normals)

    def _renew_seams(self, net: Net, moved: dict[Group, tuple[Ints, Floats]], before: Seams | None) -> Seams:
        return self._needs.seams

    def _renew_connectivity(self, net: Net, lifted: Floats, seams: Seams) -> bool:
        return False

    def _creases(self, net: Net, seams: Seams, moved: Ints) -> tuple[Bools, bool]:
        return self._needs.sharp, self._needs.several_normals


def _may_fold(pieces: Sequence[Piece]) -> bool:
    """Whether moving control points can make a crease: between two pieces, or at a knot of full multiplicity."""
    return len(pieces) > 1 or any((np.diff(space.spans) >= space.degree).any() for space in pieces[0].spaces)
