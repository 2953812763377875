"""The control points that make one shape continue another smoothly (Floater, sections 1 and 2).

The `moving` shape gets new rows of control points at its side, and the `target` stays. Two rational shapes join with Cᵏ
if the homogeneous Taylor series of one is that of the other times any scalar series. That scalar series is chosen to
keep the moving shape's weights, so a curve never gains a pole and a polynomial stays one.
"""

import math
from typing import cast

import numpy as np

from ... import tolerances
from ...arrays import Floats, lengths
from ...errors import GeometryError
from ...kernels import homogeneous, refinement, simplex
from ...kernels.refinement import Spline
from ...shapes import Curve, TrianglePatch
from ...shapes.tensor import TensorShape
from .ends import Continuity, arc_length_taylor, inward_speed


def _from_side(shape: TensorShape, number: int) -> Spline:
    """The spline that starts at a side, with coefficients (count, along the side, d+1)."""
    space, points = shape.spline(number // 2)
    spline = Spline(space, points.reshape(space.count, -1, shape.dimension + 1))
    return refinement.reverse(spline) if number % 2 else spline


def _taylor_matrix(spline: Spline, order: int) -> Floats:
    """Return the matrix (order+1, count) from a spline's coefficients to its Taylor coefficients at its start."""
    start = np.array(spline.space.domain[:1])
    return np.concatenate([spline.space.matrix(start, r) / float(math.factorial(r)) for r in range(order + 1)])


def _solve_lower(lower: Floats, values: Floats) -> Floats:
    """Solve a lower triangular system by substitution, which rows of very different size do not disturb."""
    result = np.zeros_like(values)
    for r in range(len(values)):
        result[r] = (values[r] - np.tensordot(lower[r, :r], result[:r], 1)) / lower[r, r]
    return result


def _product_matrix(series: Floats) -> Floats:
    """The matrix that multiplies a truncated power series by this one."""
    k = np.arange(len(series))
    return np.asarray(np.tril(series[k[:, None] - k]))


def _natural_speed(shape: TensorShape, number: int, size: float | None = None) -> float:
    """Return the shape's size, or `size`, over the length of the parameter interval across a side."""
    start, end = shape.spaces[number // 2].domain
    return (shape.size if size is None else size) / (end - start)


def tensor_rows(
    moving: TensorShape, side: int, target: TensorShape, target_side: int, continuity: Continuity, flip: bool
) -> Floats:
    """Return the new homogeneous points for `moving.side_rows(side, continuity.order + 1)`.

    Both sides must have the same degree and knots. `flip` says that they run in opposite directions.
    """
    order = continuity.order
    ahead = _from_side(target, target_side)
    outwards = (-1.0) ** np.arange(order + 1)[:, None]
    series = np.tensordot(outwards * _taylor_matrix(ahead, order), ahead.coefficients[:, :: -1 if flip else 1], 1)
    if continuity.geometric:
        if target.is_curve:
            plain = np.column_stack([arc_length_taylor(cast(Curve, target), target_side, order), np.eye(order + 1)[0]])
            series, (their_speed, their_change) = plain[:, None] * series[0, 0, -1], (1.0, 0.0)
        else:
            their_speed, their_change = inward_speed(target, target_side)
            if their_speed <= tolerances.NEGLIGIBLE_LENGTH * _natural_speed(target, target_side):
                raise GeometryError("The target's first two rows coincide, so it gives no direction. Move them apart.")
        speed, change = inward_speed(moving, side)
        if moving.size <= moving._noise:
            speed, change = _natural_speed(moving, side, target.size), 0.0
        elif speed <= tolerances.NEGLIGIBLE_LENGTH * _natural_speed(moving, side):
            speed, change = _natural_speed(moving, side), 0.0
        # The chain rule for the change of parameter that keeps the moving shape's own speed.
        first = speed / their_speed
        second = (change + first**2 * their_change) / their_speed
        chain = np.array([[1, 0, 0], [0, first, 0], [0, second / 2, first**2]])
        series = np.tensordot(chain[: order + 1, : order + 1], series, 1)
    own = _from_side(moving, side)
    matrix, edge = _taylor_matrix(own, order)[:, : order + 1], series[0, :, -1]
    kept = matrix @ np.concatenate([edge[None], own.coefficients[1 : order + 1, :, -1]]) @ edge
    factor = _solve_lower(_product_matrix(series[..., -1] @ edge), kept)
    return _solve_lower(matrix, np.tensordot(_product_matrix(factor), series, 1)).reshape(-1, series.shape[-1])


def triangle_rows(
    moving: TrianglePatch, side: int, target: TrianglePatch, target_side: int, order: int, flip: bool
) -> Floats:
    """Return the new homogeneous points for `moving.side_rows(side, order + 1)`, for a Cᵏ join of this order.

    They are those of the target, extrapolated over the neighbouring triangle. `flip` says that the sides run in
    opposite directions.
    """
    moving, target = moving.rotated(side), target.rotated(target_side)
    if flip:
        target = target.swap().rotated(0)
    corners = np.array([(0, 0), _far_corner(moving, target), (0, 1)])
    rows: Floats = simplex.restrict(target.homogeneous, corners)[simplex.exponents(target.degree)[0] <= order]
    return rows


def _far_corner(moving: TrianglePatch, target: TrianglePatch) -> tuple[float, float]:
    """Return the moving triangle's far corner in the target's (u, v). Both have the common side at u = 0.

    If they already join with C1, it is the corner for which they do. Otherwise it comes from unfolding both into a
    plane.
    """
    n, centre = target.degree, target.points[0]
    own, theirs = (
        homogeneous.lift((each.points - centre) / (target.size or 1), each.weights) for each in (moving, target)
    )
    base, inner = theirs[:n], slice(n + 1, 2 * n + 1)
    legs = np.stack([theirs[inner] - base, theirs[1 : n + 1] - base], axis=-1).reshape(-1, 2)
    wanted = (own[inner] - base).reshape(-1)
    u, v = fit = np.linalg.lstsq(legs, wanted, rcond=None)[0]
    rounding = tolerances.SAME_POINT_IN_SINGLE
    if u < -rounding and np.abs(legs @ fit - wanted).max() <= rounding * np.abs(theirs).max():
        return float(u), float(v)
    (along, height), (their_along, their_height) = _unfolded(moving), _unfolded(target)
    if min(height, their_height) <= rounding:
        return -1.0, 1.0
    return -height / their_height, along + height / their_height * their_along


def _unfolded(triangle: TrianglePatch) -> tuple[float, float]:
    """The far corner's place along and above the chord of the side u = 0, in lengths of that chord."""
    chord, leg = triangle.points[[triangle.degree, -1]] - triangle.points[0]
    if not (length := float(lengths(chord))):
        return 0.0, 0.0
    along = float(leg @ chord) / length**2
    return along, float(lengths(leg - along * chord)) / length
