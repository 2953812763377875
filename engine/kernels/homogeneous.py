"""Homogeneous points (w·P, w). With weight zero the point is a direction, (P, 0), as in Casciola's section 5."""

import numpy as np

from .. import tolerances
from ..arrays import Floats, blocks
from ..errors import PoleError


def lift(points: Floats, weights: Floats) -> Floats:
    """Cartesian points (..., d) and weights (...) as homogeneous points (..., d+1)."""
    result = np.empty((*weights.shape, points.shape[-1] + 1))
    np.multiply(points, np.where(weights == 0, 1.0, weights)[..., None], out=result[..., :-1])
    result[..., -1] = weights
    return result


def unlift(homogeneous: Floats) -> tuple[Floats, Floats]:
    """Return control points and weights from homogeneous points. A weight that is only rounding becomes zero."""
    numerators, weights = homogeneous[..., :-1], homogeneous[..., -1]
    if weights.min() <= 0 or weights.min() < tolerances.SAME_WEIGHT * weights.max():
        magnitudes = np.abs(numerators).max(axis=-1)
        cancelled = np.abs(weights) * magnitudes.max() < tolerances.SAME_WEIGHT * magnitudes * np.abs(weights).max()
        weights = np.where(cancelled, 0.0, weights)
    return numerators / np.where(weights == 0, 1.0, weights)[..., None], weights


def project(homogeneous: Floats) -> Floats:
    """Divide by the last coordinate."""
    require_finite_point(homogeneous[..., -1])
    return homogeneous[..., :-1] / homogeneous[..., -1:]


def project_rows(rows: Floats, out: Floats) -> None:
    """Divide coordinate rows (d+1, n) into points `out` (n, d). A zero denominator leaves infinity or NaN."""
    for axis in range(out.shape[-1]):
        np.divide(rows[axis], rows[-1], out=out[..., axis])


def project_product(matrix: Floats, points: Floats, out: Floats) -> None:
    """Write `matrix` (rows, k) times homogeneous `points` (..., k, columns, d+1) to `out` (..., rows, columns·d).

    The denominator is computed once for each coordinate: that costs less than a division with strides would.
    """
    numerators = points[..., :-1].reshape(*points.shape[:-2], -1)
    denominators = points[..., -1].repeat(points.shape[-1] - 1, axis=-1)
    for block in blocks(len(matrix), 2 * out[..., 0, :].size):
        part = np.matmul(matrix[block], numerators, out=out[..., block, :])
        part /= matrix[block] @ denominators


def require_finite_point(denominators: Floats) -> None:
    """Raise `PoleError` if any of the denominators is zero."""
    if not denominators.all():
        raise PoleError("The shape has a pole there: its denominator is zero. Move the parameter, or change a weight.")
