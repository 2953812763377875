"""What import and export share: a file's axes and scale, and progress on the mouse pointer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from bpy.props import EnumProperty, FloatProperty
from bpy_extras.io_utils import axis_conversion, axis_conversion_ensure

from ...engine import GeometryError
from ...engine.arrays import Floats, positive
from ..blender import Context, Layout, as_typed

_AXES = [(axis, axis, f"The file's {axis} axis") for axis in ("X", "Y", "Z", "-X", "-Y", "-Z")]


class AxesAndScale:
    """Operator properties for a file's axes and scale. The defaults keep coordinates, with Z up as in CAD."""

    forward_axis: EnumProperty(
        name="Forward Axis", description="The axis of the file that is Blender's Y", items=_AXES, default="Y"
    )
    up_axis: EnumProperty(
        name="Up Axis",
        description="The axis of the file that is Blender's Z. Blender's own OBJ files have Y up and -Z forward",
        items=_AXES,
        default="Z",
    )
    scale: FloatProperty(
        name="Scale",
        description="What all coordinates are multiplied by",
        default=1,
        min=1e-9,
        max=1e9,
        soft_min=0.001,
        soft_max=1000,
        precision=3,
    )

    def check(self, context: Context) -> bool:
        """Keep the two axes different. Blender calls this after each change in the interface."""
        return bool(axis_conversion_ensure(self, "forward_axis", "up_axis"))  # type: ignore[arg-type]

    def matrix(self, importing: bool) -> Floats:
        """Return the matrix from the file's axes to the world's, or the reverse. Both multiply by `scale`."""
        if self.forward_axis[-1] == self.up_axis[-1]:
            raise GeometryError(f"Forward and up are both along {self.up_axis[-1]}. Choose two different axes.")
        rotation, matrix = np.array(axis_conversion(self.forward_axis, self.up_axis), float), np.eye(4)
        matrix[:3, :3] = positive(as_typed(self.scale), "scale") * (rotation if importing else rotation.T)
        return matrix

    def draw_options(self, layout: Layout, *names: str) -> None:
        layout.use_property_split, layout.use_property_decorate = True, False
        for name in (*names, "scale", "forward_axis", "up_axis"):
            layout.prop(self, name)


@contextmanager
def progress(context: Context) -> Iterator[Callable[[float], Any]]:
    """Show progress on the mouse pointer. Yields a function that takes the fraction of the work that is done."""
    context.window_manager.progress_begin(0, 1)
    try:
        yield context.window_manager.progress_update
    finally:
        context.window_manager.progress_end()
