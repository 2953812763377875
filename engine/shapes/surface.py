"""What tensor-product and triangular surfaces share: partial derivatives, normals and curvature."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms import methods
from ..arrays import Floats, Ints, inside, numbers, padded_to_3d, whole
from ..errors import GeometryError
from ..kernels import differential, jets
from .base import Shape

if TYPE_CHECKING:
    from .curve import Curve

#: The highest Taylor order of Su × Sv that is tried for a normal's limit. A side with k coincident rows needs 2k - 1.
HIGHEST_LIMIT_ORDER = 7
_HIGHEST_ORDER = 32


class Curvature(NamedTuple):
    """The curvatures of a surface, as arrays of the parameters' shape.

    Attributes:
        gaussian: The product of the principal curvatures.
        mean: Their mean, positive where the surface bends towards its normal.
    """

    gaussian: Floats
    mean: Floats

    @property
    def principal(self) -> tuple[Floats, Floats]:
        """The smaller and the larger principal curvature."""
        with np.errstate(invalid="ignore"):
            spread = np.sqrt(np.fmax(self.mean**2 - self.gaussian, 0))
            return np.fmin(self.mean - spread, self.mean), np.fmax(self.mean + spread, self.mean)


class Surface(Shape):
    """The base class of `BezierPatch`, `NurbsSurface` and `TrianglePatch`.

    The parameters u and v are numbers or arrays that broadcast to one shape (...), and results have that shape in
    front.
    """

    @abstractmethod
    def boundary(self, side: int) -> "Curve":
        """Return the curve along the side number `side`, as `boundaries()` numbers them."""

    @abstractmethod
    def side_parameters(self, side: int, t: Floats) -> Floats:
        """Return the surface's (u, v), shape (len(t), 2), at the parameters t of `boundary(side)`."""

    @abstractmethod
    def axis_along(self, side: int) -> int:
        """Return the parameter that runs along a `side`: 0 for u and 1 for v. On a triangle, the side's number."""

    @abstractmethod
    def runs_anticlockwise(self, side: int) -> bool:
        """Return whether `boundary(side)` runs anticlockwise round the surface, seen from its normal's tip."""

    @abstractmethod
    def swap(self) -> Self:
        """Return the same surface with u and v exchanged, which flips the normal."""

    @abstractmethod
    def find_pole(self) -> tuple[float, float] | None:
        """Return one (u, v) at which the denominator is zero, or None if it has no zero on the domain."""

    @abstractmethod
    def _evaluate(self, u: Floats, v: Floats, out: Floats) -> None:
        """Write the points at parameters (n,) to `out` (n, d), by the fastest algorithm."""

    @abstractmethod
    def _limit_direction(self, u: Floats, v: Floats) -> Floats:
        """Return for each (u, v) a direction (n, 2) into its span, along which to take limits at singular points."""

    def boundaries(self) -> "list[Curve]":
        """Return the boundary curves.

        For a four-sided surface they are at the start of u, the end of u, the start of v and the end of v. For a
        triangle they run anticlockwise from (0, 0): v = 0, then u + v = 1, then u = 0.
        """
        return [self.boundary(side) for side in range(self.side_count)]

    def side_samples(self, count: int) -> Floats:
        return np.stack([curve.sample(count) for curve in self.boundaries()])

    def partial(self, parameters: Floats, *orders: int) -> Floats:
        return self.derivative(parameters[:, 0], parameters[:, 1], *orders)

    def has_pole(self) -> bool:
        return self.find_pole() is not None

    def _parameters(self, *parameters: ArrayLike) -> tuple[Floats, ...]:
        u, v = (inside(numbers(t, "parameters"), ends, name) for t, ends, name in zip(parameters, self.domain, "uv"))
        try:
            u, v = np.broadcast_arrays(u, v)
        except ValueError:
            raise GeometryError(f"The shapes of u {np.shape(u)} and v {np.shape(v)} do not broadcast.") from None
        return np.asarray(u), np.asarray(v)

    def evaluate(self, u: ArrayLike, v: ArrayLike, *, method: str | None = None, order: Any = None) -> Floats:
        """Return the points (..., d) of the surface.

        Args:
            u: The first parameter, in the domain.
            v: The second.
            method: One of `steps.METHODS`; by default the fastest algorithm.
            order: For a method with steps, their order: a permutation of their indices, or letters such as "uvvu".

        Raises:
            PoleError: If (u, v) is at a pole.
            GeometryError: If (u, v) is outside the domain, or the method does not apply to this surface.
        """
        u, v = self._parameters(u, v)
        points = np.empty((u.size, self.dimension))
        with np.errstate(divide="ignore", invalid="ignore"):
            if methods.wants_method(method, order):
                methods.evaluate(self, str(method), order, [u.reshape(-1), v.reshape(-1)], points)
            else:
                self._evaluate(u.reshape(-1), v.reshape(-1), points)
            self._require_finite(points, u=u, v=v)
        return points.reshape(*u.shape, self.dimension)

    def derivative(self, u: ArrayLike, v: ArrayLike, du: int = 0, dv: int = 0) -> Floats:
        """Return a partial derivative (..., d) (Piegl and Tiller, section 4.5).

        Args:
            u: The first parameter, in the domain.
            v: The second.
            du: The order in u.
            dv: The order in v. The two add up to at most 32.

        Raises:
            GeometryError: If (u, v) is outside the domain or at a pole, or the result overflows.
        """
        u, v = self._parameters(u, v)
        du, dv = whole(du, "order du"), whole(dv, "order dv")
        if du + dv > _HIGHEST_ORDER:
            raise GeometryError(f"Partial derivatives go up to order {_HIGHEST_ORDER}, not {du + dv}.")
        if not self.is_rational and (du + dv > sum(self.degrees) or du > self.degrees[0] or dv > self.degrees[-1]):
            return np.zeros((*u.shape, self.dimension))
        return self._derivative([u, v], (du, dv)) if du + dv else self.evaluate(u, v)

    def _normals(self, u: Floats, v: Floats) -> Iterator[tuple[slice, jets.Jets, Floats, Floats, Floats, Ints]]:
        """For each block of (u, v), yield its slice, the arguments of `differential.normals`, and the results."""
        spatial = self if self.dimension == 3 else self.with_points(padded_to_3d(self.points))
        u, v = u.reshape(-1), v.reshape(-1)
        for block, _, partial in spatial._jets([u, v]):
            direction, noise = self._limit_direction(u[block], v[block]), partial.noise(max(self.degrees))
            yield (
                block,
                partial,
                direction,
                noise,
                *differential.normals(partial, direction, noise, HIGHEST_LIMIT_ORDER),
            )

    def normal(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """Return the unit normals (..., 3), along Su × Sv.

        On a collapsed side the normal is its limit. Where the surface has no area it is the zero vector.

        Args:
            u: The first parameter, in the domain.
            v: The second.

        Raises:
            GeometryError: If (u, v) is outside the domain or at a pole, or the points have more than 3 coordinates.
        """
        u, v = self._parameters(u, v)
        result = np.empty((u.size, 3))
        with jets.in_range("derivative"):
            for block, *_, normals, _ in self._normals(u, v):
                result[block] = normals
        return result.reshape(*u.shape, 3)

    def curvature(self, u: ArrayLike, v: ArrayLike) -> Curvature:
        """Return the Gaussian and mean curvatures (...). On a collapsed side they are limits, and may be infinite.

        Args:
            u: The first parameter, in the domain.
            v: The second.

        Raises:
            GeometryError: If (u, v) is outside the domain or at a pole, or the points have more than 3 coordinates.
        """
        u, v = self._parameters(u, v)
        result = np.empty((2, u.size))
        with jets.in_range("curvature"):
            for block, partial, direction, noise, _, orders in self._normals(u, v):
                gaussian, mean = differential.surface_curvatures(partial, direction, noise, orders)
                result[:, block] = gaussian / partial.unit / partial.unit, mean / partial.unit
        return Curvature(result[0].reshape(u.shape), result[1].reshape(u.shape))
