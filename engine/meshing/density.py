"""How finely a net is cut: a fixed count for every span, or the counts that meet a tolerance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints, blocks, lengths, positive, whole
from ..errors import GeometryError
from ..kernels import clusters, simplex
from ..nets import Piece
from .cell_types import Triangle
from .cells import Cells, Group
from .seams import Seams

MOST_VERTICES = 10_000_000
#: Deviation is measured at four places along each edge. Between them a parabola is up to 7% higher.
SAMPLES_PER_EDGE = 4
MARGIN = 0.92
_PILOT = 6


class Density(NamedTuple):
    #: Segments for each span and direction. With a tolerance it applies only beside a pole.
    resolution: int
    tolerance: float | None = None

    @classmethod
    def checked(cls, resolution: int, tolerance: float | None) -> "Density":
        return cls(whole(resolution, "resolution", 1), None if tolerance is None else positive(tolerance, "tolerance"))

    def require_room_for(self, pieces: Sequence[Piece]) -> None:
        """Refuse a resolution that gives too many vertices, before any is made."""
        if self.tolerance is None:
            n = self.resolution
            counts = [math.prod(len(space.spans) * n + 1 for space in piece.spaces) for piece in pieces if piece.spaces]
            self.require_room(sum(counts) + (len(pieces) - len(counts)) * simplex.count(n))

    def require_room(self, vertices: float) -> None:
        if not vertices <= MOST_VERTICES:
            limit = f"more than the limit of {MOST_VERTICES:,}"
            if self.tolerance is None:
                raise GeometryError(f"Resolution {self.resolution} gives {vertices:,} vertices, {limit}. Lower it.")
            raise GeometryError(f"The tolerance {self.tolerance:g} needs {limit} vertices. Raise it.")


def chord_deviation(points: Floats, step: int) -> Floats:
    """For runs of points (..., n·step + 1, 3), the largest distance (...) from the chords of `step` points each."""
    starts = points[..., :-1:step, None, :]
    chords = points[..., step::step, None, :] - starts
    offsets = points[..., :-1, :].reshape(*starts.shape[:-2], step, 3)[..., 1:, :] - starts
    along = np.einsum("...i,...i->...", offsets, chords) / (
        np.einsum("...i,...i->...", chords, chords) + tolerances.TINY
    )
    result: Floats = lengths(offsets - np.clip(along, 0, 1)[..., None] * chords).max(axis=(-1, -2))
    return result


def _heights(points: Floats, origins: Floats, normals: Floats) -> Floats:
    """Signed distances of points (..., k, 3) from the planes through origins (..., 3) with normals of any length."""
    units = normals / (lengths(normals)[..., None] + tolerances.TINY)
    result: Floats = ((points - origins[..., None, :]) @ units[..., None])[..., 0]
    return result


def _quad_deviations(grid: Floats, step: int) -> Floats:
    """For sampled cells (cells, rows, columns, 3): the deviation of edges along u, of edges along v, and of faces."""
    along_u = chord_deviation(grid[:, :, ::step].swapaxes(1, 2), step).max(axis=1)
    along_v = chord_deviation(grid[:, ::step], step).max(axis=1)
    windows = np.lib.stride_tricks.sliding_window_view(grid, (step + 1, step + 1), (1, 2))[:, ::step, ::step]
    faces = windows.reshape(*windows.shape[:4], -1).swapaxes(3, 4)
    first, second, third, fourth = (faces[..., k, :] for k in (0, -step - 1, -1, step))
    heights = _heights(faces, first, np.cross(third - first, fourth - second))
    # One diagonal is at height zero, and the other at `twist`. A renderer may cut the quad along either.
    a, b = (x.reshape(-1) for x in np.indices((step + 1, step + 1)) / step)
    twist = heights[..., step, None]
    gaps = [np.abs(heights - twist * share).max(axis=(1, 2, 3)) for share in (np.abs(a - b), 1 - np.abs(1 - a - b))]
    return np.stack([along_u, along_v, np.maximum(*gaps)], axis=1)


def _triangle_deviations(points: Floats, segments: int, step: int) -> Floats:
    """The same for sampled triangles (cells, samples, 3), whose edges count for both directions."""
    i, j = simplex.exponents(step)
    rows, columns = simplex.exponents(segments - 1)
    inner = rows + columns < segments - 1
    upright = simplex.position(segments * step, np.add.outer(rows * step, i), np.add.outer(columns * step, j))
    rows, columns = (rows[inner] + 1) * step, (columns[inner] + 1) * step
    inverted = simplex.position(segments * step, np.subtract.outer(rows, i), np.subtract.outer(columns, j))
    faces = points[:, np.concatenate([upright, inverted])]
    edges = chord_deviation(faces[:, : len(upright), simplex.sides(step)], step).max(axis=(1, 2))
    first = faces[:, :, 0]
    heights = _heights(faces, first, np.cross(faces[:, :, -1] - first, faces[:, :, step] - first))
    return np.stack([edges, edges, np.abs(heights).max(axis=(1, 2))], axis=1)


def _deviations(group: Group, coefficients: Floats, along_u: int, along_v: int) -> Floats:
    # A coarse cell of high degree is measured more densely, so that no wave slips between the samples.
    needed = max(math.ceil(2 * degree / count) for degree, count in zip(group.degrees, (along_u, along_v)))
    step = SAMPLES_PER_EDGE * min(max(needed, 1), 8)
    lattice = group.cell_type.lattice(along_u * step, along_v * step)
    result = np.empty((len(coefficients), 3))
    for block in blocks(len(coefficients), len(lattice.parameters), least=1):
        points = np.empty((len(result[block]), len(lattice.parameters), 3))
        lattice.write_points(coefficients[block], points)
        if isinstance(group.cell_type, Triangle):
            result[block] = _triangle_deviations(points, along_u, step)
        else:
            result[block] = _quad_deviations(points.reshape(len(points), along_u * step + 1, -1, 3), step)
    return result


def _measure(cells: Cells, homogeneous: Floats, counts: Ints, chosen: Bools) -> Floats:
    """The three deviations of the chosen cells, and zero for the others."""
    result = np.zeros((cells.count, 3))
    for group in cells.groups:
        rows = np.flatnonzero(chosen[group.cells])
        for pair in np.unique(counts[group.cells[rows]], axis=0).tolist():
            same = rows[(counts[group.cells[rows]] == pair).all(axis=1)]
            result[group.cells[same]] = _deviations(group, group.coefficients(homogeneous, same), *pair)
    return result


def _strips(cells: Cells, seams: Seams) -> Ints:
    """For each cell and direction (cells, 2), a label shared by all that a chain of seams forces to one count."""
    sides = np.arange(4 * cells.count)
    here, there = (side // 4 * 2 + 1 - side % 4 // 2 for side in (sides, seams.leaders))
    triangles = np.flatnonzero(cells.are_triangles)
    labels = clusters.components(2 * cells.count, np.append(here, 2 * triangles), np.append(there, 2 * triangles + 1))
    return labels.reshape(-1, 2)


def surface_counts(
    cells: Cells, homogeneous: Floats, seams: Seams, poles: Bools, density: Density, least: Ints | None = None
) -> Ints:
    """Segments (cells, 2) along u and v. Cells that are welded in pairs get one count along their seam.

    With `least`, those counts are raised only where they miss the tolerance.
    """
    if density.tolerance is None:
        return np.full((cells.count, 2), density.resolution)
    goal, strips, measurable = MARGIN * density.tolerance, _strips(cells, seams), ~(poles | seams.state.void)
    if (wanted := least) is None:
        # A chord's deviation falls with the square of the count. Start from what the edges need, and only ever add.
        pilot = _measure(cells, homogeneous, np.full((cells.count, 2), _PILOT), measurable)
        wanted = np.where(poles[:, None], density.resolution, np.floor(_PILOT * np.sqrt(pilot[:, :2] / goal)))
    counts = np.zeros((cells.count, 2), int)
    while True:
        largest = np.ones(2 * cells.count)
        np.maximum.at(largest, strips, wanted)
        density.require_room((largest[strips] + 1).prod(axis=1).sum())
        changed = (largest[strips] != counts).any(axis=1)
        counts = largest[strips].astype(int)
        found = _measure(cells, homogeneous, counts, changed & measurable)
        excess = found.max(axis=1, keepdims=True) / goal
        if excess.max() <= 1:
            return counts
        edges = found[:, :2]
        to_blame = (excess > 1) & ((edges >= 0.7 * edges[:, ::-1]) | (edges.sum(axis=1) < found[:, 2] / 2)[:, None])
        wanted = np.where(to_blame, np.maximum(counts + 1, np.floor(counts * np.sqrt(excess))), counts)
