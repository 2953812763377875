"""Choose an evaluation algorithm by its name, and run it on a shape."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar

import numpy as np

from ..arrays import Floats, blocks, one_of
from ..errors import GeometryError
from ..kernels import simplex
from ..kernels.space import Space
from . import casteljau, factors, linear, rational_splines
from .factors import Factor, Factors
from .stages import Stage

LINEAR = ("linear", "linear_first", "linear_subtraction_free", "linear_general")
#: These work on a NURBS's own control points. The others work on the Bézier form of each span.
ON_SPLINES = ("de_boor", "rational_basis", "modified_basis", "linear_general")
METHODS = ("de_casteljau", "factored", *LINEAR, *ON_SPLINES[:3])
_CURVES_ONLY = ("linear_first", "linear_subtraction_free", "rational_basis", "modified_basis")


class Step(NamedTuple):
    """One step of an algorithm: the parameter along which it blends, 0 for u and 1 for v, and its factor."""

    axis: int
    #: Empty in the algorithms that have no factors.
    factor: Factor = ()


class Evaluable(Protocol):
    """What the algorithms need of a shape. The shapes call these algorithms, so this module cannot import them."""

    label: ClassVar[str]
    points: Floats
    weights: Floats
    spaces: tuple[Space, ...]

    @property
    def degrees(self) -> tuple[int, ...]: ...

    @property
    def dimension(self) -> int: ...

    @property
    def factor_lists(self) -> tuple[Factors, ...]: ...


_Shape = TypeVar("_Shape", bound=Evaluable)


def methods_for(shape: Evaluable) -> list[str]:
    """Return the names in `METHODS` that `shape.evaluate(..., method=name)` accepts for this kind of shape.

    Args:
        shape: A curve or a surface. Its weights are not considered, and may still rule a method out.

    Raises:
        GeometryError: If it is not a shape.
    """
    if not hasattr(type(shape), "homogeneous"):
        raise GeometryError(f"Expected a curve or a surface, found a {type(shape).__name__}.")
    left_out = [(*_CURVES_ONLY, "de_boor"), (), _CURVES_ONLY][len(shape.spaces)]
    return [method for method in METHODS if method not in left_out]


def wants_method(method: str | None, order: Any) -> bool:
    """Whether a caller wants one of these algorithms, and not the default."""
    if method is None and order is not None:
        raise GeometryError('An order needs a method that has steps, such as method="factored".')
    return method is not None


def require(shape: Evaluable, method: str) -> None:
    """Raise `GeometryError` unless the method is defined for this kind of shape."""
    if not one_of(method, known := methods_for(shape)):
        raise GeometryError(f"A {shape.label} has no method {method!r}. Choose from: {', '.join(known)}.")


def factor_steps(shape: Evaluable) -> list[Step]:
    """The factors along u, then those along v."""
    return [Step(axis, factor) for axis, each in enumerate(shape.factor_lists) for factor in each]


def steps_of(shape: Evaluable, method: str, order: Any = None) -> list[Step]:
    """The steps in the order asked for: positions in the list of factors, or for a patch letters such as "uvvu"."""
    if method == "factored":
        if (shape.points[shape.weights == 0] != 0).any():
            raise GeometryError(
                "A point of weight zero is a direction, which factors cannot express. Use de Casteljau."
            )
        steps = factor_steps(shape)
    else:
        steps = [Step(axis) for axis, degree in enumerate(shape.degrees) for _ in range(degree)]
    if order is None:
        return steps
    if method not in ("factored", "de_casteljau", "de_boor"):
        raise GeometryError(f"The method {method!r} has one order only.")
    letters = ["uv"[step.axis] for step in steps]
    if isinstance(order, str):
        if sorted(order) != letters:
            raise GeometryError(f"The order needs {letters.count('u')} u and {letters.count('v')} v, not {order!r}.")
        queues = {letter: deque(step for step in steps if "uv"[step.axis] == letter) for letter in "uv"}
        return [queues[letter].popleft() for letter in order]
    try:
        if sorted(positions := list(order)) == list(range(len(steps))):
            return [steps[k] for k in positions]
    except TypeError:
        pass
    raise GeometryError(f"The order must hold each number from 0 to {len(steps) - 1} once, not {order!r}.")


class LocalControls(NamedTuple):
    """The control points (*grid, d, n) and weights (*grid, 1, n) that n samples depend on, and their parameters."""

    points: Floats
    weights: Floats
    #: In [0, 1], but for the methods on splines in the shape's own domain.
    parameters: Sequence[Floats]
    #: For the methods on splines, the 2·degree knots round each sample's span, along each axis.
    knots: Sequence[Floats] = ()


def local_controls(shape: Evaluable, method: str, parameters: Sequence[Floats]) -> LocalControls:
    """Gather what a method needs at the parameters, which are one array (n,) for each axis."""
    spaces = shape.spaces
    if method not in ON_SPLINES or not spaces:
        domains = [space.domain for space in spaces] or [(0, 1)] * 2
        fractions = [(t - start) / (end - start) for t, (start, end) in zip(parameters, domains)]
        return LocalControls(shape.points[..., None], shape.weights[..., None, None], fractions)
    spans = [space.spans[space.locate(t)] for space, t in zip(spaces, parameters)]
    rows = [span + np.arange(-space.degree, 1)[:, None] for space, span in zip(spaces, spans)]
    picked = (rows[0],) if len(rows) == 1 else (rows[0][:, None], rows[1][None])
    knots = [s.knots[span + np.arange(1 - s.degree, s.degree + 1)[:, None]] for s, span in zip(spaces, spans)]
    return LocalControls(shape.points[picked].swapaxes(-1, -2), shape.weights[picked][..., None, :], parameters, knots)


def stages(shape: Evaluable, method: str, at: LocalControls, steps: Sequence[Step]) -> Iterator[Stage]:
    """Run a method, and yield its stages. Unless it is in `ON_SPLINES`, the shape must have a single span."""
    spaces, axes = shape.spaces, [step.axis for step in steps]
    if method in LINEAR:
        return linear.stages(at.points.reshape(-1, *at.points.shape[-2:]), linear_ratios(shape, method, at))
    if method == "de_boor":
        return rational_splines.de_boor(at.points, at.weights, at.knots, at.parameters, axes)
    if method in ON_SPLINES:
        recurrence = rational_splines.basis if method == "rational_basis" else rational_splines.modified_basis
        return iter([Stage((recurrence(at.weights, at.knots[0], at.parameters[0]) * at.points).sum(axis=0)[None])])
    if spaces:
        if method == "factored":
            return factors.tensor(at.points, at.parameters, steps)
        return casteljau.tensor(at.points, at.weights, at.parameters, axes)
    s, t = at.parameters
    if method == "factored":
        return factors.triangle(at.points, s, t, [step.factor for step in steps])
    return casteljau.triangle(at.points, at.weights, s, t)


def require_positive(weights: Floats) -> None:
    if (least := weights.min(initial=1)) <= 0:
        raise GeometryError(
            f"Woźny and Chudy's method needs positive weights, but one is {least:.4g}. Use de Casteljau."
        )


def linear_ratios(shape: Evaluable, method: str, at: LocalControls) -> linear.Ratios:
    """Return the ratios (1-h, h) for one of Woźny and Chudy's methods, those in `LINEAR`."""
    require_positive(at.weights)
    spaces, weights = shape.spaces, at.weights.reshape(-1, *at.weights.shape[len(shape.weights.shape) :])
    if method == "linear_general":
        tables = [space.basis(t)[1] for space, t in zip(spaces, at.parameters)]
        tables = tables or [simplex.basis(shape.degrees[0], *at.parameters)]
        basis = tables[0] if len(tables) == 1 else tables[0][:, None] * tables[1]
        return linear.general(weights, basis.reshape(len(weights), 1, -1))
    if len(spaces) == 1:
        if method == "linear":
            return linear.second_form(weights, at.parameters[0])
        return linear.first_form(weights, at.parameters[0], subtract=method == "linear_first")
    s, t = at.parameters
    return linear.rectangular(weights, shape.degrees, s, t) if spaces else linear.triangular(weights, s, t)


