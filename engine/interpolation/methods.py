"""The paper's methods and the spline. Each returns a pole-free curve through every node, or raises `RefusalError`."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, extent, frozen, lengths
from ..kernels.refinement import Spline
from ..shapes import Curve, NurbsCurve
from . import barycentric, circle, differences, fairness, pieces, polynomials, refusals, spline
from .fit import Fit, largest_error
from .fraction import MOST_TERMS, ContinuedFraction
from .nodes import Nodes

#: The pole-free curve through n points has degree n - 1, and up to n² control points.
_MOST_POLE_FREE = 200
_MOST_PIECES = 400
_FEW_PIECES = 8
#: After this many rounds of shortening the tangents of unfair segments, all tangents are shortened.
_TIGHTENINGS = 6


def make_fit(curve: Curve, nodes: Nodes, method: str, fraction: ContinuedFraction | None = None, name: str = "") -> Fit:
    """Return the `Fit` of a curve, with its error measured at the points as they were given.

    The summary calls the curve by `name`, or else by its degree.
    """
    parameters = frozen(nodes.parameters[nodes.node_of])
    error = largest_error(curve, parameters, nodes.given)
    count = len(nodes.given)
    summary = f"{name or name_of(curve)}. It passes through {'both' if count == 2 else f'all {count:,}'} points."
    return Fit(curve, frozen(nodes.given), parameters, method, error, "", nodes.warnings, fraction, summary=summary)


def name_of(curve: Curve) -> str:
    """Return what a curve is, in words that can start a sentence."""
    several = len(curve.spaces[0].spans) > 1
    if curve.degree == 1:
        return "Straight lines" if several else "Straight line"
    if curve.is_rational:
        return f"Rational {'spline' if several else 'curve'} of degree {curve.degree}"
    kind = "spline" if several else "curve"
    return f"Cubic {kind}" if curve.degree == 3 else f"Polynomial {kind} of degree {curve.degree}"


def continued_fraction(nodes: Nodes, most_terms: int = MOST_TERMS, most_pieces: int = _MOST_PIECES) -> Fit:
    """Interpolate by a continued fraction of vectors, whose coordinates share one denominator."""
    fraction = _fraction(nodes, nodes.points, most_terms)
    if len(fraction) % 2 == 0:
        fraction = _kept_on_sphere(fraction, nodes)
    bezier_over = partial(polynomials.fraction_to_bezier, fraction.nodes, fraction.coefficients)
    return make_fit(_fraction_curve(fraction, bezier_over, nodes, most_pieces), nodes, "continued_fraction", fraction)


def graph(nodes: Nodes) -> Fit:
    """Interpolate y over x. Constant coordinates are left out, so a graph in any plane has a fraction of numbers."""
    axes = np.append(False, np.ptp(nodes.points[:, 1:], axis=0) > nodes.noise)
    axes[1] |= not axes.any()
    fraction = _fraction(nodes, nodes.points[:, axes], MOST_TERMS)
    if axes.sum() == 1:
        fraction = replace(fraction, coefficients=fraction.coefficients[:, 0])
    bezier_over = partial(polynomials.graph_to_bezier, fraction.nodes, fraction.coefficients, nodes.points[0], axes)
    curve = _fraction_curve(fraction, bezier_over, nodes, _MOST_PIECES)
    return replace(make_fit(curve, nodes, "graph", fraction), _graph_axes=axes)


def pole_free(nodes: Nodes, blend: int, most_points: int = _MOST_POLE_FREE, most_pieces: int = _MOST_PIECES) -> Fit:
    """Interpolate by Floater and Hormann's blend of the polynomials of degree `blend`."""
    if len(nodes.points) - nodes.closed > most_points:
        raise refusals.refusal(f"would have degree {len(nodes.points) - 1}, above the limit of {most_points - 1}")
    bezier_over = partial(barycentric.to_bezier, nodes.parameters, nodes.points, blend, _seam_slope(nodes))
    return make_fit(_curve(bezier_over, nodes, most_pieces), nodes, "pole_free")


def smooth_spline(nodes: Nodes) -> Curve:
    """Return the cubic spline through the nodes. It is C², but only C¹ at a given tangent."""
    data = nodes.parameters, nodes.points
    if nodes.tangents is None:
        return as_curve(spline.through(*data, nodes.closed))
    slopes = spline.smooth_slopes(*data, nodes.closed, nodes.tangents)
    return as_curve(spline.from_slopes(*data, slopes, nodes.closed, nodes.has_tangent))


def tight_spline(nodes: Nodes, segments: fairness.Segments) -> Curve:
    """Return the cubic spline with shorter tangents, and only C¹, wherever the C² one loops or overshoots."""
    data = nodes.parameters, nodes.points
    smooth, tight = spline.smooth_slopes(*data, nodes.closed, nodes.tangents), spline.tight_slopes(*data, nodes.closed)
    unfair, changed = segments.unfair, nodes.has_tangent
    tight[changed] = smooth[changed]
    for remaining in range(_TIGHTENINGS, -1, -1):
        changed |= _ends_of(unfair, nodes.closed) | (remaining == 0)
        doubled = _ends_of(changed[:-1] | changed[1:], nodes.closed)
        curve = as_curve(spline.from_slopes(*data, np.where(changed[:, None], tight, smooth), nodes.closed, doubled))
        # A given tangent may force a loop, which shortening the others does not mend.
        if not (unfair := fairness.measure(curve, nodes).unfair & ~(changed[:-1] & changed[1:])).any():
            break
    return curve


