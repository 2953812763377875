"""A mesh's vertices and normals as sums over the control points, for an evaluator that can only sum and divide.

A tensor-product surface is evaluated in two sums. The first runs along u. For each line of samples it gives the
homogeneous control points of the curve along v, here called rows, and their derivatives along u. The second sums a
few rows for each sample. That costs q + 1 terms for a sample, where one sum would cost (p + 1)(q + 1).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints, lengths
from ..kernels import homogeneous, simplex
from .batches import Batch
from .cell_types import Triangle
from .cells import Cells, Group
from .connectivity import Connectivity
from .sampling import INSIDE, at_origin

#: The normal of a singular sample is taken this part of the way to the middle of its cell. That turns it by about
#: as many radians as rounding to single precision does at that distance.
_INSET = 5e-4


@dataclass(frozen=True, eq=False)
class BasisTable:
    """The indices and basis values of both sums.

    With H the homogeneous control points, each term adds `values`·H[`points`] to its row, and `slopes`·H[`points`] to
    that row's derivative. Term r is the first of row r. Sample s is the sum over k of `row_values[k, s]` times row
    `sample_rows[k, s]`; its derivative along u is the same sum of the rows' derivatives, and its derivative along v
    takes `row_slopes` instead. Vertex s is sample s.
    """

    points: Ints
    #: For each term, a control point to take as the origin, or -1. Only samples that serve as normals have one: it
    #: makes coincident control points cancel exactly.
    origins: Ints
    rows: Ints
    values: Floats
    slopes: Floats
    sample_rows: Ints
    row_values: Floats
    row_slopes: Floats
    #: The sample that gives the normal at each vertex, or at each face corner; None without normals.
    normal_samples: Ints | None = None
    normals_at_corners: bool = False


class _Part(NamedTuple):
    """Some rows of equal length, (rows, terms), and the samples (samples, k) that sum them."""

    points: Ints
    origins: Ints
    values: Floats
    slopes: Floats
    sample_rows: Ints
    row_values: Floats
    row_slopes: Floats


def _part(terms: Sequence[Floats | Ints | int], samples: Sequence[Floats | Ints | int]) -> _Part:
    """From arrays that broadcast to (..., terms) and to (..., k)."""
    arrays = [*np.broadcast_arrays(*terms), *np.broadcast_arrays(*samples)]
    return _Part(*(array.reshape(-1, array.shape[-1]) for array in arrays))


def _joined(parts: list[_Part], order: Ints) -> BasisTable:
    """The table of these parts, with their samples picked in this order."""
    starts = np.cumsum([0, *(len(part.points) for part in parts)])
    rows = [np.arange(start, stop)[:, None] + 0 * part.points for part, start, stop in zip(parts, starts, starts[1:])]
    terms = [(p.points, p.origins, own, p.values, p.slopes) for p, own in zip(parts, rows)]
    width = max(part.sample_rows.shape[1] for part in parts)
    samples = [(p.sample_rows + start, p.row_values, p.row_slopes) for p, start in zip(parts, starts)]
    arrays: list[Any] = [
        *(np.concatenate([a[:, 0] for a in column] + [a[:, 1:].ravel() for a in column]) for column in zip(*terms)),
        *(
            np.concatenate([np.pad(a, [(0, 0), (0, width - a.shape[1])]) for a in column])[order].T
            for column in zip(*samples)
        ),
    ]
    return BasisTable(*arrays)


def curve_table(cells: Cells, counts: Ints, vertices: Ints) -> BasisTable:
    """The table for the chosen samples of curves, with `counts` segments in each span. Each row is a sample."""
    parts, numbers, starts = [], [], np.cumsum(counts + 1) - counts - 1
    for group in cells.groups:
        for count in np.unique(counts[group.cells]).tolist():
            rows = np.flatnonzero(counts[group.cells] == count)
            values = group.spline_basis(0, rows, np.linspace(0, 1, count + 1))
            own_rows = np.arange(len(rows) * (count + 1))[:, None]
            parts.append(_part([group.indices[rows, None], -1, values, 0], [own_rows, 1, 0]))
            numbers.append(np.add.outer(starts[group.cells[rows]], np.arange(count + 1)).ravel())
    return _joined(parts, np.argsort(np.concatenate(numbers))[vertices])


def term_count(connectivity: Connectivity) -> int:
    """How many terms the first sum of `surface_table` has, apart from those of singular samples."""
    return sum(
        batch.group.indices[0].size
        * len(batch.rows)
        * (batch.lattice.segments[0] + 1)
        * (batch.group.degrees[0] + 1 if isinstance(batch.group.cell_type, Triangle) else 1)
        for batch in connectivity.batches
    )


def singular_samples(connectivity: Connectivity, points: Floats, weights: Floats) -> Bools:
    """Which samples on the cells' sides have no normal of their own, as on a collapsed side."""
    singular, lifted = np.zeros(connectivity.sample_count, bool), homogeneous.lift(points, weights)
    for batch in connectivity.batches:
        rim = np.unique(np.concatenate(batch.lattice.sides))
        cells = at_origin(batch.group.coefficients(lifted, batch.rows))
        u, v = batch.lattice.parameters[rim].T
        value, *derivatives = (batch.group.cell_type.table(u, v, *order) @ cells for order in [(0, 0), (1, 0), (0, 1)])
        along_u, along_v = (each[..., :3] * value[..., 3:] - each[..., 3:] * value[..., :3] for each in derivatives)
        short = lengths(np.cross(along_u, along_v)) < tolerances.SINGULAR_NORMAL * value[..., 3] ** 4
        # A cell that has no area in this pose says nothing about the others.
        singular[batch.numbered(rim)] = short & ~short.all(axis=1, keepdims=True)
    return singular


