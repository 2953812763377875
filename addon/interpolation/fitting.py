"""Fitting shapes to points, putting them in a net, and recording how well they fit in single precision."""

from typing import Any

import numpy as np
from mathutils import Matrix

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import Floats, extent, lengths
from ...engine.nets import Net
from ..blender import Context, Object
from ..live import editing
from ..nets import reading, records
from ..ui.operators import Tool
from . import record
from .job import CURVE, FitJob, shape_of
from .record import FitRecord, Report, SourceIndices

METHOD_NAMES = {
    "continued_fraction": "Continued Fraction",
    "graph": "Graph",
    "pole_free": "Pole-Free",
    "spline": "Spline",
    "approximation": "Approximate",
    "conic": "Conic",
    "monotone": "Monotone",
    "triangle": "Triangular Patch",
}
#: A curve is meshed to within these fractions of its size and of its points' mean spacing.
_TOLERANCE_OF_SIZE, _TOLERANCE_OF_SPACING = 1e-4, 5e-3
#: A surface's result has about this many segments along its longer direction.
_SURFACE_SEGMENTS = 96
#: An origin farther from the points than this many times their size would cost them precision.
_MAX_ORIGIN_DISTANCE = 4
_MOST_REPORTED = 5


def create(
    tool: Tool, context: Context, job: FitJob, source_indices: SourceIndices | None, name: str, origin: Any
) -> Object:
    """Add a net through the job's points, and report on it. Its origin is `origin` if that is near, else their mean."""
    fits, size = _fits(job), extent(job.points)
    if np.abs(job.points).max() > records.LARGEST:
        raise GeometryError(f"Blender cannot hold coordinates above {records.LARGEST:g}. Scale the points down.")
    middle = job.points.mean(axis=0)
    matrix = Matrix.Translation(
        origin if origin and lengths(middle - origin) <= _MAX_ORIGIN_DISTANCE * size else middle.tolist()
    )
    if job.runs[0].kind == CURVE:
        step = float(np.mean([lengths(np.diff(job.points[run.indices], axis=0)).mean() for run in job.runs]))
        density: dict[str, float] = {
            "tolerance": max(min(_TOLERANCE_OF_SIZE * size, _TOLERANCE_OF_SPACING * step), 1e-9)
        }
    else:
        spans = max(max(run.indices.shape) - 1 if run.indices.ndim > 1 else 1 for run in job.runs)
        density = {"resolution": min(max(_SURFACE_SEGMENTS // spans, 2), 32)}
    obj = tool.add_net(context, _local_net(fits, np.array(matrix, np.float64)), name, matrix, **density)
    fit_record = _store_record(obj, job, source_indices, fits, np.array(matrix, np.float64))
    tool.report({"INFO"}, _summary(fit_record.reports))
    tool.warn(warnings(fit_record))
    return obj


def refit(obj: Object, job: FitJob, source_indices: SourceIndices, matrix: Floats) -> None:
    """Fit again, and replace the shapes of the net whose world matrix is `matrix`."""
    fits = _fits(job)
    editing.replace(obj, _local_net(fits, matrix))
    _store_record(obj, job, source_indices, fits, matrix)


def _summary(reports: list[Report]) -> str:
    if len(reports) == 1 and reports[0].summary:
        return reports[0].summary.removesuffix(".")
    methods = " and ".join(dict.fromkeys(METHOD_NAMES[report.method] for report in reports))
    what = f"{len(reports)} pieces" if len(reports) > 1 else f"degree {' × '.join(map(str, reports[0].degrees))}"
    return f"{methods}, {what}, largest error {max(report.error for report in reports):.2g}"


def warnings(fit_record: FitRecord) -> list[str]:
    count = len(fit_record.reports)
    messages = [
        *fit_record.job.notes,
        *(_numbered(text, k, count) for k in range(count) for text in fit_record.reports[k].warnings),
    ]
    more = len(messages) - _MOST_REPORTED
    return messages[:_MOST_REPORTED] + ([f"There are {more} more warnings."] if more > 0 else [])


def _numbered(message: str, index: int, count: int) -> str:
    return f"Piece {index + 1} of {count}: {message}" if count > 1 else message


def _fits(job: FitJob) -> "list[engine.interpolation.Fit | engine.interpolation.SurfaceFit]":
    fits = []
    for index, run in enumerate(job.runs):
        try:
            fits.append(job.fit(run))
        except GeometryError as error:
            raise GeometryError(_numbered(str(error), index, len(job.runs))) from None
    return fits


def _local_net(fits: "list[engine.interpolation.Fit | engine.interpolation.SurfaceFit]", matrix: Floats) -> Net:
    if np.linalg.matrix_rank(matrix[:3, :3]) < 3:
        raise GeometryError("The net is scaled to nothing along an axis. Clear its scale.")
    return Net.from_shapes([shape_of(fit).transformed(np.linalg.inv(matrix)) for fit in fits])


def stored_shapes(net: Net) -> list[Any]:
    """The shapes in single precision, as the mesh holds them."""
    return net.moved(net.points.astype(np.float32), net.weights.astype(np.float32)).shapes()


def _store_record(
    obj: Object,
    job: FitJob,
    source_indices: SourceIndices | None,
    fits: "list[engine.interpolation.Fit | engine.interpolation.SurfaceFit]",
    matrix: Floats,
) -> FitRecord:
    net, reports = reading.read(obj), []
    for fit, shape in zip(fits, stored_shapes(net)):
        error = fit.error_of(shape.transformed(matrix))
        report = Report(fit.method, list(shape.degrees), error, "", list(fit.warnings), 0)
        if isinstance(fit, engine.interpolation.Fit):
            report = report._replace(reason=fit.reason, terms=len(fit.fraction or ()), summary=fit.summary)
        reports.append(report)
    fit_record = FitRecord(job, source_indices, matrix, record.checksum(net), reports)
    record.store(obj.data, fit_record)
    return fit_record
