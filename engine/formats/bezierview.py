"""BezierView's `.bv` format: Bézier patches and triangles, rational or not.

A file is a stream of words separated by white space. Each patch is a type code, its degrees, and its control points.
"Group N name" names the patches after it. In the reader, `at` is the index of a word in that stream.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ..arrays import Ints, finite
from ..errors import FormatError, counted
from ..kernels import homogeneous, simplex
from ..shapes import BezierPatch, Shape, TrianglePatch
from .document import Document, DocumentBuilder
from .names import IN_WORD, escaped, unescaped
from .output import Export, format_rows
from .patches import bezier_patches
from .reporting import Progress, stage, tracked
from .text import Text, is_integer


class _Type(NamedTuple):
    """What a patch's type code says about the words that follow it."""

    #: How many degrees are listed: one, or one each for u and v.
    degrees: int
    #: Numbers per point: 3, or 4 for homogeneous points (wx, wy, wz, w).
    width: int
    triangle: bool
    #: Whether the header ends with the degrees of a patch of normals, whose points follow those of the surface.
    normals: bool = False

    def counts(self, degrees: list[int]) -> tuple[int, ...]:
        """Return the number of control points along each axis, for a patch of these degrees."""
        return (simplex.count(degrees[0]),) if self.triangle else (degrees[0] + 1, degrees[-1] + 1)


_TYPES = {
    3: _Type(1, 3, True),
    4: _Type(1, 3, False),
    5: _Type(2, 3, False),
    8: _Type(2, 4, False),
    9: _Type(1, 3, True, normals=True),
    10: _Type(2, 3, False, normals=True),
    11: _Type(1, 4, True),
}
_CODES = {kind: code for code, kind in _TYPES.items()}
_POLYHEDRON = 1


def _triangle_order(degree: int) -> Ints:
    """Return the index in a `TrianglePatch` of each point of the file, which lists them from n00 to 00n."""
    k, j = simplex.exponents(degree)
    return simplex.position(degree, degree - j - k, j)


class _Header(NamedTuple):
    """A patch's type and counts of points, and the words from `start` to `end` that hold its points and normals."""

    kind: _Type
    counts: tuple[int, ...]
    start: int
    end: int