def surface_table(
    connectivity: Connectivity, poses: Sequence[tuple[Floats, Floats]], singular: Bools | None, at_corners: bool
) -> BasisTable:
    """The table for a mesh of surfaces.

    Args:
        connectivity: The mesh's faces and samples.
        poses: Control points and weights that show how large the cells are.
        singular: The samples whose normal is a limit, or None for a table without normals.
        at_corners: Whether each face corner gets a normal, rather than each vertex.
    """
    flipped = connectivity.flipped
    parts = [_lattice_part(each, _slope_scales(each.group, each.rows, flipped, poses)) for each in connectivity.batches]
    # For each sample, its position among those of the parts.
    source = np.arange(total := connectivity.batches[-1].stop)
    source = np.append(source, np.zeros(connectivity.sample_count - total, int))
    for group, numbers, rows, parameters in connectivity.extras:
        scales = _slope_scales(group, rows, flipped, poses)
        parts.append(_single_samples(group, rows, parameters, np.zeros(len(rows), bool), scales))
        source[numbers], total = total + np.arange(len(rows)), total + len(rows)
    vertices = source[connectivity.owners]
    if singular is None:
        return _joined(parts, vertices)
    wanted = connectivity.corner_samples if at_corners else connectivity.owners
    for batch in connectivity.batches:
        # The sums treat a triangle as a square whose side u = 1 is one point.
        apex = (batch.lattice.parameters[:, 0] == 1) & isinstance(batch.group.cell_type, Triangle)
        cells, samples = np.nonzero(batch.own(singular) | apex)
        if len(cells):
            rows, inset = batch.rows[cells], batch.own(singular)[cells, samples]
            scales = _slope_scales(batch.group, rows, flipped, poses)
            parts.append(_single_samples(batch.group, rows, batch.lattice.parameters[samples], inset, scales))
            batch.own(source)[cells, samples] = total + np.arange(len(cells))
            total += len(cells)
    order = np.concatenate([vertices, np.setdiff1d(source[wanted], vertices)])
    position = np.empty(total, np.int32)
    position[order] = np.arange(len(order))
    return replace(_joined(parts, order), normal_samples=position[source[wanted]], normals_at_corners=at_corners)


