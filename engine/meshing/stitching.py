"""Closing the edges along which the faces' samples differ, as at a T-junction or between unlike knots.

Such an edge gets the samples of all its faces. Each face is given extra samples where only the others have one, and
its border polygons are cut into triangles that reach them.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Floats, Ints
from ..nets import Net
from ..topology import EdgeUse
from .batches import Batch, RimSamples
from .seams import Seams


class Stitches(NamedTuple):
    """The extra samples, which are numbered on from the samples of the batches."""

    #: For each extra sample, its cell side, how far along that it is from 0 to 1, and the segment that it divides.
    sides: Ints
    fractions: Floats
    segments: Ints
    #: Pairs (2, n) of samples that are one vertex.
    welds: Ints
    #: For each stitched edge: its position, its cell sides, and a sample of each of its vertices in order.
    chains: list[tuple[int, Ints, Ints]]


class _UseSamples(NamedTuple):
    """The cell sides along a use, by rising parameter, and the samples that they have within it."""

    sides: Ints
    intervals: Floats
    samples: Ints
    parameters: Floats


def stitch(net: Net, seams: Seams, batches: list[Batch]) -> Stitches:
    """The stitches of the edges that `seams` leaves unwelded, in the net's present pose."""
    rim = RimSamples(batches) if seams.stitched else None
    extras: dict[tuple[int, int, int], tuple[int, float]] = {}
    welds, chains = [np.empty((2, 0), int)], []
    for index in seams.stitched:
        assert rim is not None
        edge, geometry = net.edges[index], net.geometry
        first, owned = edge.uses[0], [_samples_along(use, seams, rim) for use in edge.uses]
        if not all(len(each.sides) for each in owned) or not any(len(each.samples) for each in owned):
            continue
        fractions = [
            first.fractions(geometry.counterparts(use, each.parameters, first, edge.same_speed or use is first))
            for use, each in zip(edge.uses, owned)
        ]
        vertices, places = _merged(fractions)
        samples = np.concatenate([each.samples for each in owned])
        leaders = np.empty(len(places), int)
        leaders[np.concatenate(vertices)] = samples
        welds.append(np.stack([samples, leaders[np.concatenate(vertices)]]))
        for use, each, own_vertices in zip(edge.uses, owned, vertices):
            missing = np.setdiff1d(np.arange(len(places)), own_vertices)
            parameters = geometry.counterparts(first, first.at(places[missing]), use, edge.same_speed or use is first)
            cells = np.maximum(np.searchsorted(each.intervals[:, 0], parameters, "right") - 1, 0)
            along = np.clip((parameters - each.intervals[cells, 0]) / np.diff(each.intervals[cells])[:, 0], 0, 1)
            for side, fraction, leader in zip(each.sides[cells].tolist(), along.tolist(), leaders[missing].tolist()):
                # The edges on both sides of a T-junction ask for the same sample.
                count = rim.segments(side)
                key = side, min(int(fraction * count), count - 1), round(fraction / tolerances.SAME_PARAMETER)
                number, _ = extras.setdefault(key, (batches[-1].stop + len(extras), fraction))
                welds.append(np.array([[number], [leader]]))
        chains.append((index, np.concatenate([each.sides for each in owned]), leaders))
    keys, fractions_along = np.array(list(extras), int).reshape(-1, 3), [fraction for _, fraction in extras.values()]
    return Stitches(keys[:, 0], np.array(fractions_along), keys[:, 1], np.concatenate(welds, axis=1), chains)


def _samples_along(use: EdgeUse, seams: Seams, rim: RimSamples) -> _UseSamples:
    sides, intervals = seams.candidates.sides_of(use)
    kept = np.flatnonzero(~seams.state.collapsed[sides] & ~seams.state.void[sides // 4])
    kept = kept[np.argsort(intervals[kept, 0])]
    (low, high), samples, parameters = use.interval, [np.empty(0, int)], [np.empty(0)]
    for side, (start, end) in zip(sides[kept].tolist(), intervals[kept].tolist()):
        t = np.linspace(start, end, rim.segments(side) + 1)
        slack = tolerances.SAME_SAMPLE * (t[1] - t[0])
        inside = (low - slack <= t) & (t <= high + slack)
        samples.append(rim.of(side)[inside])
        parameters.append(np.where(t < low + slack, low, np.where(t > high - slack, high, t))[inside])
    return _UseSamples(sides[kept], intervals[kept], np.concatenate(samples), np.concatenate(parameters))


def _merged(fractions: list[Floats]) -> tuple[list[Ints], Floats]:
    """From each use's samples along an edge: the number of each sample's vertex, and the vertices' fractions."""
    steps = np.abs(np.concatenate([np.diff(each) for each in fractions]))
    shortest = steps[steps > tolerances.SAME_FRACTION].min(initial=1)
    every = np.sort(np.concatenate(fractions))
    places = every[np.diff(every, prepend=-1) > tolerances.SAME_SAMPLE * shortest]
    return [np.searchsorted(places, each, "right") - 1 for each in fractions], places


def extras_by_segment(stitches: Stitches, first_number: int) -> dict[tuple[int, int], list[int]]:
    """For each divided (cell side, segment), its extra samples in the direction of the side."""
    found = defaultdict(list)
    for index in np.argsort(stitches.fractions).tolist():
        found[int(stitches.sides[index]), int(stitches.segments[index])].append(first_number + index)
    return found


def triangulated(corners: Floats) -> list[tuple[int, int, int]]:
    """Triangles that fill a convex polygon (n, 2), some of whose corners lie on straight sides. None has zero area.

    The ear with the shortest diagonal is cut off again and again.
    """
    points, remaining, triangles = corners.tolist(), list(range(len(corners))), []

    def area(a: int, b: int, c: int) -> float:
        (ax, ay), (bx, by), (cx, cy) = points[a], points[b], points[c]
        return float(abs((bx - ax) * (cy - ay) - (by - ay) * (cx - ax)))

    left = sum(area(0, *pair) for pair in pairwise(remaining[1:]))
    least = tolerances.SAME_PARAMETER * left

    def rank(ear: tuple[int, int, int]) -> tuple[bool, float]:
        (ax, ay), (cx, cy) = points[ear[0]], points[ear[2]]
        return not least < area(*ear) < left - least, (ax - cx) ** 2 + (ay - cy) ** 2

    while len(remaining) > 3:
        ear = min(zip(remaining[-1:] + remaining[:-1], remaining, remaining[1:] + remaining[:1]), key=rank)
        triangles.append(ear)
        remaining.remove(ear[1])
        left -= area(*ear)
    return [*triangles, (remaining[0], remaining[1], remaining[2])]
