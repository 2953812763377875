"""`interpolate`, and its choice of a method."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import flag, lengths, number
from ..errors import GeometryError
from ..shapes import Curve
from . import circle, fairness, methods
from .fit import Fit
from .nodes import Nodes, prepare, prepare_graph
from .refusals import RefusalError, SpikeError

METHODS = ("auto", "continued_fraction", "graph", "pole_free", "spline")

#: Left to itself, the choice takes no degree and no number of control points that is unpleasant to edit.
_MOST_TERMS = 21
_MOST_POLE_FREE = 12
_MOST_PIECES = 12
_EDITABLE = 3
#: The degrees of the polynomials that the pole-free curve blends: the most accurate first, the calmest last.
_BLENDS = (3, 1, 0)
#: With more control points than this for each point, a user is told of the spline.
_CROWDED = 8
#: So many points are not on one circle by chance.
_SURELY_A_CIRCLE = 5
#: Chord length gives the smoother spline, but swings wide of corners. It is kept unless it is this much longer.
_SWING = 1.003


def interpolate(
    points: ArrayLike,
    parameters: ArrayLike | str | None = None,
    method: str = "auto",
    closed: bool = False,
    *,
    noise: float = 0.0,
) -> Fit:
    """A curve with positive weights and no pole through points (n, d), in their order.

    `parameters` is "uniform", "chord" or "centripetal", on [0, 1]; or one rising number for each point; or None, for
    whichever suits. `method` is "continued_fraction", "pole_free", "spline", "graph" for y over x, or "auto" for the
    first of the former three that is sound and fair. A method that was asked for warns if its curve is unfair, and
    raises if it has a pole or cannot attain a point. `noise` is the distance by which rounding may have moved the
    points: nothing smaller is reproduced.
    """
    if not isinstance(method, str) or method not in METHODS:
        raise GeometryError(f"The method must be one of {', '.join(map(repr, METHODS))}, not {method!r}.")
    if (noise := number(noise, "noise")) < 0:
        raise GeometryError(f"The noise must not be negative, but is {noise:g}.")
    closed = flag(closed, "closed")
    if method == "graph":
        if closed or parameters is not None:
            raise GeometryError(
                "A graph is open, and its parameter is x. Leave both options out, or change the method."
            )
        nodes = prepare_graph(points, noise)
        return _with_warning(methods.graph(nodes), nodes)
    nodes = prepare(points, parameters, closed, noise)
    free = parameters is None
    if method == "auto":
        return _choose(nodes, free)
    if method == "spline":
        curve, nodes, _ = _spline(nodes, free)
        return _with_warning(methods.measured(curve, nodes, "spline"), nodes)
    if method == "pole_free":
        return _with_warning(_pole_free(nodes), nodes)
    arc = _circle(nodes) if free and (nodes.closed or len(nodes.points) >= _SURELY_A_CIRCLE) else None
    return arc or _with_warning(methods.continued_fraction(nodes), nodes)


def _with_warning(fit: Fit, nodes: Nodes) -> Fit:
    warnings = list(fit.warnings)
    if fault := fairness.fault(fit.curve, nodes, wiggles=False):
        warnings.append(f"The curve {fault}. The Automatic method avoids that.")
    if (count := len(fit.curve.points)) > _CROWDED * len(nodes.points):
        warnings.append(f"It takes {count} control points to keep the weights positive. The Spline method needs fewer.")
    return replace(fit, warnings=tuple(warnings))


def _pole_free(nodes: Nodes) -> Fit:
    """Between very unevenly spaced nodes, a blend of cubics swings out although it has no pole."""
    reason = ""
    for blend in _BLENDS[:-1]:
        try:
            return replace(methods.pole_free(nodes, blend), reason=reason)
        except SpikeError as spike:
            reason = reason or f"A blend of cubics {spike.finding}, so polynomials of a lower degree were blended."
    return replace(methods.pole_free(nodes, _BLENDS[-1]), reason=reason)


def _choose(nodes: Nodes, free: bool) -> Fit:
    if free and (arc := _circle(nodes)):
        return arc
    candidates: dict[str, Callable[[Nodes], Fit]] = {}
    findings = ["Only the spline closes with continuous curvature."] if nodes.closed else []
    if not nodes.closed:
        candidates["continued fraction"] = partial(
            methods.continued_fraction, most_terms=_MOST_TERMS, most_pieces=_MOST_PIECES
        )
        candidates["pole-free curve"] = partial(
            methods.pole_free, blend=_BLENDS[0], most_points=_MOST_POLE_FREE, most_pieces=_MOST_PIECES
        )
    for name, method in candidates.items():
        try:
            fit = method(nodes)
            finding, count = fairness.fault(fit.curve, nodes), len(fit.curve.points)
            if finding is None and count > _EDITABLE * len(nodes.points):
                finding = f"would need {count} control points"
        except RefusalError as refusal:
            finding = refusal.finding
        if finding is None:
            return replace(fit, reason=" ".join([*findings, f"The {name} is sound and fair."]))
        findings.append(f"The {name} {finding}.")
    curve, nodes, course = _spline(nodes, free)
    if course.strays.any():
        curve = methods.tight_spline(nodes, course)
        findings.append(
            f"The spline was tightened where it strayed, first {nodes.between(int(course.strays.argmax()))}."
        )
    return replace(methods.measured(curve, nodes, "spline"), reason=" ".join(findings))


def _circle(nodes: Nodes) -> Fit | None:
    if (found := circle.arc_through(nodes, tolerances.EVALUATION_NOISE * nodes.size + 2 * nodes.noise)) is None:
        return None
    curve, nodes, fraction = found
    if not (np.diff(nodes.parameters) > 0).all():
        return None
    course = fairness.course(curve, nodes)
    if len(nodes.points) - nodes.closed < _SURELY_A_CIRCLE and course.strays.any():
        return None
    if course.length.sum() > 1.499 * lengths(np.diff(nodes.points, axis=0)).sum():
        return None
    reason = "The points lie on a circle, which a continued fraction of three terms gives exactly."
    return replace(methods.measured(curve, nodes, "continued_fraction", fraction), reason=reason)


def _spline(nodes: Nodes, free: bool) -> tuple[Curve, Nodes, fairness.Course]:
    """The smooth spline, at the better of two spacings if the choice is free."""
    options = []
    for spaced in (nodes, nodes.spaced("centripetal")) if free else (nodes,):
        curve = methods.smooth_spline(spaced)
        options.append((curve, spaced, fairness.course(curve, spaced)))
    chord, other = options[0][2], options[-1][2]
    swings = chord.strays.sum() > other.strays.sum() or chord.length.sum() > _SWING * other.length.sum()
    return options[-1 if swings else 0]
