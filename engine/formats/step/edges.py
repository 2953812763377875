"""Which stretches of the surfaces' sides are the same curve.

The mesher welds span by span. A CAD face has whole sides, which are cut only where a neighbour has a corner.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...arrays import Bools, Floats, blocks, lengths
from ...kernels import clusters
from ...kernels.knots import same_knots, snap, unit_knots
from ...queries.projection import project
from ...shapes import Curve, NurbsCurve, TensorSurface
from ..reporting import Progress, stage, tracked

#: Anticlockwise round the parameters, each side's fixed axis, its end of that axis, and whether it is run forwards.
_SIDES = [(1, 0, True), (0, -1, True), (1, -1, False), (0, 0, False)]
#: As a part of the shortest span.
_SAME_PARAMETER = 1e-7


@dataclass(eq=False)
class Stretch:
    """A side of a face, or a part of one. Its curve has the face's parameter."""

    face: int
    #: Its place in `_SIDES`.
    side: int
    curve: Curve
    #: Points within this distance are one.
    reach: float
    #: The vertices at the start and at the end of the curve.
    ends: tuple[int, int]
    #: The first stretch that is the same curve, and whether this one runs against it.
    leader: "Stretch | None" = None
    opposed: bool = False
    #: Whether it agrees with its leader at every parameter.
    in_step: bool = True

    @property
    def anticlockwise(self) -> bool:
        return _SIDES[self.side][2]

    def trace(self, surface: TensorSurface) -> Floats:
        """The face's (u, v) at the start and at the end of the curve."""
        axis, end, _ = _SIDES[self.side]
        return np.roll([(surface.domain[axis][end], t) for t in self.curve.domain], axis, axis=1)

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        """Parts of the domain from 0 to 1, enough to tell two curves apart, and the points there."""
        (start, end), t = self.curve.domain, self.curve.spaces[0].samples(2 * self.curve.degree + 2)
        return (t - start) / (end - start), self.curve.evaluate(t)

    @cached_property
    def box(self) -> Floats:
        return np.stack([self.curve.points.min(axis=0) - self.reach, self.curve.points.max(axis=0) + self.reach])

    def at(self, shares: Floats) -> Floats:
        return self.curve.evaluate(np.interp(shares, (0, 1), self.curve.domain))

    def gap_in_step(self, other: "Stretch", opposed: bool) -> float:
        """How far the two are apart at equal parts of their domains. Most neighbours share their control points."""
        ours, theirs, way = self.curve, other.curve, -1 if opposed else 1
        if np.array_equal(ours.homogeneous, theirs.homogeneous[::way]):
            knots = unit_knots(theirs.spaces[0])
            if same_knots(unit_knots(ours.spaces[0]), 1 - knots[::-1] if opposed else knots):
                return 0.0
        pairs = (self, other), (other, self)
        return max(float(np.abs(a.samples[1] - b.at(abs(opposed - a.samples[0]))).max()) for a, b in pairs)

    def nearest(self, points: Floats) -> tuple[Floats, Floats]:
        """The parameters that are nearest to these points, and how far from them they are."""
        parts = blocks(len(points), len(self.samples[0]))
        t = np.concatenate([project(self.curve, points[part])[0] for part in parts])
        return t, lengths(self.curve.evaluate(t) - points)


