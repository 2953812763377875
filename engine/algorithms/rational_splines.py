"""Casciola, "A recurrence relation for rational B-splines". Zero and negative weights follow its section 5.

`knots` are the 2p knots round each parameter's span, (2p, *batch), and `weights` the p+1 of that span.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Floats
from ..errors import PoleError
from .stages import Stage, blend, neighbours, nonzero


def _knot_ratios(knots: Floats, x: Floats, count: int) -> Floats:
    """(x - tᵢ) / (tᵢ₊ₖ - tᵢ), shaped (count, 1, *batch), for the B-splines of order `count` non-zero at x."""
    middle = len(knots) // 2
    left, right = knots[middle - count : middle], knots[middle : middle + count]
    result: Floats = ((x - left) / (right - left))[:, None]
    return result


def de_boor(
    points: Floats, weights: Floats, knots: Sequence[Floats], parameters: Sequence[Floats], axes: Sequence[int]
) -> Iterator[Stage]:
    """The rational de Boor algorithm (5), with one step along each of `axes` in turn."""
    for axis in axes:
        ratio = _knot_ratios(knots[axis], parameters[axis], points.shape[axis] - 1)
        ratio = ratio[:, None] if axis < len(parameters) - 1 else ratio
        yield (stage := blend((1 - ratio, ratio), neighbours(points, axis), neighbours(weights, axis)))
        assert stage.weights is not None
        points, weights = stage.points, stage.weights


def _next_level(values: Floats, ratio: Floats, down: Floats | float = 1.0) -> Floats:
    """Return one more level of a recurrence: value i adds (1 - ratio)·down times itself to i, ratio times to i + 1."""
    result = np.zeros((len(values) + 1, *np.broadcast_shapes(values.shape, ratio.shape)[1:]))
    result[:-1] = (1 - ratio) * values * down
    result[1:] += ratio * values
    return result


def basis(weights: Floats, knots: Floats, x: Floats) -> Floats:
    """The rational B-splines (p+1, 1, *batch) by recurrence (4): the weights of all orders, then the functions."""
    levels, ratios = [weights], []
    while len(levels[-1]) > 1:
        ratios.append(_knot_ratios(knots, x, len(levels[-1]) - 1))
        levels.append((1 - ratios[-1]) * levels[-1][:-1] + ratios[-1] * levels[-1][1:])
    # The one function of order 1 is w̄/w: one, or infinite at a pole.
    values = nonzero(levels[-1]) / levels[-1]
    for lower, higher, ratio in zip(levels[::-1], levels[-2::-1], ratios[::-1]):
        values = _next_level(values / nonzero(lower), ratio) * nonzero(higher)
    return values


def modified_basis(weights: Floats, knots: Floats, x: Floats) -> Floats:
    """The same by scheme (6), which needs only the quotients of neighbouring weights."""
    present, bar = weights != 0, nonzero(weights)
    values: Floats = np.ones((1, 1, *x.shape))
    for count in range(1, len(weights)):
        values = _next_level(values, _knot_ratios(knots, x, count), bar[-count - 1 : -1] / bar[-count:])
        total = (values * present[-count - 1 :]).sum(axis=0)
        if count < len(weights) - 1 and not total.all():
            raise PoleError(
                f"Casciola's modified scheme is undefined at {x[total[0] == 0].flat[0]:.6g}: its denominator of order "
                f'{count + 1} is zero there. The methods "rational_basis" and "de_boor" need no such denominator.'
            )
        values /= total
    return values
