"""The continued fraction of a fitted net, computed again from its stored points, and its convergents.

Convergent k is the fraction cut off after term k: a rational curve through the first k + 1 of its points.
"""

from dataclasses import replace

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import Floats
from .. import caches
from .record import FitRecord

NO_FRACTION = "This net has no continued fraction. Interpolate with that method, or as a Graph."
_SEGMENTS = 600


@caches.memoize(caches.Lifetime.FILE, size=4)
def fraction_of(
    fit_record: FitRecord, piece: int
) -> "tuple[engine.interpolation.ContinuedFraction, engine.interpolation.Fit]":
    """Return a piece's continued fraction and its fit. Raises `GeometryError` if it was fitted by another method."""
    job, report, fit = fit_record.job, fit_record.reports[piece], None
    if report.terms and (fit := job.fit(job.runs[piece])).method != report.method:
        # The release that made the net had other rules for Automatic.
        fit = replace(job, options=job.options._replace(method=report.method)).fit(job.runs[piece])
    if not isinstance(fit, engine.interpolation.Fit) or fit.fraction is None:
        raise GeometryError(NO_FRACTION)
    return fit.fraction, fit


@caches.memoize(caches.Lifetime.FILE, size=4)
def drawing(fit_record: FitRecord, piece: int, k: int) -> tuple[list[Floats], Floats]:
    """Return convergent k as polylines, which are broken at its poles, and the points that it passes through."""
    fraction, fit = fraction_of(fit_record, piece)
    polylines = engine.meshing.tessellate(fit.convergent(k), _SEGMENTS)
    assert isinstance(polylines, engine.meshing.Polylines)
    lines = [
        line[[*range(len(line)), 0]] if closed else line for line, closed in zip(polylines.lines, polylines.closed)
    ]
    nodes = fraction.nodes[: k + 1]
    return lines, fit.curve.evaluate(nodes) if fit.method == "graph" else fraction.evaluate(nodes)
