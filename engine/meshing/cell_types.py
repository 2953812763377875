"""The two types of surface cell, square and triangular, and the lattices on which they are sampled.

Sides are numbered, and run, as `Surface.boundaries()` has them. A triangle is the square under s = u, t = (1-u)v, and
is given a fourth side that is its corner s = 1. Coefficients come as (cells, count, 4), homogeneous.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats, Ints, blocks, frozen
from ..kernels import homogeneous, simplex
from ..kernels.space import Space

#: A triangle's basis table is kept only up to this many numbers; a larger one is rebuilt block by block.
_KEPT_TABLE = 2_000_000


class Lattice(ABC):
    """The samples and faces of one cell."""

    #: (samples, 2), within the cell.
    parameters: Floats
    #: (faces, 3 or 4) samples, anticlockwise.
    faces: Ints
    #: The samples along each of the four sides.
    sides: list[Ints]
    #: The number of segments along u and along v.
    segments: tuple[int, int]

    @cached_property
    def edge_sides(self) -> Ints:
        """For the edge that leaves each corner of `faces`, the side on which it lies, or -1."""
        marks = np.zeros(len(self.parameters), dtype=np.int8)
        for k, side in enumerate(self.sides):
            marks[side] |= 1 << k
        shared = marks[self.faces] & np.roll(marks[self.faces], -1, axis=1)
        sides: Ints = np.array([-1, 0, 1, -1, 2, -1, -1, -1, 3], dtype=np.int8)[shared]
        return sides

    @abstractmethod
    def planes(self, coefficients: Floats, du: int = 0, dv: int = 0) -> Floats:
        """Homogeneous values or first derivatives (4, cells, samples), in the precision of the coefficients."""

    def write_points(self, coefficients: Floats, out: Floats) -> None:
        """Write the points to `out` (cells, samples, 3), which is contiguous."""
        homogeneous.project_rows(self.planes(coefficients), out)


class CellType(ABC):
    """A polynomial space on one cell."""

    #: The parameters (4, 2, 2) at the start and at the end of each side.
    side_ends: ClassVar[Floats]

    def side_parameters(self, sides: Ints, fractions: Floats) -> Floats:
        """The cell's parameters (n, 2) at these fractions of these sides."""
        starts, ends = self.side_ends[sides].swapaxes(0, 1)
        parameters: Floats = starts + fractions[:, None] * (ends - starts)
        return parameters

    @abstractmethod
    def table(self, u: Floats, v: Floats, du: int = 0, dv: int = 0) -> Floats:
        """The basis or one of its derivatives, (len(u), count)."""

    @abstractmethod
    def lattice(self, along_u: int, along_v: int) -> Lattice: ...

    @abstractmethod
    def from_square(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        """The cell's own parameters at a place in the unit square."""

    @abstractmethod
    def to_square(self, parameters: Floats) -> Floats:
        """The inverse of `from_square`, on (n, 2)."""

    @abstractmethod
    def square_coefficients(self, coefficients: Floats) -> Floats:
        """One polynomial (count,) as a tensor polynomial on the unit square."""


@dataclass(frozen=True)
class Square(CellType):
    side_ends = np.array([[(0, 0), (0, 1)], [(1, 0), (1, 1)], [(0, 0), (1, 0)], [(0, 1), (1, 1)]], float)

    degrees: tuple[int, ...]

    def table(self, u: Floats, v: Floats, du: int = 0, dv: int = 0) -> Floats:
        rows, columns = Space.bezier(self.degrees[0]).matrix(u, du), Space.bezier(self.degrees[1]).matrix(v, dv)
        return (rows[:, :, None] * columns[:, None]).reshape(len(u), -1)

    def lattice(self, along_u: int, along_v: int) -> Lattice:
        return SquareLattice(self.degrees, along_u, along_v)

    def from_square(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        return u, v

    def to_square(self, parameters: Floats) -> Floats:
        return parameters

    def square_coefficients(self, coefficients: Floats) -> Floats:
        return coefficients.reshape(self.degrees[0] + 1, -1)


@dataclass(frozen=True)
class Triangle(CellType):
    side_ends = np.array([[(0, 0), (1, 0)], [(1, 0), (0, 1)], [(0, 1), (0, 0)], [(1, 0), (1, 0)]], float)

    degree: int

    def table(self, u: Floats, v: Floats, du: int = 0, dv: int = 0) -> Floats:
        if not du + dv:
            return simplex.basis(self.degree, u, v).T
        lowered = simplex.derivative(np.eye(simplex.count(self.degree)), du, dv)
        return simplex.basis(simplex.degree_of(len(lowered)), u, v).T @ lowered

    def lattice(self, along_u: int, along_v: int) -> Lattice:
        return TriangleLattice(along_u)

    def from_square(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        return u, (1 - u) * v

    def to_square(self, parameters: Floats) -> Floats:
        s, t = parameters.T
        return np.stack([s, t / np.where(s < 1, 1 - s, 1)], axis=1)

    def square_coefficients(self, coefficients: Floats) -> Floats:
        return simplex.to_tensor(coefficients)


@lru_cache(maxsize=256)
def _sampled_basis(degree: int, segments: int, order: int, precision: np.dtype[Any]) -> Floats:
    """The Bernstein polynomials or their derivatives at even steps, (segments + 1, degree + 1)."""
    return frozen(Space.bezier(degree).matrix(np.linspace(0, 1, segments + 1), order).astype(precision))


class SquareLattice(Lattice):
    """Quads. Sampling is two matrix products; v runs fastest."""

    def __init__(self, degrees: tuple[int, ...], along_u: int, along_v: int) -> None:
        self._degrees, self.segments = degrees, (along_u, along_v)
        steps = [np.linspace(0, 1, count + 1) for count in (along_u, along_v)]
        self.parameters = np.stack(np.meshgrid(*steps, indexing="ij"), axis=-1).reshape(-1, 2)
        grid = np.arange(len(self.parameters), dtype=np.int32).reshape(along_u + 1, along_v + 1)
        self.faces = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1).reshape(-1, 4)
        self.sides = [grid[0], grid[-1], grid[:, 0], grid[:, -1]]

    def _table(self, axis: int, order: int, like: Floats) -> Floats:
        return _sampled_basis(self._degrees[axis], self.segments[axis], order, like.dtype)

    def planes(self, coefficients: Floats, du: int = 0, dv: int = 0) -> Floats:
        rows = coefficients.transpose(2, 0, 1).reshape(-1, self._degrees[1] + 1) @ self._table(1, dv, coefficients).T
        values = self._table(0, du, coefficients) @ rows.reshape(-1, self._degrees[0] + 1, rows.shape[1])
        return values.reshape(4, len(coefficients), -1)

    def write_points(self, coefficients: Floats, out: Floats) -> None:
        along_u = self._table(0, 0, coefficients)
        rows = self._table(1, 0, coefficients) @ coefficients.reshape(len(coefficients), self._degrees[0] + 1, -1, 4)
        homogeneous.project_product(along_u, rows, out.reshape(len(out), len(along_u), -1))


class TriangleLattice(Lattice):
    """Triangles, with the samples in the order of a triangular patch's control points."""

    def __init__(self, segments: int) -> None:
        self.segments = segments, segments
        i, column = np.triu_indices(segments + 1)
        self.parameters = np.stack([i, column - i], axis=1) / segments
        low, column = np.triu_indices(segments)
        i, j = low, column - low
        upright = np.stack([simplex.position(segments, i + a, j + b) for a, b in [(0, 0), (1, 0), (0, 1)]], axis=1)
        i, j = i[column < segments - 1], j[column < segments - 1]
        inverted = np.stack([simplex.position(segments, i + a, j + b) for a, b in [(1, 0), (1, 1), (0, 1)]], axis=1)
        self.faces = np.concatenate([upright, inverted]).astype(np.int32)
        first, second, third = simplex.sides(segments)
        self.sides = [first, second, third, second[:1]]
        self._tables: dict[Any, Floats] = {}

    def planes(self, coefficients: Floats, du: int = 0, dv: int = 0) -> Floats:
        lowered = simplex.derivative(coefficients.transpose(1, 2, 0), du, dv)
        count, samples = len(lowered), len(self.parameters)
        rows = lowered.reshape(count, -1).T.astype(coefficients.dtype)
        if count * samples > _KEPT_TABLE:
            values = np.hstack([rows @ self._basis(count, block, rows) for block in blocks(samples, count)])
        else:
            if (key := (count, rows.dtype)) not in self._tables:
                self._tables[key] = self._basis(count, slice(None), rows)
            values = rows @ self._tables[key]
        return values.reshape(4, len(coefficients), samples)

    def _basis(self, count: int, samples: slice, like: Floats) -> Floats:
        return simplex.basis(simplex.degree_of(count), *self.parameters[samples].T).astype(like.dtype)
