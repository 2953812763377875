"""Keeping what was worked out for some nets, for as long as they stay as they were."""

from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from ....engine import GeometryError
from ...blender import Layout, Object
from ...live import updating
from ..gathering import WORLD, Gathered, placement, sound

_Value = TypeVar("_Value")


def state(objects: Iterable[Object]) -> list[tuple[int, str, bytes]]:
    """Equal for as long as the nets keep their shapes and places. It holds no object, so it outlives an undo."""
    return [(obj.session_uid, updating.status(obj).fingerprint, placement(obj).tobytes()) for obj in objects]


def as_shown(objects: list[Object]) -> Gathered:
    """The sound ones of these nets in the world. It evaluates nothing, so panels and overlays may call it."""
    nets = {obj: net for obj in objects if (net := sound(obj)) is not None}
    return Gathered.of(list(nets), list(nets.values()), WORLD)


class Latest(Generic[_Value]):
    """One value, made anew when its key changes. After a `GeometryError` it is None, and `problem` says why."""

    def __init__(self) -> None:
        self.key: object = None
        self.value: _Value | None = None
        self.problem = ""

    def get(self, key: object, make: Callable[[], _Value]) -> _Value | None:
        if key != self.key:
            self.key, self.value, self.problem = key, None, ""
            try:
                self.value = make()
            except GeometryError as error:
                self.problem = str(error)
        return self.value


def figures(values: Iterable[float], scale: float = 1.0) -> str:
    """Numbers to four digits. What is only a rounding error beside `scale` shows as 0."""
    return ", ".join("0" if abs(value) < 1e-7 * scale else f"{value:.4g}" for value in values)


def draw_table(layout: Layout, rows: Iterable[tuple[str, str]]) -> None:
    column = layout.box().column(align=True)
    column.scale_y = 0.8
    for name, text in rows:
        if len(name) + len(text) > 24:
            column.label(text=name)
            name = ""
        row = column.row()
        if name:
            row.label(text=name)
        right = row.row()
        right.alignment = "RIGHT"
        right.label(text=text)
