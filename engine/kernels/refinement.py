"""Knot insertion and removal, degree elevation and Bézier extraction (Piegl and Tiller, chapter 5).

Coefficients run along the first axis, and other axes are kept. The operations that keep the shape use blossoms (the
Oslo algorithm), which form only convex combinations, however close two knots are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import tolerances
from ..arrays import Floats, Interval, Ints
from ..errors import GeometryError
from . import bernstein
from .space import Space, blossom_basis, combine


class Spline(NamedTuple):
    """A B-spline function: its degree and knots, and its coefficients (space.count, ...)."""

    space: Space
    coefficients: Floats


def _blossom(spline: Spline, anchors: Floats, arguments: Floats) -> Floats:
    """Return the blossom at each column of `arguments` (degree, n), of the span that holds its anchor parameter."""
    space, coefficients = spline
    degree = space.degree
    knots = np.pad(space.knots, degree, mode="edge")
    spans = np.searchsorted(knots, anchors, side="right") - 1
    padded = np.pad(coefficients, [(degree, degree)] + [(0, 0)] * (coefficients.ndim - 1))
    return combine(spans + np.arange(-degree, 1)[:, None], blossom_basis(knots, spans, arguments), padded)


def _inner_knots(space: Space) -> Floats:
    """The inner knots (degree, count) of every B-spline."""
    return space.knots.take(np.arange(space.count) + np.arange(1, space.degree + 1)[:, None])


def _trimmed(degree: int, knots: Floats, domain: Interval) -> Space:
    """The space on these knots, without the B-splines that vanish on the domain."""
    first = np.searchsorted(knots, domain[0], side="right") - 1 - degree
    last = np.searchsorted(knots, domain[1], side="left") + degree
    return Space(degree, knots[first : last + 1])


def rewrite(spline: Spline, finer: Space) -> Spline:
    """Return the same function in a space of equal degree with more knots, over all or part of its domain."""
    return Spline(finer, _blossom(spline, finer.knots[: finer.count], _inner_knots(finer)))


def is_periodic(spline: Spline) -> bool:
    """Whether knot intervals and coefficients wrap round, so that the ends join as smoothly as the inside."""
    space, coefficients = spline
    overlap = space.degree + 1 - space.multiplicity(space.domain[0])
    if space.is_clamped or overlap < 1:
        return False
    shift, period = space.count - overlap, space.domain[1] - space.domain[0]
    knots = space.knots[1:-1]
    return bool(
        np.abs(knots[shift:] - knots[:-shift] - period).max() <= tolerances.SAME_PARAMETER * period
        and np.abs(coefficients[:overlap] - coefficients[shift:]).max()
        <= tolerances.ACCUMULATED_ROUNDING * np.abs(coefficients).max()
    )


def insert(spline: Spline, new_knots: Floats) -> Spline:
    """Add knots of the domain. A periodic spline stays periodic."""
    space = spline.space
    if not is_periodic(spline):
        return rewrite(spline, Space(space.degree, np.sort(np.concatenate([space.knots, new_knots]))))
    start, end = space.domain
    inner = new_knots[(start < new_knots) & (new_knots < end)]
    images = np.concatenate([inner - (end - start), inner + (end - start)])
    images = images[(space.knots[0] < images) & (images < space.knots[-1])]
    seam = np.repeat(space.domain, len(new_knots) - len(inner))
    knots = np.sort(np.concatenate([space.knots, inner, seam, images]))
    return rewrite(spline, _trimmed(space.degree, knots, space.domain))


def restrict(spline: Spline, start: float, end: float) -> Spline:
    """The part over [start, end], with clamped ends."""
    space, coefficients = spline
    if space.is_bezier:
        low, high = space.domain
        coefficients = bernstein.split(coefficients, (end - low) / (high - low))[0]
        coefficients = bernstein.split(coefficients, (start - low) / (end - low))[1]
        return Spline(Space.bezier(space.degree, (start, end)), coefficients)
    inner = space.knots[(start < space.knots) & (space.knots < end)]
    return rewrite(spline, Space.clamped(space.degree, np.concatenate([[start], inner, [end]])))


def elevate(spline: Spline) -> Spline:
    """Raise the degree by one: each new coefficient is the mean of the blossoms that leave out one of its knots."""
    space, coefficients = spline
    if space.is_bezier:
        return Spline(Space.bezier(space.degree + 1, space.domain), bernstein.elevate(coefficients))
    higher = _trimmed(space.degree + 1, np.sort(np.append(space.knots, np.unique(space.knots))), space.domain)
    inner_knots, anchors = _inner_knots(higher), higher.knots[: higher.count]
    terms = [_blossom(spline, anchors, np.delete(inner_knots, k, axis=0)) for k in range(higher.degree)]
    return Spline(higher, np.mean(terms, axis=0))


def concatenate(splines: Sequence[Spline]) -> Spline:
    """Join clamped splines in their highest degree. Each starts at the last one's end, in parameter and value."""
    degree, raised = max(space.degree for space, _ in splines), []
    for spline in splines:
        while spline.space.degree < degree:
            spline = elevate(spline)
        raised.append(spline)
    first, last = raised[0], raised[-1]
    knots = [first.space.knots[: degree + 1], *(space.knots[degree + 1 : -1] for space, _ in raised)]
    coefficients = np.concatenate([first.coefficients[:1], *(rows[1:] for _, rows in raised)])
    return Spline(Space(degree, np.concatenate([*knots, last.space.knots[-1:]])), coefficients)


