"""Reading Blender's own curve, surface and text objects as exact shapes. Nothing here changes the object."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ... import engine
from ...engine import GeometryError, Shape
from ...engine.arrays import Floats
from ..blender import Context, Object
from ..nets import parts
from .custom_knots import custom_knots

#: What Blender calls a shape's u and v. Its normals are Sv × Su, so swapping them keeps the front side.
SURFACE_AXES = "vu"
_TYPES = {"CURVE", "SURFACE", "FONT", "CURVES"}
#: These move a curve's control points even without Apply on Spline.
_ALWAYS_ON_SPLINE = {"HOOK", "SOFT_BODY", "MESH_DEFORM"}
#: The values of a Curves object's `curve_type`. Its `knots_mode` is 1 for Endpoint plus 2 for Bézier, or custom.
_CURVE_TYPES = ("CATMULL_ROM", "POLY", "BEZIER", "NURBS")
_CUSTOM_KNOTS = 4


class ReadResult(NamedTuple):
    #: In the object's own coordinates.
    shapes: list[Shape]
    warnings: list[str]


def is_native(obj: Object) -> bool:
    """Whether this is an ordinary curve, surface or text object, and not the result or another part of a net."""
    return obj.type in _TYPES and parts.owner(obj) is None


def selected(context: Context) -> list[Object]:
    return list(filter(is_native, getattr(context, "selected_objects", ())))


def read(context: Context, obj: Object) -> ReadResult:
    """Return the object's splines as shapes, with warnings for those left out. Raises `GeometryError` if all are."""
    obj.update_from_editmode()
    splines = list(_attribute_splines(obj.data)) if obj.type == "CURVES" else _splines(context, obj)
    shapes: list[Shape] = []
    errors, notes = [], []
    for number, spline in enumerate(splines, 1):
        place = f'"{obj.name}", spline {number}'
        try:
            if isinstance(spline, str):
                raise GeometryError(spline)
            shapes.append(spline.shape())
        except GeometryError as error:
            errors.append(f"{place}, was left out. {error}")
            continue
        if spline.invalid_reason:
            notes.append(f"{place}, is its control polygon, as Blender draws it: {spline.invalid_reason}.")
    if not shapes:
        raise GeometryError(errors[0] if errors else f'"{obj.name}" has no splines. Add some in Edit Mode.')
    return ReadResult(shapes, [*_summarized(errors), *_summarized(notes), *_ignored_deformations(obj)])


def _summarized(messages: list[str]) -> list[str]:
    return messages if len(messages) < 4 else [f"{messages[0]} So it is with {len(messages) - 1} more splines."]


def _ignored_deformations(obj: Object) -> list[str]:
    """Warn of modifiers and shape keys that change how the object looks, but not the control points that are read."""
    names = [
        f'the modifier "{each.name}"'
        for each in obj.modifiers
        if each.show_viewport and not (obj.type == "CURVE" and _is_on_spline(each))
    ]
    if obj.type == "SURFACE" and obj.data.shape_keys is not None:
        names.append("its shape keys")
    return [f'"{obj.name}" was read without {" and ".join(names)}.'] if names else []


def _is_on_spline(modifier: Any) -> bool:
    return bool(modifier.use_apply_on_spline or modifier.type in _ALWAYS_ON_SPLINE)


def values(items: Any, name: str, width: int = 1) -> Floats:
    """One single-precision property of every item in a collection, as (count, width)."""
    array = np.empty((len(items), width), np.float32)
    items.foreach_get(name, array.reshape(-1))
    return array.astype(float)


def _splines(context: Context, obj: Object) -> "list[engine.native.NativeSpline | str]":
    """The splines of a curve under its hooks and shape keys, of a text's outlines, or of a surface."""
    if obj.type == "SURFACE":
        return [_spline(spline) for spline in obj.data.splines]
    knots = custom_knots(obj.data) if obj.type == "CURVE" else {}
    deformed = obj.type == "FONT" or obj.data.shape_keys is not None or any(map(_is_on_spline, obj.modifiers))
    if not deformed:
        return [_spline(spline, knots.get(k, ())) for k, spline in enumerate(obj.data.splines)]
    curve = obj.to_curve(context.evaluated_depsgraph_get(), apply_modifiers=True)
    try:
        return [_spline(spline, knots.get(k, ())) for k, spline in enumerate(curve.splines)]
    finally:
        obj.to_curve_clear()


def _spline(spline: Any, knots: tuple[float, ...] = ()) -> "engine.native.NativeSpline":
    # A surface object may hold single rows, which are curves.
    directions = SURFACE_AXES if spline.point_count_v > 1 else "u"
    settings = ("order", "use_endpoint", "use_bezier", "use_cyclic")
    modes = tuple(
        engine.native.KnotMode._make([*(getattr(spline, f"{name}_{d}") for name in settings), knots])
        for d in directions
    )
    if spline.type == "BEZIER":
        triples = [values(spline.bezier_points, name, 3) for name in ("handle_left", "co", "handle_right")]
        return engine.native.NativeSpline("BEZIER", np.stack(triples, axis=1), modes)
    points = values(spline.points, "co", 4)
    if len(modes) == 2:
        return engine.native.NativeSpline("NURBS", points.reshape(spline.point_count_v, -1, 4), modes)
    return engine.native.NativeSpline(spline.type, points if spline.type == "NURBS" else points[:, :3], modes)


def _attribute(data: Any, name: str, count: int, default: Any) -> Any:
    """An attribute of a Curves object, which leaves out those that have their default throughout."""
    array = np.full((count, *np.shape(default)), default)
    if (attribute := data.attributes.get(name)) is not None:
        attribute.data.foreach_get("vector" if array.ndim == 2 else "value", array.reshape(-1))
    return array


def _attribute_splines(data: Any) -> "Iterator[engine.native.NativeSpline | str]":
    """The splines of a Curves object; in place of one that cannot be read, the reason."""
    names = ("handle_left", "position", "handle_right")
    triples = np.stack([_attribute(data, name, len(data.points), np.zeros(3)) for name in names], axis=1)
    weighted = np.column_stack([triples[:, 1], _attribute(data, "nurbs_weight", len(data.points), 1.0)])
    layouts = {"BEZIER": triples, "NURBS": weighted}
    defaults = {"curve_type": 0, "nurbs_order": 4, "knots_mode": 0, "cyclic": False}
    settings = [_attribute(data, name, len(data.curves), default).tolist() for name, default in defaults.items()]
    for curve, number, order, knots, cyclic in zip(data.curves, *settings):
        kind, start = _CURVE_TYPES[number], curve.first_point_index
        if kind == "NURBS" and knots >= _CUSTOM_KNOTS:
            yield "Blender does not tell the custom knots of a Curves object. Use the Curve that it was made from."
            continue
        points = layouts.get(kind, triples[:, 1])[start : start + curve.points_length]
        yield engine.native.NativeSpline(
            kind, points, (engine.native.KnotMode(max(order, 2), bool(knots & 1), bool(knots & 2), cyclic),)
        )
