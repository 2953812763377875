"""Refinement that keeps the shape.

A change to a sewn side is carried into the neighbours, like a loop cut, so that they go on sharing its control points.
A shape that did not change is returned as the same object.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, finite, flag, number, whole
from ...errors import GeometryError
from ...kernels import refinement
from ...shapes import NurbsCurve, NurbsSurface, Shape, TrianglePatch
from ...shapes.patch import axis_of
from ...shapes.tensor import TensorShape
from ...shapes.triangle import CORNERS
from ...tolerances import SAME_PARAMETER
from ...topology import Model
from ..inputs import TENSORS, Pieces, model_or_list, pieces_of_kind
from .neighbours import Axis, Cuts, carry_cuts, carry_degree


def named_axes(shapes: Sequence[Shape], pieces: Pieces, direction: str | None) -> list[Axis]:
    """Return the axis that a direction names in each of the pieces; None names all."""
    axes = (0, 1) if direction is None else (axis_of(direction),)
    found = pieces_of_kind(shapes, pieces, Shape, "shapes")
    return sorted({(index, min(axis, len(shape.degrees) - 1)) for index, shape in found.items() for axis in axes})


def named_parameters(
    shapes: Sequence[Shape], at: float, direction: str, pieces: Pieces, relative: bool
) -> Iterable[tuple[Axis, TensorShape, float]]:
    """Yield each chosen curve or tensor-product surface, with its axis and the parameter that `at` stands for."""
    for index, shape in pieces_of_kind(shapes, pieces, TensorShape, TENSORS).items():
        axis, t = min(axis_of(direction), len(shape.spaces) - 1), number(at, "parameter")
        start, end = shape.spaces[axis].domain
        parameter = (1 - t) * start + t * end if flag(relative, "relative") else t
        yield (index, axis), shape, shape._parameter(axis, parameter)


@model_or_list
def elevate(shapes: Model, times: int = 1, direction: str | None = None, pieces: Pieces = None) -> Model:
    """Raise the degree, also in the neighbours (Piegl and Tiller, section 5.5).

    Args:
        shapes: All shapes of a net, as a list or a model. They are returned in the same form.
        times: By how much.
        direction: "u" or "v"; None raises both. A curve or a triangle has only one degree.
        pieces: The positions of the shapes to raise; None stands for all.
    """
    return elevate_axes(shapes, named_axes(shapes, pieces, direction), whole(times, "number of elevations", 1))


def elevate_axes(model: Model, axes: Iterable[Axis], times: int, equal_only: bool = False) -> Model:
    """Return the model with these axes raised, and those that `carry_degree` reaches from them."""
    result = list(model)
    for index, axis in carry_degree(model, axes, equal_only) if times > 0 else []:
        result[index] = result[index].elevate_along(axis, times)
    return model.with_shapes(result)


@model_or_list
def insert_knot(
    shapes: Model, at: float, times: int = 1, direction: str = "u", pieces: Pieces = None, relative: bool = False
) -> Model:
    """Insert a knot, also in the neighbours (Piegl and Tiller, section 5.2). A triangle in its way takes tensor form.

    Args:
        shapes: All shapes of a net, as a list or a model. They are returned in the same form.
        at: The parameter of the knot.
        times: How many copies to add.
        direction: "u" or "v". Curves ignore it.
        pieces: The positions of the shapes to start from; None stands for all but triangles.
        relative: Whether `at` is a part of each domain, from 0 to 1.

    Raises:
        GeometryError: If `at` is outside a domain, or the knot would stand more often than the degree.
    """
    cuts = {}
    for (index, axis), shape, t in named_parameters(shapes, at, direction, pieces, relative):
        cuts[index, axis] = {t: shape.to_nurbs()._insert_knot(axis, t, times).spaces[axis].multiplicity(t)}
    return insert_cuts(shapes, cuts)


def insert_cuts(model: Model, cuts: Cuts) -> Model:
    """Return the model with a knot at each of the cuts, and at those that they lead to."""
    while True:
        carried = carry_cuts(model, cuts)
        triangles = {
            index: shape.rotated(side).to_tensor()
            for (index, side), places in carried.items()
            if isinstance(shape := model[index], TrianglePatch) and any(0 < t < 1 for t in places)
        }
        if not triangles:
            break
        model = model.with_shapes([triangles.get(index, shape) for index, shape in enumerate(model)])
    result = list(model)
    for (index, axis), places in carried.items():
        if not result[index].is_triangle:
            spline = (nurbs := result[index].to_tensor().to_nurbs()).spline(axis)
            for t, wanted in places.items():
                if (missing := min(wanted, spline.space.degree) - spline.space.multiplicity(t)) > 0:
                    spline = refinement.insert(spline, np.full(missing, t))
            if spline.space is not nurbs.spaces[axis]:
                result[index] = nurbs.with_spline(spline, axis)
    return model.with_shapes(result)


@model_or_list
def split(shapes: Model, at: float, direction: str = "u", pieces: Pieces = None, relative: bool = False) -> Model:
    """Cut curves and tensor-product surfaces in two. The cut runs on through the neighbours.

    Args:
        shapes: All shapes of a net, as a list or a model. They are returned in the same form.
        at: The parameter of the cut.
        direction: "u" or "v". Curves ignore it.
        pieces: The positions of the shapes to start from; None stands for all but triangles.
        relative: Whether `at` is a part of each domain, from 0 to 1.

    Raises:
        GeometryError: If `at` is not inside a domain.
    """
    cuts = {}
    for axis, shape, t in named_parameters(shapes, at, direction, pieces, relative):
        start, end = shape.spaces[axis[1]].domain
        if not start < t < end:
            raise GeometryError(f"Cannot split piece {axis[0]} at {t:g}, an end. Choose a parameter inside it.")
        cuts[axis] = {t: 1}
    return shapes.with_parts(_parts(shapes, cuts, {}))


@model_or_list
def split_triangles(shapes: Model, at: ArrayLike | None = None, pieces: Pieces = None) -> Model:
    """Cut triangles into smaller ones. A cut that reaches a side runs on through the neighbours.

    Args:
        shapes: All shapes of a net, as a list or a model. They are returned in the same form.
        at: A point (u, v), round which three parts lie, or two if it is on a side. None cuts in four at the midpoints.
        pieces: The positions of the triangles; None stands for all.

    Raises:
        GeometryError: If `at` is a corner, or lies outside the triangle.
    """
    triangles = pieces_of_kind(shapes, pieces, TrianglePatch, "triangles")
    if at is None:
        parts = [*((CORNERS + corner) / 2 for corner in CORNERS), (1 - CORNERS) / 2]
        on_sides = dict.fromkeys(range(3), 0.5)
    else:
        place = finite(at, "point")
        if place.shape != (2,) or min(shares := _barycentric(CORNERS, place)) < -SAME_PARAMETER:
            raise GeometryError(f"The point must be (u, v) with u, v ≥ 0 and u + v ≤ 1, not {place.tolist()}.")
        if len(parts := _divided(CORNERS, place)) < 2:
            raise GeometryError(f"Cannot split at {place.tolist()}, a corner of the triangle.")
        on_sides = {side: float(shares[(side + 1) % 3]) for side in range(3) if shares[side - 1] <= SAME_PARAMETER}
    cuts = {(index, side): {t: 1} for index in triangles for side, t in on_sides.items()}
    return shapes.with_parts(_parts(shapes, cuts, dict.fromkeys(triangles, parts)))


@model_or_list
def to_bezier(shapes: Model, pieces: Pieces = None) -> Model:
    """Replace NURBS by one Bézier piece for each span. The cuts run on through the neighbours.

    Args:
        shapes: All shapes of a net, as a list or a model. They are returned in the same form.
        pieces: The positions of the NURBS; None stands for all.
    """
    nurbs = pieces_of_kind(shapes, pieces, (NurbsCurve, NurbsSurface), "NURBS")
    cuts = {
        (index, axis): dict.fromkeys(space.breaks[1:-1].tolist(), 1)
        for index, shape in nurbs.items()
        for axis, space in enumerate(shape.spaces)
    }
    parts = _parts(shapes, cuts, {})
    for index in nurbs:
        parts[index] = [span for part in parts[index] for span in part.to_tensor().bezier_pieces()]
    return shapes.with_parts(parts)


def _parts(model: Model, cuts: Cuts, layouts: dict[int, list[Floats]]) -> list[list[Shape]]:
    """Return the parts of each piece. `layouts` gives the corners of the parts that some triangles start from."""
    carried, result = carry_cuts(model, cuts), []
    for index, shape in enumerate(model):
        places = [sorted(carried.get((index, axis), {})) for axis in range(3)]
        if isinstance(shape, TrianglePatch):
            result.append(_cut_triangle(shape, places, layouts.get(index, [CORNERS])))
        else:
            result.append(_cut_tensor(shape.to_tensor(), places))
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


def _barycentric(corners: Floats, place: Floats) -> Floats:
    return np.linalg.solve(np.vstack([corners.T, np.ones(3)]), np.append(place, 1.0))


def _divided(corners: Floats, place: Floats) -> list[Floats]:
    """The triangles round a point; the whole triangle if the point is a corner or lies outside."""
    shares = _barycentric(corners, place)
    if shares.min() < -SAME_PARAMETER or np.count_nonzero(shares > SAME_PARAMETER) < 2:
        return [corners]
    return [np.where(np.arange(3)[:, None] == k, place, corners) for k in range(3) if shares[k] > SAME_PARAMETER]
