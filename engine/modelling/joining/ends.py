"""Kinds of continuity, the choice of two sides to join, and a shape's derivatives at a side or a curve's end."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, lengths, padded_to_3d, unit, whole
from ...errors import GeometryError
from ...shapes import Curve, Shape
from ...topology import Side
from ..analysis.frames import curvature_vectors
from ..inputs import piece_index

#: The Taylor coefficients of a higher order lose all their digits in double precision.
HIGHEST_ORDER = 40


class Continuity(NamedTuple):
    """The continuity of a join: Gᵏ if `geometric`, and else Cᵏ, where k is the `order`."""

    order: int
    geometric: bool

    @classmethod
    def named(cls, name: str) -> "Continuity":
        """Parse a name such as "G2" or "C1". G0 is C0."""
        match = re.fullmatch(r"([CG])([0-9]{1,3})", name.upper()) if isinstance(name, str) else None
        if not match or int(match[2]) > (2 if match[1] == "G" else HIGHEST_ORDER):
            raise GeometryError(f'The continuity must be "G1", "G2", or "C0" to "C{HIGHEST_ORDER}", not {name!r}.')
        return cls(int(match[2]), match[1] == "G" and int(match[2]) > 0)


def sides_named(shapes: Sequence[Shape], named: Side | int | Iterable[Side | int]) -> list[Side]:
    """Return the sides that a caller means by a pair (piece, side), a piece's index, or a list of either."""
    if isinstance(named, tuple) and len(named) == 2:
        piece, number = piece_index(shapes, named[0]), whole(named[1], "side")
        if number >= (count := shapes[piece].side_count):
            raise GeometryError(f"A {shapes[piece].label} has the sides 0 to {count - 1}, not {number}.")
        return [Side(piece, number)]
    if isinstance(named, list | range):
        return [side for each in named for side in sides_named(shapes, each)]
    piece = piece_index(shapes, named)
    return [Side(piece, number) for number in range(shapes[piece].side_count)]


def nearest_sides(shapes: Sequence[Shape], first: list[Side], second: list[Side]) -> tuple[Side, Side]:
    """The two different sides, one from each list, that lie nearest to each other."""
    samples = {piece: padded_to_3d(shapes[piece].side_samples(5)) for piece in {side.piece for side in first + second}}
    others, best = np.array([samples[piece][number] for piece, number in second]), []
    for side in first if second else []:
        own = samples[side.piece][side.number]
        distances = np.minimum(lengths(others - own).sum(axis=1), lengths(others - own[::-1]).sum(axis=1))
        distances[[other == side for other in second]] = np.inf
        best.append((distances.min(), side, second[distances.argmin()]))
    if not best or min(best)[0] == np.inf:
        raise GeometryError("A join needs two different ends or sides. Choose another one for the target.")
    return min(best)[1:]


def inward_speed(shape: Shape, number: int) -> tuple[float, float]:
    """Return the speed across a side of a curve or tensor-product surface, and its derivative inwards, as means."""
    axis, at_end = divmod(number, 2)
    parameters = np.linspace(shape.domains[:, 0], shape.domains[:, 1], 1 if shape.is_curve else 9)
    parameters[:, axis] = shape.domains[axis, at_end]
    velocity, acceleration = (
        shape.partial(parameters, *(order * (k == axis) for k in range(parameters.shape[1]))) for order in (1, 2)
    )
    along = float((unit(velocity) * acceleration).sum(axis=1).mean())
    return float(lengths(velocity).mean()), -along if at_end else along


def arc_length_taylor(curve: Curve, at_end: int, order: int) -> Floats:
    """Taylor coefficients (order+1, d), up to order 2, of the curve carried on past an end at unit speed."""
    t = np.array([curve.domain[at_end]])
    tangent = curve.tangent(t) * (1 if at_end else -1)
    if not tangent.any():
        raise GeometryError("The curve to follow is a single point, so it has no tangent. Use C0.")
    if order == 2 and not np.isfinite(curve.curvature(t)).all():
        raise GeometryError(
            "The curvature to follow is infinite, as the end point is doubled. Use G1, or move the two apart."
        )
    return np.concatenate([curve.evaluate(t), tangent, curvature_vectors(curve, t) / 2])[: order + 1]
