"""Storing a fit's points, options and report in the net's mesh. docs/storage.md describes the property."""

import json
import zlib
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.nets import Net
from .. import caches
from ..blender import Mesh
from .job import FitJob, Options, Run
from .marks import Mark

_KEY, _VERSION = "rational_fit", 1


class Report(NamedTuple):
    """The outcome of fitting one curve or surface."""

    method: str
    degrees: list[int]
    #: The largest distance from a point to the shape.
    error: float
    #: Why other methods were passed over.
    reason: str
    warnings: list[str]
    #: The length of its continued fraction; 0 if it has none.
    terms: int
    #: What the curve is, in plain words.
    summary: str = ""


class SourceIndices(NamedTuple):
    """Which vertex, curve point or origin of the source objects each fitted point is."""

    #: For each point, the index of its object among the sources, and its own index within that object.
    owners: Ints
    indices: Ints
    #: How many points each object had; empty if the points are the objects' origins.
    counts: list[int]


@dataclass(frozen=True, eq=False)
class FitRecord:
    job: FitJob
    source_indices: SourceIndices | None
    #: The net's world matrix and its checksum, when it was fitted.
    matrix: Floats
    checksum: int
    reports: list[Report]


def checksum(net: Net) -> int:
    """Return a checksum of the control points and weights, which shows whether the net was edited after the fit."""
    return zlib.crc32(np.column_stack([net.points, net.weights]).astype(np.float32).tobytes())


def store(mesh: Mesh, record: FitRecord) -> None:
    job, source_indices = record.job, record.source_indices
    arrays = {"points": job.points.reshape(-1), "indices": np.concatenate([run.indices for run in job.runs], axis=None)}
    if source_indices is not None:
        arrays["places"] = np.concatenate([source_indices.owners, source_indices.indices])
    text = json.dumps(
        {
            "runs": [[run.kind, run.indices.shape, run.closed] for run in job.runs],
            "options": job.options,
            "noise": job.noise,
            "notes": job.notes,
            "marks": list(job.marks.items()),
            "counts": None if source_indices is None else source_indices.counts,
            "matrix": record.matrix.tolist(),
            "checksum": record.checksum,
            "reports": record.reports,
        }
    )
    stamp = zlib.crc32(b"".join([text.encode(), *(array.tobytes() for array in arrays.values())]))
    mesh[_KEY] = {"version": _VERSION, "stamp": f"{stamp:x}", "text": text}
    for key, values in arrays.items():
        mesh[_KEY][key] = values.astype(np.float64 if key == "points" else np.int32)


def discard(mesh: Mesh) -> None:
    mesh.pop(_KEY, None)


#: The records that were decoded last, by stamp, since a panel asks at every redraw.
_decoded: dict[str, FitRecord] = caches.declare(caches.Lifetime.FILE, {})
_MAX_DECODED = 16


def load(mesh: Mesh) -> FitRecord | None:
    """Return the mesh's record, or None if the net was not fitted or this release cannot read the record."""
    try:
        stored = mesh[_KEY]
        if stored["version"] != _VERSION:
            return None
        record = _decoded.pop(stored["stamp"], None) or _decode(stored)
    except (KeyError, TypeError, ValueError):
        return None
    _decoded[stored["stamp"]] = record
    if len(_decoded) > _MAX_DECODED:
        del _decoded[next(iter(_decoded))]
    return record


def _decode(stored: Any) -> FitRecord:
    fields, indices, runs = json.loads(stored["text"]), np.array(stored["indices"]), []
    for kind, shape, closed in fields["runs"]:
        own, indices = np.split(indices, [np.prod(shape)])
        runs.append(Run(kind, own.reshape(shape), (closed[0], closed[1])))
    marks = {k: Mark(tangent and tuple(tangent), signed) for k, (tangent, signed) in fields.get("marks", [])}
    points = np.array(stored["points"]).reshape(-1, 3)
    job = FitJob(points, runs, Options(*fields["options"]), fields["noise"], fields["notes"], marks)
    source_indices = None
    if fields["counts"] is not None:
        owners, within = np.array(stored["places"]).reshape(2, -1)
        source_indices = SourceIndices(owners, within, fields["counts"])
    reports = [Report(*report) for report in fields["reports"]]
    return FitRecord(job, source_indices, np.array(fields["matrix"]), fields["checksum"], reports)
