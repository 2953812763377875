"""The base class of curves and tensor-product surfaces. A surface operation is the curve's, along one axis."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..algorithms import factors
from ..arrays import Floats, Ints, inside, interval, lengths, number, positive, whole
from ..errors import GeometryError, PoleError
from ..kernels import homogeneous, jets, refinement
from ..kernels.periodic import remove_periodic
from ..kernels.refinement import Spline
from ..kernels.space import Space
from .base import Shape

#: Raising a degree further is slow, and is taken for a mistake.
_HIGHEST_ELEVATION = 2000
#: How often the search for the largest distance between two shapes resamples round its worst place.
_ZOOMS = 5


class TensorShape(Shape):
    """A shape with a degree and a knot vector, that is a `Space`, for each axis of its control points."""

    @classmethod
    @abstractmethod
    def from_spaces(cls, spaces: tuple[Space, ...], points: ArrayLike, weights: ArrayLike | None) -> Self:
        """Return a shape of this class. `spaces` holds the degree and knots of each axis, which are not checked."""

    @property
    def degrees(self) -> tuple[int, ...]:
        return tuple(space.degree for space in self.spaces)

    def with_points(self, points: ArrayLike, weights: ArrayLike | None = None) -> Self:
        other = self.from_spaces(self.spaces, points, self.weights if weights is None else weights)
        if other.weights.shape != self.weights.shape:
            raise GeometryError(f"Expected {self.weights.shape} points, found {other.weights.shape}.")
        return self._keep_factors(other, weights)

    @abstractmethod
    def to_nurbs(self) -> "TensorShape":
        """Return the same shape as a `NurbsCurve` or `NurbsSurface`."""

    @abstractmethod
    def bezier_pieces(self) -> "Sequence[TensorShape]":
        """Return one Bézier curve or patch for each knot span or pair of spans."""

    def to_tensor(self) -> Self:
        return self

    def side_rows(self, side: int, depth: int = 1) -> Ints:
        rows = np.arange(self.weights.size).reshape(self.weights.shape).swapaxes(0, side // 2)
        return (rows[::-1] if side % 2 else rows)[:depth].reshape(-1)

    def spline(self, axis: int = 0) -> Spline:
        """Return the homogeneous control points as a B-spline along one `axis`, which comes first in them."""
        return Spline(self.spaces[axis], self.homogeneous.swapaxes(0, axis))

    def with_spline(self, spline: Spline, axis: int = 0) -> Self:
        """Return a shape of this class with `spline` in place of `spline(axis)`. A Bézier shape needs one span."""
        spaces = (*self.spaces[:axis], spline.space, *self.spaces[axis + 1 :])
        return self.from_spaces(spaces, *homogeneous.unlift(spline.coefficients.swapaxes(0, axis)))

    def _basis(self, parameters: Sequence[Floats]) -> jets.Basis:
        return jets.tensor_basis(self.spaces, parameters)

    def _changed(self, axis: int, change: Callable[[Spline], Spline]) -> Self:
        return self.with_spline(change(self.spline(axis)), axis)

    def _parameter(self, axis: int, t: float) -> float:
        """Return t, checked to be in the domain, and snapped to a knot that differs from it only by rounding."""
        space = self.spaces[axis]
        name = "t" if len(self.spaces) == 1 else "uv"[axis]
        t = float(inside(np.array(number(t, "parameter")), space.domain, name))
        nearest = float(space.breaks[np.abs(space.breaks - t).argmin()])
        return nearest if abs(nearest - t) <= tolerances.PARAMETER_ROUNDING * max(map(abs, space.domain)) else t

    def _trim(self, axis: int, start: float, end: float) -> Self:
        start, end = interval([self._parameter(axis, start), self._parameter(axis, end)], "part to keep")
        return self._changed(axis, lambda spline: refinement.restrict(spline, start, end))

    def _inner_parameter(self, axis: int, t: float) -> float:
        t, (start, end) = self._parameter(axis, t), self.spaces[axis].domain
        if not start < t < end:
            raise GeometryError(f"Cannot split at {t:g}, an end of the domain. Choose between {start:g} and {end:g}.")
        return t

    def _split(self, axis: int, t: float) -> tuple[Self, Self]:
        t, (start, end) = self._inner_parameter(axis, t), self.spaces[axis].domain
        return self._trim(axis, start, t), self._trim(axis, t, end)

    def elevate_along(self, axis: int, times: int) -> Self:
        if (times := whole(times, "number of elevations")) > _HIGHEST_ELEVATION:
            raise GeometryError(f"The degree can rise by at most {_HIGHEST_ELEVATION} at once, not by {times}.")
        return self._changed(axis, lambda spline: reduce(lambda s, _: refinement.elevate(s), range(times), spline))

    def _elevate_by(self, axis: int, given: ArrayLike) -> Self:
        self._require_one_span()
        (factor,), (space, coefficients) = factors.checked([given]), self.spline(axis)
        higher = Spline(Space.bezier(space.degree + len(factor) - 1, space.domain), factors.times(coefficients, factor))
        return self._with_factor_added(self.with_spline(higher, axis), factor, axis)

    def _insert_knot(self, axis: int, t: float, times: int) -> Self:
        t, space = self._parameter(axis, t), self.spaces[axis]
        present = space.multiplicity(t)
        if present + (times := whole(times, "number of insertions", 1)) > space.degree:
            raise GeometryError(
                f"Degree {space.degree} allows the knot {t:g} {space.degree} times, not {present + times}."
            )
        return self._changed(axis, lambda spline: refinement.insert(spline, np.full(times, t)))

    def _remove_knot(self, axis: int, t: float, tolerance: float | None) -> Self:
        t, space = self._parameter(axis, t), self.spaces[axis]
        periodic = refinement.is_periodic(self.spline(axis))
        if t not in space.knots[space.degree + 1 : space.count] and not (periodic and space.multiplicity(t) > 1):
            inner = ", ".join(f"{knot:.15g}" for knot in space.breaks[1:-1][:12]) or "none"
            raise GeometryError(f"{t:g} is not an inner knot. The inner knots are: {inner}.")
        negligible = tolerances.NEGLIGIBLE_LENGTH * self.size + self._noise
        tolerance = negligible if tolerance is None else positive(tolerance, "tolerance")
        remove = remove_periodic if periodic else refinement.remove
        result = self._changed(axis, lambda spline: remove(spline, t))
        if result.has_pole() and not self.has_pole():
            raise PoleError(
                f"Removing the knot {t:g} would give the shape a pole. Keep it, or make the weights more equal."
            )
        moved = self._distance_to(result)
        if moved > tolerance:
            raise GeometryError(
                f"Removing the knot {t:g} would move the shape by {moved:.3g}, above the tolerance {tolerance:.3g}."
            )
        return result

    def reverse_along(self, axis: int) -> Self:
        space = refinement.reverse(self.spline(axis)).space
        other = self.from_spaces(
            (*self.spaces[:axis], space, *self.spaces[axis + 1 :]),
            np.flip(self.points, axis),
            np.flip(self.weights, axis),
        )
        mirrored = [
            tuple(factor[::-1] for factor in each) if index == axis else each
            for index, each in enumerate(self._factors)
        ]
        other._set(_factors=tuple(mirrored))
        return other

    def _with_domains(self, *domains: ArrayLike) -> Self:
        spaces = []
        for axis, domain in enumerate(domains):
            space = refinement.rescale(self.spline(axis), interval(domain)).space
            spaces.append(Space.checked(space.degree, space.count, space.knots) if space.degree else space)
        return self._keep_factors(self.from_spaces(tuple(spaces), self.points, self.weights), None)

    def _distance_to(self, other: "TensorShape") -> float:
        """Return the largest distance at equal parameters, from dense samples and then finer ones round the worst."""
        parameters, worst = [space.samples(6 * space.degree + 6) for space in self.spaces], 0.0
        # Closing in on a pole would find only rounding errors.
        for _ in range(1 if self.has_pole() else _ZOOMS):
            distances = lengths(self.on_grid(parameters) - other.on_grid(parameters))
            worst, place = max(worst, float(distances.max())), np.unravel_index(distances.argmax(), distances.shape)
            parameters = [
                np.linspace(t.take(k - 1, mode="clip"), t.take(k + 1, mode="clip"), 17)
                for t, k in zip(parameters, place)
            ]
        return worst

    def on_grid(self, parameters: Sequence[Floats]) -> Floats:
        """Return the points at every combination of the `parameters`, given as one unchecked array for each axis."""
        values = self.homogeneous
        for axis, (space, t) in enumerate(zip(self.spaces, parameters)):
            values = space.evaluate(values.swapaxes(0, axis), t).swapaxes(0, axis)
        return homogeneous.project(values)
