"""Moving one end or side of a piece so that it continues another."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, in_space, lengths, whole
from ...errors import GeometryError, PoleError
from ...kernels import homogeneous
from ...kernels.jets import in_range
from ...kernels.knots import same_knots, snap, unit_knots
from ...kernels.space import Space
from ...nets import Net
from ...shapes import Curve, Shape, TrianglePatch
from ...shapes.tensor import TensorShape
from ...topology import Side
from ..building.sections import twist
from ..compatibility import clamp
from ..inputs import Shapes, pole_free, spatial
from ..refining.exact import elevate_axes, insert_cuts
from ..refining.seams import SAME_SIDE, Track, carry_degree, track_of
from .conditions import tensor_rows, triangle_rows
from .ends import Continuity, nearest_sides, sides_named
from .merging import part_labels, with_scaled_weights

#: Refining a ring of patches can come round to the other side; a second round settles that, if anything does.
_ROUNDS = 3
_SAME_KNOT = 1e-12

SideChoice = Side | int | list[Side] | list[int]


def match(shapes: Shapes, moving: SideChoice, target: SideChoice, continuity: str = "G1", keep: int = 0) -> list[Shape]:
    """All shapes, with the side `moving` changed to continue the side `target`, whose piece keeps its form.

    Each is a `Side`, a piece's position or a list of them; the nearest pair of sides is taken. `continuity` is "G1",
    "G2", or "C0", "C1" and so on, over the pieces' own parameter intervals. The far side keeps its derivatives up to
    the order `keep`. Degrees and knots are added as needed, and pieces that share a moved control point follow.
    """
    found, smoothness = pole_free(shapes), Continuity.named(continuity)
    if len({shape.dimension for shape in found}) > 1:
        found = [spatial(shape) for shape in found]
    if len({isinstance(shape, Curve) for shape in found}) > 1:
        raise GeometryError("A curve matches a curve, and a surface a surface. Choose two of one kind.")
    moving, target = nearest_sides(found, sides_named(found, moving), sides_named(found, target))
    order, keep = smoothness.order, whole(keep, "order to keep")
    if keep > 40:
        raise GeometryError(f"The far side can keep its derivatives up to order 40, not {keep}.")
    if all(isinstance(found[side.piece], TrianglePatch) for side in (moving, target)):
        found = _scaled(_with_equal_triangles(found, moving, target, order), moving, target)
        own, theirs = found[moving.piece], found[target.piece]
        assert isinstance(own, TrianglePatch) and isinstance(theirs, TrianglePatch)
        rows = triangle_rows(own, moving.number, theirs, target.number, order, _opposed(found, moving, target))
    else:
        moving, target = _in_tensor_form(found, moving), _in_tensor_form(found, target)
        far = max(keep, order) if moving.piece == target.piece else keep
        found = _with_rows(found, (moving.piece, moving.number // 2), order, order + far + 2)
        flip = _opposed(found, moving, target)
        if not isinstance(found[0], Curve):
            found = _with_equal_sides(found, track_of(found, moving), track_of(found, target), flip)
        found = _scaled(found, moving, target)
        pair = found[moving.piece].to_tensor(), moving.number, found[target.piece].to_tensor(), target.number
        with in_range("derivative"):
            rows = tensor_rows(*pair, smoothness, flip)
    return _moved(found, moving, target, rows, order + 1)


def _opposed(shapes: Sequence[Shape], moving: Side, target: Side) -> bool:
    """Whether the two sides' rows, as `side_rows` lists them, run against each other."""
    own, theirs = (shapes[piece].side_samples(17)[number] for piece, number in (moving, target))
    return bool(twist(own, theirs[::-1]) < twist(own, theirs))


def _in_tensor_form(shapes: list[Shape], side: Side) -> Side:
    """Put a triangle in tensor form, in place, with its collapsed side opposite this one."""
    if not isinstance(shape := shapes[side.piece], TrianglePatch):
        return side
    shapes[side.piece] = shape.rotated(side.number).to_tensor()
    return Side(side.piece, 0)


