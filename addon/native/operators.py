"""Object > Convert: Blender's curves, surfaces and text to nets, and back. The source object is kept."""

from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty
from mathutils import Matrix

from ... import engine
from ...engine import GeometryError
from ...engine.errors import counted
from ..blender import Context, Layout, Object, as_typed
from ..live import editing, updating
from ..modelling.net_group import NetGroup
from ..nets import parts, selection, transforms
from ..ui import menus, panels
from ..ui.operators import Tool
from . import reading, writing

#: A curve's bevel and extrusion settings. The result of a net of curves is a Curve, so it has these too.
_CURVE_GEOMETRY = (
    *("bevel_mode", "bevel_depth", "bevel_resolution", "bevel_object", "bevel_factor_start", "bevel_factor_end"),
    *("extrude", "offset", "taper_object", "use_fill_caps", "twist_mode"),
)


class _Conversion(Tool):
    hide_source: BoolProperty(
        name="Hide Source", description="Hide the original in the viewport and in renders. It is kept either way"
    )

    def hide_if_asked(self, context: Context, source: Object) -> None:
        if self.hide_source:
            for obj in filter(None, [source, *(parts.get(source, role) for role in parts.roles(source))]):
                obj.hide_render = True
                if obj.name in context.view_layer.objects:
                    obj.hide_set(True)


def _copy_appearance(source: Object, target: Object, contents: list[Any]) -> None:
    """Copy the first material, and a curve's bevel and fill. 2D is copied only if the target's `contents` are flat."""
    for slot in source.material_slots[:1]:
        target.data.materials.append(slot.material)
    if source.type in ("CURVE", "FONT") and target.type == "CURVE":
        fits = source.data.dimensions == "3D" or not any(each.points[..., 2].any() for each in contents)
        for name in _CURVE_GEOMETRY + ("dimensions", "fill_mode") * fits:
            setattr(target.data, name, getattr(source.data, name))


def _appearance_warnings(obj: Object) -> list[str]:
    """Warn of what a net cannot keep: further materials, and each point's radius and tilt."""
    lost = ["materials after the first"] * (len(obj.material_slots) > 1)
    if obj.type == "CURVE":
        rows = [spline.bezier_points if spline.type == "BEZIER" else spline.points for spline in obj.data.splines]
        for name, usual in {"radius": 1, "tilt": 0}.items():
            lost += [f"the points' {name}"] * any((reading.values(row, name) != usual).any() for row in rows)
    return [f'The net of "{obj.name}" goes without {" and ".join(lost)}.'] if lost else []


class RATIONAL_OT_convert_to_net(_Conversion):
    """Make exact nets of the selected Bézier, poly and NURBS curves, NURBS surfaces and text. The originals are kept"""

    bl_idname = "rational.convert_to_net"
    bl_label = "Convert to Rational Net"

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        return "" if reading.selected(context) else "Select one of Blender's own curves, surfaces or texts"

    def run(self, context: Context) -> None:
        context.view_layer.update()
        self.make_from_each(context, reading.selected(context), self._convert)

    def _convert(self, context: Context, source: Object) -> list[Object]:
        shapes, warnings = reading.read(context, source)
        selection.leave_edit_mode(context)
        matrix, nets = transforms.unsheared(source.matrix_world), []
        shapes = transforms.change_space(shapes, np.array(source.matrix_world, float), matrix)
        # A surface object may hold curves too.
        for curves in dict.fromkeys(shape.is_curve for shape in shapes):
            nets.append(editing.create([s for s in shapes if s.is_curve == curves], f"{source.name} Net"))
            nets[-1].matrix_world = Matrix(matrix.tolist())
            _copy_appearance(source, parts.get(nets[-1], parts.RESULT), shapes)
            warnings += updating.status(nets[-1]).warnings
        self.warn([*warnings, *_appearance_warnings(source)])
        self.hide_if_asked(context, source)
        return nets


