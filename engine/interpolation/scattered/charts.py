"""The links of a sheet's graph in the nodes' tangent planes. Points of a plane are complex numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints, lengths
from ...kernels.polygons import sums
from .graphs import SheetGraph

Complex = NDArray[np.complexfloating[Any, Any]]
#: The weight of a node's similarity beside its links. It decides where all the node's neighbours are in a line.
_SIMILARITY_WEIGHT = 0.01


class Charts:
    """Each link twice, as either of its nodes sees it: turned into the tangent plane, at its true length.

    Attributes:
        own, others: The two nodes of each link. The first rise.
        links: The links in the tangent planes of `own`.
        squares: For each node, the sum of its links' squared lengths.
    """

    def __init__(self, graph: SheetGraph) -> None:
        self.graph, self.count = graph, len(graph.nodes)
        self.own, self.others = np.nonzero(graph.links)
        self._frames, offsets = _tangent_frames(graph.normals), graph.nodes[self.others] - graph.nodes[self.own]
        self.links = lengths(offsets) * direction(np.einsum("kd,kd->k", self._frames[self.own], offsets))
        self.squares = np.bincount(self.own, np.abs(self.links) ** 2, self.count)

    def placed_links(self, places: Floats) -> Complex:
        """The links between the nodes' places (n, 2) in the plane."""
        return np.asarray((places[self.others] - places[self.own]) @ np.array([1, 1j]))

    def similarities(self, places: Floats) -> Complex:
        """For each node, the rotation and scale that take its chart nearest to the places."""
        return np.asarray(self.sums(self.own, self.placed_links(places) * self.links.conj()) / self.squares)

    def jacobians(self, places: Floats) -> Floats:
        """For each node, the linear map (n, 2, 2) that does so."""

        def moments(links: Complex) -> Floats:
            products = pairs(links)[:, :, None] * pairs(self.links)[:, None]
            return sums(self.own, products.reshape(-1, 4), self.count).reshape(-1, 2, 2)

        prior, similarities = _SIMILARITY_WEIGHT * self.squares[:, None, None], self.similarities(places)
        turns = np.stack([pairs(similarities), pairs(1j * similarities)], axis=2)
        inverse = np.linalg.inv(moments(self.links) + prior * np.eye(2))
        return np.asarray((moments(self.placed_links(places)) + prior * turns) @ inverse)

    def point_places(self, places: Floats, points: Floats) -> Floats:
        """The places of the graph's points (k, 3), each by the linear map of its node."""
        owners, maps = self.graph.owners, self.jacobians(places) @ np.stack([self._frames.real, self._frames.imag], 1)
        return np.asarray(places[owners] + np.einsum("nad,nd->na", maps[owners], points - self.graph.nodes[owners]))

    def sums(self, nodes: Ints, numbers: Complex) -> Complex:
        """For each node, the sum of the numbers that belong to it."""
        return np.asarray(sums(nodes, pairs(numbers), self.count) @ np.array([1, 1j]))


def direction(numbers: Complex) -> Complex:
    return np.asarray(np.exp(1j * np.angle(numbers)))


def pairs(numbers: Complex) -> Floats:
    return np.stack([numbers.real, numbers.imag], axis=1)


def _tangent_frames(normals: Floats) -> Complex:
    """For each normal two unit tangents (n, 3), as the real and imaginary part, in a right-handed frame."""
    first = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    first /= lengths(first)[:, None]
    return np.asarray(first + 1j * np.cross(normals, first))
