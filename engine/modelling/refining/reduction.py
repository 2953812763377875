"""Fewer control points, within a tolerance.

Every reduction is linear in the homogeneous points, keeps the ends, and treats both directions alike. So the two
pieces at a shared side reduce it to the same curve.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import lengths, positive
from ...errors import GeometryError
from ...kernels import refinement, simplex
from ...kernels.periodic import fit_samples, refit_periodic, remove_periodic
from ...kernels.refinement import Spline
from ...kernels.space import Space
from ...shapes import Shape, Surface, TrianglePatch
from ...shapes.tensor import TensorShape
from ..compatibility import clamp
from ..inputs import Pieces, Shapes, pole_free
from .exact import axes_of, places_of
from .seams import SAME_SIDE, carry_cuts, carry_degree, contacts


class Reduction(NamedTuple):
    """All shapes of the net, and the largest distance between an old and a new point of equal parameter."""

    shapes: list[Shape]
    deviation: float


def remove_knot(shapes: Shapes, at: float, tolerance: float, direction: str = "u", pieces: Pieces = None) -> Reduction:
    """Remove one copy of an inner knot, from the neighbours that share it too."""
    found = pole_free(shapes)
    cuts = {track: {t: 1} for track, _, t in places_of(found, at, direction, pieces, False)}
    result = list(found)
    for (index, axis), places in carry_cuts(found, cuts).items():
        for t in places:
            shape = result[index]
            if not isinstance(shape, TensorShape) or t not in shape.spaces[axis].breaks[1:-1]:
                raise GeometryError(
                    f"{t:g} is not an inner knot of piece {index}. Choose one from its knots."
                    if t in cuts.get((index, axis), {})
                    else f"Piece {index} ends at that knot, so removing it would open a crack. Separate it first."
                )
            result[index] = shape.with_spline(_without(shape.spline(axis), t), axis)
    return _checked(found, result, tolerance, f"Removing the knot {at:g}")


def lower_degree(shapes: Shapes, tolerance: float, direction: str | None = None, pieces: Pieces = None) -> Reduction:
    """Lower the degree by one, along one direction or both, in the neighbours that share the sides too."""
    found = pole_free(shapes)
    result = list(found)
    for index, axis in carry_degree(found, axes_of(found, pieces, direction)):
        shape = result[index]
        if shape.degrees[axis] < 2:
            along = f" along {'uv'[axis]}" if len(shape.degrees) > 1 else ""
            raise GeometryError(f"Piece {index} has degree {shape.degrees[axis]}{along}, which cannot be lowered.")
        if isinstance(shape, TensorShape):
            result[index] = shape.with_spline(_lowered(shape.spline(axis)), axis)
        elif isinstance(shape, TrianglePatch):
            result[index] = _lowered_triangle(shape)
    return _checked(found, result, tolerance, "Lowering the degree")


def _without(spline: Spline, knot: float) -> Spline:
    space = spline.space
    if refinement.is_periodic(spline):
        return remove_periodic(spline, knot)
    return refinement.remove(spline if space.is_clamped else clamp(spline), knot)


def _lowered(spline: Spline) -> Spline:
    """The nearest spline of one degree less that is as smooth, where its degree allows."""
    periodic = refinement.is_periodic(spline)
    space, coefficients = spline if periodic else clamp(spline)
    repeats = [max(space.multiplicity(t) - 1, 1) for t in space.breaks]
    if periodic:
        return refit_periodic(spline, space.degree - 1, repeats[:-1])
    lower, t = Space(space.degree - 1, np.repeat(space.breaks, repeats)), fit_samples(space)
    flat = coefficients.reshape(space.count, -1)
    matrix = lower.matrix(t)
    wanted = space.evaluate(flat, t) - matrix[:, [0, -1]] @ flat[[0, -1]]
    inner = np.linalg.lstsq(matrix[:, 1:-1], wanted, rcond=None)[0] if lower.count > 2 else flat[:0]
    return Spline(lower, np.concatenate([flat[:1], inner, flat[-1:]]).reshape(-1, *coefficients.shape[1:]))


def _lowered_triangle(triangle: TrianglePatch) -> TrianglePatch:
    """The sides are lowered as curves, and the inner points then fitted by least squares."""
    degree = triangle.degree - 1
    points, rim = np.zeros((simplex.count(degree), triangle.dimension + 1)), simplex.sides(degree)
    for positions, side in zip(rim, triangle.boundaries()):
        points[positions] = _lowered(side.spline()).coefficients
    if (inner := np.setdiff1d(np.arange(len(points)), rim)).size:
        s, t = (powers / (3 * degree) for powers in simplex.exponents(3 * degree))
        matrix = simplex.basis(degree, s, t).T
        wanted = simplex.basis(degree + 1, s, t).T @ triangle.homogeneous - matrix @ points
        points[inner] = np.linalg.lstsq(matrix[:, inner], wanted, rcond=None)[0]
    return triangle.with_homogeneous(points)


def _checked(before: list[Shape], after: list[Shape], tolerance: float, action: str) -> Reduction:
    tolerance = positive(tolerance, "tolerance")
    moves = {
        k: np.inf if new.has_pole() else old.to_tensor()._distance_to(new.to_tensor())
        for k, (old, new) in enumerate(zip(before, after))
        if old is not new
    }
    worst = max(moves, key=moves.__getitem__)
    if moves[worst] == np.inf:
        raise GeometryError(f"{action} would give piece {worst} a pole. Split the piece first, or even its weights.")
    if moves[worst] > tolerance:
        raise GeometryError(
            f"{action} would move piece {worst} by {moves[worst]:.3g}, above the tolerance {tolerance:.3g}. "
            "Raise the tolerance to accept that."
        )
    sides = [shape.boundaries() if isinstance(shape, Surface) else [] for shape in after]
    for side, span, other, other_span in contacts(before):
        here, there = (
            sides[k][n].evaluate(np.linspace(*ends, 5)) for (k, n), ends in [(side, span), (other, other_span)]
        )
        if lengths(here - there).max() > 4 * SAME_SIDE * after[side.piece].size:
            raise GeometryError(
                f"{action} would open a crack between pieces {side.piece} and {other.piece}, whose common side has "
                "different control points in each. Match them first, or separate them."
            )
    return Reduction(after, moves[worst])
