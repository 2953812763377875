"""Laying a sheet's graph flat, as rigidly as possible. Points of the plane are complex numbers.

Liu, Zhang, Xu, Gotsman and Gortler, "A local/global approach to mesh parameterization". It starts from the rotations of
Schmidt, Grimm and Wyvill, "Interactive decal compositing with discrete exponential maps".
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import tolerances
from ...arrays import Bools, Floats, Ints, lengths
from ...kernels.polygons import sums
from .graphs import SheetGraph, spanning_tree

_Complex = NDArray[np.complexfloating[Any, Any]]
_STEPS = 30
#: A node's chart follows the scale that it has in the plane to this power: 0 is rigid, and 1 conformal. A rigid bump
#: would fold over, and a conformal one shrink to almost nothing.
import os
_SCALING = float(os.environ.get("AL", 0.7))


class Flattening(NamedTuple):
    """A graph in the plane.

    Attributes:
        places: The nodes' places (n, 2).
        maps: For each node, the linear map (n, 2, 3) from space to the plane that holds near it.
        flipped: Which nodes lie face down.
        strain: The root mean square of the links' relative change of length.
    """

    places: Floats
    maps: Floats
    flipped: Bools
    strain: float


def flatten(graph: SheetGraph) -> Flattening:
    """Flatten a connected graph whose normals are on one side."""
    count, (own, others) = len(graph.nodes), np.nonzero(graph.links)
    frames, offsets = _tangent_frames(graph.normals), graph.nodes[others] - graph.nodes[own]
    sizes = lengths(offsets)
    # Each link as its first node sees it: turned into the tangent plane, at its true length.
    charts = sizes * _direction(np.einsum("kd,kd->k", frames[own], offsets))
    laplacian = np.diag(graph.links.sum(axis=1)) - graph.links
    # The constant fixes the mean, which the links leave free.
    inverse, squares = np.linalg.inv(2 * laplacian + 1 / count), np.bincount(own, sizes**2, count)
    rotations = _transported(graph, own, others, charts)
    for _ in range(_STEPS):
        wanted = rotations[own] * charts
        places = inverse @ _pairs(_sums(others, wanted, count) - _sums(own, wanted, count))
        links = (places[others] - places[own]) @ np.array([1, 1j])
        similarities = _sums(own, links * charts.conj(), count) / squares
        rotations = _direction(similarities) * np.abs(similarities) ** _SCALING
    ratios = np.abs(links) / np.maximum(sizes, tolerances.TINY)

    def moments(first: _Complex) -> Floats:
        return sums(own, (_pairs(first)[:, :, None] * _pairs(charts)[:, None]).reshape(-1, 4), count).reshape(-1, 2, 2)

    # A node whose neighbours are in a line takes its rotation for the direction across them.
    prior = 0.01 * squares[:, None, None]
    turns = np.stack([_pairs(rotations), _pairs(1j * rotations)], axis=2)
    linear = (moments(links) + prior * turns) @ np.linalg.inv(moments(charts) + prior * np.eye(2))
    maps = linear @ np.stack([frames.real, frames.imag], axis=1)
    return Flattening(places, maps, np.linalg.det(linear) <= 0, float(np.sqrt(np.mean((ratios - 1) ** 2))))


def _tangent_frames(normals: Floats) -> _Complex:
    """For each normal two unit tangents (n, 3), as the real and imaginary part, in a right-handed frame."""
    first = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    first /= lengths(first)[:, None]
    return np.asarray(first + 1j * np.cross(normals, first))


def _transported(graph: SheetGraph, own: Ints, others: Ints, charts: _Complex) -> _Complex:
    """A rotation for each node's chart, carried along the shortest paths from the node that faces the mean normal."""
    table, costs = np.zeros(graph.links.shape, complex), np.full(graph.links.shape, np.inf)
    table[own, others], costs[own, others] = _direction(charts), np.abs(charts)
    rotations, root = np.ones(len(table), complex), int((graph.normals @ graph.normals.sum(axis=0)).argmax())
    for parent, child in spanning_tree(costs, root, True):
        rotations[child] = -rotations[parent] * table[parent, child] / table[child, parent]
    return rotations


def _direction(numbers: _Complex) -> _Complex:
    return np.asarray(np.exp(1j * np.angle(numbers)))


def _pairs(numbers: _Complex) -> Floats:
    return np.stack([numbers.real, numbers.imag], axis=1)


def _sums(groups: Ints, numbers: _Complex, count: int) -> _Complex:
    return np.asarray(np.bincount(groups, numbers.real, count) + 1j * np.bincount(groups, numbers.imag, count))
