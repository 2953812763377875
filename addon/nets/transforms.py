"""Object matrices: a part's offset from its net, shear, and a net's matrix to world space."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from mathutils import Matrix

from ...engine import GeometryError, Shape
from ...engine.arrays import Floats
from ..blender import Object
from ..tolerances import MATRIX_ROUNDING, UNIT_SCALE
from . import parts

#: The world matrix of world space itself.
WORLD = np.eye(4)


def offset(part: Object) -> Matrix:
    """Return the matrix from a part's space to its net's. Unlike `matrix_local`, it needs no depsgraph update."""
    return part.matrix_parent_inverse @ part.matrix_basis  # type: ignore[no-any-return]


def is_offset(part: Object) -> bool:
    return not np.allclose(np.array(offset(part)), np.eye(4), rtol=0, atol=MATRIX_ROUNDING)


def set_offset(part: Object, matrix: Matrix) -> None:
    part.matrix_parent_inverse, part.matrix_basis = Matrix.Identity(4), matrix


def is_sheared(matrix: Any) -> bool:
    """Whether the axes are not at right angles. Location, rotation and scale cannot represent such a matrix."""
    axes = np.array(matrix, float)[:3, :3]
    scales = np.linalg.norm(axes, axis=0)
    return bool((np.abs(np.triu(axes.T @ axes, 1)) > MATRIX_ROUNDING * np.outer(scales, scales)).any())


def unsheared(matrix: Any) -> Floats:
    """Return the matrix without its shear, so that it can be assigned to an object that has no parent."""
    if is_sheared(matrix):
        location, rotation, scale = Matrix(np.array(matrix).tolist()).decompose()
        matrix = Matrix.LocRotScale(location[:], rotation.normalized(), scale[:])
    return np.array(matrix, float)


def reparent_children(obj: Object, new_parent: Object) -> None:
    """Move the user's children of `obj` to `new_parent`, keeping their positions and their animation."""
    for child in obj.children:
        if child != new_parent and not child.rational_links.role and child.library is None:
            frame = obj.matrix_world @ child.matrix_parent_inverse
            if child.parent_type != "OBJECT":
                frame = child.matrix_world @ child.matrix_basis.inverted_safe()
            child.parent, child.parent_type = new_parent, "OBJECT"
            child.matrix_parent_inverse = new_parent.matrix_world.inverted_safe() @ frame


def world_matrix(obj: Object) -> Floats:
    """Return the world matrix of what the user sees: that of a net's result, or else the object's own."""
    return np.array((parts.get(obj, parts.RESULT) or obj).matrix_world, float)


def invertible_world_matrix(obj: Object) -> Floats:
    """Return `world_matrix(obj)`. Raises `GeometryError` if it is singular."""
    matrix = world_matrix(obj)
    if not np.isfinite(matrix).all() or np.linalg.matrix_rank(matrix[:3, :3]) < 3:
        raise GeometryError(f'"{obj.name}" is scaled to zero along an axis. Give it a size.')
    return matrix


def unsheared_world_matrix(obj: Object) -> Floats:
    """Return the net's world matrix without its shear, so that a new object can be given it."""
    return unsheared(invertible_world_matrix(obj))


def unscaled_world_matrix(obj: Object) -> Floats:
    """Return the net's world matrix without shear or scale, so that lengths and angles are those of the world."""
    matrix = unsheared_world_matrix(obj)
    scales = np.append(np.linalg.norm(matrix[:3, :3], axis=0), 1)
    return matrix if np.allclose(scales, 1, rtol=UNIT_SCALE) else matrix / scales


def change_space(shapes: Sequence[Shape], source: Floats, target: Floats) -> list[Shape]:
    """Convert shapes from the space whose world matrix is `source` to the space whose world matrix is `target`."""
    if np.array_equal(source, target):
        return list(shapes)
    matrix = np.linalg.solve(target, source)
    return [shape.transformed(matrix) for shape in shapes]
