"""Point projection: the parameters at which a shape is nearest to given points (Piegl and Tiller, section 6.1).

One damped Newton iteration on the squared distance serves every function here. They differ in where it starts.
"""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from .. import tolerances
from ..arrays import Bools, Floats, Ints, blocks, lengths
from ..kernels import bernstein
from ..kernels.space import Space
from ..shapes import Curve
from ..shapes.tensor import TensorShape
from .balanced_spans import WEIGHT_RATIO, balanced_spans

#: From parameters (n, axes) to points (n, d), first derivatives (n, axes, d) and perhaps second (n, axes, axes, d).
_Derivatives = Callable[[Floats], list[Floats]]

_MOST_STARTS = 128
#: Newton's method needs about six steps; at a cusp or a centre of curvature it gains only a bit or so in each.
_MOST_STEPS = 100
#: The iteration ends after a step below this fraction of the longest allowed. That leaves about its square.
_LEAST_STEP = 1e-8


def project(curve: Curve, targets: Floats) -> tuple[Floats, Floats]:
    """Return the parameters (n,) of the curve's nearest points to the targets (n, d), and the distances (n,).

    The search is global. It starts from each sample that is nearer than its neighbours, and from those neighbours too,
    because both sides of a hairpin turn may pass between them. The curve should have no pole.
    """
    if 0 < curve.weights.max() <= WEIGHT_RATIO * curve.weights.min() or curve.has_pole():
        return _project(curve, targets)
    balanced = balanced_spans(curve)
    t, distances = _project(cast(Curve, balanced.shape), targets)
    return balanced.parameters(t[:, None])[:, 0], distances


def correct_parameters(curve: Curve, t: Floats, points: Floats, steps: int = 1) -> tuple[Floats, Floats]:
    """Move the parameters t (n,) of fitted points (n, d) towards their projections; return them and the distances.

    This is the parameter correction of curve fitting: a few short Gauss-Newton steps, so each point stays with its own
    part of the curve. No distance grows, and the first and last parameter stay.
    """
    if not steps:
        return t, lengths(curve.evaluate(t) - points)
    derivatives, origin = _curve_derivatives(curve, 1)
    lows, highs = (np.full((len(t), 1), end) for end in curve.domain)
    lows[[0, -1], 0] = highs[[0, -1], 0] = t[[0, -1]]
    longest = np.full_like(lows, (curve.domain[1] - curve.domain[0]) / (4 * len(curve.points)))
    parts = [
        _newton(derivatives, t[part, None], points[part] - origin, lows[part], highs[part], longest[part], steps, 0)
        for part in blocks(len(t), 8 * (curve.degree + 1))
    ]
    parameters, distances = map(np.concatenate, zip(*parts))
    return parameters[:, 0], distances


def correct_surface_parameters(shape: TensorShape, uv: Floats, points: Floats, steps: int) -> tuple[Floats, Floats]:
    """As `correct_parameters`, for the parameters (n, 2) of a tensor-product surface. Those on its sides move too."""
    derivatives, origin = surface_derivatives(shape), np.zeros((len(uv), 2))
    lows, highs = (origin + ends for ends in zip(*(space.domain for space in shape.spaces)))
    longest = (highs - lows) / shape.weights.shape
    parts = [
        _newton(derivatives, uv[part], points[part], lows[part], highs[part], longest[part], steps)
        for part in blocks(len(uv), 32)
    ]
    parameters, distances = map(np.concatenate, zip(*parts))
    return parameters, distances


