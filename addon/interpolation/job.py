"""The input of a fit: the points, how they group into curves or surfaces, and the options."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ... import engine
from ...engine import Shape
from ...engine.arrays import Floats, Ints

CURVE, GRID, TRIANGLE = "curve", "grid", "triangle"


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

    def fit(self, run: Run) -> "engine.interpolation.Fit | engine.interpolation.SurfaceFit":
        points, (method, parameters, tolerance) = self.points[run.indices], self.options
        if run.kind == TRIANGLE:
            return engine.interpolation.interpolate_triangle(points)
        if run.kind == GRID:
            return engine.interpolation.interpolate_grid(points, parameters, run.closed)
        if method == "approximation":
            return engine.interpolation.approximate(points, tolerance, parameters, run.closed[0])
        return engine.interpolation.interpolate(points, parameters, method, run.closed[0], noise=self.noise)


def shape_of(fit: "engine.interpolation.Fit | engine.interpolation.SurfaceFit") -> Shape:
    return fit.curve if isinstance(fit, engine.interpolation.Fit) else fit.surface
