"""Test whether an interpolating curve is fair: free of loops, overshoot and wiggles between its points."""

from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, blocks, lengths, turning_angles
from ..shapes import Curve
from .nodes import Nodes

#: Limits for the segment between two points, as fractions of its chord: its length, its distance from the chord,
#: and how far it runs backwards along it. A third of a circle has 1.21, 0.29 and 0.
_LONGEST = 1.45
_FARTHEST = 0.33
_BACKWARDS = 0.03
#: A curve wiggles if it turns by more than this many times its polygon's turns, plus an angle.
_TURNS, _SPARE_ANGLE = 1.2, 0.15
_SAMPLES = 10


class Segments(NamedTuple):
    """For each segment of a curve between two consecutive points: its length, and whether it loops or overshoots."""

    length: Floats
    #: Its largest distance from its chord.
    stray: Floats
    loops: Bools
    overshoots: Bools

    @property
    def unfair(self) -> Bools:
        return self.loops | self.overshoots


def measure(curve: Curve, nodes: Nodes) -> Segments:
    """Sample the curve between each two consecutive nodes, and compare it with their chord."""
    t = nodes.parameters
    slack = 1e-3 * float(lengths(np.diff(_as_drawn(nodes.points, t, nodes), axis=0)).mean()) + nodes.noise
    spans, span_samples = blocks(len(t) - 1, 4 * _SAMPLES), _span_samples(curve)
    parts = [_measure_block(curve, nodes, t[part.start : part.stop + 1], span_samples, slack) for part in spans]
    return Segments(*(np.concatenate(column) for column in zip(*parts)))


def defect(curve: Curve, nodes: Nodes, segments: Segments, *, wiggles: bool = True) -> str | None:
    """Return the curve's first defect as a phrase, such as "loops between points 2 and 3"; None if it is fair."""
    for verb, spans in (("loops", segments.loops), ("overshoots", segments.overshoots)):
        if spans.any():
            return f"{verb} {nodes.between(int(np.argmax(spans)))}"
    if not wiggles or len(nodes.points) < 3:
        return None
    corners = _turning_angles(_as_drawn(nodes.points, nodes.parameters, nodes), nodes.noise)
    t = _samples(_span_samples(curve), nodes.parameters)
    rounding = 100 * tolerances.ACCUMULATED_ROUNDING * float(np.abs(nodes.points).max())
    turned = _turning_angles(_as_drawn(curve.evaluate(t), t, nodes), rounding)
    # Beyond its first and last corner a curve goes on turning, and the polygon does not.
    allowed = _TURNS * corners.sum() + 0.6 * (corners[:1].sum() + corners[-1:].sum()) + _SPARE_ANGLE
    return "wiggles between the points" if turned.sum() > allowed else None


def _measure_block(curve: Curve, nodes: Nodes, ends: Floats, span_samples: Floats, slack: float) -> Segments:
    """`measure` for the segments between the parameters `ends`. The distance `slack` is added to every limit."""
    t = _samples(span_samples, ends)
    points = _as_drawn(curve.evaluate(t), t, nodes)
    at_ends = np.searchsorted(t, ends)
    firsts, counts = at_ends[:-1], np.diff(at_ends)
    chords = np.diff(points[at_ends], axis=0)
    distance = lengths(chords)
    directions = np.repeat(chords / np.where(distance > 0, distance, 1.0)[:, None], counts, axis=0)
    steps, offsets = np.diff(points, axis=0), points[1:] - np.repeat(points[firsts], counts, axis=0)
    length = np.add.reduceat(lengths(steps), firsts)
    backwards = -np.add.reduceat(np.minimum(np.einsum("nd,nd->n", steps, directions), 0), firsts)
    along = np.einsum("nd,nd->n", offsets, directions).clip(0, np.repeat(distance, counts))
    stray = np.maximum.reduceat(lengths(offsets - along[:, None] * directions), firsts)
    overshoots = (length > _LONGEST * distance + slack) | (stray > _FARTHEST * distance + slack)
    return Segments(length, stray, backwards > _BACKWARDS * distance + slack, overshoots)


def _span_samples(curve: Curve) -> Floats:
    """Return extra parameters in every span of a rational or high-degree curve, whose spans are short near a pole."""
    return curve.spaces[0].samples(64) if curve.degree > 3 or curve.is_rational else np.empty(0)


def _samples(span_samples: Floats, ends: Floats) -> Floats:
    t = np.append(ends[:-1, None] + np.diff(ends)[:, None] * (np.arange(_SAMPLES) / _SAMPLES), ends[-1])
    return np.union1d(t, span_samples[(ends[0] < span_samples) & (span_samples < ends[-1])]) if span_samples.size else t


def _as_drawn(points: Floats, t: Floats, nodes: Nodes) -> Floats:
    """Return the points as they would be drawn: those of one dimension as a graph over t, about as wide as high."""
    if points.shape[1] > 1:
        return points
    return np.column_stack([t * ((nodes.size or 1.0) / np.ptp(nodes.parameters[[0, -1]])), points])


def _turning_angles(points: Floats, shortest: float) -> Floats:
    """The angles between the legs of a polygon, leaving out legs so short that their direction is rounding."""
    legs = np.diff(points, axis=0)
    return turning_angles(legs[lengths(legs) > shortest])
