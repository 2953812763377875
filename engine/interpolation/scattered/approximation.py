"""One NURBS surface near points in no order."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import tolerances
from ...arrays import Bools, Floats, extent, flag, frozen, lengths, positive
from ...errors import GeometryError, counted
from ...kernels.polygons import Polygons, checked_points
from ...queries.projection import correct_surface_parameters
from ...shapes import NurbsSurface
from ..fit import SurfaceFit
from . import guides, residuals
from .parameters import lay_flat
from .refinement import MOST_CONTROL_POINTS, refine
from .trials import Cloud

#: The rectangle round the points is tried at this many angles within a right angle.
_ANGLES = 360
#: Of the extent: the parameters are corrected on a surface that is this near to the points.
_NEAR = 2e-3
#: So many control points may be spent on errors that look like noise, as those of a few exact points do.
_FREE_CONTROL_POINTS = 100
#: Up to this many points cannot tell noise from shape, so with a tolerance they count as exact, as do the vertices of a
#: smooth mesh. Each exact point may take this many control points.
_FEW_POINTS, _FREE_FOR_EACH = 1000, 6
#: Among this many points or more, up to this share may lie far off, beyond a gap as wide as the rest's radius.
_MANY_POINTS, _FAR_OFF = 100, 0.03
_FOLLOWS_NOISE = (
    "The surface has more control points than there are points, so it follows any noise in them. "
    "If they are noisy, allow a larger tolerance."
)
_SWINGS = "The surface swings far out between the points. Allow a larger tolerance, or select a smaller part."


def approximate_surface(
    points: ArrayLike, tolerance: float | None = None, *, faces: Any = None, strict: bool = True
) -> SurfaceFit:
    """Return one smooth bicubic NURBS surface of few control points that passes near every point.

    The points may be in any order, and need not be a height field: a bent or rolled sheet is laid flat first. The
    surface covers a rectangle round them. In holes and beyond ragged borders it bends as little as it can.

    Args:
        points: Three or more points (n, 3) on one open sheet.
        tolerance: The largest distance allowed from a point to the surface. By default it is a thousandth of the
            points' extent, or, with a warning, what their noise allows.
        faces: Lists of indices into the points, if those are a mesh's vertices. They tell apart the folds of a sheet
            that lie close together, and give the side of the normal.
        strict: If false, a tolerance that cannot be met gives the nearest smooth surface and a warning.

    Raises:
        GeometryError: If the arguments are invalid; if the points lie along a line, in layers, on a closed surface or
            throughout a volume; or if no smooth surface meets the tolerance.
    """
    points, is_given = checked_points(points, "points"), tolerance is not None
    strict = flag(strict, "strict") and is_given
    tolerance = None if tolerance is None else positive(tolerance, "tolerance")
    if len(points) < 3:
        raise GeometryError(f"A surface needs at least three points, found {len(points)}.")
    mesh = _checked_mesh(faces, len(points))
    near = _not_far_off(points) if mesh is None else np.ones(len(points), bool)
    size = extent(points[near])
    rounding = tolerances.ACCUMULATED_ROUNDING * float(np.abs(points).max())
    if size <= rounding:
        raise GeometryError("The points are all at one place. Spread them.")
    tolerance = tolerance or max(tolerances.SURFACE_FIT * size, rounding)
    if tolerance < (finest := max(tolerances.FINEST_SURFACE_FIT * size, rounding)):
        raise GeometryError(f"The tolerance {tolerance:.3g} is below rounding. Allow at least {2 * finest:.2g}.")
    uv = np.full((len(points), 2), 0.5)
    surface, uv[near], warnings = _fitted(points[near], mesh, tolerance - rounding / 100, is_given)
    if not near.all():
        uv[~near] = correct_surface_parameters(surface, uv[~near], points[~near], 8)[0]
    if _faces_away(surface, uv, points, mesh):
        surface, uv = surface.swap(), uv[:, ::-1]
    signed = residuals.signed_distances(surface, uv, points)
    if (error := float(np.abs(signed).max())) > tolerance:
        warnings.append(_shortfall(points, uv, signed, tolerance, surface.weights.size))
        if strict:
            raise GeometryError(warnings[-1])
    u, v = (frozen(t.copy()) for t in uv.T)
    return SurfaceFit(surface, frozen(points), (u, v), "approximation", error, tuple(warnings))


def _fitted(
    points: Floats, mesh: Polygons | None, tolerance: float, is_given: bool
) -> tuple[NurbsSurface, Floats, list[str]]:
    """Return the surface over the unit square, the points' parameters (n, 2), and warnings."""
    middle, size = points.mean(axis=0), extent(points)
    scaled, aim = (points - middle) / size, tolerance / size
    layout = lay_flat(scaled, mesh, aim)
    is_smooth = mesh is not None and residuals.is_smooth_mesh(scaled, mesh)
    is_exact = is_smooth or (is_given and len(points) <= _FEW_POINTS)
    free_count = _FREE_CONTROL_POINTS + is_exact * _FREE_FOR_EACH * len(points)
    cloud = Cloud(scaled, _in_rectangle(layout.places), min(_NEAR, layout.spacing / 10), aim, free_count)
    trial = refine(cloud)
    # The normals of a noisy mesh say nothing about its edges.
    if mesh is not None and is_smooth:
        extra, places = guides.on_long_edges(scaled, mesh, cloud.uv, trial.surface, max(aim, trial.error))
        if len(extra):
            trial = refine(cloud := replace(cloud, points=np.vstack([scaled, extra]), uv=np.vstack([cloud.uv, places])))
    uv = correct_surface_parameters(trial.surface, trial.uv[np.argsort(trial.sample)], cloud.points, 1)[0]
    lows, highs = uv.min(axis=0), uv.max(axis=0)
    surface = trial.surface.trim(lows[0], highs[0], "u").trim(lows[1], highs[1], "v").with_domain(((0, 1), (0, 1)))
    # Trimming leaves weights that are one but for rounding.
    surface = NurbsSurface.from_spaces(surface.spaces, surface.points * size + middle, None)
    follows_noise = not is_smooth and _MANY_POINTS <= len(points) < surface.weights.size
    warnings = [_SWINGS] * cloud.swings(trial) + [_FOLLOWS_NOISE] * follows_noise
    return surface, (uv[: len(points)] - lows) / (highs - lows), warnings


