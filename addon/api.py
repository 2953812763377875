"""The scripting interface to nets in a Blender scene. Bad input raises `GeometryError`, and changes nothing."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from ..engine import GeometryError, Shape
from ..engine.topology import Model
from .blender import Depsgraph, Object
from .errors import NoResultError
from .live import editing, handlers, updating
from .nets import parts, reading, selection, storage, visibility

__all__ = ["create", "is_net", "messages", "model", "replace", "result", "shapes"]


def create(
    shapes: Shape | Iterable[Shape],
    name: str = "Net",
    resolution: int = 16,
    tolerance: float | None = None,
    collection: Any = None,
) -> Object:
    """Add a net, which is a mesh of control points, and the result object that shows its shapes.

    Control points that coincide and have equal weights become one vertex. The selection and the mode do not change.

    Args:
        shapes: One or more curves, or one or more surfaces, but not both kinds. They are sewn within the default
            distance, unless they are a `Model`.
        name: The name of the net object. The result is named "<name> Result".
        resolution: The result's segments for each knot span and direction.
        tolerance: If given, the largest distance of the result from the exact shapes. It takes the place of
            `resolution`.
        collection: The collection for both objects; by default the active one.

    Returns:
        The net object.

    Raises:
        GeometryError: If an argument is invalid, or the result would be too large.
    """
    if not isinstance(name, str):
        raise GeometryError(f"The name must be a string, not a {type(name).__name__}.")
    if not isinstance(collection, bpy.types.Collection | None):
        raise GeometryError(f"Expected a collection such as scene.collection, found a {type(collection).__name__}.")
    return editing.create(shapes, name, resolution, tolerance, collection)


def is_net(obj: Object) -> bool:
    """Return whether `obj` is a net object. A net's result is not, nor is anything other than an object."""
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
    """Return the exact curves or surfaces of a net, one for each piece, in three dimensions.

    Args:
        net: A net object, or its result.
        deformed: Whether to apply the net's hooks, shape keys and other deformations, or to read it at rest.
        world: Whether to return world coordinates, or the net's local ones.

    Raises:
        GeometryError: If `net` is no net or is damaged, or if it must be evaluated but is disabled or in no view layer.
    """
    return list(model(net, deformed, world))


def model(net: Object, deformed: bool = True, world: bool = False) -> Model:
    """Return a net's shapes with the edges along which they are sewn, as its result and its exports have them.

    The arguments and errors are those of `shapes`. The modelling tools, `create` and `replace` all take a model.
    """
    net = _net(net)
    depsgraph = _depsgraph_evaluating(net) if world or (deformed and reading.is_deformed(net)) else None
    local = reading.read(net, depsgraph if deformed else None).model()
    return local.transformed(np.array(net.evaluated_get(depsgraph).matrix_world)) if world else local


def _depsgraph_evaluating(net: Object) -> Depsgraph:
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
    """Replace a net's shapes, and update its result. This works, and can be undone, in Edit Mode too.

    Args:
        net: A net object, or its result.
        shapes: The new shapes, in the net's local coordinates: curves for a net of curves, else surfaces. They are
            sewn anew, unless they are a `Model`.

    Returns:
        Warnings, such as that new control points are in no hook or vertex group.

    Raises:
        GeometryError: If `net` is no net, is damaged or linked, or has shape keys that the change would ruin; or if the
            shapes are of the other kind.
    """
    return editing.replace(_net(net), shapes)


def result(net: Object) -> Object:
    """Update and return the mesh or curve object that shows a net. If it was deleted, a new one is made.

    Args:
        net: A net object, or its result.

    Returns:
        The result object. That of a damaged net keeps its last valid shape; `messages` says what is wrong.

    Raises:
        GeometryError: If `net` is no net, or has no result and none can be made.
    """
    net = _net(net)
    if parts.get(net, parts.RESULT) is None:
        handlers.synchronize()
    if updating.refresh(net).remedy == NoResultError.remedy:
        return editing.rebuild_result(net)
    if (obj := parts.get(net, parts.RESULT)) is None:
        raise GeometryError(updating.status(net).problem)
    return obj


def messages(net: Object) -> list[str]:
    """Update a net, and return what its panel would say about it.

    Args:
        net: A net object, or its result.

    Returns:
        The one error that keeps the result from updating, or else any warnings. Empty if all is well.

    Raises:
        GeometryError: If `net` is no net.
    """
    status = updating.refresh(_net(net))
    return [status.problem] if status.problem else list(status.warnings)
