"""Approximate a curve by polynomial cubic Bézier curves that have its points and tangents at their joints."""

import numpy as np

from .. import tolerances
from ..arrays import Floats, extent, lengths
from ..errors import GeometryError
from ..kernels import bernstein, homogeneous, refinement
from ..kernels.subdivision import subdivide
from ..queries.projection import correct_parameters
from ..shapes import BezierCurve, Curve

_SAMPLES = 128
#: The samples can verify a fit only if no step between two exceeds this fraction of the curve, or of the cubic.
_WIDEST_STEP = 1 / 32
_ROUNDS = 5


def cubic_chain(curve: Curve, tolerance: float) -> tuple[Floats, float]:
    """Return the cubics' control points (cubics, 4, d), and their largest distance from the curve.

    The curve's weights must be positive. Each span is halved until one cubic is within `tolerance` of each part.
    """
    spans = refinement.bezier_spans(curve.spline())
    if curve.degree == 1 or (curve.degree <= 3 and not curve.is_rational):
        corners = homogeneous.project(spans).swapaxes(0, 1)
        return bernstein.elevate(corners, 3 - curve.degree).swapaxes(0, 1), 0.0
    if tolerance < (finest := tolerances.SINGLE_RESOLUTION * extent(curve.evaluate(curve.spaces[0].samples(8)))):
        raise GeometryError(f"The tolerance {tolerance:.3g} is below Blender's precision. Allow {2 * finest:.1g}.")
    fits = subdivide(
        list(spans),
        lambda piece: _fit_cubic(_standard_form(piece), tolerances.SAMPLED_ERROR * tolerance),
        lambda piece: bernstein.split(_standard_form(piece), 0.5),
    )
    cubics, deviations = zip(*fits)
    return np.array(cubics), max(deviations)


def _standard_form(piece: Floats) -> Floats:
    """Return the same homogeneous Bézier curve, reparametrised so that both end weights are one."""
    scaled: Floats = piece / np.geomspace(piece[0, -1], piece[-1, -1], len(piece))[:, None]
    return scaled


def _start_tangent(polygon: Floats) -> Floats:
    """The unit tangent at the start of a control polygon."""
    legs = polygon - polygon[0]
    first: Floats = legs[np.argmax(lengths(legs) > tolerances.NEGLIGIBLE_LENGTH * lengths(legs).max())]
    return first / lengths(first)


def _fit_cubic(piece: Floats, tolerance: float) -> tuple[Floats, float] | None:
    """Return a cubic's control points and its distance from a homogeneous Bézier curve; None if above `tolerance`.

    The ends and their tangents are the curve's, so the unknowns are the lengths of the two handles.
    """
    polygon = homogeneous.project(piece)
    ends = polygon[[0, 0, -1, -1]]
    if (size := extent(polygon)) <= tolerance:
        return ends, size
    targets = homogeneous.project(bernstein.evaluate(piece, np.linspace(0, 1, _SAMPLES + 1)))
    arc_lengths = np.append(0.0, np.cumsum(lengths(np.diff(targets, axis=0))))
    if np.diff(arc_lengths).max() >= _WIDEST_STEP * arc_lengths[-1]:
        return None
    handle_directions = np.zeros((2, *ends.shape))
    handle_directions[0, 1], handle_directions[1, 2] = _start_tangent(polygon), _start_tangent(polygon[::-1])
    handles, t, best = np.full(2, arc_lengths[-1] / 3), arc_lengths / arc_lengths[-1], (ends, np.inf)
    for _ in range(_ROUNDS):
        cubic = BezierCurve(ends + np.tensordot(handles, handle_directions, 1))
        t, distances = correct_parameters(cubic, t, targets, steps=2)
        # Only if the nearest points run along the whole cubic does the distance hold in both directions.
        if 0 <= np.diff(t).min() <= np.diff(t).max() < _WIDEST_STEP and distances.max() < best[1]:
            best = cubic.points, float(distances.max())
        # Gauss-Newton. Sliding along the cubic changes no distance, so only the motion across it counts.
        motions, tangents = bernstein.basis(3, t).T @ handle_directions, cubic.tangent(t)
        motions -= np.sum(motions * tangents, axis=-1, keepdims=True) * tangents
        step = np.linalg.lstsq(motions.reshape(2, -1).T, (targets - cubic.evaluate(t)).reshape(-1), rcond=1e-6)[0]
        handles = np.clip(handles + step, handles / 2, handles * 2)
    return best if best[1] <= tolerance else None
