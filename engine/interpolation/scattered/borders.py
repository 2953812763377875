"""The border of a mesh, and its places round a rectangle."""

import numpy as np

from ...arrays import Floats, Ints, lengths
from ...kernels.polygons import Polygons

#: A corner of the border turns by at least this many radians, within this part of its length to either side.
_CORNER_TURN, _CORNER_REACH = 0.8, 0.005


def border_loops(points: Floats, mesh: Polygons) -> list[Ints]:
    """The vertices round each border of a consistently wound mesh, in the faces' direction. The longest is first."""
    sides = np.flatnonzero(mesh.edge_uses[mesh.corner_edges] == 1)
    successors: dict[int, list[int]] = {}
    for start, end in zip(mesh.corners[sides].tolist(), mesh.corners[mesh.following[sides]].tolist()):
        successors.setdefault(start, []).append(end)
    loops = []
    for start in successors:
        # Where borders touch, the walk comes back to a vertex, and what lies between is a loop of its own.
        path = {(vertex := start): None}
        while successors.get(vertex):
            if (vertex := successors[vertex].pop()) in path:
                loops.append([path.popitem()[0]])
                while loops[-1][-1] != vertex:
                    loops[-1].append(path.popitem()[0])
            path[vertex] = None
    return sorted((np.array(loop[::-1]) for loop in loops), key=lambda loop: -side_lengths(points, loop).sum())


def side_lengths(points: Floats, loop: Ints) -> Floats:
    return lengths(points[np.roll(loop, -1)] - points[loop])


def filled(points: Floats, mesh: Polygons, holes: list[Ints]) -> tuple[Floats, Polygons]:
    """Close each hole with a fan of triangles round a new vertex. These follow the old vertices."""
    fans = [
        np.stack([np.roll(hole, -1), hole, np.full_like(hole, k)], axis=1) for k, hole in enumerate(holes, len(points))
    ]
    corners = np.concatenate([mesh.corners, *(fan.reshape(-1) for fan in fans)])
    sizes = np.append(mesh.sizes, np.full(sum(map(len, holes)), 3))
    points = np.vstack([points, *(points[hole].mean(axis=0) for hole in holes)])
    return points, Polygons(len(points), corners, sizes)


def round_rectangle(points: Floats, mesh: Polygons, loop: Ints) -> Floats:
    """Return places (n, 2) for a border's vertices, by arc length round a rectangle that has the mesh's area.

    If the border has four corners, they become the rectangle's.
    """
    reached = np.append(0, side_lengths(points, loop).cumsum())
    positions = reached[:-1] / reached[-1]
    corners = _corners(positions, np.pi - _angle_sums(points, mesh)[loop])
    sides = np.diff(corners, append=corners[0] + 1)
    size = sides[:2] + sides[2:]
    size *= np.sqrt(lengths(mesh.area_vectors(points)).sum() / size.prod())
    outline = np.array([[0, 1, 1, 0], [0, 0, 1, 1]]) * size[:, None]
    return np.stack([np.interp(positions, corners, coordinate, period=1) for coordinate in outline], axis=1)


def _angle_sums(points: Floats, mesh: Polygons) -> Floats:
    """For each vertex, the sum of its faces' angles there."""
    leaving = points[mesh.corners[mesh.following]] - points[mesh.corners]
    back = -leaving[mesh.preceding]
    angles = np.arctan2(lengths(np.cross(leaving, back)), np.einsum("nd,nd->n", leaving, back))
    return np.asarray(np.bincount(mesh.corners, angles, len(points)), float)


def _corners(positions: Floats, turns: Floats) -> Floats:
    """Four rising positions round a loop of length one: its corners, or else its quarters from where it turns most."""
    totals = np.append(0, np.tile(turns, 3).cumsum())
    thrice = np.concatenate([positions - 1, positions, positions + 1])
    near = (
        totals[thrice.searchsorted(positions + _CORNER_REACH)] - totals[thrice.searchsorted(positions - _CORNER_REACH)]
    )
    # The steps of a ragged border turn as much as its corners, but they cancel.
    scores, found = np.minimum(near, turns), list[float]()
    sharpest = positions[scores.argmax()]
    while len(found) < 5 and scores.max() >= _CORNER_TURN:
        found.append(positions[scores.argmax()])
        scores[np.abs((positions - found[-1] + 0.5) % 1 - 0.5) <= _CORNER_REACH] = 0
    return np.sort(found) if len(found) == 4 else np.asarray(sharpest + np.arange(4) / 4)
