"""Approximation: a curve of few control points that is near many points, and near their polygon between them.

Throughout, `free` says that the caller gave no parameters, so each point's may move to its projection on the curve.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Bools, Floats, Ints, flag, lengths, positive
from ..errors import GeometryError, counted
from ..shapes import Curve
from . import choice, least_squares, strays
from .corners import fit_between_corners
from .fit import Fit
from .least_squares import Trial
from .marks import with_marks
from .methods import make_fit, name_of
from .nodes import Nodes, prepare

#: A curve longer than this many times the points' polygon makes a detour between them, and is rejected.
_MOST_LENGTH = 1.5
#: Between points that are each a whole tolerance away, a curve may be this many tolerances from their chord.
_MOST_STRAY = 1.25
#: A curve that crosses itself where the polygon does not is fitted again, within these shares of the tolerance.
_SHARES = (1, 1 / 2, 1 / 4, 1 / 16, 1 / 64)
#: Points added on the chords: about this many for each control point, and at least this many where the curve strayed.
_GUIDES, _GUIDES_ON_STRAY = 6, 5
#: Up to this many chords, guide points are tried even if the points alone gave no curve.
_SPARSE = 12
#: The curve is fitted to those within these shares of the tolerance, until it holds between them too. In the last
#: attempts the parameters are fixed, since corrected ones can jump to another part of the curve.
_ATTEMPTS = ((0.9, True), (0.7, True), (0.9, False), (0.4, False))


def approximate(
    points: ArrayLike,
    tolerance: float,
    parameters: ArrayLike | str | None = None,
    closed: bool = False,
    *,
    corners: Iterable[int] | None = None,
) -> Fit:
    """Return a curve of few control points that passes near every point (compare Piegl and Tiller, section 9.4).

    A line, an arc, one rational Bézier curve and a cubic spline are tried, and the one with the fewest control points
    is kept. Between the points it stays about as near to their polygon as the tolerance, or as the curve through them
    does; `max_stray` says how near. In a plane, it crosses itself only if the polygon does. If no shorter curve
    does all that, the points are interpolated, with a warning.

    Args:
        points: Two or more points (n, d), in their order along the curve.
        tolerance: The largest distance allowed from a point to the curve at its parameter.
        parameters: "uniform", "chord", "centripetal", or one rising number for each point. By default each point's
            parameter moves to where the curve is nearest.
        closed: Whether the curve returns to its start. An open one ends exactly on the first and last point.
        corners: The indices of points that the curve passes through exactly, and at which it may turn sharply.

    Raises:
        GeometryError: If the arguments are invalid, or the tolerance is below rounding.
    """
    tolerance, free = positive(tolerance, "tolerance"), parameters is None
    nodes = with_marks(prepare(points, parameters, flag(closed, "closed")), None, corners)
    if fit := fewest_points(nodes, tolerance, free):
        return fit
    fit = _through(nodes, free)
    if fit.max_error > tolerance:
        raise GeometryError(f"The tolerance {tolerance:.3g} is below rounding. Allow at least {2 * fit.max_error:.2g}.")
    note = "No shorter curve meets the tolerance, so this one passes through every point."
    stray = strays.from_chords(fit.curve, _at_nodes(fit, nodes), nodes.points).max()
    return replace(fit, warnings=(*fit.warnings, note), max_stray=float(stray))


def fewest_points(nodes: Nodes, tolerance: float, free: bool) -> Fit | None:
    """Return the fit of the fewest control points that meets the tolerance and adds no loop; None if there is none."""
    for share in _SHARES:
        if nodes.corners is None:
            fit = _Approximation(nodes, share * tolerance, free).best()
        else:
            fit = _fit(*fit_between_corners(nodes, partial(_stretch, tolerance=share * tolerance, free=free)))
        if fit is None or fit.max_error > tolerance:
            break
        if not strays.adds_crossing(fit.curve, nodes.points):
            return fit
    return None


class _Approximation:
    """The search for one smooth curve. With `any_weights`, it may be a rational curve whose end weights differ."""

    def __init__(self, nodes: Nodes, tolerance: float, free: bool, any_weights: bool = True) -> None:
        self.nodes, self.tolerance, self.free, self.any_weights = nodes, tolerance, free, any_weights
        self.chords = lengths(np.diff(nodes.points, axis=0))

    def best(self) -> Fit | None:
        """Return the fit of the fewest control points. If the first candidates stray, guide points hold the next."""
        tolerance = self.tolerance
        trials = least_squares.single_pieces(self.nodes, tolerance, self.free, self.any_weights)
        if not any(len(trial.curve.points) <= 4 and self._is_close(trial) for trial in trials):
            trials += self._cubic_spline(self.nodes, tolerance, self.free)
        trials.sort(key=_control_count)
        found = self._first_acceptable(trials)
        if (found and found.curve is trials[0].curve) or (not trials and len(self.chords) > _SPARSE):
            return found
        # Sparse points may be too few to place a spline, until guide points join them.
        controls = _control_count(trials[0]) if trials else len(self.chords)
        strayed = self._too_far(trials[0]) if trials else np.zeros(len(self.chords), dtype=bool)
        for share, corrects in _ATTEMPTS:
            guided, rows = self._with_guides(controls, strayed, share * tolerance)
            splines = self._cubic_spline(guided, share * tolerance, self.free and corrects)
            held = [Trial(curve, t[rows], errors[rows]) for curve, t, errors in splines]
            if not held:
                continue
            if found and _control_count(held[0]) >= len(found.curve.points):
                break
            if fit := self._first_acceptable(held):
                return fit
            strayed |= self._too_far(held[0])
        return found

    def _cubic_spline(self, nodes: Nodes, tolerance: float, free: bool) -> list[Trial]:
        """Return a list of the least-squares spline, if that has fewer control points than the interpolating one."""
        splines = least_squares.cubic_spline(nodes, tolerance, free)
        return [trial for trial in splines if _control_count(trial) < len(self.nodes.points) + 2]

    def _is_close(self, trial: Trial) -> bool:
        return trial.errors.max() <= self.tolerance and not self._too_far(trial).any()

    def _first_acceptable(self, trials: list[Trial]) -> Fit | None:
        for trial in trials:
            length = lengths(np.diff(trial.curve.evaluate(trial.curve.spaces[0].samples(16)), axis=0)).sum()
            if length <= _MOST_LENGTH * self.chords.sum() and self._is_close(trial):
                fit = _fit(trial.curve, replace(self.nodes, parameters=trial.parameters))
                if fit.max_error <= self.tolerance:
                    return fit
        return None

    def _too_far(self, trial: Trial) -> Bools:
        """Return which chords the curve strays too far from."""
        stray = strays.from_chords(trial.curve, trial.parameters, self.nodes.points)
        if stray.max() <= self.tolerance:
            return np.zeros(len(stray), dtype=bool)
        # An arc is as round as a curve through the points can be, so it need only be near that curve.
        limits = self._usual_strays + self.tolerance if trial.is_arc else self._limits
        return stray > limits

    @cached_property
    def _interpolant(self) -> tuple[Curve, Floats]:
        fit = _through(self.nodes, self.free)
        return fit.curve, _at_nodes(fit, self.nodes)

    @cached_property
    def _usual_strays(self) -> Floats:
        """The interpolant's distance from each chord, with what its samples may have missed."""
        return strays.from_chords(*self._interpolant, self.nodes.points) / tolerances.SAMPLED_ERROR

    @cached_property
    def _limits(self) -> Floats:
        """How far the curve may be from each chord: a tolerance more than the interpolant, but not beyond its worst."""
        worst = max(self._usual_strays.max(), _MOST_STRAY * self.tolerance)
        return (self._usual_strays + self.tolerance).clip(max=worst)

    def _with_guides(self, controls: int, strayed: Bools, tolerance: float) -> tuple[Nodes, Ints]:
        """Return the nodes with more points on the long chords and those strayed from, and the rows of the old ones.

        The new points are on the interpolant, moved towards the chord so that a tolerance more is within the limit.
        """
        nodes, (curve, t) = self.nodes, self._interpolant
        by_length = (self.chords / self.chords.sum() * _GUIDES * controls).astype(np.int64)
        counts = 1 + np.maximum(by_length, _GUIDES_ON_STRAY * strayed)
        rows = np.append(0, np.cumsum(counts))
        places = np.interp(np.arange(rows[-1]), rows, np.arange(len(rows)))
        chord = np.repeat(np.arange(len(counts)), counts)
        starts, legs = nodes.points[chord], np.diff(nodes.points, axis=0)[chord]
        t = np.interp(places, np.arange(len(t)), t)
        offsets = curve.evaluate(t) - starts
        feet = legs * (np.einsum("nd,nd->n", offsets, legs) / self.chords[chord] ** 2).clip(0, 1)[:, None]
        kept = np.minimum((self._limits - tolerance) / np.maximum(self._usual_strays, nodes.rounding), 1)
        points = np.vstack([starts + feet + kept[chord, None] * (offsets - feet), nodes.points[-1:]])
        points[rows] = nodes.points
        guided = replace(
            nodes, points=points, parameters=np.append(t, nodes.parameters[-1]), node_of=rows[nodes.node_of]
        )
        return guided.spaced("chord") if self.free else guided, rows


