"""Convert a pole-free rational function to a curve of Bézier pieces with moderate, positive weights."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from .. import tolerances
from ..arrays import Floats, Interval, lengths
from ..kernels import bernstein, zeros
from ..kernels.subdivision import subdivide
from ..shapes import BezierCurve, Curve, NurbsCurve
from . import refusals
from .nodes import Nodes

#: A rational function, as the map from any interval to its homogeneous Bézier points there, in any scale.
BezierOver = Callable[[Interval], Floats]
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


def _positive_pieces(bezier_over: BezierOver, nodes: Nodes, breaks: Floats, most: int) -> list[_Piece]:
    """Subdivide until each piece has moderate, positive weights and control points near the curve.

    Each piece is computed anew over its own interval, which loses fewer digits than splitting a longer one.
    """
    count = len(breaks) - 1

    def convert(interval: Interval) -> _Piece | None:
        if count > most:
            raise refusals.refusal(f"needs more than {most} pieces to have moderate, positive weights")
        (start, end), piece = interval, bezier_over(interval)
        if piece[0, -1] < 0:
            piece = -piece
        weights = piece[:, -1]
        if weights[-1] < 0 < weights[0]:
            raise refusals.spike_at(nodes, start + (end - start) * float(zeros.roots(weights)[0]))
        moderate = weights.min() > tolerances.LIGHT_WEIGHT * weights.max() > 0
        return (start, piece) if moderate and _is_compact(piece, nodes, interval) else None

    def split(interval: Interval) -> list[Interval]:
        nonlocal count
        count += 1
        (start, end), cut = interval, _cut(nodes.parameters, *interval)
        if end - start < _NARROWEST * (breaks[-1] - breaks[0]) or not start < cut < end:
            raise refusals.spike_at(nodes, cut)
        return [(start, cut), (cut, end)]

    return list(subdivide(list(pairwise(breaks.tolist())), convert, split))


def _is_compact(piece: Floats, nodes: Nodes, interval: Interval) -> bool:
    """Whether the control points are near the curve. A curve that is itself far from the points is refused."""
    values = bernstein.evaluate(piece, _PROBES)
    probes = values[:, :-1] / values[:, -1:]
    distances = lengths(probes - nodes.points[0])
    if distances.max() > _SPIKE * nodes.size + nodes.allowed_error:
        raise refusals.spike_at(nodes, float(np.interp(_PROBES[np.argmax(distances)], [0, 1], interval)))
    polygon, arc = (lengths(np.diff(line, axis=0)).sum() for line in (piece[:, :-1] / piece[:, -1:], probes))
    return bool(polygon <= _POLYGON_RATIO * arc + _SPARE * nodes.size + nodes.allowed_error)


def poles(bezier_over: BezierOver, nodes: Nodes) -> list[float]:
    """The zeros of the denominator, sought from node to node, where the coefficients have most digits."""
    found: set[float] = set()
    for start, end in pairwise(some_parameters(nodes).tolist()):
        found.update((1 - root) * start + root * end for root in zeros.roots(bezier_over((start, end))[:, -1]).tolist())
    return sorted(found)


def some_parameters(nodes: Nodes) -> Floats:
    """The parameters of the nodes, or of evenly chosen ones among very many; the ends are always there."""
    last = len(nodes.parameters) - 1
    return np.take(nodes.parameters, np.linspace(0, last, min(last, _MOST_CUTS) + 1).round().astype(np.int64))


def _cut(parameters: Floats, start: float, end: float) -> float:
    """Return where to split an interval: at a node in its middle half, so that it is a control point, or midway."""
    middle = (start + end) / 2
    nearest = float(parameters[np.argmin(np.abs(parameters - middle))])
    return nearest if abs(nearest - middle) <= (end - start) / 4 else middle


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
