"""Creating and changing nets with their results. A function that raises has changed nothing."""

from collections.abc import Iterable
from typing import Any

import bpy

from ... import engine
from ...engine import GeometryError, Shape
from ...engine.nets import Net
from ..blender import Object, is_editable
from ..nets import parts, reading, records, rewriting, storage
from . import binding, detaching, meshers, results, updating

Shapes = Net | Shape | Iterable[Shape]


def _net(shapes: Shapes) -> Net:
    return shapes if isinstance(shapes, Net) else Net.from_shapes(shapes)


def _new_data(name: str, curves: bool) -> Any:
    if not curves:
        return bpy.data.meshes.new(name)
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    return curve


def create(
    shapes: Shapes, name: str = "Net", resolution: int = 16, tolerance: float | None = None, collection: Any = None
) -> Object:
    """A new net and its result, in `collection` or the active one. Selection and mode stay as they are."""
    net, density = _net(shapes), engine.meshing.Density.checked(resolution, tolerance)
    density.require_room_for(net.pieces)
    record, collection = records.encoded(net), collection or bpy.context.collection
    if not is_editable(collection):
        collection = bpy.context.scene.collection  # type: ignore[union-attr]
    obj: Object = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    obj.show_in_front = True
    # Set before the mesh is a net, so that no update runs for each.
    obj.rational.resolution, obj.rational.use_tolerance = density.resolution, tolerance is not None
    obj.rational.tolerance = tolerance or obj.rational.tolerance
    storage.fill(obj.data, record)
    collection.objects.link(obj)
    result = bpy.data.objects.new(f"{obj.name} Result", _new_data(f"{obj.name} Result", net.holds_curves))
    parts.adopt(obj, parts.RESULT, result, [collection])
    if problem := updating.refresh(obj).problem:
        remove(obj)
        raise GeometryError(problem)
    return obj


def replace(obj: Object, shapes: Shapes) -> list[str]:
    """Make a net hold these shapes, in its own coordinates, and return warnings. Undo is safe in Edit Mode too."""
    net = _net(shapes)
    if net.holds_curves != reading.read(obj).holds_curves:
        raise GeometryError("A net of curves cannot become one of surfaces, or the reverse. Create a new net.")
    meshers.Quality.of(obj.rational).density.require_room_for(net.pieces)
    return rewriting.write(obj, net) + updating.refresh(obj).warnings


def rebuild_result(obj: Object) -> Object:
    """Write the result anew, making one if the net has none."""
    rewriting.require_editable(obj)
    curves, result = reading.read(obj).holds_curves, parts.get(obj, parts.RESULT)
    if result is not None and result.type != ("CURVE" if curves else "MESH"):
        parts.release(obj, parts.RESULT)
        result = None
    if result is None:
        result = parts.add(obj, parts.RESULT, _new_data(f"{obj.name} Result", curves), "Result")
    results.invalidate(result.data)
    detaching.clear_reason(obj)
    updating.refresh(obj)
    return result


def remove(obj: Object) -> None:
    """Delete a net and all its parts."""
    if (result := parts.get(obj, parts.RESULT)) is not None:
        binding.unbind(result)
    for role in parts.roles(obj):
        parts.remove(obj, role)
    parts.delete(obj)
