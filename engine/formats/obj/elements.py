"""Building a shape from an OBJ element: a `curv` or `surf` statement, with the `parm` statements up to its `end`."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ... import tolerances
from ...arrays import Floats, Interval, finite, require_apart
from ...errors import GeometryError
from ...kernels.space import Space
from ...shapes import BezierCurve, BezierPatch, NurbsCurve, NurbsSurface
from ...shapes.tensor import TensorShape
from ..document import DocumentBuilder
from ..text import Text

#: Blender's importer takes no `cstype bezier`, so a Bézier curve is written as a B-spline after this comment.
BEZIER_MARK = "# Bezier curve"
_CSTYPE = re.compile("(rat )?(bezier|bspline)", re.IGNORECASE | re.ASCII)
#: The class of a shape, by its number of parameters and whether it is one Bézier span.
_KINDS: dict[tuple[int, bool], type[TensorShape]] = {
    (1, True): BezierCurve,
    (1, False): NurbsCurve,
    (2, True): BezierPatch,
    (2, False): NurbsSurface,
}


class Statement(NamedTuple):
    """The words after a keyword."""

    line: int
    words: list[str]


class Vertices:
    """The file's `v` statements. Each is parsed on first use, so a bad one spoils only the elements that use it."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self.statements: list[tuple[int, str]] = []
        self._read: dict[int, list[float]] = {}

    def pick(self, statement: Statement, before: int) -> Floats:
        """Return rows (x, y, z, w) for references such as 7, -1 or 7/2/5. Negative ones count back from `before`."""
        rows = []
        for word in statement.words:
            number = self._text.integer(statement.line, word.partition("/")[0], "a vertex number")
            index = number - 1 if number >= 0 else before + number
            if not 0 <= index < len(self.statements):
                there = f"{before} stand above" if number < 0 else f"they run from 1 to {len(self.statements)}"
                raise self._text.error(statement.line, f"there is no vertex {number}; {there}.")
            if index not in self._read:
                self._read[index] = self._values(*self.statements[index])
            rows.append(self._read[index])
        return np.array(rows)

    def _values(self, line: int, rest: str) -> list[float]:
        values = [self._text.number(line, word) for word in rest.partition("#")[0].split()]
        # Six values are a point and its colour.
        if len(values) not in (3, 4, 6):
            raise self._text.error(line, f"a vertex needs x y z and perhaps a weight, found {len(values)} values.")
        return values if len(values) == 4 else [*values[:3], 1.0]


