"""Updating one net's result, and remembering how that went.

The add-on writes the result of an undeformed net itself. The result of a deformed net is bound to the net (see
`binding`), and Blender evaluates it. The add-on then only maintains the binding, and refreshes the result's base mesh.
"""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial

import bpy
import numpy as np

from ...engine import GeometryError
from ...engine.arrays import Floats
from ...engine.kernels import zeros
from ...engine.nets import Net
from .. import caches
from ..blender import Depsgraph, Object, is_editable, last_operator
from ..errors import NoResultError, remedy_of
from ..nets import animation, parts, reading, storage
from . import binding, detaching, meshers, origins, poses, rendering, results
from .meshers import Quality


class Effort(IntEnum):
    """How much is done for a deformed net. Each level includes those before it."""

    #: Bind it again if its layout or settings have changed. Enough between frames and during a drag.
    BINDING = 0
    #: Write the present shape to the result's own vertices.
    VERTICES = 1
    #: Check that the topology suits the net's poses, which can mean evaluating its animation.
    TOPOLOGY = 2


@dataclass
class Status:
    #: The net as the result last showed it, deformation included; None if it never was valid.
    net: Net | None = None
    #: Equal for equal nets and settings.
    fingerprint: str = ""
    #: Why the result could not be updated, or "".
    problem: str = ""
    #: The `bl_idname` of the operator that repairs the problem, or "".
    remedy: str = ""
    warnings: list[str] = field(default_factory=list)


#: Called as (object, net, depsgraph or None) when a net may have changed, after its result is up to date.
#: A `GeometryError` from one becomes a warning on the net.
after_update: list[Callable[[Object, Net, Depsgraph | None], None]] = []

_statuses: dict[int, Status] = caches.declare_per_net({})
_handler_depsgraphs: list[Depsgraph] = []


def status(obj: Object) -> Status:
    """How the last update went. It writes nothing, so panels and overlays may call it."""
    if (cached := _statuses.get(obj.session_uid)) is not None:
        return cached
    try:
        return Status(reading.read(obj))
    except GeometryError as error:
        return Status(problem=str(error), remedy=remedy_of(error))


def valid_net(obj: Object) -> Net | None:
    """Return the net as its result shows it, or None if its last update failed."""
    state = status(obj)
    return None if state.problem else state.net


@contextmanager
def inside_handler(depsgraph: Depsgraph) -> Iterator[None]:
    """Mark that a handler of this depsgraph runs, where asking Blender to evaluate would recurse."""
    _handler_depsgraphs.append(depsgraph)
    try:
        yield
    finally:
        _handler_depsgraphs.pop()


def current_depsgraph() -> Depsgraph:
    """The depsgraph whose handler runs, or else the context's, brought up to date."""
    return _handler_depsgraphs[-1] if _handler_depsgraphs else bpy.context.evaluated_depsgraph_get()


def depsgraph_for(obj: Object) -> Depsgraph | None:
    """Return the depsgraph from which to read a deformed net, or None if the net is not deformed."""
    return current_depsgraph() if reading.is_deformed(obj) else None


def settings_owner(obj: Object, depsgraph: Depsgraph | None) -> Object:
    """The object to read settings from. In a render, only the evaluated one has the values of the frame."""
    return obj if depsgraph is None or obj.animation_data is None else obj.evaluated_get(depsgraph)


def refresh(obj: Object, depsgraph: Depsgraph | None = None, effort: Effort = Effort.TOPOLOGY) -> Status:
    """Update the result if it is out of date, and return the status. On an error the result keeps its last shape."""
    depsgraph = depsgraph or depsgraph_for(obj)
    state = _statuses.setdefault(obj.session_uid, Status())
    try:
        net, record = reading.read_with_record(obj, depsgraph)
        if is_editable(obj.data):
            storage.store(obj.data, record)
        net.require_weights()
        update = _Update(obj, net, record.digest, depsgraph)
        state.warnings = update.run(effort, state.fingerprint)
    except GeometryError as error:
        state.problem, state.remedy = str(error), remedy_of(error)
        if depsgraph is None or depsgraph.mode == "VIEWPORT":
            _keep_last_good_result(obj)
        return state
    state.net, state.fingerprint, state.problem, state.remedy = net, update.fingerprint, "", ""
    if depsgraph is not None and rendering.written_between_frames(obj):
        rendering.lock_interface(depsgraph.scene.original)
    for listener in after_update:
        try:
            listener(obj, net, depsgraph)
        except GeometryError as error:
            state.warnings.append(str(error))
    return state


