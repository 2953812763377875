"""Resolving a net's Steps settings into a shape, an algorithm, parameter values and an order of the steps."""

from typing import Any, NamedTuple

from ... import engine
from ...engine import Shape
from ...engine.algorithms import methods
from ...engine.nets import Net


class Choice(NamedTuple):
    #: The piece; or for an algorithm that needs Bézier form, its span that contains the parameters.
    shape: Shape
    method: str
    parameters: list[float]
    #: None for a method that has one order only.
    order: tuple[int, ...] | None


def piece_index(net: Net, settings: Any) -> int:
    return min(int(settings.piece), len(net.pieces) - 1)


def _parameters(shape: Shape, settings: Any) -> list[float]:
    """Map the sliders, which run from 0 to 1, to the domain. On a triangle they are scaled so that u + v ≤ 1."""
    sliders = [settings.t] if shape.is_curve else [settings.u, settings.v]
    if shape.is_triangle:
        return [slider / max(sum(sliders), 1) for slider in sliders]
    return [(1 - slider) * start + slider * end for slider, (start, end) in zip(sliders, shape.domains.tolist())]


def stored_order(settings: Any, count: int) -> tuple[int, ...]:
    """Return the stored order as a permutation of `range(count)`: unknown steps are dropped, missing ones appended."""
    named = [int(word) - 1 for word in settings.order.split() if word.isdecimal()]
    return tuple(dict.fromkeys([*(k for k in named if 0 <= k < count), *range(count)]))


def store_order(settings: Any, order: tuple[int, ...] | list[int]) -> None:
    settings.order = " ".join(str(k + 1) for k in order)


def chosen(net: Net, settings: Any, method: str = "") -> Choice:
    """Resolve the settings, optionally with another `method`. Raises `GeometryError` if it cannot run on the piece."""
    shape, method = net.shape(piece_index(net, settings)), method or settings.method.lower()
    parameters = _parameters(shape, settings)
    part = engine.steps.construction.part_at(shape, method, *parameters)[0]
    order = None if method == "linear" else stored_order(settings, len(methods.steps_of(part, method)))
    return Choice(part, method, parameters, order)


def order_label(choice: Choice) -> str:
    """Return the order as text: "L1 L3 L2", or "u v u" if the steps have no factors."""
    steps = methods.steps_of(choice.shape, choice.method)
    names = (f"L{k + 1}" if steps[k].factor else "uv"[steps[k].axis] for k in choice.order or ())
    return " ".join(names)
