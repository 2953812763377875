"""New nets: a curve, a patch, a triangle, or one over the selected edges of a mesh."""

from typing import Any

import bmesh
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty
from mathutils import Matrix

from ...engine import Shape
from ...engine.nets import starters
from ..blender import Context, Layout
from ..nets import transforms
from ..ui import menus
from ..ui.operators import AddTool, Tool


def _degree(name: str, description: str) -> Any:
    return IntProperty(name=name, description=description, default=3, min=1, max=100, soft_max=12)


def _size() -> Any:
    return FloatProperty(name="Size", description="The width of the net", default=2, min=1e-6, subtype="DISTANCE")


def _resolution() -> Any:
    return IntProperty(name="Resolution", description="Segments in each direction", default=16, min=1, soft_max=128)


class RATIONAL_OT_add_curve(AddTool):
    """Add a rational Bézier curve that follows its control points and their weights"""

    bl_idname = "rational.add_curve"
    bl_label = "Add Rational Curve"
    net_name = "Curve"

    degree: _degree("Degree", "The curve has one control point more than its degree")
    size: _size()
    resolution: IntProperty(name="Resolution", description="Segments of the result", default=48, min=1, soft_max=256)

    def shapes(self) -> Shape:
        return starters.arch(self.degree, self.size)


class RATIONAL_OT_add_patch(AddTool):
    """Add a four-sided rational Bézier patch that follows its control points and their weights"""

    bl_idname = "rational.add_patch"
    bl_label = "Add Rational Patch"
    net_name = "Patch"

    degree_u: _degree("Degree U", "Along u, the patch has one control point more than this")
    degree_v: _degree("Degree V", "Along v, the patch has one control point more than this")
    size: _size()
    resolution: _resolution()

    def shapes(self) -> Shape:
        return starters.dome(self.degree_u, self.degree_v, self.size)


class RATIONAL_OT_add_triangle(AddTool):
    """Add a three-sided rational Bézier patch that follows its control points and their weights"""

    bl_idname = "rational.add_triangle"
    bl_label = "Add Rational Triangle"
    net_name = "Triangle"

    degree: _degree("Degree", "Each side has one control point more than the degree")
    size: _size()
    resolution: _resolution()

    def shapes(self) -> Shape:
        return starters.sail(self.degree, self.size)


class RATIONAL_OT_make_net(Tool):
    """Use a mesh's selected edge chains, quad grids or triangular grids as control points. \
In Object Mode the whole mesh counts. The mesh is not changed"""

    bl_idname = "rational.make_net"
    bl_label = "Make Net from Selection"

    kind: EnumProperty(
        name="Kind",
        description="What open chains and quad grids become. A closed loop is always a NURBS curve",
        items=[
            ("AUTO", "Automatic", "Bézier up to 8 points in a row, NURBS above"),
            ("BEZIER", "Bézier", "One piece, whose degree follows from the number of points"),
            ("NURBS", "NURBS", "A spline of the chosen degree, in which each point acts locally"),
        ],
    )
    degree: _degree("NURBS Degree", "The degree of a NURBS, lowered where there are too few points")

    @classmethod
    def disabled_reason(cls, context: Context) -> str:
        obj = context.active_object
        return "" if obj is not None and obj.type == "MESH" else "Select a mesh, or some of its edges in Edit Mode"

    def run(self, context: Context) -> None:
        obj = context.active_object
        in_edit_mode = obj.data.is_editmode
        source = bmesh.from_edit_mesh(obj.data).copy() if in_edit_mode else bmesh.new()
        if not in_edit_mode:
            source.from_mesh(obj.data)
        source.verts.index_update()
        points = np.array([v.co[:] for v in source.verts])
        edges = np.array(
            [[v.index for v in edge.verts] for edge in source.edges if edge.select or not in_edit_mode], int
        )
        loops = [loop for face in source.faces if face.select or not in_edit_mode for loop in face.loops]
        face_edges = {(loop.vert.index, loop.link_loop_next.vert.index) for loop in loops}
        source.free()
        shapes = starters.over_edges(points, edges, face_edges, self.kind.lower(), self.degree)
        context.view_layer.update()
        matrix = transforms.unsheared(obj.matrix_world)
        shapes = transforms.change_space(shapes, np.array(obj.matrix_world, float), matrix)
        self.add_net(context, shapes, f"{obj.name} Net", Matrix(matrix.tolist()))


def _add_entries(layout: Layout) -> None:
    layout.operator("rational.add_curve", text="Bézier Curve", icon="CURVE_BEZCURVE")
    layout.operator("rational.add_patch", text="Bézier Patch", icon="SURFACE_NSURFACE")
    layout.operator("rational.add_triangle", text="Bézier Triangle", icon="MESH_CONE")


menus.add_entries.append(_add_entries)
menus.tool_entries.append(lambda layout: layout.operator("rational.make_net"))
CLASSES = (RATIONAL_OT_add_curve, RATIONAL_OT_add_patch, RATIONAL_OT_add_triangle, RATIONAL_OT_make_net)
