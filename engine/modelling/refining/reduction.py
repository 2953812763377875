"""Fewer control points, within a tolerance.

Every reduction is linear in the homogeneous points, keeps the ends, and treats both directions alike. So the two
pieces at a shared side reduce it to the same curve.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import positive
from ...errors import GeometryError
from ...kernels import refinement, simplex
from ...kernels.fitting import fit_spline
from ...kernels.periodic import chebyshev_samples, refit_periodic, remove_periodic
from ...kernels.refinement import Spline
from ...kernels.space import Space
from ...shapes import Shape, TrianglePatch
from ...topology import Model
from ...topology.uses import UseGeometry
from ..compatibility import clamp
from ..inputs import Pieces, Shapes, like_input, pole_free
from .exact import named_axes, named_parameters
from .neighbours import Axis, carry_cuts, carry_degree


class Reduction(NamedTuple):
    """The result of `remove_knot` or `lower_degree`.

    Attributes:
        shapes: All shapes of the net: a model if one was given, and else a list.
        deviation: The largest distance between an old and a new point of equal parameter.
    """

    shapes: list[Shape] | Model
    deviation: float


def remove_knot(shapes: Shapes, at: float, tolerance: float, direction: str = "u", pieces: Pieces = None) -> Reduction:
    """Remove one copy of an inner knot, also from the neighbours that have it (Piegl and Tiller, section 5.4).

    Args:
        shapes: All shapes of a net, as a list or a model.
        at: The knot.
        tolerance: The furthest that a shape may move.
        direction: "u" or "v". Curves ignore it.
        pieces: The positions of the shapes to start from; None stands for all but triangles.

    Raises:
        GeometryError: If a shape lacks the knot, would move too far, or would part from a neighbour.
    """
    model = Model.of(shapes)
    result, cuts = pole_free(model), {}

    def has_knot(axis: Axis, t: float) -> bool:
        return not model[axis[0]].is_triangle and t in model[axis[0]].spaces[axis[1]].breaks[1:-1]

    def follows(axis: Axis, t: float) -> bool:
        if t in model[axis[0]].domains[axis[1] % 2]:
            raise GeometryError(
                f"Piece {axis[0]} ends at that knot. Without it the two share no control points, so moving one "
                "would open a crack. Unjoin them first."
            )
        return has_knot(axis, t)

    for axis, _, t in named_parameters(model, at, direction, pieces, False):
        if not has_knot(axis, t):
            raise GeometryError(f"{t:g} is not an inner knot of piece {axis[0]}. Choose one from its knots.")
        cuts[axis] = {t: 1}
    for (index, number), places in carry_cuts(model, cuts, follows).items():
        for t in places:
            shape = result[index].to_tensor()
            result[index] = shape.with_spline(_without(shape.spline(number), t), number)
    deviation = _checked_deviation(model, result, tolerance, f"Removing the knot {at:g}")
    return Reduction(like_input(shapes, model.with_shapes(result)), deviation)


def lower_degree(shapes: Shapes, tolerance: float, direction: str | None = None, pieces: Pieces = None) -> Reduction:
    """Lower the degree by one, also in the neighbours of the same degree (Piegl and Tiller, section 5.6).

    Args:
        shapes: All shapes of a net, as a list or a model.
        tolerance: The furthest that a shape may move.
        direction: "u" or "v"; None lowers both. A curve or a triangle has only one degree.
        pieces: The positions of the shapes to start from; None stands for all.

    Raises:
        GeometryError: If a degree is 1 already, or a shape would move too far, or would part from a neighbour.
    """
    model = Model.of(shapes)
    result = pole_free(model)
    for index, axis in carry_degree(model, named_axes(model, pieces, direction), equal_only=True):
        shape = result[index]
        if shape.degrees[axis] < 2:
            along = f" along {'uv'[axis]}" if len(shape.degrees) > 1 else ""
            raise GeometryError(f"Piece {index} has degree {shape.degrees[axis]}{along}, which cannot be lowered.")
        if isinstance(shape, TrianglePatch):
            result[index] = _lowered_triangle(shape)
        else:
            result[index] = shape.to_tensor().with_spline(_lowered(shape.to_tensor().spline(axis)), axis)
    deviation = _checked_deviation(model, result, tolerance, "Lowering the degree")
    return Reduction(like_input(shapes, model.with_shapes(result)), deviation)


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
    lower, t = Space(space.degree - 1, np.repeat(space.breaks, repeats)), chebyshev_samples(space)
    return fit_spline(lower, t, space.evaluate(coefficients, t), ends=coefficients[[0, -1]])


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


def _checked_deviation(before: Model, after: list[Shape], tolerance: float, action: str) -> float:
    """Return how far the shapes moved; raise if that is too far, or if an edge opens."""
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
    geometry = UseGeometry(after.__getitem__)
    for edge in before.edges:
        if any(use.piece in moves for use in edge.uses) and not geometry.holds(edge):
            raise GeometryError(
                f"{action} would open a crack between pieces {edge.uses[0].piece} and {edge.uses[1].piece}, whose "
                "common edge has different control points in each. Match them first, or unjoin them."
            )
    return moves[worst]
