"""Finding out whether the depsgraph evaluates an object, and forcing it to.

An object that is not evaluated is not deformed, and in a newly opened file its world matrix is the identity.
"""

from collections.abc import Iterator
from typing import Any

from ..blender import Depsgraph, Object
from . import parts, storage

_CONSTRAINT_NAME = "Rational Source"


def _enabled_collections(layer: Any) -> Iterator[Any]:
    if not layer.collection.hide_viewport:
        yield from [] if layer.exclude else [layer.collection]
        for child in layer.children:
            yield from _enabled_collections(child)


def _is_enabled(obj: Object, view_layer: Any) -> bool:
    """Whether the object is enabled in this view layer's viewports. Hiding it with H does not disable it."""
    if obj.visible_get(view_layer=view_layer):
        return True
    collections = _enabled_collections(view_layer.layer_collection)
    return not obj.hide_viewport and any(each.objects.get(obj.name) == obj for each in collections)


def is_evaluated(obj: Object, depsgraph: Depsgraph) -> bool:
    """Whether the evaluated object is usable. Blender also gives an empty one to whatever is merely pointed to."""
    if not obj.evaluated_get(depsgraph).is_evaluated:
        return False
    if depsgraph.mode != "VIEWPORT" or _is_enabled(obj, depsgraph.view_layer):
        return True
    result = parts.get(obj, parts.RESULT) if storage.is_net(obj) else None
    return result is not None and _is_enabled(result, depsgraph.view_layer)


def require_evaluation(dependent: Object, target: Object) -> None:
    """Make Blender evaluate `target` whenever it evaluates `dependent`, by adding a constraint of zero influence."""
    constraint = dependent.constraints.new("SHRINKWRAP" if target.type == "MESH" else "COPY_LOCATION")
    constraint.name, constraint.target, constraint.influence = _CONSTRAINT_NAME, target, 0


def drop_requirements(dependent: Object) -> None:
    """Remove the constraints that `require_evaluation` added."""
    for constraint in list(dependent.constraints):
        if constraint.name.startswith(_CONSTRAINT_NAME) and not constraint.influence:
            dependent.constraints.remove(constraint)