def surface_derivatives(shape: TensorShape) -> _Derivatives:
    """Return a fast evaluator of a tensor-product surface and its first derivatives, from its spans' polynomials."""
    tables = [_span_polynomials(space) for space in shape.spaces]
    (m, n), (p, q) = shape.weights.shape, shape.degrees
    flat = (shape.homogeneous if shape.is_rational else shape.points).reshape(m * n, -1)
    window = np.add.outer(n * np.arange(p + 1), np.arange(q + 1))

    def derivatives(uv: Floats) -> list[Floats]:
        bases, firsts = [], []
        for space, table, t in zip(shape.spaces, tables, uv.T):
            spans = space.locate(t)
            powers = bernstein.powers(t - space.breaks[spans], space.degree).T[:, None]
            bases.append((powers @ table.take(spans, axis=0)).reshape(len(t), 2, -1))
            firsts.append(space.spans[spans] - space.degree)
        acting = flat.take((firsts[0] * n + firsts[1])[:, None, None] + window, axis=0)
        values = bases[1][:, None] @ (bases[0] @ acting.reshape(len(uv), p + 1, -1)).reshape(len(uv), 2, q + 1, -1)
        point, slopes = values[:, 0, 0], values[:, [1, 0], [0, 1]]
        if not shape.is_rational:
            return [point, slopes]
        point, slopes = point[:, :-1] / point[:, -1:], slopes / point[:, None, -1:]
        return [point, slopes[..., :-1] - slopes[..., -1:] * point[:, None]]

    return derivatives


def _span_polynomials(space: Space) -> Floats:
    """The Taylor coefficients (spans, degree+1, 2·(degree+1)) at each span's start of its B-splines and slopes."""
    orders = [space.basis(space.breaks[:-1], order)[1].T for order in range(space.degree + 2)]
    return np.stack([np.hstack(orders[k : k + 2]) / math.factorial(k) for k in range(space.degree + 1)], axis=1)


def nearest_parameters(shape: TensorShape, target: Floats) -> tuple[Floats, Floats]:
    """Return the parameters (axes,) of the nearest point of a curve or surface to one target (d,), and that point.

    The shape should come from `balanced_spans`, so that samples cover it evenly.
    """
    if shape.is_curve:
        t = _project(cast(Curve, shape), target[None])[0]
        return t, shape.partial(t[None], 0)[0]
    samples = [_span_samples(space) for space in shape.spaces]
    flat = [t.reshape(-1) for t in samples]
    distances = lengths(shape.on_grid(flat) - target)
    by_span = distances.reshape(*samples[0].shape, *samples[1].shape)
    minima = np.flatnonzero(_local_minima(by_span, 1) & _local_minima(by_span, 3))
    indices = np.unravel_index(minima[np.argsort(distances.flat[minima])[:_MOST_STARTS]], distances.shape)
    starts = np.stack([t[k] for t, k in zip(flat, indices)], axis=1)
    bounds = [_span_bounds(space)[:, space.locate(t)] for space, t in zip(shape.spaces, starts.T)]
    lows, highs = np.stack(bounds, axis=-1)

    def derivatives(uv: Floats) -> list[Floats]:
        s, su, sv, suu, suv, svv = (shape.partial(uv, *n) for n in [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)])
        return [s, np.stack([su, sv], axis=1), np.stack([suu, suv, suv, svv], axis=1).reshape(len(uv), 2, 2, -1)]

    uv, reached = _newton(derivatives, starts, np.tile(target, (len(starts), 1)), lows, highs, highs - lows)
    best = uv[reached.argmin()]
    return best, shape.partial(best[None], 0, 0)[0]


