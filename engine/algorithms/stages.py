"""What an algorithm yields, and the rational blend from which de Casteljau's and de Boor's steps are made."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..arrays import Floats


class Stage(NamedTuple):
    """The intermediate points, and their weights, after one step of an algorithm."""

    points: Floats
    #: None where the algorithm needs no weights, and all its points are finite.
    weights: Floats | None = None


def nonzero(weights: Floats) -> Floats:
    """Casciola's w̄: one in place of a zero weight, whose point is a direction."""
    return weights if weights.all() else np.where(weights == 0, 1.0, weights)


def combination(coefficients: Sequence[Floats], points: Sequence[Floats]) -> Floats:
    """Return the linear combination Σ coefficients[i] · points[i]."""
    result = coefficients[0] * points[0]
    for share, each in zip(coefficients[1:], points[1:]):
        result += share * each
    return result


def blend(coefficients: Sequence[Floats], points: Sequence[Floats], weights: Sequence[Floats]) -> Stage:
    """Return one rational step: the weight w = Σ cᵢwᵢ and the point Σ cᵢw̄ᵢPᵢ / w̄ (Casciola, eq. 5 and section 5)."""
    terms = [share * weight for share, weight in zip(coefficients, weights)]
    total = reduce(np.add, terms)
    divisor = nonzero(total)
    for k, weight in enumerate(weights):
        if not weight.all():
            terms[k] = coefficients[k] * nonzero(weight)
        terms[k] /= divisor
    return Stage(combination(terms, points), total)


def neighbours(values: Floats, axis: int, width: int = 2) -> list[Floats]:
    """Return `width` views of the values along an axis, each shifted by one: values[:-1] and values[1:] for two."""
    count = values.shape[axis] - width + 1
    return [values[(slice(None),) * axis + (slice(k, k + count),)] for k in range(width)]
