"""Thiele's continued fraction c[0] + (x - x[0]) / (c[1] + (x - x[1]) / (c[2] + …)), on plain arrays.

Its coefficients c are the inverse differences of the data (Blagojević and Kocić, eq. 7), and may be vectors.
"""

import numpy as np

from ..arrays import Floats, lengths
from ..errors import GeometryError


def inverse(vectors: Floats) -> Floats:
    """v / |v|² along the last axis, which for a number is 1/v. Zero and infinity are each other's inverse."""
    squares = np.einsum("...i,...i->...", vectors, vectors)[..., None]
    with np.errstate(all="ignore"):
        result: Floats = np.where(squares == 0, np.inf, np.where(np.isfinite(squares), vectors / squares, 0.0))
    return result


def divide(steps: Floats, vectors: Floats) -> Floats:
    """Steps (n,) divided by vectors (n, d); zero wherever the step is."""
    with np.errstate(all="ignore"):
        return np.where(steps[:, None] == 0, 0.0, steps[:, None] * inverse(vectors))


def value(nodes: Floats, coefficients: Floats, x: Floats) -> Floats:
    """The fraction (len(x), d), from its last term backwards. It is infinite at a pole."""
    tail: Floats = np.tile(coefficients[-1], (len(x), 1))
    for node, coefficient in zip(nodes[-2::-1], coefficients[-2::-1]):
        tail = coefficient + divide(x - node, tail)
    return tail


def pivoted(x: Floats, y: Floats, tolerance: float, most: int, slope: Floats | None) -> tuple[Floats, Floats] | None:
    """Return the nodes and coefficients of the fraction through y (n, d) at x; None if it needs over `most` terms.

    Each term takes the node with the largest error so far, until no error is above `tolerance`. A difference is
    infinite only at a node that is already interpolated, so no coefficient is. With `slope`, the fraction has that
    derivative at the first and last node.
    """
    waiting = np.ones(len(x), dtype=bool)
    if slope is None:
        taken, coefficients, rest = [0], [y[0]], divide(x - x[0], y - y[0])
    else:
        taken, coefficients, rest = _with_end_slopes(x, y, slope)
    waiting[taken] = False
    while True:
        errors = np.where(waiting, lengths(value(x[taken], np.array(coefficients), x) - y), 0.0)
        errors[~np.isfinite(rest).all(axis=1)] = 0
        if errors[pivot := int(np.argmax(errors))] <= tolerance:
            return x[taken], np.array(coefficients)
        if len(taken) >= most:
            return None
        taken.append(pivot)
        coefficients.append(rest[pivot])
        waiting[pivot] = False
        rest = divide(x - x[pivot], rest - rest[pivot])


def in_order(x: Floats, y: Floats) -> Floats:
    """The coefficients with the nodes taken as they come, as the paper takes them."""
    rest = y.copy()
    for k in range(1, len(x)):
        rest[k:] = divide(x[k:] - x[k - 1], rest[k:] - rest[k - 1])
        if not np.isfinite(rest[k]).all():
            raise GeometryError(
                f"In this order, the inverse difference at point {k + 1} divides by zero. Use pivot=True."
            )
    return rest


def _with_end_slopes(x: Floats, y: Floats, slope: Floats) -> tuple[list[int], list[Floats], Floats]:
    """Return the node indices and coefficients of the first five terms, and the inverse differences left.

    The terms take the farthest point, then each end twice. At a repeated node, the derivative replaces the difference.
    """
    last = len(x) - 1
    taken = [1 + int(np.argmax(lengths(y[1:-1] - y[0]))), 0, 0, last, last]
    slopes, coefficients, rest = {0: slope, last: slope}, [], y
    for pivot in taken:
        coefficients.append(rest[pivot])
        with np.errstate(all="ignore"):
            differences = rest - rest[pivot]
            rest = divide(x - x[pivot], differences)
            if pivot in slopes:
                rest[pivot] = inverse(slopes.pop(pivot))
            for end, old in slopes.items():
                inverted = inverse(differences[end])
                change = (inverted @ inverted) * old - 2 * (inverted @ old) * inverted
                slopes[end] = inverted + (x[end] - x[pivot]) * change
    if not np.isfinite(coefficients).all():
        raise GeometryError("No continued fraction closes smoothly through these points. Choose the Spline method.")
    return taken, coefficients, rest
