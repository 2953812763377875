"""Surfaces through a row of curves."""

import numpy as np
from numpy.typing import ArrayLike

from ... import tolerances
from ...arrays import Floats, extent, finite, flag, lengths, require_apart, whole
from ...errors import GeometryError
from ...kernels.fitting import fit_spline
from ...kernels.periodic import periodic_space
from ...kernels.refinement import Spline
from ...kernels.space import Space
from ...shapes import Curve, TensorSurface
from ..compatibility import in_common_space, over_common_denominator, tensor_surface
from ..inputs import Shapes, curves_in_space
from .sections import aligned

#: If interpolated weights fall below this fraction of the given ones, the surface would bulge, as it does near a pole.
#: The curves are then put over a common denominator, which makes the weights constant across them.
_LEAST_WEIGHT = 0.5


def ruled(first: Curve, second: Curve, align: bool = True) -> TensorSurface:
    """Return the ruled surface of straight lines between two curves (Piegl and Tiller, section 8.4).

    Args:
        first: The side v = 0. The curves run along u, and may have any degrees and knots.
        second: The side v = 1.
        align: Whether to reverse the second curve, and move its start if it is closed, to avoid a twist.

    Raises:
        GeometryError: If the curves coincide, or one has a pole.
    """
    return loft([first, second], align=align)


def loft(
    curves: Shapes, degree: int = 3, closed: bool = False, align: bool = True, parameters: ArrayLike | None = None
) -> TensorSurface:
    """Return a surface through the curves, in their order (skinning; Piegl and Tiller, section 10.3).

    Args:
        curves: Two or more sections, of any degrees and knots. They run along u, over [0, 1].
        degree: The degree along v, lowered if there are too few sections.
        closed: Whether the surface returns smoothly from the last section to the first. That needs three sections.
        align: Whether to reverse sections, and move the starts of closed ones, to avoid a twist.
        parameters: Each section's v, rising, and if `closed` one more for the return. By default they follow the
            distances between the sections, over [0, 1].

    Raises:
        GeometryError: If there are too few sections, two neighbours coincide, one has a pole, or the parameters do not
            suit them.
    """
    sections, closed, align = curves_in_space(curves), flag(closed, "closed"), flag(align, "align")
    if len(sections) < (least := 3 if closed else 2):
        raise GeometryError(f"A{' closed' * closed} loft needs at least {least} curves, found {len(sections)}.")
    degree = min(whole(degree, "degree", 1), len(sections) - (not closed))
    sections = aligned(sections) if align else sections
    chain = [*sections, sections[0]] if closed else sections
    v = _by_distance(chain) if parameters is None else finite(parameters, "parameters")
    if v.shape != (len(chain),) or (np.diff(v) <= 0).any():
        raise GeometryError(f"This loft needs {len(chain)} rising parameters, found {v.tolist()}.")
    require_apart(v, "parameters")
    splines = in_common_space([curve.spline() for curve in sections])
    rows = np.stack([points / space.evaluate(points[:, -1], np.zeros(1)) for space, points in splines])
    across = _interpolate(rows, v, degree, closed)
    if degree > 1 and (across.coefficients[..., -1] < _LEAST_WEIGHT * rows[..., -1].min(axis=0)).any():
        splines = over_common_denominator(splines)
        across = _interpolate(np.stack([points for _, points in splines]), v, degree, closed)
    return tensor_surface(splines[0].space, across.space, across.coefficients.swapaxes(0, 1))


def _by_distance(curves: list[Curve]) -> Floats:
    """Return parameters from 0 to 1 whose steps are proportional to the mean distances between the curves."""
    samples = np.stack([curve.sample(33) for curve in curves])
    steps = lengths(np.diff(samples, axis=0)).mean(axis=1)
    if steps.min() <= tolerances.NEGLIGIBLE_LENGTH * extent(samples):
        first = int(steps.argmin())
        raise GeometryError(f"Curve {first} coincides with the next one. Move it, or leave it out.")
    v = np.append(0.0, np.cumsum(steps))
    result: Floats = v / v[-1]
    return result


def _interpolate(rows: Floats, v: Floats, degree: int, closed: bool) -> Spline:
    """Return the spline through the rows at the parameters v. An open one's knots are averages of the parameters."""
    if closed:
        # An even degree is well posed with its knots midway between the parameters.
        knots = v if degree % 2 else (v + np.append(v[-2] - (v[-1] - v[0]), v[:-1])) / 2
        return fit_spline(periodic_space(degree, knots), v[:-1], rows, periodic=True)
    inner = [v[k : k + degree].mean() for k in range(1, len(v) - degree)]
    space = Space.clamped(degree, np.array([v[0], *inner, v[-1]]))
    return fit_spline(space, v, rows, ends=rows[[0, -1]])
