"""The Automatic method: an exact circle or conic, else one of the paper's curves, else a cubic spline.

The centripetal spline is the yardstick. A curve that strays clearly farther from the points' polygon, or whose control
polygon is clearly harder to edit, is passed over, unless the points show that it is the curve they were taken from.
Throughout, `free` says that the caller gave no parameters, so a method may choose its own.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from .. import tolerances
from ..arrays import lengths
from ..errors import counted
from ..queries.projection import correct_parameters
from ..shapes import BezierCurve, Curve
from . import circle, conics, fairness, methods
from .corners import fit_between_corners
from .fit import Fit
from .nodes import Nodes
from .refusals import RefusalError

#: Beyond these limits one of the paper's curves would be awkward to edit.
_MOST_TERMS = 21
_MOST_POLE_FREE = 12
_MOST_PIECES = 12
_MOST_CONTROLS_PER_POINT = 3
#: So many points are not on one circle, sphere or conic by chance.
SURELY_A_CIRCLE, _SURELY_A_CONIC = 5, 6
#: More points than this are not on one by symmetry.
_MOST_SYMMETRIC = 24
#: An exact arc that is this many times as long as the points' polygon is a detour.
_LONGEST_ARC = 1.499
#: A hyperbola with a heavier weight is two straight lines that rounding has bent.
_HEAVIEST_CONIC = 100
#: A curve is clearly worse than the yardstick beyond this ratio plus this part of the points' extent: in its distance
#: from the points' polygon, and in its control points' distance from it.
_STRAY, _CONTROL_DISTANCE = (1.1, 1e-3), (1.25, 0.04)
#: The same for the length of its control polygon, and for its largest weight over its smallest.
_POLYGON_RATIO, _WEIGHT_RATIO = 1.1, 3
#: Any three points are on a circle. Its arc is rounder than a spline's, so it may stray this many times as far.
_ARC_STRAY = 2
#: Chord-length parameters give the smoother spline, but it swings wide of corners if it is longer by this factor.
_CHORD_LENGTH_EXCESS = 1.003


class _Candidate:
    """A curve through the nodes, with the measures by which it is compared."""

    def __init__(self, curve: Curve, nodes: Nodes) -> None:
        self.curve, self.nodes, self.segments = curve, nodes, fairness.measure(curve, nodes)

    @cached_property
    def polygon_length(self) -> float:
        return float(lengths(np.diff(self.curve.points, axis=0)).sum())

    @cached_property
    def control_distance(self) -> float:
        """The largest distance from a control point to its part of the curve."""
        t = self.curve.spaces[0].greville().clip(*self.curve.domain)
        inner = slice(1, -1) if self.nodes.closed else slice(None)
        return float(correct_parameters(self.curve, t, self.curve.points, steps=2)[1][inner].max())

    def worse_than(self, yardstick: "_Candidate") -> str | None:
        """Return a phrase on how this curve is clearly worse than the other, or None if it is not."""
        size, stray = self.nodes.size, np.pad(yardstick.segments.stray, 1, mode="edge")
        nearby = np.maximum(stray[1:-1], np.maximum(stray[:-2], stray[2:]))
        if (bulges := self.segments.stray > _STRAY[0] * nearby + _STRAY[1] * size).any():
            return f"bulges more than the spline {self.nodes.between(int(bulges.argmax()))}"
        if (ratio := self.curve.weights.max() / self.curve.weights.min()) > _WEIGHT_RATIO:
            return f"has weights that differ by a factor of {ratio:.2g}"
        if (
            self.polygon_length > _POLYGON_RATIO * yardstick.polygon_length
            or self.control_distance > _CONTROL_DISTANCE[0] * yardstick.control_distance + _CONTROL_DISTANCE[1] * size
        ):
            return "has control points far from it"
        return None


def automatic(nodes: Nodes, free: bool, *, papers: bool = True) -> Fit:
    """Return the first acceptable fit. Its `reason` says why the others were not. `papers` tries the paper's curves."""
    if free and (exact := exact_circle(nodes) or _exact_conic(nodes)):
        return exact
    yardstick = _spline(nodes.spaced("centripetal") if free else nodes)
    notes, candidates = [], _papers_methods()
    if nodes.closed or nodes.tangents is not None or not papers:
        cause = "closes with continuous curvature" if nodes.tangents is None else "takes given tangents"
        notes, candidates = [f"Only the spline {cause}."] if papers else [], {}
    for name, method in candidates.items():
        try:
            fit = method(nodes)
            if (flaw := _flaw(fit, nodes, free, yardstick)) is None:
                return replace(fit, reason=" ".join(notes))
        except RefusalError as refusal:
            flaw = refusal.cause
        notes.append(f"The {name} {flaw}.")
    best = _better_spacing(nodes, yardstick) if free else yardstick
    curve, given = best.curve, nodes.has_tangent
    if (unfair := best.segments.unfair & ~(given[:-1] & given[1:])).any():
        curve, first = methods.tight_spline(best.nodes, best.segments), nodes.between(int(unfair.argmax()))
        notes.append(f"The spline looped or overshot, first {first}, so its tangents were shortened.")
    return replace(methods.make_fit(curve, best.nodes, "spline"), reason=" ".join(notes))


