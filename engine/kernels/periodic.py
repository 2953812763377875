"""Periodic B-splines, whose knot intervals and coefficients wrap round. Coefficients run along the first axis."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import GeometryError
from .fitting import fit_spline
from .refinement import Spline, remove
from .space import Space

#: Up to this many coefficients, knot removal fits all of them anew, which spreads the error best. Beyond, it is local.
_MOST_REFITTED = 100


def periodic_space(degree: int, knots: Floats) -> Space:
    """Return the periodic space on the knots of one period. The last knot is the first plus the period."""
    count, period = len(knots) - 1, knots[-1] - knots[0]
    seam = int(np.count_nonzero(knots == knots[0]))
    turns, index = np.divmod(np.arange(seam - 1 - degree, count + degree + 1), count)
    return Space(degree, np.where((turns == 1) & (index < seam), knots[-1], knots[index] + turns * period))


def chebyshev_samples(space: Space) -> Floats:
    """Return Chebyshev points in every span. A least-squares fit at them nearly minimises the largest error."""
    count = 2 * space.degree + 2
    fractions = (1 - np.cos((np.arange(count) + 0.5) * np.pi / count)) / 2
    result: Floats = (space.breaks[:-1, None] + np.diff(space.breaks)[:, None] * fractions).reshape(-1)
    return result


def refit_periodic(spline: Spline, degree: int, repeats: Sequence[int]) -> Spline:
    """Return the nearest periodic spline of this degree whose distinct knots have the multiplicities `repeats`."""
    space, coefficients = spline
    if sum(repeats) < 3:
        raise GeometryError("A closed shape needs at least 3 distinct control points round it, so none can go.")
    knots = np.append(np.repeat(space.breaks[:-1], repeats), space.domain[1])
    t = chebyshev_samples(space)
    return fit_spline(periodic_space(degree, knots), t, space.evaluate(coefficients, t), periodic=True)


def remove_periodic(spline: Spline, knot: float) -> Spline:
    """Take one copy of a knot out of every period, so that the ends go on joining smoothly."""
    space = spline.space
    knot = space.domain[0] if knot == space.domain[1] else knot
    if space.count <= _MOST_REFITTED + 4 * space.degree:
        return refit_periodic(spline, space.degree, [space.multiplicity(t) - (t == knot) for t in space.breaks[:-1]])
    # Five periods are written out, and the knot is taken from the inner three as from any open spline.
    (start, end), degree = space.domain, space.degree
    first = space.spans[0]
    cycle = np.repeat(space.breaks[:-1], np.append(space.multiplicity(start), np.diff(space.spans)))
    turns = np.arange(-2, 3) * (end - start)
    knots = np.add.outer(turns, cycle).reshape(-1)
    before = int(np.searchsorted(knots, start, side="right")) - 1 - degree
    rows = first - degree + (np.arange(len(knots) - degree - 1) - before) % len(cycle)
    unrolled = Spline(Space(degree, knots), spline.coefficients[rows])
    for turn in turns[1:-1]:
        unrolled = remove(unrolled, turn + knot)
    coarser = periodic_space(degree, np.append(np.delete(cycle, np.searchsorted(cycle, knot)), end))
    before = int(np.searchsorted(unrolled.space.knots, start, side="right")) - 1 - degree
    return Spline(coarser, unrolled.coefficients[before + np.arange(coarser.count) % (len(cycle) - 1)])
