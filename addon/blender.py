"""Type aliases for Blender's data, and small helpers that depend on nothing else in the add-on.

Blender's stubs know none of our registered properties, and type `Object.data` as a union of everything. So an object
is `Any` to the type checker, under a name that says what it is.
"""

import math
from typing import Any, Literal, TypeAlias

import bpy
import numpy as np

#: `bpy.types`, for adding properties and menu entries.
TYPES: Any = bpy.types

#: The option without which Blender 4.5 and later warn of a path that starts with "//".
RELATIVE_PATHS: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5, 0) else set()

Object: TypeAlias = Any
Mesh: TypeAlias = Any
Scene: TypeAlias = Any
Context: TypeAlias = Any
Depsgraph: TypeAlias = Any
Layout: TypeAlias = Any
Outcome: TypeAlias = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]


def is_editable(block: Any) -> bool:
    """Whether an object, a mesh or another data-block is the file's own: neither linked nor a library override.

    Blender lets some writes to any other through and drops the rest in silence, which can leave a mesh corrupt.
    """
    return block.library is None and block.override_library is None


def last_operator() -> str:
    """The name of the operator that the user ran last, such as "OBJECT_OT_delete". Scripts record none."""
    manager: Any = bpy.context.window_manager
    return str(manager.operators[-1].bl_idname) if manager.operators else ""


def as_typed(value: float) -> float:
    """Return the decimal that the user typed into a single-precision field: 0.1, not 0.10000000149."""
    return float(str(np.float32(value)))


def angle_as_typed(radians: float) -> float:
    """Return in double precision the angle that the user typed in degrees, so that 180° is exactly `math.pi`."""
    rounded = math.radians(float(f"{math.degrees(radians):.6g}"))
    return rounded if np.float32(rounded) == np.float32(radians) else radians
