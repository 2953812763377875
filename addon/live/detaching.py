"""When a result becomes an ordinary object: it was copied, unparented or converted, or a modifier was applied to it."""

from typing import Any

from ...engine import GeometryError
from ..blender import Depsgraph, Object, is_editable
from ..nets import parts, reading, storage
from . import binding, meshers, poses, results

#: On a result's data, the number of the user's modifiers and of the mesh's faces when it was last looked at.
_SEEN = "rational_modifiers"
#: On a net, why its result was detached.
_REASON = "rational_detached"


def _counts(result: Object) -> list[int]:
    return [len(binding.user_modifiers(result)), len(result.data.polygons) if result.type == "MESH" else 0]


def store_modifier_count(result: Object) -> None:
    """Remember enough to tell later that a modifier was applied. The note is saved and undone with the data."""
    if list(result.data.get(_SEEN, ())) != (counts := _counts(result)) and (result.modifiers or _SEEN in result.data):
        result.data[_SEEN] = counts


def was_applied(result: Object) -> bool:
    """Whether a modifier has gone and the data has changed, so that an update would discard the modifier's work."""
    if _SEEN not in result.data:
        return False
    (before, faces_before), (now, faces) = result.data[_SEEN], _counts(result)
    # The drivers of a bound curve move its points all the time.
    if now < before and not (result.type == "CURVE" and binding.table_of(result)):
        return faces != faces_before or results.was_moved(result.data)
    return binding.was_applied(result)


def detach_applied(net: Object, result: Object, out_of_date: bool) -> None:
    """Leave the result as Blender has made it, and have the net say so."""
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
    """Remove all that made an object's data follow a net."""
    binding.unbind(obj)
    results.invalidate(obj.data)
    poses.discard(obj.data)
    obj.data.pop(_SEEN, None)


def freeze(obj: Object, depsgraph: Depsgraph | None) -> None:
    """Give a former result the shape that it shows now, and unbind it. A linked duplicate goes on following."""
    net: Any = binding.followed_net(obj) if obj.type in ("MESH", "CURVE") and is_editable(obj.data) else None
    if not storage.is_net(net) or getattr(parts.get(net, parts.RESULT), "data", None) == obj.data:
        return
    try:
        shown = reading.read(net, depsgraph)
        mesher = meshers.new(shown, meshers.Quality.of(net.rational), poses.stored(obj.data, shown))
        results.write(obj.data, mesher.update(shown.points, shown.weights), "")
    except GeometryError:
        # The result of a broken net shows the vertices that it has.
        pass
    make_plain(obj)
