"""Deciding which control points of a model's pieces are one point of its net."""

from collections.abc import Iterator, Sequence

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints, largest_coordinates, padded_to_3d
from ..errors import GeometryError
from ..kernels import clusters
from ..topology import Model
from .pieces import Piece

#: Points (n, 3), weights (n,), and the pieces that pick from them.
Parts = tuple[Floats, Floats, tuple[Piece, ...]]


def unshared(model: Model) -> tuple[Floats, Floats, list[int]]:
    """The control points and weights of all pieces, one piece after the other, and how many each piece has."""
    shapes = model.shapes
    if len({shape.is_curve for shape in shapes}) > 1:
        raise GeometryError("A net holds curves or surfaces, not both. Make one net for each.")
    points = np.concatenate([padded_to_3d(shape.points).reshape(-1, 3) for shape in shapes])
    weights = np.concatenate([shape.weights for shape in shapes], axis=None)
    return points, weights, [shape.weights.size for shape in shapes]


def _pieces(model: Model, indices: Ints) -> tuple[Piece, ...]:
    """The model's pieces, which take these indices one after the other."""
    starts = np.cumsum([0, *(shape.weights.size for shape in model)]).tolist()
    numbered = zip(model, starts, starts[1:], model.ids.tolist())
    return tuple(Piece.of(shape, indices[start:stop], number) for shape, start, stop, number in numbered)


def same_points(points: Floats, weights: Floats, counts: list[int]) -> Ints:
    """For each of the unshared points, the first that differs from it by rounding only, in place and in weight."""
    starts = np.cumsum(counts) - counts
    sizes = (np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)).max(axis=1)
    reach = tolerances.SAME_POINT * np.repeat(sizes, counts) + tolerances.DOUBLE_ROUNDING * largest_coordinates(points)
    scale = np.log(np.abs(weights), out=np.zeros(len(weights)), where=weights != 0)
    keys = np.stack([clusters.coincident(points, reach), np.sign(weights), scale], axis=1)
    return clusters.coincident(keys, tolerances.SHARED_WEIGHT)


def linked_by_points(model: Model) -> Ints:
    """For each piece, the first piece that a chain of coincident control points of equal weight connects it to."""
    points, weights, counts = unshared(model)
    owners = np.repeat(np.arange(len(counts)), counts)
    return clusters.components(len(counts), owners, owners[same_points(points, weights, counts)])


def merged(model: Model, points: Floats, weights: Floats, labels: Ints) -> Parts:
    """The model's unshared points, with each merged into the point that its label names."""
    kept, numbers = clusters.renumber(labels)
    return points[kept], weights[kept], _pieces(model, numbers)


def inherited(
    old_points: Floats, old_weights: Floats, old_pieces: Sequence[Piece], model: Model, kept: Bools, corners: bool
) -> Parts:
    """The points of an edited model. Two that coincide are merged only for a reason.

    They were one point of the old net, among those that are `kept`; or they correspond along a sewn edge; or they are
    on one collapsed side; or, with `corners`, both are corners. So points that merely lie together stay apart.
    """
    points, weights, counts = unshared(model)
    pieces, old_counts = _pieces(model, np.arange(len(points))), [piece.indices.size for piece in old_pieces]
    old = np.concatenate([piece.indices for piece in old_pieces], axis=None)
    labels = same_points(
        np.vstack([points, old_points[old]]), np.append(weights, old_weights[old]), counts + old_counts
    )
    labels, old_labels = labels[: len(points)], labels[len(points) :]

    # A key names an old piece and a place. A new point is an old one if its piece had just one point at that place.
    count = len(labels) + len(old_labels)
    keys = np.repeat(model.origins, counts) * count + labels
    old_keys = np.repeat(np.arange(len(old_pieces)), old_counts) * count + old_labels
    old_keys, old = np.unique(np.stack([old_keys, old]), axis=1)
    first = np.searchsorted(old_keys, keys)
    earlier = np.searchsorted(old_keys, keys, "right") - first
    inheriting = np.flatnonzero(earlier == 1)
    inheriting = inheriting[kept[old[first[inheriting]]]]
    links = [np.stack([inheriting, len(points) + old[first[inheriting]]]), *_along_edges(model, pieces, labels)]

    for row in np.flatnonzero(~model.sides.is_edge).tolist():
        if row % 4 < model.shapes[row // 4].side_count:
            own = pieces[row // 4].side_points(row % 4).reshape(-1)
            links.append(_with_equal_labels(own[earlier[own] < 2], labels))
    if corners:
        sides = [
            piece.side_points(side) for piece, shape in zip(pieces, model.shapes) for side in range(shape.side_count)
        ]
        links.append(_with_equal_labels(np.concatenate([rows[:, [0, -1]] for rows in sides], axis=None), labels))
    groups = clusters.components(len(points) + len(old_points), *np.concatenate(links, axis=1))
    return merged(model, points, weights, groups[: len(points)])


def _with_equal_labels(points: Ints, labels: Ints) -> Ints:
    """Links (2, n) from each of these points to the first among them that has its label."""
    _, firsts, groups = np.unique(labels[points], return_index=True, return_inverse=True)
    return np.stack([points, points[firsts[groups]]])


def _along_edges(model: Model, pieces: Sequence[Piece], labels: Ints) -> Iterator[Ints]:
    """Links (2, n) between the control points that the uses of each edge have in common."""
    for edge in model.edges:
        first, *others = (
            pieces[use.piece].side_points(use.side)[:, :: -1 if use.is_reversed else 1] for use in edge.uses
        )
        for other in others:
            if np.array_equal(labels[first], labels[other]):
                yield np.stack([first.reshape(-1), other.reshape(-1)])
            else:
                # Of several points that coincide within a side, only one at its end is sure to correspond.
                yield _with_equal_labels(
                    np.concatenate([_unambiguous(each, labels) for each in (first, other)]), labels
                )


def _unambiguous(rows: Ints, labels: Ints) -> Ints:
    points = rows.reshape(-1)
    _, groups, counts = np.unique(labels[points], return_inverse=True, return_counts=True)
    return np.union1d(points[counts[groups] == 1], rows[:, [0, -1]])
