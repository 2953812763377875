"""Corners and tangents that are marked on a source mesh's vertices. docs/storage.md describes the attributes."""

from typing import Any, NamedTuple

import bmesh
import numpy as np

from ...engine.arrays import Floats, Ints, lengths
from ..blender import Mesh

_CORNER, _TANGENT, _SIGNED = "rational_corner", "rational_tangent", "rational_tangent_signed"
#: Subdividing an edge gives the new vertex a blend of the values at its ends. Only a full value is a mark.
_FULL = 0.999


class Mark(NamedTuple):
    """A corner, or the direction of a tangent."""

    #: None for a corner.
    tangent: tuple[float, float, float] | None = None
    #: Whether a curve that ends here leaves along the tangent's own sign. Otherwise the sign follows the points.
    signed: bool = False


def read(mesh: Mesh, indices: Ints | None = None) -> dict[int, Mark]:
    """Return the marks in local space, by vertex index; for `indices`, by position among those."""
    corners, tangents, signed = (_values(mesh, name, indices) for name in (_CORNER, _TANGENT, _SIGNED))
    marks = {} if corners is None else dict.fromkeys(np.flatnonzero(corners >= _FULL).tolist(), Mark())
    if tangents is not None:
        sizes = lengths(tangents)
        for k in np.flatnonzero((sizes >= _FULL) & np.isfinite(sizes)).tolist():
            marks[k] = Mark(tuple(tangents[k].tolist()), signed is not None and bool(signed[k] >= _FULL))
    return marks


def _values(mesh: Mesh, name: str, indices: Ints | None) -> Floats | None:
    """Return an attribute's values at the vertices, or None if the mesh has no such attribute."""
    is_vector = name == _TANGENT
    if mesh.is_editmode:
        vertices: Any = bmesh.from_edit_mesh(mesh).verts
        if (layer := _layers(vertices, name).get(name)) is None:
            return None
        vertices.ensure_lookup_table()
        chosen = vertices if indices is None else [vertices[index] for index in indices.tolist()]
        return np.array([vertex[layer] for vertex in chosen], float).reshape((-1, 3) if is_vector else -1)
    attribute, kind = mesh.attributes.get(name), "FLOAT_VECTOR" if is_vector else "FLOAT"
    if attribute is None or (attribute.domain, attribute.data_type) != ("POINT", kind):
        return None
    values = np.empty((len(mesh.vertices), 3) if is_vector else len(mesh.vertices), np.float32)
    attribute.data.foreach_get("vector" if is_vector else "value", values.reshape(-1))
    return np.asarray(values if indices is None else values[indices], float)


def write(mesh: Mesh, marks: dict[int, Mark | None]) -> None:
    """Set or clear the marks of some vertices of a mesh in Edit Mode. The attributes go with the last mark."""
    vertices: Any = bmesh.from_edit_mesh(mesh).verts
    names = _CORNER, _TANGENT, _SIGNED
    for name in names:
        if name not in _layers(vertices, name):
            _layers(vertices, name).new(name)
    corner, tangent, signed = (_layers(vertices, name)[name] for name in names)
    vertices.ensure_lookup_table()
    for index, mark in marks.items():
        vertex = vertices[index]
        vertex[corner], vertex[signed] = float(mark == Mark()), float(mark is not None and mark.signed)
        vertex[tangent] = (mark and mark.tangent) or (0, 0, 0)
    for name in () if read(mesh) else names:
        _layers(vertices, name).remove(_layers(vertices, name)[name])
    bmesh.update_edit_mesh(mesh)


def _layers(vertices: Any, name: str) -> Any:
    return vertices.layers.float_vector if name == _TANGENT else vertices.layers.float


def mapped(mark: Mark, matrix: Floats) -> Mark:
    """Return the mark with its tangent mapped by a matrix, as a unit vector unless the matrix flattens it."""
    if mark.tangent is None:
        return mark
    x, y, z = (direction := matrix[:3, :3] @ mark.tangent) / (lengths(direction) or 1)
    return mark._replace(tangent=(float(x), float(y), float(z)))
