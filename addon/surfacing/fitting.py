"""Fit Surface: one NURBS surface near the selected vertices."""

from typing import Any

import numpy as np
from bpy.props import FloatProperty
from mathutils import Matrix

from ... import engine
from ...engine.arrays import Floats
from ...engine.nets import Net
from ..blender import Context, Object, as_typed
from ..interpolation.fitting import stored_shapes
from ..nets import reading
from ..ui import colours
from . import deviation, meshes
from .tools import MeshTool, hide_source_property, list_tool

#: The result has about this many segments along its longer direction, which is enough to show the deviation.
_SEGMENTS = 128


def _selection(context: Context, sources: list[Object]) -> tuple[Floats, list[list[int]]]:
    """The points in the world, and the faces between them. In Edit Mode no modifier counts."""
    points, faces, is_editing = np.zeros((0, 3)), [], context.mode == "EDIT_MESH"
    for obj in sources:
        with meshes.evaluated(context, obj, obj.modifiers if is_editing else ()) as mesh:
            chosen, matrix = meshes.array(mesh.vertices, "select", bool) | (not is_editing), np.array(obj.matrix_world)
            own = meshes.faces(mesh, np.where(chosen, len(points) + chosen.cumsum() - 1, -1))
            faces += [face[::-1] for face in own] if obj.matrix_world.is_negative else own
            points = np.vstack([points, meshes.points(obj, mesh, matrix, chosen)])
    return points, faces


class RATIONAL_OT_fit_surface(MeshTool):
    """Fit one smooth surface of few control points to the selected vertices, in any order. \
In Object Mode, all vertices of the selected meshes count"""

    bl_idname = "rational.fit_surface"
    bl_label = "Fit Surface"

    tolerance: FloatProperty(
        name="Tolerance",
        description="The farthest that a vertex may be from the surface; 0 takes a thousandth of the selection's size",
        min=0,
        step=0.1,
        precision=4,
        subtype="DISTANCE",
        options={"SKIP_SAVE"},
    )
    hide_source: hide_source_property()

    def run(self, context: Context) -> None:
        self.warn_of_other_objects(context)
        points, faces = _selection(context, sources := self.sources(context))
        # An error would leave no panel in which to raise the tolerance.
        tolerance = as_typed(self.tolerance) or None
        fit = engine.interpolation.approximate_surface(points, tolerance, faces=faces, strict=False)
        matrix = Matrix.Translation(points.mean(axis=0).tolist())
        net = Net.from_shapes(fit.surface.transformed(np.linalg.inv(np.array(matrix, float))))
        spans = max(len(space.spans) for space in net.shapes()[0].spaces)
        obj = self.add_net(context, net, f"{sources[0].name} Surface", matrix, resolution=max(_SEGMENTS // spans, 2))
        deviations = fit.deviations_of(stored_shapes(reading.read(obj))[0].transformed(np.array(matrix, float)))
        error = deviation.store(obj, fit, deviations)
        colours.update_solid_shading(context)
        for source in sources if self.hide_source else ():
            source.hide_set(True)
        size = " × ".join(map(str, fit.surface.weights.shape))
        self.report({"INFO"}, f"{size} control points for {len(points):,} vertices, largest deviation {error:.3g}")
        self.warn(fit.warnings)
        if tolerance and fit.max_error <= tolerance < error:
            self.warn([f"In Blender's single precision the surface misses the tolerance, by {error - tolerance:.2g}."])

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.prop(self, "tolerance", text="Tolerance" if self.tolerance else "Tolerance (auto)")
        layout.prop(self, "hide_source")


list_tool(RATIONAL_OT_fit_surface, "SURFACE_NSURFACE")
CLASSES = (RATIONAL_OT_fit_surface,)
