"""Polylines for the curves of a net. Pieces whose ends are sewn become one line."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints, blocks
from ..kernels import bernstein, clusters, homogeneous, zeros
from ..nets import Net
from . import poles
from .cells import Cells
from .density import MARGIN, SAMPLES_PER_EDGE, Density, chord_deviation
from .probes import collapse_distance


@dataclass(frozen=True, eq=False)
class Polylines:
    #: Points (n, 3) for each line. A closed line does not repeat its first point.
    lines: list[Floats]
    closed: list[bool]
    warnings: list[str]

    @property
    def vertices(self) -> Floats:
        """The points of all lines, in order."""
        return np.concatenate([np.empty((0, 3)), *self.lines])


def _sampled(coefficients: Floats, segments: int) -> Floats:
    """The points (spans, segments + 1, 3) at equal steps."""
    t, points = np.linspace(0, 1, segments + 1), np.empty((len(coefficients), segments + 1, 3))
    planes = coefficients.transpose(2, 0, 1)
    for block in blocks(len(t), coefficients.shape[1]):
        homogeneous.project_rows(planes @ bernstein.basis(coefficients.shape[1] - 1, t[block]), points[:, block])
    return points


def _counts(coefficients: Floats, density: Density, least: Ints) -> Ints:
    """The segments that each pole-free span needs, and no fewer than `least`."""
    if density.tolerance is None:
        return least
    counts, open_rows = least, np.arange(len(coefficients))
    while open_rows.size:
        excess = np.zeros(len(counts))
        for count in np.unique(counts[open_rows]).tolist():
            rows = open_rows[counts[open_rows] == count]
            step = SAMPLES_PER_EDGE * -(-2 * coefficients.shape[1] // count)
            excess[rows] = chord_deviation(_sampled(coefficients[rows], count * step), step)
        excess /= MARGIN * density.tolerance
        open_rows = np.flatnonzero(excess > 1)
        wanted = np.where(excess > 1, np.maximum(counts + 1, np.floor(counts * np.sqrt(excess))), counts)
        density.require_room(wanted.sum())
        counts = wanted.astype(int)
    return counts


class _Spans(NamedTuple):
    """The spans of all pieces in one pose."""

    #: For each group of spans, their numbers and their Bernstein coefficients.
    groups: list[tuple[Ints, Floats]]
    #: For each span with a pole, the zeros of its denominator and its coefficients.
    poles: dict[int, tuple[Floats, Floats]]


class Chains(NamedTuple):
    """Which samples the lines run through. Samples are numbered span by span, with both ends of each span."""

    #: The segments of each span.
    counts: Ints
    lines: list[Ints]
    closed: list[bool]
    warnings: list[str]


class CurveMesher:
    """Samples one net on other points again and again."""

    def __init__(self, net: Net, density: Density) -> None:
        density.require_room_for(net.pieces)
        self._net, self._cells, self._density = net, Cells(net.pieces), density

    def update(self, points: Floats, weights: Floats) -> Polylines:
        chains, samples = self._chains([(points, weights)])
        return Polylines([samples[line] for line in chains.lines], chains.closed, chains.warnings)

    def _chains(self, poses: Sequence[tuple[Floats, Floats]]) -> tuple[Chains, Floats]:
        """Lines that suit all these poses (points, weights), and the samples (n, 3·poses) of the poses side by side."""
        with np.errstate(all="ignore"):
            spans = [self._spans(*pose) for pose in poses]
            counts = self._segment_counts(spans)
            samples = np.concatenate([self._sample(each, counts) for each in spans], axis=1)
            drawn, with_pole = self._drawn(spans[0], counts, samples[:, :3]), list(spans[0].poles)
        warnings = [poles.pole_warning(self._cells.pieces[with_pole].tolist())] if with_pole else []
        firsts = np.cumsum(counts + 1) - counts - 1
        samples[~np.isfinite(samples)] = 0
        sizes = (np.maximum.reduceat(samples, firsts) - np.minimum.reduceat(samples, firsts)).max(axis=1)
        sizes[with_pole] = np.abs(np.diff(poses[0][0], axis=0)).max(initial=0)
        magnitudes = np.minimum.reduceat(np.abs(samples).max(axis=1), firsts)
        reach = collapse_distance(sizes, magnitudes)
        drawn &= np.repeat(sizes > reach, counts + 1)
        runs, cells = self._runs(samples, drawn, counts, reach)
        holding = np.all([self._net.moved(*pose).holding for pose in poses], axis=0)
        lines, closed = _chained(runs, self._joints(runs, cells, firsts, counts, sizes <= reach, holding))
        if (
            lines
            and (lost := np.flatnonzero(np.logical_and.reduceat(sizes <= reach, self._cells.first_cells[:-1]))).size
        ):
            warnings.append(f"{poles.named_pieces(lost.tolist(), 'is', 'are')} too small to draw.")
        if not (lines or warnings):
            warnings.append(
                "The line has no length: the curve is one point, or the resolution is too low to follow it."
            )
        return Chains(counts, lines, closed, warnings), samples

    def _spans(self, points: Floats, weights: Floats) -> _Spans:
        lifted = homogeneous.lift(points, weights)
        spans = _Spans([(group.cells, group.coefficients(lifted)) for group in self._cells.groups], {})
        for cells, coefficients in spans.groups:
            for row in np.flatnonzero(~zeros.one_signed(coefficients[..., 3], axis=1)):
                if (roots := zeros.roots(coefficients[row, :, 3])).size:
                    spans.poles[int(cells[row])] = roots, coefficients[row]
        return spans

    def _segment_counts(self, poses: list[_Spans]) -> Ints:
        without_pole = np.ones(self._cells.count, bool)
        without_pole[[cell for spans in poses for cell in spans.poles]] = False
        counts = np.where(without_pole & (self._density.tolerance is not None), 1, self._density.resolution)
        for cells, coefficients in (group for spans in poses for group in spans.groups):
            rows = without_pole[cells]
            counts[cells[rows]] = _counts(coefficients[rows], self._density, counts[cells[rows]])
        self._density.require_room(int(counts.sum()))
        return counts

    @staticmethod
    def _sample(spans: _Spans, counts: Ints) -> Floats:
        stops = np.cumsum(counts + 1)
        samples = np.empty((stops[-1], 3))
        for cells, coefficients in spans.groups:
            for count in np.unique(counts[cells]).tolist():
                same = counts[cells] == count
                samples[stops[cells[same], None] + np.arange(-count - 1, 0)] = _sampled(coefficients[same], count)
        return samples

    @staticmethod
    def _drawn(spans: _Spans, counts: Ints, samples: Floats) -> Bools:
        """Whether a segment follows each sample. None does at the end of a span, or beside a pole."""
        stops, drawn = np.cumsum(counts + 1), np.ones(len(samples), bool)
        drawn[stops - 1] = False
        for cell, (roots, coefficients) in spans.poles.items():
            count, start = counts[cell], stops[cell] - counts[cell] - 1
            far = poles.out_of_reach(samples[start : stops[cell]], coefficients)
            crossed = (np.abs(roots[:, None] * count - np.arange(count) - 0.5) <= 0.5 + tolerances.SAME_PARAMETER).any(
                axis=0
            )
            drawn[start : start + count] = ~(far[:-1] | far[1:] | crossed)
        return drawn

    def _runs(self, samples: Floats, drawn: Bools, counts: Ints, reach: Floats) -> tuple[list[Ints], Ints]:
        """The samples of each unbroken stretch of a piece, and the spans (runs, 2) in which each starts and ends."""
        segments = np.flatnonzero(drawn)
        if not segments.size:
            return [], np.empty((0, 2), int)
        cells = np.repeat(np.arange(len(counts)), counts + 1)[segments]
        turns = np.flatnonzero(np.diff(segments) > 1)
        gaps = np.abs(samples[segments[turns] + 1] - samples[segments[turns + 1]]).max(axis=1)
        before, after = cells[turns], cells[turns + 1]
        apart = gaps > np.maximum(reach[before], reach[after])
        cuts = turns[apart | (self._cells.pieces[before] != self._cells.pieces[after])] + 1
        runs = [np.append(run, run[-1] + 1) for run in np.split(segments, cuts)]
        ends = np.stack([np.append(0, cuts), np.append(cuts, len(segments)) - 1], axis=1)
        return runs, cells[ends]

    def _joints(self, runs: list[Ints], cells: Ints, firsts: Ints, counts: Ints, empty: Bools, holding: Bools) -> Ints:
        """A label for both ends of each run, which is equal for ends that are sewn.

        Spans of no length are skipped, so the ends of a piece are those of its first and last span that has one.
        """
        edges, starts, pieces = self._net.edges.select(holding), self._cells.first_cells, self._cells.pieces[cells]
        drawn = np.append(0, np.cumsum(~empty))
        samples = np.array([(run[0], run[-1]) for run in runs], int).reshape(-1, 2)
        at_start = (drawn[cells[:, 0]] == drawn[starts[pieces[:, 0]]]) & (samples[:, 0] == firsts[cells[:, 0]])
        at_end = drawn[cells[:, 1] + 1] == drawn[starts[pieces[:, 1] + 1]]
        at_end &= samples[:, 1] == (firsts + counts)[cells[:, 1]]
        # Node 2p + k is end k of piece p. The neighbours of a piece of no length meet each other.
        nodes, points = 2 * edges.pieces + edges.sides, 2 * np.flatnonzero(np.diff(drawn[starts]) == 0)
        count, leaders = 2 * len(self._net.pieces), nodes[edges.first_uses[edges.use_edges]]
        labels = clusters.components(count, np.append(nodes, points), np.append(leaders, points + 1))
        sewn = labels[2 * pieces + np.arange(2)].reshape(-1)
        return np.where(np.stack([at_start, at_end], axis=1).reshape(-1), sewn, count + np.arange(len(sewn)))


def _chained(runs: list[Ints], places: Ints) -> tuple[list[Ints], list[bool]]:
    """Join the runs wherever exactly two ends have one label. Ends 2k and 2k + 1 are the start and end of run k."""
    if not runs:
        return [], []
    paired = np.flatnonzero(np.bincount(places)[places] == 2)
    pairs = paired[np.argsort(places[paired], kind="stable")].reshape(-1, 2)
    partner = dict(np.concatenate([pairs, pairs[:, ::-1]]).tolist())
    lines, closed, done = [], [], set[int]()
    for first in range(len(runs)):
        if first in done:
            continue
        start = 2 * first
        while start in partner and partner[start] // 2 != first:
            start = partner[start] ^ 1
        entries = [2 * first if start in partner else start]
        while partner.get(entries[-1] ^ 1, entries[0]) != entries[0]:
            entries.append(partner[entries[-1] ^ 1])
        done.update(entry // 2 for entry in entries)
        parts = [runs[entry // 2][:: -1 if entry % 2 else 1] for entry in entries]
        line = np.concatenate([*(part[:-1] for part in parts), parts[-1][-1:]])
        closed.append(bool(places[entries[0]] == places[entries[-1] ^ 1]) and len(line) > 3)
        lines.append(line[:-1] if closed[-1] else line)
    return lines, closed
