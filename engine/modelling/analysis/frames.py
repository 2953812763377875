"""The point, frame and curvature at a parameter, and the curvature comb."""

from typing import NamedTuple

import numpy as np

from ... import tolerances
from ...arrays import Floats, lengths, number, positive, unit, whole
from ...errors import GeometryError
from ...shapes import Curve, Surface
from ..inputs import Shapes, curves_in_space, spatial

#: Where a curve's derivative is zero, its normal is taken this fraction of a span further in.
_NUDGE = 1e-4
#: At scale 1, a comb's long teeth are this part of the curves' size.
_TOOTH = 0.15
_MOST_TEETH = 1_000_000


class CurveFrame(NamedTuple):
    """The Frenet frame of a curve at one parameter, in 3D.

    Attributes:
        point: The point on the curve.
        tangent: The unit tangent.
        normal: The unit vector towards the centre of curvature; where the curve is straight, any perpendicular.
        binormal: tangent × normal.
        curvature: The unsigned curvature.
        torsion: The torsion; zero where the curve is straight.
    """

    point: Floats
    tangent: Floats
    normal: Floats
    binormal: Floats
    curvature: float
    torsion: float


class SurfaceFrame(NamedTuple):
    """A right-handed orthonormal frame of a surface at one (u, v), in 3D, and the curvatures there.

    Attributes:
        point: The point on the surface.
        tangent: The unit vector along u.
        bitangent: normal × tangent.
        normal: The unit normal, along Su × Sv.
        gaussian: The Gaussian curvature.
        mean: The mean curvature, positive where the surface bends towards its normal.
        principal: The smaller and the larger principal curvature.
    """

    point: Floats
    tangent: Floats
    bitangent: Floats
    normal: Floats
    gaussian: float
    mean: float
    principal: tuple[float, float]


class Comb(NamedTuple):
    """A curvature comb: teeth that point away from the centre of curvature, with lengths proportional to the curvature.

    Attributes:
        roots: The teeth's ends (n, 3) on the curve.
        tips: Their other ends (n, 3).
    """

    roots: Floats
    tips: Floats


def curvature_vectors(curve: Curve, t: Floats) -> Floats:
    """Vectors (n, d) towards the centre of curvature, as long as the curvature; zero where that is infinite."""
    (start, end), span = curve.domain, float(np.diff(curve.spaces[0].breaks).min())
    stationary = lengths(curve.derivative(t)) * (end - start) <= tolerances.NEGLIGIBLE_LENGTH * curve.size
    near = np.where(stationary, t + curve.spaces[0].limit_direction(t) * _NUDGE * span, t).clip(start, end)
    tangent, acceleration = curve.tangent(t), curve.derivative(near, 2)
    normal = unit(acceleration - tangent * (acceleration * tangent).sum(axis=1, keepdims=True))
    return normal * np.nan_to_num(curve.curvature(t), posinf=0.0)[:, None]


def _perpendicular(direction: Floats) -> Floats:
    return unit(np.cross(np.eye(3)[2 - np.abs(direction)[::-1].argmin()], direction))


def curve_frame(curve: Curve, t: float) -> CurveFrame:
    """Return the Frenet frame, curvature and torsion of a curve at one parameter.

    Args:
        curve: A curve of up to three dimensions.
        t: A parameter in its domain. Where the derivative is zero, the frame is its limit.

    Raises:
        GeometryError: If the shape is not a curve, or t is outside the domain or at a pole.
    """
    if not isinstance(curve, Curve):
        raise GeometryError("This frame is that of a curve; use surface_frame for a surface.")
    curve, t = spatial(curve), number(t, "parameter")
    tangent, bend = curve.tangent(t), curvature_vectors(curve, np.array([t]))[0]
    curved = lengths(bend) * curve.size > tolerances.NEGLIGIBLE_LENGTH
    normal = unit(bend) if curved else _perpendicular(tangent)
    swept = np.cross(curve.derivative(t), curve.derivative(t, 2))
    torsion = float(swept @ curve.derivative(t, 3) / (swept @ swept)) if curved and swept @ swept else 0.0
    return CurveFrame(curve.evaluate(t), tangent, normal, np.cross(tangent, normal), float(curve.curvature(t)), torsion)


def surface_frame(surface: Surface, u: float, v: float) -> SurfaceFrame:
    """Return an orthonormal frame and the curvatures of a surface at one point; on a collapsed side, their limits.

    Args:
        surface: A surface of up to three dimensions.
        u: The first parameter, in the domain.
        v: The second.

    Raises:
        GeometryError: If the shape is not a surface, or (u, v) is outside the domain or at a pole.
    """
    if not isinstance(surface, Surface):
        raise GeometryError("This frame is that of a surface; use curve_frame for a curve.")
    surface, u, v = spatial(surface), number(u, "parameter u"), number(v, "parameter v")
    normal, along_u, along_v = surface.normal(u, v), surface.derivative(u, v, 1, 0), surface.derivative(u, v, 0, 1)
    tangent = unit(
        along_u if lengths(along_u) > tolerances.NEGLIGIBLE_LENGTH * lengths(along_v) else np.cross(along_v, normal)
    )
    tangent = tangent if tangent.any() else _perpendicular(normal)
    curvature = surface.curvature(u, v)
    least, most = map(float, curvature.principal)
    gaussian, mean = map(float, curvature)
    return SurfaceFrame(
        surface.evaluate(u, v), tangent, np.cross(normal, tangent), normal, gaussian, mean, (least, most)
    )


def combs(curves: Shapes, teeth: int = 24, scale: float = 1.0) -> list[Comb]:
    """Return a curvature comb for each curve. All share one scale, so a jump in curvature at a join shows as a step.

    Args:
        curves: One curve or several.
        teeth: The number of teeth on each span, at least 2.
        scale: A factor for their length. At 1, the long teeth are 15% of the curves' extent.

    Raises:
        GeometryError: If a shape is not a curve or has a pole, or there would be over a million teeth.
    """
    curves, teeth = curves_in_space(curves), whole(teeth, "number of teeth", 2)
    if (total := teeth * sum(len(curve.spaces[0].spans) for curve in curves)) > _MOST_TEETH:
        raise GeometryError(f"The comb would have {total:,} teeth, above the limit of {_MOST_TEETH:,}. Use fewer.")
    roots, bends = [], []
    for curve in curves:
        breaks = curve.spaces[0].breaks
        t = np.linspace(breaks[:-1], breaks[1:], teeth, axis=1)
        # Each span ends on its own side of the knot.
        t[:-1, -1] = np.nextafter(t[:-1, -1], -np.inf)
        roots.append(curve.evaluate(t.reshape(-1)))
        bends.append(curvature_vectors(curve, t.reshape(-1)))
    size = float(lengths(np.ptp(np.concatenate(roots), axis=0)))
    typical = float(np.percentile(lengths(np.concatenate(bends)), 95))
    # Radii above a thousand times the size are the rounding errors of straight lines, and stay short.
    factor = positive(scale, "scale") * _TOOTH * size**2 / max(typical * size, tolerances.CURVATURE_NOISE)
    return [Comb(points, points - factor * bend) for points, bend in zip(roots, bends)]
