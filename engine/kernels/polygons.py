"""The connectivity of a polygon mesh, as a table of face corners."""

from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints, finite
from ..errors import GeometryError
from . import clusters


class Polygons:
    """Faces of any number of corners. A corner also stands for the side of its face that starts there.

    Attributes:
        vertex_count: The number of vertices, used or not.
        corners: The vertex at each corner, face by face.
        sizes: The number of corners of each face.
        starts: The first corner of each face.
        faces: The face of each corner.
        following, preceding: For each corner, the next one round its face, and the one before.
    """

    def __init__(self, vertex_count: int, corners: Ints, sizes: Ints) -> None:
        self.vertex_count, self.corners, self.sizes = vertex_count, corners, sizes
        self.starts: Ints = np.cumsum(sizes) - sizes
        self.faces: Ints = np.repeat(np.arange(len(sizes)), sizes)
        self.following: Ints = np.arange(1, len(corners) + 1)
        self.following[self.starts + sizes - 1] = self.starts
        self.preceding: Ints = np.arange(-1, len(corners) - 1)
        self.preceding[self.starts] = self.starts + sizes - 1

    @classmethod
    def checked(cls, vertex_count: int, faces: Any) -> "Polygons":
        """From a caller's faces, each a list of three or more different vertex indices."""
        try:
            sizes, corners = np.array([len(face) for face in faces], int), np.array([*chain.from_iterable(faces)])
        except (TypeError, ValueError):
            raise GeometryError("The faces must be lists of vertex indices.") from None
        if not len(sizes):
            raise GeometryError("The mesh has no faces.")
        if sizes.min() < 3:
            raise GeometryError(f"A face needs three vertices or more, but face {sizes.argmin()} has {sizes.min()}.")
        mesh = cls(vertex_count, checked_indices(corners, vertex_count, "vertices of the faces"), sizes)
        keys = np.sort(mesh.faces * vertex_count + mesh.corners)
        if (repeated := keys[1:][keys[1:] == keys[:-1]]).size:
            raise GeometryError(
                "Face {} uses vertex {} twice. Split the face.".format(*divmod(repeated[0], vertex_count))
            )
        return mesh

    def _keys(self, first: Ints, second: Ints) -> Ints:
        keys: Ints = np.minimum(first, second).astype(np.int64) * self.vertex_count + np.maximum(first, second)
        return keys

    @cached_property
    def _edge_table(self) -> tuple[Ints, Ints]:
        return np.unique(self._keys(self.corners, self.corners[self.following]), return_inverse=True)

    @cached_property
    def edges(self) -> Ints:
        """The two vertices (edges, 2) of each edge, the lower first."""
        return np.stack(np.divmod(self._edge_table[0], self.vertex_count), axis=1)

    @property
    def corner_edges(self) -> Ints:
        """For each corner, the edge that leads to the next."""
        return self._edge_table[1]

    @cached_property
    def edge_uses(self) -> Ints:
        """The number of faces at each edge: one on the boundary, and more than two where the mesh is no manifold."""
        return np.bincount(self.corner_edges)

    @cached_property
    def corner_ends(self) -> Ints:
        """For each corner (corners, 2), its end of the edge that leaves it and of the one that arrives.

        An end is an index into the flattened `edges`.
        """
        edges = np.stack([self.corner_edges, self.corner_edges[self.preceding]], axis=1)
        return np.asarray(2 * edges + (self.edges[edges, 1] == self.corners[:, None]))

    @cached_property
    def pairs(self) -> Ints:
        """For each edge between exactly two faces, the corners (2, pairs) at which their sides along it start."""
        order = np.argsort(self.corner_edges, kind="stable")
        firsts = (np.cumsum(self.edge_uses) - self.edge_uses)[self.edge_uses == 2]
        return np.stack([order[firsts], order[firsts + 1]])

    @cached_property
    def opposed(self) -> Bools:
        """For each of the `pairs`, whether one face is wound against the other."""
        return np.asarray(self.corners[self.pairs[0]] == self.corners[self.pairs[1]])

    def find_edges(self, ends: Ints) -> Ints:
        """The edge between each two vertices (n, 2), or -1 if no face has it."""
        known, keys = self._edge_table[0], self._keys(ends[:, 0], ends[:, 1])
        found = np.searchsorted(known, keys).clip(max=len(known) - 1)
        return np.where(known[found] == keys, found, -1)

    def edges_at_vertices(self, weights: Floats | Bools) -> Floats:
        """For each vertex, the sum of a number for each of its edges."""
        return np.asarray(np.bincount(self.edges.reshape(-1), weights.repeat(2), self.vertex_count), float)

    def sectors(self, sharp: Bools) -> Ints:
        """Number the fans of corners round each vertex that no sharp edge parts, and return each corner's."""
        smooth = ~sharp[self.corner_edges[self.pairs[0]]]
        first, second = self.pairs[:, smooth]
        beside = np.where(self.opposed[smooth], [second, self.following[second]], [self.following[second], second])
        links = np.append(first, self.following[first]), beside.reshape(-1)
        return clusters.renumber(clusters.components(len(self.corners), *links))[1]

    def parts(self) -> Ints:
        """For each vertex, the lowest that a chain of edges connects it to."""
        return clusters.components(self.vertex_count, self.corners, self.corners[self.following])

    def wrongly_wound(self) -> Bools:
        """The fewest faces to reverse so that neighbours agree. A one-sided part, as a Möbius strip, has none."""
        first, second = 2 * self.faces[self.pairs]
        links = np.append(first, first + 1), np.append(second + self.opposed, second + ~self.opposed)
        kept, reversed_ = clusters.components(2 * len(self.sizes), *links).reshape(-1, 2).T
        votes = np.bincount(kept, minlength=2 * len(kept))
        return np.asarray((votes[kept] < votes[reversed_]) | ((votes[kept] == votes[reversed_]) & (kept > reversed_)))

    def reversed(self, faces: Bools) -> tuple["Polygons", Ints]:
        """The mesh with the marked faces wound the other way, and for each of its corners the one that it was."""
        own, starts = np.arange(len(self.corners)), self.starts[self.faces]
        order = np.where(faces[self.faces], starts + (starts - own) % self.sizes[self.faces], own)
        return Polygons(self.vertex_count, self.corners[order], self.sizes), order

    def select(self, faces: Bools) -> "Polygons":
        """The mesh of the marked faces, on the same vertices."""
        return Polygons(self.vertex_count, self.corners[faces[self.faces]], self.sizes[faces])

    def area_vectors(self, points: Floats) -> Floats:
        """For each face, its normal times its area (Newell's method)."""
        spokes = points[self.corners] - points[self.corners[self.starts]][self.faces]
        return np.asarray(np.add.reduceat(np.cross(spokes, spokes[self.following]), self.starts) / 2)

    def vertex_normals(self, points: Floats) -> Floats:
        """For each vertex, the sum of its faces' area vectors, which is not of unit length."""
        return sums(self.corners, self.area_vectors(points)[self.faces], len(points))


