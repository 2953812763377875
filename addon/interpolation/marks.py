"""Corners and tangents that are marked on a source mesh's vertices. docs/storage.md describes the attributes."""

from typing import Any, NamedTuple

import bmesh
import numpy as np

from ...engine.arrays import Floats, Ints, lengths
from ..blender import Mesh

_KEY, _TANGENT, _SIGNED = "rational_mark", "rational_tangent", "rational_tangent_signed"
#: A marked vertex has a unit vector of its own as its key. Subdivide gives a new vertex a blend, which is shorter.
_FULL = 1 - 1e-5


class Mark(NamedTuple):
    """A corner, or the direction of a tangent."""

    #: None for a corner.
    tangent: tuple[float, float, float] | None = None
    #: Whether a curve that ends here leaves along the tangent's own sign. Otherwise the sign follows the points.
    signed: bool = False


def read(mesh: Mesh, indices: Ints | None = None) -> dict[int, Mark]:
    """Return the marks in local space, by vertex index; for `indices`, by position among those."""
    marked, copies = _marked_and_copies(mesh, indices)
    if not len(positions := np.setdiff1d(marked, copies)):
        return {}
    vertices = positions if indices is None else indices[positions]
    tangents, signed = _values(mesh, _TANGENT, vertices), _values(mesh, _SIGNED, vertices)
    marks = dict.fromkeys(positions.tolist(), Mark())
    if tangents is not None:
        for k in np.flatnonzero(np.isfinite(tangents).all(axis=1) & np.any(tangents, axis=1)).tolist():
            marks[int(positions[k])] = Mark(tuple(tangents[k].tolist()), signed is not None and bool(signed[k]))
    return marks


def _marked_and_copies(mesh: Mesh, indices: Ints | None) -> tuple[Ints, Ints]:
    """Return the positions of the vertices that have a key, and of those among them that only inherited it.

    Extrude copies a vertex's attributes. Of two vertices with one key that an edge joins, the later one is the copy.
    """
    if (keys := _values(mesh, _KEY, indices)) is None:
        return np.empty(0, int), np.empty(0, int)
    marked = np.flatnonzero(lengths(keys) >= _FULL)
    vertices = marked if indices is None else indices[marked]
    edges = _edges_at(mesh, vertices)
    ends = np.asarray(_values(mesh, _KEY, edges.reshape(-1))).reshape(-1, 2, 3)
    later = edges.max(axis=1)[lengths(ends[:, 0] - ends[:, 1]) <= 1 - _FULL]
    return marked, marked[np.isin(vertices, later)]


def _edges_at(mesh: Mesh, indices: Ints) -> Ints:
    """Return the edges (n, 2) that end at these vertices."""
    if mesh.is_editmode:
        vertices: Any = bmesh.from_edit_mesh(mesh).verts
        vertices.index_update()
        pairs = [[end.index for end in edge.verts] for index in indices.tolist() for edge in vertices[index].link_edges]
        return np.array(pairs, int).reshape(-1, 2)
    edges = np.empty((len(mesh.edges), 2), np.int32)
    mesh.edges.foreach_get("vertices", edges.reshape(-1))
    return np.asarray(edges[np.isin(edges, indices).any(axis=1)])


def _values(mesh: Mesh, name: str, indices: Ints | None) -> Floats | None:
    """Return an attribute's values at the vertices, or None if the mesh has no such attribute."""
    is_vector = name != _SIGNED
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
    names = _KEY, _TANGENT, _SIGNED
    for name in names:
        if name not in _layers(vertices, name):
            _layers(vertices, name).new(name)
    key, tangent, signed = (_layers(vertices, name)[name] for name in names)
    vertices.ensure_lookup_table()
    # A copy would become a mark once its original changes.
    copies = _marked_and_copies(mesh, None)[1].tolist()
    for index, mark in (dict.fromkeys(copies) | marks).items():
        vertex = vertices[index]
        direction = np.random.default_rng([index, abs(hash(vertex.co[:]))]).normal(size=3)
        vertex[key] = (0, 0, 0) if mark is None else direction / lengths(direction)
        vertex[signed] = float(mark is not None and mark.signed)
        vertex[tangent] = (mark and mark.tangent) or (0, 0, 0)
    for name in () if read(mesh) else names:
        _layers(vertices, name).remove(_layers(vertices, name)[name])
    bmesh.update_edit_mesh(mesh)


def _layers(vertices: Any, name: str) -> Any:
    return vertices.layers.float if name == _SIGNED else vertices.layers.float_vector


def mapped(mark: Mark, matrix: Floats) -> Mark:
    """Return the mark with its tangent mapped by a matrix, as a unit vector unless the matrix flattens it."""
    if mark.tangent is None:
        return mark
    x, y, z = (direction := matrix[:3, :3] @ mark.tangent) / (lengths(direction) or 1)
    return mark._replace(tangent=(float(x), float(y), float(z)))
