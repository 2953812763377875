"""Importing files dropped on the viewport or the Outliner. For `.obj`, Blender asks which importer to use."""

from bpy.types import FileHandler
from bpy_extras.io_utils import poll_file_object_drop

from ..blender import Context
from ..interpolation.importing import RATIONAL_OT_import_points
from .importing import RATIONAL_OT_import_file


class _Handler(FileHandler):
    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(poll_file_object_drop(context))


class RATIONAL_FH_shapes(_Handler):
    bl_label = "Rational Shapes"
    bl_import_operator = RATIONAL_OT_import_file.bl_idname
    bl_file_extensions = ".obj;.bv;.bpt"


class RATIONAL_FH_points(_Handler):
    bl_label = "Point Table"
    bl_import_operator = RATIONAL_OT_import_points.bl_idname
    bl_file_extensions = ".csv;.tsv;.dat;.xyz;.pts"


CLASSES = (RATIONAL_FH_shapes, RATIONAL_FH_points)
