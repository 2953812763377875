"""Laying a sheet's graph flat with a free border, as rigidly as possible.

Liu, Zhang, Xu, Gotsman and Gortler, "A local/global approach to mesh parameterization". It starts from the rotations of
Schmidt, Grimm and Wyvill, "Interactive decal compositing with discrete exponential maps".
"""

import numpy as np

from ... import tolerances
from ...arrays import Floats
from .charts import Charts, Complex, direction, pairs
from .graphs import spanning_tree

_STEPS = 30
#: A node's chart follows the scale that it has in the plane to this power: 0 is rigid, and 1 conformal. A rigid bump
#: would fold over, and a conformal one shrink to almost nothing.
_SCALING = 0.7


def flatten(charts: Charts) -> Floats:
    """Return the places (n, 2) of the nodes of a connected graph whose normals are on one side."""
    links, own, others = charts.graph.links, charts.own, charts.others
    # The constant fixes the mean, which the links leave free.
    inverse = np.linalg.inv(2 * (np.diag(links.sum(axis=1)) - links) + 1 / charts.count)
    rotations = _transported(charts)
    for _ in range(_STEPS):
        wanted = rotations[own] * charts.links
        places: Floats = inverse @ pairs(charts.sums(others, wanted) - charts.sums(own, wanted))
        similarities = charts.similarities(places)
        rotations = direction(similarities) * np.abs(similarities) ** _SCALING
    return places


def strain(charts: Charts, places: Floats) -> float:
    """The root mean square of the links' relative change of length."""
    ratios = np.abs(charts.placed_links(places)) / np.maximum(np.abs(charts.links), tolerances.TINY)
    return float(np.sqrt(np.mean((ratios - 1) ** 2)))


def _transported(charts: Charts) -> Complex:
    """A rotation for each node's chart, carried along the shortest paths from the node that faces the mean normal."""
    graph, ends = charts.graph, (charts.own, charts.others)
    table, costs = np.zeros(graph.links.shape, complex), np.full(graph.links.shape, np.inf)
    table[ends], costs[ends] = direction(charts.links), np.abs(charts.links)
    rotations, root = np.ones(len(table), complex), int((graph.normals @ graph.normals.sum(axis=0)).argmax())
    for parent, child in spanning_tree(costs, root, True):
        rotations[child] = -rotations[parent] * table[parent, child] / table[child, parent]
    return rotations
