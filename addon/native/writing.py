"""Making one of Blender's own curve or surface objects."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np

from ... import engine
from ...engine.arrays import Floats
from ..blender import Context, Object
from ..nets import selection
from .reading import SURFACE_AXES

#: Blender's own limit for a spline's resolution is higher, but its interface stops here.
_MAX_RESOLUTION = 64


def create(splines: "list[engine.native.NativeSpline]", name: str, resolution: int, grids: Any) -> Object:
    """Return a new, unlinked object with about `resolution` segments per span. `grids` comes from `blank_grids`."""
    if len(splines[0].modes) == 2:
        data = _surfaces(grids.copy(), splines, resolution)
        data.name = name
    else:
        data = _new_data(name, "CURVE")
        data.resolution_u = min(resolution, _MAX_RESOLUTION)
        for spline in splines:
            _fill(_add_row(data, spline.kind, len(spline.points)), spline)
    return bpy.data.objects.new(name, data)


def _new_data(name: str, kind: Any) -> Any:
    data = bpy.data.curves.new(name, kind)
    data.dimensions = "3D"
    return data


def _add_row(data: Any, kind: str, count: int) -> Any:
    target = data.splines.new(kind)
    (target.bezier_points if kind == "BEZIER" else target.points).add(count - 1)
    return target


def _set_all(items: Any, name: str, numbers: Floats) -> None:
    items.foreach_set(name, numbers.astype(np.float32).ravel())


def _fill(target: Any, spline: "engine.native.NativeSpline") -> None:
    for direction, mode in zip(SURFACE_AXES if len(spline.modes) == 2 else "u", spline.modes):
        setattr(target, f"use_cyclic_{direction}", mode.cyclic)
        if spline.kind == "NURBS":
            setattr(target, f"use_endpoint_{direction}", mode.endpoint)
            setattr(target, f"use_bezier_{direction}", mode.bezier)
            setattr(target, f"order_{direction}", mode.order)
    target.use_smooth = True
    if spline.kind == "BEZIER":
        for name, points in zip(("handle_left", "co", "handle_right"), spline.points.swapaxes(0, 1)):
            _set_all(target.bezier_points, name, points)
    elif spline.kind == "POLY":
        _set_all(target.points, "co", np.pad(spline.points, [(0, 0), (0, 1)], constant_values=1))
    else:
        _set_all(target.points, "co", spline.points)


def _surfaces(data: Any, splines: "list[engine.native.NativeSpline]", resolution: int) -> Any:
    """Fill as many of the data's grids as are needed, and remove the others."""
    waiting = defaultdict(list)
    for spline in reversed(splines):
        waiting[spline.points.shape[:2]].append(spline)
    for target in list(data.splines):
        if fitting := waiting[target.point_count_v, target.point_count_u]:
            _fill(target, fitting.pop())
        else:
            data.splines.remove(target)
    data.resolution_v, data.resolution_u = (_surface_resolution(splines, axis, resolution) for axis in (0, 1))
    return data


def _surface_resolution(splines: "list[engine.native.NativeSpline]", axis: int, resolution: int) -> int:
    """Blender counts a surface's samples for each control point, and a net's for each span."""
    sizes = {(spline.modes[axis], spline.points.shape[axis]) for spline in splines}
    return min(max(math.ceil(resolution * len(mode.space(n)[0].spans) / n) for mode, n in sizes), _MAX_RESOLUTION)


@contextmanager
def blank_grids(context: Context, objects: "Iterable[list[engine.native.NativeSpline]]") -> Iterator[Any]:
    """Yield temporary surface data with enough control point grids, of the right sizes, for any one of these objects.

    Only operators can make a grid, and each call updates the whole scene. So the grids are made once, and then copied.
    """
    needed = Counter[tuple[int, ...]]()
    for splines in objects:
        needed |= Counter(spline.points.shape[:2] for spline in splines if len(spline.modes) == 2)
    data = _new_data("Grids", "SURFACE")
    try:
        if needed:
            _make_grids(context, data, needed)
        yield data
    finally:
        bpy.data.curves.remove(data)


def _make_grids(context: Context, data: Any, needed: Counter[tuple[int, ...]]) -> None:
    data.resolution_u = data.resolution_v = 1
    obj = bpy.data.objects.new("Grids", data)
    context.scene.collection.objects.link(obj)
    selection.activate(context, [obj])
    bpy.ops.object.mode_set(mode="EDIT")
    for (rows, columns), count in needed.items():
        _add_grids(data, rows, columns, count)
    bpy.ops.curve.reveal(select=False)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.objects.remove(obj)


def _add_grids(data: Any, rows: int, columns: int, count: int) -> None:
    """Add hidden grids of one size, in Edit Mode. Python can add only a single row, so that is extruded."""
    before = len(data.splines)
    _add_row(data, "NURBS", columns)
    bpy.ops.curve.select_all(action="SELECT")
    for _ in range(rows - 1):
        bpy.ops.curve.extrude()
    for _ in range((count - 1).bit_length()):
        bpy.ops.curve.select_all(action="SELECT")
        bpy.ops.curve.duplicate()
    for extra in list(data.splines)[before + count :]:
        data.splines.remove(extra)
    bpy.ops.curve.select_all(action="SELECT")
    bpy.ops.curve.hide()
