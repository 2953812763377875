"""Reading a source mesh into arrays, with some or all of its modifiers applied. The source stays as it is."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...engine import GeometryError
from ...engine.arrays import Bools, Floats, Ints, transformed
from ..blender import Context, Mesh, Object


@contextmanager
def evaluated(context: Context, obj: Object, left_out: Sequence[Any] = ()) -> Iterator[Mesh]:
    """A temporary copy of the mesh as it shows, in any mode, but without the modifiers that are `left_out`."""
    switched_off = [modifier for modifier in left_out if modifier.show_viewport]
    try:
        for modifier in switched_off:
            modifier.show_viewport = False
        # A script may have changed the edit mesh without telling Blender.
        if obj.data.is_editmode:
            obj.data.update_tag()
        shown = obj.evaluated_get(context.evaluated_depsgraph_get())
        try:
            yield shown.to_mesh()
        finally:
            shown.to_mesh_clear()
    finally:
        for modifier in switched_off:
            modifier.show_viewport = True


def array(items: Any, name: str, dtype: Any, width: int = 1) -> Any:
    """A property of all items of one of Blender's collections: (n,), or (n, width)."""
    values = np.zeros(len(items) * width, dtype)
    items.foreach_get(name, values)
    return values if width == 1 else values.reshape(-1, width)


def points(obj: Object, mesh: Mesh, matrix: Floats, chosen: Bools | None = None) -> Floats:
    """The vertices of the object's evaluated `mesh`, or the chosen ones, under a matrix."""
    local = array(mesh.vertices, "co", np.float32, 3).astype(float)
    chosen = np.ones(len(local), bool) if chosen is None else chosen
    if (bad := chosen & ~np.isfinite(local).all(axis=1)).any():
        raise GeometryError(f'Vertex {bad.argmax()} of "{obj.name}" is NaN or infinite. Correct or delete it.')
    return transformed(local[chosen], matrix)


def faces(mesh: Mesh, numbers: Ints | None = None) -> list[list[int]]:
    """The vertices of each face. With `numbers` they are renumbered, and a face with a negative one is left out."""
    corners = array(mesh.loops, "vertex_index", np.int32)
    listed = (corners if numbers is None else numbers[corners]).tolist()
    starts = array(mesh.polygons, "loop_start", np.int32).tolist()
    return [face for start, end in zip(starts, [*starts[1:], len(listed)]) if min(face := listed[start:end]) >= 0]


def marked_edges(mesh: Mesh, name: str, dtype: Any) -> dict[tuple[int, int], Any]:
    """The values of an attribute that are not zero, for the edges that have a face."""
    values, ends = _attribute(mesh, name, "EDGE", dtype), array(mesh.edges, "vertices", np.int32, 2)
    marked = np.intersect1d(np.flatnonzero(values), array(mesh.loops, "edge_index", np.int32))
    return dict(zip(map(tuple, ends[marked].tolist()), values[marked].clip(0, 1).tolist()))


def vertex_creases(mesh: Mesh) -> dict[int, float]:
    values = _attribute(mesh, "crease_vert", "POINT", np.float32).clip(0, 1)
    return {index: float(values[index]) for index in np.flatnonzero(values).tolist()}


def _attribute(mesh: Mesh, name: str, domain: str, dtype: Any) -> Any:
    attribute, kind = mesh.attributes.get(name), "BOOLEAN" if dtype is bool else "FLOAT"
    usable = attribute is not None and (attribute.domain, attribute.data_type) == (domain, kind)
    return array(attribute.data, "value", dtype) if usable else np.zeros(0, dtype)
