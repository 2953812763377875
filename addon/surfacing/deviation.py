"""How far a fitted surface is from its points: the record on the net, the colours on its result, and their panel."""

import zlib
from typing import Any, cast

import numpy as np
from bpy.props import BoolProperty, PointerProperty
from bpy.types import PropertyGroup

from ... import engine
from ...engine import Surface
from ...engine.arrays import Floats, extent
from ...engine.nets import Net
from ...engine.tolerances import SAME_POINT_IN_SINGLE
from ..blender import TYPES, Context, Depsgraph, Layout, Object, is_editable
from ..interpolation.record import checksum
from ..live import meshers, updating
from ..nets import reading, selection, storage
from ..ui import colours, overlay
from ..ui.canvas import Canvas
from ..ui.sidebar import NetPanel, paragraph

#: A custom property of the net's mesh: the record. One of the result's mesh: a key of what was coloured.
_RECORD, _COLOURED = "rational_deviation_record", "rational_deviation_coloured"
_VERSION = 1


def store(obj: Object, fit: "engine.interpolation.SurfaceFit", deviations: Floats) -> float:
    """Record the points' signed deviations on a net that holds this fit, colour its result, and return the largest."""
    uv, worst = np.stack(fit.parameters, axis=1), int(np.abs(deviations).argmax())
    obj.data[_RECORD] = {
        "version": _VERSION,
        "shape": _shape_key(reading.read(obj)),
        "count": len(deviations),
        "largest": abs(float(deviations[worst])),
        # Rounding errors get no colour.
        "limit": max(abs(float(deviations[worst])), 10 * SAME_POINT_IN_SINGLE * extent(fit.points)),
        "mean": float(np.abs(deviations).mean()),
        "worst": uv[worst].tolist(),
        "map": engine.modelling.shading.value_map(uv, deviations).astype(np.float32).reshape(-1),
        "warnings": "\n".join(fit.warnings),
    }
    updating.refresh(obj)
    return float(obj.data[_RECORD]["largest"])


def load(obj: Object) -> Any:
    """The net's record; None if it was not fitted, or by a release that keeps another record."""
    record = obj.data.get(_RECORD)
    return record if record is not None and record.get("version") == _VERSION else None


def _shape_key(net: Net) -> str:
    return f"{checksum(net):x} {zlib.crc32(repr(net.pieces[0].layout).encode()):x} {len(net.pieces)}"


def _why_hidden(obj: Object, net: Net) -> str:
    """Why a fitted net cannot show its colours; "" if it can."""
    if reading.is_deformed(obj) or load(obj)["shape"] != _shape_key(net):
        return "The net was edited or is deformed. These figures describe it as it was fitted, so it has no colours."
    return "The curvature colours take the place of these." if obj.rational_curvature.kind != "NONE" else ""


def _update_colours(obj: Object, net: Net, _: Depsgraph | None) -> None:
    """Colour the result's face corners, or remove colours that no longer hold."""
    if (record := load(obj)) is None or (mesh := colours.result_mesh(obj)) is None or not is_editable(mesh):
        return
    if not obj.rational_deviation.show or _why_hidden(obj, net):
        if mesh.pop(_COLOURED, None) is not None and colours.DEVIATION in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[colours.DEVIATION])
            mesh.update_tag()
        return
    if mesh.get(_COLOURED) == (key := updating.status(obj).fingerprint) and colours.DEVIATION in mesh.attributes:
        return
    surface, shading = meshers.tessellation(obj, net), engine.modelling.shading
    if isinstance(surface, engine.meshing.SurfaceMesh) and len(surface.corners) == len(mesh.loops):
        values = np.array(record["map"]).reshape(shading.MAP_SIZE, -1)
        colours.write(mesh, colours.DEVIATION, shading.mapped_colours(values, record["limit"], surface))
        mesh[_COLOURED] = key


def _changed(settings: Any, context: Context) -> None:
    if storage.is_net(settings.id_data):
        updating.refresh(settings.id_data, effort=updating.Effort.VERTICES)
        colours.update_solid_shading(context)


class RationalDeviation(PropertyGroup):
    show: BoolProperty(
        name="Deviation Colours",
        description="Colour the result red where the points lie in front of it, blue where behind, and grey where none",
        default=True,
        options=set(),
        update=_changed,
    )


class RATIONAL_PT_deviation(NetPanel):
    bl_label = "Deviation"
    bl_order = 2
    bl_options = set()

    @classmethod
    def applies_to(cls, obj: Object, net: Net) -> bool:
        return load(obj) is not None

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        record, column = load(obj), layout.column(align=True)
        for name, key, style in [("Points", "count", ","), ("Largest", "largest", ".3g"), ("Mean", "mean", ".3g")]:
            row = column.split(factor=0.4)
            row.label(text=name)
            row.label(text=format(record[key], style))
        for warning in record["warnings"].splitlines():
            paragraph(context, layout.box(), warning, "ERROR")
        if reason := _why_hidden(obj, net):
            paragraph(context, layout.box(), reason, "INFO")
        else:
            layout.prop(obj.rational_deviation, "show")


def _paint(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    mesh, record = colours.result_mesh(obj), load(obj)
    if record is None or mesh is None or _COLOURED not in mesh or obj != selection.active_net(context):
        return
    colours.paint_legend(canvas, "Deviation", record["limit"])
    place = cast(Surface, net.shapes()[0]).evaluate(*record["worst"])
    canvas.dots(place, (1, 0.9, 0.2, 1), 4)
    canvas.text(place, f"Largest: {record['largest']:.3g}")


updating.after_update.append(_update_colours)
overlay.painters.append(_paint)
CLASSES = (RationalDeviation, RATIONAL_PT_deviation)


def register() -> None:
    TYPES.Object.rational_deviation = PointerProperty(
        type=RationalDeviation, name="Rational Deviation", description="Whether a fitted surface shows its deviation"
    )


def unregister() -> None:
    del TYPES.Object.rational_deviation
