"""Whether a curve goes from point to point as a draughtsman's would: without loops, overshoot or wiggles."""

from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, blocks, lengths
from ..shapes import Curve
from .nodes import Nodes

#: Limits for the way between two neighbours, as parts of their distance: its length, how far it leaves their
#: line, and how far it runs backwards. A third of a circle has 1.21, 0.29 and 0.
LONGEST = 1.45
_FARTHEST = 0.33
_BACKWARDS = 0.03
#: A curve wiggles if it turns by more than this many times its polygon's turns, plus an angle.
_TURNS, _SPARE_ANGLE = 1.2, 0.15
_SAMPLES = 10


class Course(NamedTuple):
    """For each pair of neighbours, how the curve runs between them."""

    length: Floats
    loops: Bools
    overshoots: Bools

    @property
    def strays(self) -> Bools:
        return self.loops | self.overshoots


def course(curve: Curve, nodes: Nodes) -> Course:
    t = nodes.parameters
    slack = 1e-3 * float(lengths(np.diff(_seen(nodes.points, t, nodes), axis=0)).mean()) + nodes.noise
    spans, own = blocks(len(t) - 1, 4 * _SAMPLES), _own_samples(curve)
    parts = [_course(curve, nodes, t[part.start : part.stop + 1], own, slack) for part in spans]
    return Course(*(np.concatenate(column) for column in zip(*parts)))


def fault(curve: Curve, nodes: Nodes, *, wiggles: bool = True) -> str | None:
    """What is unfair about the curve, worded to follow its name; None if nothing is."""
    found = course(curve, nodes)
    for verb, spans in (("loops", found.loops), ("overshoots", found.overshoots)):
        if spans.any():
            return f"{verb} {nodes.between(int(np.argmax(spans)))}"
    if not wiggles or len(nodes.points) < 3:
        return None
    corners = _turns(_seen(nodes.points, nodes.parameters, nodes), nodes.noise)
    t = _samples(_own_samples(curve), nodes.parameters)
    rounding = 100 * tolerances.ACCUMULATED_ROUNDING * float(np.abs(nodes.points).max())
    turned = _turns(_seen(curve.evaluate(t), t, nodes), rounding)
    # Beyond its first and last corner a curve goes on turning, and the polygon does not.
    allowed = _TURNS * corners.sum() + 0.6 * (corners[:1].sum() + corners[-1:].sum()) + _SPARE_ANGLE
    return "wiggles between the points" if turned.sum() > allowed else None


def _course(curve: Curve, nodes: Nodes, ends: Floats, own: Floats, slack: float) -> Course:
    t = _samples(own, ends)
    points = _seen(curve.evaluate(t), t, nodes)
    at_ends = np.searchsorted(t, ends)
    firsts, counts = at_ends[:-1], np.diff(at_ends)
    chords = np.diff(points[at_ends], axis=0)
    distance = lengths(chords)
    headings = np.repeat(chords / np.where(distance > 0, distance, 1.0)[:, None], counts, axis=0)
    steps, offsets = np.diff(points, axis=0), points[1:] - np.repeat(points[firsts], counts, axis=0)
    length = np.add.reduceat(lengths(steps), firsts)
    backwards = -np.add.reduceat(np.minimum(np.einsum("nd,nd->n", steps, headings), 0), firsts)
    aside = np.maximum.reduceat(lengths(offsets - np.einsum("nd,nd->n", offsets, headings)[:, None] * headings), firsts)
    overshoots = (length > LONGEST * distance + slack) | (aside > _FARTHEST * distance + slack)
    return Course(length, backwards > _BACKWARDS * distance + slack, overshoots)


def _own_samples(curve: Curve) -> Floats:
    """Parameters in every piece of a curve that is no plain spline. Near a pole its pieces are short."""
    return curve.spaces[0].samples(64) if curve.degree > 3 or curve.is_rational else np.empty(0)


def _samples(own: Floats, ends: Floats) -> Floats:
    t = np.append(ends[:-1, None] + np.diff(ends)[:, None] * (np.arange(_SAMPLES) / _SAMPLES), ends[-1])
    return np.union1d(t, own[(ends[0] < own) & (own < ends[-1])]) if own.size else t


def _seen(points: Floats, t: Floats, nodes: Nodes) -> Floats:
    """The points as they are looked at: plain values are seen as a graph, about as wide as it is high."""
    if points.shape[1] > 1:
        return points
    return np.column_stack([t * ((nodes.size or 1.0) / np.ptp(nodes.parameters[[0, -1]])), points])


def _turns(points: Floats, shortest: float) -> Floats:
    """The angles between the legs of a polygon, leaving out legs so short that their direction is rounding."""
    legs = np.diff(points, axis=0)
    legs = legs[lengths(legs) > shortest]
    legs /= lengths(legs)[:, None]
    result: Floats = 2 * np.arctan2(lengths(legs[1:] - legs[:-1]), lengths(legs[1:] + legs[:-1]))
    return result
