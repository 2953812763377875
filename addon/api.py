"""What scripts call. Bad input raises `GeometryError`, and changes nothing."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from ..engine import GeometryError, Shape
from .blender import Depsgraph, Object
from .errors import NoResultError
from .live import editing, handlers, updating
from .nets import parts, reading, selection, storage, visibility

__all__ = ["create", "is_net", "messages", "replace", "result", "shapes"]


def create(
    shapes: Shape | Iterable[Shape],
    name: str = "Net",
    resolution: int = 16,
    tolerance: float | None = None,
    collection: Any = None,
) -> Object:
    """A new net of curves or of surfaces, with its result. Coincident points of equal weight become one vertex."""
    if not isinstance(name, str):
        raise GeometryError(f"The name must be a string, not a {type(name).__name__}.")
    if not isinstance(collection, bpy.types.Collection | None):
        raise GeometryError(f"Expected a collection such as scene.collection, found a {type(collection).__name__}.")
    return editing.create(shapes, name, resolution, tolerance, collection)


def is_net(obj: Object) -> bool:
    return isinstance(obj, bpy.types.Object) and storage.is_net(obj)


def _net(obj: Object) -> Object:
    if not isinstance(obj, bpy.types.Object):
        raise GeometryError(f"Expected a net object, found a {type(obj).__name__}.")
    try:
        net = selection.net_of(obj)
    except ReferenceError:
        raise GeometryError("The object was removed, undone or loaded anew. Look it up again by name.") from None
    if net is None:
        raise GeometryError(f'"{obj.name}" is neither a rational net nor the result of one.')
    return net


def shapes(net: Object, deformed: bool = True, world: bool = False) -> list[Shape]:
    """The net's shapes in three dimensions: under its hooks and shape keys or at rest, in local or world space."""
    net = _net(net)
    depsgraph = _evaluating(net) if world or (deformed and reading.is_deformed(net)) else None
    found = reading.shapes(net, depsgraph if deformed else None)
    return (
        [shape.transformed(np.array(net.evaluated_get(depsgraph).matrix_world)) for shape in found] if world else found
    )


def _evaluating(net: Object) -> Depsgraph:
    """A depsgraph that deforms and places the net: the context's, or else that of a view layer which has the net."""
    if visibility.is_evaluated(net, depsgraph := updating.current_depsgraph()):
        return depsgraph
    for layer in (layer for scene in net.users_scene for layer in scene.view_layers if net.name in layer.objects):
        layer.update()
        if visibility.is_evaluated(net, layer.depsgraph):
            return layer.depsgraph
    raise GeometryError(
        f'Blender neither deforms nor places "{net.name}", since it is disabled in viewports or in no view layer. '
        "Enable it, or pass deformed=False and world=False."
    )


def replace(net: Object, shapes: Shape | Iterable[Shape]) -> list[str]:
    """Make the net hold these shapes, given in its local space. Returns warnings."""
    return editing.replace(_net(net), shapes)


def result(net: Object) -> Object:
    """The net's result, brought up to date, or made anew if it was deleted. A broken net keeps its last good one."""
    net = _net(net)
    if parts.get(net, parts.RESULT) is None:
        handlers.synchronize()
    if updating.refresh(net).remedy == NoResultError.remedy:
        return editing.rebuild_result(net)
    if (found := parts.get(net, parts.RESULT)) is None:
        raise GeometryError(updating.status(net).problem)
    return found


def messages(net: Object) -> list[str]:
    """What the panel says about the net: why its result does not follow, or else any warnings. Empty if all is well."""
    status = updating.refresh(_net(net))
    return [status.problem] if status.problem else list(status.warnings)
