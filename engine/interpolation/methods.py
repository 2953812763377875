"""The four ways through a list of nodes. Each gives a curve that is finite and meets every node, or refuses."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Interval, extent, frozen, lengths
from ..kernels.refinement import Spline
from ..shapes import Curve, NurbsCurve
from . import barycentric, circle, differences, fairness, pieces, polynomials, refusals, spline
from .fit import Fit, largest_miss
from .fraction import MOST_TERMS, ContinuedFraction
from .nodes import Nodes

#: The pole-free curve through n points has degree n - 1, and up to n² control points.
_MOST_POLE_FREE = 200
_MOST_PIECES = 400
_FEW_PIECES = 8
#: After this many rounds of tightening where it strays, a spline is tightened everywhere.
_TIGHTENINGS = 6


def measured(curve: Curve, nodes: Nodes, method: str, fraction: ContinuedFraction | None = None) -> Fit:
    parameters = frozen(nodes.parameters[nodes.node_of])
    error = largest_miss(curve, parameters, nodes.given)
    return Fit(curve, frozen(nodes.given), parameters, method, error, "", nodes.warnings, fraction)


def continued_fraction(nodes: Nodes, most_terms: int = MOST_TERMS, most_pieces: int = _MOST_PIECES) -> Fit:
    fraction = _fraction(nodes, nodes.points, most_terms)
    if len(fraction) % 2 == 0:
        fraction = _kept_on_sphere(fraction, nodes)
    form = partial(polynomials.fraction_form, fraction.nodes, fraction.coefficients)
    return measured(_fraction_curve(fraction, form, nodes, most_pieces), nodes, "continued_fraction", fraction)


def graph(nodes: Nodes) -> Fit:
    """Coordinates that stay constant are left out of the fraction, so a graph in any plane is the paper's."""
    axes = np.append(False, np.ptp(nodes.points[:, 1:], axis=0) > nodes.noise)
    axes[1] |= not axes.any()
    fraction = _fraction(nodes, nodes.points[:, axes], MOST_TERMS)
    if axes.sum() == 1:
        fraction = replace(fraction, coefficients=fraction.coefficients[:, 0])
    form = partial(polynomials.graph_form, fraction.nodes, fraction.coefficients, nodes.points[0], axes)
    curve = _fraction_curve(fraction, form, nodes, _MOST_PIECES)
    return replace(measured(curve, nodes, "graph", fraction), _graph_axes=axes)


def pole_free(nodes: Nodes, blend: int, most_points: int = _MOST_POLE_FREE, most_pieces: int = _MOST_PIECES) -> Fit:
    if len(nodes.points) - nodes.closed > most_points:
        raise refusals.refusal(f"would have degree {len(nodes.points) - 1}, above the limit of {most_points - 1}")
    form = partial(barycentric.form, nodes.parameters, nodes.points, blend, _seam_slope(nodes))
    return measured(_curve(form, nodes, most_pieces), nodes, "pole_free")


def smooth_spline(nodes: Nodes) -> Curve:
    return as_curve(spline.through(nodes.parameters, nodes.points, nodes.closed))


def tight_spline(nodes: Nodes, course: fairness.Course) -> Curve:
    """The smooth spline with tighter tangents, and only C¹, wherever it strays."""
    data = nodes.parameters, nodes.points
    smooth, tight = spline.smooth_slopes(*data, nodes.closed), spline.tight_slopes(*data, nodes.closed)
    strays, changed = course.strays, np.zeros(len(smooth), dtype=bool)
    for remaining in range(_TIGHTENINGS, -1, -1):
        changed |= _ends_of(strays, nodes.closed) | (remaining == 0)
        doubled = _ends_of(changed[:-1] | changed[1:], nodes.closed)
        curve = as_curve(spline.from_slopes(*data, np.where(changed[:, None], tight, smooth), nodes.closed, doubled))
        if not (strays := fairness.course(curve, nodes).strays).any():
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
    """Only an odd number of terms stays on a sphere that the points are on, so an even number gets one more node."""
    t, tolerance = nodes.parameters, tolerances.EVALUATION_NOISE * nodes.size + nodes.noise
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
    """The derivative at the seam of the circle through it and its neighbours, which touches any sphere they are on."""
    if not nodes.closed:
        return None
    before, after = np.diff(nodes.parameters)[[-1, 0]]
    arriving = differences.inverse((nodes.points[-1] - nodes.points[-2]) / before)
    leaving = differences.inverse((nodes.points[1] - nodes.points[0]) / after)
    slope = differences.inverse((after * arriving + before * leaving) / (before + after))
    return np.where(np.isfinite(slope), slope, 0.0)


def _fraction_curve(fraction: ContinuedFraction, form: pieces.Form, nodes: Nodes, most_pieces: int) -> Curve:
    """A denominator changes sign only in a fraction of numbers; there a refusal names every pole."""
    try:
        return _curve(form, nodes, most_pieces)
    except refusals.RefusalError:
        if fraction.coefficients.size == len(fraction) and (poles := pieces.poles(form, nodes)):
            raise refusals.poles_at(nodes, poles) from None
        raise


def _curve(form: pieces.Form, nodes: Nodes, most_pieces: int) -> Curve:
    """The function in the lowest degree and the fewest pieces that keep the digits which it takes to meet the nodes."""
    ends = nodes.parameters[[0, -1]]
    whole = form((ends[0], ends[1]))
    degree = len(polynomials.lowest_form(whole)) - 1

    def in_true_degree(interval: Interval) -> Floats:
        return polynomials.lowered(form(interval), degree)

    if degree < len(whole) - 1:
        # Where the denominator is tiny, a term that looks negligible is not; then the full degree is needed.
        with suppress(refusals.RefusalError):
            return _meeting(pieces.assemble(in_true_degree, nodes, ends, min(most_pieces, _FEW_PIECES)), nodes)
    curve = pieces.assemble(form, nodes, ends, most_pieces)
    with suppress(refusals.RefusalError):
        return _meeting(curve, nodes)
    return _meeting(pieces.assemble(form, nodes, pieces.some_parameters(nodes), most_pieces), nodes)


def _meeting(curve: Curve, nodes: Nodes) -> Curve:
    if (miss := largest_miss(curve, nodes.parameters, nodes.points)) > nodes.allowed_miss:
        raise refusals.refusal(f"loses too many digits, and misses a point by {miss:.2g}")
    return curve if curve.degree else curve.elevate()
