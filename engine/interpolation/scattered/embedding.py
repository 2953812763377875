"""Laying a disc's graph flat inside a fixed convex border, where it cannot fold over however deep it is.

Floater, "Mean value coordinates"; Yoshizawa, Belyaev and Seidel, "A fast and simple stretch-minimizing mesh
parameterization".
"""

import numpy as np

from ... import tolerances
from ...arrays import Floats, Ints
from ...kernels.polygons import Polygons, means
from . import borders, graphs
from .charts import Charts

_MOST_STEPS = 25
#: A step divides a node's weight by its stretch to this power, and by at most this factor. Whole steps overshoot.
_DAMPING, _MOST_FACTOR = 0.5, 4.0
#: The steps end when one leaves more than this part of the stretch.
_STALLED = 0.99
#: Between two links of a node, a wider angle is a gap in the sheet.
_WIDEST_WEDGE = 0.85 * np.pi


def embed(points: Floats, cells: Ints, mesh: Polygons, loops: list[Ints]) -> Floats:
    """Return places (n, 2) in a rectangle for the vertices of a disc, whose outer border is the first of `loops`."""
    # Nothing else would keep the holes from growing.
    filled_points, filled = borders.filled(points, mesh, loops[1:])
    cells = np.append(cells, cells.max() + np.arange(1, len(loops)))
    charts = Charts(graphs.of_mesh(filled_points, cells, filled))
    places = _node_places(charts, loops[0], borders.round_rectangle(filled_points, filled, loops[0]))
    return charts.point_places(places, filled_points)[: len(points)]


def _node_places(charts: Charts, border: Ints, border_places: Floats) -> Floats:
    """Return the places (n, 2) of a connected graph's nodes, given those (k, 2) of the points on its border."""
    fixed = means(charts.graph.owners[border], border_places, charts.count)
    is_free = ~np.isin(np.arange(charts.count), charts.graph.owners[border])
    weights, best, least = _mean_value_weights(charts) * is_free[charts.own], fixed, np.inf
    for _ in range(_MOST_STEPS):
        matrix = np.eye(charts.count)
        totals = np.bincount(charts.own, weights, charts.count) + ~is_free
        matrix[charts.own, charts.others] = -weights / totals[charts.own]
        places = np.asarray(np.linalg.solve(matrix, fixed), float)
        scales = np.linalg.svd(charts.jacobians(places), compute_uv=False).clip(tolerances.DOUBLE_ROUNDING)
        stretches = np.sqrt((scales**-2).mean(axis=1))
        # A few nodes without area, as in a corner of the border, must not decide.
        stretch = float(np.quantile(stretches, 0.95))
        if stretch > _STALLED * least:
            return places if stretch < least else best
        best, least = places, stretch
        relative = (stretches[charts.others] / stretches[charts.own]) ** _DAMPING
        weights = weights / relative.clip(1 / _MOST_FACTOR, _MOST_FACTOR)
    return best


def _mean_value_weights(charts: Charts) -> Floats:
    """For each link a weight above zero, such that a node in a plane is the weighted mean of its neighbours."""
    order = np.lexsort([np.angle(charts.links), charts.own])
    angles, counts = np.angle(charts.links)[order], np.bincount(charts.own)
    starts = (np.cumsum(counts) - counts)[charts.own]
    following = starts + (np.arange(len(order)) - starts + 1) % counts[charts.own]
    wedges = (angles[following] - angles) % (2 * np.pi)
    tangents = np.where(wedges < _WIDEST_WEDGE, np.tan(wedges / 2), 0) + 1e-3
    weights = np.empty(len(order))
    weights[order[following]] = tangents + tangents[following]
    return np.asarray(weights / np.maximum(np.abs(charts.links), tolerances.DOUBLE_ROUNDING))