def reverse(spline: Spline) -> Spline:
    """Run the other way over the same domain."""
    space, coefficients = spline
    return Spline(Space(space.degree, _mapped(space, space.domain[::-1])[::-1]), coefficients[::-1])


def rescale(spline: Spline, domain: Interval) -> Spline:
    """Map the knots linearly to another domain."""
    return Spline(Space(spline.space.degree, _mapped(spline.space, domain)), spline.coefficients)


def _mapped(space: Space, ends: Interval) -> Floats:
    """Return the knots, mapped linearly so that the domain has these ends. Raise if rounding merges too many."""
    start, end = space.domain
    knots = ends[0] + (space.knots - start) * ((ends[1] - ends[0]) / (end - start))
    low, high = sorted(ends)
    within = (start <= space.knots) & (space.knots <= end)
    knots = np.where(space.knots == end, ends[1], np.where(within, np.clip(knots, low, high), knots))
    if (merged := np.flatnonzero(knots[space.degree + 1 :] == knots[: space.count])).size:
        first, last = space.knots[[merged[0], merged[0] + space.degree + 1]].tolist()
        raise GeometryError(
            f"The knots {first!r} and {last!r} are too close to stay apart at {knots[merged[0]]:g}, where they would "
            "go. Trim that span off, or move the knots apart."
        )
    return knots


def remove(spline: Spline, knot: float) -> Spline:
    """Remove one copy of an inner knot, by inverting its insertion in the least-squares sense; exact where possible.

    Only the coefficients that insertion would change are solved for, so the ends and all distant spans stay.
    """
    space, coefficients = spline
    last = int(np.searchsorted(space.knots, knot, side="right")) - 1
    degree, repeats = space.degree, space.multiplicity(knot)
    coarser = Space(degree, np.delete(space.knots, last))
    if repeats > degree:
        first = last - repeats
        merged = coefficients[first : first + 2].mean(axis=0, keepdims=True)
        return Spline(coarser, np.concatenate([coefficients[:first], merged, coefficients[first + 2 :]]))
    rows = np.arange(last - degree, last - repeats + 1)
    ratios = (knot - coarser.knots[rows]) / (coarser.knots[rows + degree] - coarser.knots[rows])
    insertion = np.eye(len(rows), len(rows) + 1) * (1 - ratios[:, None])
    insertion += np.eye(len(rows), len(rows) + 1, 1) * ratios[:, None]
    flat = coefficients.reshape(space.count, -1)
    known = flat[rows] - insertion[:, [0, -1]] @ flat[[rows[0] - 1, rows[-1] + 1]]
    solved = np.linalg.lstsq(insertion[:, 1:-1], known, rcond=None)[0]
    result = np.concatenate([flat[: rows[0]], solved, flat[rows[-1] + 1 :]])
    return Spline(coarser, result.reshape(-1, *coefficients.shape[1:]))


def extraction(space: Space) -> tuple[Ints, Floats]:
    """For each span, its coefficients' indices (spans, p+1) and the matrix (spans, p+1, p+1) to Bézier form."""
    degree, size = space.degree, space.degree + 1
    indices = space.spans[:, None] + np.arange(-degree, 1)
    if space.is_bezier:
        return indices, np.eye(size)[None]
    spans = np.repeat(space.spans, size)
    at_end = np.arange(degree)[:, None] >= degree - np.tile(np.arange(size), len(space.spans))
    ratios = blossom_basis(space.knots, spans, space.knots[spans + at_end])
    return indices, ratios.T.reshape(-1, size, size)


def bezier_spans(spline: Spline) -> Floats:
    """The Bernstein coefficients (spans, p+1, ...) of every span."""
    space, coefficients = spline
    if space.is_bezier:
        return coefficients[None]
    degree, spans = space.degree, space.spans
    if space.is_clamped and (np.diff(spans) >= degree).all():
        # Every knot has full multiplicity, so these are the coefficients already.
        return np.take(coefficients, spans[:, None] + np.arange(-degree, 1), axis=0)
    indices, matrices = extraction(space)
    local = coefficients[indices]
    result: Floats = matrices @ local.reshape(*indices.shape, -1)
    return result.reshape(local.shape)
