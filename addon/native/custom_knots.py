"""Reading the custom knots that Blender 4.5 and later keep on an imported NURBS curve.

Python cannot read them, or even ask whether there are any. But setting a spline's order resets them, which changes its
length: that detects them. Blender's OBJ exporter then lists them, to six decimals. Both steps work on a copy.
"""

import tempfile
from pathlib import Path
from typing import Any

import bpy

from ...engine import GeometryError


def custom_knots(curve: Any) -> dict[int, tuple[float, ...]]:
    """Return the knots of each spline that has custom ones, by the spline's index."""
    if bpy.app.version < (4, 5, 0) or all(spline.type != "NURBS" for spline in curve.splines):
        return {}
    custom = _splines_with_custom_knots(curve)
    if not custom:
        return {}
    listed = _exported_knots(curve, custom)
    if len(listed) != len(custom):
        raise GeometryError(f'Blender does not tell the custom knots of "{curve.name}". Import its file as nets.')
    return dict(zip(custom, listed))


def _splines_with_custom_knots(curve: Any) -> list[int]:
    copy, indices = curve.copy(), []
    for index, spline in enumerate(copy.splines):
        if spline.type == "NURBS" and not spline.valid_message(0):
            length = spline.calc_length(resolution=3)
            spline.order_u = spline.order_u
            if abs(spline.calc_length(resolution=3) - length) > 0:
                indices.append(index)
    bpy.data.curves.remove(copy)
    return indices


def _exported_knots(curve: Any, indices: list[int]) -> list[tuple[float, ...]]:
    scene, copy = bpy.data.scenes.new("Knots"), curve.copy()
    obj = bpy.data.objects.new("Knots", copy)
    try:
        obj.shape_key_clear()
        kept = set(indices)
        for spline in [spline for index, spline in enumerate(copy.splines) if index not in kept]:
            copy.splines.remove(spline)
        scene.collection.objects.link(obj)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "knots.obj"
            with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
                bpy.ops.wm.obj_export(filepath=str(path), export_curves_as_nurbs=True, export_materials=False)
            rows = path.read_bytes().splitlines()
    finally:
        bpy.data.batch_remove([obj, copy, scene])
    return [tuple(map(float, row.split()[2:])) for row in rows if row.startswith(b"parm u")]
