"""Rewriting shapes, exactly, in the form that CAD programs take: clamped, continuous, and with positive weights."""

from collections.abc import Iterator

from ...modelling.cad_form import clamped, split_at_jumps, with_positive_weights
from ...shapes import Shape
from ...shapes.tensor import TensorShape
from ..reporting import Tally

#: The highest degree of Open CASCADE, on which many programs are built.
_USUAL_DEGREE = 25
#: Kernels compare parameters with absolute tolerances, so a domain must be longer than this, and than this part of
#: its distance from zero.
_SHORTEST_DOMAIN = 1e-3


def cad_splines(shape: Shape, tally: Tally) -> Iterator[TensorShape]:
    """The shape as one spline, as several if it jumps, or as none if it has a pole."""
    for part in split_at_jumps(shape.to_tensor().to_nurbs()):
        if (positive := with_positive_weights(clamped(part))) is None:
            tally.add("skipped {} with a pole, which STEP cannot hold. Raise the negative or zero weights.", "shape")
            continue
        if max(positive.degrees) > _USUAL_DEGREE:
            remark = f"wrote {{}} of a degree above {_USUAL_DEGREE}, which many CAD programs drop. Lower the degree."
            tally.add(remark, "shape")
        domains = [space.domain for space in positive.spaces]
        short = any(end - start < _SHORTEST_DOMAIN * max(1, abs(start)) for start, end in domains)
        yield positive._with_domains(*[(0, 1)] * len(domains)) if short else positive
