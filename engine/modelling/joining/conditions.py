"""The control points that make one shape continue another (Floater, sections 1 and 2, on homogeneous points).

Two rational shapes join with Cᵏ if the homogeneous Taylor series of one is that of the other times any scalar
series. That freedom is spent on keeping the weights, so a curve never gains a pole and a polynomial stays one.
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
from .ends import Continuity, arc_length_jet, pace


def _from_side(shape: TensorShape, number: int) -> Spline:
    """The spline that starts at a side, with coefficients (count, along the side, d+1)."""
    space, points = shape.spline(number // 2)
    spline = Spline(space, points.reshape(space.count, -1, shape.dimension + 1))
    return refinement.reverse(spline) if number % 2 else spline


def _taylor_matrix(spline: Spline, order: int) -> Floats:
    start = np.array(spline.space.domain[:1])
    return np.concatenate([spline.space.matrix(start, r) / float(math.factorial(r)) for r in range(order + 1)])


def _forward(lower: Floats, values: Floats) -> Floats:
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
    start, end = shape.spaces[number // 2].domain
    return (shape.size if size is None else size) / (end - start)


def tensor_rows(
    moving: TensorShape, side: int, target: TensorShape, target_side: int, continuity: Continuity, flip: bool
) -> Floats:
    """Homogeneous points for `side_rows(moving, side, order + 1)`. Both sides have the same space, up to `flip`."""
    order = continuity.order
    ahead = _from_side(target, target_side)
    outwards = (-1.0) ** np.arange(order + 1)[:, None]
    jet = np.tensordot(outwards * _taylor_matrix(ahead, order), ahead.coefficients[:, :: -1 if flip else 1], 1)
    if continuity.geometric:
        if target.is_curve:
            plain = np.column_stack([arc_length_jet(cast(Curve, target), target_side, order), np.eye(order + 1)[0]])
            jet, (their_speed, their_change) = plain[:, None] * jet[0, 0, -1], (1.0, 0.0)
        else:
            their_speed, their_change = pace(target, target_side)
            if their_speed <= tolerances.NEGLIGIBLE_LENGTH * _natural_speed(target, target_side):
                raise GeometryError("The target's first two rows coincide, so it gives no direction. Part them.")
        speed, change = pace(moving, side)
        if moving.size <= moving._noise:
            speed, change = _natural_speed(moving, side, target.size), 0.0
        elif speed <= tolerances.NEGLIGIBLE_LENGTH * _natural_speed(moving, side):
            speed, change = _natural_speed(moving, side), 0.0
        # The chain rule for the change of parameter that leaves the moving shape its own pace.
        first = speed / their_speed
        second = (change + first**2 * their_change) / their_speed
        chain = np.array([[1, 0, 0], [0, first, 0], [0, second / 2, first**2]])
        jet = np.tensordot(chain[: order + 1, : order + 1], jet, 1)
    own = _from_side(moving, side)
    matrix, edge = _taylor_matrix(own, order)[:, : order + 1], jet[0, :, -1]
    kept = matrix @ np.concatenate([edge[None], own.coefficients[1 : order + 1, :, -1]]) @ edge
    factor = _forward(_product_matrix(jet[..., -1] @ edge), kept)
    return _forward(matrix, np.tensordot(_product_matrix(factor), jet, 1)).reshape(-1, jet.shape[-1])


def triangle_rows(
    moving: TrianglePatch, side: int, target: TrianglePatch, target_side: int, order: int, flip: bool
) -> Floats:
    """Homogeneous points for `side_rows(moving, side, order + 1)`: the target, carried on over the next triangle."""
    moving, target = moving.rotated(side), target.rotated(target_side)
    if flip:
        target = target.swap().rotated(0)
    corners = np.array([(0, 0), _apex(moving, target), (0, 1)])
    rows: Floats = simplex.restrict(target.homogeneous, corners)[simplex.exponents(target.degree)[0] <= order]
    return rows


def _apex(moving: TrianglePatch, target: TrianglePatch) -> tuple[float, float]:
    """Where the moving triangle's far corner lies in the target's (u, v); both have their side u = 0 in common."""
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
