"""Length, area and the integral over the parameters."""

from collections.abc import Callable
from functools import reduce
from itertools import product

import numpy as np
from numpy.polynomial.legendre import leggauss

from ... import tolerances
from ...arrays import Floats, blocks, lengths, positive
from ...errors import GeometryError
from ...kernels.refinement import Spline
from ...queries.balanced_spans import balanced_spans
from ...shapes import Curve, Shape, Surface
from ...shapes.tensor import TensorShape
from ..compatibility import clamp
from ..inputs import Shapes, pole_free, spatial

#: Takes parameters (n, axes) to values (n, k).
Integrand = Callable[[Floats], Floats]

_NODES = 8
#: Cells that one shape may halve, beyond its spans. Only a surface that folds over itself uses them up.
_MOST_CELLS = 6000


def length(curves: Shapes, accuracy: float = 1e-12) -> float:
    """Return the total arc length of curves, by adaptive Gauss–Legendre quadrature.

    Args:
        curves: One curve or several.
        accuracy: The relative error allowed.

    Raises:
        GeometryError: If a shape is not a curve or has a pole, or the accuracy cannot be reached.
    """
    return sum(_measure(curve, accuracy, lambda along: lengths(along[0])) for curve in _all(curves, Curve, "length"))


def area(surfaces: Shapes, accuracy: float = 1e-9) -> float:
    """Return the total area of surfaces, by adaptive Gauss–Legendre quadrature.

    Args:
        surfaces: One surface or several, of up to three dimensions.
        accuracy: The relative error allowed.

    Raises:
        GeometryError: If a shape is not a surface or has a pole, or the accuracy cannot be reached, as where a surface
            folds over itself.
    """
    found = [spatial(surface) for surface in _all(surfaces, Surface, "area")]
    return sum(_measure(surface, accuracy, lambda along: lengths(np.cross(along[0], along[1]))) for surface in found)


def integral(shape: Shape, accuracy: float = 1e-12) -> Floats:
    """Return the integral (d,) of a shape's points over its parameter domain.

    For a polynomial Bézier curve it is the interval's length times the mean control point (Floater, "Bézier curves and
    surfaces", section 1). Other polynomial shapes have similar formulas, and rational ones take quadrature.

    Args:
        shape: A curve or a surface.
        accuracy: The relative error allowed in quadrature.

    Raises:
        GeometryError: If the shape has a pole, or the accuracy cannot be reached.
    """
    shape = pole_free([shape])[0]
    tensor = shape.to_tensor()
    if shape.is_rational:
        balanced = balanced_spans(tensor)

        def integrand(at: Floats) -> Floats:
            # A triangle's tensor form narrows as 1 - u.
            narrowing = 1 - balanced.parameters(at)[:, :1] if shape.is_triangle else 1
            return balanced.shape.partial(at, *[0] * at.shape[1]) * balanced.stretch(at) * narrowing

        return _quadrature(balanced.shape, shape.label, integrand, accuracy)
    if shape.is_triangle:
        return np.asarray(shape.points.mean(axis=0) / 2)
    values = shape.points
    for space in tensor.spaces:
        space, values = clamp(Spline(space, values))
        order = space.degree + 1
        values = np.tensordot((space.knots[order:] - space.knots[:-order]) / order, values, 1)
    return values


def _all(shapes: Shapes, kind: type, quantity: str) -> list[Shape]:
    found = pole_free(shapes)
    for index, shape in enumerate(found):
        if not isinstance(shape, kind):
            raise GeometryError(f"Piece {index} is a {shape.label}, which has no {quantity}.")
    return found


def _measure(shape: Shape, accuracy: float, element: Callable[[list[Floats]], Floats]) -> float:
    """Return the integral of a length or area `element`, which is a function of the first partial derivatives."""
    # Far from the origin, the spans' control points would lose digits.
    shift = np.eye(shape.dimension + 1)
    shift[:-1, -1] = -shape.points[shape.weights != 0].mean(axis=0)
    tensor = balanced_spans(shape.transformed(shift).to_tensor()).shape
    orders = np.eye(len(tensor.spaces), dtype=int).tolist()
    floor = 10 * tolerances.DOUBLE_ROUNDING * shape.size ** len(orders)

    def integrand(at: Floats) -> Floats:
        return element([tensor.partial(at, *each) for each in orders])[:, None]

    return float(_quadrature(tensor, shape.label, integrand, accuracy, floor)[0])


def _gauss(integrand: Integrand, lows: Floats, widths: Floats) -> Floats:
    """The integral (cells, k) over each box."""
    nodes, weights = leggauss(_NODES)
    axes = lows.shape[1]
    offsets = np.array(list(product((nodes + 1) / 2, repeat=axes)))
    weights = reduce(np.multiply.outer, [weights / 2] * axes).reshape(-1)
    parts = []
    for block in blocks(len(lows), len(weights)):
        places = lows[block, None] + widths[block, None] * offsets
        parts.append(weights @ integrand(places.reshape(-1, axes)).reshape(len(places), len(weights), -1))
    result: Floats = np.concatenate(parts) * widths.prod(axis=1, keepdims=True)
    return result


def _quadrature(shape: TensorShape, label: str, integrand: Integrand, accuracy: float, floor: float = 0.0) -> Floats:
    """Gauss–Legendre on every span, halving the cells with the largest errors until their sum is small enough."""
    accuracy = positive(accuracy, "accuracy")
    lows = np.array(list(product(*(space.breaks[:-1] for space in shape.spaces))))
    widths = np.array(list(product(*(np.diff(space.breaks) for space in shape.spaces))))
    # Cutting off the middle keeps a symmetric cusp from hiding between the nodes of whole and parts alike.
    starts = np.array(list(product((0.0, 0.47), repeat=lows.shape[1])))
    sizes = np.where(starts == 0, 0.47, 0.53)
    values, errors = _gauss(integrand, lows, widths), np.full(len(lows), np.inf)
    budget = _MOST_CELLS + 8 * len(lows)
    while errors.sum() > (allowed := accuracy * float(lengths(values).sum()) + floor):
        cut = errors > allowed / len(errors)
        if (budget := budget - int(cut.sum())) < 0:
            reached = errors.sum() / lengths(values).sum()
            raise GeometryError(
                f"The {label} could be measured only to a relative accuracy of {reached:.1g}, not {accuracy:g}. "
                "It may fold over itself. Ask for less accuracy."
            )
        new_lows = (lows[cut, None] + widths[cut, None] * starts).reshape(-1, lows.shape[1])
        new_widths = (widths[cut, None] * sizes).reshape(new_lows.shape)
        parts = _gauss(integrand, new_lows, new_widths)
        change = lengths(parts.reshape(-1, len(starts), parts.shape[1]).sum(axis=1) - values[cut])
        lows, widths = np.concatenate([lows[~cut], new_lows]), np.concatenate([widths[~cut], new_widths])
        values = np.concatenate([values[~cut], parts])
        errors = np.concatenate([errors[~cut], np.repeat(change / len(starts), len(starts))])
    total: Floats = values.sum(axis=0)
    return total
