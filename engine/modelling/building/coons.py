"""Surfaces that fill a loop of three or four curves."""

from itertools import permutations, product

import numpy as np

from ... import tolerances
from ...arrays import Floats, extent, lengths, positive
from ...errors import GeometryError
from ...kernels import bernstein, homogeneous, simplex
from ...shapes import BezierCurve, Curve, Surface, TensorSurface, TrianglePatch
from ..compatibility import clamp, over_common_denominator, tensor_surface
from ..inputs import Shapes, curves_in_space
from .sections import twist

_HIGHEST_TRIANGLE_DEGREE = 40


def coons(curves: Shapes, tolerance: float | None = None) -> Surface:
    """Return the Coons surface bounded by three or four curves (Piegl and Tiller, section 10.6).

    Args:
        curves: The sides, in any order and direction. The first becomes the side v = 0.
        tolerance: The widest gap at a corner that is closed; by default 1e-6 of the curves' extent.

    Returns:
        For four curves, a tensor-product surface. For three, a `TrianglePatch` if each has one span and positive
        weights can be found, and otherwise a tensor-product surface with one collapsed side.

    Raises:
        GeometryError: If there are not three or four curves, they form no loop, or one has a pole.
    """
    sides = _loop(curves_in_space(curves), tolerance)
    if len(sides) == 3:
        if all(side.spaces[0].is_bezier for side in sides) and (triangle := _triangle(sides)):
            return triangle
        sides.insert(2, BezierCurve(sides[1].points[[-1, -1]]))
    return _quadrilateral(sides[0], sides[1], sides[2].reverse(), sides[3].reverse())


def _loop(curves: list[Curve], tolerance: float | None) -> list[Curve]:
    """The curves clamped, and ordered and turned so that each starts exactly where the one before it ends."""
    if len(curves) not in (3, 4):
        raise GeometryError(f"A Coons surface needs 3 or 4 curves, found {len(curves)}.")
    curves = [curve.with_spline(clamp(curve.spline())) for curve in curves]
    samples = np.stack([curve.sample(9) for curve in curves])
    limit = tolerances.SAME_POINT_IN_SINGLE * extent(samples) if tolerance is None else positive(tolerance, "tolerance")

    def gap_and_twist(route: list[tuple[int, int]]) -> tuple[float, float]:
        rows = np.stack([samples[index, ::step] for index, step in route])
        gap = float(lengths(rows[:, 0] - np.roll(rows[:, -1], 1, axis=0)).max())
        # Closed curves fit either way round, and only their twist tells.
        return max(gap, limit), float(twist(rows[:2], rows[2:, ::-1]).sum()) if len(rows) == 4 else gap

    routes = [
        [(0, 1), *zip(order, steps)]
        for order in permutations(range(1, len(curves)))
        for steps in product((1, -1), repeat=len(curves) - 1)
    ]
    route = min(routes, key=gap_and_twist)
    if (gap := gap_and_twist(route)[0]) > limit:
        raise GeometryError(
            f"The curves form no loop: a corner is open by {gap:.3g}, above the tolerance {limit:.3g}. "
            "Snap their ends together, or raise the tolerance."
        )
    loop = [curves[index] if step > 0 else curves[index].reverse() for index, step in route]
    return [
        curve.with_points(np.concatenate([before.points[-1:], curve.points[1:]]))
        for before, curve in zip([loop[-1], *loop], loop)
    ]


def _quadrilateral(bottom: Curve, right: Curve, top: Curve, left: Curve) -> TensorSurface:
    """Return the sum of the two ruled surfaces minus the bilinear one, over the product of the sides' denominators.

    The blending functions have the Greville abscissae as coefficients, so they are linear for polynomial curves.
    """
    (along_u, low), (_, high) = over_common_denominator([bottom.spline(), top.spline()])
    (along_v, near), (_, far) = over_common_denominator([left.spline(), right.spline()])
    blend_u = np.stack([1 - along_u.greville(), along_u.greville()]) * low[:, -1]
    blend_v = np.stack([1 - along_v.greville(), along_v.greville()]) * near[:, -1]
    rows, columns = np.stack([low, high]), np.stack([near, far])
    corners = rows[:, [0, -1]] / rows[:, [0, -1], -1:]
    points = (
        np.einsum("bj,bid->ijd", blend_v, rows)
        + np.einsum("ai,ajd->ijd", blend_u, columns)
        - np.einsum("ai,bj,bad->ijd", blend_u, blend_v, corners)
    )
    points[..., -1] = np.outer(low[:, -1], near[:, -1])
    return tensor_surface(along_u, along_v, points)


def _triangle(sides: list[Curve]) -> TrianglePatch | None:
    """The triangle on three Bézier sides; None if their weights stay mixed in sign up to a high degree."""
    rows = [sides[0].homogeneous / sides[0].weights[0]]
    for side in sides[1:]:
        rows.append(side.homogeneous * (rows[-1][-1, -1] / side.weights[0]))
    if abs((closing := rows[2][-1, -1]) - 1) > tolerances.SAME_WEIGHT:
        # A linear factor in numerator and denominator mends the last corner's weight, and moves no point.
        rows[2] = bernstein.times_linear(rows[2], 1.0, 1 / closing)
    least = max(map(len, rows)) - 1
    for degree in range(least, max(least, _HIGHEST_TRIANGLE_DEGREE) + 1):
        points, weights = homogeneous.unlift(np.stack([bernstein.elevate(row, degree + 1 - len(row)) for row in rows]))
        if weights.min() > 0:
            filled = _fill_triangle(np.concatenate([points, np.log(weights)[..., None]], axis=-1))
            return TrianglePatch(filled[:, :-1], np.exp(filled[:, -1]))
    return None


def _fill_triangle(sides: Floats) -> Floats:
    """Return values at all control points from those (3, n+1, ...) on the sides, by a triangular Coons blend.

    It is half of: the three linear interpolants between pairs of sides, minus the plane through the corners.
    """
    degree = sides.shape[1] - 1
    i, j = simplex.exponents(degree)
    powers = np.stack([degree - i - j, i, j])
    result = -(powers.T / degree) @ sides[:, 0]
    for corner in range(3):
        own, ahead, behind = np.roll(powers, -corner, axis=0)
        ratio = (ahead / np.maximum(ahead + behind, 1))[:, None]
        result += ratio * sides[corner, degree - own] + (1 - ratio) * sides[corner - 1, own]
    result /= 2
    result[simplex.sides(degree)] = sides
    filled: Floats = result
    return filled