def spline(nodes: Nodes, free: bool) -> Fit:
    """Return the smooth cubic spline. If `free`, it has the better of two parametrisations."""
    if not free:
        return methods.make_fit(methods.smooth_spline(nodes), nodes, "spline")
    best = _better_spacing(nodes, _spline(nodes.spaced("centripetal")))
    return methods.make_fit(best.curve, best.nodes, "spline")


def with_corners(nodes: Nodes, free: bool, *, splines: bool = False) -> Fit:
    """Return the fit that joins a line, an arc or a spline from each corner to the next; with `splines`, only those.

    The paper's curves are not tried, since one of them would raise the degree of every stretch.
    """

    def fit_stretch(stretch: Nodes) -> Fit:
        if splines or (len(stretch.points) == 2 and stretch.tangents is None):
            return spline(stretch, free and len(stretch.points) > 2)
        return _line(stretch, free) or automatic(stretch, free, papers=False)

    curve, nodes = fit_between_corners(nodes.spaced("centripetal") if free else nodes, fit_stretch)
    name = f"{methods.name_of(curve)} with {counted(nodes.corner_count, 'corner')}"
    return methods.make_fit(curve, nodes, "spline", name=name)


def _line(nodes: Nodes, free: bool) -> Fit | None:
    """Return the straight line if the points run one way along it, at its parameters if those are given."""
    if nodes.tangents is not None:
        return None
    nodes = nodes.spaced("chord") if free else nodes
    fit = methods.make_fit(BezierCurve(nodes.points[[0, -1]], domain=nodes.parameters[[0, -1]]), nodes, "spline")
    return fit if fit.max_error <= nodes.rounding + nodes.noise else None


def exact_circle(nodes: Nodes) -> Fit | None:
    """Return the exact arc if the points are on a circle, and it is not a long detour between them."""
    if (found := circle.arc_through(nodes, nodes.rounding + nodes.noise)) is None:
        return None
    curve, on_arc, fraction = found
    if not (np.diff(on_arc.parameters) > 0).all() or not _is_plausible(arc := _Candidate(curve, on_arc)):
        return None
    count = len(nodes.points) - nodes.closed
    if count < SURELY_A_CIRCLE and arc.segments.unfair.any():
        return None
    if ((count == 3 and not nodes.closed) or (count >= SURELY_A_CIRCLE and _by_symmetry(nodes, 2))) and _bulges(arc):
        return None
    name = "Exact circle" if nodes.closed else "Exact circular arc"
    return methods.make_fit(curve, on_arc, "continued_fraction", fraction, name)


def conic(nodes: Nodes, tolerance: float) -> Fit:
    """Return the fit of the conic through the points; raise `RefusalError` if there is none."""
    return _conic_fit(conics.conic_through(nodes, tolerance))


def _conic_fit(arc: conics.Conic) -> Fit:
    name = "Exact ellipse" if arc.nodes.closed else f"Exact arc of {'an' if arc.kind == 'ellipse' else 'a'} {arc.kind}"
    return methods.make_fit(arc.curve, arc.nodes, "conic", name=name)


