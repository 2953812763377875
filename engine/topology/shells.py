"""Shells: faces that edges connect, turned to face one way, and outwards where they close up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..arrays import Bools, Floats, Ints, lengths
from ..kernels import clusters
from ..shapes import Shape
from ..shapes.tensor import TensorShape
from .edges import Edges
from .model import Model

_GAUSS_NODES, _GAUSS_WEIGHTS = leggauss(8)
#: A winding number halves a cell this often at most, which resolves a wall of a 30,000th of the face's size.
_MOST_HALVINGS = 15


class Orientation(NamedTuple):
    #: For each face, the first face of its shell.
    shells: Ints
    #: For each face, whether it must be turned over to face the way of that first face.
    flipped: Bools


def runs_along_edge(edges: Edges, triangles: Bools) -> Bools:
    """For each use, whether the anticlockwise way round its face runs along the edge."""
    anticlockwise = triangles[edges.pieces] | (edges.sides == 1) | (edges.sides == 2)
    return np.asarray(anticlockwise == (edges.stretches[:, 0] < edges.stretches[:, 1]))


def orientation(edges: Edges, triangles: Bools) -> Orientation:
    """Connect faces across the edges that have exactly two uses. `triangles` marks the triangular faces.

    Two faces agree if they run along their edge in opposite directions.
    """
    count, along, first = len(triangles), runs_along_edge(edges, triangles), edges.first_uses[edges.use_counts == 2]
    clashes = along[first] == along[first + 1]
    if not clashes.any():
        return Orientation(
            clusters.components(count, edges.pieces[first], edges.pieces[first + 1]), np.zeros(count, bool)
        )
    neighbours: list[list[tuple[int, bool]]] = [[] for _ in range(count)]
    for a, b, clash in zip(edges.pieces[first].tolist(), edges.pieces[first + 1].tolist(), clashes.tolist()):
        neighbours[a].append((b, clash))
        neighbours[b].append((a, clash))
    shells, flipped = [-1] * count, [False] * count
    for start in (face for face in range(count) if shells[face] < 0):
        shells[start], queue = start, [start]
        for face in queue:
            for other, clash in neighbours[face]:
                if shells[other] < 0:
                    shells[other], flipped[other] = start, flipped[face] != clash
                    queue.append(other)
    return Orientation(np.array(shells), np.array(flipped))


@dataclass(frozen=True, eq=False)
class Shell:
    faces: Ints
    #: For each of these faces, whether it must be turned over. A closed shell then faces outwards.
    flipped: Bools
    #: Whether it is closed, and encloses a volume.
    is_solid: bool


class Shells:
    """The shells of a model's faces. Faces without area are in none."""

    def __init__(self, model: Model, open_ones_outwards: bool = False) -> None:
        """An open shell faces as its first face does, or with `open_ones_outwards` away from its own middle."""
        self._model, edges = model, model.edges
        triangles = np.array([shape.is_triangle for shape in model.shapes])
        labels, flipped = orientation(edges, triangles)
        #: For each use, the one use that it makes an edge of its shell with, or -1.
        self.partners = np.full(len(edges.pieces), -1)
        #: How many edges have no partners since their shell has only one side, as a Möbius strip has.
        self.one_sided_edges = 0
        along = runs_along_edge(edges, triangles) != flipped[edges.pieces]
        groups = edges.use_edges * len(labels) + labels[edges.pieces]
        order = np.argsort(groups, kind="stable")
        _, starts, counts = np.unique(groups[order], return_index=True, return_counts=True)
        first, second = order[starts[counts == 2]], order[starts[counts == 2] + 1]
        agree = along[first] != along[second]
        self.partners[first[agree]], self.partners[second[agree]] = second[agree], first[agree]
        self.one_sided_edges = int(np.count_nonzero(~agree))

        is_open = np.zeros(len(labels), bool)
        is_open[labels[[*edges.pieces[self.partners < 0], *(use.piece for use in model.open_edges)]]] = True
        self.shells: list[Shell] = []
        faces = np.flatnonzero(~model.sides.is_degenerate & [not shape.is_curve for shape in model.shapes])
        faces = faces[np.argsort(labels[faces], kind="stable")]
        for own in np.split(faces, np.flatnonzero(np.diff(labels[faces])) + 1) if len(faces) else []:
            closed = not is_open[labels[own[0]]]
            volume = self._volume(own, flipped[own]) if closed or open_ones_outwards else 0.0
            self.shells.append(Shell(own, flipped[own] ^ (volume < 0), closed and volume != 0))

    def _volume(self, faces: Ints, flipped: Bools) -> float:
        """The signed volume about the middle; zero if it is no more than a skin as thick as the sewing distance."""
        surfaces = [self._model.shapes[face].to_tensor() for face in faces.tolist()]
        middle = np.mean([_grid_points(surface, 2).mean(axis=(0, 1)) for surface in surfaces], axis=0)
        cones, areas = np.array([_cone(surface, middle) for surface in surfaces]).T
        volume = float(np.where(flipped, -cones, cones).sum())
        return volume if abs(volume) > areas @ self._model.sides.tolerances[faces] else 0.0

    def cavities(self) -> dict[Shell, list[Shell]]:
        """Each solid, with the closed shells directly inside it. A shell inside a cavity is a solid again."""
        solids = [shell for shell in self.shells if shell.is_solid]
        if len(solids) < 2:
            return {shell: [] for shell in solids}
        surfaces = {shell: [self._model.shapes[face] for face in shell.faces.tolist()] for shell in solids}
        samples = [
            np.concatenate([_grid_points(each.to_tensor(), 4).reshape(-1, 3) for each in surfaces[shell]])
            for shell in solids
        ]
        hulls = [np.concatenate([each.points.reshape(-1, 3) for each in surfaces[shell]]) for shell in solids]
        inner_boxes, outer_boxes = (np.array([(p.min(axis=0), p.max(axis=0)) for p in own]) for own in (samples, hulls))
        around: dict[Shell, list[Shell]] = {}
        for index, (inner, points) in enumerate(zip(solids, samples)):
            boxed = ((outer_boxes[:, 0] < inner_boxes[index, 0]) & (inner_boxes[index, 1] < outer_boxes[:, 1])).all(
                axis=1
            )
            # A shell that crosses another is no cavity, so its outermost points must all be inside.
            extremes = points[np.append(points.argmin(axis=0), points.argmax(axis=0))]
            outers = [solids[other] for other in np.flatnonzero(boxed) if other != index]
            around[inner] = [
                outer for outer in outers if all(_winding(surfaces[outer], outer.flipped, p) > 0.75 for p in extremes)
            ]
        found: dict[Shell, list[Shell]] = {shell: [] for shell in solids if len(around[shell]) % 2 == 0}
        for shell in (each for each in solids if len(around[each]) % 2):
            holder = max(around[shell], key=lambda outer: len(around[outer]))
            found[holder].append(shell) if holder in found else found.setdefault(shell, [])
        return found


