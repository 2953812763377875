"""Least-squares fitting and interpolation of splines, in time linear in the number of coefficients."""

import numpy as np

from ..arrays import Floats, Ints
from .refinement import Spline
from .space import Space

#: One dense QR factorisation eliminates up to this many unknowns, and fewer where they would bring more rows than this.
#: Larger blocks cost arithmetic, and smaller ones calls to NumPy.
_BLOCK_UNKNOWNS, _BLOCK_ROWS = 16, 500


def fit_spline(
    space: Space,
    t: Floats,
    values: Floats,
    *,
    periodic: bool = False,
    ends: Floats | None = None,
    smoothing: float = 0.0,
    basis: tuple[Ints, Floats] | None = None,
) -> Spline:
    """Return the spline with the least sum of squared errors at the samples (Piegl and Tiller, section 9.4.1).

    With as many samples as distinct coefficients, it interpolates them.

    Args:
        space: The degree and knots of the result.
        t: The parameters (n,) of the samples, in the domain and in any order.
        values: The values (n, ...) at those parameters.
        periodic: Whether the last coefficients repeat the first. The knot intervals must then repeat too.
        ends: For an open spline, the first and last coefficient (2, ...), if they are to be fixed.
        smoothing: The weight in the sum of the squared differences between neighbouring coefficients. Any weight
            above zero determines the coefficients that no sample depends on.
        basis: `space.basis(t)`, if the caller has it already.
    """
    repeated = space.degree + 1 - space.multiplicity(space.domain[0]) if periodic else 0
    count = space.count - repeated
    columns, entries = basis or space.basis(t)
    right = values.reshape(len(t), -1)
    if smoothing:
        differences = np.zeros((space.degree + 1, count - 1))
        differences[0], differences[-1] = -np.sqrt(smoothing), np.sqrt(smoothing)
        columns = np.hstack([columns, np.arange(count - 1) + (np.arange(space.degree + 1) > 0)[:, None]])
        entries = np.hstack([entries, differences])
        right = np.vstack([right, np.zeros((count - 1, right.shape[1]))])
    if ends is None:
        # The repeated coefficients act at both ends. Numbered last, they leave the rest of the matrix banded.
        solved = _solve_banded((columns - repeated) % count, entries, right, count, min(repeated, count))
        coefficients = solved[(np.arange(space.count) - repeated) % count]
    else:
        fixed, at_ends = ends.reshape(2, -1), np.array([columns[0] == 0, columns[-1] == count - 1])
        end_entries = entries[[0, -1]] * at_ends
        entries = np.vstack([entries[0] - end_entries[0], entries[1:-1], entries[-1] - end_entries[1]])
        inner = _solve_banded(columns.clip(1, count - 2) - 1, entries, right - end_entries.T @ fixed, count - 2, 0)
        coefficients = np.vstack([fixed[0], inner, fixed[1]])
    return Spline(space, coefficients.reshape(-1, *values.shape[1:]))


def _solve_banded(columns: Ints, entries: Floats, right: Floats, count: int, border: int) -> Floats:
    """Return the x (count, m) that minimises |A·x - right|, for a banded A whose last `border` columns may be full.

    Row i of A has `entries[:, i]` in `columns[:, i]`. Each block of columns is eliminated by a QR factorisation of the
    rows that start in it and those left over from the block before. Normal equations would lose twice the digits.
    """
    solution = np.zeros((count, right.shape[1]))
    if not count:
        return solution
    band, firsts = count - border, columns.min(axis=0)
    block = min(_BLOCK_UNKNOWNS, _BLOCK_ROWS * count // len(right) + 1)
    order, starts = np.argsort(firsts, kind="stable"), range(0, max(band, 1), block)
    eliminated, places = [], np.empty(count, int)
    left_over, left_over_unknowns = solution[:0], order[:0]
    for start, rows in zip(starts, np.split(order, np.searchsorted(firsts[order], starts[1:]))):
        unknowns = np.append(np.arange(start, min(start + block + len(columns) - 1, band)), np.arange(band, count))
        width, end = len(unknowns), len(rows) + len(left_over)
        height, places[unknowns] = max(end, width), np.arange(width)
        # The transpose of these rows of [A | right], with only the columns of `unknowns`.
        system = np.zeros((width + right.shape[1], height))
        cells = places.take(columns.take(rows, axis=1)) * height + np.arange(len(rows))
        system[:width].reshape(-1)[:] = np.bincount(cells.ravel(), entries.take(rows, axis=1).ravel(), width * height)
        system[width:, : len(rows)] = right.take(rows, axis=0).T
        system[np.append(places[left_over_unknowns], np.arange(width, len(system))), len(rows) : end] = left_over.T
        triangle = np.asarray(np.linalg.qr(system.T, mode="r"))[:width]
        done = width if start == starts[-1] else block
        eliminated.append((unknowns, triangle[:done]))
        left_over, left_over_unknowns = triangle[done:, done:], unknowns[done:]
    for unknowns, triangle in reversed(eliminated):
        done, width = len(triangle), len(unknowns)
        square, known = triangle[:, :done], triangle[:, width:] - triangle[:, done:width] @ solution[unknowns[done:]]
        # A span that is one rounding error long has too few distinct samples, and may leave a zero on the diagonal.
        regular = square.diagonal().all()
        solution[unknowns[:done]] = np.linalg.solve(square, known) if regular else np.linalg.lstsq(square, known, -1)[0]
    return solution