class Edges:
    """The vertices of surfaces, and round each of them its stretches, anticlockwise. A collapsed side has none."""

    def __init__(self, surfaces: Sequence[TensorSurface], reaches: Floats, progress: Progress | None) -> None:
        corners = np.concatenate([surface.points[[0, -1, -1, 0], [0, 0, -1, -1]] for surface in surfaces])
        labels = clusters.coincident(corners, reaches.repeat(4))
        self.vertices = corners
        #: The largest distance between things that were taken for one.
        self.gap = float(lengths(corners - corners[labels]).max())
        self.loops = [
            self._sides(k, surfaces[k], float(reaches[k]), labels[4 * k : 4 * k + 4].tolist())
            for k in tracked(range(len(surfaces)), stage(progress, 0, 0.2))
        ]
        self._match_twins(self._loose(), stage(progress, 0.2, 1))
        if loose := self._loose():
            parts = self._cut_at_vertices(loose)
            self.loops = [[part for each in loop for part in parts.get(each, [each])] for loop in self.loops]
            self._match_twins(self._loose())
            self._match_others(self._loose())

    def _sides(self, face: int, surface: TensorSurface, reach: float, corners: list[int]) -> list[Stretch]:
        loop = []
        for side, (axis, end, forwards) in enumerate(_SIDES):
            points, weights = surface.points.swapaxes(0, axis)[end], surface.weights.swapaxes(0, axis)[end]
            ends = corners[side], corners[(side + 1) % 4]
            if ends[0] == ends[1] and (spread := float(np.abs(points - points[0]).max())) <= reach:
                self.gap = max(self.gap, spread)
                continue
            curve = NurbsCurve.from_spaces((surface.spaces[1 - axis],), points, weights)
            loop.append(Stretch(face, side, curve, reach, ends if forwards else ends[::-1]))
        return loop

    def _loose(self) -> list[Stretch]:
        """The stretches that have no partner yet."""
        stretches = [stretch for loop in self.loops for stretch in loop]
        leaders = {stretch.leader for stretch in stretches}
        return [stretch for stretch in stretches if not stretch.leader and stretch not in leaders]

    def _match_twins(self, loose: list[Stretch], progress: Progress | None = None) -> None:
        """Pair the stretches that agree at every parameter. Their ends and their middle find them in a crowd."""
        if not loose:
            return
        keys = np.array(
            [[*sorted(each.ends), *each.at(np.array(0.5))] for each in tracked(loose, stage(progress, 0, 0.3))]
        )
        reaches = np.array([each.reach for each in loose])
        keys[:, :2] *= 4 * reaches.max()
        leaders: dict[int, list[Stretch]] = defaultdict(list)
        for stretch, label in zip(tracked(loose, stage(progress, 0.3, 1)), clusters.coincident(keys, reaches).tolist()):
            if not any(self._follow_in_step(stretch, leader) for leader in leaders[label]):
                leaders[label].append(stretch)

    def _follow_in_step(self, stretch: Stretch, leader: Stretch) -> bool:
        ways = [way for way in (False, True) if stretch.ends == (leader.ends[::-1] if way else leader.ends)]
        return any(self._follow(stretch, leader, way, stretch.gap_in_step(leader, way)) for way in ways)

    def _follow(self, stretch: Stretch, leader: Stretch, opposed: bool, gap: float) -> bool:
        if gap > min(stretch.reach, leader.reach):
            return False
        stretch.leader, stretch.opposed, self.gap = leader, opposed, max(self.gap, gap)
        return True

    def _match_others(self, loose: list[Stretch]) -> None:
        """Pair the stretches that trace one curve at different speeds."""
        leaders: dict[frozenset[int], list[Stretch]] = defaultdict(list)
        for stretch in loose:
            others = leaders[frozenset(stretch.ends)]
            if not any(self._follow_loosely(stretch, leader) for leader in others):
                others.append(stretch)

    def _follow_loosely(self, stretch: Stretch, leader: Stretch) -> bool:
        if not (_inside(stretch.samples[1], leader.box).all() and _inside(leader.samples[1], stretch.box).all()):
            return False
        (t, gaps), (_, gaps_back) = leader.nearest(stretch.samples[1][1:-1]), stretch.nearest(leader.samples[1][1:-1])
        if follows := self._follow(stretch, leader, bool(t[0] > t[-1]), max(gaps.max(), gaps_back.max())):
            stretch.in_step = False
        return follows

    def _cut_at_vertices(self, loose: list[Stretch]) -> dict[Stretch, list[Stretch]]:
        """The parts of each stretch on which another one ends, as at a T-junction."""
        numbers = np.unique([each.ends for each in loose])
        axis = int(np.ptp(self.vertices[numbers], axis=0).argmax())
        numbers = numbers[np.argsort(self.vertices[numbers, axis])]
        points, parts = self.vertices[numbers], {}
        places = np.ascontiguousarray(points[:, axis])
        for stretch in loose:
            near = slice(*places.searchsorted(stretch.box[:, axis]))
            found = numbers[near][_inside(points[near], stretch.box)]
            if not (found := found[(found != stretch.ends[0]) & (found != stretch.ends[1])]).size:
                continue
            (t, gaps), (start, end) = stretch.nearest(self.vertices[found]), stretch.curve.domain
            on = (gaps <= stretch.reach) & (start < t) & (t < end)
            self.gap = max(self.gap, gaps[on].max(initial=0))
            cuts = dict(zip(_at_knots(stretch, t[on]).tolist(), found[on].tolist()))
            cuts |= {start: stretch.ends[0], end: stretch.ends[1]}
            if len(cuts) > 2:
                pieces = [
                    replace(stretch, curve=stretch.curve.trim(a, b), ends=(cuts[a], cuts[b]))
                    for a, b in pairwise(sorted(cuts))
                ]
                parts[stretch] = pieces if stretch.anticlockwise else pieces[::-1]
        return parts


def _inside(points: Floats, box: Floats) -> Bools:
    return np.asarray(((box[0] <= points) & (points <= box[1])).all(axis=1))


def _at_knots(stretch: Stretch, t: Floats) -> Floats:
    """A cut that only rounding parts from a knot is made there, so that it leaves no sliver of a span."""
    breaks = stretch.curve.spaces[0].breaks
    return snap(t, breaks, _SAME_PARAMETER * float(np.diff(breaks).min()))
