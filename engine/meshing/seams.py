"""Which cell sides are one curve, which are one point, and which are creases.

It is decided from a few probes on each side, so it holds for any resolution, and for neighbours that share a curve
but not its control points: the spans of a NURBS surface, or patches of different degree. Side 4c + k is the k-th side
of cell c.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels import clusters
from .cell_types import CellType, Square

#: Symmetric, so that a side and its reverse are probed at the same places.
_PROBES = np.array([0, 0.1137, 0.3719, 0.6281, 0.8863, 1])
#: Normals are probed with differences over this step, one step inside the cell, where no derivative vanishes.
_STEP = 1e-4
#: Any direction, odd under reversal: its product with a side's probes says which way the side runs.
_WAY = (lambda x: (x - x[::-1]).ravel())(np.sqrt(np.arange(18.0).reshape(6, 3) * 7 + np.pi) % 1)
_ANY_DIRECTION = np.array([0.2317, 0.4409, 0.3274])
#: With more moved cells than these, matching all sides anew is faster than finding those in doubt.
_FEW_CELLS = 16
#: Normals that differ by more than one degree make a crease.
_SMOOTH = np.cos(np.radians(1.0))


def weld_distance(sizes: Floats, magnitudes: Floats) -> Floats:
    """For each cell the distance within which two points are one.

    It allows for control points stored in single precision. The median size stands in for that of a smaller cell, so
    that the sliver between two nearly equal knots closes up.
    """
    sizes = np.maximum(sizes, np.partition(sizes, len(sizes) // 2)[len(sizes) // 2])
    return np.asarray(np.minimum(1e-6 * sizes + 2.5e-7 * magnitudes, 1e-4 * sizes) + 1e-14 * magnitudes)


@dataclass(frozen=True, eq=False)
class Seams:
    #: For each side the lowest side that is the same curve.
    leaders: Ints
    #: Whether it runs against its leader.
    opposed: Bools
    #: Whether it is one point.
    collapsed: Bools
    #: For each cell, whether it has no area.
    void: Bools

    @cached_property
    def key(self) -> bytes:
        """Equal for seams that give the same connectivity."""
        return b"".join(part.tobytes() for part in (self.leaders, self.opposed, self.collapsed, self.void))

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The sides along which exactly two cells with area meet."""
        sides = np.flatnonzero(~np.repeat(self.void, 4))
        sides = sides[np.bincount(self.leaders[sides], minlength=1)[self.leaders[sides]] == 2]
        sides = sides[np.argsort(self.leaders[sides], kind="stable")]
        return sides[0::2], sides[1::2]

    @cached_property
    def flipped(self) -> Bools:
        """The cells to turn over, so that each faces the way of the first cell that it is connected to."""
        first, second = self.pairs
        clash = self.opposed[first] == self.opposed[second]
        # Node 2c is cell c as it is, and node 2c + 1 is that cell turned over.
        here, there = first // 4 * 2, second // 4 * 2 + clash
        labels = clusters.components(2 * len(self.void), np.append(here, here ^ 1), np.append(there, there ^ 1))
        return np.asarray(labels[1::2] < labels[0::2])

    def common_with(self, other: "Seams") -> "Seams":
        """The seams that hold in both of two poses. A side that is one point in a pose is judged by the other."""
        in_one_only = self.collapsed != other.collapsed
        keys = [np.where(each.collapsed & in_one_only, -1, each.leaders) for each in (self, other)]
        keys.append((self.opposed != other.opposed) & ~in_one_only)
        _, firsts, groups = np.unique(np.stack(keys, axis=1), axis=0, return_index=True, return_inverse=True)
        leaders, opposed = firsts[groups.reshape(-1)], np.where(self.collapsed, other.opposed, self.opposed)
        return Seams(leaders, opposed != opposed[leaders], self.collapsed & other.collapsed, self.void & other.void)


#: The seams of a single square cell that is open on all sides.
OPEN_CELL = Seams(np.arange(4), np.zeros(4, bool), np.zeros(4, bool), np.zeros(1, bool))


def is_open_cell(cell_type: CellType, coefficients: Floats) -> bool:
    """Whether a lone cell plainly has `OPEN_CELL` as its seams, which spares the commonest net all probes.

    That is so if its weights are of one size and its corners span a quadrilateral that is not thin.
    """
    if not isinstance(cell_type, Square) or coefficients[:, 3].min() < 1e-3:
        return False
    points = coefficients[:, :3] / coefficients[:, 3:]
    a, b, c, d = points[[0, cell_type.degrees[1], -1, -1 - cell_type.degrees[1]]].tolist()
    sides = [math.dist(*pair) for pair in [(a, b), (b, c), (c, d), (d, a), (a, c), (b, d)]]
    first, second, across = sides[0], sides[1], sides[4]
    slack = min(first + second - across, across - abs(first - second))
    return bool(min(*sides, slack) > 1e-2 * np.abs(points - a).max() + 1e-5 * max(map(abs, a)))


@lru_cache(maxsize=32)
def _probe_table(cell_type: CellType) -> Floats:
    """The basis at 24 probes round the cell and 2 inside; then just inside of each, and one step on along u and v."""
    ones = np.ones(len(_PROBES))
    u = np.concatenate([_PROBES, ones, 1 - _PROBES, 0 * ones, [0.41, 0.73]])
    v = np.concatenate([0 * ones, _PROBES, ones, 1 - _PROBES, [0.29, 0.62]])
    near_u, near_v = (np.clip(x, _STEP, 1 - 2 * _STEP) for x in (u, v))
    us, vs = [u, near_u, near_u + _STEP, near_u], [v, near_v, near_v, near_v + _STEP]
    return cell_type.table(*cell_type.from_square(np.concatenate(us), np.concatenate(vs)))


