"""Approximation: a curve of few control points within a tolerance of many points, or of another curve.

Throughout, `free` says that the caller gave no parameters, so each point's may move to its projection on the curve.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Floats, flag, lengths, positive
from ..errors import GeometryError, PoleError
from ..kernels import refinement
from ..kernels.fitting import fit_spline
from ..kernels.periodic import periodic_space
from ..kernels.space import Space, combine
from ..kernels.subdivision import bisect
from ..queries.projection import correct_parameters
from ..shapes import BezierCurve, Curve, NurbsCurve
from . import circle
from .curves import interpolate
from .fit import Fit
from .methods import make_fit
from .nodes import Nodes, prepare
from .recognition import rational_fit

#: The search for knots fits the spline hundreds of times, so it gives up at this many spans.
_MOST_SPANS = 1500
#: Fitting and parameter correction alternate this often on one knot vector.
_CORRECTIONS = 4
#: A curve longer than this many times the points' polygon makes a detour between them, and is rejected.
_MOST_LENGTH = 1.5
#: Trying the knots one by one takes time that grows with the square of their number.
_MOST_REMOVALS = 200
#: For each point, the weight of a faint pull between neighbouring control points. It places those that no point does.
_SMOOTHING = 1e-11


class _Trial(NamedTuple):
    """A candidate curve, with each point's parameter on it and distance from it."""

    curve: Curve
    parameters: Floats
    errors: Floats


def approximate(
    points: ArrayLike, tolerance: float, parameters: ArrayLike | str | None = None, closed: bool = False
) -> Fit:
    """Return a curve of few control points that passes near every point (compare Piegl and Tiller, section 9.4).

    A line, an arc, one rational Bézier curve and a cubic spline are tried, and the one with the fewest control points
    is kept. If none meets the tolerance, the points are interpolated, with a warning.

    Args:
        points: Two or more points (n, d), in their order along the curve.
        tolerance: The largest distance allowed from a point to the curve at its parameter.
        parameters: "uniform", "chord", "centripetal", or one rising number for each point. By default each point's
            parameter moves to where the curve is nearest.
        closed: Whether the curve returns to its start. An open one ends exactly on the first and last point.

    Raises:
        GeometryError: If the arguments are invalid, or the tolerance is below rounding.
    """
    tolerance, nodes = positive(tolerance, "tolerance"), prepare(points, parameters, flag(closed, "closed"))
    if fewest_points := _fewest_points(nodes, tolerance, parameters is None):
        return fewest_points
    fit = interpolate(points, parameters, closed=closed)
    if fit.max_error > tolerance:
        raise GeometryError(f"The tolerance {tolerance:.3g} is below rounding. Allow at least {2 * fit.max_error:.2g}.")
    note = "No shorter curve meets the tolerance, so this one passes through every point."
    return replace(fit, warnings=(*fit.warnings, note))


def simplify(curve: Curve, tolerance: float) -> Fit:
    """Return a curve of fewer control points near a given one, by knot removal or by fitting it anew.

    Args:
        curve: A curve without a pole. If it is open, its ends stay.
        tolerance: The largest distance allowed between the two.

    Returns:
        A `Fit` whose `points` are the dense samples of the given curve on which the error was measured. If no simpler
        curve is found, it holds the given one and a warning.

    Raises:
        PoleError: If the curve has a pole.
        GeometryError: If it is not a curve, or the tolerance is not above zero.
    """
    if not isinstance(curve, Curve):
        raise GeometryError(f"Only a curve can be simplified, not a {type(curve).__name__}.")
    if (poles := curve.poles()).size:
        raise PoleError(f"The curve has a pole at t = {poles[0]:.4g}. Trim that part off, or change a weight.")
    tolerance, t = positive(tolerance, "tolerance"), _even_samples(curve)
    fine = np.interp(np.arange(4 * len(t) - 3) / 4, np.arange(len(t)), t)
    checks = curve.evaluate(fine)
    candidates = [_without_knots(curve, fine, checks, tolerance)]
    for parameters, share in (
        (t, tolerances.SAMPLED_ERROR),
        (None, tolerances.SAMPLED_ERROR),
        (None, 0.8),
        (None, 0.5),
    ):
        if fit := _fewest_points(
            prepare(checks[::4], parameters, curve.is_closed), share * tolerance, parameters is None
        ):
            trial = correct_parameters(fit.curve, np.interp(fine, t, fit.parameters), checks, steps=4)
            if trial[1].max() <= tolerance:
                candidates.append(_Trial(fit.curve, *trial))
            elif len(fit.curve.points) < len(candidates[0].curve.points):
                continue
        if parameters is None:
            break
    best = min(candidates, key=lambda trial: len(trial.curve.points))
    note = "No curve of fewer control points was found within the tolerance, so the curve is unchanged."
    warnings = (note,) if best.curve is curve else ()
    return Fit(best.curve, checks, best.parameters, "approximation", float(best.errors.max()), warnings=warnings)