def as_curve(cubic: Spline) -> NurbsCurve:
    return NurbsCurve.from_spaces((cubic.space,), cubic.coefficients, None)


def _ends_of(spans: Bools, closed: bool) -> Bools:
    """The nodes at either end of the marked spans."""
    ends: Bools = np.append(spans, False) | np.append(False, spans)
    if closed:
        ends[[0, -1]] = ends[0] | ends[-1]
    return ends


def _fraction(nodes: Nodes, values: Floats, most: int) -> ContinuedFraction:
    """Return the fraction of at most `most` terms through the values; refuse if a point is unattainable."""
    t, tolerance, slope = (
        nodes.parameters,
        tolerances.EVALUATION_NOISE * extent(values) + nodes.noise,
        _seam_slope(nodes),
    )
    # If some of very many points need too many terms, then so do all.
    some = np.linspace(0, len(t) - 1, 4 * most).astype(int)
    hopeless = len(t) > 8 * most and differences.pivoted(t[some], values[some], tolerance, most, slope) is None
    terms = None if hopeless else differences.pivoted(t, values, tolerance, most, slope)
    if terms is None:
        raise refusals.refusal(f"needs more than {most} terms")
    fraction = ContinuedFraction(frozen(terms[0]), frozen(terms[1]), (float(t[0]), float(t[-1])))
    if (lost := fraction.unattainable(t, values)).size:
        raise refusals.unattainable(nodes, lost.tolist())
    return fraction


def _kept_on_sphere(fraction: ContinuedFraction, nodes: Nodes) -> ContinuedFraction:
    """If the points are on a sphere, add a node on it: only a fraction with an odd number of terms stays on it."""
    t, tolerance = nodes.parameters, nodes.rounding
    if (sphere := circle.sphere_through(nodes.points, tolerance)) is None:
        return fraction
    (center, radius), widest = sphere, int(np.argmax(np.diff(t)))
    middle = t[widest : widest + 2].mean(keepdims=True)
    offset = differences.value(fraction.nodes, fraction.coefficients, middle)[0] - center
    if not 0 < (distance := float(lengths(offset))) < np.inf:
        return fraction
    more = np.insert(t, widest + 1, middle), np.insert(nodes.points, widest + 1, center + offset * radius / distance, 0)
    terms = differences.pivoted(*more, tolerance, len(fraction) + 1, _seam_slope(nodes))
    return fraction if terms is None else ContinuedFraction(frozen(terms[0]), frozen(terms[1]), fraction.domain)


def _seam_slope(nodes: Nodes) -> Floats | None:
    """Return a closed curve's derivative at its first point: that of the circle through it and its neighbours.

    That circle lies on any sphere that the points are on. For an open curve, return None.
    """
    if not nodes.closed:
        return None
    before, after = np.diff(nodes.parameters)[[-1, 0]]
    arriving = differences.inverse((nodes.points[-1] - nodes.points[-2]) / before)
    leaving = differences.inverse((nodes.points[1] - nodes.points[0]) / after)
    slope = differences.inverse((after * arriving + before * leaving) / (before + after))
    return np.where(np.isfinite(slope), slope, 0.0)


def _fraction_curve(
    fraction: ContinuedFraction, bezier_over: pieces.BezierOver, nodes: Nodes, most_pieces: int
) -> Curve:
    """Return `_curve`. If that refuses a fraction of numbers, whose denominator can change sign, name its poles."""
    try:
        return _curve(bezier_over, nodes, most_pieces)
    except refusals.RefusalError:
        if fraction.coefficients.size == len(fraction) and (poles := pieces.poles(bezier_over, nodes)):
            raise refusals.poles_at(nodes, poles) from None
        raise


def _curve(bezier_over: pieces.BezierOver, nodes: Nodes, most_pieces: int) -> Curve:
    """Return a rational function as a curve, in the lowest degree and fewest pieces that are accurate at the nodes."""
    ends, bezier_over = nodes.parameters[[0, -1]], pieces.remembering(bezier_over)
    [whole] = bezier_over(ends[None])
    degree = len(polynomials.homogeneous_in_true_degree(whole)) - 1

    def lowered(intervals: Floats) -> Floats:
        return polynomials.lowered(bezier_over(intervals).swapaxes(0, 1), degree).swapaxes(0, 1)

    if degree < len(whole) - 1:
        # Where the denominator is tiny, a term that looks negligible is not; then the full degree is needed.
        with suppress(refusals.RefusalError):
            return _verified(pieces.assemble(lowered, nodes, ends, min(most_pieces, _FEW_PIECES)), nodes)
    curve = pieces.assemble(bezier_over, nodes, ends, most_pieces)
    with suppress(refusals.RefusalError):
        return _verified(curve, nodes)
    return _verified(pieces.assemble(bezier_over, nodes, pieces.some_parameters(nodes), most_pieces), nodes)


def _verified(curve: Curve, nodes: Nodes) -> Curve:
    """Return the curve, in degree 1 at least; refuse it if rounding has moved it off a node."""
    if (error := largest_error(curve, nodes.parameters, nodes.points)) > nodes.allowed_error:
        raise refusals.refusal(f"loses too many digits, and misses a point by {error:.2g}")
    return curve if curve.degree else curve.elevate()
