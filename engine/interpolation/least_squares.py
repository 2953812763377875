"""Least-squares curves near points: a line, an arc, one rational Bézier curve, or a cubic spline with few knots.

Throughout, `free` says that the caller gave no parameters, so each point's may move to its projection on the curve.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Floats, lengths
from ..kernels.fitting import fit_spline
from ..kernels.periodic import periodic_space
from ..kernels.space import Space, combine
from ..kernels.subdivision import bisect
from ..queries.projection import correct_parameters
from ..shapes import BezierCurve, Curve, NurbsCurve
from . import circle
from .end_cones import EndCones
from .nodes import Nodes
from .recognition import rational_fit

#: The search for knots fits the spline hundreds of times, so it gives up at this many spans.
_MOST_SPANS = 1500
#: Fitting and parameter correction alternate this often on one knot vector.
_CORRECTIONS = 4
#: Of the points' extent: the corrected parameters of a fit with larger errors are not passed on to the next one.
_ROUGH_FIT = 0.03
#: Nor are they if the last halving of spans left more than this share of the error.
_PROGRESS = 0.9
#: For each point, the weight of a faint pull between neighbouring control points. It places those that no point does.
_SMOOTHING = 1e-11


class Trial(NamedTuple):
    """A candidate curve, with each point's parameter on it and distance from it."""

    curve: Curve
    parameters: Floats
    errors: Floats

    @property
    def is_arc(self) -> bool:
        return self.curve.degree == 2 and self.curve.is_rational


def single_pieces(nodes: Nodes, tolerance: float, free: bool, any_weights: bool) -> list[Trial]:
    """Return the arc, and the line or with `any_weights` a rational Bézier curve, as far as they meet the tolerance."""
    trials = []
    if free and (arc := circle.arc_through(nodes, tolerance)):
        trials.append(_corrected(_with_fixed_ends(arc[0], nodes), arc[1].parameters, nodes, free))
    domain = nodes.parameters[0], nodes.parameters[-1]
    if nodes.closed:
        return trials
    trial = _corrected(BezierCurve(nodes.points[[0, -1]], domain=domain), nodes.parameters, nodes, free)
    for degree in range(1, min(5 if any_weights else 2, len(nodes.points) // 2 + 1)):
        t = nodes.parameters
        for _ in range(0 if degree == 1 else 2 * _CORRECTIONS if free else 1):
            curve = rational_fit(replace(nodes, parameters=t), degree, domain)
            if curve.weights.min() < tolerances.LIGHT_WEIGHT * curve.weights.max() or curve.size > 4 * nodes.size:
                break
            trial = _corrected(_with_fixed_ends(curve, nodes), t, nodes, free)
            t = trial.parameters
        if trial.errors.max() <= tolerance and (degree == 1 or EndCones(nodes, tolerance).contain(trial.curve.points)):
            return [trial, *trials]
    return trials


def _with_fixed_ends(curve: Curve, nodes: Nodes) -> Curve:
    """Return an open curve with its ends moved onto the first and last point, so that it still meets its neighbours."""
    if nodes.closed:
        return curve
    return curve.with_points(np.concatenate([nodes.points[:1], curve.points[1:-1], nodes.points[-1:]]))


def _corrected(curve: Curve, t: Floats, nodes: Nodes, free: bool) -> Trial:
    return Trial(curve, *correct_parameters(curve, t, nodes.points, steps=int(free)))


def _fit_cubic(breaks: Floats, t: Floats, nodes: Nodes, free: bool, cones: EndCones) -> Trial:
    """Return the least-squares cubic spline with these distinct knots, starting from the parameters t."""
    space = periodic_space(3, breaks) if nodes.closed else Space.clamped(3, breaks)
    offsets, smoothing = nodes.points - nodes.points[0], _SMOOTHING * len(t) / (space.count - 3 * nodes.closed)
    ends = None if nodes.closed else offsets[[0, -1]]
    for _ in range(_CORRECTIONS):
        basis = space.basis(t)
        cubic = fit_spline(space, t, offsets, periodic=nodes.closed, ends=ends, smoothing=smoothing, basis=basis)
        points = cones.applied(cubic.coefficients)
        curve = NurbsCurve.from_spaces((space,), points + nodes.points[0], None)
        if not free:
            return Trial(curve, t, lengths(combine(*basis, points) - offsets))
        trial = _corrected(curve, t, nodes, free)
        t = trial.parameters
    return trial


def _span_errors(trial: Trial) -> Floats:
    space = trial.curve.spaces[0]
    worst = np.zeros(len(space.spans))
    np.maximum.at(worst, space.locate(trial.parameters), trial.errors)
    return worst


def cubic_spline(nodes: Nodes, tolerance: float, free: bool) -> list[Trial]:
    """Return a list of the cubic spline that meets the tolerance, or an empty one.

    The spans with the largest errors are halved until it does. Then knots are dropped and redistributed while it still
    does.
    """
    fewest = 3 if nodes.closed else 1
    breaks, t = np.linspace(nodes.parameters[0], nodes.parameters[-1], fewest + 1), nodes.parameters
    previous, cones = np.inf, EndCones(nodes, tolerance)
    while True:
        if len(breaks) > min(len(t) - 3 + 2 * nodes.closed, _MOST_SPANS):
            return []
        best = _fit_cubic(breaks, t, nodes, free, cones)
        if (worst := _span_errors(best)).max() <= tolerance:
            break
        # Projected onto a curve that is still far off, points crowd together and leave parts of it without any.
        # If more knots did not help, points have been projected onto the wrong part of it.
        t = best.parameters if worst.max() <= min(_ROUGH_FIT * nodes.size, previous) else nodes.parameters
        previous = _PROGRESS * worst.max()
        finer = bisect(breaks, worst > max(tolerance, worst.max() / 8))
        if len(finer) == len(breaks):
            return []
        breaks = finer
    step = max(len(breaks) // 4, 1)
    while step:
        spans = len(best.curve.spaces[0].spans) - step
        trial = best
        for _ in range(3 if spans >= fewest else 0):
            trial = _fit_cubic(_redistributed(trial, spans, tolerance), trial.parameters, nodes, free, cones)
            if trial.errors.max() <= tolerance:
                break
        if trial is not best and trial.errors.max() <= tolerance:
            best = trial
        else:
            step //= 2
    return [best]


def _redistributed(trial: Trial, spans: int, tolerance: float) -> Floats:
    """Return knots for this many spans that equalise the errors, which grow with the fourth power of a span's width."""
    need = np.append(0.0, np.cumsum((_span_errors(trial) + tolerance / 16) ** 0.25))
    return np.interp(np.linspace(0, need[-1], spans + 1), need, trial.curve.spaces[0].breaks)
