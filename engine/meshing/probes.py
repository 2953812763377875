"""Which cell sides are one point, which cells have no area, and which seams are creases.

It is decided from a few points on each side, called probes, so the answer holds for any resolution.
"""

import math
from contextlib import suppress
from functools import lru_cache

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints, largest_coordinates, lengths
from ..errors import GeometryError
from ..nets import Net
from ..shapes import Surface
from .cell_types import CellType, Square
from .seams import CellPairs, Seams, SeamState

#: Symmetric, so that a side and its reverse are probed at the same places.
_PROBES = np.array([0, 0.1137, 0.3719, 0.6281, 0.8863, 1])
#: Normals are probed with differences over this step, one step inside the cell, where no derivative vanishes.
_STEP = 1e-4
_SMOOTH = math.cos(tolerances.CREASE_ANGLE)


def collapse_distance(sizes: Floats, magnitudes: Floats) -> Floats:
    """For each cell, the length up to which a side or a span is one point.

    It allows for control points stored in single precision. The median size stands in for that of a smaller cell, so
    that the sliver between two nearly equal knots closes up.
    """
    sizes = np.maximum(sizes, np.partition(sizes, len(sizes) // 2)[len(sizes) // 2])
    rounded = tolerances.THIN_CELL * sizes + tolerances.SINGLE_ROUNDING * magnitudes
    return np.asarray(
        np.minimum(rounded, tolerances.THIN_CELL_AT_MOST * sizes) + 10 * tolerances.DOUBLE_ROUNDING * magnitudes
    )


def is_plain_quad(cell_type: CellType, coefficients: Floats) -> bool:
    """Whether a cell plainly has an area and no collapsed side, which spares the commonest net all probes.

    That is so if its weights are of one size and its corners span a quadrilateral that is not thin.
    """
    if not isinstance(cell_type, Square) or coefficients[:, 3].min() < tolerances.LIGHT_WEIGHT:
        return False
    points = coefficients[:, :3] / coefficients[:, 3:]
    a, b, c, d = points[[0, cell_type.degrees[1], -1, -1 - cell_type.degrees[1]]].tolist()
    sides = [math.dist(*pair) for pair in [(a, b), (b, c), (c, d), (d, a), (a, c), (b, d)]]
    first, second, across = sides[0], sides[1], sides[4]
    slack = min(first + second - across, across - abs(first - second))
    rounding = 40 * tolerances.SINGLE_ROUNDING * max(map(abs, a))
    return bool(min(*sides, slack) > tolerances.NEAR_MISS * np.abs(points - a).max() + rounding)


@lru_cache(maxsize=32)
def _probe_table(cell_type: CellType) -> Floats:
    """The basis at 24 probes round the cell and 2 inside; then just inside of each, and one step on along u and v."""
    on_sides = [cell_type.to_square(cell_type.side_parameters(np.full(len(_PROBES), k), _PROBES)) for k in range(4)]
    u, v = np.concatenate([*on_sides, [(0.41, 0.29), (0.73, 0.62)]]).T
    near_u, near_v = (np.clip(x, _STEP, 1 - 2 * _STEP) for x in (u, v))
    us, vs = [u, near_u, near_u + _STEP, near_u], [v, near_v, near_v, near_v + _STEP]
    return cell_type.table(*cell_type.from_square(np.concatenate(us), np.concatenate(vs)))


class Probes:
    """The probes of all cells, which are renewed only for cells that moved."""

    def __init__(self, pairs: CellPairs) -> None:
        self._pairs, count = pairs, pairs.cells.count
        self._points = np.empty((count, 4, len(_PROBES), 3))
        self._normals = np.empty((count, 4, len(_PROBES) - 2, 3))
        self._lengths = np.empty((count, 4))
        self._areas, self._magnitudes, self._sizes = np.empty((3, count))
        self._creases: tuple[Seams, Bools] | None = None

    def renew(self, cell_type: CellType, cells: Ints, coefficients: Floats) -> None:
        values = _probe_table(cell_type) @ coefficients
        probed = (values[..., :3] / values[..., 3:]).reshape(len(cells), 4, -1, 3)
        if not np.abs(probed).max() < 1e100:
            probed = np.where(np.abs(probed) < 1e100, probed, 0.0)
        points, steps = probed[:, 0], probed[:, 2:] - probed[:, 1:2]
        crossed = steps[:, 0][..., [1, 2, 0]] * steps[:, 1][..., [2, 0, 1]]
        crossed -= steps[:, 0][..., [2, 0, 1]] * steps[:, 1][..., [1, 2, 0]]
        areas = lengths(crossed)[..., None]
        self._normals[cells] = (crossed / (areas + tolerances.TINY))[:, :-2].reshape(len(cells), 4, -1, 3)[:, :, 1:-1]
        self._points[cells] = sides = points[:, :-2].reshape(len(cells), 4, -1, 3)
        self._lengths[cells] = largest_coordinates(sides - sides[:, :, :1]).max(axis=2)
        self._areas[cells] = areas.max(axis=(1, 2)) / _STEP**2
        # A pole throws single probes far out, so the size is that of the nearer half.
        middle = points.shape[1] // 2
        self._sizes[cells] = 2 * np.partition(largest_coordinates(points - points[:, -1:]), middle, axis=1)[:, middle]
        self._magnitudes[cells] = largest_coordinates(points).min(axis=1)

    def state(self, net: Net, model_size: float) -> SeamState:
        """The state of the seams of the net that was probed. What sewing takes for a point is one here too."""
        sewing = np.minimum(tolerances.SEWING * model_size, tolerances.SEWING_OF_PIECE * self._sizes)
        reach = np.maximum(collapse_distance(self._sizes, self._magnitudes), sewing)
        points, jumps = self._points.reshape(4 * len(reach), -1), self._pairs.jumps
        continuous = np.abs(points[jumps[:, 0]] - points[jumps[:, 1]]).max(axis=1) <= reach[jumps[:, 0] // 4]
        collapsed = (self._lengths <= reach[:, None]).reshape(-1)
        if (void := self._areas <= reach * self._sizes).any():
            # A cell without area can be left out if its neighbours can meet across it, or if its whole piece goes.
            cells = self._pairs.cells
            is_thin = np.any(np.all(collapsed.reshape(-1, 2, 2), axis=2), axis=1)
            void &= is_thin | np.logical_and.reduceat(void, cells.first_cells[:-1])[cells.pieces]
        return SeamState(net.holding, continuous, collapsed, void)

    def creases(self, seams: Seams, net: Net, moved: Ints) -> tuple[Bools, bool]:
        """Which seams are creases now that these cells have moved, and whether some vertex has several normals.

        There is a flag for each cell side, and then one for each edge, which counts where that is stitched.
        """
        normals, (first, second) = self._normals.reshape(len(seams.leaders), -1, 3), seams.pairs
        stitched = seams.stitched
        if self._creases is not None and self._creases[0] is seams:
            sharp, stale = self._creases[1], np.zeros((len(seams.flipped), 4), bool)
            stale[moved] = True
            pairs = (stale.take(first) | stale.take(second)).nonzero()[0]
            first, second = first[pairs], second[pairs]
            pieces = set(self._pairs.cells.pieces[moved].tolist() if stitched else ())
            stitched = [index for index in stitched if any(use.piece in pieces for use in net.edges[index].uses)]
        else:
            sharp = np.zeros(len(normals) + len(net.edges), bool)
        self._creases = seams, sharp
        if first.size:
            facing = np.where(seams.flipped[first // 4] == seams.flipped[second // 4], 1, -1)
            opposed = (seams.opposed[first] != seams.opposed[second])[:, None, None]
            others = np.where(opposed, normals[second, ::-1], normals[second])
            bent = (np.einsum("npi,npi->np", normals[first], others) * facing[:, None] < _SMOOTH).any(axis=1)
            sharp[first] = sharp[second] = bent
        for index in stitched:
            sharp[len(normals) + index] = _is_crease(net, index, seams.flipped_pieces)
        if sharp.any():
            return sharp, True
        tips = normals[seams.state.collapsed & ~seams.state.void.repeat(4)]
        pointed = tips.size and (tips * tips[:, :1]).sum(axis=2).min() < _SMOOTH
        return sharp, bool(pointed or np.bincount(seams.leaders).max() > 2)


def _is_crease(net: Net, index: int, flipped: Bools) -> bool:
    edge, normals = net.edges[index], []
    parameters = edge.uses[0].at(_PROBES[1:-1])
    with suppress(GeometryError):
        for use in edge.uses:
            surface = net.geometry.shape(use.piece)
            assert isinstance(surface, Surface)
            own = net.geometry.counterparts(edge.uses[0], parameters, use, edge.same_speed or use is edge.uses[0])
            normals.append(
                surface.normal(*surface.side_parameters(use.side, own).T) * (-1 if flipped[use.piece] else 1)
            )
    return len(normals) != 2 or bool((normals[0] * normals[1]).sum(axis=1).min() < _SMOOTH)
