"""Where objects lie: a part relative to its net, and what Blender's location, rotation and scale can hold."""

from typing import Any

import numpy as np
from mathutils import Matrix

from ...engine.arrays import Floats
from ..blender import Object
from ..tolerances import MATRIX_ROUNDING


def offset(part: Object) -> Matrix:
    """The matrix from a part to its net. It is true without an update, unlike `matrix_local`."""
    return part.matrix_parent_inverse @ part.matrix_basis  # type: ignore[no-any-return]


def is_offset(part: Object) -> bool:
    return not np.allclose(np.array(offset(part)), np.eye(4), rtol=0, atol=MATRIX_ROUNDING)


def set_offset(part: Object, matrix: Matrix) -> None:
    part.matrix_parent_inverse, part.matrix_basis = Matrix.Identity(4), matrix


def is_sheared(matrix: Any) -> bool:
    """As under a parent that is scaled unevenly. An object that is given such a matrix takes another."""
    axes = np.array(matrix, float)[:3, :3]
    scales = np.linalg.norm(axes, axis=0)
    return bool((np.abs(np.triu(axes.T @ axes, 1)) > MATRIX_ROUNDING * np.outer(scales, scales)).any())


def unsheared(matrix: Any) -> Floats:
    """The matrix, or one like it that an object without a parent can have."""
    if is_sheared(matrix):
        location, rotation, scale = Matrix(np.array(matrix).tolist()).decompose()
        matrix = Matrix.LocRotScale(location[:], rotation.normalized(), scale[:])
    return np.array(matrix, float)


def hand_over_children(obj: Object, heir: Object) -> None:
    """Make the user's own children of an object children of `heir`, in the same place and with their keys valid."""
    for child in obj.children:
        if child != heir and not child.rational_links.role and child.library is None:
            frame = obj.matrix_world @ child.matrix_parent_inverse
            if child.parent_type != "OBJECT":
                frame = child.matrix_world @ child.matrix_basis.inverted_safe()
            child.parent, child.parent_type = heir, "OBJECT"
            child.matrix_parent_inverse = heir.matrix_world.inverted_safe() @ frame
