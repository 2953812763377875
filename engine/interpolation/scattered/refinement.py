"""Fitting a bicubic spline to points that have parameters, with more and more knots until it is within a tolerance.

Between fits the parameters are corrected (Hoschek), the farthest points gain weight (Lawson), and the knots are spread
to even out the error (de Boor). The fits use a sample of the points, which takes in those that they miss.
"""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Ints
from ...kernels.space import Space
from . import residuals
from .trials import Cloud, Trial

MOST_CONTROL_POINTS = 10_000
_DEGREE = 3
#: The sample has at least this many points, and this many for each control point.
_LEAST_SAMPLE, _SAMPLE_EACH = 4000, 10
#: A direction gets this many times the spans in one step.
_GROWTH = 1.25
#: A fit whose error is within this many tolerances is reweighted, at most so often, before it gets more knots.
_NEAR_MISS, _MOST_REWEIGHTINGS = 2.0, 6
#: Smoothing alone may cause an error of up to this many tolerances.
_SMOOTHING_MISS = 8.0
#: Of the tolerance: points that are farther gain weight, and join the sample.
_FAR = 0.7
#: Up to so many control points, exact points may gain nothing while their details are finer than the spans.
_PATIENCE = 1500
#: Stray points are set aside at most so often, and may be this share of all.
_MOST_RESTARTS, _MOST_STRAYS = 3, 0.05


def refine(cloud: Cloud) -> Trial:
    """Return a trial of all points: the first within the tolerance, or else the best that is still smooth."""
    usable = everything = np.random.default_rng(0).permutation(len(cloud.points))
    trial = _search(cloud, usable)
    for _ in range(_MOST_RESTARTS):
        if trial.error <= cloud.tolerance:
            break
        strays = trial.sample[residuals.strays(trial.uv, trial.distances, cloud.tolerance)]
        if not len(strays) or len(usable) - len(strays) < (1 - _MOST_STRAYS) * len(everything):
            break
        usable = usable[~np.isin(usable, strays)]
        trial = _search(cloud, usable)
    return _with_more(cloud, trial, everything)


def _search(cloud: Cloud, usable: Ints) -> Trial:
    """As `refine`, for the points of these indices, which are in random order."""
    history, is_pruned = [trial := cloud.first_fit(_DEGREE, usable[:_LEAST_SAMPLE])], False
    while True:
        if len(trial.sample) < min(_SAMPLE_EACH * trial.count, len(usable)):
            trial = _with_more(cloud, trial, usable[: 2 * len(trial.sample)])
        trial = _reweighted(cloud, _relaxed(cloud, cloud.refit(trial)))
        # On too few knots, a detail can be met by swinging elsewhere.
        if trial.error <= cloud.tolerance and (trial.count > cloud.free_count or not cloud.swings(trial)):
            trial, is_pruned = trial if is_pruned else _pruned(cloud, trial), True
            if (whole := _with_more(cloud, trial, usable)).error <= cloud.tolerance:
                return whole
            trial, history = _with_farthest(whole, len(trial.sample), cloud.tolerance), []
            continue
        history.append(trial)
        if _has_stalled(history, cloud) and _is_noise(cloud, trial):
            # A small detail may have just one point in the sample.
            if _is_noise(cloud, whole := _with_more(cloud, trial, usable)):
                break
            history = [trial := _with_farthest(whole, len(trial.sample), cloud.tolerance)]
        if (finer := _refined(cloud, trial)) is None:
            break
        trial = finer
    if trial.error <= cloud.tolerance:
        return _with_more(cloud, trial, usable)
    # The first that is nearly as good as the best has not yet followed the noise.
    norms = np.array([each.norm * _optimism(each) for each in history])
    return cloud.refit(_with_more(cloud, history[int(np.argmax(norms <= 1.1 * norms.min()))], usable))


def _optimism(trial: Trial) -> float:
    """How many times as large the errors would be at points that were not fitted (generalised cross-validation)."""
    return 1 / max(1 - trial.count / len(trial.sample), 0.1)


def _with_more(cloud: Cloud, trial: Trial, points: Ints) -> Trial:
    return cloud.measured(trial, points[~np.isin(points, trial.sample)])


def _with_farthest(whole: Trial, count: int, tolerance: float) -> Trial:
    """The first `count` points of a trial, and up to as many more that are far from the surface."""
    farthest = count + np.argsort(-whole.distances[count:])[:count]
    return whole.select(np.append(np.arange(count), farthest[whole.distances[farthest] > _FAR * tolerance]))