def _slope_scales(group: Group, rows: Ints, flipped: Bools, poses: Sequence[tuple[Floats, Floats]]) -> Floats:
    """Factors (cells, 2) that bring the derivatives along u and v near to one, and turn flipped cells over."""
    indices = group.indices[rows].reshape(len(rows), -1)
    sizes = np.max([np.ptp(points[indices], axis=1).max(axis=1) for points, _ in poses], axis=0)
    heaviest = np.max([np.abs(weights[indices]).max(axis=1) for _, weights in poses], axis=0)
    scales = 1 / np.maximum(sizes * heaviest, np.finfo(np.float32).tiny)
    return np.stack([scales, np.where(flipped[group.cells[rows]], -scales, scales)], axis=1)


def _lattice_part(batch: Batch, scales: Floats) -> _Part:
    """Arrays run over [cell, line of samples, row, term] in the first sum, and [cell, sample, row] in the second."""
    group, lattice = batch.group, batch.lattice
    lines, width = lattice.segments[0] + 1, group.degrees[-1] + 1
    u, v = group.cell_type.to_square(lattice.parameters).T
    along_u = [group.spline_basis(0, batch.rows, np.linspace(0, 1, lines), order) for order in (0, 1)]
    along_v = [group.spline_basis(-1, batch.rows, np.minimum(v, 1), order) for order in (0, 1)]
    if isinstance(group.cell_type, Triangle):
        as_square = simplex.to_tensor(np.eye(group.indices.shape[1]))
        points = group.indices[batch.rows, None, None]
        values, slopes = (np.tensordot(each[:1], as_square, 1) for each in along_u)
    else:
        points = group.indices[batch.rows].swapaxes(1, 2)[:, None]
        values, slopes = (each[:, :, None] for each in along_u)
    line = np.add.outer(lines * np.arange(len(batch.rows)), np.rint(u * (lines - 1)).astype(int))
    return _part(
        [points, -1, values, slopes * scales[:, 0, None, None, None]],
        [np.add.outer(width * line, np.arange(width)), along_v[0], along_v[1] * scales[:, 1, None, None]],
    )


def _single_samples(group: Group, rows: Ints, parameters: Floats, inset: Bools, scales: Floats) -> _Part:
    """Samples off the lattice, each with two rows of its own: its point, and its derivative along v.

    Those marked `inset` are moved a little into their cell, and serve for their normal only.
    """
    parameters = parameters + _INSET * inset[:, None] * (INSIDE - parameters)
    value, along_u, along_v = (_control_basis(group, rows, parameters, order) for order in [(0, 0), (1, 0), (0, 1)])
    points = group.indices[rows].reshape(len(rows), 1, -1)
    origins = np.where(
        inset[:, None, None], np.take_along_axis(points, value.argmax(axis=1)[:, None, None], axis=2), -1
    )
    scales = scales / np.where(inset, _INSET, 1)[:, None]
    values = np.stack([value, along_v * scales[:, 1:]], axis=1)
    slopes = np.stack([along_u * scales[:, :1], 0 * along_u], axis=1)
    own_rows = np.arange(2 * len(rows)).reshape(-1, 2)
    return _part([points, origins, values, slopes], [own_rows, np.array([1.0, 0.0]), np.array([0.0, 1.0])])


def _control_basis(group: Group, rows: Ints, parameters: Floats, order: tuple[int, int]) -> Floats:
    """The share (n, control points) of each control point of n cells, at one place in each."""
    table = group.cell_type.table(parameters[:, 0], parameters[:, 1], *order)
    if not group.extractions:
        return table
    along_u, along_v = (each[rows] for each in group.extractions)
    square = table.reshape(len(rows), along_u.shape[1], -1)
    shares: Floats = (along_u.swapaxes(1, 2) @ square @ along_v).reshape(len(rows), -1)
    return shares
