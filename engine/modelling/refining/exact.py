"""Refinement that keeps the shape.

Each function takes all shapes of a net and the positions of the `pieces` to refine, and returns all shapes. A change
to a shared side is carried into the neighbours, like a loop cut, so that they go on sharing its control points.
A shape that did not change is returned as the same object. Curves ignore `direction`.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, finite, flag, number, whole
from ...errors import GeometryError
from ...kernels import refinement
from ...nets.net import shape_list
from ...shapes import Curve, NurbsCurve, NurbsSurface, Shape, TensorSurface, TrianglePatch
from ...shapes.patch import axis_of
from ...shapes.tensor import TensorShape
from ...shapes.triangle import CORNERS
from ..inputs import TENSORS, Pieces, Shapes, chosen
from .seams import Cuts, Track, carry_cuts, carry_degree

_ON_SIDE = 1e-12


def axes_of(shapes: Sequence[Shape], pieces: Pieces, direction: str | None) -> list[Track]:
    """The (piece, axis) that a direction names in each piece; None names all."""
    axes = (0, 1) if direction is None else (axis_of(direction),)
    found = chosen(shapes, pieces, Shape, "shapes")
    return sorted({(index, min(axis, len(shape.degrees) - 1)) for index, shape in found.items() for axis in axes})


def places_of(
    shapes: Sequence[Shape], at: float, direction: str, pieces: Pieces, relative: bool
) -> Iterable[tuple[Track, TensorShape, float]]:
    """For each chosen curve or tensor-product surface, its track and the parameter that `at` stands for."""
    for index, shape in chosen(shapes, pieces, TensorShape, TENSORS).items():
        axis, t = min(axis_of(direction), len(shape.spaces) - 1), number(at, "parameter")
        start, end = shape.spaces[axis].domain
        yield (
            (index, axis),
            shape,
            shape._parameter(axis, (1 - t) * start + t * end if flag(relative, "relative") else t),
        )


def elevate(shapes: Shapes, times: int = 1, direction: str | None = None, pieces: Pieces = None) -> list[Shape]:
    """Raise the degree, along one direction or both."""
    found = shape_list(shapes)
    return elevate_axes(found, axes_of(found, pieces, direction), whole(times, "number of elevations", 1))


def elevate_axes(shapes: Sequence[Shape], axes: Iterable[Track], times: int) -> list[Shape]:
    result = list(shapes)
    for index, axis in carry_degree(shapes, axes) if times > 0 else []:
        shape = result[index]
        assert isinstance(shape, TensorShape | TrianglePatch)
        result[index] = shape.elevate(times) if isinstance(shape, TrianglePatch) else shape.elevate_along(axis, times)
    return result


def insert_knot(
    shapes: Shapes, at: float, times: int = 1, direction: str = "u", pieces: Pieces = None, relative: bool = False
) -> list[Shape]:
    """Insert a knot; with `relative`, `at` is a part of each domain. A triangle in its way takes tensor form."""
    found, cuts = shape_list(shapes), {}
    for (index, axis), shape, t in places_of(found, at, direction, pieces, relative):
        cuts[index, axis] = {t: _as_nurbs(shape)._insert_knot(axis, t, times).spaces[axis].multiplicity(t)}
    return insert_cuts(found, cuts)


def insert_cuts(shapes: Sequence[Shape], cuts: Cuts) -> list[Shape]:
    result = list(shapes)
    while True:
        carried = carry_cuts(result, cuts)
        triangles = {
            index: shape.rotated(side).to_tensor()
            for (index, side), places in carried.items()
            if isinstance(shape := result[index], TrianglePatch) and any(0 < t < 1 for t in places)
        }
        if not triangles:
            break
        result = [triangles.get(index, shape) for index, shape in enumerate(result)]
    for (index, axis), places in carried.items():
        if isinstance(shape := result[index], TensorShape):
            spline = (nurbs := _as_nurbs(shape)).spline(axis)
            for t, wanted in places.items():
                if (missing := min(wanted, spline.space.degree) - spline.space.multiplicity(t)) > 0:
                    spline = refinement.insert(spline, np.full(missing, t))
            if spline.space is not nurbs.spaces[axis]:
                result[index] = nurbs.with_spline(spline, axis)
    return result


def split(
    shapes: Shapes, at: float, direction: str = "u", pieces: Pieces = None, relative: bool = False
) -> list[Shape]:
    """Cut curves and tensor-product surfaces in two; with `relative`, `at` is a part of each domain."""
    found, cuts = shape_list(shapes), {}
    for track, shape, t in places_of(found, at, direction, pieces, relative):
        start, end = shape.spaces[track[1]].domain
        if not start < t < end:
            raise GeometryError(f"Cannot split piece {track[0]} at {t:g}, an end. Choose a parameter inside it.")
        cuts[track] = {t: 1}
    return [part for parts in _cut(found, cuts, {}) for part in parts]


def split_triangles(shapes: Shapes, at: ArrayLike | None = None, pieces: Pieces = None) -> list[Shape]:
    """Cut triangles at the point (u, v): in three, or in two if it is on a side. Without a point, cut them in four."""
    found = shape_list(shapes)
    triangles = chosen(found, pieces, TrianglePatch, "triangles")
    if at is None:
        parts = [*((CORNERS + corner) / 2 for corner in CORNERS), (1 - CORNERS) / 2]
        on_sides = dict.fromkeys(range(3), 0.5)
    else:
        place = finite(at, "point")
        if place.shape != (2,) or min(shares := _shares(CORNERS, place)) < -_ON_SIDE:
            raise GeometryError(f"The point must be (u, v) with u, v ≥ 0 and u + v ≤ 1, not {place.tolist()}.")
        if len(parts := _divided(CORNERS, place)) < 2:
            raise GeometryError(f"Cannot split at {place.tolist()}, a corner of the triangle.")
        on_sides = {side: float(shares[(side + 1) % 3]) for side in range(3) if shares[side - 1] <= _ON_SIDE}
    cuts = {(index, side): {t: 1} for index in triangles for side, t in on_sides.items()}
    return [part for each in _cut(found, cuts, dict.fromkeys(triangles, parts)) for part in each]


def to_bezier(shapes: Shapes, pieces: Pieces = None) -> list[Shape]:
    """Replace NURBS by one Bézier piece for each span."""
    found = shape_list(shapes)
    nurbs = chosen(found, pieces, (NurbsCurve, NurbsSurface), "NURBS")
    cuts = {
        (index, axis): dict.fromkeys(space.breaks[1:-1].tolist(), 1)
        for index, shape in nurbs.items()
        for axis, space in enumerate(shape.spaces)
    }
    result: list[Shape] = []
    for index, parts in enumerate(_cut(found, cuts, {})):
        for part in parts:
            result += part.bezier_pieces() if index in nurbs and isinstance(part, Curve | TensorSurface) else [part]
    return result


def _as_nurbs(shape: TensorShape) -> TensorShape:
    assert isinstance(shape, Curve | TensorSurface)
    return shape.to_nurbs()


def _cut(shapes: Sequence[Shape], cuts: Cuts, layouts: dict[int, list[Floats]]) -> list[list[Shape]]:
    """The parts of each piece. `layouts` gives the corners of the parts that some triangles start from."""
    carried, result = carry_cuts(shapes, cuts), []
    for index, shape in enumerate(shapes):
        places = [sorted(carried.get((index, track), {})) for track in range(3)]
        if isinstance(shape, TensorShape):
            result.append(_cut_tensor(shape, places))
        elif isinstance(shape, TrianglePatch):
            result.append(_cut_triangle(shape, places, layouts.get(index, [CORNERS])))
    return result


def _cut_tensor(shape: TensorShape, places: list[list[float]]) -> list[Shape]:
    parts = [shape]
    for axis, space in enumerate(shape.spaces):
        start, end = space.domain
        if inner := [t for t in places[axis] if start < t < end]:
            parts = [
                part.with_spline(refinement.restrict(part.spline(axis), *ends), axis)
                for part in parts
                for ends in pairwise([start, *inner, end])
            ]
    return list(parts)


def _cut_triangle(triangle: TrianglePatch, places: list[list[float]], layout: list[Floats]) -> list[Shape]:
    for side, along in enumerate(places):
        for place in triangle.side_parameters(side, np.array(along)):
            layout = [part for corners in layout for part in _divided(corners, place)]
    return [triangle.trim(corners) for corners in layout] if len(layout) > 1 else [triangle]


def _shares(corners: Floats, place: Floats) -> Floats:
    return np.linalg.solve(np.vstack([corners.T, np.ones(3)]), np.append(place, 1.0))


def _divided(corners: Floats, place: Floats) -> list[Floats]:
    """The triangles round a point; the whole triangle if the point is a corner or lies outside."""
    shares = _shares(corners, place)
    if shares.min() < -_ON_SIDE or np.count_nonzero(shares > _ON_SIDE) < 2:
        return [corners]
    return [np.where(np.arange(3)[:, None] == k, place, corners) for k in range(3) if shares[k] > _ON_SIDE]