@dataclass
class Element:
    """A curve or a surface as the file states it, with the attributes that were in force."""

    #: 1 for a curve, 2 for a surface.
    axes: int
    #: The `curv` or `surf` statement: the parameter ranges, then the vertex references.
    head: Statement
    cstype: Statement | None
    deg: Statement | None
    vertices_before: int
    object: str
    group: str
    #: Whether `BEZIER_MARK` stands before it.
    marked: bool
    parms: dict[str, Statement] = field(default_factory=dict)
    trimmed: bool = False

    @property
    def noun(self) -> str:
        return "curve" if self.axes == 1 else "surface"

    @property
    def basis(self) -> str:
        return self.cstype.words[-1].lower() if self.cstype and self.cstype.words else ""

    def shape(self, vertices: Vertices, builder: DocumentBuilder) -> TensorShape:
        """Build the shape, cut to its parameter ranges. Raises `GeometryError` if the statements are inconsistent."""
        text, (line, words) = builder.text, self.head
        if self.cstype is None:
            raise GeometryError(f"The {self.noun} needs 'cstype bezier' or 'cstype bspline' above it.")
        if not _CSTYPE.fullmatch(stated := " ".join(self.cstype.words)):
            raise text.error(self.cstype.line, f"expected [rat] bezier or [rat] bspline, found {stated[:40]!r}.")
        if len(words) <= 2 * self.axes:
            raise GeometryError(f"The {self.noun} needs {2 * self.axes} numbers for its range, then its vertices.")
        ends = [text.number(line, word) for word in words[: 2 * self.axes]]
        ranges = list(zip(ends[::2], ends[1::2]))
        rows = vertices.pick(Statement(line, words[2 * self.axes :]), self.vertices_before)
        spaces = tuple(
            self._space(text, direction, degree, wanted, len(rows))
            for direction, degree, wanted in zip("uv", self._degrees(text), ranges)
        )
        counts = [space.count for space in spaces]
        if np.prod(counts) != len(rows):
            needed = " × ".join(map(str, counts))
            raise GeometryError(f"The degree and 'parm' call for {needed} points, but the {self.noun} has {len(rows)}.")
        rows = rows.reshape(*counts[::-1], 4).swapaxes(0, self.axes - 1)
        rational = self.cstype.words[0].lower() == "rat"
        if not rational and np.ptp(rows[..., 3]):
            builder.tally.add("ignored the weights of {}, as 'cstype' lacks 'rat'.", self.noun, line)
        kind = _KINDS[self.axes, (self.basis == "bezier" or self.marked) and all(space.is_bezier for space in spaces)]
        shape = kind.from_spaces(spaces, rows[..., :3], rows[..., 3] if rational else None)
        for axis, wanted in enumerate(ranges):
            shape = self._in_range(shape, axis, wanted, builder)
        return shape

    def _degrees(self, text: Text) -> list[int]:
        if self.deg is None or len(self.deg.words) < self.axes:
            example = " ".join(["deg", *"3" * self.axes])
            raise GeometryError(f"The {self.noun} needs a statement such as '{example}' above it.")
        degrees = [text.integer(self.deg.line, word, "a degree") for word in self.deg.words[: self.axes]]
        if min(degrees) < 1:
            raise text.error(self.deg.line, f"a degree must be at least 1, found {min(degrees)}.")
        return degrees

    def _space(self, text: Text, direction: str, degree: int, wanted: Interval, points: int) -> Space:
        """Return the degree and knots along one direction, for an element of this many control `points` in all."""
        if degree >= points:
            raise GeometryError(f"A degree-{degree} {self.noun} needs more than {degree} points, found {points}.")
        what, parm = self.noun if self.axes == 1 else f"surface (along {direction})", self.parms.get(direction)
        if parm:
            values = finite([text.number(parm.line, word) for word in parm.words], "knots")
        elif self.basis == "bezier":
            # Files that were written by hand often leave it out; then the spans share the range evenly.
            values = np.linspace(min(wanted), max(wanted), 1 + ((points - 1) // degree if self.axes == 1 else 1))
        else:
            raise GeometryError(f"The {self.noun} has no knots. State them with 'parm {direction}'.")
        if self.basis == "bspline":
            return Space.checked(degree, points if self.axes == 1 else max(len(values) - degree - 1, 0), values, what)
        if len(values) < 2 or (np.diff(values) <= 0).any():
            raise GeometryError(f"A Bézier {what} needs two or more rising values in 'parm {direction}'.")
        require_apart(values, "knots")
        if (count := (len(values) - 1) * degree + 1) > points:
            raise GeometryError(f"The degree and 'parm {direction}' call for {count} points or more, found {points}.")
        return Space(degree, np.concatenate([values[:1], np.repeat(values, degree), values[-1:]]))

    def _in_range(self, shape: TensorShape, axis: int, wanted: Interval, builder: DocumentBuilder) -> TensorShape:
        """Cut the shape to the `wanted` range along one axis, and reverse it if the range descends."""
        space = shape.spaces[axis]
        if wanted == space.domain:
            return shape
        (start, end), (low, high) = space.domain, sorted(wanted)
        slack = tolerances.RANGE_IN_FILE * np.diff(space.breaks)[[0, -1]]
        first, last = start if low <= start + slack[0] else low, end if high >= end - slack[1] else high
        if not first < last:
            raise GeometryError(f"The range {low:g} to {high:g} holds nothing of the knots' {start:g} to {end:g}.")
        if low < start - slack[0] or high > end + slack[1]:
            builder.tally.add("cut {} back to the domain of the knots.", "parameter range", self.head.line)
        if (first, last) != space.domain:
            shape = shape._trim(axis, first, last)
        return shape if wanted[0] < wanted[1] else shape.reverse_along(axis)
