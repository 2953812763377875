"""The input of a fit: the points, how they group into curves or surfaces, and the options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ... import engine
from ...engine import Shape
from ...engine.arrays import Floats, Ints
from .marks import Mark

CURVE, GRID, TRIANGLE = "curve", "grid", "triangle"
#: The methods that take corners. All but the last take tangents too.
CORNER_METHODS = ("auto", "spline", "approximation")


class Run(NamedTuple):
    """The points of one curve or surface, as indices into the job's points: a row, a 2D grid, or a triangle's rows."""

    kind: str
    indices: Ints
    #: Whether it wraps round, along u and along v.
    closed: tuple[bool, bool] = (False, False)


class Options(NamedTuple):
    method: str
    #: "uniform", "chord" or "centripetal"; None to choose from the points.
    parameters: str | None
    tolerance: float
    #: A point at which the polygon turns by this angle or more is a corner. None finds no corners.
    corner_angle: float | None = None


@dataclass(frozen=True, eq=False)
class FitJob:
    #: In world space.
    points: Floats
    runs: list[Run]
    options: Options
    #: How far rounding to single precision may have moved a point.
    noise: float = 0.0
    #: Warnings from selecting or reading the points.
    notes: Sequence[str] = ()
    #: The corners and tangents, in world space, by the index of their point.
    marks: Mapping[int, Mark] = field(default_factory=dict)

    def fit(self, run: Run) -> "engine.interpolation.Fit | engine.interpolation.SurfaceFit":
        points, closed, (method, parameters, tolerance, _) = self.points[run.indices], run.closed[0], self.options
        if run.kind == TRIANGLE:
            return engine.interpolation.interpolate_triangle(points)
        if run.kind == GRID:
            return engine.interpolation.interpolate_grid(points, parameters, run.closed)
        corners, tangents = self._steering(run)
        unused = []
        if method not in CORNER_METHODS and (corners or tangents):
            corners, tangents, unused = [], {}, ["corners and tangents"]
        if method == "approximation":
            fit = engine.interpolation.approximate(points, tolerance, parameters, closed, corners=corners)
            unused = ["tangents"] if tangents else []
        else:
            fit = engine.interpolation.interpolate(
                points, parameters, method, closed, noise=self.noise, tangents=tangents, corners=corners
            )
        notes = [f"This method ignores the marked {kind}. Automatic and Spline use them." for kind in unused]
        return replace(fit, warnings=(*fit.warnings, *notes))

    def _steering(self, run: Run) -> tuple[list[int], dict[int, Floats]]:
        """Return a curve's corners and tangents, by their positions in its run."""
        points, closed, angle = self.points[run.indices], run.closed[0], self.options.corner_angle
        corners = [] if angle is None else engine.interpolation.find_corners(points, angle, closed)
        tangents = {}
        for k in np.flatnonzero(np.isin(run.indices, list(self.marks))).tolist():
            tangent, signed = self.marks[run.indices[k]]
            if tangent is None:
                corners.append(k)
            elif signed and not closed and k in (0, len(points) - 1):
                tangents[k] = np.array(tangent) * (-1 if k else 1)
            else:
                tangents[k] = engine.interpolation.marks.oriented(points, k, np.array(tangent), closed)
        return [k for k in corners if k not in tangents], tangents


def shape_of(fit: "engine.interpolation.Fit | engine.interpolation.SurfaceFit") -> Shape:
    return fit.curve if isinstance(fit, engine.interpolation.Fit) else fit.surface
