"""Carrying a cut or a change of degree across sewn edges into the neighbours, as a loop cut runs through a mesh."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import permutations

import numpy as np

from ... import tolerances
from ...arrays import Floats
from ...kernels import clusters
from ...kernels.knots import snap
from ...shapes import Shape, Surface
from ...topology import EdgeUse, Model, Side

#: A piece and one of its parameters: 0 for u and 1 for v, or on a triangle the number of a side.
#: A cut at one value of u crosses both sides along which u runs.
Axis = tuple[int, int]
#: For each axis, the parameters to cut at, each with the multiplicity that a knot there should reach.
Cuts = dict[Axis, dict[float, int]]

#: Across T-junctions a cut can spiral round a tube for ever, so it stops when it has crossed one piece this often.
_MOST_CROSSINGS = 4


def axis_along(shapes: Sequence[Shape], side: Side | EdgeUse) -> Axis:
    """Return the axis that runs along a side of a surface."""
    surface = shapes[side[0]]
    assert isinstance(surface, Surface)
    return side[0], surface.axis_along(side[1])


def _pairs_of_uses(model: Model) -> Iterator[tuple[EdgeUse, EdgeUse, bool]]:
    """Yield each two uses of each edge between faces, both ways round, and whether they run at the same speed."""
    if not all(shape.is_curve for shape in model):
        for edge in model.edges:
            if not model[edge.uses[0].piece].is_curve:
                yield from ((*pair, edge.same_speed) for pair in permutations(edge.uses, 2))


def carry_cuts(model: Model, cuts: Cuts, enters: Callable[[Axis, float], bool] = lambda axis, t: True) -> Cuts:
    """Return the cuts, and all that they lead to in the neighbours. A cut stops where `enters` is false."""
    neighbours = defaultdict(list)
    for use, other, same_speed in _pairs_of_uses(model):
        neighbours[axis_along(model, use)].append((use, other, same_speed))
    found: Cuts = {axis: dict(places) for axis, places in cuts.items()}
    for first in [(axis, t) for axis, places in cuts.items() for t in places]:
        pending, crossings = [first], Counter[Axis]()
        for axis, t in pending:
            for use, other, same_speed in neighbours[axis]:
                if not use.interval[0] <= t <= use.interval[1]:
                    continue
                there, error = _counterpart(model, use, t, other, same_speed)
                places = found.get(beyond := axis_along(model, other), {})
                there = next((known for known in places if abs(known - there) <= error), there)
                is_new = places.get(there, 0) < found[axis][t]
                if is_new and crossings[beyond] < _MOST_CROSSINGS and enters(beyond, there):
                    found.setdefault(beyond, {})[there] = found[axis][t]
                    crossings[beyond] += 1
                    pending.append((beyond, there))
    return found


def _counterpart(model: Model, use: EdgeUse, t: float, other: EdgeUse, same_speed: bool) -> tuple[float, float]:
    """Return the parameter of `other` at the point that `use` has at t, and a bound on its error.

    Knots that both sides have map to each other exactly, so that a cut at one leaves no sliver beside the other.
    """
    geometry, length = model.geometry, abs(other.end - other.start)
    own_knots, their_knots = geometry.knots(use), geometry.knots(other)
    if not same_speed:
        there = geometry.counterparts(use, np.array([t]), other, same_speed=False)
        return float(snap(there, their_knots, tolerances.SAME_FRACTION * length)[0]), tolerances.SAME_FRACTION * length
    mapped: Floats = snap(other.at(use.fractions(own_knots)), their_knots, tolerances.SAME_FRACTION * length)
    there = np.interp([t], own_knots, mapped)
    if (unmatched := np.setdiff1d(their_knots, mapped)).size:
        there = snap(there, unmatched, tolerances.SAME_FRACTION * length)
    whole_sides = geometry.is_whole(use) and geometry.is_whole(other)
    error = (tolerances.SAME_PARAMETER if whole_sides else tolerances.SAME_FRACTION) * length
    return float(there[0]), error + tolerances.PARAMETER_ROUNDING * abs(float(there[0]))


def carry_degree(model: Model, axes: Iterable[Axis], equal_only: bool = False) -> list[Axis]:
    """Return the axes whose degree changes with these. A triangle has one degree, at axis 0.

    With `equal_only` the change crosses only the edges along which both faces have the same degree.
    """

    def node(axis: Axis) -> int:
        return 2 * axis[0] + min(axis[1], len(model[axis[0]].degrees) - 1)

    def degree(number: int) -> int:
        return model[number // 2].degrees[number % 2]

    pairs = [
        [node(axis_along(model, use)) for use in uses] for *uses, same_speed in _pairs_of_uses(model) if same_speed
    ]
    pairs = [pair for pair in pairs if not equal_only or degree(pair[0]) == degree(pair[1])]
    labels = clusters.components(2 * len(model), *np.array(pairs, dtype=np.intp).reshape(-1, 2).T)
    reached = np.flatnonzero(np.isin(labels, labels[[node(axis) for axis in axes]]))
    return [divmod(index, 2) for index in reached.tolist()]
