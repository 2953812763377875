"""Which points lie in which axis-aligned boxes."""

import numpy as np

from ..arrays import BLOCK_NUMBERS, Floats, Ints


def points_in_boxes(points: Floats, lows: Floats, highs: Floats) -> tuple[Ints, Ints]:
    """The pairs (box, point) for which the point (n, d) lies between the box's corners (m, d).

    The points are sorted along the axis on which the boxes hold the fewest, so that each box tries only a few.
    """
    orders = np.argsort(points, axis=0).T
    ranges = [
        (
            np.searchsorted(points[order, axis], lows[:, axis]),
            np.searchsorted(points[order, axis], highs[:, axis], "right"),
        )
        for axis, order in enumerate(orders)
    ]
    axis = int(np.argmin([(stops - starts).sum() for starts, stops in ranges]))
    starts, counts = ranges[axis][0], ranges[axis][1] - ranges[axis][0]
    pairs = [np.empty((2, 0), int)]
    for block in np.split(np.arange(len(lows)), np.flatnonzero(np.diff(np.cumsum(counts) // BLOCK_NUMBERS)) + 1):
        boxes = np.repeat(block, counts[block])
        offsets = np.arange(len(boxes)) - np.repeat(np.cumsum(counts[block]) - counts[block], counts[block])
        tried = orders[axis][starts[boxes] + offsets]
        inside = ((lows[boxes] <= points[tried]) & (points[tried] <= highs[boxes])).all(axis=1)
        pairs.append(np.stack([boxes[inside], tried[inside]]))
    boxes, inside_points = np.concatenate(pairs, axis=1)
    return boxes, inside_points
