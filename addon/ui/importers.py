"""The base class of operators that import files."""

from pathlib import Path

import bpy
from bpy.props import CollectionProperty, StringProperty
from bpy.types import OperatorFileListElement

from ...engine import GeometryError
from ..blender import RELATIVE_PATHS, Context, Object, Outcome
from .operators import Tool

_PATH = RELATIVE_PATHS | {"HIDDEN", "SKIP_SAVE"}


class ImportTool(Tool):
    """Implement `load`, which makes objects from one file. Files come from the browser, a drop or a script."""

    filepath: StringProperty(name="File Path", description="The file to import", subtype="FILE_PATH", options=_PATH)
    directory: StringProperty(name="Folder", description="The folder of the files", subtype="DIR_PATH", options=_PATH)
    files: CollectionProperty(
        name="Files", description="The files to import", type=OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}
    )

    def load(self, context: Context, path: Path) -> list[Object]:
        raise NotImplementedError

    def paths(self) -> list[Path]:
        path = Path(bpy.path.abspath(self.filepath))
        folder = Path(bpy.path.abspath(self.directory)) if self.directory else path.parent
        return [folder / file.name for file in self.files if file.name] or [path] * bool(self.filepath)

    def run(self, context: Context) -> None:
        if not (paths := self.paths()):
            raise GeometryError("No file was named. Choose one to import.")
        self.make_from_each(context, paths, self.load)

    def invoke(self, context: Context, event: object) -> Outcome:
        """Dropped files are imported at once; the options are then in Adjust Last Operation."""
        if self.paths():
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}
