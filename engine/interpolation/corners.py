"""A curve with corners: each stretch from one corner to the next is fitted alone, and the stretches are joined."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints, extent
from ..kernels import homogeneous, refinement
from ..kernels.refinement import Spline
from ..shapes import Curve, NurbsCurve
from .fit import Fit
from .nodes import Nodes


def fit_between_corners(nodes: Nodes, fit: Callable[[Nodes], Fit]) -> tuple[Curve, Nodes]:
    """Return the joined curve, and the nodes at its parameters.

    `fit` gets an open stretch, and may give it other parameters. Its curve must have the weight 1 at both ends.
    """
    assert nodes.corners is not None
    count = len(nodes.points) - 1
    ends = np.flatnonzero(nodes.corners)
    # In a closed curve that is smooth at its first point, the last stretch runs on past that point.
    wraps = nodes.closed and not nodes.corners[0]
    ends = np.append(ends, ends[0] + count) if wraps else np.union1d(ends, [0, count])
    t, splines = nodes.parameters.copy(), []
    for first, last in pairwise(ends.tolist()):
        indices = np.arange(first, last + 1)
        part = fit(_stretch(nodes, indices))
        spline, own = _ending_on(part.curve, part.points), part.parameters
        if last <= count:
            splines.append(_placed(spline, own, indices, t))
            continue
        seam = count - first
        before, after = refinement.restrict(spline, own[0], own[seam]), refinement.restrict(spline, own[seam], own[-1])
        after.coefficients[0] = before.coefficients[-1]
        splines.append(_placed(before, own[: seam + 1], indices[: seam + 1], t))
        splines.insert(0, _placed(after, own[seam:], indices[seam:] - count, t))
    space, coefficients = refinement.concatenate(splines)
    return NurbsCurve.from_spaces((space,), *homogeneous.unlift(coefficients)), replace(nodes, parameters=t)


def _stretch(nodes: Nodes, indices: Ints) -> Nodes:
    """Return some consecutive nodes as those of an open curve. Indices past the last node start again at the second."""
    turns = indices >= len(nodes.points)
    rows = indices - turns * (len(nodes.points) - 1)
    points, t = nodes.points[rows], nodes.parameters[rows] + turns * np.ptp(nodes.parameters[[0, -1]])
    tangents = nodes.tangents[rows] if nodes.tangents is not None and nodes.tangents[rows].any() else None
    return Nodes(points, t, False, points, np.arange(len(rows)), extent(points), nodes.noise, tangents=tangents)


def _ending_on(curve: Curve, points: Floats) -> Spline:
    """Return the curve as a homogeneous spline, with its ends exactly on the first and last point."""
    coefficients = curve.homogeneous.copy()
    coefficients[[0, -1]] = homogeneous.lift(points[[0, -1]], np.ones(2))
    return Spline(curve.spaces[0], coefficients)


def _placed(spline: Spline, own: Floats, indices: Ints, t: Floats) -> Spline:
    """Map a stretch to its interval of the whole curve's parameters t, and write its nodes' `own` parameters there."""
    start, end = t[indices[[0, -1]]]
    t[indices[1:-1]] = np.interp(own[1:-1], spline.space.domain, (start, end))
    return refinement.rescale(spline, (start, end))
