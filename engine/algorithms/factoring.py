"""Factor a Bézier shape's denominator, given its weights, into real linear and quadratic factors.

On a curve, (a, b) is a(1-t) + bt and (a, b, c) is a(1-t)² + 2bt(1-t) + ct². Root finding scatters a k-fold root by the
k-th root of the rounding error. So the multiplicities are guessed, fewest distinct roots first; the roots are fitted to
each guess; and the first guess whose factors multiply to the weights is taken.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import tolerances
from ..arrays import Floats, Ints
from ..errors import GeometryError
from ..kernels import bernstein, simplex
from .factors import Factor, Factors, weights_of

Roots = NDArray[np.complexfloating[Any, Any]]

_HIGHEST_DEGREE = 64
_ADVICE = "Use the standard de Casteljau algorithm."
#: With no root repeated, the fit cannot absorb the errors of root finding, and may be off by this much.
_SIMPLE_ROOTS_SLACK = 1e3


def _uncertainty(weights: Floats) -> Floats:
    """Return each weight's possible error. One that float32 holds exactly may have been rounded to float32."""
    with np.errstate(over="ignore"):
        relative = np.where(
            weights.astype(np.float32) == weights, tolerances.SINGLE_ROUNDING / 2, 2 * tolerances.SAME_WEIGHT
        )
    sizes = np.abs(weights)
    # Weights of both signs come from cancellation, which leaves each with the error of the largest.
    return np.asarray(relative * sizes + (0 if (weights > 0).all() else 2 * tolerances.SAME_WEIGHT) * sizes.max())


def product(factors: Sequence[Factors], triangle: bool = False) -> Floats:
    """The weights of a curve or triangle from one list of factors, or of a patch from two."""
    along = [weights_of(each, triangle) for each in factors]
    return along[0] if len(along) == 1 else np.outer(*along)


def multiply_to(factors: Sequence[Factors], weights: Floats, triangle: bool = False, slack: float = 1.0) -> bool:
    """Whether the factors multiply to these weights."""
    result = product(factors, triangle)
    return result.shape == weights.shape and bool((np.abs(result - weights) <= slack * _uncertainty(weights)).all())


def _guesses(polynomial: Floats) -> Iterator[tuple[Roots, Ints]]:
    """Yield guesses of the distinct roots and their multiplicities, for coefficients from the highest power down."""
    n, slope = len(polynomial) - 1, np.polyder(polynomial)
    roots = np.roots(polynomial).astype(complex)
    first, second = np.triu_indices(n, 1)
    gaps = np.abs(roots[first] - roots[second]) / (np.abs(roots[first]) + np.abs(roots[second]))
    # Linking the nearest roots first gives one clustering for each number of clusters.
    clusterings, labels = dict[int, Ints](), np.arange(n)
    for pair in np.argsort(gaps):
        if labels[first[pair]] != labels[second[pair]]:
            labels = np.where(labels == labels[second[pair]], labels[first[pair]], labels)
            clusterings[n - 1 - len(clusterings)] = np.unique(labels, return_inverse=True)[1]
    for k in range(1, n):
        counts = np.bincount(clusterings[k])
        yield np.array([roots[clusterings[k] == each].mean() for each in range(k)]), counts
        # Where scattered roots mingle: p'/p = w/v, with v of degree k, has the multiplicities as its residues.
        columns = [np.convolve(slope, unit) for unit in np.eye(k + 1)] + [
            np.convolve(-polynomial, u) for u in np.eye(k)
        ]
        system = np.transpose(columns)
        null = np.linalg.svd(system / (np.abs(system).max(axis=1, keepdims=True) + tolerances.TINY))[2][-1]
        zeros = np.roots(null[: k + 1]).astype(complex)
        residues = np.rint((np.polyval(null[k + 1 :], zeros) / np.polyval(np.polyder(null[: k + 1]), zeros)).real)
        if len(zeros) == k and residues.min() >= 1 and residues.sum() == n:
            yield zeros, residues.astype(int)
    yield roots, np.ones(n, int)


def _fitted(polynomial: Floats, uncertainty: Floats, roots: Roots, counts: Ints) -> tuple[float, Roots]:
    """The leading coefficient and the roots that bring a product of these multiplicities nearest to the polynomial."""
    lead, best = complex(polynomial[0]), (np.inf, float(polynomial[0]), roots)
    for _ in range(8):
        every = np.repeat(roots, counts)
        monic = np.poly(every)
        residual = (polynomial - lead * monic) / uncertainty
        if not (error := float(np.abs(residual).max())) < best[0] / 2:
            break
        best = error, lead.real, roots
        slopes = [np.append(0, -lead * m * np.poly(np.delete(every, k))) for k, m in zip(np.cumsum(counts) - 1, counts)]
        jacobian = np.transpose([monic, *slopes]) / uncertainty[:, None]
        scales = np.abs(jacobian).max(axis=0)
        step = np.linalg.lstsq(jacobian / scales, residual, rcond=None)[0] / scales
        lead, roots = lead + step[0], roots + step[1:]
    return best[1], best[2]


