"""Reading an object's keys and drivers, in every supported version of Blender."""

from collections.abc import Iterator
from typing import Any

from ..blender import Object


def action_curves(action: Any, slot: Any = None) -> Iterator[Any]:
    """The F-curves of an action, or of one of its slots. From Blender 4.4 on they lie in the action's layers."""
    if not hasattr(action, "slots"):
        yield from action.fcurves
        return
    for strip in (strip for layer in action.layers for strip in layer.strips):
        for bag in strip.channelbags:
            if slot is None or bag.slot_handle == slot.handle:
                yield from bag.fcurves


def keyed_curves(owner: Any) -> Iterator[Any]:
    """The F-curves of an object's animation data, or of one of its NLA strips."""
    if owner.action is not None:
        yield from action_curves(owner.action, getattr(owner, "action_slot", None))


def is_animated(obj: Object, prefix: str) -> bool:
    """Whether a key or a driver sets a property whose path starts like this."""
    if (animation := obj.animation_data) is None:
        return False
    owners = [animation, *(strip for track in animation.nla_tracks for strip in track.strips)]
    curves = [*animation.drivers, *(curve for owner in owners for curve in keyed_curves(owner))]
    return any(curve.data_path.startswith(prefix) and not curve.mute for curve in curves)
