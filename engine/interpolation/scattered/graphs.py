"""A sheet of points, reduced to a graph: evenly spread nodes, their neighbours on the sheet, and their normals."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, lengths
from ...kernels import clusters
from ...kernels.polygons import Polygons, means, sums
from ...queries.nearest import distance_table

_NEIGHBOURS = 8
#: Neighbours whose second principal axis is shorter than this part of the first lie along one scan line.
_NARROW = 0.3
#: The cosine of the least angle from a scan line to a neighbour on the next.
_ACROSS = 0.5
#: The sine of the steepest angle from a node's tangent plane to a neighbour on the same sheet.
_STEEPEST = 0.75


class SheetGraph(NamedTuple):
    """Nodes (n, 3), their unit normals, which of them are linked (n, n), and for each point the node that it is at."""

    nodes: Floats
    normals: Floats
    links: Bools
    owners: Ints

    def parts(self) -> Ints:
        """For each node, the lowest that a chain of links connects it to."""
        return clusters.components(len(self.nodes), *np.nonzero(self.links))

    def select(self, kept: Bools) -> "SheetGraph":
        """The graph of the marked nodes. The points of each other node go to the nearest of those."""
        nearest = distance_table(self.nodes)[:, kept].argmin(axis=1)
        numbers = np.where(kept, np.cumsum(kept) - 1, nearest)
        return SheetGraph(self.nodes[kept], self.normals[kept], self.links[kept][:, kept], numbers[self.owners])


def of_points(points: Floats, cells: Ints) -> SheetGraph:
    """The graph with a node in the middle of each cell of points, linked to the nearest. Normals point either way."""
    nodes = means(cells, points, int(cells.max()) + 1)
    distances = distance_table(nodes)
    chosen = _nearest(distances, _NEIGHBOURS // 2)
    if (lines := _on_lines(nodes, chosen))[0].mean() < 0.5:
        lines = _on_lines(nodes, chosen := _nearest(distances, _NEIGHBOURS))
    # A stray point chooses nodes of the sheet, but is far beyond those that they choose.
    links = chosen & (distances <= 1.5 * np.where(chosen, distances, 0).max(axis=1))
    for node in np.flatnonzero(lines[0]).tolist():
        links[node, _across_line(nodes - nodes[node], distances[node], lines[1][node])] = True
    links |= links.T
    # A cell's own points, if they are many and flat, give a normal that a fold nearby cannot disturb.
    variances, axes = _principal_axes(cells, points)
    is_flat = (np.bincount(cells) >= 6) & (variances[:, 0] < 0.05 * variances[:, 1]) & ~_is_narrow(variances)
    normals = np.where(is_flat[:, None], axes[:, :, 0], _neighbourhood_axes(nodes, links)[1][:, :, 0])
    heights = nodes @ normals.T
    steep = np.abs(heights - heights.diagonal()) > _STEEPEST * distances
    return SheetGraph(nodes, normals, links & ~steep & ~steep.T, cells)


def connected_cells(cells: Ints, mesh: Polygons) -> Ints:
    """Cut each cell of vertices into the parts that the mesh's edges connect, and return each vertex's part."""
    ends = np.stack([mesh.corners, mesh.corners[mesh.following]])
    return clusters.renumber(clusters.components(len(cells), *ends[:, cells[ends[0]] == cells[ends[1]]]))[1]


def of_mesh(points: Floats, owners: Ints, mesh: Polygons) -> SheetGraph:
    """The graph with a node in the middle of each cell of vertices, linked and oriented as the mesh is."""
    count, corners = int(owners.max()) + 1, owners[mesh.corners]
    links = np.zeros((count, count), bool)
    links[corners, corners[mesh.following]] = links[corners, corners[mesh.following[mesh.following]]] = True
    np.fill_diagonal(links, False)
    normals = sums(corners, mesh.area_vectors(points)[mesh.faces], count)
    normals[lengths(normals) == 0] = (0, 0, 1)
    return SheetGraph(means(owners, points, count), normals / lengths(normals)[:, None], links | links.T, owners)


def spanning_tree(costs: Floats, root: int, cumulative: bool) -> list[tuple[int, int]]:
    """The pairs (parent, child) of the cheapest tree (Prim), or of the cheapest paths (Dijkstra), parents first."""
    best, parents, waiting = costs[root].copy(), np.full(len(costs), root), np.arange(len(costs)) != root
    pairs = []
    while best[child := int(best.argmin())] < np.inf:
        pairs.append((int(parents[child]), child))
        offers = costs[child] + cumulative * best[child]
        waiting[child], best[child] = False, np.inf
        better = waiting & (offers < best)
        best[better], parents[better] = offers[better], child
    return pairs


def oriented(graph: SheetGraph) -> SheetGraph:
    """The connected graph with all normals on one side, passed on where they turn least (Hoppe and others)."""
    cosines, signs = graph.normals @ graph.normals.T, np.ones(len(graph.nodes))
    for parent, child in spanning_tree(np.where(graph.links, 1 - np.abs(cosines), np.inf), 0, False):
        signs[child] = signs[parent] * np.copysign(1, cosines[parent, child])
    return graph._replace(normals=graph.normals * signs[:, None])


def _nearest(distances: Floats, count: int) -> Bools:
    """For each node, which are its `count` nearest."""
    chosen, count = np.zeros(distances.shape, bool), min(count, len(distances) - 1)
    np.put_along_axis(chosen, np.argpartition(distances, count - 1, axis=1)[:, :count], True, axis=1)
    return chosen


def _principal_axes(groups: Ints, points: Floats) -> tuple[Floats, Floats]:
    """For each group of points, the variances (n, 3) in rising order, and their axes as columns (n, 3, 3)."""
    count = int(groups.max()) + 1
    offsets = points - means(groups, points, count)[groups]
    covariances = np.stack([means(groups, offsets * column[:, None], count) for column in offsets.T], axis=1)
    variances, axes = np.linalg.eigh(covariances)
    return variances, axes


def _neighbourhood_axes(nodes: Floats, links: Bools) -> tuple[Floats, Floats]:
    own, others = np.nonzero(links | np.eye(len(nodes), dtype=bool))
    return _principal_axes(own, nodes[others])


def _is_narrow(variances: Floats) -> Bools:
    return np.asarray(variances[:, 1] < _NARROW**2 * variances[:, 2])


def _on_lines(nodes: Floats, links: Bools) -> tuple[Bools, Floats]:
    """Which nodes lie in a line with their neighbours, and the lines' directions."""
    variances, axes = _neighbourhood_axes(nodes, links)
    return _is_narrow(variances), axes[:, :, 2]


def _across_line(offsets: Floats, distances: Floats, direction: Floats) -> list[int]:
    """The nearest node to one side of a line, and the nearest to the other side."""
    beside, found = np.abs(offsets @ direction) < _ACROSS * distances, []
    for _ in range(2):
        if (candidates := np.where(beside, distances, np.inf)).min() < np.inf:
            found.append(nearest := int(candidates.argmin()))
            beside &= offsets @ offsets[nearest] < -_ACROSS * distances[nearest] * lengths(offsets)
    return found
