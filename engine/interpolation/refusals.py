"""The errors by which an interpolation method refuses some points, and their messages."""

from collections.abc import Sequence

from ..errors import GeometryError, PoleError
from .nodes import Nodes

LEAVE_OUT = "Choose the Pole-Free method, or leave a point out."
_MOST_NAMED = 3


class RefusalError(GeometryError):
    """A method cannot interpolate these points. The automatic choice notes the `cause` and tries the next method."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        #: The cause as a phrase that can follow the method's name, such as "has a pole at t = 0.5".
        self.cause = cause


class SpikeError(RefusalError, PoleError):
    """The curve has a pole, or so nearly one that it runs far away from the points."""


def refusal(cause: str, advice: str = "Choose the Spline method.") -> RefusalError:
    return RefusalError(f"The curve {cause}. {advice}", cause)


def poles_at(nodes: Nodes, parameters: Sequence[float]) -> SpikeError:
    count = "a pole" if len(parameters) == 1 else f"{len(parameters)} poles:"
    cause = f"has {count} {_listed([f'at {nodes.place(t)}' for t in parameters])}"
    return SpikeError(f"The curve {cause}. {LEAVE_OUT}", cause)


def spike_at(nodes: Nodes, parameter: float) -> SpikeError:
    cause = f"runs far from the points at {nodes.place(parameter)}"
    return SpikeError(f"The curve {cause}. Choose the Spline method.", cause)


def unattainable(nodes: Nodes, lost: Sequence[int]) -> RefusalError:
    places = _listed([f"point {nodes.number(k)} at {nodes.symbol} = {nodes.parameters[k]:.4g}" for k in lost])
    return refusal(f"misses {places}, which {'is' if len(lost) == 1 else 'are'} unattainable", LEAVE_OUT)


def _listed(places: list[str]) -> str:
    more = len(places) - _MOST_NAMED
    return "; ".join(places[:_MOST_NAMED]) + (f"; and {more} more" if more > 0 else "")
