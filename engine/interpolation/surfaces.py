"""Surfaces through rectangular and triangular grids of points."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Floats, extent, finite, flag, frozen, lengths, pair, require_apart
from ..errors import GeometryError
from ..kernels import simplex
from ..shapes import NurbsSurface, Surface, TrianglePatch
from . import spline
from .fit import SurfaceFit
from .nodes import accumulate, spacing_power

#: One polynomial through a finer triangular grid swings between the points, however smooth they are.
_HIGHEST_TRIANGLE = 16
#: Control points farther out than this many times the points' extent do not survive float32.
_MOST_CONTROL_EXTENT = 100.0


def interpolate_grid(points: ArrayLike, parameters: Any = None, closed: Any = (False, False)) -> SurfaceFit:
    """Return the C² bicubic spline surface through a grid of points (Piegl and Tiller, section 9.2.5).

    Args:
        points: The grid (m, n, d), at least 2 × 2. Along a direction of two rows, the surface is linear. A row may be
            collapsed to one point, as at the top of a sphere.
        parameters: "uniform", "chord" or "centripetal", which is the default; or a pair (along u, along v), each such a
            name or one rising number for each row.
        closed: A pair (along u, along v): whether the surface returns smoothly from the last row to the first.

    Raises:
        GeometryError: If the arguments are invalid, or a direction has fewer than two distinct rows, or three if
            closed.
    """
    points = finite(points, "points")
    if points.ndim != 3 or min(points.shape[:2]) < 2 or not points.size:
        raise GeometryError(f"A grid needs points of shape (m, n, dimension), at least 2 × 2; found {points.shape}.")
    spacings = (
        (parameters,) * 2 if parameters is None or isinstance(parameters, str) else pair(parameters, "parameters")
    )
    coefficients, spaces, row_parameters, warnings = points, [], [], []
    for axis, (spacing, wraps) in enumerate(zip(spacings, pair(closed, "closed option"))):
        rows, t, row_t = _rows(points.swapaxes(0, axis), spacing, flag(wraps, "closed"), "uv"[axis])
        space, solved = spline.through(t, coefficients.swapaxes(0, axis)[rows], bool(wraps))
        coefficients = solved.swapaxes(0, axis)
        spaces.append(space)
        row_parameters.append(row_t)
        if merged := int(np.count_nonzero(np.diff(row_t) == 0)):
            warnings.append(f"Along {'uv'[axis]}, {merged} of the rows coincided with a neighbour and were merged.")
    u, v = np.meshgrid(*row_parameters, indexing="ij")
    return _measured(NurbsSurface.from_spaces(tuple(spaces), coefficients, None), points, (u, v), "spline", warnings)


def interpolate_triangle(points: ArrayLike) -> SurfaceFit:
    """Return the polynomial Bézier triangle of degree n through a triangular grid of points.

    Args:
        points: (n+1)(n+2)/2 points V[i,j], row by row as for `TrianglePatch`, with n up to 16. The patch passes through
            V[i,j] at (i/n, j/n).

    Raises:
        GeometryError: If the count suits no such degree, all points coincide, or the patch swings far from them.
    """
    grid = TrianglePatch(points)
    degree, size = grid.degree, extent(grid.points)
    if not degree or not size:
        raise GeometryError("A triangular grid needs at least three points that are not all at one place.")
    advice = "Use a coarser grid, or a grid of quads."
    if degree > _HIGHEST_TRIANGLE:
        raise GeometryError(
            f"A triangular grid may have {_HIGHEST_TRIANGLE + 1} points a side, not {degree + 1}. {advice}"
        )
    u, v = (exponents / degree for exponents in simplex.exponents(degree))
    offsets = np.linalg.solve(simplex.basis(degree, u, v).T, grid.points - grid.points[0])
    patch = TrianglePatch(offsets + grid.points[0])
    between = patch.evaluate(*(exponents / (3 * degree) for exponents in simplex.exponents(3 * degree)))
    if patch.size > _MOST_CONTROL_EXTENT * size or extent(between) > 2 * size:
        raise GeometryError(f"One patch of degree {degree} through these points swings far away from them. {advice}")
    swings = [f"The patch overshoots its points. {advice}"] if extent(between) > 1.25 * size else []
    return _measured(patch, grid.points, (u, v), "triangle", swings)


def _measured(
    surface: Surface, points: Floats, parameters: tuple[Floats, Floats], method: str, warnings: list[str]
) -> SurfaceFit:
    fit = SurfaceFit(surface, frozen(points), parameters, method, 0.0, tuple(warnings))
    return replace(fit, max_error=fit.error_of(surface))


def _rows(points: Floats, spacing: Any, closed: bool, name: str) -> tuple[list[int], Floats, Floats]:
    """The rows to pass through, their parameters, and the parameter of every given row."""
    count, same = len(points), tolerances.SAME_POINT * extent(points)
    order = [*range(count), *([0] if closed and lengths(points[-1] - points[0]).max() > same else [])]
    distances = lengths(np.diff(points[order], axis=0))
    apart = distances.max(axis=1) > same
    if apart.sum() < (3 if closed else 1):
        need = "A closed grid needs three" if closed else "A grid needs two"
        raise GeometryError(f"{need} distinct rows along {name}. Spread the points, or interpolate a curve.")
    if spacing is None or isinstance(spacing, str):
        # A line of the grid that is collapsed to a point does not affect the spacing.
        steps = distances[apart][:, distances.max(axis=0) > same] ** spacing_power(spacing or "centripetal")
        t = accumulate((steps / np.maximum(steps.sum(axis=0), tolerances.TINY)).mean(axis=1))
        kept = np.append(True, apart)
        return np.array(order)[kept].tolist(), t, t[np.cumsum(kept) - 1][:count]
    t = finite(spacing, f"parameters along {name}")
    if t.shape != (len(order),) or not (np.diff(t) > 0).all():
        more = ", the last for the return to the start" if len(order) > count else ""
        raise GeometryError(f"Along {name}, the grid needs {len(order)} rising parameters{more}.")
    require_apart(t, "parameters")
    return order, t, t[:count]
