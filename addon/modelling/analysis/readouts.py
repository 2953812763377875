"""What the analysis tools share: a key for caching their results, and tables of numbers in a panel."""

from collections.abc import Iterable

from ...blender import Layout, Object
from ...live import updating
from ...nets import transforms
from ...tolerances import SHOWN_AS_ZERO


def cache_key(objects: Iterable[Object]) -> list[tuple[int, str, bytes]]:
    """Return a key that changes when a net's shape or world matrix does. It holds no object, so it survives an undo."""
    return [
        (obj.session_uid, updating.status(obj).fingerprint, transforms.world_matrix(obj).tobytes()) for obj in objects
    ]


def format_numbers(values: Iterable[float], scale: float = 1.0) -> str:
    """Return the numbers to four digits, with commas between. A rounding error relative to `scale` shows as 0."""
    return ", ".join("0" if abs(value) < SHOWN_AS_ZERO * scale else f"{value:.4g}" for value in values)


def draw_table(layout: Layout, rows: Iterable[tuple[str, str]]) -> None:
    """Draw (name, value) rows in a box. A row that is too long takes two lines."""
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
