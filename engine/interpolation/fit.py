"""The results of interpolation and approximation: a shape, and how near it is to the points."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Bools, Floats, blocks, lengths
from ..errors import GeometryError
from ..kernels import homogeneous
from ..shapes import BezierCurve, Curve, Surface
from . import polynomials
from .fraction import ContinuedFraction


@dataclass(frozen=True, eq=False)
class Fit:
    """A curve through or near some points.

    Attributes:
        curve: The curve.
        points: The points (n, d) as they were given.
        parameters: The curve's parameter (n,) for each point.
        method: The name of the method that made the curve.
        max_error: The largest distance between `curve.evaluate(parameters)` and `points`.
        reason: Sentences on why other methods were passed over, or "".
        warnings: Sentences for the user, such as that points were merged.
        fraction: The continued fraction that the curve was made from, or None.
        summary: What the curve is and how near it comes to the points, in plain words.
        max_stray: For an approximation, the curve's largest distance from the points' polygon. Otherwise None.
    """

    curve: Curve
    points: Floats = field(repr=False)
    parameters: Floats = field(repr=False)
    method: str
    max_error: float
    reason: str = ""
    warnings: tuple[str, ...] = ()
    fraction: ContinuedFraction | None = field(default=None, repr=False)
    #: In a graph, the coordinates that the fraction gives.
    _graph_axes: Bools | None = field(default=None, repr=False)
    summary: str = field(default="", repr=False)
    max_stray: float | None = field(default=None, repr=False)

    def convergent(self, k: int) -> BezierCurve:
        """Return the curve of the continued fraction's first terms. It may have poles, and weights of any sign.

        Args:
            k: The index of the last term to keep, from 0.

        Raises:
            GeometryError: If the curve has no continued fraction, or that has no such term.
        """
        if self.fraction is None:
            raise GeometryError(f"This curve was made by the method {self.method!r}, which has no convergents.")
        part = self.fraction.convergent(k)
        if self._graph_axes is None:
            return part.to_curve()
        domain = np.array([part.domain])
        [bezier] = polynomials.graph_to_bezier(part.nodes, part.coefficients, self.points[0], self._graph_axes, domain)
        return BezierCurve(*homogeneous.unlift(polynomials.homogeneous_in_true_degree(bezier)), part.domain)

    def error_of(self, curve: Curve) -> float:
        """Return `max_error` as it would be for another curve.

        Args:
            curve: A curve of the same domain and dimension, such as a copy stored in single precision.

        Raises:
            GeometryError: If it is not such a curve.
        """
        _require_like(curve, Curve, self.points)
        return largest_error(curve, self.parameters, self.points)


@dataclass(frozen=True, eq=False)
class SurfaceFit:
    """A surface through a grid of points, or near scattered ones.

    Attributes:
        surface: The surface.
        points: The points (..., d) as they were given.
        parameters: The u (...) and the v (...) of every point.
        method: "spline", "triangle" or "approximation".
        max_error: The largest distance between `surface.evaluate(*parameters)` and `points`.
        warnings: Sentences for the user, such as that rows were merged.
    """

    surface: Surface
    points: Floats = field(repr=False)
    parameters: tuple[Floats, Floats] = field(repr=False)
    method: str
    max_error: float
    warnings: tuple[str, ...] = ()

    def error_of(self, surface: Surface) -> float:
        """Return `max_error` as it would be for another surface.

        Args:
            surface: A surface of the same domain and dimension, such as a copy stored in single precision.

        Raises:
            GeometryError: If it is not such a surface.
        """
        _require_like(surface, Surface, self.points)
        return float(lengths(surface.evaluate(*self.parameters) - self.points).max())

    def deviations_of(self, surface: Surface) -> Floats:
        """Return each point's distance from a surface at its parameters, negative behind the surface's normal.

        Args:
            surface: `surface` itself, or another of the same domain, in three dimensions.

        Raises:
            GeometryError: If it is not such a surface.
        """
        _require_like(surface, Surface, self.points)
        if surface.dimension != 3:
            raise GeometryError(f"A deviation has a side only in three dimensions, not in {surface.dimension}.")
        offsets = self.points - surface.evaluate(*self.parameters)
        return np.asarray(np.copysign(lengths(offsets), (offsets * surface.normal(*self.parameters)).sum(axis=-1)))


def _require_like(shape: object, kind: type[Curve | Surface], points: Floats) -> None:
    if not isinstance(shape, kind) or shape.dimension != points.shape[-1]:
        raise GeometryError(
            f"This fit is compared with a {kind.__name__.lower()} of dimension {points.shape[-1]}, not with {shape!r}."
        )


def largest_error(curve: Curve, parameters: Floats, points: Floats) -> float:
    """The largest distance from a point to the curve at that point's parameter."""
    errors = [lengths(curve.evaluate(parameters[part]) - points[part]).max() for part in blocks(len(points), 8)]
    return float(np.max(errors))