def _project(curve: Curve, targets: Floats) -> tuple[Floats, Floats]:
    """`project` for a curve whose speed varies moderately within each span."""
    derivatives, origin = _curve_derivatives(curve, 2)
    t, bounds, targets = _span_samples(curve.spaces[0]), _span_bounds(curve.spaces[0]), targets - origin
    with_ends = np.column_stack([bounds[0], t, bounds[1]])
    polylines = derivatives(with_ends.reshape(-1, 1))[0].reshape(*with_ends.shape, -1)
    # No point of a span is farther from the nearest of its samples than the longest segment between them.
    margins, samples = lengths(np.diff(polylines, axis=1)).max(axis=1, keepdims=True), polylines[:, 1:-1]
    parameters, distances = np.empty(len(targets)), np.empty(len(targets))
    for block in blocks(len(targets), samples.size):
        gaps = lengths(targets[block, None, None] - samples)
        minima = _local_minima(gaps, 2) & (gaps - margins <= gaps.min(axis=(1, 2), keepdims=True))
        chosen = minima.copy()
        chosen[..., 1:] |= minima[..., :-1]
        chosen[..., :-1] |= minima[..., 1:]
        owners, spans, columns = np.nonzero(chosen)
        lows, highs = bounds[:, spans, None]
        starts, spacing = t[spans, columns, None], (highs - lows) / t.shape[1]
        reached, reached_gaps = _newton(derivatives, starts, targets[block][owners], lows, highs, spacing)
        best = np.lexsort([reached_gaps, owners])[np.searchsorted(owners, np.arange(len(gaps)))]
        parameters[block], distances[block] = reached[best, 0], reached_gaps[best]
    return parameters, distances


