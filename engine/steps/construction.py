"""The intermediate points of any evaluation algorithm at one parameter, as plain data to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms import methods
from ..algorithms.factors import format_factor
from ..algorithms.methods import LocalControls, Step
from ..algorithms.stages import Stage, neighbours
from ..arrays import Floats, Ints, grid_legs, number
from ..errors import GeometryError
from ..kernels import simplex
from ..shapes import BezierCurve, Shape

_LOW, _HIGH = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"), str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, eq=False)
class Level:
    """The points after one step of an algorithm. Points at infinity, and the segments to them, are left out.

    Attributes:
        title: A heading, such as "Step 2 along u".
        points: The points (count, d), row by row.
        labels: A name for each point, such as "P₁²".
        segments: The edges (k, 2, d) of their polygon or net; in the linear methods, the segment on which the point
            lies.
        arcs: After a quadratic factor, the conics on which the points lie.
    """

    title: str
    points: Floats
    labels: list[str]
    segments: Floats
    arcs: list[BezierCurve]


@dataclass(frozen=True, eq=False)
class Construction:
    """All steps by which an algorithm reaches one point of a shape.

    Attributes:
        method: The algorithm's name.
        levels: First the control points that the point depends on, then one level for each step.
    """

    method: str
    levels: list[Level]

    @property
    def point(self) -> Floats:
        """The point (d,) of the shape, which is the last level's only one."""
        point: Floats = self.levels[-1].points[0]
        return point


def part_at(shape: Shape, method: str, *parameters: ArrayLike) -> tuple[Shape, list[Floats]]:
    """The shape or span on which a method runs at these parameters, and the parameters as arrays of one."""
    methods.require(shape, method)
    if len(parameters) != (wanted := len(shape.domains)):
        raise GeometryError(f"A {shape.label} needs {('t', 'u and v')[wanted - 1]}, but got {len(parameters)} numbers.")
    flat = [t.reshape(1) for t in shape._parameters(*(number(t, "parameter") for t in parameters))]
    return next(methods.parts(shape, method, flat))[0], flat


def construct(shape: Shape, *parameters: ArrayLike, method: str = "de_casteljau", order: Any = None) -> Construction:
    """Return the steps by which `shape.evaluate` reaches one point.

    Args:
        shape: A curve or a surface.
        *parameters: One number t, or the two numbers u and v.
        method: One of `methods_for(shape)`.
        order: The order of the steps: a permutation of their indices, or on a patch letters such as "uvvu".

    Raises:
        GeometryError: If the parameters are outside the domain or at a pole, or the method or order does not apply.
    """
    part, flat = part_at(shape, method, *parameters)
    # Raises where the method is undefined, or the shape has a pole.
    shape.evaluate(*parameters, method=method, order=order)  # type: ignore[attr-defined]
    steps, at = methods.steps_of(part, method, order), methods.local_controls(part, method, flat)
    # Casciola's two bases lead to the coefficients of de Boor's algorithm (his sections 3 and 4).
    with np.errstate(all="ignore"):
        run = list(methods.stages(part, "de_boor" if method.endswith("_basis") else method, at, steps))
    first = [0] * len(part.degrees)
    if at.knots:
        first = [int(s.spans[s.locate(t)[0]]) - s.degree for s, t in zip(part.spaces, flat)]
    triangle = part.is_triangle
    letter = "W" if method in methods.LINEAR else "P"
    levels = [_net_level("Control points", Stage(at.points, at.weights), letter, 0, first, triangle, [])]
    if method in methods.LINEAR:
        return Construction(method, levels + _linear_levels(part, method, at, run, levels[0]))
    before = at.points[..., 0]
    for count, (step, stage) in enumerate(zip(steps, run), 1):
        first[step.axis] += bool(at.knots)
        arcs = [] if triangle else _arcs(before, step)
        levels.append(_net_level(_title(part, step, count), stage, letter, count, first, triangle, arcs))
        before = stage.points[..., 0]
    return Construction(method, levels)


def _title(shape: Shape, step: Step, count: int) -> str:
    along = f" along {'uv'[step.axis]}" if len(shape.degrees) == 2 else ""
    return f"Step {count}{along}" + (f": {format_factor(step.factor)}" if step.factor else "")


def _arcs(points: Floats, step: Step) -> list[BezierCurve]:
    """Return the conics along which a quadratic factor's step blends each three neighbouring points."""
    if len(step.factor) != 3:
        return []
    triples = np.stack(neighbours(points, step.axis, 3), axis=-2).reshape(-1, 3, points.shape[-1])
    return [BezierCurve(triple, step.factor) for triple in triples]


def _net_level(
    title: str, stage: Stage, letter: str, count: int, first: list[int], triangle: bool, arcs: list[BezierCurve]
) -> Level:
    """Return the level after `count` steps. Its labels' indices start at `first` along each axis."""
    grid = stage.points.shape[:-2]
    points = stage.points.reshape(-1, stage.points.shape[-2])
    finite = np.ones(len(points), bool) if stage.weights is None else stage.weights.reshape(-1) != 0
    places = np.transpose(simplex.exponents(simplex.degree_of(grid[0]))) if triangle else np.ndindex(grid)
    names = ["".join(str(k + start) for k, start in zip(place, first * 2)) for place in places]
    labels = [letter + name.translate(_LOW) + str(count or "").translate(_HIGH) for name in names]
    legs: Ints = simplex.legs(np.arange(len(points))) if triangle else grid_legs(np.arange(len(points)).reshape(grid))
    kept = [label for label, shown in zip(labels, finite) if shown]
    return Level(title, points[finite], kept, points[legs[finite[legs].all(axis=1)]], arcs)


def _linear_levels(shape: Shape, method: str, at: LocalControls, run: list[Stage], net: Level) -> list[Level]:
    """Return the levels of Woźny and Chudy's methods: each has one point Q, between the last Q and a control point."""
    points = [net.points[0], *(stage.points[0, :, 0] for stage in run)]
    with np.errstate(all="ignore"):
        ratios = [float(h.flat[0]) for _, h in methods.linear_ratios(shape, method, at)]
    return [
        Level(f"Step {k}: h = {h:.4g}", points[k][None], [f"Q{label[1:]}"], np.array([[points[k - 1], towards]]), [])
        for k, (h, towards, label) in enumerate(zip(ratios, net.points[1:], net.labels[1:]), 1)
    ]
