"""Handling Apply Transform and Set Origin on a net or on its result.

Blender moves one object's vertices, and offsets the result from its parent so that it stays in place. Once the result
is rewritten from the net, that offset would move it a second time, so it is cleared. This is detected from the
geometry alone, and therefore also works after an undo.
"""

from collections.abc import Callable

import numpy as np
from mathutils import Matrix

from ...engine.arrays import Floats, transformed
from ...engine.nets import Net
from ..blender import Object
from ..nets import transforms
from ..tolerances import MATRIX_ROUNDING
from . import results


def _same(first: Floats, second: Floats, size: float) -> bool:
    return first.shape == second.shape and bool(np.abs(first - second).max() <= MATRIX_ROUNDING * size)


def clear_redundant_offset(result: Object, net: Net, new: Floats, mesh: Callable[[Net], Floats] | None) -> None:
    """Clear the result's offset if, with it, the result already lies on its `new` vertices.

    `mesh` gives a net's vertices, where their number depends on its scale.
    """
    old, offset = results.positions(result.data), transforms.offset(result)
    if not (len(old) and len(new)):
        return
    matrix = np.array(offset, float)
    placed = transformed(old, matrix)
    size = float(max(np.abs(new).max(), np.abs(matrix[:3, 3]).max()))
    if not _same(placed[0], new[0], size):
        return
    if mesh is not None and not _same(placed, new, size):
        before = net.moved(transformed(net.points, np.array(offset.inverted_safe(), float)), net.weights)
        new = transformed(mesh(before), matrix)
    if _same(placed, new, size):
        _clear_offset(result)


def clear_offset_of_deformed(result: Object, before: Floats, now: Floats) -> None:
    """Clear the result's offset if it is what moved the net's points at rest from `before` to where they are `now`.

    This serves a deformed net, whose result's own vertices may be those of another pose.
    """
    matrix = np.array(transforms.offset(result), float)
    if _same(transformed(before, matrix), now, float(max(np.abs(now).max(), np.abs(matrix[:3, 3]).max()))):
        _clear_offset(result)


def _clear_offset(result: Object) -> None:
    offset = transforms.offset(result)
    transforms.set_offset(result, Matrix.Identity(4))
    for child in result.children:
        child.matrix_parent_inverse = offset @ child.matrix_parent_inverse
