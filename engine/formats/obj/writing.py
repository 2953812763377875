"""Writing shapes as free-form Wavefront OBJ statements."""

from collections.abc import Iterator

import numpy as np

from ...shapes import BezierCurve, BezierPatch, Shape
from ...shapes.tensor import TensorShape
from ..names import IN_LINE, escaped
from ..output import Export, format_numbers, format_rows
from .elements import BEZIER_MARK

HEADING = "# Rational Bezier"


def object_statement(name: str) -> str:
    return f"o {escaped(name, IN_LINE)}".rstrip()


def obj_lines(export: Export) -> Iterator[str]:
    """Yield the lines of an OBJ file. Within an object, control points that are exactly equal share one vertex."""
    yield HEADING
    current, earlier, numbers = "", 0, dict[str, int]()
    for name, given in export.named_shapes():
        if name != current:
            current, earlier, numbers = name, earlier + len(numbers), {}
            yield object_statement(name)
        shape = _storable(given, export)
        rational = bool((shape.weights != 1).any())
        values = np.concatenate([shape.points, shape.weights[..., None]], axis=-1) if rational else shape.points
        rows = format_rows(values.swapaxes(0, len(shape.spaces) - 1))
        for row in rows:
            if row not in numbers:
                numbers[row] = earlier + len(numbers) + 1
                yield f"v {row}"
        yield from _element(shape, rational, [numbers[row] for row in rows])


def _storable(given: Shape, export: Export) -> TensorShape:
    """Return the same shape in a form that OBJ holds: a tensor product of degree 1 or more."""
    shape = export.as_tensor(given)
    if shape.weights.min() <= 0:
        export.tally.add("wrote {} with zero or negative weights, which other programs may refuse.", "shape")
    for axis, degree in enumerate(shape.degrees):
        shape = shape if degree else shape.elevate_along(axis, 1)
    return shape


def _element(shape: TensorShape, rational: bool, vertices: list[int]) -> Iterator[str]:
    # The class counts, not the knots: a NURBS of one span must be read back as a NURBS.
    is_bezier = isinstance(shape, BezierPatch)
    if isinstance(shape, BezierCurve):
        yield BEZIER_MARK
    yield f"cstype {'rat ' * rational}{'bezier' if is_bezier else 'bspline'}"
    yield f"deg {' '.join(map(str, shape.degrees))}"
    ranges = format_numbers(end for space in shape.spaces for end in space.domain)
    yield f"{'curv' if shape.is_curve else 'surf'} {ranges} {' '.join(map(str, vertices))}"
    for direction, space in zip("uv", shape.spaces):
        yield f"parm {direction} {format_numbers(space.domain if is_bezier else space.knots.tolist())}"
    yield "end"