def _keep_last_good_result(obj: Object) -> None:
    result = parts.get(obj, parts.RESULT)
    if result is None or result.type not in ("MESH", "CURVE") or storage.is_newer(obj.data):
        return
    if not result.data.is_editmode:
        binding.unbind(result)


class _Update:
    """One update of one net's result."""

    def __init__(self, obj: Object, net: Net, digest: str, depsgraph: Depsgraph | None) -> None:
        self._obj, self._net, self._depsgraph = obj, net, depsgraph
        self._quality = Quality.of(settings_owner(obj, depsgraph).rational)
        self._digest, self._weights_checksum = digest, zlib.crc32(net.weights.data)
        checksum = zlib.crc32(np.ascontiguousarray(net.points).data, self._weights_checksum)
        self.fingerprint = f"{digest} {checksum:x} {self._quality}"
        self._result: Object = parts.get(obj, parts.RESULT)

    @property
    def _layout(self) -> str:
        """All that decides which faces there are. Poles do, and weights of one sign give no poles."""
        weights = 0 if zeros.one_signed(self._net.weights) else self._weights_checksum
        return f"{self._digest} {weights:x} {self._quality}"

    def run(self, effort: Effort, last_fingerprint: str) -> list[str]:
        """Update the result, and return warnings."""
        self._require_result(last_fingerprint)
        data = self._result.data
        if not (is_editable(data) and is_editable(self._result)):
            return results.warnings(data) + self._linked_warnings(effort)
        if reading.is_deformed(self._obj):
            self._bind(effort)
        else:
            if poses.checksum(data) is not None or any(map(binding.is_our_modifier, self._result.modifiers)):
                detaching.make_plain(self._result)
            self._write(self.fingerprint)
        detaching.store_modifier_count(self._result)
        return results.warnings(data) + self._modifier_warnings()

    def _modifier_warnings(self) -> list[str]:
        result = self._result
        if binding.is_switched_off(result):
            return ["The result's first modifier is off, so it does not follow an animation."]
        driven = result.type == "CURVE" and binding.table_of(result) is not None
        if driven and last_operator() == "OBJECT_OT_modifier_apply" and result == bpy.context.view_layer.objects.active:  # type: ignore[union-attr]
            return ["A deformed curve follows its net, which undoes an applied modifier. Undo, and Convert to Mesh."]
        return []

    def _require_result(self, last_fingerprint: str) -> None:
        obj, result = self._obj, self._result
        if result is not None and result.data is not None and is_editable(result) and is_editable(result.data):
            if result.type != ("CURVE" if self._net.holds_curves else "MESH"):
                detaching.detach_converted(obj, result)
            elif not result.data.is_editmode and detaching.was_applied(result):
                current = (results.stored_fingerprint(result.data) or "").startswith(
                    last_fingerprint or self.fingerprint
                )
                detaching.detach_applied(obj, result, out_of_date=not current)
        if result is None or parts.get(obj, parts.RESULT) is None or result.type not in ("MESH", "CURVE"):
            raise NoResultError(detaching.reason(obj))
        if result.data.is_editmode:
            results.invalidate(result.data)
            raise GeometryError("The result is in Edit Mode, and changes to it will be overwritten. Press Edit Net.")
        if result.data.shape_keys is not None:
            raise GeometryError("The result has shape keys, which hide every update. Remove them, and key the net.")

    def _write(self, fingerprint: str) -> None:
        result, density = self._result, self._quality.density
        if results.is_up_to_date(result.data, fingerprint):
            return
        tessellation = meshers.tessellation(self._obj, self._net, self._quality)
        if _is_offset(result):
            mesh = partial(_vertices, self._quality._replace(normals=False)) if density.tolerance else None
            origins.clear_redundant_offset(result, self._net, tessellation.vertices, mesh)
        results.write(result.data, tessellation, fingerprint)

    def _bind(self, effort: Effort) -> None:
        obj, net, result, data = self._obj, self._net, self._result, self._result.data
        if self._in_viewport():
            binding.sync_use_path(result, self._depsgraph)
        if poses.layout_key(data) != self._layout or self._script_needs_new_topology():
            effort = Effort.TOPOLOGY
        elif effort == Effort.BINDING and binding.is_bound(result, obj) and not binding.blocking_modifier(result):
            return
        if _is_offset(result) and (before := poses.stored(data, net)) and effort >= Effort.VERTICES:
            origins.clear_offset_of_deformed(result, before[0][0], reading.read(obj).points)
        if effort == Effort.TOPOLOGY:
            self._choose_poses()
        mesher = meshers.get(obj, net, self._quality)
        self._write(f"{self.fingerprint} {mesher.checksum:x}")
        # In Blender 4, a curve's nodes see no vertices of a net whose mesh another object has in Edit Mode.
        is_edited_elsewhere = net.holds_curves and obj.data.is_editmode and obj.mode != "EDIT"
        if not is_edited_elsewhere and _can_bind(result, net, mesher.term_count):
            binding.bind(result, obj, mesher, len(net.points), f"{self._layout} {mesher.checksum:x}")
        else:
            binding.unbind(result)

    def _in_viewport(self) -> bool:
        return self._depsgraph is not None and self._depsgraph.mode == "VIEWPORT"

    def _topology_fits_pose(self) -> bool:
        return bool(meshers.get(self._obj, self._net, self._quality).suits((self._net.points, self._net.weights)))

    def _script_needs_new_topology(self) -> bool:
        """A script may add keys and go straight to another frame, and no timer runs that would notice later."""
        by_tolerance = self._quality.density.tolerance is not None
        return bpy.app.background and by_tolerance and self._in_viewport() and not self._topology_fits_pose()

    def _choose_poses(self) -> None:
        data = self._result.data
        # Edit Mode shows the net without most modifiers, so it says little about the animation.
        if not (self._obj.data.is_editmode and poses.layout_key(data) == self._layout):
            poses.store(data, self._collect_poses(), self._layout)
        if not self._topology_fits_pose():
            poses.add(data, self._net)

    def _collect_poses(self) -> list[poses.Pose]:
        if self._in_viewport():
            # Only a tolerance is worth the time that the animation takes to evaluate.
            scene = self._depsgraph.scene.original if self._quality.density.tolerance else None  # type: ignore[union-attr]
            return poses.collect(self._obj, self._net, scene)
        # No other frame can be evaluated during a render, as for a keyed tolerance.
        earlier = poses.stored(self._result.data, self._net) if zeros.one_signed(self._net.weights) else None
        return earlier or poses.collect(self._obj, self._net, None)

    def _linked_warnings(self, effort: Effort) -> list[str]:
        """A linked result stays as it was saved. Whether it has exact normals depends on the Blender that saved it."""
        data, by_tolerance = self._result.data, self._quality.density.tolerance is not None
        bound = binding.followed_net(self._result) == self._obj
        saved, wanted = (
            (poses.layout_key(data), self._layout) if bound else (results.stored_fingerprint(data), self.fingerprint)
        )
        keyed = animation.is_animated(self._obj, "rational.")
        if keyed or (saved or " ")[:-1] != wanted[:-1] or (reading.is_deformed(self._obj) and not bound):
            what = "keeps the faces that it was saved with" if bound else "stays as it was saved"
            remedy = "Make it local." if keyed else "Deform it in its own file and save that, or make it local."
            return [f"The result is linked, so it {what}. {remedy}"]
        if (
            bound
            and by_tolerance
            and (effort == Effort.TOPOLOGY or bpy.app.background)
            and not self._topology_fits_pose()
        ):
            return ["The result is linked, and its faces miss the tolerance in this pose. Make it local."]
        return []


