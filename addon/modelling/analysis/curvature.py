"""Gaussian and mean curvature as a colour attribute that follows the net, and its legend."""

from typing import Any

from bpy.props import EnumProperty, FloatProperty, PointerProperty
from bpy.types import PropertyGroup

from .... import engine
from ....engine import GeometryError
from ....engine.arrays import extent
from ....engine.nets import Net
from ...blender import TYPES, Context, Depsgraph, Layout, Object, is_editable
from ...live import meshers, rendering, updating
from ...nets import selection, storage
from ...tolerances import FLAT_RADIUS
from ...ui import colours, overlay
from ...ui.canvas import Canvas

ATTRIBUTE = colours.CURVATURE
#: Custom properties of the result's mesh: a key of what was coloured, and the curvature that got the full colour.
_COLOURED, _LIMIT = "rational_coloured", "rational_curvature_limit"


def _written_colours(obj: Object) -> str:
    shown = obj.is_property_set("rational_curvature") and obj.rational_curvature.kind != "NONE"
    return "the curvature colours" if shown and rendering.changes_with_frames(obj) else ""


def _turn_off(obj: Object) -> None:
    if _written_colours(obj):
        obj.rational_curvature.kind = "NONE"


def _update_colours(obj: Object, net: Net, _: Depsgraph | None) -> None:
    """Write the curvature at each face corner of the result to its colour attribute, unless that is up to date."""
    settings = obj.rational_curvature
    if settings.kind == "NONE" or (mesh := colours.result_mesh(obj)) is None or not len(mesh.vertices):
        return
    source = f"{updating.status(obj).fingerprint} {settings.kind} {settings.limit}"
    if mesh.get(_COLOURED) == source and ATTRIBUTE in mesh.attributes:
        return
    if not is_editable(mesh):
        if rendering.changes_with_frames(obj):
            raise GeometryError("The result is linked, so its curvature colours stay as they were saved.")
        return
    surface = meshers.tessellation(obj, net)
    if not isinstance(surface, engine.meshing.SurfaceMesh) or len(surface.corners) != len(mesh.loops):
        return
    values = engine.modelling.shading.corner_curvature(net.shapes(), surface, settings.kind.lower())
    flat = (FLAT_RADIUS * extent(net.points)) ** (-2 if settings.kind == "GAUSSIAN" else -1)
    limit = settings.limit or engine.modelling.shading.colour_limit(values, flat)
    colours.write(mesh, ATTRIBUTE, engine.modelling.shading.signed_colours(values, limit))
    mesh[_COLOURED], mesh[_LIMIT] = source, limit


def _changed(settings: Any, context: Context) -> None:
    """Add or remove the colours, and switch Solid shading to show them or back."""
    obj, shown = settings.id_data, settings.kind != "NONE"
    if not storage.is_net(obj) or (mesh := colours.result_mesh(obj)) is None:
        return
    if not shown and _COLOURED in mesh and is_editable(mesh) and not mesh.is_editmode:
        del mesh[_COLOURED], mesh[_LIMIT]
        if ATTRIBUTE in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[ATTRIBUTE])
        mesh.update_tag()
    updating.refresh(obj, effort=updating.Effort.VERTICES)
    colours.update_solid_shading(context)


class RationalCurvature(PropertyGroup):
    kind: EnumProperty(
        name="Curvature",
        description="Colour the result by its curvature, in the colour attribute Curvature",
        items=[
            ("NONE", "Off", "No colours"),
            ("GAUSSIAN", "Gaussian", "Red on domes and bowls, blue on saddles, white where the surface could unroll"),
            ("MEAN", "Mean", "Red where the surface is hollow seen from its front, blue where it bulges"),
        ],
        options=set(),
        update=_changed,
    )
    limit: FloatProperty(
        name="Range",
        description="The curvature that gets the full colour, in the net's own units; 0 chooses one to suit the shape",
        min=0,
        precision=3,
        options=set(),
        update=_changed,
    )


def draw(layout: Layout, obj: Object) -> None:
    column = layout.column(align=True)
    column.label(text="Curvature Colours")
    column.row(align=True).prop(obj.rational_curvature, "kind", expand=True)
    if obj.rational_curvature.kind != "NONE":
        column.prop(obj.rational_curvature, "limit", text="Range" if obj.rational_curvature.limit else "Range (auto)")


def _paint_legend(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    kind, mesh = obj.rational_curvature.kind, colours.result_mesh(obj)
    if kind == "NONE" or mesh is None or _LIMIT not in mesh or obj != selection.active_net(context):
        return
    colours.paint_legend(canvas, f"{kind.capitalize()} curvature", mesh[_LIMIT])


updating.after_update.append(_update_colours)
rendering.writers.append(rendering.Writer(_written_colours, _turn_off))
overlay.painters.append(_paint_legend)
CLASSES = (RationalCurvature,)


def register() -> None:
    TYPES.Object.rational_curvature = PointerProperty(
        type=RationalCurvature, name="Rational Curvature", description="How a net's result is coloured by its curvature"
    )


def unregister() -> None:
    del TYPES.Object.rational_curvature
