"""A net as the flat arrays that its mesh's custom property holds. docs/storage.md describes them."""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...engine import GeometryError, tolerances
from ...engine.arrays import frozen
from ...engine.kernels import simplex
from ...engine.kernels.space import Space
from ...engine.nets import Net, Piece
from ...engine.topology.edges import NO_EDGES, Edges

FORMAT_VERSION = 2
#: Squares of larger numbers overflow Blender's single precision.
LARGEST = 1e18
#: A kind is stored as its position here, so this list may only grow at its end.
_KINDS = ["bezier_curve", "nurbs_curve", "bezier_patch", "nurbs_surface", "triangle"]
_ARRAYS_OF_VERSION_1 = {"pieces": "i4", "indices": "i4", "knots": "f8", "points": "f8", "weights": "f8"}
_ARRAYS = _ARRAYS_OF_VERSION_1 | {"piece_ids": "i4", "edges": "f8", "uses": "f8"}
#: So many hexadecimal digits of a digest make its stamp.
_STAMP_DIGITS = 7


@dataclass(frozen=True, eq=False)
class Record:
    """A net in double precision, as it was last written."""

    net: Net
    fields: dict[str, Any]
    digest: str

    @cached_property
    def in_order(self) -> bytes:
        """The ids and stamps of vertices that are as they were written."""
        count = len(self.net.points)
        return np.append(np.arange(1, count + 1), np.full(count, self.stamp)).astype(np.int32).tobytes()

    @cached_property
    def stamp(self) -> int:
        return stamp_of(self.digest)

    @property
    def bytes(self) -> int:
        return 2000 + 400 * len(self.net.pieces) + sum(int(self.fields[key].nbytes) for key in _ARRAYS)


def stamp_of(digest: str) -> int:
    """The number that marks the vertices of the record with this digest."""
    return int(digest[:_STAMP_DIGITS], 16) + 1


def encoded(net: Net) -> Record:
    """The record to store for a net, with the edges that hold. Refuses numbers that a mesh cannot hold."""
    if not (largest := max(np.abs(net.points).max(), np.abs(net.weights).max())) <= LARGEST:
        raise GeometryError(f"Blender cannot hold a coordinate or weight of {largest:g}. Keep them below {LARGEST:g}.")
    rows = [
        [_KINDS.index(piece.kind), *(*piece.degrees, 0)[:2], *(*piece.indices.shape, 0)[:2]] for piece in net.pieces
    ]
    edges, uses = net.sewn_edges.tables()
    arrays = {
        "pieces": rows,
        "indices": np.concatenate([piece.indices.reshape(-1) for piece in net.pieces]),
        "knots": np.concatenate([[], *(space.knots for piece in net.pieces for space in piece.spaces)]),
        "points": net.points,
        "weights": net.weights,
        "piece_ids": [piece.id for piece in net.pieces],
        "edges": edges,
        "uses": uses,
    }
    fields: dict[str, Any] = {key: np.array(arrays[key], kind).reshape(-1) for key, kind in _ARRAYS.items()}
    fields["factors"] = json.dumps({k: piece.factors for k, piece in enumerate(net.pieces) if piece.factors})
    content = b"".join([*(fields[key].tobytes() for key in _ARRAYS), fields["factors"].encode()])
    kept = Net(fields["points"].reshape(-1, 3), fields["weights"], net.pieces, net.sewn_edges)
    return Record(kept, fields, hashlib.blake2b(content, digest_size=12).hexdigest())


def decoded(stored: Any) -> Record:
    """The record in a custom property; one of version 1 has no edges yet. Damage raises a built-in exception."""
    has_edges = stored["version"] != 1
    arrays = _ARRAYS if has_edges else _ARRAYS_OF_VERSION_1
    fields: dict[str, Any] = {key: np.array(stored[key], kind) for key, kind in arrays.items()}
    fields["factors"] = stored["factors"]
    factors, indices, knots = json.loads(fields["factors"]), frozen(fields["indices"]), fields["knots"]
    rows, pieces, known = fields["pieces"].reshape(-1, 5).tolist(), [], dict[tuple[int, bytes], Space]()
    ids = fields["piece_ids"].tolist() if has_edges else range(len(rows))
    for k, (kind, *degrees, along_u, along_v) in enumerate(rows):
        counts, spaces = (along_u, along_v) if along_v else (along_u,), []
        for degree, count in zip(degrees, counts) if _KINDS[kind] != "triangle" else []:
            own, knots = knots[: count + degree + 1], knots[count + degree + 1 :]
            if (key := (degree, own.tobytes())) not in known:
                known[key] = Space.checked(degree, count, own) if degree else Space.bezier(0, tuple(own))
            spaces.append(known[key])
        if not spaces and simplex.count(degrees[0]) != along_u:
            raise ValueError("a triangle's point count does not suit its degree")
        used, indices = indices[: along_u * (along_v or 1)], indices[along_u * (along_v or 1) :]
        given = tuple(tuple(map(tuple, direction)) for direction in factors.get(str(k), ()))
        pieces.append(Piece(_KINDS[kind], used.reshape(counts), tuple(spaces), given, ids[k]))
    edges = _checked_edges(fields["edges"], fields["uses"], pieces) if has_edges else NO_EDGES
    net = Net(fields["points"].reshape(len(fields["weights"]), 3), fields["weights"], tuple(pieces), edges)
    if not 0 <= fields["indices"].min() <= fields["indices"].max() < len(net.points):
        raise ValueError("a piece names a point that does not exist")
    return Record(net, fields, format(int(stored["digest"], 16), "024x"))


def _checked_edges(heads: Any, uses: Any, pieces: list[Piece]) -> Edges:
    if not (np.isfinite(heads).all() and np.isfinite(uses).all()):
        raise ValueError("an edge has a number that is not finite")
    edges, side_counts = Edges.from_tables(heads, uses), np.array([2 * len(each.spaces) or 3 for each in pieces])
    if edges.use_counts.sum() != len(edges.pieces) or (edges.use_counts < 2).any():
        raise ValueError("the edges do not suit their uses")
    if ((edges.pieces < 0) | (edges.sides < 0) | (edges.sides >= side_counts[edges.pieces])).any():
        raise ValueError("an edge names a side that does not exist")
    return edges


def upgraded(old: Record, now: Net, linked: bool) -> Record:
    """A record of version 1 as one of today's, sewn where its pieces meet `now`. The vertices' stamp stays valid.

    A linked net keeps its whole digest, by which its result, which cannot be written anew, is known to be up to date.
    """
    try:
        rounding = tolerances.SINGLE_ROUNDING * float(np.abs(now.points).max())
        now = Net(now.points, now.weights, now.pieces, now.model().sewn(rounding, default_too=True).edges)
    except GeometryError:
        # All weights of a piece are zero, so it has no shape until the user mends that.
        if now is not old.net:
            return upgraded(old, old.net, linked)
    new = encoded(now)
    return replace(new, digest=old.digest if linked else old.digest[:_STAMP_DIGITS] + new.digest[_STAMP_DIGITS:])
