"""Reading a net object's control points and pieces into the engine's `Net`, at rest or deformed."""

from ...engine import GeometryError
from ...engine.nets import Net
from ..blender import Depsgraph, Object
from . import records, storage


def require_net(obj: Object) -> None:
    if not storage.is_net(obj):
        name = "Nothing" if obj is None else f'"{obj.name}" is no net, and nothing else'
        raise GeometryError(f"{name} is active. Select a rational net or its result.")


def is_deformed(obj: Object) -> bool:
    """Whether modifiers, shape keys or animation may move the control points from their positions in the mesh."""
    return bool(obj.modifiers) or obj.data.shape_keys is not None or obj.data.animation_data is not None


def read_with_record(obj: Object, depsgraph: Depsgraph | None = None) -> tuple[Net, records.Record]:
    """Return the net, deformed if a `depsgraph` is given, and the stored record of its pieces and knots."""
    mesh = obj.data
    if depsgraph is not None and (mesh.is_editmode or is_deformed(obj)):
        evaluated = obj.evaluated_get(depsgraph)
        if evaluated.is_evaluated:
            verts = storage.vertices(evaluated.to_mesh())
            evaluated.to_mesh_clear()
            record = storage.record(mesh, verts.stamps)
            # Within a handler, the evaluated mesh may still be the net as it was before a rewrite.
            if record is not storage.record(mesh) and (at_rest := read_with_record(obj))[1] is not record:
                return at_rest
            try:
                return storage.net_from(verts, record), record
            except GeometryError:
                # If the mesh itself is damaged, this raises the error for that.
                at_rest = read_with_record(obj)
                if not is_deformed(obj):
                    return at_rest
                raise GeometryError(
                    "A modifier or shape key adds, removes or ruins vertices of the net. "
                    "Only deform the net; put modifiers such as Mirror on the result."
                ) from None
    verts = storage.vertices(mesh)
    record = storage.record(mesh, verts.stamps)
    return storage.net_from(verts, record), record


def read(obj: Object, depsgraph: Depsgraph | None = None) -> Net:
    """Return the net in local space: at rest, or as `depsgraph` deforms it. Raises `GeometryError` if it is damaged."""
    require_net(obj)
    return read_with_record(obj, depsgraph)[0]