def _grid_points(surface: TensorShape, per_span: int) -> Floats:
    return surface.on_grid([space.samples(per_span) for space in surface.spaces])


def _cone(surface: TensorShape, tip: Floats) -> tuple[float, float]:
    """The signed volume between a point and the surface, and the surface's area, by Gauss's rule on every span."""
    halves = [np.diff(space.breaks)[:, None] / 2 for space in surface.spaces]
    u, v = ((s.breaks[:-1, None] + half * (1 + _GAUSS_NODES)).ravel() for s, half in zip(surface.spaces, halves))
    weights = np.outer(halves[0] * _GAUSS_WEIGHTS, halves[1] * _GAUSS_WEIGHTS).ravel()
    parameters = np.stack(np.meshgrid(u, v, indexing="ij"), axis=-1).reshape(-1, 2)
    normals = np.cross(surface.partial(parameters, 1, 0), surface.partial(parameters, 0, 1))
    heights = ((surface.on_grid([u, v]).reshape(-1, 3) - tip) * normals).sum(axis=-1)
    return float(heights @ weights / 3), float(lengths(normals) @ weights)


def _winding(surfaces: Sequence[Shape], flipped: Bools, point: Floats) -> float:
    """The solid angle of the surfaces seen from a point, as a part of the whole: 1 inside a shell, and 0 outside.

    Cells of the parameters are halved until each is small beside its distance from the point.
    """
    total, corners = 0.0, np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    for surface, turned in zip((each.to_tensor() for each in surfaces), flipped):
        steps = [space.samples(space.degree + 1) for space in surface.spaces]
        lows, widths = (
            np.stack(np.meshgrid(*each, indexing="ij"), axis=-1).reshape(-1, 2)
            for each in ([t[:-1] for t in steps], [np.diff(t) for t in steps])
        )
        for halvings in range(_MOST_HALVINGS + 1):
            quads = surface.partial((lows[:, None] + widths[:, None] * corners).reshape(-1, 2), 0, 0).reshape(-1, 4, 3)
            centres = quads.mean(axis=1) - point
            near = (lengths(np.ptp(quads, axis=1)) > lengths(centres) / 2) & (halvings < _MOST_HALVINGS)
            areas = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])[~near] / 2
            angles = (areas * centres[~near]).sum(axis=1) / np.maximum(lengths(centres[~near]), 1e-100) ** 3
            total += float(angles.sum()) * (-1 if turned else 1)
            if not near.any():
                break
            lows = (lows[near, None] + widths[near, None] / 2 * corners).reshape(-1, 2)
            widths = np.repeat(widths[near] / 2, 4, axis=0)
    return total / (4 * np.pi)