def _from_roots(roots: Roots) -> list[Factor]:
    """With x = t/(1-t), the root x belongs to the factor (1, -1/x)."""
    slopes = -1 / roots
    real = np.abs(slopes.imag) <= tolerances.CANCELLATION * np.abs(slopes)
    linear: list[Factor] = [(1.0, b) for b in sorted(slopes[real].real.tolist())]
    return linear + sorted((1.0, b.real, abs(b) ** 2) for b in slopes[~real & (slopes.imag > 0)].tolist())


def _scaled(factors: Sequence[Factor], scale: float) -> Factors:
    """Return the factors with the last one multiplied by `scale`."""
    return (*factors[:-1], tuple(float(scale * value) for value in factors[-1]))


@lru_cache(maxsize=256)
def _of_curve(packed: bytes) -> Factors | None:
    """Return the factors, or None if no guess fits. The weights come as bytes, so that they can key the cache."""
    weights = np.frombuffer(packed)
    n, (low, high) = len(weights) - 1, np.flatnonzero(weights)[[0, -1]].tolist()
    ends = [(0.0, 1.0)] * low + [(1.0, 0.0)] * (n - high)
    binomials = bernstein.binomials(n)[low : high + 1]
    rising = weights[low : high + 1] * binomials
    if low == high:
        return _scaled(ends, rising[0])
    # In this unit the roots' product is one, and the first and last coefficient are of one size.
    unit = abs(rising[0] / rising[-1]) ** (1 / (high - low))
    powers = unit ** np.arange(high - low + 1) / rising[0]
    polynomial, uncertainty = (
        (rising * powers)[::-1],
        (_uncertainty(weights)[low : high + 1] * binomials * powers)[::-1],
    )
    for guess, counts in _guesses(polynomial):
        lead, roots = _fitted(polynomial, uncertainty, guess, counts)
        every = np.repeat(roots, counts)
        factors = _scaled([*ends, *_from_roots(every * unit)] or [(0.0,)], rising[0] * lead * np.prod(-every).real)
        if multiply_to([factors], weights, slack=_SIMPLE_ROOTS_SLACK if counts.max() == 1 else 1):
            return factors
    return None


def of_curve(weights: Floats) -> Factors:
    """Return the factors of a curve with these weights (n+1,). Raise `GeometryError` if they cannot be found."""
    if len(weights) > _HIGHEST_DEGREE + 1 and np.ptp(weights):
        raise GeometryError(f"Weights are factored up to degree {_HIGHEST_DEGREE}, not {len(weights) - 1}. {_ADVICE}")
    if not np.ptp(weights):
        return _scaled([(1.0, 1.0)] * (len(weights) - 1), weights[0]) if len(weights) > 1 else ()
    try:
        with np.errstate(all="ignore"):
            factors = _of_curve(np.ascontiguousarray(weights, float).tobytes())
    except np.linalg.LinAlgError:
        factors = None
    if factors is None:
        raise GeometryError(f"The weights cannot be factored accurately. {_ADVICE}")
    return factors


def of_patch(weights: Floats) -> tuple[Factors, Factors]:
    """Return the factors along u and along v. Raise `GeometryError` unless the weights are an outer product."""
    i, j = np.unravel_index(np.abs(weights).argmax(), weights.shape)
    separated = np.outer(weights[:, j], weights[i]) / weights[i, j]
    if (np.abs(separated - weights) > 4 * _uncertainty(weights)).any():
        raise GeometryError(f"The weights do not factor: they are no product of weights along u and along v. {_ADVICE}")
    along_u, along_v = of_curve(weights[:, j]), of_curve(weights[i])
    if not (along_u and along_v):
        return along_u, along_v
    # Each holds the weight at (i, j) as a scale. One scale is enough, and it goes last.
    first = next(value for value in along_u[-1] if value)
    return _scaled(along_u, 1 / first), _scaled(along_v, first / weights[i, j])


def of_triangle(weights: Floats) -> Factors:
    """Return a triangle's factors (1, b, c), for r + bs + ct. Raise `GeometryError` if it has no such factors.

    The side t = 0 gives every b, and the side s = 0 every c. Each b takes the c that leaves the least remainder.
    """
    degree = simplex.degree_of(len(weights))
    first, _, last = simplex.sides(degree)
    sides = [of_curve(weights[side]) for side in (first, last[::-1])] if weights[0] else []
    if sides and all(len(side) == degree for side in sides):
        bs, cs = ([b / a for a, b in side] for side in sides)
        factors, rest = list[Factor](), weights
        for b in bs:
            tried = {c: _quotient(rest, (1, b, c)) for c in cs}
            c = min((remainder, c) for c, (_, remainder) in tried.items())[1]
            rest = tried[c][0]
            factors.append((1.0, b, cs.pop(cs.index(c))))
        if not factors:
            return ()
        if multiply_to([scaled := _scaled(factors, weights[0])], weights, True, _SIMPLE_ROOTS_SLACK / 10):
            return scaled
    raise GeometryError(f"The weights do not factor: the denominator is no product of linear factors. {_ADVICE}")


def _quotient(weights: Floats, factor: Factor) -> tuple[Floats, float]:
    """The best quotient by a triangle's factor, and the largest remainder."""
    matrix = simplex.times_linear(np.eye(simplex.count(simplex.degree_of(len(weights)) - 1)), factor)
    quotient = np.linalg.lstsq(matrix, weights, rcond=None)[0]
    return quotient, float(np.abs(matrix @ quotient - weights).max())
