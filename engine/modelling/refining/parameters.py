"""Changes of parameters, which no neighbour notices, and the curves that lie in surfaces."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import flag, number
from ...errors import GeometryError
from ...nets.net import shape_list
from ...shapes import Curve, Shape, Surface, TrianglePatch
from ...shapes.patch import axis_of
from ...shapes.tensor import TensorShape
from ..inputs import TENSORS, Pieces, Shapes, chosen
from .seams import SAME_SIDE, contacts


def _each(shapes: Shapes, pieces: Pieces, kind: type, what: str, change: Callable[[Any], Shape]) -> list[Shape]:
    found = shape_list(shapes)
    changed = {index: change(shape) for index, shape in chosen(found, pieces, kind, what).items()}
    return [changed.get(index, shape) for index, shape in enumerate(found)]


def reverse(shapes: Shapes, direction: str = "u", pieces: Pieces = None) -> list[Shape]:
    """Run one parameter the other way, which flips a surface's normal. A triangle exchanges u and v."""

    def change(shape: TensorShape | TrianglePatch) -> Shape:
        if isinstance(shape, TrianglePatch):
            return shape.swap()
        return shape.reverse_along(min(axis_of(direction), len(shape.spaces) - 1))

    return _each(shapes, pieces, Shape, "shapes", change)


def swap(shapes: Shapes, pieces: Pieces = None) -> list[Shape]:
    """Exchange u and v, which flips the normal."""
    return _each(shapes, pieces, Surface, "surfaces", lambda surface: surface.swap())


def set_interval(shapes: Shapes, interval: ArrayLike, direction: str = "u", pieces: Pieces = None) -> list[Shape]:
    """Let one parameter run over another (start, end)."""

    def change(shape: TensorShape) -> Shape:
        domains: list[ArrayLike] = [space.domain for space in shape.spaces]
        domains[min(axis_of(direction), len(domains) - 1)] = interval
        return shape._with_domains(*domains)

    return _each(shapes, pieces, TensorShape, TENSORS, change)


def to_tensor(shapes: Shapes, pieces: Pieces = None) -> list[Shape]:
    """Replace triangles by Bézier patches with one collapsed side."""
    return _each(shapes, pieces, TrianglePatch, "triangles", TrianglePatch.to_tensor)


def iso_curves(shapes: Shapes, at: float, direction: str = "u", pieces: Pieces = None) -> list[Curve]:
    """In each surface, the curve on which the parameter `direction` is at this part of its domain."""
    if not 0 <= (share := number(at, "position")) <= 1:
        raise GeometryError(f"The position must lie between 0 and 1, not {share:g}.")
    axis, curves = axis_of(direction), []
    for surface in chosen(shape_list(shapes), pieces, Surface, "surfaces").values():
        value = float(np.interp(share, [0, 1], surface.domain[axis]))
        if isinstance(surface, TrianglePatch):
            curve = (surface.swap() if axis else surface).to_tensor().iso_curve(value)
        else:
            curve = surface.iso_curve(value, direction)
        if curve.size > SAME_SIDE * surface.size:
            curves.append(curve)
    if not curves:
        raise GeometryError(f"At {direction} = {share:g} the surface is a single point. Choose another position.")
    return curves


def boundary_curves(shapes: Shapes, pieces: Pieces = None, seams: bool = False) -> list[Curve]:
    """The outline of the chosen surfaces; with `seams`, also each side that they share. No side is a point."""
    surfaces = list(chosen(shape_list(shapes), pieces, Surface, "surfaces").values())
    seams = flag(seams, "seams")
    shared = {(each.side, each.span) for each in contacts(surfaces) if not seams or each.other < each.side}
    curves = []
    for index, surface in enumerate(surfaces):
        for side, curve in enumerate(surface.boundaries()):
            breaks = curve.spaces[0].breaks.tolist()
            kept = [((index, side), span) not in shared for span in pairwise(breaks)]
            runs = np.flatnonzero(np.diff([False, *kept, False])).reshape(-1, 2)
            parts = [curve] if all(kept) else [curve.trim(breaks[start], breaks[end]) for start, end in runs]
            curves += [part for part in parts if part.size > SAME_SIDE * surface.size]
    if not curves:
        raise GeometryError("The surface is closed, so it has no boundary. Include the seams, or take an iso-curve.")
    return curves