class Probes:
    """The probes of all cells, which are renewed only for cells that moved."""

    def __init__(self, count: int) -> None:
        self._points = np.empty((count, 4, len(_PROBES), 3))
        self._normals = np.empty((count, 4, len(_PROBES) - 2, 3))
        self._reversed = np.empty((count, 4), bool)
        self._lengths = np.empty((count, 4))
        self._areas, self._magnitudes, self.sizes = np.empty((3, count))
        self._creases: tuple[Seams, Bools] | None = None

    def renew(self, cell_type: CellType, cells: Ints, coefficients: Floats) -> None:
        values = _probe_table(cell_type) @ coefficients
        probed = (values[..., :3] / values[..., 3:]).reshape(len(cells), 4, -1, 3)
        if not np.abs(probed).max() < 1e100:
            probed = np.where(np.abs(probed) < 1e100, probed, 0.0)
        points, steps = probed[:, 0], probed[:, 2:] - probed[:, 1:2]
        crossed = steps[:, 0][..., [1, 2, 0]] * steps[:, 1][..., [2, 0, 1]]
        crossed -= steps[:, 0][..., [2, 0, 1]] * steps[:, 1][..., [1, 2, 0]]
        areas = np.sqrt((crossed * crossed).sum(axis=2, keepdims=True))
        normals = (crossed / (areas + 1e-300))[:, :-2].reshape(len(cells), 4, -1, 3)[:, :, 1:-1]
        sides = points[:, :-2].reshape(len(cells), 4, -1, 3)
        offsets = (sides - sides[:, :, :1]).reshape(len(cells), 4, -1)
        backwards = offsets @ _WAY < 0
        self._points[cells] = np.where(backwards[..., None, None], sides[:, :, ::-1], sides)
        self._normals[cells] = np.where(backwards[..., None, None], normals[:, :, ::-1], normals)
        self._reversed[cells] = backwards
        self._lengths[cells] = np.abs(offsets).max(axis=2)
        self._areas[cells] = areas.max(axis=(1, 2)) / _STEP**2
        # A pole throws single probes far out, so the size is that of the nearer half.
        middle = points.shape[1] // 2
        self.sizes[cells] = 2 * np.partition(np.abs(points - points[:, -1:]).max(axis=2), middle, axis=1)[:, middle]
        self._magnitudes[cells] = np.abs(points).max(axis=2).min(axis=1)

    def seams(self, before: Seams | None, moved: Ints) -> Seams:
        """The seams now; the same object as `before`, the seams until these cells moved, if they are the same."""
        reach = weld_distance(self.sizes, self._magnitudes)
        collapsed = (self._lengths <= reach[:, None]).reshape(-1)
        points, own = self._points.reshape(len(collapsed), -1), np.arange(len(collapsed))
        leaders: Ints = own.copy()
        doubtful: Ints = own
        if before is not None and len(moved) <= _FEW_CELLS < len(reach):
            # Only a side that moved, one that was its partner, and one that starts near it can have a new partner.
            sides, starts = np.add.outer(4 * moved, np.arange(4)).reshape(-1), points[:, :3] @ _ANY_DIRECTION
            affected = np.zeros(len(own), bool)
            affected[before.leaders[(np.abs(starts - starts[sides, None]) <= reach.max()).any(axis=0)]] = True
            leaders, doubtful = before.leaders.copy(), affected[before.leaders].nonzero()[0]
        leaders[doubtful] = doubtful[clusters.coincident(points[doubtful], reach[doubtful // 4])]
        leaders = np.where(collapsed | collapsed[leaders], own, leaders)
        backwards = self._reversed.reshape(-1)
        found = Seams(leaders, backwards != backwards[leaders], collapsed, self._areas <= reach * self.sizes)
        return before if before is not None and found.key == before.key else found

    def creases(self, seams: Seams, moved: Ints) -> tuple[Bools, bool]:
        """Which sides are creases, now that these cells have moved.

        Also whether a vertex has several normals, there or at the tip of a cone.
        """
        if seams is OPEN_CELL:
            return seams.collapsed, False
        normals = self._normals.reshape(len(seams.leaders), -1, 3)
        first, second = seams.pairs
        if self._creases is not None and self._creases[0] is seams:
            sharp, stale = self._creases[1], np.zeros((len(seams.void), 4), bool)
            stale[moved] = True
            pairs = (stale.take(first) | stale.take(second)).nonzero()[0]
            first, second = first[pairs], second[pairs]
        else:
            sharp = np.zeros(len(normals), bool)
        self._creases = seams, sharp
        if first.size:
            facing = np.where(seams.flipped[first // 4] == seams.flipped[second // 4], 1, -1)
            bent = (np.einsum("npi,npi->np", normals[first], normals[second]) * facing[:, None] < _SMOOTH).any(axis=1)
            sharp[first] = sharp[second] = bent
        if sharp.any():
            return sharp, True
        tips = normals[seams.collapsed & ~seams.void.repeat(4)]
        pointed = tips.size and (tips * tips[:, :1]).sum(axis=2).min() < _SMOOTH
        return sharp, bool(pointed or np.bincount(seams.leaders).max() > 2)