class RATIONAL_OT_convert_to_native(_Conversion):
    """Make Blender's own curves or NURBS surfaces of the selected nets, exact where possible. The nets are kept"""

    bl_idname = "rational.convert_to_native"
    bl_label = "Convert to Blender Curve or Surface"

    spline_type: EnumProperty(
        name="Curves",
        description="The type of spline that a curve becomes",
        items=[
            ("EXACT", "Exact", "Poly, Bézier or NURBS, whichever holds the curve. Above degree 63, Bézier"),
            ("BEZIER", "Bézier", "Cubic Bézier splines with handles, within the tolerance"),
        ],
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far a Bézier spline that cannot be exact may be from the curve, in the world",
        default=0.001,
        min=1e-9,
        soft_min=1e-5,
        soft_max=0.1,
        step=0.01,
        precision=5,
        subtype="DISTANCE",
    )

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        has_nets = hasattr(context, "selected_objects") and selection.target_nets(context)
        return "" if has_nets else "Select a rational net or its result"

    def run(self, context: Context) -> None:
        context.view_layer.update()
        converted, errors = {}, []
        for source in selection.target_nets(context):
            try:
                converted[source] = self._to_splines(source)
            except GeometryError as error:
                errors.append(f'"{source.name}" was not converted. {error}')
        if not converted:
            raise GeometryError("\n".join(errors))
        selection.leave_edit_mode(context)
        with writing.blank_grids(context, [each.splines for each in converted.values()]) as grids:
            selection.activate(context, [self._add(context, *item, grids) for item in converted.items()])
        self.warn(errors)

    def _to_splines(self, source: Object) -> "engine.native.NativeSplines":
        """The splines in the new object's coordinates, and their deviation in the world."""
        matrix, pieces = transforms.unsheared_world_matrix(source), []
        largest_scale = float(np.linalg.norm(matrix[:3, :3], 2))
        for index, shape in enumerate(NetGroup.deformed([source], matrix).shapes):
            try:
                pieces.append(
                    engine.native.native_splines(
                        shape, as_typed(self.tolerance) / largest_scale, self.spline_type == "BEZIER"
                    )
                )
            except GeometryError as error:
                raise GeometryError(f"Piece {index}: {error}") from None
        return engine.native.NativeSplines(
            [s for each in pieces for s in each.splines], largest_scale * max(each.deviation for each in pieces)
        )

    def _add(self, context: Context, source: Object, converted: "engine.native.NativeSplines", grids: Any) -> Object:
        name = f"{source.name} {'Curve' if len(converted.splines[0].modes) == 1 else 'Surface'}"
        obj = writing.create(converted.splines, name, source.rational.resolution, grids)
        (context.collection if context.collection.is_editable else context.scene.collection).objects.link(obj)
        shown = parts.get(source, parts.RESULT) or source
        obj.matrix_world = Matrix(transforms.unsheared_world_matrix(source).tolist())
        _copy_appearance(shown, obj, converted.splines)
        self.hide_if_asked(context, source)
        accuracy = f"within {converted.deviation:.3g} of the net" if converted.deviation else "exact"
        self.report({"INFO"}, f'"{obj.name}" has {counted(len(converted.splines), "spline")}, {accuracy}.')
        return obj

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        if any(obj.type != "SURFACE" for obj in context.selected_objects):
            layout.prop(self, "spline_type")
            layout.prop(self, "tolerance")
        layout.prop(self, "hide_source")


def _entries(layout: Layout, to_net: str, to_native: str) -> None:
    layout.operator(RATIONAL_OT_convert_to_net.bl_idname, text=to_net, icon="SURFACE_NSURFACE")
    layout.operator(RATIONAL_OT_convert_to_native.bl_idname, text=to_native, icon="OUTLINER_OB_CURVE")


def _in_convert_menu(menu: Any, _: Context) -> None:
    menu.layout.separator()
    _entries(menu.layout, "Rational Net", "Curve or Surface from Net")


def _in_tool_menu(layout: Layout) -> None:
    for operator in CLASSES:
        layout.operator(operator.bl_idname)


menus.places.append(("VIEW3D_MT_object_convert", _in_convert_menu))
menus.tool_entries.append(_in_tool_menu)
panels.create_entries.append(lambda layout: _entries(layout, "Curve or Surface to Net", "Net to Curve or Surface"))
CLASSES = (RATIONAL_OT_convert_to_net, RATIONAL_OT_convert_to_native)