def sums(groups: Ints, vectors: Floats, count: int) -> Floats:
    """The sum (count, d) of the vectors (n, d) in each of `count` groups."""
    return np.stack([np.bincount(groups, column, count) for column in vectors.T], axis=1).astype(float)


def means(groups: Ints, vectors: Floats, count: int) -> Floats:
    """As `sums`, but the mean; zero for an empty group."""
    return np.asarray(sums(groups, vectors, count) / np.bincount(groups, minlength=count).clip(1)[:, None])


def checked_points(points: ArrayLike, name: str) -> Floats:
    """A caller's points (n, 3)."""
    array = finite(points, name)
    if array.ndim != 2 or array.shape[1] != 3:
        raise GeometryError(f"The {name} must have shape (n, 3), found {array.shape}.")
    return array


def checked_indices(indices: Any, count: int, name: str) -> Ints:
    """A caller's indices into `count` items."""
    try:
        array = np.asarray(indices)
    except ValueError:
        raise GeometryError(f"The {name} must be whole numbers, in rows of equal length.") from None
    if array.size and array.dtype.kind not in "iu":
        raise GeometryError(f"The {name} must be whole numbers.")
    if (outside := array[(array < 0) | (array >= count)]).size:
        raise GeometryError(f"The {name} must be indices from 0 to {count - 1}, but found {outside[0]}.")
    return array.astype(np.int64)
