"""Where a polynomial in Bernstein form vanishes, found by subdividing its coefficients.

A part whose coefficients all have one strict sign holds no zero. Beside the coefficients runs the same polynomial with
their absolute values, which bounds the rounding error: a value below that bound counts as zero, so that a denominator
which touches zero without crossing it is intervals too.
"""

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats
from . import bernstein

_CURVE_DEPTH = 52
_SURFACE_DEPTH = 26
#: Undecided squares are this many only along a curve on which the polynomial is within about 1e-8 of zero.
_MOST_SQUARES = 20_000


def one_signed(coefficients: Floats, axis: int | tuple[int, ...] | None = None) -> Bools:
    """Whether the coefficients are all positive or all negative, which rules out a zero."""
    return np.asarray((coefficients.min(axis=axis) > 0) | (coefficients.max(axis=axis) < 0))


def _whole(coefficients: Floats) -> tuple[Floats, Floats]:
    """Return the domain as the only part: its coefficients and their rounding bound (1, 2, ...), and its corner."""
    return np.stack([coefficients, 2 * tolerances.DOUBLE_ROUNDING * np.abs(coefficients)])[None], np.zeros(
        (1, coefficients.ndim)
    )


def _undecided(parts: Floats) -> Bools:
    """Return which parts may hold a zero: those whose coefficients do not all have one sign beyond rounding."""
    values, bounds = parts.reshape(len(parts), 2, -1).swapaxes(0, 1)
    return np.asarray(~((values > bounds).all(axis=1) | (values < -bounds).all(axis=1)))


def _halve(parts: Floats, corners: Floats, width: float) -> tuple[Floats, Floats]:
    """Cut every part in two along each axis, and keep those that may hold a zero."""
    for axis in range(corners.shape[1]):
        halves = bernstein.split(np.moveaxis(parts, axis + 2, 0), 0.5)
        parts = np.concatenate([np.moveaxis(half, 0, axis + 2) for half in halves])
        corners = np.concatenate([corners, corners + width / 2 * np.eye(corners.shape[1])[axis]])
    keep = _undecided(parts)
    return parts[keep], corners[keep]


def roots(coefficients: Floats) -> Floats:
    """The distinct zeros in [0, 1], rising. A stretch that is zero throughout gives its middle."""
    if one_signed(coefficients):
        return np.empty(0)
    (parts, starts), width = _whole(coefficients), 1.0
    intervals: list[tuple[float, float]] = []
    for depth in range(_CURVE_DEPTH):
        parts, starts = _halve(parts, starts, width)
        width /= 2
        done = (np.abs(parts[:, 0]) <= 2 * parts[:, 1]).all(axis=1) | (depth == _CURVE_DEPTH - 1)
        intervals += [(start, start + width) for start in starts[done, 0]]
        parts, starts = parts[~done], starts[~done]
        if not len(parts):
            break
    if not intervals:
        return np.empty(0)
    lows, highs = np.array(sorted(intervals)).T
    first = np.append(True, lows[1:] > highs[:-1] + tolerances.SAME_PARAMETER)
    lows, highs = lows[first], highs[np.roll(first, -1)]
    return np.where((lows == 0) & (highs < 1), 0.0, np.where((highs == 1) & (lows > 0), 1.0, (lows + highs) / 2))


def find_zero(coefficients: Floats) -> Floats | None:
    """A place (u, v) in the unit square where a tensor polynomial vanishes, to about 1e-8, or None."""
    if one_signed(coefficients):
        return None
    (parts, corners), width = _whole(coefficients), 1.0
    for _ in range(_SURFACE_DEPTH):
        parts, corners = _halve(parts, corners, width)
        width /= 2
        if not len(parts):
            return None
        values = parts[:, 0][:, [0, 0, -1, -1], [0, -1, 0, -1]]
        certain = np.flatnonzero(~one_signed(values, axis=1))
        if certain.size:
            parts, corners = parts[certain[:1]], corners[certain[:1]]
        elif len(parts) > _MOST_SQUARES:
            break
    result: Floats = corners[0] + width / 2
    return result


def zero_squares(coefficients: Floats, depth: int) -> Floats:
    """Lower corners (k, 2) of squares of width 2^-depth that cover all zeros of a tensor polynomial."""
    parts, corners = _whole(coefficients)
    for level in range(depth):
        if len(parts):
            parts, corners = _halve(parts, corners, 0.5**level)
    return corners
