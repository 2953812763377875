"""Length, area and the integral of the selected pieces, in the world."""

import numpy as np

from .... import engine
from ....engine import GeometryError, Shape
from ... import caches
from ...blender import Context, Layout
from ...nets import selection
from ...ui import overlay
from ..net_group import NetGroup
from ..tools import ModellingTool
from .readouts import cache_key, draw_table, format_numbers

#: The digits to compute, and the fallback for a surface that folds over itself, where quadrature converges slowly.
_DIGITS, _FEW_DIGITS = 7, 4

latest = caches.declare(caches.Lifetime.FILE, caches.LastValue[list[tuple[str, str]]]())


def _measured(shapes: list[Shape], digits: int) -> list[tuple[str, str]]:
    """Return the table's rows as (name, value)."""
    rows, accuracy = [("Pieces", str(len(shapes)))], 0.1 ** (digits + 1)
    if curves := [shape for shape in shapes if shape.is_curve]:
        rows.append(("Length", f"{engine.modelling.length(curves, accuracy):.{digits}g}"))
    if surfaces := [shape for shape in shapes if not shape.is_curve]:
        rows.append(("Area", f"{engine.modelling.area(surfaces, accuracy):.{digits}g}"))
    if not (curves and surfaces):
        integral = np.sum([engine.modelling.integral(shape, accuracy) for shape in shapes], axis=0)
        rows.append(("Integral", format_numbers(integral, max(shape.size for shape in shapes))))
    return rows


class RATIONAL_OT_measure(ModellingTool):
    """Measure the exact length or area of the selected pieces, and the integral of their points over the parameters"""

    bl_idname = "rational.measure"
    bl_label = "Measure"
    bl_options = {"REGISTER"}

    def run(self, context: Context) -> None:
        shapes = NetGroup.deformed(objects := selection.target_nets(context)).selected()
        try:
            rows = _measured(shapes, _DIGITS)
        except GeometryError:
            rows = _measured(shapes, _FEW_DIGITS)
        latest.key, latest.value = cache_key(objects), rows
        self.report({"INFO"}, "; ".join(f"{name}: {text}" for name, text in rows))
        overlay.redraw()


def draw(context: Context, layout: Layout) -> None:
    layout.operator(RATIONAL_OT_measure.bl_idname, icon="DRIVER_DISTANCE")
    if latest.value and latest.key == cache_key(selection.target_nets(context)):
        draw_table(layout, latest.value)


CLASSES = (RATIONAL_OT_measure,)