def parts(shape: _Shape, method: str, parameters: Sequence[Floats]) -> Iterator[tuple[_Shape, Any]]:
    """Yield the shape, or each Bézier piece if the method needs that, with the indices of the parameters in it."""
    spaces = shape.spaces
    if method in ON_SPLINES or all(space.is_bezier for space in spaces):
        yield shape, np.arange(len(parameters[0]))
        return
    counts = [len(space.spans) for space in spaces]
    cells = np.ravel_multi_index([space.locate(t) for space, t in zip(spaces, parameters)], counts)
    order = np.argsort(cells, kind="stable")
    used, starts = np.unique(cells[order], return_index=True)
    for cell, samples in zip(used, np.split(order, starts[1:])):
        yield shape.bezier_piece(*np.unravel_index(cell, counts)), samples  # type: ignore[attr-defined]


def final(run: Iterator[Stage], start: Floats) -> Floats:
    """The point at which a run ends, still with its grid axes; not finite at a pole. Without a step it is `start`."""
    points, weights = next(iter(deque(run, maxlen=1)), Stage(start))
    return points if weights is None or weights.all() else np.where(weights == 0, np.nan, points)


def evaluate(shape: Evaluable, method: str, order: Any, parameters: Sequence[Floats], out: Floats) -> None:
    """Write the points at flat arrays of parameters to `out`."""
    require(shape, method)
    for part, samples in parts(shape, method, parameters):
        steps = steps_of(part, method, order)
        nonzero_count = math.prod(degree + 1 for degree in part.degrees)
        groups = [samples]
        if method == "linear" and len(parameters) == 1:
            early = local_controls(part, method, [parameters[0][samples]]).parameters[0] <= 0.5
            groups = [samples[early], samples[~early]]
        for group in groups:
            for block in blocks(len(group), 8 * (1 if method in LINEAR[:3] else nonzero_count)):
                at = local_controls(part, method, [t[group[block]] for t in parameters])
                with np.errstate(all="ignore"):
                    points = final(stages(part, method, at, steps), at.points)
                out[group[block]] = points.reshape(shape.dimension, -1).T
