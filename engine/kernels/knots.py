"""Comparing knot vectors."""

import numpy as np

from .. import tolerances
from ..arrays import Floats
from .space import Space


def unit_knots(space: Space) -> Floats:
    """The knots, mapped so that the domain is [0, 1]."""
    start, end = space.domain
    return (space.knots - start) / (end - start)


def same_knots(first: Floats, second: Floats) -> bool:
    """Whether two knot vectors on [0, 1] agree, but for the outermost two knots, which have no effect."""
    return len(first) == len(second) and bool(np.abs(first - second)[1:-1].max(initial=0) <= tolerances.SAME_PARAMETER)


def snap(values: Floats, targets: Floats, tolerance: float = tolerances.SAME_KNOT) -> Floats:
    """The values, with each that is within `tolerance` of a target replaced by it."""
    nearest = targets[np.abs(values[:, None] - targets).argmin(axis=1)]
    return np.where(np.abs(nearest - values) <= tolerance, nearest, values)