def _relaxed(cloud: Cloud, trial: Trial) -> Trial:
    """A fit with less smoothing, if that and not the knots holds the surface from the points, as beside a wide gap."""
    if not cloud.tolerance < trial.error <= _SMOOTHING_MISS * cloud.tolerance:
        return trial
    looser = cloud.refit(replace(trial, fairness=trial.fairness / 4))
    return looser if looser.error < 0.75 * trial.error else trial


def _reweighted(cloud: Cloud, trial: Trial) -> Trial:
    """A fit on the same knots within the tolerance, if more weight on the farthest points soon gives one."""
    latest, weights = trial, np.ones(len(trial.sample))
    for left in reversed(range(_MOST_REWEIGHTINGS)):
        if not cloud.tolerance < latest.error <= _NEAR_MISS * cloud.tolerance:
            break
        weights *= np.maximum(latest.distances / (_FAR * cloud.tolerance), 1) ** 2
        before, latest = latest.error, cloud.refit(latest, weights=weights)
        if latest.error - left * max(before - latest.error, 0.04 * cloud.tolerance) > cloud.tolerance:
            break
    return latest if latest.error <= cloud.tolerance else trial


def _refined(cloud: Cloud, trial: Trial) -> Trial | None:
    """The better of the fits with more knots along u and along v; None if there would be too many."""
    counts = [len(space.spans) for space in trial.surface.spaces]
    choices = [_respaced(trial, axis, max(count + 1, round(_GROWTH * count))) for axis, count in enumerate(counts)]
    if max(u.count * v.count for u, v in choices) > MOST_CONTROL_POINTS:
        return None
    options, base = [cloud.refit(trial, spaces) for spaces in choices], trial.norm
    gains = [math.log(base / each.norm) / math.log(each.count / trial.count) for each in options]
    if max(gains) > max(min(gains), 0) + 0.7:
        return options[int(np.argmax(gains))]
    # Neither is better yet, as with waves that are shorter than the spans.
    return options[int(np.argmax([space.domain[1] / len(space.spans) for space in trial.surface.spaces]))]


def _pruned(cloud: Cloud, trial: Trial) -> Trial:
    """A fit with fewer knots that is still within the tolerance, found by bisection in each direction."""
    for axis in range(2):
        too_few = 0
        while (count := len(trial.surface.spaces[axis].spans)) - too_few > max(1, count / 10):
            middle = (count + too_few) // 2
            coarser = _reweighted(cloud, cloud.refit(trial, _respaced(trial, axis, middle)))
            is_good = coarser.error <= cloud.tolerance and not cloud.swings(coarser)
            trial, too_few = (coarser, too_few) if is_good else (trial, middle)
    return trial


def _respaced(trial: Trial, axis: int, count: int) -> list[Space]:
    """The spaces with `count` spans on one axis, each with an equal share of the error: its width's fourth power."""
    spaces = list(trial.surface.spaces)
    breaks, errors = spaces[axis].breaks, np.zeros(len(spaces[axis].spans))
    np.maximum.at(errors, spaces[axis].locate(trial.uv[:, axis]), trial.distances)
    # While a detail is finer than the spans, its error does not fall. The bound and widths keep knots from bunching.
    shares = np.maximum(errors, 0.1 * max(trial.error, trial.norm)) ** (1 / (_DEGREE + 1)) * np.diff(breaks) ** 0.15
    reached = np.append(0, shares.cumsum())
    spaces[axis] = Space.clamped(_DEGREE, np.interp(np.linspace(0, reached[-1], count + 1), reached, breaks))
    return spaces


def _has_stalled(history: list[Trial], cloud: Cloud) -> bool:
    """Whether twice the control points have not made the errors much smaller. A near miss gets longer.

    So do exact points, which stall only where they lie behind each other.
    """
    trial = history[-1]
    if trial.count <= min(cloud.free_count, _PATIENCE):
        return False
    factor = 4 if trial.error <= _NEAR_MISS * cloud.tolerance or trial.count <= cloud.free_count else 2
    earlier = next((each for each in reversed(history) if factor * each.count <= trial.count), None)
    if earlier is None:
        return False
    return trial.norm * min(_optimism(trial) / _optimism(earlier), 1.5) > 0.7 * earlier.norm


def _is_noise(cloud: Cloud, trial: Trial) -> bool:
    signed = residuals.signed_distances(trial.surface, trial.uv, cloud.points[trial.sample])
    return residuals.is_noise(trial.uv, signed, cloud.tolerance)
