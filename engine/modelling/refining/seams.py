"""Which spans of which sides coincide, and how a change along one side reaches the others.

A track is a parameter that runs along sides: an axis of a tensor-product shape, or one side of a triangle. A cut
that enters a patch on one side leaves it on the opposite one, since both are on the same track.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Interval, in_space
from ...kernels import clusters
from ...shapes import Shape, Surface, TrianglePatch
from ...topology import Side

#: A piece, and its axis or, for a triangle, its side.
Track = tuple[int, int]
#: For each track, parameters with the multiplicity that a knot there should reach.
Cuts = dict[Track, dict[float, int]]

#: Sides this near, as a part of their piece's size, are one. It allows for points stored in single precision.
SAME_SIDE = 1e-6
_SAME_CUT = 1e-12
_PROBES = np.linspace(0, 1, 5)


class Contact(NamedTuple):
    """A span of one side that is a span of another, point for point. `other_span` falls if they run oppositely."""

    side: Side
    span: Interval
    other: Side
    other_span: Interval


def track_of(shapes: Sequence[Shape], side: Side) -> Track:
    return side.piece, side.number if isinstance(shapes[side.piece], TrianglePatch) else 1 - side.number // 2


def contacts(shapes: Sequence[Shape]) -> list[Contact]:
    """Every contact, seen from both of its sides. Collapsed spans and sides with a pole touch nothing."""
    spans, probes, reaches = [], [], []
    for piece, shape in enumerate(shapes):
        for number, curve in enumerate(shape.boundaries() if isinstance(shape, Surface) else []):
            if curve.has_pole():
                continue
            breaks = curve.spaces[0].breaks
            samples = in_space(curve.evaluate(np.outer(breaks[:-1], 1 - _PROBES) + np.outer(breaks[1:], _PROBES)))
            for k in np.flatnonzero(np.ptp(samples, axis=1).max(axis=1) > 4 * SAME_SIDE * shape.size):
                start, end = breaks[k : k + 2].tolist()
                spans += [(Side(piece, number), (start, end)), (Side(piece, number), (end, start))]
                probes += [samples[k].reshape(-1), samples[k, ::-1].reshape(-1)]
                reaches += [SAME_SIDE * shape.size] * 2
    if not spans:
        return []
    labels = clusters.coincident(np.array(probes), np.array(reaches)).tolist()
    groups = defaultdict(list)
    for index, label in enumerate(labels):
        groups[label].append(index)
    return [
        Contact(*spans[index], *spans[other])
        for index in range(0, len(spans), 2)
        for other in groups[labels[index]]
        if other // 2 != index // 2
    ]


def carry_cuts(shapes: Sequence[Shape], cuts: Cuts) -> Cuts:
    """The cuts, and all that they lead to in neighbouring pieces."""
    links = defaultdict(list)
    for contact in contacts(shapes):
        links[track_of(shapes, contact.side)].append(contact)
    found: Cuts = {track: dict(places) for track, places in cuts.items()}
    pending = [(track, t) for track, places in cuts.items() for t in places]
    while pending:
        track, t = pending.pop()
        for _, (start, end), other, (first, last) in links[track]:
            if not start <= t <= end:
                continue
            share = (t - start) / (end - start)
            there = (1 - share) * first + share * last
            places = found.setdefault(beyond := track_of(shapes, other), {})
            slack = _SAME_CUT * abs(last - first) + 4e-16 * abs(there)
            there = next((known for known in places if abs(known - there) <= slack), there)
            if places.get(there, 0) < found[track][t]:
                places[there] = found[track][t]
                pending.append((beyond, there))
    return found


def carry_degree(shapes: Sequence[Shape], axes: Iterable[Track]) -> list[Track]:
    """The (piece, axis) whose degree must change with these. A triangle has one degree, at axis 0."""

    def node(track: Track) -> int:
        return 2 * track[0] + min(track[1], len(shapes[track[0]].degrees) - 1)

    pairs = [[node(track_of(shapes, side)) for side in (each.side, each.other)] for each in contacts(shapes)]
    first, second = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    labels = clusters.components(2 * len(shapes), first, second)
    reached = np.flatnonzero(np.isin(labels, labels[[node(track) for track in axes]]))
    return [divmod(index, 2) for index in reached.tolist()]
