"""Whether Blender evaluates an object. Any other is undeformed, and in a newly opened file lies at the origin."""

from collections.abc import Iterator
from typing import Any

from ..blender import Depsgraph, Object
from . import parts, storage

_REQUIREMENT = "Rational Source"


def _enabled_collections(layer: Any) -> Iterator[Any]:
    if not layer.collection.hide_viewport:
        yield from [] if layer.exclude else [layer.collection]
        for child in layer.children:
            yield from _enabled_collections(child)


def _is_enabled(obj: Object, view_layer: Any) -> bool:
    """An object that is only hidden, as with H, still is."""
    if obj.visible_get(view_layer=view_layer):
        return True
    collections = _enabled_collections(view_layer.layer_collection)
    return not obj.hide_viewport and any(each.objects.get(obj.name) == obj for each in collections)


def is_evaluated(obj: Object, depsgraph: Depsgraph) -> bool:
    """A pointer to an object is enough to give it an evaluated copy, which then holds nothing of use."""
    if not obj.evaluated_get(depsgraph).is_evaluated:
        return False
    if depsgraph.mode != "VIEWPORT" or _is_enabled(obj, depsgraph.view_layer):
        return True
    result = parts.get(obj, parts.RESULT) if storage.is_net(obj) else None
    return result is not None and _is_enabled(result, depsgraph.view_layer)


def require_evaluation(dependent: Object, target: Object) -> None:
    """Have Blender evaluate `target` wherever it evaluates `dependent`, by a constraint of no influence."""
    constraint = dependent.constraints.new("SHRINKWRAP" if target.type == "MESH" else "COPY_LOCATION")
    constraint.name, constraint.target, constraint.influence = _REQUIREMENT, target, 0


def drop_requirements(dependent: Object) -> None:
    for constraint in list(dependent.constraints):
        if constraint.name.startswith(_REQUIREMENT) and not constraint.influence:
            dependent.constraints.remove(constraint)