class _Reader:
    def __init__(self, text: Text, progress: Progress | None) -> None:
        self.text, self.builder, self.name = text, DocumentBuilder(text), ""
        self.words: list[str] = []
        #: For each row that holds words, its line and the position of its first word.
        self.lines: list[int] = []
        self.starts: list[int] = []
        for line, row in enumerate(tracked(text.lines, progress), 1):
            words = row.split()
            if words := list(takewhile(lambda word: word[0] != "#", words)) if "#" in row else words:
                self.lines.append(line)
                self.starts.append(len(self.words))
                self.words += words
        self.starts.append(len(self.words))

    def row(self, at: int) -> int:
        """Return the index of the non-empty row that holds this word."""
        return bisect_right(self.starts, at) - 1

    def line(self, at: int) -> int:
        return self.lines[min(self.row(at), len(self.lines) - 1)]

    def count(self, at: int, what: str) -> int:
        """Read a whole number that is not negative. `what` names it in an error."""
        if at >= len(self.words):
            raise self.text.error(self.line(at), f"the file ends early, before {what}.")
        if (value := self.text.integer(self.line(at), self.words[at], what)) < 0:
            raise self.text.error(self.line(at), f"{what} must not be negative, found {value}.")
        return value

    def require_words(self, at: int, start: int, end: int) -> None:
        if end > len(self.words):
            amounts = f"it needs {end - start} more numbers, has {len(self.words) - start}"
            raise self.text.error(self.line(at), f"the file ends early: {amounts}.")

    def read_element(self, at: int) -> int:
        """Read the group, polyhedron or patch that starts at this word, and return the index of the word after it."""
        if self.words[at].lower() == "group":
            return self.group(at)
        if self.count(at, "a patch type") == _POLYHEDRON:
            return self.polyhedron(at)
        header = self.header(at)
        self.require_whole_points(header)
        with self.builder.element(self.line(at), "patch"):
            self.builder.add(self.patch(header), self.name)
            if header.kind.normals:
                remark = "ignored the normals that came with {}; shading takes the surface's own."
                self.builder.tally.add(remark, "patch", self.line(at))
        return header.end

    def group(self, at: int) -> int:
        """Read "Group N name". The name may be missing, or have several words; it ends where an element starts."""
        self.count(at + 1, "the group's number")
        start, stop = at + 2, self.starts[self.row(at + 1) + 1]
        if start == stop < len(self.words) and not self.starts_element(start):
            stop += 1
        rest = takewhile(lambda k: k == start or k == stop - 1 or not self.starts_element(k), range(start, stop))
        words = [self.words[k] for k in rest]
        self.name = unescaped(" ".join(words), IN_WORD)
        return start + len(words)

    def starts_element(self, at: int) -> bool:
        word = self.words[at]
        return word.lower() == "group" or (is_integer(word) and int(word) in (*_TYPES, _POLYHEDRON))

    def polyhedron(self, at: int) -> int:
        vertices, faces = self.count(at + 1, "a vertex count"), self.count(at + 2, "a face count")
        end = at + 3 + 3 * vertices
        self.require_words(at, at + 3, end + faces)
        for _ in range(faces):
            end += 1 + self.count(end, "a face's corner count")
        self.require_words(at, at + 3, end)
        self.builder.tally.add("skipped {}.", "polyhedron", self.line(at))
        return end

    def header(self, at: int) -> _Header:
        if not (kind := _TYPES.get(code := self.count(at, "a patch type"))):
            known = ", ".join(map(str, _TYPES))
            raise self.text.error(self.line(at), f"the patch type {code} is unknown; these are read: {known}.")
        degrees = [self.count(at + 1 + k, "a degree") for k in range(kind.degrees * (1 + kind.normals))]
        counts, start = kind.counts(degrees[: kind.degrees]), at + 1 + len(degrees)
        normals = math.prod(kind.counts(degrees[kind.degrees :])) if kind.normals else 0
        self.require_words(at, start, end := start + (math.prod(counts) + normals) * kind.width)
        return _Header(kind, counts, start, end)

    def require_whole_points(self, header: _Header) -> None:
        """If most rows hold whole points, refuse one that does not: it would shift every number after it."""
        rows = range(self.row(header.start), self.row(header.end - 1) + 1)
        if self.starts[rows[0]] != header.start:
            return
        odd = [row for row in rows if (self.starts[row + 1] - self.starts[row]) % header.kind.width]
        if odd and 2 * len(odd) <= len(rows) and (odd[0] != rows[-1] or self.starts[odd[0] + 1] <= header.end):
            length = self.starts[odd[0] + 1] - self.starts[odd[0]]
            raise self.text.error(
                self.lines[odd[0]], f"expected a point of {header.kind.width} values, found {length}."
            )

    def patch(self, header: _Header) -> Shape:
        kind, counts, start, end = header
        values = [
            self.text.number(self.lines[row], word)
            for row in range(self.row(start), self.row(end - 1) + 1)
            for word in self.words[max(start, self.starts[row]) : min(end, self.starts[row + 1])]
        ]
        rows = finite(values, "points")[: math.prod(counts) * kind.width].reshape(*counts, kind.width)
        if kind.triangle:
            rows = rows[np.argsort(_triangle_order(simplex.degree_of(len(rows))))]
        with np.errstate(over="ignore"):
            points, weights = homogeneous.unlift(rows) if kind.width == 4 else (rows, None)
        return (TrianglePatch if kind.triangle else BezierPatch)(points, weights)

    def next_valid_element(self, at: int) -> int:
        """Return where to go on after an error: at the next group, or the next patch that has one row per point."""
        for start in map(self.starts.__getitem__, range(self.row(at) + 1, len(self.lines))):
            if self.words[start].lower() == "group" or (self.starts_element(start) and self.is_whole_patch(start)):
                return start
        return len(self.words)

    def is_whole_patch(self, at: int) -> bool:
        try:
            kind, _, start, end = self.header(at)
        except FormatError:
            return False
        first, after = self.row(start), self.row(end)
        in_rows = (self.starts[first], self.starts[after], after - first) == (start, end, (end - start) // kind.width)
        return in_rows and (end == len(self.words) or self.starts_element(end))


def read_bv(text: Text, progress: Progress | None = None) -> Document:
    """Read a `.bv` file. Damaged patches are skipped with a warning."""
    reader, at = _Reader(text, stage(progress, 0, 0.2)), 0
    for start in tracked(reader.starts[1:], stage(progress, 0.2, 1)):
        while at < start:
            try:
                at = reader.read_element(at)
            except FormatError as error:
                first, at = reader.row(at), reader.next_valid_element(at)
                rows = counted(reader.row(at) - first, "row")
                reader.builder.add_error(error, f"Skipped {rows} from line {reader.lines[first]} on.")
    return reader.builder.document()


def bv_lines(export: Export) -> Iterator[str]:
    """Yield the lines of a `.bv` file. NURBS surfaces are split into Bézier patches, and curves are skipped."""
    current, groups = "", 0
    for name, patch in bezier_patches(export):
        if name != current:
            current, groups = name, groups + 1
            yield f"Group {groups} {escaped(name or 'unnamed', IN_WORD)}"
        rows = patch.homogeneous if (patch.weights != 1).any() else patch.points
        yield str(_CODES[_Type(len(patch.degrees), rows.shape[-1], patch.is_triangle)])
        yield " ".join(map(str, patch.degrees))
        yield from format_rows(rows[_triangle_order(patch.degrees[0])] if patch.is_triangle else rows)
