"""File > Export > Rational Shapes."""

from pathlib import Path

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import Floats
from ...engine.errors import counted
from ...engine.topology import Model
from ..blender import RELATIVE_PATHS, Context, Object, Outcome, as_typed
from ..live import binding, updating
from ..native import reading as native
from ..nets import parts, reading, selection, storage, transforms
from ..ui import menus
from ..ui.operators import Tool
from .options import AxesAndScale, progress

_FORMATS = {".step": "STEP", ".stp": "STEP", ".obj": "OBJ", ".bv": "BV", ".bpt": "BPT"}
_MOST_NAMED = 3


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
        matrix, models, warnings = self.matrix(importing=False), {}, []
        for obj in self._objects(context):
            try:
                model, notes = self._model(context, obj)
                models[obj.name] = _moved(model, matrix @ transforms.world_matrix(obj))
            except GeometryError as error:
                notes = [f'"{obj.name}" was left out. {error}']
            warnings += notes
        warnings += self._instances(context)
        if not models:
            raise GeometryError("\n".join(warnings))
        unit = 1.0 if units.system == "NONE" else as_typed(units.scale_length)
        with progress(context) as advance:
            warnings += engine.formats.write(path, list(models.values()), list(models), unit=unit, progress=advance)
        self.report({"INFO"}, f"Exported {counted(len(models), 'object')} to {path.name}.{_closedness(models)}")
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

    def _model(self, context: Context, obj: Object) -> tuple[Model, list[str]]:
        """In the object's own coordinates, with warnings."""
        if not storage.is_net(obj):
            shapes, warnings = native.read(context, obj)
            return Model.of(shapes), warnings
        model = reading.read(obj, updating.depsgraph_for(obj) if self.deformed else None).model()
        result = parts.get(obj, parts.RESULT)
        names = [f'"{each.name}"' for each in binding.user_modifiers(result) if each.show_viewport] if result else []
        return model, [f'"{obj.name}" was exported without its result\'s modifiers: {", ".join(names)}.'] * bool(names)

    def draw(self, context: Context) -> None:
        self.draw_options(self.layout, "file_format", "selected_only", "deformed")


def _instances_nets(obj: Object) -> bool:
    if obj.instance_type != "COLLECTION" or obj.instance_collection is None:
        return False
    return any(storage.is_net(each) or _instances_nets(each) for each in obj.instance_collection.all_objects)


def _moved(model: Model, matrix: Floats) -> Model:
    """A mirror would turn a surface inside out, whereas Blender goes on showing its front; so u and v change places."""
    moved = model.transformed(matrix)
    return engine.modelling.swap(moved) if np.linalg.det(matrix) < 0 and not model[0].is_curve else moved


def _closedness(models: dict[str, Model]) -> str:
    """Sentences for the report on which of the surfaces are closed, and how many edges of the others are open."""
    counts = {name: len(model.open_edges) for name, model in models.items() if not model[0].is_curve}
    states = {name: f"has {counted(count, 'open edge')}" if count else "is closed" for name, count in counts.items()}
    if len(counts) <= _MOST_NAMED:
        return "".join(f' "{name}" {state}.' for name, state in states.items())
    if not (opened := [name for name in counts if counts[name]]):
        return f" All {len(counts)} surfaces are closed."
    return (
        f' Closed: {len(counts) - len(opened)}. Open: {len(opened)}, such as "{opened[0]}", which {states[opened[0]]}.'
    )


menus.add_file_entry("export", RATIONAL_OT_export_file, "Rational Shapes (.step, .obj, .bv, .bpt)")
CLASSES = (RATIONAL_OT_export_file,)
