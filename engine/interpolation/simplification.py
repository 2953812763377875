"""Simplification: a curve of fewer control points within a tolerance of another curve."""

import numpy as np

from .. import tolerances
from ..arrays import Floats, lengths, positive
from ..errors import GeometryError, PoleError
from ..kernels import refinement
from ..kernels.subdivision import bisect
from ..queries.projection import correct_parameters
from ..shapes import Curve
from . import strays
from .approximation import fewest_points
from .fit import Fit
from .least_squares import Trial
from .methods import name_of
from .nodes import prepare

#: Trying the knots one by one takes time that grows with the square of their number.
_MOST_REMOVALS = 200
#: A new curve is fitted to samples within these shares of the tolerance, until it holds between the samples too.
_SHARES = (tolerances.SAMPLED_ERROR, 0.8, 0.5)


def simplify(curve: Curve, tolerance: float) -> Fit:
    """Return a curve of fewer control points near a given one, by knot removal or by fitting it anew.

    Args:
        curve: A curve without a pole. If it is open, its ends stay.
        tolerance: The largest distance allowed between the two.

    Returns:
        A `Fit` whose `points` are dense samples of the given curve, and whose `max_error` is the distance between the
        two curves, measured in both directions. A plane curve gains no crossing. If no simpler curve is found, the fit
        holds the given one and a warning.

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
    unchanged, removed = Trial(curve, fine, np.zeros(len(fine))), _without_knots(curve, fine, checks, tolerance)
    best = unchanged if strays.adds_crossing(removed.curve, checks) else removed
    for parameters, shares in ((t, _SHARES[:1]), (None, _SHARES)):
        for share in shares:
            fit = fewest_points(
                prepare(checks[::4], parameters, curve.is_closed), share * tolerance, parameters is None
            )
            if fit is None or len(fit.curve.points) >= len(best.curve.points):
                break
            trial = _compared(fit.curve, np.interp(fine, t, fit.parameters), curve, fine)
            if trial.errors.max() <= tolerance:
                best = trial
                break
    error, before, after = float(best.errors.max()), len(curve.points), len(best.curve.points)
    note = "No curve of fewer control points was found within the tolerance, so the curve is unchanged."
    summary = f"{name_of(best.curve)} with {after:,} control points instead of {before:,}, within {error:.2g} of it."
    warnings = (note,) if best.curve is curve else ()
    return Fit(best.curve, checks, best.parameters, "approximation", error, warnings=warnings, summary=summary)


def _compared(new: Curve, near: Floats, old: Curve, t: Floats) -> Trial:
    """Measure from the old curve at t to the new one, starting at its parameters `near`, and from the new one back.

    The trial's errors are those of both directions.
    """
    near, errors = correct_parameters(new, near, old.evaluate(t), steps=4)
    own = strays.samples(new)
    start = np.interp(own, np.maximum.accumulate(near), t)
    return Trial(new, near, np.append(errors, correct_parameters(old, start, new.evaluate(own), steps=4)[1]))


def _without_knots(curve: Curve, t: Floats, points: Floats, tolerance: float) -> Trial:
    """The curve less every knot that can go. This keeps corners and conic arcs exact, which a cubic fit does not."""
    best, periodic = Trial(curve, t, np.zeros(len(t))), refinement.is_periodic(curve.spline())
    inner = curve.knots[(curve.domain[0] < curve.knots) & (curve.knots < curve.domain[1])]
    for knot in inner.tolist() if len(inner) <= _MOST_REMOVALS else ():
        shorter = best.curve.with_spline(refinement.remove(best.curve.spline(), knot))
        if shorter.weights.min() > 0 and refinement.is_periodic(shorter.spline()) == periodic:
            errors = lengths(shorter.evaluate(t) - points)
            if errors.max() <= tolerances.SAMPLED_ERROR * tolerance:
                best = Trial(shorter, t, errors)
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
