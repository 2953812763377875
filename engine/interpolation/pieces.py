"""Convert a pole-free rational function to a curve of Bézier pieces with moderate, positive weights."""

from collections.abc import Callable

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, lengths
from ..kernels import bernstein, zeros
from ..shapes import BezierCurve, Curve, NurbsCurve
from . import refusals
from .nodes import Nodes

#: A rational function, as the map from intervals (count, 2) to its homogeneous Bézier points on each, in any scale.
BezierOver = Callable[[Floats], Floats]
#: The start of a piece's interval, and its homogeneous Bézier points.
_Piece = tuple[float, Floats]

#: A control polygon is at most this many times as long as its curve, plus a part of the points' extent. It then shows
#: the curve's shape, and rounding its corners moves the curve by as little.
_POLYGON_RATIO, _SPARE = 2.0, 0.25
#: A curve that is this many times the points' extent away from them is refused, as having nearly a pole.
_SPIKE = 30.0
#: The range of weights, as a natural logarithm, that float32 holds with room to spare.
_WEIGHT_RANGE = 60.0
#: A piece that is still unacceptable at this fraction of the domain lies at a pole.
_NARROWEST = 1e-11
_MOST_CUTS = 200
_PROBES = np.linspace(0, 1, 17)


def assemble(bezier_over: BezierOver, nodes: Nodes, breaks: Floats, most: int) -> Curve:
    """Return the function as a curve with positive weights, cut at `breaks` and wherever else it must be.

    Raise `RefusalError` if it has a pole, or nearly one, or needs more than `most` pieces.
    """
    pieces = _positive_pieces(bezier_over, nodes, breaks, most)
    if np.ptp(np.cumsum([0, *(np.log(piece[-1, -1] / piece[0, -1]) for _, piece in pieces)])) > _WEIGHT_RANGE:
        between_nodes = _positive_pieces(bezier_over, nodes, nodes.parameters, most)
        pieces = [(start, _with_equal_ends(piece)) for start, piece in between_nodes]
    return _joined(pieces, nodes)


def remembering(bezier_over: BezierOver) -> BezierOver:
    """Return the same map, which converts each interval only once. Attempts from different breaks share many."""
    known: dict[tuple[float, ...], Floats] = {}

    def convert(intervals: Floats) -> Floats:
        keys = list(map(tuple, intervals.tolist()))
        if new := [key for key in keys if key not in known]:
            known.update(zip(new, bezier_over(np.array(new))))
        return np.array([known[key] for key in keys])

    return convert


def _positive_pieces(bezier_over: BezierOver, nodes: Nodes, breaks: Floats, most: int) -> list[_Piece]:
    """Subdivide until each piece has moderate, positive weights and control points near the curve.

    Each piece is computed anew over its own interval, which loses fewer digits than splitting a longer one.
    """
    done: list[_Piece] = []
    intervals = _between(breaks)
    while len(intervals):
        if len(done) + len(intervals) > most:
            raise refusals.refusal(f"needs more than {most} pieces to have moderate, positive weights")
        pieces = bezier_over(intervals)
        pieces = np.where(pieces[:, :1, -1:] < 0, -pieces, pieces)
        weights = pieces[..., -1]
        if (changes_sign := (weights[:, -1] < 0) & (weights[:, 0] > 0)).any():
            k = changes_sign.argmax()
            raise refusals.spike_at(nodes, float(np.interp(zeros.roots(weights[k])[0], [0, 1], intervals[k])))
        lightest = tolerances.LIGHT_WEIGHT * weights.max(axis=1)
        good = (weights.min(axis=1) > lightest) & (lightest > 0)
        good[good] = _are_compact(pieces[good], nodes, intervals[good])
        done += zip(intervals[good, 0].tolist(), pieces[good])
        intervals = _halves(intervals[~good], nodes, _NARROWEST * (breaks[-1] - breaks[0]))
    return sorted(done, key=lambda piece: piece[0])