def _with_equal_triangles(shapes: list[Shape], moving: Side, target: Side, order: int) -> list[Shape]:
    for _ in range(_ROUNDS):
        own, theirs = (shapes[side.piece].degrees[0] for side in (moving, target))
        if own == theirs > order:
            return shapes
        lower = moving if own <= theirs else target
        shapes = elevate_axes(shapes, [(lower.piece, 0)], max(own, theirs, order + 1) - min(own, theirs))
    raise _unequal_sides()


def _space(shapes: Sequence[Shape], track: Track) -> Space:
    return shapes[track[0]].to_tensor().spaces[track[1]]


def _clamped(shapes: list[Shape], track: Track) -> list[Shape]:
    if _space(shapes, track).is_bezier or _space(shapes, track).is_clamped:
        return shapes
    result = list(shapes)
    for index, axis in carry_degree(shapes, [track]):
        if isinstance(shape := result[index], TensorShape):
            result[index] = shape.with_spline(clamp(shape.spline(axis)), axis)
    return result


def _with_rows(shapes: list[Shape], track: Track, degree: int, count: int) -> list[Shape]:
    shapes = _clamped(shapes, track)
    space = _space(shapes, track)
    return elevate_axes(shapes, [track], max(degree - space.degree, -((space.count - count) // len(space.spans))))


def _with_equal_sides(shapes: list[Shape], first: Track, second: Track, flip: bool) -> list[Shape]:
    def seen_from_other(track: Track) -> Floats:
        knots = unit_knots(_space(shapes, track))
        return 1 - knots[::-1] if flip else knots

    for _ in range(_ROUNDS):
        rise = _space(shapes, second).degree - _space(shapes, first).degree
        if not rise and same_knots(unit_knots(_space(shapes, first)), seen_from_other(second)):
            return shapes
        shapes = elevate_axes(_clamped(_clamped(shapes, first), second), [first if rise > 0 else second], abs(rise))
        for track, other in [(first, second), (second, first)]:
            space = _space(shapes, track)
            start, end = space.domain
            wanted = snap(start + seen_from_other(other) * (end - start), space.breaks, _SAME_KNOT * (end - start))
            knots, repeats = np.unique(wanted, return_counts=True)
            shapes = insert_cuts(shapes, {track: dict(zip(knots[1:-1].tolist(), repeats[1:-1].tolist()))})
    raise _unequal_sides()


def _unequal_sides() -> GeometryError:
    return GeometryError("The two sides cannot be given the same degree and knots. Separate the moving piece first.")


def _scaled(shapes: list[Shape], moving: Side, target: Side) -> list[Shape]:
    """The weights of all that hangs on the moving piece, scaled to suit the target's. That changes no shape."""
    labels = part_labels(shapes)
    if labels[moving.piece] == labels[target.piece]:
        return shapes
    own, theirs = (shapes[k].weights.reshape(-1)[shapes[k].side_rows(number)] for k, number in (moving, target))
    scale = float(np.copysign(lengths(theirs) / lengths(own), own[0] * theirs[0]))
    return [
        with_scaled_weights(shape, scale if label == labels[moving.piece] else 1)
        for shape, label in zip(shapes, labels)
    ]


def _moved(shapes: list[Shape], moving: Side, target: Side, rows: Floats, depth: int) -> list[Shape]:
    """The shapes, with the rows written to every piece that uses those control points."""
    net = Net.from_shapes(shapes)
    own, theirs = (net.pieces[k].indices.reshape(-1)[shapes[k].side_rows(n, depth)] for k, n in (moving, target))
    wanted, wanted_weights = homogeneous.unlift(rows)
    points, weights = net.points.copy(), net.weights.copy()
    points[own] = in_space(wanted)
    weights[own] = np.where(np.isclose(wanted_weights, weights[own], rtol=1e-12, atol=0), weights[own], wanted_weights)
    slack = SAME_SIDE * shapes[moving.piece].size + 1e-12 * np.abs(points).max()
    if max(np.abs(points[own] - in_space(wanted)).max(), np.abs(points[theirs] - net.points[theirs]).max()) > slack:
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