def _fewest_points(nodes: Nodes, tolerance: float, free: bool) -> Fit | None:
    """Return the fit of the fewest control points that meets the tolerance, or None if there is none."""
    polygon = lengths(np.diff(nodes.points, axis=0)).sum()
    trials = _single_pieces(nodes, tolerance, free)
    if not any(len(trial.curve.points) <= 4 for trial in trials):
        trials += _spline(nodes, tolerance, free)
    for trial in sorted(trials, key=lambda trial: len(trial.curve.points)):
        fit = make_fit(trial.curve, replace(nodes, parameters=trial.parameters), "approximation")
        samples = trial.curve.evaluate(trial.curve.spaces[0].samples(16))
        if fit.max_error <= tolerance and lengths(np.diff(samples, axis=0)).sum() <= _MOST_LENGTH * polygon:
            return fit
    return None


def _without_knots(curve: Curve, t: Floats, points: Floats, tolerance: float) -> _Trial:
    """The curve less every knot that can go. This keeps corners and conic arcs exact, which a cubic fit does not."""
    best, periodic = _Trial(curve, t, np.zeros(len(t))), refinement.is_periodic(curve.spline())
    inner = curve.knots[(curve.domain[0] < curve.knots) & (curve.knots < curve.domain[1])]
    for knot in inner.tolist() if len(inner) <= _MOST_REMOVALS else ():
        shorter = best.curve.with_spline(refinement.remove(best.curve.spline(), knot))
        if shorter.weights.min() > 0 and refinement.is_periodic(shorter.spline()) == periodic:
            errors = lengths(shorter.evaluate(t) - points)
            if errors.max() <= tolerances.SAMPLED_ERROR * tolerance:
                best = _Trial(shorter, t, errors)
    return best


