"""Recognise a mesh as a grid of quads that wraps round: a tube, a torus, or a sphere with fans at its ends."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Ints

#: For each directed edge (a, b) of a face, the face's other vertices, from b onwards.
_FarVertices = dict[tuple[int, int], tuple[int, ...]]


class Tube(NamedTuple):
    """A grid of vertex indices that is closed along its first axis."""

    #: Vertices (around, along), facing as the faces do. The apex of a triangle fan is one vertex, repeated.
    vertices: Ints
    #: Whether the two ends are joined as well.
    is_ring: bool


def find_tube(faces: Sequence[Sequence[int]]) -> Tube | None:
    """Return the grid that the faces, as lists of vertex indices, make; None unless all are in it and face one way."""
    quads, fans = _far_vertices(faces, 4), _far_vertices(faces, 3)
    if not quads:
        return None
    first = _loop(quads, min(quads, key=lambda edge: (edge[::-1] in quads, edge)))
    rows = [first]
    while first and len(rows) <= len(faces) and (row := _across(quads, rows[-1])) and row != first:
        rows.append(row)
    if len(rows) < 2:
        return None
    is_ring, used = _across(quads, rows[-1]) == first, {vertex for row in rows for vertex in row}
    if len(used) != len(rows) * len(first):
        return None
    apexes = _across(fans, first[::-1]), _across(fans, rows[-1])
    rows = [row for row in [apexes[0], *rows, apexes[1]] if row]
    return Tube(np.array(rows).T, is_ring) if (len(rows) - 1 + is_ring) * len(first) == len(faces) else None


def _far_vertices(faces: Sequence[Sequence[int]], corners: int) -> _FarVertices:
    turned = [(*face[k:], *face[:k]) for face in faces if len(face) == corners for k in range(corners)]
    return {(face[0], face[1]): face[2:] for face in turned}


def _loop(quads: _FarVertices, start: tuple[int, int]) -> list[int]:
    """Return the vertices of the edge loop that continues an edge; an empty list if it does not close."""
    row: list[int] = []
    edge = start
    while len(row) < len(quads) and (neighbour := quads.get((quads[edge][0], edge[1]))):
        row.append(edge[0])
        if (edge := (edge[1], neighbour[0])) == start:
            return row
    return []


def _across(far_vertices: _FarVertices, row: list[int]) -> list[int]:
    """The loop on the far side of the faces along a loop; none unless there is such a face all the way round."""
    far_sides = [far_vertices.get(edge, ()) for edge in zip(row, row[1:] + row[:1])]
    if all(far_sides) and all(
        here[0] == following[-1] for here, following in zip(far_sides, far_sides[1:] + far_sides[:1])
    ):
        return [others[-1] for others in far_sides]
    return []
