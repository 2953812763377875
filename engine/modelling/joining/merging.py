"""Sewing pieces together, making them share control points, finding loose parts, and turning shells outwards."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ... import tolerances
from ...arrays import Floats, Ints, flag, whole
from ...errors import GeometryError
from ...kernels import clusters
from ...nets import Net, sharing
from ...shapes import Shape
from ...topology import Model
from ...topology.model import checked_distance
from ...topology.shells import Shells
from ..inputs import Shapes, model_or_list, pole_free, spatial


def sew(shapes: Shapes, distance: float | None = None) -> Model:
    """Find which sides and curve ends are shared, and return the shapes with that answer. No shape changes.

    Two sides are sewn where they are the same curve, whatever their degrees, knots and speeds. That may be only a part
    of either, as at a T-junction.

    Args:
        shapes: Curves or surfaces. A model is sewn anew, also where it was unjoined.
        distance: The widest gap to close. The default is 2e-5 of the shapes' size, and less beside small pieces. No
            side closes a gap of more than an eighth of its length, or of more than half its face's width.
    """
    return Model.of(shapes).sewn(distance)


def unjoin(shapes: Shapes, edges: Iterable[int]) -> Model:
    """Return the model without some of its edges. The faces stay where they are, but are open there in every tool.

    Args:
        shapes: A model, or shapes, which are sewn first.
        edges: The `id` of each edge to open, from the model's `edges`.

    Raises:
        GeometryError: If the model has no edge with one of the ids.
    """
    if not isinstance(edges, Iterable):
        raise GeometryError(f"The edges must be a list of ids, such as [0], not {edges!r}.")
    model, ids = Model.of(shapes), [whole(each, "edge's id") for each in edges]
    if unknown := sorted(set(ids) - set(model.edges.ids.tolist())):
        raise GeometryError(f"The model has no sewn edge with the id {unknown[0]}. Take the ids from its `edges`.")
    return model.with_edges(model.edges.select(~np.isin(model.edges.ids, ids)))


def loose_parts(shapes: Shapes) -> list[list[int]]:
    """Return the positions of the pieces, grouped so that no two groups share a control point, or a model's edge."""
    is_model = isinstance(shapes, Model)
    labels = Net.from_shapes(shapes).loose_parts() if is_model else sharing.linked_by_points(Model.of(shapes))
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


@model_or_list
def recalculate_outside(shapes: Model, inside: bool = False) -> Model:
    """Reverse the surfaces that face into their shell, so that all normals point out of it.

    An open shell is turned away from its own middle, and a flat one the way of its first surface. The wall of a cavity
    faces the cavity.

    Args:
        shapes: Surfaces.
        inside: Turn them inwards instead.

    Raises:
        PoleError: If a surface has a pole.
    """
    if any(shape.is_curve for shape in pole_free(shapes)):
        raise GeometryError("A curve has no outside. Choose surfaces.")
    flipped = np.zeros(len(shapes), bool)
    shells = Shells(shapes, open_ones_outwards=True)
    cavities = {cavity for own in shells.cavities().values() for cavity in own}
    for shell in shells.shells:
        flipped[shell.faces] = shell.flipped ^ flag(inside, "inside") ^ (shell in cavities)
    return shapes.with_shapes([shape.reverse_along(0) if turn else shape for shape, turn in zip(shapes, flipped)])


def with_scaled_weights(shape: Shape, scale: float) -> Shape:
    """Return the same shape with all weights scaled; the same object if the scale is one."""
    return shape if abs(scale - 1) < tolerances.SAME_WEIGHT else shape.with_homogeneous(shape.homogeneous * scale)


@model_or_list
def join(shapes: Model, distance: float = 0.0) -> Model:
    """Move nearby control points of the boundaries together, so that a net shares them, and sew the open edges.

    A net shares only points of equal weight, so the weights of each loose part are scaled to suit the part that it
    meets, which changes no shape. Sides that already lie together, but have different control points, are not moved.

    Args:
        shapes: Curves or surfaces.
        distance: Points within this distance on each axis move to the first of them. Sides are sewn within it, or
            within the default of `sew` if that is larger.
    """
    found, distance = [spatial(shape) for shape in shapes], checked_distance(distance)
    counts = [shape.weights.size for shape in found]
    starts, parts = np.cumsum([0, *counts]), np.repeat(sharing.linked_by_points(shapes), counts)
    points = np.concatenate([shape.points.reshape(-1, 3) for shape in found])
    weights = np.concatenate([shape.weights.reshape(-1) for shape in found])
    sides = [start + shape.side_rows(k) for shape, start in zip(found, starts) for k in range(shape.side_count)]
    rim = np.intersect1d(np.concatenate(sides), np.flatnonzero(weights))
    rounding = 10 * tolerances.DOUBLE_ROUNDING * float(np.abs(points).max())
    movable = ~np.isin(rim, _within_unlike_sides(shapes.sewn(), starts))
    leaders = rim[clusters.coincident(points[rim], distance * movable + rounding)]
    scales = _scales(parts[leaders], parts[rim], weights[leaders] / weights[rim], len(found))[parts]
    points = points * np.where(weights == 0, scales, 1.0)[:, None]
    weights = weights * scales
    points[rim] = points[leaders]
    same_weight = np.abs(weights[leaders] / weights[rim] - 1) < tolerances.SAME_WEIGHT_IN_SINGLE
    weights[rim] = np.where(same_weight, weights[leaders], weights[rim])
    result = []
    for shape, (a, b) in zip(found, pairwise(starts)):
        own = weights[a:b].reshape(shape.weights.shape)
        same = np.array_equal(own, shape.weights)
        result.append(shape.with_points(points[a:b].reshape(shape.points.shape), None if same else own))
    return shapes.with_shapes(result).sewn_further(distance)


def _within_unlike_sides(model: Model, starts: Ints) -> Ints:
    """The inner control points of sewn sides that cannot share them all. Piece k's are numbered from `starts[k]`."""
    found = [np.empty(0, int)]
    for edge in model.edges:
        sides = [starts[use.piece] + model[use.piece].side_rows(use.side) for use in edge.uses]
        whole = all(use.interval == tuple(model.sides.domains[4 * use.piece + use.side]) for use in edge.uses)
        if not whole or len({len(side) for side in sides}) > 1:
            found += [side[1:-1] for side in sides]
    return np.concatenate(found)


def _scales(first: Ints, second: Ints, ratios: Floats, count: int) -> Floats:
    """A scale for each part such that scale[second] = ratio · scale[first], for a spanning tree of the meetings."""
    scales, groups = np.ones(count), np.arange(count)
    for k in np.flatnonzero(first != second):
        if groups[first[k]] != groups[second[k]]:
            members = groups == groups[second[k]]
            scales[members] *= ratios[k] * scales[first[k]] / scales[second[k]]
            groups[members] = groups[first[k]]
    return scales
