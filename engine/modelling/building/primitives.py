"""Exact solids, centred on the origin round the z axis with outward normals, and NURBS to start modelling from."""

import math
from itertools import pairwise, product
from typing import Any

import numpy as np

from ...arrays import flag, number, pair, positive, whole
from ...errors import GeometryError
from ...kernels import simplex
from ...kernels.periodic import periodic_space
from ...shapes import BezierCurve, NurbsCurve, NurbsSurface, TensorSurface, TrianglePatch
from .conics import arc, circle
from .sweeps import revolve

#: Maps the xy plane to the xz plane.
_UPRIGHT = np.eye(4)[[0, 2, 1, 3]]
_MOST_POINTS = 1_000_000


def sphere(radius: float = 1.0) -> TensorSurface:
    """Return an exact sphere about the origin, as one NURBS surface with outward normals.

    u runs round the z axis, and v from the bottom to the top. The sides at both ends of v are collapsed.

    Args:
        radius: Above zero.
    """
    return revolve(arc(radius, math.pi, -math.pi / 2).transformed(_UPRIGHT))


def torus(major_radius: float = 1.0, minor_radius: float = 0.25) -> TensorSurface:
    """Return an exact torus about the origin, as one NURBS surface: u runs round the z axis, and v round the tube.

    Args:
        major_radius: The distance from the axis to the middle of the tube, above zero.
        minor_radius: The radius of the tube, above zero.
    """
    placement = _UPRIGHT.copy()
    placement[0, 3] = positive(major_radius, "major radius")
    return revolve(circle(positive(minor_radius, "minor radius")).transformed(placement))


def cone(radius: float = 1.0, height: float = 2.0, top_radius: float = 0.0, caps: bool = True) -> list[TensorSurface]:
    """Return the surfaces of an exact cone or frustum round the z axis, from the bottom up, with outward normals.

    Args:
        radius: The radius at the bottom, above zero.
        height: The length along z, centred on the origin, above zero.
        top_radius: The radius at the top; zero gives an apex.
        caps: Whether to add the discs that close it.
    """
    radius, half = positive(radius, "radius"), positive(height, "height") / 2
    if (top := number(top_radius, "top radius")) < 0:
        raise GeometryError(f"The top radius must not be negative, but is {top:g}.")
    outline = [(radius, 0.0, -half), (top, 0.0, half)]
    if flag(caps, "caps"):
        outline = [(0.0, 0.0, -half), *outline, (0.0, 0.0, half)]
    return [revolve(BezierCurve(ends)) for ends in pairwise(outline) if ends[0] != ends[1]]


def cylinder(radius: float = 1.0, height: float = 2.0, caps: bool = True) -> list[TensorSurface]:
    """Return the surfaces of an exact cylinder round the z axis, from the bottom up, with outward normals.

    Args:
        radius: Above zero.
        height: The length along z, centred on the origin, above zero.
        caps: Whether to add the two discs that close it.
    """
    return cone(radius, height, radius, caps)


def triangle_sphere(radius: float = 1.0) -> list[TrianglePatch]:
    """Return an exact sphere about the origin as eight quartic triangles, with no collapsed side.

    Each octant is the stereographic image of a flat quadratic triangle, seen from the point opposite its centre.

    Args:
        radius: Above zero.
    """
    root2, root3 = math.sqrt(2), math.sqrt(3)
    side, middle, inner = 1 - 1 / root3, (1 + 1 / root3) / 2, 1 - (5 - root2) * (7 - root3) / 46
    # By a point's three exponents, sorted: the coordinate that goes with each exponent, and the weight.
    table = {
        (0, 0, 4): ({0: 0.0, 4: 1.0}, 4 * root3 * (root3 - 1)),
        (0, 1, 3): ({0: 0.0, 1: side, 3: 1.0}, 3 * root2),
        (0, 2, 2): ({0: 0.0, 2: middle}, 4.0),
        (1, 1, 2): ({1: inner, 2: 1.0}, root2 * (3 + 2 * root2 - root3) / root3),
    }
    points, weights = [], []
    for i, j in zip(*simplex.exponents(4)):
        low, mid, high = sorted(powers := (4 - i - j, i, j))
        coordinates, weight = table[low, mid, high]
        points.append([coordinates[power] for power in powers])
        weights.append(weight)
    octant = TrianglePatch(positive(radius, "radius") * np.array(points), np.divide(weights, weights[0]))
    return [
        (octant if math.prod(signs) > 0 else octant.swap()).transformed(np.diag([*signs, 1]))
        for signs in product((1, -1), repeat=3)
    ]


def starter_curve(count: int = 7, degree: int = 3, size: float = 2.0, closed: bool = False) -> NurbsCurve:
    """Return a NURBS curve in the xy plane to start modelling from: a wave, or a loop.

    Args:
        count: The number of distinct control points, above the degree.
        degree: At least 1.
        size: The width of the control polygon.
        closed: Whether to make a periodic loop, which stays smooth wherever its points are moved.

    Raises:
        GeometryError: If there are too few points for the degree, or over a million.
    """
    count, degree, half = _count(count), whole(degree, "degree", 1), positive(size, "size") / 2
    if not flag(closed, "closed"):
        x = np.linspace(-1, 1, count)
        return NurbsCurve(half * np.stack([x, np.sin(np.pi * x) / 2, 0 * x], axis=1), None, degree)
    if count < (least := max(3, degree + 1)):
        raise GeometryError(f"A closed degree-{degree} curve needs at least {least} points, found {count}.")
    angles = np.arange(count + degree) % count * (math.tau / count)
    points = half * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    return NurbsCurve(points, None, degree, periodic_space(degree, np.linspace(0, 1, count + 1)).knots)


def starter_surface(counts: Any = (6, 6), degrees: Any = (3, 3), size: float = 2.0) -> NurbsSurface:
    """Return a NURBS surface to start modelling from: a square in the xy plane with a hill in the middle.

    Args:
        counts: The numbers of control points (along u, along v), each above its degree.
        degrees: The degrees (along u, along v).
        size: The side of the square.

    Raises:
        GeometryError: If there are too few points for a degree, or over a million.
    """
    along_u, along_v = map(_count, pair(counts, "counts"))
    _count(along_u * along_v)
    x, y = np.meshgrid(np.linspace(-1, 1, along_u), np.linspace(-1, 1, along_v), indexing="ij")
    height = 0.8 * (np.cos(np.pi * x / 2) * np.cos(np.pi * y / 2)) ** 2
    return NurbsSurface(positive(size, "size") / 2 * np.stack([x, y, height], axis=-1), None, degrees)


def _count(count: int) -> int:
    if (count := whole(count, "number of points", 2)) > _MOST_POINTS:
        raise GeometryError(f"{count:,} control points are too many; the limit is {_MOST_POINTS:,}.")
    return count
