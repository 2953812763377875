"""Projecting points onto shapes: Newton's method within each span, from every sample nearer than its neighbours."""

from itertools import product

import numpy as np

from ..arrays import Floats, blocks, lengths
from ..shapes import Curve
from ..shapes.tensor import TensorShape

_MOST_STARTS = 128
#: Newton's method needs about six steps; at a cusp or a centre of curvature it gains only a bit or so in each.
_MOST_STEPS = 60
_FRACTIONS = 0.25 ** np.arange(8)


def project(curve: Curve, targets: Floats) -> tuple[Floats, Floats]:
    """The parameters (n,) of the curve's nearest points to the targets (n, d), and the distances."""
    t = _span_samples(curve)[0]
    samples, parameters, distances = curve.evaluate(t), np.empty(len(targets)), np.empty(len(targets))
    # No point of a span is farther from the nearest of its samples than the longest step between them.
    steps = lengths(np.diff(samples, axis=1)).max(axis=1, keepdims=True)
    for block in blocks(len(targets), samples.size):
        gaps = lengths(targets[block, None, None] - samples)
        lowest = (np.diff(gaps, prepend=np.inf) <= 0) & (np.diff(gaps, append=np.inf) >= 0)
        owners, *starts = np.nonzero(lowest & (gaps - steps <= gaps.min(axis=(1, 2), keepdims=True)))
        reached, found = descend(curve, t[tuple(starts)][:, None], targets[block][owners])
        best = np.lexsort([found, owners])[np.searchsorted(owners, np.arange(len(gaps)))]
        parameters[block], distances[block] = reached[best, 0], found[best]
    return parameters, distances


def _span_samples(shape: TensorShape) -> list[Floats]:
    """For each axis, parameters (spans, count) strictly inside the spans."""
    rows: list[Floats] = []
    for space in shape.spaces:
        count = max(4 * space.degree + 4, 64 // len(space.spans))
        rows.append(space.breaks[:-1, None] + np.diff(space.breaks)[:, None] * (np.arange(count) + 0.5) / count)
    return rows


def nearest_parameters(shape: TensorShape, target: Floats) -> tuple[Floats, Floats]:
    """The parameters (axes,) of the shape's nearest point to a target, and that point."""
    samples = _span_samples(shape)
    flat = [t.reshape(-1) for t in samples]
    distances = lengths(shape.on_grid(flat) - target)
    cells = distances.reshape([count for t in samples for count in t.shape])
    lowest = np.ones(cells.shape, dtype=bool)
    for axis in range(1, cells.ndim, 2):
        lowest &= (np.diff(cells, axis=axis, prepend=np.inf) <= 0) & (np.diff(cells, axis=axis, append=np.inf) >= 0)
    minima = np.flatnonzero(lowest)
    indices = np.unravel_index(minima[np.argsort(distances.flat[minima])[:_MOST_STARTS]], distances.shape)
    starts = np.stack([t[k] for t, k in zip(flat, indices)], axis=1)
    places, reached = descend(shape, starts, np.tile(target, (len(starts), 1)))
    place = places[reached.argmin()]
    return place, _points(shape, place[None])[0]


def _points(shape: TensorShape, places: Floats) -> Floats:
    return shape.partial(places, *[0] * places.shape[1])


def descend(shape: TensorShape, starts: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """From each start (n, axes), the nearest place to its target within its span, and the distance."""
    bounds = [space.breaks[space.locate(t) + np.arange(2)[:, None]] for space, t in zip(shape.spaces, starts.T)]
    lows, ends = np.stack(bounds, axis=-1, dtype=np.float64)
    # Derivatives at an inner knot would be those of the next span.
    highs = np.where(ends == [space.domain[1] for space in shape.spaces], ends, np.nextafter(ends, -np.inf))
    places, distances = starts.copy(), lengths(_points(shape, starts) - targets)
    active, noise = np.arange(len(starts)), 1e-15 * (np.abs(targets).max(axis=1) + distances)
    for _ in range(_MOST_STEPS):
        here, low, high = places[active], lows[active], highs[active]
        step = _newton_step(shape, here, targets[active], low, high)
        trials = (here + _FRACTIONS[:, None, None] * step).clip(low, high)
        reached = lengths(
            _points(shape, trials.reshape(-1, here.shape[1])).reshape(*trials.shape[:2], -1) - targets[active]
        )
        good = reached <= distances[active] + noise[active]
        taken, columns = good.argmax(axis=0), np.arange(len(active))
        improved = good[taken, columns]
        places[active[improved]] = trials[taken, columns][improved]
        distances[active[improved]] = reached[taken, columns][improved]
        if not (active := active[(np.abs(places[active] - here) > 1e-11 * (high - low)).any(axis=1)]).size:
            break
    return places, distances


def _newton_step(shape: TensorShape, places: Floats, targets: Floats, lows: Floats, highs: Floats) -> Floats:
    """A step downhill on the squared distance, in the parameters that no bound holds back."""
    axes, widths = places.shape[1], np.maximum(highs - lows, 1e-300)
    orders = np.eye(axes, dtype=int)
    offset = _points(shape, places) - targets
    slopes = np.stack([shape.partial(places, *order) for order in orders.tolist()], axis=1) * widths[..., None]
    gradient, hessian = np.einsum("nad,nd->na", slopes, offset), slopes @ slopes.swapaxes(1, 2)
    for a, b in product(range(axes), repeat=2):
        bend = shape.partial(places, *(orders[a] + orders[b]).tolist())
        hessian[:, a, b] += (bend * offset).sum(axis=1) * widths[:, a] * widths[:, b]
    free = ~(((places <= lows) & (gradient > 0)) | ((places >= highs) & (gradient < 0)))
    values, vectors = np.linalg.eigh(hessian * free[:, None] * free[..., None])
    along = np.einsum("nab,na->nb", vectors, gradient * free)
    # Where the distance is concave or flat, go downhill by at most a span.
    least = 1e-14 * ((slopes**2).sum(axis=(1, 2)) + (offset**2).sum(axis=1)) + 1e-300
    stiffness = np.maximum(np.maximum(np.abs(values), np.abs(along)), least[:, None])
    step: Floats = -np.einsum("nab,nb->na", vectors, along / stiffness) * widths
    return step
