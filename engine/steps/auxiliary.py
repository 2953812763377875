"""What the papers draw beside a construction: the curves that the last step blends, and a convex hull."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..algorithms import methods
from ..algorithms.stages import neighbours
from ..arrays import Floats, extent, finite, lengths, padded_to_3d
from ..errors import GeometryError
from ..shapes import BezierCurve, Curve

#: Every triple of points is tried as a face, so the cost grows with the fourth power.
_MOST_HULL_POINTS = 50


def blended_curves(curve: Curve, order: Any = None) -> list[BezierCurve]:
    """Return the curves of lower degree that the last step of the factored algorithm blends into this one.

    They are two, or three if the last factor is quadratic (Šír and Jüttler, Figure 1).

    Args:
        curve: A curve of one span, and of degree 1 or more.
        order: The order of its factors, as a permutation of their indices; by default as listed.

    Raises:
        GeometryError: If the curve is not of that kind, its weights do not factor, or the order is invalid.
    """
    if not isinstance(curve, Curve) or not curve.degree:
        raise GeometryError("Only a curve of degree 1 or more is a blend of curves.")
    *earlier, last = (step.factor for step in methods.steps_of(curve, "factored", order))
    return [
        BezierCurve.from_factors(points, earlier, curve.domain) for points in neighbours(curve.points, 0, len(last))
    ]


class Hull(NamedTuple):
    """A convex hull, as coordinates to draw.

    Attributes:
        edges: The ends (k, 2, 3) of its edges.
        triangles: The corners (k, 3, 3) of triangles that cover its surface once.
    """

    edges: Floats
    triangles: Floats


def convex_hull(points: ArrayLike) -> Hull:
    """Return the convex hull of a few points, which may lie in a plane or on a line.

    Args:
        points: 1 to 50 points (count, d), with d up to 3.

    Raises:
        GeometryError: If there are more, or a coordinate is not finite.
    """
    points = finite(points, "points")
    if points.ndim != 2 or not 0 < len(points) <= _MOST_HULL_POINTS:
        raise GeometryError(f"A hull is drawn for 1 to {_MOST_HULL_POINTS} points (count, d), not {points.shape}.")
    points = padded_to_3d(points)
    unit = (points - points.mean(axis=0)) / (extent(points) or 1)
    triples = np.array(list(itertools.combinations(range(len(points)), 3)), int).reshape(-1, 3)
    normals = np.cross(unit[triples[:, 1]] - unit[triples[:, 0]], unit[triples[:, 2]] - unit[triples[:, 0]])
    wide = lengths(normals) > tolerances.SINGLE_RESOLUTION
    triples, normals = triples[wide], normals[wide] / lengths(normals[wide])[:, None]
    heights = normals @ unit.T - (normals * unit[triples[:, 0]]).sum(axis=1, keepdims=True)
    outer = (heights.min(axis=1) > -tolerances.SINGLE_RESOLUTION) | (heights.max(axis=1) < tolerances.SINGLE_RESOLUTION)
    edges, triangles = set[tuple[int, ...]](), list[list[int]]()
    for members in (
        np.unique(np.abs(heights[outer]) < tolerances.SINGLE_RESOLUTION, axis=0)
        if outer.any()
        else [np.ones(len(points), bool)]
    ):
        ring = np.flatnonzero(members)[_planar_hull(unit[members])].tolist()
        edges.update(tuple(sorted(pair)) for pair in zip(ring, np.roll(ring, 1).tolist()))
        triangles += [[ring[0], *pair] for pair in itertools.pairwise(ring[1:])]
    return Hull(points[np.array(sorted(edges), int).reshape(-1, 2)], points[np.array(triangles, int).reshape(-1, 3)])


def _planar_hull(points: Floats) -> list[int]:
    """Return the indices, in order, of the hull's corners, for points in one plane (Andrew's monotone chain)."""
    x, y = np.linalg.svd(points - points.mean(axis=0))[2][:2] @ points.T
    order, ring = np.lexsort((y, x.round(9))).tolist(), list[int]()
    for sweep in (order, order[::-1]):
        chain: list[int] = []
        for c in sweep:
            while len(chain) > 1:
                a, b = chain[-2:]
                if (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a]) > tolerances.ACCUMULATED_ROUNDING:
                    break
                chain.pop()
            chain.append(c)
        ring += chain[:-1]
    return ring
