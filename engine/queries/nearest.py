"""Searches among points: an even choice of a few, and the nearest of those few to each of many."""

import numpy as np

from ..arrays import Floats, Ints, blocks


def farthest_points(points: Floats, count: int, spacing: float) -> Ints:
    """Return the indices of up to `count` points (n, d), each the farthest from those before it (Gonzalez).

    So every leading part of the result is spread evenly too. No two of them are within `spacing`.
    """
    columns, squares = np.ascontiguousarray(points.T), np.full(len(points), np.inf)
    chosen = [int(((points - points.mean(axis=0)) ** 2).sum(axis=1).argmax())]
    while len(chosen) < count:
        offsets = columns - columns[:, chosen[-1], None]
        np.minimum(squares, np.einsum("dn,dn->n", offsets, offsets), out=squares)
        if squares[farthest := int(squares.argmax())] <= spacing**2:
            break
        chosen.append(farthest)
    return np.array(chosen)


def nearest_sites(sites: Floats, points: Floats) -> Ints:
    """Return for each of the points (n, d) the index of the nearest of a few thousand sites (m, d), by trying all."""
    middle = sites.mean(axis=0)
    table = np.vstack([-2 * (sites - middle).T, ((sites - middle) ** 2).sum(axis=1)])
    lifted = np.column_stack([points - middle, np.ones(len(points))])
    return np.concatenate([(lifted[block] @ table).argmin(axis=1) for block in blocks(len(points), len(sites))])


def distance_table(points: Floats) -> Floats:
    """The distances (n, n) between points (n, d). That from a point to itself is infinite."""
    table = np.sqrt(sum((column[:, None] - column) ** 2 for column in points.T))
    np.fill_diagonal(table, np.inf)
    return np.asarray(table)
