"""The base class of all curves and surfaces: control points with weights."""

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..algorithms import factoring, factors
from ..algorithms.factors import Factor, Factors
from ..arrays import Floats, Ints, blocks, extent, finite, frozen, pair
from ..errors import GeometryError, PoleError
from ..kernels import differential, homogeneous, jets, zeros
from ..kernels.space import Space

if TYPE_CHECKING:
    from .tensor import TensorShape


class Shape(ABC):
    """A rational curve or surface. It is immutable: every operation returns a new shape.

    Weights may be negative. A control point of weight zero is a direction, that is, a point at infinity.

    Attributes:
        points: The Cartesian control points (..., d), read-only.
        weights: One weight (...) for each control point, read-only.
    """

    #: The class's name in messages and panels.
    label: ClassVar[str]

    is_curve: ClassVar[bool] = False
    is_triangle: ClassVar[bool] = False
    #: How many ends a curve has, or how many sides a surface. Sides are numbered as `boundaries()` lists them.
    side_count: ClassVar[int]

    points: Floats
    weights: Floats
    #: The degree and knots along each axis of the control points. A triangle has none.
    spaces: tuple[Space, ...] = ()
    #: The denominator's factors as a caller gave them, one tuple for each direction. They are ignored if their
    #: product is no longer the weights.
    _factors: tuple[Factors, ...] = ()

    def _set_points(self, points: ArrayLike, weights: ArrayLike | None, axes: int, layout: str) -> None:
        """Validate and store control points that have `axes` grid axes. `layout` describes them in a message."""
        points = finite(points, "points")
        if points.ndim != axes + 1 or not points.size:
            raise GeometryError(f"A {self.label} needs points of shape {layout}, found shape {points.shape}.")
        weights = np.ones(points.shape[:-1]) if weights is None else finite(weights, "weights")
        if weights.shape != points.shape[:-1]:
            raise GeometryError(
                f"Each point needs one weight: expected shape {points.shape[:-1]}, found shape {weights.shape}."
            )
        if not weights.any():
            raise GeometryError("All weights are zero, so the shape has no finite point. Give one a non-zero weight.")
        self._set(points=frozen(points), weights=frozen(weights))

    def _set(self, **values: Any) -> None:
        self.__dict__.update(values)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {self.label} is immutable; with_points() gives a changed copy.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling and deep copying give writeable arrays, and a change to one would leave the caches stale."""
        self._set(**{name: frozen(value) if isinstance(value, np.ndarray) else value for name, value in state.items()})

    @property
    @abstractmethod
    def degrees(self) -> tuple[int, ...]:
        """One degree for a curve or a triangle, two for a tensor-product surface."""

    @property
    @abstractmethod
    def domain(self) -> Any:
        """(start, end) for a curve, and one such pair for each parameter of a surface."""

    @abstractmethod
    def with_points(self, points: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """Return a shape of the same class, knots and domain with other control points.

        Args:
            points: As many Cartesian points as this shape has, of any dimension.
            weights: One for each point; by default this shape's.

        Raises:
            GeometryError: If the counts differ, a number is not finite, or all weights are zero.
        """

    @abstractmethod
    def has_pole(self) -> bool:
        """Return whether the denominator is zero anywhere on the domain."""

    @abstractmethod
    def to_tensor(self) -> "TensorShape":
        """Return the same shape with one knot vector for each parameter: itself, unless it is a triangle."""

    @abstractmethod
    def side_rows(self, side: int, depth: int = 1) -> Ints:
        """Return the indices, in the flattened control points, of the rows nearest to a side, outermost first.

        Args:
            side: 0 for a curve's start and 1 for its end; on a surface, an index into `boundaries()`.
            depth: The number of rows.
        """

    @abstractmethod
    def side_samples(self, count: int) -> Floats:
        """Return `count` points (sides, count, d) at even parameters on each side. A curve's ends are repeated."""

    @abstractmethod
    def partial(self, parameters: Floats, *orders: int) -> Floats:
        """Return points or derivatives (n, d), by a call that is the same for curves and surfaces.

        Args:
            parameters: Rows (n, 1) of t, or (n, 2) of u and v.
            *orders: The order of the derivative in each parameter.

        Raises:
            GeometryError: If a parameter is outside the domain or at a pole.
        """

    @abstractmethod
    def elevate_along(self, axis: int, times: int) -> Self:
        """Return the same shape with `degrees[axis]` raised by `times` (Piegl and Tiller, section 5.5)."""

    @abstractmethod
    def reverse_along(self, axis: int) -> Self:
        """Return the same shape with parameter number `axis` reversed. A triangle exchanges u and v."""

    @property
    def domains(self) -> Floats:
        """The start and end of each parameter: an array (1, 2) for a curve, and (2, 2) for a surface."""
        return np.reshape(self.domain, (-1, 2))

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return int(self.points.shape[-1])

    @cached_property
    def homogeneous(self) -> Floats:
        """The control points as (w·P, w), and as (P, 0) where the weight is zero."""
        return frozen(homogeneous.lift(self.points, self.weights))

    @property
    def is_rational(self) -> bool:
        """Whether the weights differ. If they are all equal, the shape is polynomial."""
        return bool(np.ptp(self.weights) > 0)

    @cached_property
    def size(self) -> float:
        """The diagonal of the control points' bounding box, and at least the length of any direction among them."""
        directions = self.points[self.weights == 0] / np.abs(self.weights).max()
        return max(extent(self.points[self.weights != 0]), float(np.abs(directions).max(initial=0)))

    def with_homogeneous(self, points: Floats) -> Self:
        """Return a shape of the same class, knots and domain with the homogeneous `points` (w·P, w)."""
        return self.with_points(*homogeneous.unlift(points))

    def transformed(self, matrix: ArrayLike) -> Self:
        """Return the image under an affine map. Control points of weight zero are not translated.

        Args:
            matrix: A (d+1, d+1) matrix with the translation in its last column.

        Raises:
            GeometryError: If the matrix has another size, or is not affine.
        """
        matrix = finite(matrix, "matrix")
        if matrix.shape != (self.dimension + 1,) * 2:
            raise GeometryError(f"The matrix must have shape {(self.dimension + 1,) * 2}, found {matrix.shape}.")
        if np.abs(matrix[-1] - np.eye(len(matrix))[-1]).max() > tolerances.AFFINE_ROW:
            raise GeometryError(
                f"The matrix must be affine, with the last row (0, …, 0, 1), but has {matrix[-1].tolist()}. "
                "A translation belongs in the last column."
            )
        return self.with_points(self.points @ matrix[:-1, :-1].T + (self.weights != 0)[..., None] * matrix[:-1, -1])

    @cached_property
    def has_given_factors(self) -> bool:
        """Whether `factors` are those that a caller gave, rather than computed from the weights."""
        return bool(self._factors) and factoring.multiply_to(self._factors, self.weights, self.is_triangle, 2)

    @cached_property
    def factor_lists(self) -> tuple[Factors, ...]:
        """The `factors`, always as one list for each entry of `degrees`."""
        self._require_one_span()
        if self.has_given_factors:
            return self._factors
        if len(self.degrees) == 2:
            return factoring.of_patch(self.weights)
        return ((factoring.of_triangle if self.is_triangle else factoring.of_curve)(self.weights),)

    @property
    def factors(self) -> Any:
        """The factors whose product is the denominator (Šír and Jüttler); for a patch, (along u, along v).

        See `with_factors` for their form.

        Raises:
            GeometryError: If the shape has several spans, or its weights do not factor.
        """
        return self.factor_lists if len(self.degrees) == 2 else self.factor_lists[0]

    def _require_one_span(self) -> None:
        if not all(space.is_bezier for space in self.spaces):
            raise GeometryError(f"Each span of a {self.label} has its own factors. Split it into Bézier pieces first.")

    def with_factors(self, given: Any) -> Self:
        """Return a shape with these control points whose denominator is a product of factors (Šír and Jüttler).

        Args:
            given: The factors, whose order is kept. On a curve, (a, b) is a(1-t) + bt and (a, b, c) is a(1-t)² +
                2bt(1-t) + ct². A patch takes two such lists, along u and along v. On a triangle, (a, b, c) is a(1-u-v)
                + bu + cv.

        Raises:
            GeometryError: If the shape has several spans, or the product's degree is not the shape's.
        """
        self._require_one_span()
        lists = pair(given, "factors") if len(self.degrees) == 2 else [given]
        kept = tuple(factors.checked(each, self.is_triangle) for each in lists)
        for each, degree in zip(kept, self.degrees):
            if (total := len(each) if self.is_triangle else sum(len(factor) - 1 for factor in each)) != degree:
                raise GeometryError(f"The points are those of degree {degree}, but the factors have degree {total}.")
        with np.errstate(over="ignore", invalid="ignore"):
            other = self.with_points(self.points, factoring.product(kept, self.is_triangle))
        other._set(_factors=kept)
        return other

    def _with_factor_added(self, elevated: Self, factor: Factor, axis: int) -> Self:
        """`elevated`, with this shape's factors and the new one, if this shape has any."""
        with contextlib.suppress(GeometryError):
            elevated._set(
                _factors=tuple((*each, factor) if k == axis else each for k, each in enumerate(self.factor_lists))
            )
        return elevated

    def _keep_factors(self, other: Self, weights: ArrayLike | None) -> Self:
        """`other`, with this shape's factors if it took this shape's weights."""
        if weights is None:
            other._set(_factors=self._factors)
        return other

    @cached_property
    def _noise(self) -> float:
        """The length below which a distance on the shape is a rounding error."""
        return tolerances.EVALUATION_NOISE * max(self.degrees, default=1) * float(np.abs(self.points).max())

    @abstractmethod
    def _parameters(self, *parameters: ArrayLike) -> tuple[Floats, ...]:
        """Return a caller's t, or u and v, as arrays of one shape. Raise if they are outside the domain."""

    @abstractmethod
    def _basis(self, parameters: Sequence[Floats]) -> jets.Basis:
        """Return the basis functions that are non-zero at the parameters, given as one array (n,) for each axis."""

    def _jets(self, parameters: Sequence[Floats], merge: bool = True) -> Iterator[tuple[slice, jets.Basis, jets.Jets]]:
        """For each block of the parameters, yield its slice, its basis functions and the derivatives there."""
        points, weights = self.points.reshape(-1, self.dimension), self.weights.reshape(-1)
        nonzero_count = len(weights) if self.is_triangle else math.prod(degree + 1 for degree in self.degrees)
        for block in blocks(len(parameters[0]), nonzero_count + 4):
            basis = self._basis([t[block] for t in parameters])
            yield block, basis, jets.Jets(points, weights, basis, merge)

    def _derivative(self, parameters: Sequence[Floats], orders: tuple[int, ...]) -> Floats:
        """The derivative (..., d) of these orders, not all zero, at parameters of one shape."""
        result = np.empty((parameters[0].size, self.dimension))
        with jets.in_range("derivative"):
            for block, basis, partial in self._jets([t.reshape(-1) for t in parameters], merge=False):
                series = differential.taylor(partial, np.arange(len(result[block])), len(orders), sum(orders))
                values = series[orders] * partial.unit[:, None]
                for order, steps in zip(orders, basis.steps):
                    for k in range(1, order + 1):
                        values = values / steps[:, None] * k
                result[block] = values
        return result.reshape(*parameters[0].shape, self.dimension)

    def _require_finite(self, points: Floats, **parameters: Floats) -> None:
        """Name the first parameter at which evaluation divided by zero."""
        if zeros.one_signed(self.weights) or np.isfinite(points.sum()):
            return
        index = np.argmin(np.isfinite(points).all(axis=-1))
        place = ", ".join(f"{name} = {values.flat[index]:.6g}" for name, values in parameters.items())
        raise PoleError(f"The {self.label} has a pole at {place}. Move the parameter, or change a weight.")

    def __repr__(self) -> str:
        counts = " × ".join(map(str, self.weights.shape))
        return f"<{type(self).__name__} of degree {' × '.join(map(str, self.degrees))}, {counts} points>"
