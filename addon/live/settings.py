"""A net's registered properties: `Object.rational` for its result's density, and `Mesh.rational` for its weights."""

from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty, IntProperty, PointerProperty
from bpy.types import PropertyGroup

from ..blender import TYPES, Context
from ..nets import selection, storage
from . import updating


def _changed(settings: Any, _: Context) -> None:
    if storage.is_net(settings.id_data):
        updating.refresh(settings.id_data)


class RationalSettings(PropertyGroup):
    resolution: IntProperty(
        name="Resolution",
        description="Segments for each span and direction",
        default=16,
        min=1,
        soft_max=128,
        update=_changed,
    )
    use_tolerance: BoolProperty(
        name="By Tolerance",
        description="Use as few segments as keep the result within a distance of the exact shape",
        update=_changed,
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="The largest distance between the result and the exact shape, in the net's own coordinates",
        default=0.002,
        min=1e-9,
        soft_min=1e-4,
        soft_max=0.1,
        step=0.01,
        precision=4,
        subtype="DISTANCE",
        update=_changed,
    )
    exact_normals: BoolProperty(
        name="Exact Normals",
        description="Shade with the normals of the exact surface (Blender 4.5 and later). "
        "Turn this off if a modifier deforms the result",
        default=True,
        update=_changed,
    )


def _edited_object(settings: Any) -> Any:
    obj = bpy.context.edit_object
    return obj if obj is not None and obj.data == settings.id_data else None


def _get_weight(settings: Any) -> float:
    obj = _edited_object(settings)
    return 1.0 if obj is None else [1.0, *selection.edited_weights(bpy.context, obj)][-1]


def _set_weight(settings: Any, weight: float) -> None:
    others = selection.others_with_points(bpy.context) if _edited_object(settings) else []
    for mesh in [settings.id_data, *(obj.data for obj in others)]:
        if storage.holds_net(mesh) and not storage.is_newer(mesh):
            storage.set_weights(mesh, np.flatnonzero(selection.vertex_flags(mesh)), weight)


class RationalMeshSettings(PropertyGroup):
    """This is on the mesh because, in Edit Mode, Blender records an undo step only for the mesh's properties."""

    weight: FloatProperty(
        name="Weight",
        description="How strongly the selected points pull. Negative weights push; at zero a point is a direction",
        default=1,
        min=-1e18,
        max=1e18,
        soft_min=0.01,
        soft_max=100,
        precision=3,
        options=set(),
        get=_get_weight,
        set=_set_weight,
    )


CLASSES = (RationalSettings, RationalMeshSettings)


def register() -> None:
    TYPES.Object.rational = PointerProperty(type=RationalSettings, name="Rational", description="A net's settings")
    TYPES.Mesh.rational = PointerProperty(type=RationalMeshSettings, name="Rational", description="A net's points")


def unregister() -> None:
    del TYPES.Object.rational, TYPES.Mesh.rational