def _even_samples(curve: Curve) -> Floats:
    """Return parameters in every span, refined until no step along the curve is above twice the first mean step."""
    space = curve.spaces[0]
    t = space.samples(max(2 * curve.degree + 2, 400 // len(space.spans)))
    longest = 2 * lengths(np.diff(curve.evaluate(t), axis=0)).mean()
    for _ in range(30):
        if not (long := lengths(np.diff(curve.evaluate(t), axis=0)) > longest).any():
            break
        t = bisect(t, long)
    return t


def _single_pieces(nodes: Nodes, tolerance: float, free: bool) -> list[_Trial]:
    """The line, the arc and the first rational Bézier curve of low degree, as far as they are within the tolerance."""
    trials = []
    if free and (arc := circle.arc_through(nodes, tolerance)):
        trials.append(_corrected(_with_fixed_ends(arc[0], nodes), arc[1].parameters, nodes, free))
    domain = nodes.parameters[0], nodes.parameters[-1]
    if nodes.closed:
        return trials
    trial = _corrected(BezierCurve(nodes.points[[0, -1]], domain=domain), nodes.parameters, nodes, free)
    for degree in range(1, min(5, len(nodes.points) // 2 + 1)):
        t = nodes.parameters
        for _ in range(0 if degree == 1 else 2 * _CORRECTIONS if free else 1):
            curve = rational_fit(replace(nodes, parameters=t), degree, domain)
            if curve.weights.min() < tolerances.LIGHT_WEIGHT * curve.weights.max() or curve.size > 4 * nodes.size:
                break
            trial = _corrected(_with_fixed_ends(curve, nodes), t, nodes, free)
            t = trial.parameters
        if trial.errors.max() <= tolerance:
            return [trial, *trials]
    return trials


def _with_fixed_ends(curve: Curve, nodes: Nodes) -> Curve:
    """Return an open curve with its ends moved onto the first and last point, so that it still meets its neighbours."""
    if nodes.closed:
        return curve
    return curve.with_points(np.concatenate([nodes.points[:1], curve.points[1:-1], nodes.points[-1:]]))


def _corrected(curve: Curve, t: Floats, nodes: Nodes, free: bool) -> _Trial:
    return _Trial(curve, *correct_parameters(curve, t, nodes.points, steps=int(free)))


def _fit_cubic(breaks: Floats, t: Floats, nodes: Nodes, free: bool) -> _Trial:
    """Return the least-squares cubic spline with these distinct knots, starting from the parameters t."""
    space = periodic_space(3, breaks) if nodes.closed else Space.clamped(3, breaks)
    offsets, smoothing = nodes.points - nodes.points[0], _SMOOTHING * len(t) / (space.count - 3 * nodes.closed)
    ends = None if nodes.closed else offsets[[0, -1]]
    for _ in range(_CORRECTIONS):
        basis = space.basis(t)
        cubic = fit_spline(space, t, offsets, periodic=nodes.closed, ends=ends, smoothing=smoothing, basis=basis)
        curve = NurbsCurve.from_spaces((space,), cubic.coefficients + nodes.points[0], None)
        if not free:
            return _Trial(curve, t, lengths(combine(*basis, cubic.coefficients) - offsets))
        trial = _corrected(curve, t, nodes, free)
        t = trial.parameters
    return trial


def _span_errors(trial: _Trial) -> Floats:
    space = trial.curve.spaces[0]
    worst = np.zeros(len(space.spans))
    np.maximum.at(worst, space.locate(trial.parameters), trial.errors)
    return worst


def _spline(nodes: Nodes, tolerance: float, free: bool) -> list[_Trial]:
    """Return a list of the cubic spline that meets the tolerance, or an empty one.

    The spans with the largest errors are halved until it does. Then knots are dropped and redistributed while it still
    does.
    """
    fewest = 3 if nodes.closed else 1
    breaks, t = np.linspace(nodes.parameters[0], nodes.parameters[-1], fewest + 1), nodes.parameters
    while True:
        if len(breaks) > min(len(t) - 3 + 2 * nodes.closed, _MOST_SPANS):
            return []
        best = _fit_cubic(breaks, t, nodes, free)
        worst, t = _span_errors(best), best.parameters
        if worst.max() <= tolerance:
            break
        finer = bisect(breaks, worst > max(tolerance, worst.max() / 8))
        if len(finer) == len(breaks):
            return []
        breaks = finer
    step = max(len(breaks) // 4, 1)
    while step:
        spans = len(best.curve.spaces[0].spans) - step
        trial = best
        for _ in range(3 if spans >= fewest else 0):
            trial = _fit_cubic(_redistributed(trial, spans, tolerance), trial.parameters, nodes, free)
            if trial.errors.max() <= tolerance:
                break
        if trial is not best and trial.errors.max() <= tolerance:
            best = trial
        else:
            step //= 2
    return [best]


def _redistributed(trial: _Trial, spans: int, tolerance: float) -> Floats:
    """Return knots for this many spans that equalise the errors, which grow with the fourth power of a span's width."""
    need = np.append(0.0, np.cumsum((_span_errors(trial) + tolerance / 16) ** 0.25))
    return np.interp(np.linspace(0, need[-1], spans + 1), need, trial.curve.spaces[0].breaks)
