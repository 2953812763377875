"""File > Export > Rational Shapes."""

from pathlib import Path

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ... import engine
from ...engine import GeometryError, Shape
from ...engine.arrays import Floats
from ...engine.errors import counted
from ...engine.shapes import TensorSurface, TrianglePatch
from ..blender import RELATIVE_PATHS, Context, Object, Outcome, as_typed
from ..live import binding, updating
from ..native import reading as native
from ..nets import parts, reading, selection, storage, transforms
from ..ui import menus
from ..ui.operators import Tool
from .options import AxesAndScale, progress

_FORMATS = {".step": "STEP", ".stp": "STEP", ".obj": "OBJ", ".bv": "BV", ".bpt": "BPT"}


class RATIONAL_OT_export_file(Tool, AxesAndScale):
    """Export nets, and the selected ones of Blender's own curves and surfaces, exactly and in world space"""

    bl_idname = "rational.export_file"
    bl_label = "Export Rational"
    bl_options = {"PRESET"}

    filepath: StringProperty(
        name="File Path",
        description="The file to write. Its suffix sets the format",
        subtype="FILE_PATH",
        options={"SKIP_PRESET", *RELATIVE_PATHS},
    )
    check_existing: BoolProperty(description="Warn before a file is overwritten", default=True, options={"HIDDEN"})
    filter_glob: StringProperty(
        description="The files to list", default=";".join(f"*{suffix}" for suffix in _FORMATS), options={"HIDDEN"}
    )
    file_format: EnumProperty(
        name="Format",
        description="The format, and the suffix of a name that has none",
        items=[
            ("STEP", "STEP (.step)", "For CAD: curves, faces and solids, with names and the scene's unit"),
            ("OBJ", "Wavefront (.obj)", "Free-form curves and surfaces, with weights, knots and names"),
            ("BV", "BezierView (.bv)", "Rational patches and triangles"),
            ("BPT", "Bézier Patches (.bpt)", "Patches without weights"),
        ],
    )
    selected_only: BoolProperty(
        name="Selected Only",
        description="Export the selected nets, not all visible ones. Blender's own curves count only when selected",
    )
    deformed: BoolProperty(
        name="Deformed",
        description="Export nets as their hooks, shape keys and armatures shape them, not at rest",
        default=True,
    )

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        has_shapes = any(map(storage.is_net, context.scene.objects)) or native.selected(context)
        return "" if has_shapes else "Add a rational net, or select one of Blender's own curves or surfaces"

    def invoke(self, context: Context, event: object) -> Outcome:
        if not self.filepath:
            self.filepath = str(Path(bpy.data.filepath or "Untitled").with_suffix(self._suffix()))
        self._shown_format = self.file_format
        self.check(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def _suffix(self) -> str:
        return f".{self.file_format.lower()}"

    def check(self, context: Context) -> bool:
        """Keep the Format and the name's suffix in step, after whichever the user changed."""
        before, path = (self.filepath, self.file_format), Path(self.filepath)
        named = _FORMATS.get(path.suffix.lower())
        if named and self.file_format == getattr(self, "_shown_format", self.file_format):
            self.file_format = named
        elif named != self.file_format and bpy.path.basename(self.filepath):
            self.filepath = self.filepath.removesuffix(path.suffix if named else "") + self._suffix()
        self._shown_format = self.file_format
        return super().check(context) or before != (self.filepath, self.file_format)

    def run(self, context: Context) -> None:
        if not bpy.path.basename(self.filepath):
            raise GeometryError("No file was named. Give the name of the file to write.")
        path, units = Path(bpy.path.abspath(self.filepath)), context.scene.unit_settings
        path = path if path.suffix else path.with_name(path.name + self._suffix())
        context.view_layer.update()
        matrix, shapes_by_name, warnings = self.matrix(importing=False), {}, []
        for obj in self._objects(context):
            try:
                shapes, notes = self._shapes(context, obj)
                shapes_by_name[obj.name] = _moved(shapes, matrix @ transforms.world_matrix(obj))
            except GeometryError as error:
                notes = [f'"{obj.name}" was left out. {error}']
            warnings += notes
        warnings += self._instances(context)
        if not shapes_by_name:
            raise GeometryError("\n".join(warnings))
        names = [name for name, shapes in shapes_by_name.items() for _ in shapes]
        unit = 1.0 if units.system == "NONE" else as_typed(units.scale_length)
        with progress(context) as advance:
            every = [shape for shapes in shapes_by_name.values() for shape in shapes]
            warnings += engine.formats.write(path, every, names, unit=unit, progress=advance)
        self.report({"INFO"}, f"Exported {counted(len(shapes_by_name), 'object')} to {path.name}.")
        self.warn(warnings)

    def _objects(self, context: Context) -> list[Object]:
        chosen = context.selected_objects if self.selected_only else context.visible_objects
        nets = dict.fromkeys(filter(None, map(selection.net_of, chosen)))
        if not (objects := [*nets, *native.selected(context)]):
            state = "selected" if self.selected_only else "visible"
            raise GeometryError(f"No net is {state}. Select or show a net, or one of Blender's own curves or surfaces.")
        return objects

    def _instances(self, context: Context) -> list[str]:
        chosen = context.selected_objects if self.selected_only else context.visible_objects
        names = [obj.name for obj in chosen if _instances_nets(obj)]
        what = counted(len(names), "collection instance")
        return [f'Left out {what} of nets, such as "{names[0]}". Use Make Instances Real first.'] if names else []

    def _shapes(self, context: Context, obj: Object) -> tuple[list[Shape], list[str]]:
        """In the object's own coordinates, with warnings."""
        if not storage.is_net(obj):
            return native.read(context, obj)
        shapes = reading.shapes(obj, updating.depsgraph_for(obj) if self.deformed else None)
        result = parts.get(obj, parts.RESULT)
        names = [f'"{each.name}"' for each in binding.user_modifiers(result) if each.show_viewport] if result else []
        return shapes, [f'"{obj.name}" was exported without its result\'s modifiers: {", ".join(names)}.'] * bool(names)

    def draw(self, context: Context) -> None:
        self.draw_options(self.layout, "file_format", "selected_only", "deformed")


def _instances_nets(obj: Object) -> bool:
    if obj.instance_type != "COLLECTION" or obj.instance_collection is None:
        return False
    return any(storage.is_net(each) or _instances_nets(each) for each in obj.instance_collection.all_objects)


def _moved(shapes: list[Shape], matrix: Floats) -> list[Shape]:
    """A mirror would turn a surface inside out, whereas Blender goes on showing its front; so u and v change places."""
    moved, mirrored = [shape.transformed(matrix) for shape in shapes], np.linalg.det(matrix) < 0
    return [s.swap() if mirrored and isinstance(s, TensorSurface | TrianglePatch) else s for s in moved]


menus.add_file_entry("export", RATIONAL_OT_export_file, "Rational Shapes (.step, .obj, .bv, .bpt)")
CLASSES = (RATIONAL_OT_export_file,)
