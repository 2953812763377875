"""Moving one end or side of a piece so that it continues another."""

from collections.abc import Sequence

import numpy as np

from ... import tolerances
from ...arrays import Floats, lengths, padded_to_3d, whole
from ...errors import GeometryError, PoleError
from ...kernels import homogeneous
from ...kernels.jets import in_range
from ...kernels.knots import same_knots, snap, unit_knots
from ...kernels.space import Space
from ...nets import Net, sharing
from ...shapes import Shape, TrianglePatch
from ...shapes.tensor import TensorShape
from ...topology import Model, Side
from ..building.sections import twist
from ..compatibility import clamp
from ..inputs import model_or_list, pole_free, spatial
from ..refining.exact import elevate_axes, insert_cuts
from ..refining.neighbours import Axis, axis_along, carry_degree
from .conditions import tensor_rows, triangle_rows
from .ends import HIGHEST_ORDER, Continuity, nearest_sides, sides_named
from .merging import with_scaled_weights

#: Refining a ring of patches can come round to the other side; a second round settles that, if anything does.
_ROUNDS = 3

SideChoice = Side | int | list[Side] | list[int]


@model_or_list
def match(shapes: Model, moving: SideChoice, target: SideChoice, continuity: str = "G1", keep: int = 0) -> Model:
    """Move a curve's end or a surface's side so that it continues another, and sew the two.

    Degrees and knots are added as needed, and pieces that share a moved control point follow.

    Args:
        shapes: All shapes of a net, as a list or a model. They are returned in the same form.
        moving: The side to move: a `Side`, a piece's position, or a list of either. The nearest pair is taken.
        target: The side to continue, named in the same way. Its piece keeps its shape.
        continuity: "G1", "G2", or "C0", "C1" and so on, over the pieces' own parameter intervals.
        keep: The moving piece's far side keeps its derivatives up to this order.

    Raises:
        GeometryError: If a control point that must move is shared with the target.
        PoleError: If a piece has a pole, or would get one.
    """
    found, smoothness = shapes, Continuity.named(continuity)
    if len({shape.dimension for shape in pole_free(found)}) > 1:
        found = found.with_shapes([spatial(shape) for shape in found])
    if len({shape.is_curve for shape in found}) > 1:
        raise GeometryError("A curve matches a curve, and a surface a surface. Choose two of one kind.")
    moving, target = nearest_sides(found, sides_named(found, moving), sides_named(found, target))
    order, keep = smoothness.order, whole(keep, "order to keep")
    if keep > HIGHEST_ORDER:
        raise GeometryError(f"The far side can keep its derivatives up to order {HIGHEST_ORDER}, not {keep}.")
    if all(found[side.piece].is_triangle for side in (moving, target)):
        found = _scaled(_with_equal_triangles(found, moving, target, order), moving, target)
        own, theirs = found[moving.piece], found[target.piece]
        assert isinstance(own, TrianglePatch) and isinstance(theirs, TrianglePatch)
        rows = triangle_rows(own, moving.number, theirs, target.number, order, _opposed(found, moving, target))
    else:
        found, moving = _in_tensor_form(found, moving)
        found, target = _in_tensor_form(found, target)
        far = max(keep, order) if moving.piece == target.piece else keep
        found = _with_rows(found, (moving.piece, moving.number // 2), order, order + far + 2)
        flip = _opposed(found, moving, target)
        if not found[0].is_curve:
            found = _with_equal_sides(found, axis_along(found, moving), axis_along(found, target), flip)
        found = _scaled(found, moving, target)
        pair = found[moving.piece].to_tensor(), moving.number, found[target.piece].to_tensor(), target.number
        with in_range("derivative"):
            rows = tensor_rows(*pair, smoothness, flip)
    return found.with_shapes(_moved(found, moving, target, rows, order + 1)).sewn_along([moving, target])


def _opposed(shapes: Sequence[Shape], moving: Side, target: Side) -> bool:
    """Whether the two sides' rows, as `side_rows` lists them, run against each other."""
    own, theirs = (shapes[piece].side_samples(17)[number] for piece, number in (moving, target))
    return bool(twist(own, theirs[::-1]) < twist(own, theirs))


def _in_tensor_form(shapes: Model, side: Side) -> tuple[Model, Side]:
    """Put a triangle in tensor form, with its collapsed side opposite this one, which gets a new number."""
    if not isinstance(shape := shapes[side.piece], TrianglePatch):
        return shapes, side
    tensor = shape.rotated(side.number).to_tensor()
    return shapes.with_shapes([*shapes[: side.piece], tensor, *shapes[side.piece + 1 :]]), Side(side.piece, 0)


def _with_equal_triangles(shapes: Model, moving: Side, target: Side, order: int) -> Model:
    for _ in range(_ROUNDS):
        own, theirs = (shapes[side.piece].degrees[0] for side in (moving, target))
        if own == theirs > order:
            return shapes
        lower = moving if own <= theirs else target
        shapes = elevate_axes(
            shapes, [(lower.piece, 0)], max(own, theirs, order + 1) - min(own, theirs), equal_only=True
        )
    raise _unequal_sides()


def _space(shapes: Sequence[Shape], axis: Axis) -> Space:
    return shapes[axis[0]].to_tensor().spaces[axis[1]]


def _clamped(shapes: Model, axis: Axis) -> Model:
    if _space(shapes, axis).is_bezier or _space(shapes, axis).is_clamped:
        return shapes
    result = list(shapes)
    for index, number in carry_degree(shapes, [axis]):
        if isinstance(shape := result[index], TensorShape):
            result[index] = shape.with_spline(clamp(shape.spline(number)), number)
    return shapes.with_shapes(result)


def _with_rows(shapes: Model, axis: Axis, degree: int, count: int) -> Model:
    shapes = _clamped(shapes, axis)
    space = _space(shapes, axis)
    return elevate_axes(shapes, [axis], max(degree - space.degree, -((space.count - count) // len(space.spans))))


def _with_equal_sides(shapes: Model, first: Axis, second: Axis, flip: bool) -> Model:
    def seen_from_other(axis: Axis) -> Floats:
        knots = unit_knots(_space(shapes, axis))
        return 1 - knots[::-1] if flip else knots

    for _ in range(_ROUNDS):
        rise = _space(shapes, second).degree - _space(shapes, first).degree
        if not rise and same_knots(unit_knots(_space(shapes, first)), seen_from_other(second)):
            return shapes
        shapes = elevate_axes(
            _clamped(_clamped(shapes, first), second), [first if rise > 0 else second], abs(rise), equal_only=True
        )
        for axis, other in [(first, second), (second, first)]:
            space = _space(shapes, axis)
            start, end = space.domain
            wanted = snap(
                start + seen_from_other(other) * (end - start), space.breaks, tolerances.SAME_PARAMETER * (end - start)
            )
            knots, repeats = np.unique(wanted, return_counts=True)
            shapes = insert_cuts(shapes, {axis: dict(zip(knots[1:-1].tolist(), repeats[1:-1].tolist()))})
    raise _unequal_sides()


def _unequal_sides() -> GeometryError:
    return GeometryError("The two sides cannot be given the same degree and knots. Separate the moving piece first.")


def _scaled(shapes: Model, moving: Side, target: Side) -> Model:
    """The weights of all that hangs on the moving piece, scaled to suit the target's. That changes no shape."""
    labels = sharing.linked_by_points(shapes)
    if labels[moving.piece] == labels[target.piece]:
        return shapes
    own, theirs = (shapes[k].weights.reshape(-1)[shapes[k].side_rows(number)] for k, number in (moving, target))
    scale = float(np.copysign(lengths(theirs) / lengths(own), own[0] * theirs[0]))
    scales = np.where(labels == labels[moving.piece], scale, 1).tolist()
    return shapes.with_shapes(list(map(with_scaled_weights, shapes, scales)))


def _moved(shapes: Model, moving: Side, target: Side, rows: Floats, depth: int) -> list[Shape]:
    """The shapes, with the rows written to every piece that uses those control points."""
    net = Net.from_shapes(shapes)
    own, theirs = (net.pieces[k].indices.reshape(-1)[shapes[k].side_rows(n, depth)] for k, n in (moving, target))
    wanted, wanted_weights = homogeneous.unlift(rows)
    points, weights = net.points.copy(), net.weights.copy()
    points[own] = padded_to_3d(wanted)
    weights[own] = np.where(
        np.isclose(wanted_weights, weights[own], rtol=tolerances.ACCUMULATED_ROUNDING, atol=0),
        weights[own],
        wanted_weights,
    )
    slack = (
        tolerances.SAME_POINT_IN_SINGLE * shapes[moving.piece].size
        + tolerances.ACCUMULATED_ROUNDING * np.abs(points).max()
    )
    if max(np.abs(points[own] - padded_to_3d(wanted)).max(), np.abs(points[theirs] - net.points[theirs]).max()) > slack:
        raise GeometryError(
            f"Piece {moving.piece} cannot follow: a control point that must move is shared with the target, or lies "
            "on a collapsed or closed side. Choose a lower continuity, or separate or split the piece."
        )
    points[theirs], weights[theirs] = net.points[theirs], net.weights[theirs]
    changed = (points != net.points).any(axis=1) | (weights != net.weights)
    result = list(shapes)
    for index, (shape, piece) in enumerate(zip(shapes, net.pieces)):
        if changed[piece.indices].any():
            result[index] = shape.with_points(points[piece.indices, : shape.dimension], weights[piece.indices])
            if result[index].has_pole():
                raise PoleError(
                    f"The match would give piece {index} a pole, as the target's weights change too fast. "
                    "Split the piece near that side, or choose a lower continuity."
                )
    return result
