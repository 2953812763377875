"""Points and exact normals of many cells on one lattice."""

import numpy as np

from ..arrays import Floats, Ints, blocks
from ..kernels import differential
from ..shapes.surface import DEEPEST_LIMIT
from .cell_types import CellType, Lattice

#: With weights further apart, or of both signs, single precision would lose digits that the result can show.
_SINGLE_PRECISION_RANGE = 1e-3
#: In a cell of size one, a shorter Su × Sv is taken again in double precision, as a limit if need be.
_WEAK = 1e-4


def _in_precision(coefficients: Floats, out: Floats) -> Floats:
    weights = coefficients[..., 3]
    if weights.min() > _SINGLE_PRECISION_RANGE:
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
        if not norms.min() > _WEAK:
            cells, samples = np.nonzero(~(norms > _WEAK * weights**2) & (np.abs(weights) > 1e-12))
            limits = _limits(cell_type, local[block], cells, lattice.parameters[samples])
            out[block][cells, samples] = limits * signs[block][cells, None]


def at_origin(coefficients: Floats) -> Floats:
    """The cells moved to the origin and scaled to size one, which changes no normal."""
    numerators, weights = coefficients[..., :3], coefficients[..., 3:]
    centres = (numerators * weights).sum(axis=1, keepdims=True) / (weights * weights).sum(axis=1, keepdims=True)
    moved = numerators - weights * centres
    return np.concatenate([moved / (np.abs(moved).max(axis=(1, 2), keepdims=True) + 1e-300), weights], axis=2)


def _limits(cell_type: CellType, coefficients: Floats, cells: Ints, parameters: Floats) -> Floats:
    def partial(samples: Ints, key: tuple[int, ...]) -> Floats:
        table = cell_type.table(parameters[samples, 0], parameters[samples, 1], *key)
        values: Floats = np.einsum("nk,nkd->nd", table, coefficients[cells[samples]])
        return values

    if not len(cells):
        return np.empty((0, 3))
    heading = np.array([0.3183, 0.3466]) - parameters
    return differential.normals(partial, heading, np.full(len(cells), 1e-6), DEEPEST_LIMIT)[0]