def _exact_conic(nodes: Nodes) -> Fit | None:
    # An open list may end on its first point, which then is no further evidence.
    with suppress(RefusalError):
        if len(nodes.points) - _returns(nodes) >= _SURELY_A_CONIC:
            arc = conics.conic_through(nodes, tolerances.ACCUMULATED_ROUNDING * nodes.size + 2 * nodes.noise)
            if arc.curve.weights.max() <= _HEAVIEST_CONIC and _is_plausible(own := _Candidate(arc.curve, arc.nodes)):
                return None if _by_symmetry(nodes, 3) and _bulges(own) else _conic_fit(arc)
    return None


def _by_symmetry(nodes: Nodes, freedom: int) -> bool:
    """Whether symmetry alone may put the points on a circle or conic, as it does the corners of a chamfered plate.

    A symmetric circle has a `freedom` of two numbers, and a symmetric conic of three. A point and its mirror images
    fix only one of them, and are equally far from the centroid.
    """
    points = nodes.points[:-1] if _returns(nodes) else nodes.points
    if len(points) > _MOST_SYMMETRIC:
        return False
    radii = np.sort(lengths(points - points.mean(axis=0)))
    return bool(np.count_nonzero(np.diff(radii) > 4 * nodes.allowed_error) < freedom)


def _returns(nodes: Nodes) -> bool:
    return float(lengths(nodes.points[-1] - nodes.points[0])) <= nodes.allowed_error


def _bulges(arc: _Candidate) -> bool:
    """Whether an exact arc strays clearly farther from the points' polygon than the spline does."""
    usual = _spline(arc.nodes.spaced("centripetal")).segments.stray.max()
    return bool(arc.segments.stray.max() > _ARC_STRAY * usual + _STRAY[1] * arc.nodes.size)


def _is_plausible(arc: _Candidate) -> bool:
    """Whether an exact arc has the given tangents, and makes no long detour."""
    nodes, given = arc.nodes, arc.nodes.has_tangent
    if nodes.tangents is not None:
        misses = lengths(arc.curve.tangent(nodes.parameters[given]) - nodes.tangents[given])
        if misses.max() > tolerances.CANCELLATION + 8 * nodes.noise / nodes.size:
            return False
    return bool(arc.segments.length.sum() <= _LONGEST_ARC * lengths(np.diff(nodes.points, axis=0)).sum())


def _papers_methods() -> dict[str, Callable[[Nodes], Fit]]:
    return {
        "continued fraction": partial(methods.continued_fraction, most_terms=_MOST_TERMS, most_pieces=_MOST_PIECES),
        "pole-free curve": partial(methods.pole_free, blend=3, most_points=_MOST_POLE_FREE, most_pieces=_MOST_PIECES),
    }


def _flaw(fit: Fit, nodes: Nodes, free: bool, yardstick: _Candidate) -> str | None:
    """Return a phrase on why one of the paper's curves is passed over, or None if it is acceptable."""
    candidate = _Candidate(fit.curve, nodes)
    if defect := fairness.defect(fit.curve, nodes, candidate.segments):
        return defect
    if (count := len(fit.curve.points)) > _MOST_CONTROLS_PER_POINT * len(nodes.points):
        return f"would need {count} control points"
    if fit.fraction is not None:
        on_sphere = len(nodes.points) >= SURELY_A_CIRCLE and circle.sphere_through(nodes.points, nodes.rounding)
        # With terms to spare at the caller's own parameters, the points were taken from this very function.
        if on_sphere or (not free and len(fit.fraction) < len(nodes.points)):
            return None
    return candidate.worse_than(yardstick)


def _spline(nodes: Nodes) -> _Candidate:
    return _Candidate(methods.smooth_spline(nodes), nodes)


def _better_spacing(nodes: Nodes, centripetal: _Candidate) -> _Candidate:
    """Return the spline with chord-length parameters, unless it is worse than the centripetal one."""
    spaced = nodes.spaced("chord")
    if np.abs(spaced.parameters - centripetal.nodes.parameters).max() <= tolerances.SAME_PARAMETER:
        return centripetal
    chord = _spline(spaced)
    swings = (
        chord.segments.unfair.sum() > centripetal.segments.unfair.sum()
        or chord.segments.length.sum() > _CHORD_LENGTH_EXCESS * centripetal.segments.length.sum()
    )
    return centripetal if swings or chord.worse_than(centripetal) else chord
