"""What all writers share: shapes gathered by name, numbers as text, and a file that appears whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..arrays import Floats, positive
from ..errors import FormatError, counted
from ..modelling.inputs import spatial
from ..shapes import Shape
from ..shapes.tensor import TensorShape
from ..topology import Model, shape_list
from .reporting import Progress, Tally, stage, tracked

Exported = Shape | Iterable[Shape | Model]


class Export:
    """Shapes in space that are on their way into a file, and the remarks on what that file cannot hold."""

    def __init__(
        self, path: Path, shapes: Exported, names: Iterable[str] | None, unit: float, progress: Progress | None
    ) -> None:
        self.path, self.unit, self.tally, self._progress = path, positive(unit, "unit"), Tally(), progress
        given = list(shapes) if isinstance(shapes, Iterable) and not isinstance(shapes, Model) else [shapes]
        every = shape_list(each for item in given for each in (item if isinstance(item, Model) else [item]))
        for index, shape in enumerate(every):
            if shape.dimension > 3:
                raise self.error(f"shape {index} has {shape.dimension} coordinates to a point, but a file holds 3.")
        groups: dict[str, list[Shape | Model]] = {}
        for item, name in zip(given, self._checked(names, len(given))):
            groups.setdefault(name, []).append(item)
        self._groups = {name: self._model(name, items) for name, items in groups.items()}

    def _model(self, name: str, items: list[Shape | Model]) -> Model:
        """The items of one name as a model in space. Shapes are sewn when the edges are first needed."""
        if not (models := [item for item in items if isinstance(item, Model)]):
            return Model.of(map(spatial, shape_list(items)))
        if len(items) > 1:
            raise self.error(f"a model needs a name of its own, but shares {name!r}. Give each model a name.")
        return models[0].with_shapes([spatial(shape) for shape in models[0]])

    def _checked(self, names: Iterable[str] | None, count: int) -> list[str]:
        if names is None:
            return [""] * count
        listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else []
        if len(listed) != count or not all(isinstance(name, str) for name in listed):
            raise self.error(f"the names must be a list of {counted(count, 'string')}, one for each shape or model.")
        # A name that comes from a file's name may hold half of a surrogate pair, which no encoding takes.
        return [name.encode(errors="replace").decode() for name in listed]

    def groups(self) -> Iterator[tuple[str, Model, Progress | None]]:
        """Each name with its shapes, in the order of their first, and where to report the progress on them."""
        done, count = 0, sum(map(len, self._groups.values()))
        for name, shapes in self._groups.items():
            yield name, shapes, stage(self._progress, done / count, (done + len(shapes)) / count)
            done += len(shapes)

    def named_shapes(self) -> Iterator[tuple[str, Shape]]:
        """Every shape with its name, group by group."""
        return tracked([(name, shape) for name, shapes in self._groups.items() for shape in shapes], self._progress)

    def as_tensor(self, shape: Shape) -> TensorShape:
        """The shape for a format that has no triangles."""
        if shape.is_triangle:
            self.tally.add("wrote {} in the same shape, but four-sided with one side collapsed.", "triangle")
        return shape.to_tensor()

    def error(self, message: str) -> FormatError:
        return FormatError(f"{self.path.name}: {message}")

    def nothing_left(self) -> FormatError:
        return self.error(self.tally.explaining("there is nothing left to write."))

    @property
    def warnings(self) -> list[str]:
        return [f"{self.path.name}: {remark}" for _, remark in self.tally]


def format_numbers(values: Iterable[float]) -> str:
    """Python floats, each in the fewest digits that read back as the same number."""
    return " ".join([repr(value + 0.0).removesuffix(".0") for value in values])


def format_rows(rows: Floats) -> list[str]:
    """One line for each row of an array (..., k)."""
    return [format_numbers(row) for row in rows.reshape(-1, rows.shape[-1]).tolist()]


def save(path: Path, lines: Iterable[str]) -> None:
    """Write UTF-8 lines beside `path`, then put them in its place. On any failure the old file stays as it was."""
    draft = None
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise OSError(errno.EEXIST, "it is a folder or a device")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, "the file is read-only")
        with target.with_name(f".{secrets.token_hex(8)}.part").open("x", encoding="utf-8", newline="\n") as file:
            draft = Path(file.name)
            file.writelines(f"{line}\n" for line in lines)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise FormatError(f"{path.name}: cannot write {path}: {cause}. Choose another place.") from None
    finally:
        if draft:
            draft.unlink(missing_ok=True)
