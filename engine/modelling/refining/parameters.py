"""Changes of parameters, which no neighbour notices, and the curves that lie in surfaces."""

from collections import Counter
from collections.abc import Callable
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import tolerances
from ...arrays import flag, number
from ...errors import GeometryError
from ...shapes import Curve, Shape, Surface, TrianglePatch
from ...shapes.patch import axis_of
from ...shapes.tensor import TensorShape
from ...topology import Model, shape_list
from ..inputs import TENSORS, Pieces, Shapes, model_or_list, pieces_of_kind


def _each(model: Model, pieces: Pieces, kind: type, what: str, change: Callable[[Any], Shape]) -> Model:
    changed = {index: change(shape) for index, shape in pieces_of_kind(model, pieces, kind, what).items()}
    return model.with_shapes([changed.get(index, shape) for index, shape in enumerate(model)])


@model_or_list
def reverse(shapes: Model, direction: str = "u", pieces: Pieces = None) -> Model:
    """Run the parameter `direction` of the `pieces` the other way, which flips a normal. A triangle swaps u and v."""

    def change(shape: Shape) -> Shape:
        return shape.reverse_along(min(axis_of(direction), len(shape.degrees) - 1))

    return _each(shapes, pieces, Shape, "shapes", change)


@model_or_list
def swap(shapes: Model, pieces: Pieces = None) -> Model:
    """Exchange u and v in the surfaces at the positions `pieces`, or in all, which flips their normals."""
    return _each(shapes, pieces, Surface, "surfaces", lambda surface: surface.swap())


@model_or_list
def set_interval(shapes: Model, interval: ArrayLike, direction: str = "u", pieces: Pieces = None) -> Model:
    """Let the parameter `direction` of the `pieces` run over the `interval` (start, end). No shape changes."""

    def change(shape: TensorShape) -> Shape:
        domains: list[ArrayLike] = [space.domain for space in shape.spaces]
        domains[min(axis_of(direction), len(domains) - 1)] = interval
        return shape._with_domains(*domains)

    return _each(shapes, pieces, TensorShape, TENSORS, change)


@model_or_list
def to_tensor(shapes: Model, pieces: Pieces = None) -> Model:
    """Replace the triangles at the positions `pieces`, or all, by Bézier patches with one collapsed side."""
    return _each(shapes, pieces, TrianglePatch, "triangles", TrianglePatch.to_tensor)


def iso_curves(shapes: Shapes, at: float, direction: str = "u", pieces: Pieces = None) -> list[Curve]:
    """Return, for each surface, the curve on which one parameter is constant.

    Args:
        shapes: Surfaces.
        at: The constant, as a part of each domain from 0 to 1.
        direction: The parameter that is constant, "u" or "v".
        pieces: The positions of the surfaces; None stands for all.

    Raises:
        GeometryError: If every such curve is a single point.
    """
    if not 0 <= (share := number(at, "position")) <= 1:
        raise GeometryError(f"The position must lie between 0 and 1, not {share:g}.")
    axis, curves = axis_of(direction), []
    for surface in pieces_of_kind(shape_list(shapes), pieces, Surface, "surfaces").values():
        value = float(np.interp(share, [0, 1], surface.domain[axis]))
        if surface.is_triangle:
            curve = (surface.swap() if axis else surface).to_tensor().iso_curve(value)
        else:
            curve = surface.iso_curve(value, direction)
        if curve.size > tolerances.SAME_POINT_IN_SINGLE * surface.size:
            curves.append(curve)
    if not curves:
        raise GeometryError(f"At {direction} = {share:g} the surface is a single point. Choose another position.")
    return curves


def boundary_curves(shapes: Shapes, pieces: Pieces = None, seams: bool = False) -> list[Curve]:
    """Return the outline of some surfaces: their edges that none of the others shares. No curve is a point.

    Args:
        shapes: Surfaces, as a list or a model.
        pieces: The positions of the surfaces to outline; None stands for all.
        seams: Whether to add each edge that they share, once.

    Raises:
        GeometryError: If the surfaces are closed, and `seams` is off.
    """
    model, seams = Model.of(shapes), flag(seams, "seams")
    surfaces = pieces_of_kind(model, pieces, Surface, "surfaces")
    uses = [use for use in model.open_edges if use.piece in surfaces]
    for edge in model.edges:
        own = [use for use in edge.uses if use.piece in surfaces]
        uses += own[:1] if seams or len(own) == 1 else []
    if not uses:
        raise GeometryError("The surface is closed, so it has no boundary. Include the seams, or take an iso-curve.")
    curves = []
    for (piece, side_number), stretches in groupby(
        sorted(uses, key=lambda use: (use[:2], use.interval)), lambda use: use[:2]
    ):
        # Stretches that follow each other on one side become one curve: the ends that they share drop out.
        ends = [t for t, count in Counter(t for use in stretches for t in use.interval).items() if count == 1]
        side = surfaces[piece].boundary(side_number)
        curves += [side if run == side.domain else side.trim(*run) for run in zip(ends[::2], ends[1::2])]
    return curves
