"""The continued fraction of a fitted net, worked out again from its record, and its convergents as lines."""

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import Floats
from .. import caches
from .record import Record

NO_FRACTION = "This net has no continued fraction. Interpolate with that method, or as a Graph."
_SEGMENTS = 600


@caches.memoize(caches.Lifetime.FILE, size=4)
def fraction_of(found: Record, piece: int) -> "tuple[engine.interpolation.ContinuedFraction, engine.interpolation.Fit]":
    fit = found.job.fit(found.job.runs[piece]) if found.reports[piece].terms else None
    if not isinstance(fit, engine.interpolation.Fit) or fit.fraction is None:
        raise GeometryError(NO_FRACTION)
    return fit.fraction, fit


@caches.memoize(caches.Lifetime.FILE, size=4)
def drawing(found: Record, piece: int, k: int) -> tuple[list[Floats], Floats]:
    """A convergent's lines, which stop short of its poles, and the points that it has taken in."""
    fraction, fit = fraction_of(found, piece)
    made = engine.meshing.tessellate(fit.convergent(k), _SEGMENTS)
    assert isinstance(made, engine.meshing.Polylines)
    lines = [line[[*range(len(line)), 0]] if closed else line for line, closed in zip(made.lines, made.closed)]
    nodes = fraction.nodes[: k + 1]
    return lines, fit.curve.evaluate(nodes) if fit.method == "graph" else fraction.evaluate(nodes)
