"""Prepare points for interpolation: validate them, merge coincident neighbours, and give each a parameter."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import tolerances
from ..arrays import Bools, Floats, Ints, extent, finite, lengths, numbers, require_apart
from ..errors import GeometryError

#: A step of the parameter is the distance between two neighbours raised to this power.
SPACINGS = {"uniform": 0.0, "centripetal": 0.5, "chord": 1.0}


@dataclass(frozen=True, eq=False)
class Nodes:
    """The distinct `points` (n, d) at rising `parameters`. If `closed`, the first point is repeated at the end."""

    points: Floats
    parameters: Floats
    closed: bool
    #: The points as the caller gave them, and for each the index of its node.
    given: Floats
    node_of: Ints
    #: The diagonal of the points' bounding box.
    size: float
    #: The distance by which rounding may have moved a point.
    noise: float
    #: The parameter's name in messages.
    symbol: str = "t"
    #: Which nodes (n,) are corners; None if none is.
    corners: Bools | None = None
    #: The given unit tangents (n, d), and zero where there is none; None if no node has one.
    tangents: Floats | None = None

    @property
    def rounding(self) -> float:
        """The distance below which a point counts as lying on a curve or sphere."""
        return tolerances.EVALUATION_NOISE * self.size + self.noise

    @property
    def allowed_error(self) -> float:
        """The largest distance by which an interpolating curve may miss a node."""
        return tolerances.INTERPOLATION_ERROR * self.size + 4 * self.noise

    @property
    def has_tangent(self) -> Bools:
        """Which nodes (n,) have a given tangent."""
        return np.zeros(len(self.points), dtype=bool) if self.tangents is None else np.any(self.tangents, axis=1)

    @property
    def corner_count(self) -> int:
        return 0 if self.corners is None else int(self.corners[1:].sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        """The note on merged points, if there are any."""
        order = np.argsort(self.node_of, kind="stable")
        merged = order[1:][np.diff(self.node_of[order]) == 0]
        if not merged.size:
            return ()
        if merged.size == 1:
            return (f"Point {merged[0] + 1} coincides with its neighbour and was merged with it.",)
        return (f"{merged.size} points coincide with a neighbour and were merged, first point {merged.min() + 1}.",)

    def spaced(self, spacing: str) -> "Nodes":
        """Return the same nodes with the parameters that one of `SPACINGS` gives."""
        return replace(self, parameters=accumulate(lengths(np.diff(self.points, axis=0)) ** SPACINGS[spacing]))

    def number(self, node: int) -> int:
        """Return a node's number in messages: its position among the given points, from 1."""
        return int(np.argmax(self.node_of == node)) + 1

    def between(self, span: int) -> str:
        return f"between points {self.number(span)} and {self.number(span + 1)}"

    def place(self, t: float) -> str:
        """Return a parameter in words, as in "t = 0.5, between points 2 and 3"."""
        span = int(np.searchsorted(self.parameters[1:-1], t))
        return f"{self.symbol} = {t:.4g}, {self.between(span)}"


def accumulate(steps: Floats) -> Floats:
    """Parameters from 0 to 1 with these steps between them. No step is so small that rounding loses it."""
    sums = np.cumsum(np.append(0.0, np.maximum(steps, tolerances.SAME_KNOT * steps.sum())))
    result: Floats = sums / sums[-1]
    return result


def spacing_power(name: str) -> float:
    if name not in SPACINGS:
        raise GeometryError(f"The parameters must be numbers or one of {', '.join(map(repr, SPACINGS))}, not {name!r}.")
    return SPACINGS[name]


def point_rows(points: ArrayLike) -> Floats:
    """Points (n, d), at least two. A plain list of numbers is a list of values, (n, 1)."""
    array = numbers(points, "points")
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or not array.shape[1]:
        raise GeometryError(f"The points must have shape (count, dimension), found shape {array.shape}.")
    if len(array) < 2:
        raise GeometryError(f"A curve needs at least two distinct points, found {len(array)}.")
    if not (is_finite := np.isfinite(array).all(axis=1)).all():
        row = int(np.argmin(is_finite))
        found = "NaN" if np.isnan(array[row]).any() else "infinite"
        raise GeometryError(f"Point {row + 1} has a coordinate that is {found}. Correct it, or leave it out.")
    return finite(array, "points")