def _is_offset(result: Object) -> bool:
    return not (result.matrix_basis.is_identity and result.matrix_parent_inverse.is_identity)


def _vertices(quality: Quality, net: Net) -> Floats:
    vertices: Floats = meshers.new(net, quality).update(net.points, net.weights).vertices
    return vertices


def _can_bind(result: Object, net: Net, terms: int) -> bool:
    if result.type == "CURVE":
        return 0 < sum(len(spline.points) for spline in result.data.splines) <= binding.MOST_CURVE_POINTS
    degree = max(piece.degrees[-1] for piece in net.pieces)
    if binding.blocking_modifier(result) is not None:
        return False
    return len(result.data.vertices) > 0 and degree <= binding.HIGHEST_DEGREE and terms <= binding.MOST_TERMS


def _why_written_between_frames(obj: Object) -> str:
    """Describe what of the result the add-on must write on every frame, for the panel; "" if nothing."""
    result = parts.get(obj, parts.RESULT)
    if result is None or result.data is None or result.hide_render or not rendering.changes_with_frames(obj):
        return ""
    if animation.is_animated(obj, "rational."):
        return "the faces for a keyed resolution or tolerance"
    if (modifier := binding.blocking_modifier(result)) is not None:
        return f'the result, whose modifier "{modifier.name}" must come first,'
    if poses.checksum(result.data) is not None and binding.table_of(result) is None and not status(obj).problem:
        return "a result that is too large for Blender to evaluate"
    net = status(obj).net
    if obj.data.animation_data is not None and net is not None and not zeros.one_signed(net.weights):
        return "the gaps for poles that keyed weights may move"
    return ""


rendering.writers.append(rendering.Writer(_why_written_between_frames, stop=lambda _: None))
