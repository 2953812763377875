"""File > Import > Rational Shapes."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty

from ... import engine
from ...engine import GeometryError, Shape
from ...engine.arrays import extent
from ...engine.errors import counted
from ...engine.nets import Net
from ..blender import Context, Object
from ..live import editing, updating
from ..nets import records, selection
from ..ui import menus
from ..ui.importers import ImportTool
from .options import AxesAndScale, progress

#: Unless the user says otherwise, a file gives no more nets than this, and its results about this many vertices.
_MOST_NETS, _MOST_VERTICES = 500, 1_000_000
#: A net farther from the origin than this many times its size would lose three digits, so it gets its own origin.
_FAR = 1000
#: The part of an import's time that reading takes.
_READING = 0.4


class RATIONAL_OT_import_file(ImportTool, AxesAndScale):
    """Import exact curves and surfaces as nets: free-form OBJ, BezierView, .bpt or Newell's patch lists"""

    bl_idname = "rational.import_file"
    bl_label = "Import Rational"

    filter_glob: StringProperty(description="The files to list", default="*.obj;*.bv;*.bpt;*.txt", options={"HIDDEN"})
    split: EnumProperty(
        name="Split",
        description="Which shapes share a net. Curves and surfaces never do",
        items=[
            ("AUTO", "Automatic", f"By name, unless a file has more than {_MOST_NETS} names"),
            ("NAME", "By Name", "A net for each object or group"),
            ("FILE", "By File", "A net for each file"),
        ],
    )
    resolution: IntProperty(
        name="Resolution", description="Segments for each span and direction", default=16, min=1, soft_max=128
    )
    sewing_distance: FloatProperty(
        name="Sewing Distance",
        description="The widest gap between patches to close, in the file's units. 0 takes 0.002% of the model's size",
        min=0,
        step=0.01,
        precision=6,
        options={"SKIP_SAVE"},
    )
    encoding: StringProperty(
        name="Encoding",
        description="The code page of the file's names, such as cp1251. Leave it empty for Unicode or Windows-1252",
        options={"SKIP_SAVE"},
    )

    def load(self, context: Context, path: Path) -> list[Object]:
        matrix, objects = self.matrix(importing=True), []
        with progress(context) as advance:
            encoding = self.encoding.strip() or None
            document = engine.formats.read(
                path, encoding=encoding, progress=engine.formats.reporting.stage(advance, 0, _READING)
            )
            nets, errors = self._nets(path, document.shapes, document.names), []
            resolution = self._resolution(path, [net for _, net in nets])
            selection.leave_edit_mode(context)
            for name, net in engine.formats.reporting.tracked(
                nets, engine.formats.reporting.stage(advance, _READING, 1)
            ):
                try:
                    objects.append(_create(net, name, matrix, resolution))
                except GeometryError as error:
                    errors.append(f'{path.name}: "{name}" was left out. {error}')
        if not objects:
            raise GeometryError(errors[0])
        count = sum(shape.is_curve for shape in document.shapes)
        kinds = [counted(n, noun) for n, noun in [(count, "curve"), (len(document.shapes) - count, "surface")] if n]
        self.report({"INFO"}, f"{path.name}: read {' and '.join(kinds)} into {counted(len(objects), 'net')}.")
        self.warn([*document.warnings, *errors])
        self.warn(f'"{obj.name}": {text}' for obj in objects for text in updating.status(obj).warnings)
        return objects

    def _nets(self, path: Path, shapes: list[Shape], names: list[str]) -> list[tuple[str, Net]]:
        """A net for each name and kind. Shapes without a name take the file's."""
        stem, split, count = path.stem.encode(errors="replace").decode(), self.split != "FILE", len(set(names))
        if self.split == "AUTO" and count > _MOST_NETS:
            self.warn([f"{path.name}: its {count:,} names were not made a net each. For that, split By Name."])
            split = False
        groups = defaultdict(list)
        for shape, name in zip(shapes, names):
            groups[name if split and name else stem, shape.is_curve].append(shape)
        sew = partial(engine.modelling.sew, distance=self.sewing_distance) if self.sewing_distance else list
        return [
            (f"{name} Curves" if curves and (name, False) in groups else name, Net.from_shapes(sew(group)))
            for (name, curves), group in groups.items()
        ]

    def _resolution(self, path: Path, nets: list[Net]) -> int:
        cells = sum(piece.span_count for net in nets if not net.holds_curves for piece in net.pieces)
        fitting = max(int((_MOST_VERTICES / max(cells, 1)) ** 0.5), 1)
        if fitting >= self.resolution or self.properties.is_property_set("resolution"):
            return int(self.resolution)
        self.warn([f"{path.name}: its {cells:,} patches are shown at resolution {fitting}. The nets are exact."])
        return fitting

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        self.draw_options(layout, "split", "resolution", "sewing_distance")
        layout.prop(self, "encoding")


def _create(net: Net, name: str, matrix: Any, resolution: int) -> Object:
    """Add the net under the matrix. A point of weight zero is a direction, which no change of origin moves."""
    net = net.transformed(matrix)
    points, placed = net.points, net.weights != 0
    origin = points[placed].mean(axis=0)
    far = 0 < _FAR * extent(points[placed]) < np.abs(origin).max() < records.LARGEST
    origin = origin.astype(np.float32) if far else np.zeros(3)
    obj = editing.create(replace(net, points=points - placed[:, None] * origin), name, resolution)
    obj.location = origin
    return obj


menus.add_file_entry("import", RATIONAL_OT_import_file, "Rational Shapes (.obj, .bv, .bpt)")
CLASSES = (RATIONAL_OT_import_file,)
