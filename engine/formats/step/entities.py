"""The syntax of a STEP file, and the entities of points, B-spline curves and B-spline surfaces."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...shapes.tensor import TensorShape

#: What is written as code points. A doubled apostrophe before a comma or a bracket ends Open CASCADE's string.
_CODED = re.compile(r"[^ -~\U00010000-\U0010ffff]+|[\U00010000-\U0010ffff]+|'(?= *[,)])")
#: Some readers take only short lines. A string is never broken, as they differ on what that means.
_PIECE = re.compile(r"(?:'[^']*'|[^',)])*[,);]")
_WIDTH = 120


def real(value: float) -> str:
    """The fewest digits that read back as the same number, with the point that STEP requires."""
    digits, _, exponent = repr(float(value) + 0.0).partition("e")
    return f"{digits.removesuffix('0') if '.' in digits else digits + '.'}{exponent and 'E'}{exponent}"


def string(text: str) -> str:
    """A quoted string in printable ASCII, with other characters as their code points."""

    def coded(match: re.Match[str]) -> str:
        size = 4 if ord(match[0][0]) > 0xFFFF else 2
        return f"\\X{size}\\{''.join(f'{ord(letter):0{2 * size}X}' for letter in match[0])}\\X0\\"

    return "'" + _CODED.sub(coded, text.replace("\\", "\\\\")).replace("'", "''") + "'"


def logical(value: bool) -> str:
    return ".T." if value else ".F."


def listed(items: Iterable[str]) -> str:
    return f"({','.join(items)})"


def _nested(items: list[str], like: NDArray[Any]) -> str:
    """A list, or a list of lists, in the shape of an array."""
    width = like.shape[-1]
    return listed(items if like.ndim == 1 else (listed(items[k : k + width]) for k in range(0, len(items), width)))


class Entities:
    """Numbers the entities, and keeps their lines until they are taken."""

    def __init__(self, scale: float) -> None:
        """Points in space are multiplied by `scale`; points among a surface's parameters are not."""
        self.scale, self._count = scale, 0
        self._lines: list[str] = []

    def add(self, entity: str) -> str:
        """The reference to a new entity."""
        self._count += 1
        line = f"#{self._count}={entity};"
        self._lines += [line] if len(line) <= _WIDTH else _wrapped(line)
        return f"#{self._count}"

    def take(self) -> Iterator[str]:
        lines, self._lines = self._lines, []
        return iter(lines)

    def points(self, points: Floats) -> list[str]:
        rows = (points * self.scale if points.shape[-1] == 3 else points).reshape(-1, points.shape[-1]).tolist()
        return [self.add(f"CARTESIAN_POINT('',{listed(map(real, row))})") for row in rows]

    def spline(self, shape: TensorShape, name: str = "") -> str:
        """A clamped curve or surface with positive weights. A rational one is an entity of several types at once."""
        kind, axes = "CURVE" if len(shape.spaces) == 1 else "SURFACE", len(shape.spaces)
        points = _nested(self.points(shape.points), shape.weights)
        form = f"{','.join(map(str, shape.degrees))},{points},.UNSPECIFIED.,{'.U.,' * axes}.U."
        distinct = [np.unique(space.knots, return_counts=True) for space in shape.spaces]
        repeats = [listed(map(str, counts.tolist())) for _, counts in distinct]
        knots = ",".join([*repeats, *(listed(map(real, values.tolist())) for values, _ in distinct), ".UNSPECIFIED."])
        if not shape.is_rational:
            return self.add(f"B_SPLINE_{kind}_WITH_KNOTS({string(name)},{form},{knots})")
        parts = {
            f"BOUNDED_{kind}": "",
            f"B_SPLINE_{kind}": form,
            f"B_SPLINE_{kind}_WITH_KNOTS": knots,
            kind: "",
            "GEOMETRIC_REPRESENTATION_ITEM": "",
            f"RATIONAL_B_SPLINE_{kind}": _nested(list(map(real, shape.weights.reshape(-1).tolist())), shape.weights),
            "REPRESENTATION_ITEM": string(name),
        }
        return self.add(f"({''.join(f'{part}({parts[part]})' for part in sorted(parts))})")


def _wrapped(line: str) -> list[str]:
    lines = [""]
    for piece in _PIECE.findall(line):
        if lines[-1] and len(lines[-1]) + len(piece) > _WIDTH:
            lines.append("")
        lines[-1] += piece
    return lines
