"""The knots that Blender's Order, Endpoint, Bézier and Cyclic settings stand for."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, frozen
from ..errors import GeometryError
from ..kernels import refinement
from ..kernels.refinement import Spline
from ..kernels.space import Space

HIGHEST_ORDER = 64


class KnotMode(NamedTuple):
    """The settings that imply the knots along one direction of a Blender spline.

    Attributes:
        order: The degree plus one.
        endpoint: Whether the knots are clamped.
        bezier: Whether inner knots are repeated, so that the spline is a chain of Bézier pieces.
        cyclic: Whether the spline is closed.
        custom: Explicit knots, which Blender 4.5 and later keep from an imported file. They replace the implied ones.
    """

    order: int
    endpoint: bool = False
    bezier: bool = False
    cyclic: bool = False
    custom: tuple[float, ...] = ()

    def invalid_reason(self, count: int) -> str:
        """Return why Blender cannot evaluate `count` points in this mode, or "" if it can."""
        needed = self.order + (self.bezier and not self.endpoint)
        if count < needed:
            return f"order {self.order} needs {needed} points, found {count}"
        if self.bezier and self.cyclic and count % (self.order - 1):
            return f"cyclic Bézier knots of order {self.order} need a multiple of {self.order - 1} points, not {count}"
        return ""

    def knots(self, count: int) -> Floats:
        """Return the knots for `count` points; if cyclic, for those and the first order - 1 once more.

        Raises:
            GeometryError: If the custom knots have another length.
        """
        total = count + self.order + (self.order - 1) * self.cyclic
        if self.custom:
            if len(self.custom) != total:
                raise GeometryError(f"Its custom knots number {len(self.custom)}, not {total}. Set its order anew.")
            return np.array(self.custom)
        repeats = self.order - 1 if self.bezier else 1
        zeros = self.order if self.endpoint else min(2, repeats)
        index = np.arange(total)
        knots = np.maximum((index - zeros) // repeats + 1, 0.0)
        if not self.cyclic:
            return np.minimum(knots, knots[count]) if self.endpoint else knots
        knots[0] -= self.endpoint
        turns, place = np.divmod(index, count)
        wrapped: Floats = knots[place] + turns * (knots[count] - knots[0])
        return wrapped

    @lru_cache(maxsize=256)  # noqa: B019 (the key is a small tuple, so nothing is kept alive)
    def space(self, count: int) -> tuple[Space, Ints]:
        """Return the spline space over [0, 1] for `count` points, and the index of each B-spline's control point.

        A cyclic spline uses points twice. With Bézier knots, points at the ends may have no effect; they are left out.

        Raises:
            GeometryError: If the knots are invalid or leave no domain.
        """
        degree, knots = self.order - 1, self.knots(count)
        start, end = Space(degree, knots).domain
        if not start < end:
            raise GeometryError("Its knots leave no interval to draw. Set its order anew.")
        effective = np.flatnonzero((knots[self.order :] > start) & (knots[: -self.order] < end))
        knots = knots[effective[0] : effective[-1] + self.order + 1]
        if Space(degree, knots).is_clamped:
            knots = np.clip(knots, start, end)
        space = Space.checked(degree, len(effective), knots)
        return refinement.rescale(Spline(space, np.empty(0)), (0.0, 1.0)).space, frozen(effective % count)
