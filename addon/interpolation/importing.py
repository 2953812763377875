"""File > Import > Point Table."""

import re
from pathlib import Path
from typing import Any

from bpy.props import EnumProperty, StringProperty

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import padded_to_3d
from ..blender import Context, Object
from ..ui import menus
from ..ui.importers import ImportTool
from . import fitting, selecting
from .job import FitJob
from .options import POINT_ORDERS, SKIP_SAVE, FitOptions

_DECIMAL_MARKS = {"AUTO": None, "POINT": ".", "COMMA": ","}


class RATIONAL_OT_import_points(ImportTool, FitOptions):
    """Make a curve through the points of a table: CSV, TSV, columns of numbers, or a Selig, Lednicer or MSES airfoil"""

    bl_idname = "rational.import_points"
    bl_label = "Import Point Table"

    filter_glob: StringProperty(
        description="The files to list", default="*.csv;*.tsv;*.txt;*.dat;*.xyz;*.pts", options={"HIDDEN"}
    )
    order: EnumProperty(
        name="Order",
        description="The order in which the curve visits the points",
        items=[("FILE", "As Listed", "Row by row; an airfoil from tail to tail"), *POINT_ORDERS],
        options=SKIP_SAVE,
    )
    columns: StringProperty(
        name="Columns",
        description="The columns of x, y and perhaps z, counted from 1, such as 2 3 4. Leave it empty to detect them",
        options=SKIP_SAVE,
    )
    decimal: EnumProperty(
        name="Decimal Mark",
        description="The character between a number's whole part and its decimals",
        items=[
            ("AUTO", "Automatic", "Detect it from the numbers"),
            ("POINT", "Point", "1,234.5"),
            ("COMMA", "Comma", "1.234,5"),
        ],
        options=SKIP_SAVE,
    )
    encoding: StringProperty(
        name="Encoding",
        description="The file's code page, such as cp1251 or shift_jis. Leave it empty for Unicode or Windows-1252",
        options=SKIP_SAVE,
    )

    def load(self, context: Context, path: Path) -> list[Object]:
        if not re.fullmatch(r"[\s,;]*([0-9]{1,6}([\s,;]+|$))*", self.columns):
            raise GeometryError(f"Give the columns as numbers, such as 2 3 4, not as {self.columns!r}.")
        columns = [int(k) for k in re.findall(r"\d+", self.columns)]
        table = engine.formats.read_table(
            path, columns=columns or None, decimal=_DECIMAL_MARKS[self.decimal], encoding=self.encoding.strip() or None
        )
        runs = []
        for start, element in zip(table.starts, table.elements):
            run = selecting.ordered_run(padded_to_3d(element), self.order, self.is_closed)
            runs.append(run._replace(indices=run.indices + start))
        job = FitJob(padded_to_3d(table.points), runs, self.fit_options(), notes=table.warnings)
        return [fitting.create(self, context, job, None, path.stem, (0.0, 0.0, 0.0))]

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        self.draw_options(layout)
        layout.separator()
        for name in ("columns", "decimal", "encoding"):
            layout.prop(self, name)


menus.add_file_entry("import", RATIONAL_OT_import_points, "Point Table or Airfoil (.csv, .dat)")
CLASSES = (RATIONAL_OT_import_points,)
