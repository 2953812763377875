"""Curve interpolation: check the arguments, and run the method."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from numpy.typing import ArrayLike

from ..arrays import flag, number
from ..errors import GeometryError
from . import choice, fairness, methods
from .fit import Fit
from .marks import with_marks
from .monotone import monotone_graph
from .nodes import Nodes, prepare, prepare_graph
from .refusals import SpikeError

METHODS = ("auto", "continued_fraction", "graph", "pole_free", "spline", "conic", "monotone")
#: The methods whose parameter is x, and those that take corners and tangents.
GRAPH_METHODS, STEERED_METHODS = ("graph", "monotone"), ("auto", "spline")

#: The degrees of the polynomials that the pole-free curve blends: from the most accurate to the least wavy.
_BLEND_DEGREES = (3, 1, 0)
#: A method that the caller chose warns above this.
_WARNING_CONTROLS_PER_POINT = 8


def interpolate(
    points: ArrayLike,
    parameters: ArrayLike | str | None = None,
    method: str = "auto",
    closed: bool = False,
    *,
    noise: float = 0.0,
    tangents: Mapping[int, ArrayLike] | None = None,
    corners: Iterable[int] | None = None,
) -> Fit:
    """Return a curve through the points, in their order, with positive weights and no pole.

    Args:
        points: Two or more points (n, d), or numbers (n,). Coincident neighbours are merged, with a warning.
        parameters: "uniform", "chord" or "centripetal", on [0, 1] (Piegl and Tiller, section 9.2.1); one rising number
            for each point; or None, to let the method choose.
        method: "continued_fraction" (Blagojević and Kocić); "pole_free" (Floater and Hormann); "spline", a C² cubic;
            "conic", through five points of a plane; "graph", a continued fraction for y over x; "monotone", a graph
            that stays between neighbouring values; or "auto". That gives the circle or conic that the points lie on,
            or else the first of the former three that is not clearly worse than the centripetal spline.
        closed: Whether the curve returns smoothly to the first point.
        noise: The distance by which rounding may have moved the points. Smaller detail is not reproduced.
        tangents: For "auto" and "spline", the curve's direction at some points, by their indices from 0. A
            direction's length does not matter. The curvature may jump there.
        corners: For "auto" and "spline", the indices of the points at which the curve may turn sharply. Each stretch
            between corners is fitted alone, so "auto" finds its straight lines and arcs. See `find_corners`.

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
    closed, free = flag(closed, "closed"), parameters is None
    if method in GRAPH_METHODS and (closed or not free):
        raise GeometryError("A graph is open, and its parameter is x. Leave both options out, or change the method.")
    if method == "conic" and not free:
        raise GeometryError("A conic has its own parameters. Leave them out, or change the method.")
    nodes = prepare_graph(points, noise) if method in GRAPH_METHODS else prepare(points, parameters, closed, noise)
    nodes = with_marks(nodes, tangents, corners)
    if method not in STEERED_METHODS and (nodes.corners is not None or nodes.tangents is not None):
        raise GeometryError(f"The method {method!r} takes no corners or tangents. Choose Automatic or Spline.")
    if nodes.corners is not None:
        fit = choice.with_corners(nodes, free, splines=method == "spline")
        return fit if method == "auto" else _with_warnings(fit, nodes)
    if method == "auto":
        return choice.automatic(nodes, free)
    if method == "conic":
        return choice.conic(nodes, nodes.allowed_error)
    if method == "monotone":
        return methods.make_fit(monotone_graph(nodes), nodes, method, name="Graph that never overshoots")
    if method == "spline":
        return _with_warnings(choice.spline(nodes, free), nodes)
    if method == "graph":
        return _with_warnings(methods.graph(nodes), nodes)
    if method == "pole_free":
        return _with_warnings(_pole_free(nodes), nodes)
    surely = nodes.closed or len(nodes.points) >= choice.SURELY_A_CIRCLE
    return (free and surely and choice.exact_circle(nodes)) or _with_warnings(methods.continued_fraction(nodes), nodes)


def _with_warnings(fit: Fit, nodes: Nodes) -> Fit:
    """Return the fit with warnings of a loop, an overshoot, or very many control points."""
    warnings, t = list(fit.warnings), nodes.parameters.copy()
    t[nodes.node_of] = fit.parameters
    nodes = replace(nodes, parameters=t)
    if defect := fairness.defect(fit.curve, nodes, fairness.measure(fit.curve, nodes), wiggles=False):
        advice = "The Automatic method avoids that." if nodes.tangents is None else "Check the given tangents."
        warnings.append(f"The curve {defect}. {advice}")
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
