"""Closed nets whose faces meet in awkward ways, each with its exact volume."""

import math

import numpy as np

from rational_bezier.engine import BezierPatch, formats, interpolate, modelling
from support.samples import sample


def turn(angle, offset=0.0):
    c, s = math.cos(angle), math.sin(angle)
    return np.array([[c, -s, 0, offset], [s, c, 0, offset], [0, 0, 1, offset], [0, 0, 0, 1]])


def cube():
    """The unit cube. Half of its faces look inwards."""
    corners = np.moveaxis(np.indices((2, 2, 2)), 0, -1)
    return [BezierPatch(corners.take(end, axis)) for axis in range(3) for end in range(2)]


def drop():
    """A closed bicubic patch whose four sides are one point."""
    points = np.zeros((4, 4, 3))
    points[1:3, 1:3] = [[(-3, -3, 3), (-3, 3, 3)], [(3, -3, 3), (3, 3, 3)]]
    return BezierPatch(points)


def wing_and_cap():
    """A loft of the two sample airfoils, and a ruled surface between the halves of its tip."""
    sections = []
    for name, scale, z in [("selig_naca2412", 1, 0), ("lednicer_nasasc2-0714-il", 0.6, 3)]:
        points = formats.read_table(sample(f"airfoil/{name}.dat")).points[:, :2] * scale
        sections.append(interpolate(np.column_stack([points, np.full(len(points), z)])).curve)
    upper, lower = sections[1].split(np.mean(sections[1].domain))
    return [modelling.loft(sections), modelling.ruled(upper, lower.reverse())]


_bottom, _wall, _top = modelling.cylinder(1, 2)
_first, *_others = cube()

CLOSED = {
    "cube": (cube(), 1),
    "cone": (modelling.cone(1, 3), math.pi),
    "triangles": (modelling.triangle_sphere(), 4 * math.pi / 3),
    "inside out": ([modelling.sphere().swap()], 4 * math.pi / 3),
    "Bézier pieces": (modelling.torus(2, 0.5).bezier_pieces(), math.pi**2),
    "T-junctions": ([_bottom, *_wall.bezier_pieces(), _top.reverse()], 2 * math.pi),
    "other degrees": ([_bottom.elevate(), _wall, _top.insert_knot(0.1)], 2 * math.pi),
    "turned seams": ([_bottom.transformed(turn(0.5)), _wall, _top.transformed(turn(math.pi / 2))], 2 * math.pi),
    "other speeds": ([_first.with_points(_first.points, [[1, 2], [3, 6]]), *_others], 1),
}
