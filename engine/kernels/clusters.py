"""Grouping: points that coincide, and the connected parts of a graph."""

import numpy as np

from ..arrays import Floats, Ints

#: Points that differ by less than this part of their tolerance have the same neighbours.
_DUPLICATE = 1e-3


def components(count: int, first: Ints, second: Ints) -> Ints:
    """Return for each of `count` nodes the lowest node in its component of the graph of edges (first[k], second[k])."""
    labels = np.arange(count)
    while True:
        first, second = labels[first], labels[second]
        apart = first != second
        if not apart.any():
            return labels
        first, second = first[apart], second[apart]
        labels[np.maximum(first, second)] = np.minimum(first, second)
        while not np.array_equal(shorter := labels[labels], labels):
            labels = shorter


def coincident(points: Floats, tolerance: Floats | float) -> Ints:
    """For each of the points (n, d) the lowest index in its cluster.

    Two points are in one cluster if no coordinate differs by more than the smaller of their tolerances, or if a chain
    of such pairs connects them. Sorting along a direction that no regular pattern follows leaves each point only a
    few neighbours to try.
    """
    count = len(points)
    direction = np.sqrt(np.arange(points.shape[1]) + np.pi) % 1 + 0.1
    keys = points @ (direction / direction.sum())
    order = np.argsort(keys)
    keys, radius = keys[order], np.broadcast_to(tolerance, count)[order]
    searching, gap = np.flatnonzero(keys[1:] - keys[:-1] <= radius[:-1]), 1
    firsts, seconds = [order[:0]], [order[:0]]
    while searching.size:
        here, there = order[searching], order[searching + gap]
        distance = np.abs(points[here] - points[there]).max(axis=1)
        same = distance <= np.minimum(radius[searching], radius[searching + gap])
        firsts.append(here[same])
        seconds.append(there[same])
        gap += 1
        # A point that has found its duplicate leaves the search to that, or many duplicates would take quadratic time.
        duplicate = (
            same & (distance <= _DUPLICATE * radius[searching]) & (radius[searching + gap - 1] >= radius[searching] / 2)
        )
        searching = searching[~duplicate & (searching + gap < count)]
        searching = searching[keys[searching + gap] - keys[searching] <= radius[searching]]
    return components(count, np.concatenate(firsts), np.concatenate(seconds))


def renumber(labels: Ints) -> tuple[Ints, Ints]:
    """From the labels of `components` or `coincident`, return each group's first member and each member's group."""
    is_first = labels == np.arange(len(labels))
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[labels]
