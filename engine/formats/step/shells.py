"""From surfaces to shells: faces that share edges and face one way, outwards if they close up."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from ...arrays import Floats, extent, lengths
from ...meshing.seams import weld_distance
from ...shapes import TensorSurface
from ..reporting import Progress, Tally, stage, tracked
from .edges import Edges, Stretch

_NODES, _SHARES = leggauss(8)


@dataclass(frozen=True, eq=False)
class Face:
    surface: TensorSurface
    loop: list[Stretch]
    #: Whether it faces against the surface's normal.
    flipped: bool

    @property
    def has_collapsed_side(self) -> bool:
        return len({stretch.side for stretch in self.loop}) < 4


@dataclass(frozen=True, eq=False)
class Shell:
    faces: list[Face]
    is_solid: bool


class Shells:
    """The shells of some surfaces. Two stretches in `partners` are one edge; any other is an edge by itself."""

    def __init__(self, surfaces: Sequence[TensorSurface], tally: Tally, progress: Progress | None) -> None:
        sizes, magnitudes, areas = np.array([_measures(each) for each in tracked(surfaces, stage(progress, 0, 0.2))]).T
        reaches = weld_distance(sizes, magnitudes)
        sound = areas > reaches * sizes
        self.shells: list[Shell] = []
        self.partners: dict[Stretch, Stretch] = {}
        self.vertices: Floats = np.empty((0, 3))
        self.gap = 0.0
        if not sound.all():
            tally.add("skipped {} of no area.", "surface", count=int((~sound).sum()))
        if not sound.any():
            return
        self._surfaces = [surfaces[k] for k in np.flatnonzero(sound).tolist()]
        edges = Edges(self._surfaces, reaches[sound], stage(progress, 0.2, 0.9))
        self.vertices, self.gap, self._loops = edges.vertices, edges.gap, edges.loops
        self._tally = tally
        self._uses: dict[Stretch, list[Stretch]] = defaultdict(list)
        for stretch in (stretch for loop in self._loops for stretch in loop):
            self._uses[stretch.leader or stretch].append(stretch)
        done: set[int] = set()
        for first in tracked(range(len(self._loops)), stage(progress, 0.9, 1)):
            if first not in done:
                done.update(flips := self._flips(first))
                self.shells.append(self._shell(flips))
        if crowded := sum(len(uses) > 2 for uses in self._uses.values()):
            tally.add("left the faces apart at {} where more than two meet.", "edge", count=crowded)

    def _others(self, stretch: Stretch) -> list[Stretch]:
        return [other for other in self._uses[stretch.leader or stretch] if other is not stretch]

    def _flips(self, first: int) -> dict[int, bool]:
        """The faces that plain edges connect to this one, and whether each must turn over to face its way."""
        flips, queue = {first: False}, [first]
        for face in queue:
            for stretch in self._loops[face]:
                if len(others := self._others(stretch)) == 1 and others[0].face not in flips:
                    flips[others[0].face] = flips[face] ^ (_heading(stretch) == _heading(others[0]))
                    queue.append(others[0].face)
        return flips

    def _shell(self, flips: dict[int, bool]) -> Shell:
        stretches = [stretch for face in flips for stretch in self._loops[face]]
        for stretch in stretches:
            if len(others := [other for other in self._others(stretch) if other.face in flips]) != 1:
                continue
            if _heading(stretch) ^ flips[stretch.face] != _heading(others[0]) ^ flips[others[0].face]:
                self.partners[stretch] = others[0]
            elif stretch.leader:
                self._tally.add("left the faces apart at {}, as their surface has only one side.", "edge")
        closed = all(stretch in self.partners for stretch in stretches)
        volume = self._volume(flips) if closed else 0.0
        faces = [Face(self._surfaces[k], self._loops[k], flips[k] ^ (volume < 0)) for k in sorted(flips)]
        return Shell(faces, volume != 0)

    def _volume(self, flips: dict[int, bool]) -> float:
        """The signed volume; zero if it is no more than a skin as thick as the welds."""
        centre = self._surfaces[next(iter(flips))].points[0, 0]
        volume = skin = 0.0
        for face, flipped in flips.items():
            cone, area = _cone(self._surfaces[face], centre)
            volume += -cone if flipped else cone
            skin += area * max((stretch.reach for stretch in self._loops[face]), default=0.0)
        return volume if abs(volume) > skin else 0.0


def _heading(stretch: Stretch) -> bool:
    """Whether the way round its surface runs along its leader."""
    return stretch.anticlockwise != stretch.opposed


def _measures(surface: TensorSurface) -> tuple[float, float, float]:
    """The size, the distance from the origin, and roughly the area."""
    grid = surface.on_grid([space.samples(space.degree + 2) for space in surface.spaces])
    area = lengths(np.cross(grid[1:, :-1] - grid[:-1, :-1], grid[:-1, 1:] - grid[:-1, :-1])).sum()
    return extent(grid), float(np.abs(grid).max()), float(area)


def _cone(surface: TensorSurface, tip: Floats) -> tuple[float, float]:
    """The signed volume between a point and the surface, and the surface's area, by Gauss's rule on every span."""
    halves = [np.diff(space.breaks)[:, None] / 2 for space in surface.spaces]
    u, v = ((space.breaks[:-1, None] + half * (1 + _NODES)).ravel() for space, half in zip(surface.spaces, halves))
    shares = np.outer(halves[0] * _SHARES, halves[1] * _SHARES)
    normals = np.cross(surface.derivative(u[:, None], v, du=1), surface.derivative(u[:, None], v, dv=1))
    heights = ((surface.grid(u, v) - tip) * normals).sum(axis=-1)
    return float((heights * shares).sum() / 3), float((lengths(normals) * shares).sum())
