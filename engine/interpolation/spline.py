"""Cubic spline interpolation of values (n, ...) at rising parameters t, in linear time and memory.

The derivatives at the nodes are found first (compare Piegl and Tiller, section 9.2.3). If the spline is closed, the
last value must repeat the first.
"""

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, lengths
from ..kernels.refinement import Spline
from ..kernels.space import Space

#: Each round of cyclic reduction squares the coupling between rows, which starts at 1/2.
_ROUNDS = 6


def through(t: Floats, values: Floats, closed: bool) -> Spline:
    """The C² spline. An open one ends like the parabola through its last three values; two values give a line."""
    if len(t) == 2:
        return Spline(Space.clamped(1, t), values)
    flat = values.reshape(len(t), -1)
    space, coefficients = from_slopes(t, flat, smooth_slopes(t, flat, closed), closed, np.zeros(len(t), dtype=bool))
    return Spline(space, coefficients.reshape(-1, *values.shape[1:]))


def smooth_slopes(t: Floats, values: Floats, closed: bool, tangents: Floats | None = None) -> Floats:
    """The derivatives (n, d) at which the second derivative is continuous, except at the nodes that have `tangents`.

    Those are unit vectors (n, d), and zero where the direction is free.
    """
    before, after, arriving, leaving = _neighbouring_differences(t, values, closed)
    lower, upper = after / (2 * (before + after)), before / (2 * (before + after))
    known = 3 * (lower * arriving + upper * leaving)
    if not closed:
        known[0] = arriving[1] + 2 * upper[1] * (arriving[1] - leaving[1])
        known[-1] = leaving[-2] + 2 * lower[-2] * (leaving[-2] - arriving[-2])
        lower[[0, -1]] = upper[[0, -1]] = 0
    if tangents is not None:
        given, slopes = np.any(tangents, axis=1), _given_slopes(tangents, arriving, leaving)
        for end, neighbour in () if closed else ((0, 1), (-1, -2)):
            if given[neighbour]:
                # The last span is the parabola that has the neighbour's derivative.
                known[end] = 2 * leaving[end] - slopes[neighbour]
        known[given], lower[given], upper[given] = slopes[given], 0, 0
    if not closed:
        return _solve_tridiagonal(lower[:, 0], upper[:, 0], known)
    slopes = _solve_tridiagonal(lower[:-1, 0], upper[:-1, 0], known[:-1])
    return np.concatenate([slopes, slopes[:1]])


def _given_slopes(tangents: Floats, arriving: Floats, leaving: Floats) -> Floats:
    """Return the tangents at the speed with which a cubic follows a circular arc over the slower of the two chords."""
    speeds = []
    for chords in (arriving, leaving):
        speed = lengths(chords)
        cosine = np.einsum("nd,nd->n", tangents, chords) / (speed + tolerances.TINY)
        speeds.append(2 * speed / (1 + np.maximum(cosine, 0)))
    result: Floats = tangents * np.minimum(*speeds)[:, None]
    return result


def tight_slopes(t: Floats, values: Floats, closed: bool) -> Floats:
    """Return derivatives (n, d) that bisect each corner and are no faster than either chord, so nothing overshoots."""
    _, _, arriving, leaving = _neighbouring_differences(t, values, closed)
    speeds = [lengths(chords)[:, None] for chords in (arriving, leaving)]
    slower, tiny = np.minimum(*speeds), tolerances.TINY
    result: Floats = (arriving * (slower / (speeds[0] + tiny)) + leaving * (slower / (speeds[1] + tiny))) / 2
    return result


def from_slopes(t: Floats, values: Floats, slopes: Floats, closed: bool, doubled: Bools) -> Spline:
    """The spline with these values and derivatives (n, d). Where it is only C¹, the knot must be `doubled`."""
    before, after, arriving, leaving = _neighbouring_differences(t, values, closed)
    previous, following = np.roll(slopes, 1, axis=0), np.roll(slopes, -1, axis=0)
    previous[0], following[-1] = slopes[-2], slopes[1]
    # The second derivative's term is computed on the longer side, where it loses no digits.
    bend = np.where(
        after >= before, before * (3 * leaving - 2 * slopes - following), after * (previous + 2 * slopes - 3 * arriving)
    )
    repeats = 1 + doubled
    if not closed:
        before[0] = after[-1] = 0
        repeats[[0, -1]] = 2
    coefficients = np.repeat(values + ((after - before) * slopes - bend) / 3, repeats, axis=0)
    twice = np.flatnonzero(repeats == 2)
    seconds = np.cumsum(repeats)[twice] - 1
    coefficients[seconds - 1] = values[twice] - before[twice] * slopes[twice] / 3
    coefficients[seconds] = values[twice] + after[twice] * slopes[twice] / 3
    knots = np.repeat(t, repeats)
    if not closed:
        return Spline(Space(3, np.pad(knots, 2, mode="edge")), coefficients)
    count, period = len(knots) - repeats[-1], t[-1] - t[0]
    extra = 4 - repeats[0]
    knots = np.concatenate([knots[count - extra : count] - period, knots, knots[repeats[0] :][:extra] + period])
    return Spline(Space(3, knots), coefficients[np.arange(2 - extra, count + 2) % count])


def _neighbouring_differences(t: Floats, values: Floats, closed: bool) -> tuple[Floats, Floats, Floats, Floats]:
    """For each node the steps (n, 1) before and after it, and the divided differences (n, d) over them."""
    steps = np.diff(t)[:, None]
    chords = np.diff(values, axis=0) / steps
    first, last = (-1, 0) if closed else (0, -1)
    widths, slopes = (np.concatenate([rows[[first]], rows, rows[[last]]]) for rows in (steps, chords))
    return widths[:-1].copy(), widths[1:].copy(), slopes[:-1], slopes[1:]


def _solve_tridiagonal(lower: Floats, upper: Floats, known: Floats) -> Floats:
    """Solve lower·x[k-1] + x[k] + upper·x[k+1] = known, with indices that wrap round, by cyclic reduction."""
    columns = np.ascontiguousarray(known.T)
    for stride in (2**level for level in range(_ROUNDS)):
        diagonal = 1 - lower * np.roll(upper, stride) - upper * np.roll(lower, -stride)
        for column in columns:
            column[:] = (column - lower * np.roll(column, stride) - upper * np.roll(column, -stride)) / diagonal
        lower, upper = -lower * np.roll(lower, stride) / diagonal, -upper * np.roll(upper, -stride) / diagonal
    return columns.T