def _span_samples(space: Space) -> Floats:
    """Return parameters (spans, count) inside the spans. At an end the derivative may vanish, and Newton stall."""
    count, breaks = max(4 * space.degree + 4, 64 // len(space.spans)), space.breaks[:, None]
    return breaks[:-1] + (breaks[1:] - breaks[:-1]) * ((np.arange(count) + 0.5) / count)


def _span_bounds(space: Space) -> Floats:
    """Return the first and last parameter (2, spans) of each span. An inner knot belongs to the next span."""
    bounds = np.array([space.breaks[:-1], space.breaks[1:]])
    bounds[1, :-1] = np.nextafter(bounds[1, :-1], -np.inf)
    return bounds


def _local_minima(values: Floats, axis: int) -> Bools:
    """Return which values are no larger than their neighbours along an axis."""
    values = values.swapaxes(0, axis)
    lowest = np.ones(values.shape, dtype=bool)
    lowest[1:] = values[1:] <= values[:-1]
    lowest[:-1] &= values[:-1] <= values[1:]
    return lowest.swapaxes(0, axis)


def _curve_derivatives(curve: Curve, order: int) -> tuple[_Derivatives, Floats]:
    """Return a fast evaluator of a curve and its derivatives up to order 1 or 2, and the origin that it measures from.

    It applies the quotient rule to each span's Bézier form. An origin on the curve keeps the digits of a distant curve.
    """
    space, origin = curve.spaces[0], curve.points[np.abs(curve.weights).argmax()]
    levels = [curve.span_coefficients.swapaxes(0, 1).copy()]
    levels[0][..., :-1] -= levels[0][..., -1:] * origin
    for _ in range(order):
        # Raised to the curve's degree, the derivatives share its table of Bernstein polynomials.
        levels.append(bernstein.elevate(bernstein.derivative(levels[-1]), min(space.degree, 1)))
    table = np.concatenate(levels, axis=2).swapaxes(1, 2).copy()
    widths = space.breaks[1:] - space.breaks[:-1]

    def derivatives(t: Floats) -> list[Floats]:
        spans = space.locate(t[:, 0])
        width = widths[spans]
        basis = bernstein.basis(space.degree, (t[:, 0] - space.breaks[spans]) / width)
        values = table[..., 0].T @ basis if len(widths) == 1 else np.einsum("kn,kcn->cn", basis, table.take(spans, 2))
        values = values.reshape(order + 1, -1, len(t))
        values /= values[0, -1].copy()
        numerators, weights = values[:, :-1], values[:, -1]
        point = numerators[0]
        first = numerators[1] - weights[1] * point
        if order == 1:
            return [point.T, (first / width).T[:, None]]
        second = numerators[2] - 2 * weights[1] * first - weights[2] * point
        return [point.T, (first / width).T[:, None], (second / width**2).T[:, None, None]]

    return derivatives, origin


def _newton(
    derivatives: _Derivatives,
    starts: Floats,
    targets: Floats,
    lows: Floats,
    highs: Floats,
    longest: Floats,
    steps: int = _MOST_STEPS,
    retry: float = 0.25,
) -> tuple[Floats, Floats]:
    """Return the parameters (n, axes) of local minima of the distance to the targets (n, d), and those distances.

    Each stays between `lows` and `highs`, and moves by at most `longest` in a step. A step that would increase the
    distance is tried again at the fraction `retry` of its length.
    """
    parameters, values = starts.copy(), derivatives(starts)
    distances = lengths(values[0] - targets)
    noise = tolerances.DOUBLE_ROUNDING * (lengths(targets) + distances)
    active: Ints = np.arange(len(starts))
    damping: Floats = np.ones((len(starts), 1))
    for _ in range(steps):
        here = parameters[active]
        step = _newton_step(values, targets, longest, here <= lows, here >= highs)
        trials = np.minimum(np.maximum(here + damping * step, lows), highs)
        tried = derivatives(trials)
        reached = lengths(tried[0] - targets)
        better = reached <= distances[active] + noise
        if not better.all():
            for old, new in zip(values, tried):
                new[~better] = old[~better]
        values, damping = tried, np.where(better[:, None], np.minimum(2 * damping, 1), damping * retry)
        parameters[active[better]], distances[active[better]] = trials[better], reached[better]
        moving = (np.abs(trials - here) > _LEAST_STEP * longest).any(axis=1)
        if not (remaining := np.count_nonzero(moving)):
            break
        if 2 * remaining < len(active):
            active, values = active[moving], [each[moving] for each in values]
            damping, targets, noise = damping[moving], targets[moving], noise[moving]
            lows, highs, longest = lows[moving], highs[moving], longest[moving]
    return parameters, distances


def _newton_step(values: list[Floats], targets: Floats, longest: Floats, at_low: Bools, at_high: Bools) -> Floats:
    """Return a step (n, axes) down the squared distance. Without second derivatives in `values` it is Gauss-Newton's.

    The Hessian's eigenvalues are made positive, and so large that the step is at most `longest`.
    """
    offsets, slopes = values[0] - targets, values[1] * longest[..., None]
    gradient, hessian = np.einsum("nad,nd->na", slopes, offsets), np.einsum("nad,nbd->nab", slopes, slopes)
    scale = np.einsum("naa->n", hessian) + np.einsum("nd,nd->n", offsets, offsets)
    least = (10 * tolerances.DOUBLE_ROUNDING * scale + tolerances.TINY)[:, None]
    if len(values) > 2:
        hessian += np.einsum("nabd,na,nb,nd->nab", values[2], longest, longest, offsets)
    if gradient.shape[1] == 1:
        return np.asarray(-gradient / np.maximum(np.maximum(np.abs(hessian[:, 0]), np.abs(gradient)), least) * longest)
    # A parameter that the gradient pushes against its bound is held, so that the other can slide along the bound.
    free = ~((at_low & (gradient > 0)) | (at_high & (gradient < 0)))
    eigenvalues, vectors = _eigensystems(hessian * free[:, None] * free[..., None])
    along = np.einsum("nab,na->nb", vectors, gradient * free)
    along /= np.maximum(np.maximum(np.abs(eigenvalues), np.abs(along)), least)
    step: Floats = -np.einsum("nab,nb->na", vectors, along) * longest
    return step


def _eigensystems(matrices: Floats) -> tuple[Floats, Floats]:
    """As `np.linalg.eigh` for symmetric matrices (n, 2, 2), but unsorted and much faster: by one Jacobi rotation."""
    a, b, c = matrices[:, 0, 0], matrices[:, 0, 1], matrices[:, 1, 1]
    tangent = 2 * b / (c - a + np.copysign(np.hypot(c - a, 2 * b) + tolerances.TINY, c - a))
    cosine = 1 / np.sqrt(1 + tangent**2)
    vectors = np.stack([cosine, tangent * cosine, -tangent * cosine, cosine], axis=1).reshape(-1, 2, 2)
    return np.stack([a - tangent * b, c + tangent * b], axis=1), vectors
