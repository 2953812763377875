"""What reading a file gives, and gathering it one element at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..errors import FormatError, GeometryError, counted
from ..shapes import Shape
from .reporting import Tally
from .text import Text

#: Further faults are only counted.
_MOST_FAULTS = 10


@dataclass(frozen=True)
class Document:
    """The shapes of a file, the name of each ("" if it has none), and what was skipped or assumed."""

    shapes: list[Shape]
    names: list[str]
    warnings: list[str]


class DocumentBuilder:
    """A document in the making. A bad element is skipped with a warning, unless there is no good one."""

    def __init__(self, text: Text) -> None:
        self.text, self.tally = text, Tally()
        self.shapes: list[Shape] = []
        self.names: list[str] = []
        self._faults: list[tuple[str, str]] = []

    def add(self, shape: Shape, name: str = "") -> None:
        self.shapes.append(shape)
        self.names.append(name)

    def fault(self, error: FormatError, consequence: str) -> None:
        self._faults.append((str(error), consequence))

    @contextmanager
    def element(self, line: int | None, noun: str) -> Iterator[None]:
        """Catch what is wrong with the element that starts in this line."""
        try:
            yield
        except GeometryError as error:
            if not isinstance(error, FormatError):
                error = self.text.error(line, str(error)[:1].lower() + str(error)[1:])
            self.fault(error, f"The {noun} of line {line} was skipped.")

    def document(self) -> Document:
        text = self.text
        if not self.shapes and self._faults:
            raise FormatError(self._faults[0][0])
        if not self.shapes:
            raise text.error(None, self.tally.explaining("found no free-form curve or surface."))
        warnings = text.warnings + [" ".join(fault) for fault in self._faults[:_MOST_FAULTS]]
        if more := len(self._faults[_MOST_FAULTS:]):
            warnings.append(text.place(None, f"skipped {counted(more, 'more bad element')}."))
        return Document(self.shapes, self.names, warnings + [text.place(*remark) for remark in self.tally])
