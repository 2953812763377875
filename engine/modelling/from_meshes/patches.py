"""What both conversions share: checking the mesh, sewing the patches, and measuring the angles across their seams."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import tolerances
from ...arrays import Bools, Floats, Ints, blocks, frozen, lengths
from ...errors import GeometryError
from ...kernels import bernstein
from ...kernels.polygons import Polygons, checked_indices
from ...shapes import Shape
from ...topology import Model

#: Where the normals are compared along a seam. They differ most near its ends.
_SEAM_SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 17))) / 2


@dataclass(frozen=True, eq=False)
class MeshPatches:
    """The patches of a polygon mesh.

    Attributes:
        model: The patches, sewn.
        faces: For each patch, the index of the face that it comes from.
        seam_angle: The largest angle in radians between the normals of two patches, across a seam that is not sharp.
        seam_point: Where that angle is, or None if there is no such seam.
        warnings: Sentences for the user, such as that loose vertices were left out.
    """

    model: Model
    faces: Ints = field(repr=False)
    seam_angle: float
    seam_point: Floats | None = field(repr=False)
    warnings: tuple[str, ...] = ()


def chosen_faces(selected: Any, count: int) -> Bools:
    """Which of `count` faces a caller's indices name; all for None."""
    chosen = np.full(count, selected is None)
    if selected is not None:
        chosen[checked_indices(selected, count, "selected faces")] = True
    if not chosen.any():
        raise GeometryError("No face is selected.")
    return chosen


def vertex_pairs(pairs: Any, count: int, name: str) -> Ints:
    """A caller's edges (n, 2) among `count` vertices."""
    try:
        ends = checked_indices(list(pairs), count, f"vertices of the {name}")
    except TypeError:
        raise GeometryError(f"The {name} must be pairs of vertex indices.") from None
    if ends.size and ends.shape[1:] != (2,):
        raise GeometryError(f"The {name} must be pairs of vertex indices, found shape {ends.shape}.")
    return ends.reshape(-1, 2)


def loose_warnings(mesh: Polygons) -> list[str]:
    loose = np.flatnonzero(np.bincount(mesh.corners, minlength=mesh.vertex_count) == 0)
    return [f"Vertices on no face were left out: {len(loose):,}, such as vertex {loose[0]}."] if len(loose) else []


def repaired(mesh: Polygons, faces: Ints) -> tuple[Polygons, Ints, Ints, list[str]]:
    """Return the mesh without repeated faces and wound consistently, its corners' and faces' old numbers, and warnings.

    `faces` has the number of each face in the caller's mesh.
    """
    warnings, kept = [], np.zeros(len(mesh.sizes), bool)
    for size in np.unique(mesh.sizes).tolist():
        own = np.flatnonzero(mesh.sizes == size)
        edges = np.sort(mesh.corner_edges[mesh.starts[own, None] + np.arange(size)], axis=1)
        kept[own[np.unique(edges, axis=0, return_index=True)[1]]] = True
    corners = np.flatnonzero(kept[mesh.faces])
    if len(again := faces[~kept]):
        warnings.append(f"Faces that repeat another were left out: {len(again):,}, such as face {again[0]}.")
        mesh, faces = mesh.select(kept), faces[kept]
    if (wrong := mesh.wrongly_wound()).any():
        warnings.append(
            f"Faces whose normals opposed their neighbours' were flipped: {wrong.sum():,}, "
            f"such as face {faces[wrong][0]}."
        )
        mesh, order = mesh.reversed(wrong)
        corners = corners[order]
    if len(branching := mesh.edges[mesh.edge_uses > 2]):
        warnings.append(
            f"Edges with more than two faces are sharp, and bound no solid: {len(branching):,}, "
            "such as from vertex {} to {}.".format(*branching[0])
        )
    return mesh, corners, faces, warnings


def largest_seam_angle(mesh: Polygons, measured: Bools, sides: Floats, inwards: Floats) -> tuple[float, Floats | None]:
    """Return the largest angle between the normals across an edge, and its place.

    Args:
        mesh: Has one patch on each face.
        measured: Which of its `pairs` count.
        sides: For each corner, the Bézier points (corners, 4, 3) of the side that starts there.
        inwards: The Bézier coefficients of a derivative across that side, into the patch.
    """
    pairs, opposed = mesh.pairs[:, measured], mesh.opposed[measured, None, None]
    across = bernstein.basis(inwards.shape[1] - 1, _SEAM_SAMPLES).T
    largest, place = 0.0, None
    for block in blocks(pairs.shape[1], 3 * len(_SEAM_SAMPLES)):
        first, second = pairs[:, block]
        tangents = bernstein.basis(2, _SEAM_SAMPLES).T @ np.diff(sides[first], axis=1)
        others = np.where(opposed[block], inwards[second], inwards[second, ::-1])
        left, right = np.cross(tangents, across @ inwards[first]), np.cross(across @ others, tangents)
        angles = np.arctan2(lengths(np.cross(left, right)), np.einsum("nsd,nsd->ns", left, right))
        for normals in (lengths(left), lengths(right)):
            angles[normals <= tolerances.SINGULAR_NORMAL * normals.max(axis=1, keepdims=True)] = 0
        seam, sample = np.unravel_index(angles.argmax(), angles.shape)
        if place is None or angles[seam, sample] > largest:
            largest, place = (
                float(angles[seam, sample]),
                bernstein.basis(3, _SEAM_SAMPLES)[:, sample] @ sides[first[seam]],
            )
    return largest, place


def assembled(
    shapes: list[Shape],
    mesh: Polygons,
    faces: Ints,
    chosen: Bools,
    smooth: Bools,
    angle: Callable[[Bools], tuple[float, Floats | None]],
    warnings: list[str],
) -> MeshPatches:
    """Sew the patches, leave out those without area, and measure the seams.

    Args:
        shapes: One patch for each face of the `mesh` that is `chosen`.
        mesh: The patches' connectivity.
        faces: For each of its faces, the number in the caller's mesh.
        chosen: Which of them have a patch.
        smooth: Which of its edges are meant to be smooth.
        angle: `largest_seam_angle`, given which pairs count.
        warnings: Those so far.
    """
    if not shapes or (flat := (model := Model.of(shapes)).sides.is_degenerate).all():
        raise GeometryError("The faces have no area. Spread their vertices.")
    kept = chosen.copy()
    if flat.any():
        kept[chosen] = ~flat
        example = faces[chosen][flat][0]
        warnings = [*warnings, f"Patches without area were left out: {flat.sum():,}, such as that of face {example}."]
        model = Model.of([shape for shape, is_flat in zip(shapes, flat) if not is_flat])
    measured = smooth[mesh.corner_edges[mesh.pairs[0]]] & kept[mesh.faces[mesh.pairs]].all(axis=0)
    return MeshPatches(model, frozen(faces[kept]), *angle(measured), tuple(warnings))
