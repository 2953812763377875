"""What a net's Steps settings select: a piece, a method, a place on it, and an order of the steps."""

from typing import Any, NamedTuple

from ... import engine
from ...engine import Curve, Shape, TrianglePatch
from ...engine.algorithms import methods
from ...engine.nets import Net


class Choice(NamedTuple):
    #: The piece; for a method on Bézier form, the span of it that holds the parameters.
    shape: Shape
    method: str
    parameters: list[float]
    #: None for a method that has one order only.
    order: tuple[int, ...] | None


def piece_index(net: Net, settings: Any) -> int:
    return min(int(settings.piece), len(net.pieces) - 1)


def _parameters(shape: Shape, settings: Any) -> list[float]:
    """The sliders run from 0 to 1 over the domain. On a triangle, a place outside is drawn back to the far side."""
    if isinstance(shape, TrianglePatch):
        return [share / max(settings.u + settings.v, 1) for share in (settings.u, settings.v)]
    shares = [(settings.t, shape.domain)] if isinstance(shape, Curve) else zip((settings.u, settings.v), shape.domain)
    return [(1 - share) * start + share * end for share, (start, end) in shares]


def stored_order(settings: Any, count: int) -> tuple[int, ...]:
    """The order in the settings, made to fit this many steps: unknown ones go, and missing ones come last."""
    named = [int(word) - 1 for word in settings.order.split() if word.isdecimal()]
    return tuple(dict.fromkeys([*(k for k in named if 0 <= k < count), *range(count)]))


def store_order(settings: Any, order: tuple[int, ...] | list[int]) -> None:
    settings.order = " ".join(str(k + 1) for k in order)


def chosen(net: Net, settings: Any, method: str = "") -> Choice:
    """Raises `GeometryError` where the method does not suit the piece."""
    shape, method = net.shape(piece_index(net, settings)), method or settings.method.lower()
    parameters = _parameters(shape, settings)
    part = engine.steps.construction.part_at(shape, method, *parameters)[0]
    order = None if method == "linear" else stored_order(settings, len(methods.steps_of(part, method)))
    return Choice(part, method, parameters, order)


def spelled_order(choice: Choice) -> str:
    """Such as "L1 L3 L2", or "u v u" where the steps have no factors."""
    found = methods.steps_of(choice.shape, choice.method)
    names = (f"L{k + 1}" if found[k].factor else "uv"[found[k].axis] for k in choice.order or ())
    return " ".join(names)