def _control_count(trial: Trial) -> int:
    return len(trial.curve.points)


def _stretch(nodes: Nodes, tolerance: float, free: bool) -> Fit:
    """Return the curve from one corner to the next."""
    return _Approximation(nodes, tolerance, free, any_weights=False).best() or _through(nodes, free, papers=False)


def _through(nodes: Nodes, free: bool, *, papers: bool = True) -> Fit:
    if nodes.corners is not None:
        return choice.with_corners(nodes, free)
    return choice.automatic(nodes, free, papers=papers)


def _at_nodes(fit: Fit, nodes: Nodes) -> Floats:
    """Return the fit's parameter for each node."""
    t = np.full(len(nodes.points), fit.curve.domain[1])
    t[nodes.node_of] = fit.parameters
    return t


def _fit(curve: Curve, nodes: Nodes) -> Fit:
    fit = make_fit(curve, nodes, "approximation")
    stray = float(strays.from_chords(curve, nodes.parameters, nodes.points).max())
    corners = f" and {counted(nodes.corner_count, 'corner')}" if nodes.corner_count else ""
    summary = (
        f"{name_of(curve)} with {len(curve.points):,} control points{corners}. It passes within {fit.max_error:.2g} of "
        f"all {len(fit.points):,} points, and stays within {max(stray, fit.max_error):.2g} of the lines between them."
    )
    return replace(fit, summary=summary, max_stray=max(stray, fit.max_error))
