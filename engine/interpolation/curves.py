"""Curve interpolation: check the arguments, and choose among the methods."""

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

#: The automatic choice passes over a curve beyond these limits, which would be awkward to edit.
_MOST_TERMS = 21
_MOST_POLE_FREE = 12
_MOST_PIECES = 12
_MOST_CONTROLS_PER_POINT = 3
#: The degrees of the polynomials that the pole-free curve blends: from the most accurate to the least wavy.
_BLEND_DEGREES = (3, 1, 0)
#: A method that the caller chose warns above this.
_WARNING_CONTROLS_PER_POINT = 8
#: So many points are not on one circle by chance.
_SURELY_A_CIRCLE = 5
#: Chord-length parameters give the smoother spline but overshoot at corners. Centripetal ones replace them if the
#: chord-length spline is longer by this factor.
_CHORD_LENGTH_EXCESS = 1.003


def interpolate(
    points: ArrayLike,
    parameters: ArrayLike | str | None = None,
    method: str = "auto",
    closed: bool = False,
    *,
    noise: float = 0.0,
) -> Fit:
    """Return a curve through the points, in their order, with positive weights and no pole.

    Args:
        points: Two or more points (n, d), or numbers (n,). Coincident neighbours are merged, with a warning.
        parameters: "uniform", "chord" or "centripetal", on [0, 1] (Piegl and Tiller, section 9.2.1); one rising number
            for each point; or None, to let the method choose.
        method: "continued_fraction" (Blagojević and Kocić); "pole_free" (Floater and Hormann); "spline", a C² cubic;
            "graph", a continued fraction for y over x; or "auto", the first of the former three whose curve has no
            pole, loop, overshoot or wiggle.
        closed: Whether the curve returns smoothly to the first point.
        noise: The distance by which rounding may have moved the points. Smaller detail is not reproduced.

    Returns:
        A `Fit`. If the method was named, it warns where the curve loops or overshoots.

    Raises:
        PoleError: If the named method's curve has a pole, or nearly one.
        GeometryError: If the arguments are invalid, or the named method cannot pass through every point.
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
        return _with_warning(methods.make_fit(curve, nodes, "spline"), nodes)
    if method == "pole_free":
        return _with_warning(_pole_free(nodes), nodes)
    arc = _circle(nodes) if free and (nodes.closed or len(nodes.points) >= _SURELY_A_CIRCLE) else None
    return arc or _with_warning(methods.continued_fraction(nodes), nodes)


def _with_warning(fit: Fit, nodes: Nodes) -> Fit:
    """Return the fit with warnings of a loop, an overshoot, or very many control points."""
    warnings = list(fit.warnings)
    if defect := fairness.defect(fit.curve, nodes, wiggles=False):
        warnings.append(f"The curve {defect}. The Automatic method avoids that.")
    if (count := len(fit.curve.points)) > _WARNING_CONTROLS_PER_POINT * len(nodes.points):
        warnings.append(f"It takes {count} control points to keep the weights positive. The Spline method needs fewer.")
    return replace(fit, warnings=tuple(warnings))


def _pole_free(nodes: Nodes) -> Fit:
    """Return the pole-free fit of the highest blending degree that stays near the points. Uneven nodes lower it."""
    reason = ""
    for blend in _BLEND_DEGREES[:-1]:
        try:
            return replace(methods.pole_free(nodes, blend), reason=reason)
        except SpikeError as spike:
            reason = reason or f"A blend of cubics {spike.cause}, so polynomials of a lower degree were blended."
    return replace(methods.pole_free(nodes, _BLEND_DEGREES[-1]), reason=reason)


def _choose(nodes: Nodes, free: bool) -> Fit:
    """Return the first acceptable fit: a circle, the fraction, the pole-free curve, or else the spline.

    `free` says that the caller gave no parameters, so a method may choose its own.
    """
    if free and (arc := _circle(nodes)):
        return arc
    candidates: dict[str, Callable[[Nodes], Fit]] = {}
    notes = ["Only the spline closes with continuous curvature."] if nodes.closed else []
    if not nodes.closed:
        candidates["continued fraction"] = partial(
            methods.continued_fraction, most_terms=_MOST_TERMS, most_pieces=_MOST_PIECES
        )
        candidates["pole-free curve"] = partial(
            methods.pole_free, blend=_BLEND_DEGREES[0], most_points=_MOST_POLE_FREE, most_pieces=_MOST_PIECES
        )
    for name, method in candidates.items():
        try:
            fit = method(nodes)
            cause, count = fairness.defect(fit.curve, nodes), len(fit.curve.points)
            if cause is None and count > _MOST_CONTROLS_PER_POINT * len(nodes.points):
                cause = f"would need {count} control points"
        except RefusalError as refusal:
            cause = refusal.cause
        if cause is None:
            summary = f"Rational curve of degree {fit.curve.degree}. It passes through all {len(nodes.given)} points."
            return replace(fit, reason=" ".join([*notes, summary]))
        notes.append(f"The {name} {cause}.")
    curve, nodes, segments = _spline(nodes, free)
    if segments.unfair.any():
        curve, first = methods.tight_spline(nodes, segments), nodes.between(int(segments.unfair.argmax()))
        notes.append(f"The spline looped or overshot, first {first}, so its tangents were shortened.")
    return replace(methods.make_fit(curve, nodes, "spline"), reason=" ".join(notes))


def _circle(nodes: Nodes) -> Fit | None:
    """Return the exact arc if the points are on a circle, and it is not a long detour between them."""
    if (arc := circle.arc_through(nodes, tolerances.EVALUATION_NOISE * nodes.size + 2 * nodes.noise)) is None:
        return None
    curve, nodes, fraction = arc
    if not (np.diff(nodes.parameters) > 0).all():
        return None
    segments = fairness.measure(curve, nodes)
    if len(nodes.points) - nodes.closed < _SURELY_A_CIRCLE and segments.unfair.any():
        return None
    if segments.length.sum() > 1.499 * lengths(np.diff(nodes.points, axis=0)).sum():
        return None
    reason = "The points lie on a circle, which a continued fraction of three terms gives exactly."
    return replace(methods.make_fit(curve, nodes, "continued_fraction", fraction), reason=reason)


def _spline(nodes: Nodes, free: bool) -> tuple[Curve, Nodes, fairness.Segments]:
    """Return the C² spline, its nodes and its segments. If `free`, it has the better of two parametrisations."""
    options = []
    for spaced in (nodes, nodes.spaced("centripetal")) if free else (nodes,):
        curve = methods.smooth_spline(spaced)
        options.append((curve, spaced, fairness.measure(curve, spaced)))
    chord, other = options[0][2], options[-1][2]
    swings = chord.unfair.sum() > other.unfair.sum() or chord.length.sum() > _CHORD_LENGTH_EXCESS * other.length.sum()
    return options[-1 if swings else 0]
