"""What tensor-product and triangular surfaces share: partial derivatives, normals and curvature."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms import methods
from ..arrays import Floats, Ints, in_space, inside, numbers, whole
from ..errors import GeometryError
from ..kernels import differential, jets
from .base import Shape

if TYPE_CHECKING:
    from .curve import Curve

#: Su × Sv is followed this far at a singular place; an edge with k coincident rows needs order 2k - 1.
DEEPEST_LIMIT = 7
_HIGHEST_ORDER = 32


class Curvature(NamedTuple):
    """The curvatures of a surface. The mean is positive where the surface bends towards its normal."""

    gaussian: Floats
    mean: Floats

    @property
    def principal(self) -> tuple[Floats, Floats]:
        """The smaller and the larger principal curvature."""
        with np.errstate(invalid="ignore"):
            spread = np.sqrt(np.fmax(self.mean**2 - self.gaussian, 0))
            return np.fmin(self.mean - spread, self.mean), np.fmax(self.mean + spread, self.mean)


class Surface(Shape):
    """A shape of two parameters. These are scalars or arrays that broadcast against each other."""

    @abstractmethod
    def boundary(self, side: int) -> "Curve":
        """One of the `boundaries()`."""

    @abstractmethod
    def side_parameters(self, side: int, t: Floats) -> Floats:
        """The surface's (u, v), shape (len(t), 2), at the parameters t of a boundary curve."""

    @abstractmethod
    def axis_along(self, side: int) -> int:
        """The parameter that runs along a side: 0 for u and 1 for v. On a triangle each side has its own."""

    @abstractmethod
    def runs_anticlockwise(self, side: int) -> bool:
        """Whether a boundary curve runs anticlockwise round the surface, seen against its normal."""

    @abstractmethod
    def swap(self) -> Self:
        """The same surface with u and v exchanged, which flips the normal."""

    @abstractmethod
    def find_pole(self) -> tuple[float, float] | None:
        """Parameters at which the denominator vanishes, or None if it has no zero on the domain."""

    @abstractmethod
    def _evaluate(self, u: Floats, v: Floats, out: Floats) -> None:
        """The tuned evaluation of flat parameter arrays."""

    @abstractmethod
    def _heading(self, u: Floats, v: Floats) -> Floats:
        """For each sample a direction (n, 2) into its span, from which limits are taken."""

    def boundaries(self) -> "list[Curve]":
        """The boundary curves.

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
        """The points (..., d) at (u, v): the fastest way, or by one of `steps.METHODS` in this `order`."""
        u, v = self._parameters(u, v)
        points = np.empty((u.size, self.dimension))
        with np.errstate(divide="ignore", invalid="ignore"):
            if methods.is_chosen(method, order):
                methods.evaluate(self, str(method), order, [u.reshape(-1), v.reshape(-1)], points)
            else:
                self._evaluate(u.reshape(-1), v.reshape(-1), points)
            self._require_finite(points, u=u, v=v)
        return points.reshape(*u.shape, self.dimension)

    def derivative(self, u: ArrayLike, v: ArrayLike, du: int = 0, dv: int = 0) -> Floats:
        """The partial derivative (..., d), `du` times along u and `dv` times along v."""
        u, v = self._parameters(u, v)
        du, dv = whole(du, "order du"), whole(dv, "order dv")
        if du + dv > _HIGHEST_ORDER:
            raise GeometryError(f"Partial derivatives go up to order {_HIGHEST_ORDER}, not {du + dv}.")
        if not self.is_rational and (du + dv > sum(self.degrees) or du > self.degrees[0] or dv > self.degrees[-1]):
            return np.zeros((*u.shape, self.dimension))
        return self._derivative([u, v], (du, dv)) if du + dv else self.evaluate(u, v)

    def _normals(self, u: Floats, v: Floats) -> Iterator[tuple[slice, jets.Jets, Floats, Floats, Floats, Ints]]:
        """Block by block: the derivatives, headings, noise, normals, and orders to which Su × Sv vanishes."""
        spatial = self if self.dimension == 3 else self.with_points(in_space(self.points))
        u, v = u.reshape(-1), v.reshape(-1)
        for block, _, partial in spatial._jets([u, v]):
            heading, noise = self._heading(u[block], v[block]), partial.noise(max(self.degrees))
            yield block, partial, heading, noise, *differential.normals(partial, heading, noise, DEEPEST_LIMIT)

    def normal(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The unit normal (..., 3) along Su × Sv. On a collapsed edge it is the limit; zero where there is no area."""
        u, v = self._parameters(u, v)
        result = np.empty((u.size, 3))
        with jets.in_range("derivative"):
            for block, *_, normals, _ in self._normals(u, v):
                result[block] = normals
        return result.reshape(*u.shape, 3)

    def curvature(self, u: ArrayLike, v: ArrayLike) -> Curvature:
        """Gaussian and mean curvature (...). On a collapsed edge they are the limits, which may be infinite."""
        u, v = self._parameters(u, v)
        result = np.empty((2, u.size))
        with jets.in_range("curvature"):
            for block, partial, heading, noise, _, orders in self._normals(u, v):
                gaussian, mean = differential.surface_curvatures(partial, heading, noise, orders)
                result[:, block] = gaussian / partial.unit / partial.unit, mean / partial.unit
        return Curvature(result[0].reshape(u.shape), result[1].reshape(u.shape))
