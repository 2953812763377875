"""Analysis colours on a result: their attributes, the viewport shading that shows them, and their legend."""

import numpy as np
from mathutils import Color

from ... import engine
from ...engine.arrays import Floats
from ..blender import Context, Mesh, Object
from ..live import results
from ..nets import parts
from .canvas import Canvas

#: The names of the colour attributes.
CURVATURE, DEVIATION = "Curvature", "Deviation"
_LEGEND_STEPS, _LEGEND_WIDTH = 48, 240


def result_mesh(obj: Object) -> Mesh:
    """The mesh of a net's result, or None."""
    result = parts.get(obj, parts.RESULT)
    return result.data if result is not None and result.type == "MESH" else None


def write(mesh: Mesh, name: str, colours: Floats) -> None:
    """Give each face corner a linear RGBA colour, in the attribute that the viewport then shows."""
    values = colours.astype(np.float32).reshape(-1)
    results.ensure_attribute(mesh, name, "FLOAT_COLOR", "CORNER").data.foreach_set("color", values)
    mesh.color_attributes.active_color_name = name
    mesh.update_tag()


def update_solid_shading(context: Context) -> None:
    """Switch Solid shading to colour attributes while a visible result has analysis colours, and back."""
    view = getattr(context.space_data, "shading", None)
    if view is not None and view.type == "SOLID":
        meshes = [obj.data for obj in context.visible_objects if obj.type == "MESH" and parts.is_result(obj)]
        if any(name in mesh.attributes for mesh in meshes for name in (CURVATURE, DEVIATION)):
            view.color_type = "VERTEX"
        elif view.color_type == "VERTEX":
            view.color_type = "MATERIAL"


def paint_legend(canvas: Canvas, title: str, limit: float) -> None:
    """Draw the scale of colours from `-limit` to `limit`."""
    left, bottom, step = (canvas.width - _LEGEND_WIDTH) / 2, 36, _LEGEND_WIDTH / _LEGEND_STEPS
    for index, linear in enumerate(engine.modelling.shading.signed_colours(np.linspace(-1, 1, _LEGEND_STEPS), 1)):
        shown = Color(linear[:3].tolist()).from_scene_linear_to_srgb()
        canvas.rectangle(left + index * step, bottom, step, 14, (shown.r, shown.g, shown.b, 1))
    canvas.text((left, bottom + 22), title, screen=True)
    for fraction in (-1, 0, 1):
        text = f"{fraction * limit:.3g}"
        canvas.text((left + (fraction + 1) * _LEGEND_WIDTH / 2 - 3.5 * len(text), bottom - 16), text, screen=True)
