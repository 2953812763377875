"""The directions in which an approximating curve may leave its two ends.

Least squares would let it curl sideways within the tolerance there, as at an airfoil's tail.
"""

import math

import numpy as np

from ..arrays import Floats, lengths, unit
from .nodes import Nodes

#: The points' direction at an end is that of a chord of this many tolerances, which noise cannot turn far.
_CHORD = 4
#: The curve may leave at this angle to that chord, plus the angle between that chord and the next.
_FREE_ANGLE = math.radians(10)


class EndCones:
    """A cone of directions at each end of open nodes, if the points there go far enough to show one."""

    def __init__(self, nodes: Nodes, tolerance: float) -> None:
        #: For each cone: the step from its end into a list of points, its unit axis, and its half angle.
        self._cones: list[tuple[int, Floats, float]] = []
        for step in () if nodes.closed else (1, -1):
            points = nodes.points[::step]
            first = _first_beyond(points, _CHORD * tolerance)
            if first and (second := _first_beyond(points[first:], _CHORD * tolerance)):
                axis, following = unit(points[first] - points[0]), unit(points[first + second] - points[first])
                if (angle := _FREE_ANGLE + _angle(axis, following)) < math.pi / 2:
                    self._cones.append((step, axis, angle))

    def contain(self, controls: Floats) -> bool:
        """Whether the first and the last leg of a control polygon are within their cones."""
        return bool(np.array_equal(self.applied(controls), controls))

    def applied(self, controls: Floats) -> Floats:
        """Return the control points, with the first and the last leg turned into their cones."""
        controls = controls.copy()
        for step, axis, angle in self._cones:
            inwards = controls[::step]
            leg = inwards[1] - inwards[0]
            if _angle(axis, unit(leg)) > angle:
                sideways = unit(leg - (leg @ axis) * axis)
                inwards[1] = inwards[0] + lengths(leg) * (math.cos(angle) * axis + math.sin(angle) * sideways)
        return controls


def _first_beyond(points: Floats, distance: float) -> int:
    """Return the index of the first point that is so far from point 0, or 0 if none is."""
    return int(np.argmax(lengths(points - points[0]) >= distance))


def _angle(first: Floats, second: Floats) -> float:
    return math.acos(np.clip(first @ second, -1, 1))
