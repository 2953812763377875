"""Points and exact normals of many cells on one lattice."""

import numpy as np

from .. import tolerances
from ..arrays import Floats, Ints, blocks
from ..kernels import differential
from ..shapes.surface import HIGHEST_LIMIT_ORDER
from .cell_types import CellType, Lattice

#: A place inside both types of cell that no regular sample hits. Limits are taken on the way from there.
INSIDE = np.array([0.3183, 0.3466])


def _in_precision(coefficients: Floats, out: Floats) -> Floats:
    weights = coefficients[..., 3]
    if weights.min() > tolerances.LIGHT_WEIGHT:
        return coefficients.astype(out.dtype)
    return coefficients


def write_points(lattice: Lattice, coefficients: Floats, out: Floats) -> None:
    """Write the points to `out` (cells, samples, 3). A pole leaves infinity or NaN."""
    for block in blocks(len(out), out.shape[1], least=1):
        lattice.write_points(_in_precision(coefficients[block], out), out[block])


def write_normals(cell_type: CellType, lattice: Lattice, coefficients: Floats, signs: Floats, out: Floats) -> None:
    """Write each cell's unit normals, times its sign, to `out` (cells, samples, 3)."""
    local = at_origin(coefficients)
    for block in blocks(len(out), 4 * out.shape[1], least=1):
        part = _in_precision(local[block], out)
        value, along_u, along_v = (lattice.planes(part, *order) for order in [(0, 0), (1, 0), (0, 1)])
        points, weights, su, sv = value[:3], value[3], along_u[:3], along_v[:3]
        points /= weights
        su -= points * along_u[3]
        sv -= points * along_v[3]
        for axis in range(3):
            np.multiply(su[axis - 2], sv[axis - 1], out=points[axis])
            points[axis] -= su[axis - 1] * sv[axis - 2]
        norms = np.sqrt(np.einsum("i...,i...->...", points, points))
        scales = signs[block, None].astype(norms.dtype) / norms
        for axis in range(3):
            np.multiply(points[axis], scales, out=out[block, :, axis])
        # A short Su × Sv is taken again in double precision.
        if not norms.min() > tolerances.SINGULAR_NORMAL:
            cells, samples = np.nonzero(
                ~(norms > tolerances.SINGULAR_NORMAL * weights**2) & (np.abs(weights) > tolerances.SAME_PARAMETER)
            )
            limits = limit_normals(cell_type, local[block], cells, lattice.parameters[samples])
            out[block][cells, samples] = limits * signs[block][cells, None]


def at_origin(coefficients: Floats) -> Floats:
    """The cells moved to the origin and scaled to size one, which changes no normal."""
    numerators, weights = coefficients[..., :3], coefficients[..., 3:]
    centres = (numerators * weights).sum(axis=1, keepdims=True) / (weights * weights).sum(axis=1, keepdims=True)
    moved = numerators - weights * centres
    return np.concatenate([moved / (np.abs(moved).max(axis=(1, 2), keepdims=True) + tolerances.TINY), weights], axis=2)


def limit_normals(cell_type: CellType, coefficients: Floats, cells: Ints, parameters: Floats) -> Floats:
    """The unit normals (n, 3) of these cells `at_origin`, at one place in each, as limits where Su × Sv vanishes."""

    def partial(samples: Ints, key: tuple[int, ...]) -> Floats:
        table = cell_type.table(parameters[samples, 0], parameters[samples, 1], *key)
        values: Floats = np.einsum("nk,nkd->nd", table, coefficients[cells[samples]])
        return values

    if not len(cells):
        return np.empty((0, 3))
    heading = INSIDE - parameters
    return differential.normals(partial, heading, np.full(len(cells), tolerances.THIN_CELL), HIGHEST_LIMIT_ORDER)[0]