def _are_compact(pieces: Floats, nodes: Nodes, intervals: Floats) -> Bools:
    """Whether the control points are near the curve. A curve that is itself far from the points is refused."""
    values = bernstein.basis(pieces.shape[1] - 1, _PROBES).T @ pieces
    probes, controls = (rows[..., :-1] / rows[..., -1:] for rows in (values, pieces))
    distances = lengths(probes - nodes.points[0])
    if (far := distances.max(axis=1) > _SPIKE * nodes.size + nodes.allowed_error).any():
        k = far.argmax()
        raise refusals.spike_at(nodes, float(np.interp(_PROBES[np.argmax(distances[k])], [0, 1], intervals[k])))
    polygon, arc = (lengths(np.diff(line, axis=1)).sum(axis=1) for line in (controls, probes))
    result: Bools = polygon <= _POLYGON_RATIO * arc + _SPARE * nodes.size + nodes.allowed_error
    return result


def _halves(intervals: Floats, nodes: Nodes, narrowest: float) -> Floats:
    """Split each interval at a node in its middle half, so that the node is a control point, or else midway."""
    (starts, ends), t = intervals.T, nodes.parameters
    middles = (starts + ends) / 2
    nearest = t[np.searchsorted((t[:-1] + t[1:]) / 2, middles)]
    cuts = np.where(np.abs(nearest - middles) <= (ends - starts) / 4, nearest, middles)
    if (narrow := (ends - starts < narrowest) | (cuts <= starts) | (cuts >= ends)).any():
        raise refusals.spike_at(nodes, float(cuts[narrow][0]))
    return np.column_stack([starts, cuts, cuts, ends]).reshape(-1, 2)


def _between(breaks: Floats) -> Floats:
    return np.column_stack([breaks[:-1], breaks[1:]])


def poles(bezier_over: BezierOver, nodes: Nodes) -> list[float]:
    """The zeros of the denominator, sought from node to node, where the coefficients have most digits."""
    found: set[float] = set()
    intervals = _between(some_parameters(nodes))
    for (start, end), piece in zip(intervals.tolist(), bezier_over(intervals)):
        found.update((1 - root) * start + root * end for root in zeros.roots(piece[:, -1]).tolist())
    return sorted(found)


def some_parameters(nodes: Nodes) -> Floats:
    """The parameters of the nodes, or of evenly chosen ones among very many; the ends are always there."""
    last = len(nodes.parameters) - 1
    return np.take(nodes.parameters, np.linspace(0, last, min(last, _MOST_CUTS) + 1).round().astype(np.int64))


def _with_equal_ends(piece: Floats) -> Floats:
    """Return the same homogeneous Bézier curve, reparametrised so that its end weights are equal."""
    result: Floats = piece * ((piece[0, -1] / piece[-1, -1]) ** np.linspace(0, 1, len(piece)))[:, None]
    return result


def _joined(pieces: list[_Piece], nodes: Nodes) -> Curve:
    """Return the pieces as one curve, each scaled so that its first weight is the last of the piece before."""
    breaks = np.array([*(start for start, _ in pieces), nodes.parameters[-1]])
    scaled, weight = [], 1.0
    for _, piece in pieces:
        scaled.append(piece * (weight / piece[0, -1]))
        weight = scaled[-1][-1, -1]
    if nodes.closed and abs(weight - 1) > tolerances.ACCUMULATED_ROUNDING:
        # A common linear factor evens the weights at the seam, so that both ends are one control point.
        share = (breaks - breaks[0]) / (breaks[-1] - breaks[0])
        factors = (1 - share) + share / weight
        scaled = [bernstein.times_linear(piece, *factors[k : k + 2]) for k, piece in enumerate(scaled)]
    rows = np.concatenate([scaled[0][:1], *(piece[1:] for piece in scaled)])
    points, weights, degree = rows[:, :-1] / rows[:, -1:], rows[:, -1], len(scaled[0]) - 1
    if nodes.closed:
        points[[0, -1]], weights[-1] = nodes.points[0], weights[0]
    if len(pieces) == 1:
        return BezierCurve(points, weights, breaks)
    return NurbsCurve(points, weights, degree, np.pad(np.repeat(breaks, degree), 1, mode="edge"))
