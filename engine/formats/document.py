"""The result of reading a file of shapes, and the builder with which readers collect it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..errors import FormatError, GeometryError, counted
from ..shapes import Shape
from .reporting import Tally
from .text import Text

#: Further errors are only counted.
_MAX_LISTED_ERRORS = 10


@dataclass(frozen=True)
class Document:
    """The contents of a file of shapes, as `formats.read` returns them.

    Attributes:
        shapes: The curves and surfaces, in the file's order.
        names: For each shape the name of its object or group, or "" if it has none.
        warnings: What was skipped or assumed. Each starts with the file's name and, where known, the line.
    """

    shapes: list[Shape]
    names: list[str]
    warnings: list[str]


class DocumentBuilder:
    """Collects a reader's shapes and errors. An error is only a warning, unless no shape could be read."""

    def __init__(self, text: Text) -> None:
        self.text, self.tally = text, Tally()
        self.shapes: list[Shape] = []
        self.names: list[str] = []
        self._errors: list[tuple[str, str]] = []

    def add(self, shape: Shape, name: str = "") -> None:
        self.shapes.append(shape)
        self.names.append(name)

    def add_error(self, error: FormatError, consequence: str) -> None:
        self._errors.append((str(error), consequence))

    @contextmanager
    def element(self, line: int | None, noun: str) -> Iterator[None]:
        """Turn a `GeometryError` in the block into a warning that the `noun` starting at this line was skipped."""
        try:
            yield
        except GeometryError as error:
            if not isinstance(error, FormatError):
                error = self.text.error(line, str(error)[:1].lower() + str(error)[1:])
            self.add_error(error, f"The {noun} of line {line} was skipped.")

    def document(self) -> Document:
        """Return the finished document. Raises `FormatError` if it has no shape."""
        text = self.text
        if not self.shapes and self._errors:
            raise FormatError(self._errors[0][0])
        if not self.shapes:
            raise text.error(None, self.tally.explaining("found no free-form curve or surface."))
        warnings = text.warnings + [" ".join(error) for error in self._errors[:_MAX_LISTED_ERRORS]]
        if more := len(self._errors[_MAX_LISTED_ERRORS:]):
            warnings.append(text.place(None, f"skipped {counted(more, 'more bad element')}."))
        return Document(self.shapes, self.names, warnings + [text.place(*remark) for remark in self.tally])
