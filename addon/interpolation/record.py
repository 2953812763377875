"""What a net remembers of its fit, in its mesh. No other module knows these keys; docs/storage.md lists them."""

import json
import zlib
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.nets import Net
from .. import caches
from ..blender import Mesh
from .job import Job, Options, Run

_KEY, _VERSION = "rational_fit", 1


class Report(NamedTuple):
    """How one curve or surface came out."""

    method: str
    degrees: list[int]
    error: float
    reason: str
    warnings: list[str]
    #: The length of its continued fraction; 0 if it has none.
    terms: int


class Places(NamedTuple):
    """Where the points are among the source objects."""

    #: For each point the number of its object, and its index in that.
    owners: Ints
    indices: Ints
    #: How many points each object had; none if the points are the objects' origins.
    counts: list[int]


@dataclass(frozen=True, eq=False)
class Record:
    job: Job
    places: Places | None
    #: The net's world matrix and its checksum, when it was fitted.
    matrix: Floats
    checksum: int
    reports: list[Report]


def checksum(net: Net) -> int:
    """It tells whether a net was edited."""
    return zlib.crc32(np.column_stack([net.points, net.weights]).astype(np.float32).tobytes())


def store(mesh: Mesh, record: Record) -> None:
    job, places = record.job, record.places
    arrays = {"points": job.points.reshape(-1), "indices": np.concatenate([run.indices for run in job.runs], axis=None)}
    if places is not None:
        arrays["places"] = np.concatenate([places.owners, places.indices])
    text = json.dumps(
        {
            "runs": [[run.kind, run.indices.shape, run.closed] for run in job.runs],
            "options": job.options,
            "noise": job.noise,
            "notes": job.notes,
            "counts": None if places is None else places.counts,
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
_decoded: dict[str, Record] = caches.declare(caches.Lifetime.FILE, {})
_KEPT = 16


def load(mesh: Mesh) -> Record | None:
    """None if the net was not fitted, or if this release cannot read how."""
    try:
        stored = mesh[_KEY]
        if stored["version"] != _VERSION:
            return None
        record = _decoded.pop(stored["stamp"], None) or _decode(stored)
    except (KeyError, TypeError, ValueError):
        return None
    _decoded[stored["stamp"]] = record
    if len(_decoded) > _KEPT:
        del _decoded[next(iter(_decoded))]
    return record


def _decode(stored: Any) -> Record:
    fields, indices, runs = json.loads(stored["text"]), np.array(stored["indices"]), []
    for kind, shape, closed in fields["runs"]:
        own, indices = np.split(indices, [np.prod(shape)])
        runs.append(Run(kind, own.reshape(shape), (closed[0], closed[1])))
    job = Job(
        np.array(stored["points"]).reshape(-1, 3), runs, Options(*fields["options"]), fields["noise"], fields["notes"]
    )
    places = None
    if fields["counts"] is not None:
        owners, within = np.array(stored["places"]).reshape(2, -1)
        places = Places(owners, within, fields["counts"])
    reports = [Report(*report) for report in fields["reports"]]
    return Record(job, places, np.array(fields["matrix"]), fields["checksum"], reports)
