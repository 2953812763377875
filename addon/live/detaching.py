"""Making a result an ordinary object once the user copied, unparented or converted it, or applied a modifier."""

from typing import Any

from ...engine import GeometryError
from ..blender import Depsgraph, Object, is_editable
from ..nets import parts, reading, storage
from . import binding, meshers, poses, results

#: A custom property of a result's data: the number of the user's modifiers, and of faces, at the last update.
_LAST_COUNTS = "rational_modifiers"
#: A custom property of a net: why its result was detached.
_REASON = "rational_detached"


def _counts(result: Object) -> list[int]:
    return [len(binding.user_modifiers(result)), len(result.data.polygons) if result.type == "MESH" else 0]


def store_modifier_count(result: Object) -> None:
    """Store what `was_applied` compares with. As a custom property, it is saved and undone with the data."""
    if list(result.data.get(_LAST_COUNTS, ())) != (counts := _counts(result)) and (
        result.modifiers or _LAST_COUNTS in result.data
    ):
        result.data[_LAST_COUNTS] = counts


def was_applied(result: Object) -> bool:
    """Whether the user applied a modifier: one has gone, and the geometry has changed. An update would undo that."""
    if _LAST_COUNTS not in result.data:
        return False
    (before, faces_before), (now, faces) = result.data[_LAST_COUNTS], _counts(result)
    # The drivers of a bound curve move its points all the time.
    if now < before and not (result.type == "CURVE" and binding.table_of(result)):
        return faces != faces_before or results.was_moved(result.data)
    return binding.was_applied(result)


def detach_applied(net: Object, result: Object, out_of_date: bool) -> None:
    """Detach a result to which a modifier was applied, and store the reason for the net's panel."""
    reason = f'"{result.name}" was converted, or a modifier was applied to it, so it is an ordinary object now.'
    if out_of_date and not binding.was_applied(result):
        reason += (
            " Blender applied it to the shape of an earlier frame. To keep this frame's, undo and Convert to Mesh."
        )
    parts.release(net, parts.RESULT)
    make_plain(result)
    net[_REASON] = reason


def detach_converted(net: Object, result: Object) -> None:
    parts.release(net, parts.RESULT)
    make_plain(result)
    net[_REASON] = f'"{result.name}" was converted, so it is an ordinary object now.'


def note_unparented(net: Object, result: Object) -> None:
    net[_REASON] = f'"{result.name}" got another parent or none, so it is an ordinary object now.'


def reason(net: Object) -> str:
    """Why the net's last result was detached, or ""."""
    return str(net.get(_REASON, ""))


def clear_reason(net: Object) -> None:
    net.pop(_REASON, None)


def make_plain(obj: Object) -> None:
    """Remove the binding and all of the add-on's custom properties from a former result."""
    binding.unbind(obj)
    results.invalidate(obj.data)
    poses.discard(obj.data)
    obj.data.pop(_LAST_COUNTS, None)


def freeze(obj: Object, depsgraph: Depsgraph | None) -> None:
    """Write a former result's current deformed shape to its data, and unbind it. A linked duplicate stays bound."""
    net: Any = binding.followed_net(obj) if obj.type in ("MESH", "CURVE") and is_editable(obj.data) else None
    if not storage.is_net(net) or getattr(parts.get(net, parts.RESULT), "data", None) == obj.data:
        return
    try:
        shown = reading.read(net, depsgraph)
        mesher = meshers.new(shown, meshers.Quality.of(net.rational), poses.stored(obj.data, shown))
        results.write(obj.data, mesher.update(shown.points, shown.weights), "")
    except GeometryError:
        # The net is damaged, so the object keeps the vertices that it has.
        pass
    make_plain(obj)
