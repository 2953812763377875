"""Adaptive subdivision of a curve's parameter range."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from ..arrays import Bools, Floats

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")


def subdivide(
    parts: Sequence[_Part], convert: Callable[[_Part], _Result | None], split: Callable[[_Part], Sequence[_Part]]
) -> Iterator[_Result]:
    """Yield `convert(part)` for each part, in order. Where that is None, do the same for the parts `split(part)`.

    There is no limit on the depth: `split` raises where the caller has one.
    """
    pending = list(reversed(parts))
    while pending:
        part = pending.pop()
        if (result := convert(part)) is None:
            pending += reversed(split(part))
        else:
            yield result


def bisect(t: Floats, chosen: Bools) -> Floats:
    """Return the rising parameters t, with the midpoints of the chosen intervals (len(t) - 1,) added."""
    return np.union1d(t, (t[:-1] + t[1:])[chosen] / 2)