def prepare(points: ArrayLike, parameters: ArrayLike | str | None, closed: bool, noise: float = 0.0) -> Nodes:
    """Return the nodes for the arguments of `interpolate`. Without parameters, they are spaced by chord length."""
    given = point_rows(points)
    size, noise = _size_and_noise(given, noise)
    same = tolerances.SAME_POINT * size + noise
    apart = lengths(np.diff(given, axis=0)) > same
    returns = closed and float(lengths(given[-1] - given[0])) <= same
    t = None
    if parameters is not None and not isinstance(parameters, str):
        t = _given_parameters(parameters, apart, closed and not returns)
        apart = np.diff(t[: len(given)]) > 0
    kept = np.append(True, apart)
    distinct = given[kept][: -1 if returns else None]
    if len(distinct) < 2 or (size <= noise and given.shape[1] > 1):
        raise GeometryError(f"A curve needs at least two distinct points, but all {len(given)} are at one place.")
    if closed and len(distinct) < 3:
        raise GeometryError("A closed curve needs at least three distinct points, found 2. Add one, or leave it open.")
    rows = np.concatenate([distinct, distinct[:1]]) if closed else distinct
    if t is None:
        power = spacing_power(parameters if isinstance(parameters, str) else "chord")
        t = accumulate(lengths(np.diff(rows, axis=0)) ** power)
    else:
        t = np.append(t[: len(given)][kept], t[len(given) :])
    return Nodes(rows, t, closed, given, np.cumsum(kept) - 1, size, noise)


def prepare_graph(points: ArrayLike, noise: float = 0.0) -> Nodes:
    """Nodes sorted by their first coordinate, which is their parameter."""
    given = point_rows(points)
    if given.shape[1] < 2:
        raise GeometryError("A graph needs points (x, y). Put the x values in the first column.")
    size, noise = _size_and_noise(given, noise)
    order = np.argsort(given[:, 0], kind="stable")
    steps = np.diff(given[order], axis=0)
    apart = lengths(steps) > tolerances.SAME_POINT * size + noise
    if not apart.any():
        raise GeometryError(f"A curve needs at least two distinct points, but all {len(given)} are at one place.")
    if (repeats := np.flatnonzero(apart & (steps[:, 0] <= tolerances.SAME_POINT * np.ptp(given[:, 0])))).size:
        first, second = sorted(order[repeats[0] : repeats[0] + 2] + 1)
        x, other = given[[first - 1, second - 1], 0]
        cause = (
            f"both have x = {x:.6g}, but a graph has one value for each x"
            if x == other
            else f"are only {abs(other - x):.2g} apart in x, too little for a range of {np.ptp(given[:, 0]):.2g}"
        )
        raise GeometryError(f"Points {first} and {second} {cause}. Leave one out, or choose another method.")
    kept = np.append(True, apart)
    rows = given[order][kept]
    return Nodes(rows, rows[:, 0], False, given, (np.cumsum(kept) - 1)[np.argsort(order)], size, noise, "x")


def _size_and_noise(points: Floats, noise: float) -> tuple[float, float]:
    return extent(points), max(noise, tolerances.DOUBLE_ROUNDING * float(np.abs(points).max()))


def _given_parameters(values: ArrayLike, apart: ArrayLike, needs_return: bool) -> Floats:
    """One parameter for each point and, if the curve has still to return to its start, one for that."""
    t, apart = finite(values, "parameters"), np.asarray(apart)
    count = len(apart) + 1
    if t.shape != (count,) and not (needs_return and t.shape == (count + 1,)):
        more = ", and may have one more for the return to the start" if needs_return else ""
        raise GeometryError(f"{count} points need {count} parameters{more}; found an array of shape {t.shape}.")
    steps = np.diff(t)
    moves = np.append(apart, True)[: len(steps)]
    if (stalls := np.flatnonzero((steps < 0) | ((steps == 0) & moves))).size:
        k = stalls[0] + 1
        raise GeometryError(f"The parameters must rise, but that of point {k + 1} is {t[k]:g} after {t[k - 1]:g}.")
    require_apart(t, "parameters")
    return np.append(t, t[-1] + steps.mean()) if needs_return and len(t) == count else t
