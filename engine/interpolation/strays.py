"""What an approximating curve does between its points: how far it strays from their polygon, and whether it loops."""

import numpy as np

from .. import tolerances
from ..arrays import Floats, extent, lengths
from ..queries.boxes import points_in_boxes
from ..shapes import Curve

#: In each span, and in all.
_SAMPLES, _FEWEST_SAMPLES = 24, 400
_NEAR_END = np.geomspace(1e-5, 0.05, 100)


def samples(curve: Curve) -> Floats:
    """Return enough parameters that the polyline through their points stands for the curve."""
    space = curve.spaces[0]
    return space.samples(max(_SAMPLES, _FEWEST_SAMPLES // len(space.spans)))


def from_chords(curve: Curve, parameters: Floats, points: Floats) -> Floats:
    """Return the curve's largest distance from each chord (n-1,), between the parameters of that chord's points."""
    parameters = np.maximum.accumulate(parameters)
    t = np.append(samples(curve), (parameters[:-1] + parameters[1:]) / 2)
    chord = np.searchsorted(parameters[1:-1], t)
    legs, offsets = points[chord + 1] - points[chord], curve.evaluate(t) - points[chord]
    along = np.einsum("nd,nd->n", offsets, legs) / (lengths(legs) ** 2 + tolerances.TINY)
    strays = np.zeros(len(points) - 1)
    np.maximum.at(strays, chord, lengths(offsets - along.clip(0, 1)[:, None] * legs))
    return strays


def adds_crossing(curve: Curve, polygon: Floats) -> bool:
    """Whether a plane curve crosses itself, although a polygon (n, d) does not. A space curve does not."""
    centered = polygon - polygon.mean(axis=0)
    axes = np.linalg.eigh(centered.T @ centered)[1][:, -2:]
    flat = centered @ axes
    if polygon.shape[1] < 2 or lengths(centered - flat @ axes.T).max() > tolerances.FLAT_OUTLINE * extent(flat):
        return False
    rounding = tolerances.SAME_POINT * extent(flat)
    # Where the two ends meet in a cusp, as an airfoil's do, a loop may be very short.
    t = samples(curve)
    t = np.union1d(t, np.interp(np.append(_NEAR_END, 1 - _NEAR_END), [0, 1], curve.domain))
    crosses = _crosses((curve.evaluate(t) - polygon.mean(axis=0)) @ axes, rounding)
    # The polygon may cross itself exactly at one of its points, so there touching counts.
    return crosses and not _crosses(flat, -rounding)


def _crosses(polyline: Floats, margin: float) -> bool:
    """Whether two legs of a plane polyline, other than neighbours, reach `margin` beyond each other."""
    starts, legs = polyline[:-1], np.diff(polyline, axis=0)
    middles, sizes = starts + legs / 2, lengths(legs)
    # Where two legs cross, the shorter one's middle is within the longer one's length of the longer one's middle.
    first, second = points_in_boxes(middles, middles - sizes[:, None], middles + sizes[:, None])
    rank = np.argsort(np.argsort(sizes))
    neighbours = [1, len(legs) - 1] if lengths(polyline[-1] - polyline[0]) <= abs(margin) else [1]
    pairs = (rank[first] > rank[second]) & ~np.isin(np.abs(first - second), neighbours)
    first, second, crosses = first[pairs], second[pairs], np.ones(pairs.sum(), dtype=bool)
    for line, leg in ((first, second), (second, first)):
        normals = legs[line, ::-1] * [1, -1] / (sizes[line, None] + tolerances.TINY)
        heights = np.array([np.einsum("nd,nd->n", polyline[leg + end] - starts[line], normals) for end in (0, 1)])
        crosses &= (heights.min(axis=0) < -margin) & (heights.max(axis=0) > margin)
    return bool(crosses.any())