def _not_far_off(points: Floats) -> Bools:
    """Which points are not among a few that lie far from all the rest, as the floaters of a scan do."""
    radii = lengths(points - np.median(points, axis=0))
    outer = np.sort(radii)[-1 - int(_FAR_OFF * len(points)) :]
    if len(points) < _MANY_POINTS or not outer[0] or not (gaps := outer[1:] > 2 * outer[:-1]).any():
        return np.ones(len(points), bool)
    return np.asarray(radii <= outer[gaps.argmax()])


def _checked_mesh(faces: Any, count: int) -> Polygons | None:
    if faces is None or (hasattr(faces, "__len__") and not len(faces)):
        return None
    mesh = Polygons.checked(count, faces)
    return mesh.reversed(mesh.wrongly_wound())[0]


def _in_rectangle(places: Floats) -> Floats:
    """The places, turned and moved into the smallest rectangle that has a corner at the origin."""
    angles = np.arange(2 * _ANGLES) * np.pi / (2 * _ANGLES)
    directions = np.stack([np.cos(angles), np.sin(angles)])
    widths = np.ptp(places[np.random.default_rng(0).permutation(len(places))[:4000]] @ directions, axis=0).reshape(
        2, -1
    )
    best = int(widths.prod(axis=0).argmin())
    turned = places @ directions[:, [best, best + _ANGLES]]
    return np.asarray(turned - turned.min(axis=0))


def _faces_away(surface: NurbsSurface, uv: Floats, points: Floats, mesh: Polygons | None) -> bool:
    """Whether the normals oppose the faces'. Without faces, whether their mean points down its nearest axis."""
    if mesh is None:
        mean = surface.normal(*uv[:: len(uv) // 1000 + 1].T).sum(axis=0)
        return bool(mean[np.abs(mean).argmax()] < 0)
    some = slice(None, None, len(mesh.sizes) // 1000 + 1)
    return bool(np.vdot(surface.normal(*uv[mesh.corners[mesh.starts[some]]].T), mesh.area_vectors(points)[some]) < 0)


def _shortfall(points: Floats, uv: Floats, signed: Floats, tolerance: float, count: int) -> str:
    """Say why a surface of `count` control points misses the tolerance. Layers are an error in any case."""
    distances = np.abs(signed)
    if residuals.are_layers(uv, signed):
        raise GeometryError(
            f"The points lie in two layers, about {2 * np.median(distances):.2g} apart, which no single sheet joins. "
            f"Select one of them, or allow a tolerance of {1.1 * distances.max():.2g}."
        )
    if residuals.is_noise(uv, signed, tolerance):
        cause = "The points scatter too much for a smooth surface"
    elif 2 * count < MOST_CONTROL_POINTS:
        cause = "More control points do not help, as where points lie behind each other"
    else:
        cause = f"The points have creases or details too fine for {MOST_CONTROL_POINTS:,} control points"
    worst = ", ".join(f"{coordinate:.4g}" for coordinate in points[distances.argmax()])
    return (
        f"{cause}: the tolerance {tolerance:.3g} is missed at {counted(int((distances > tolerance).sum()), 'point')}, "
        f"most at ({worst}). Allow {1.1 * distances.max():.2g}, or leave those out."
    )
