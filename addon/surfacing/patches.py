"""Mesh to Patches: a sewn patch for each face of a mesh."""

import math
from typing import Any

import bmesh
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from mathutils import Matrix, Vector

from ... import engine
from ...engine import GeometryError
from ...engine.arrays import Bools, Floats
from ...engine.errors import counted
from ..blender import Context, Mesh, Object, angle_as_typed
from ..live import editing, updating
from ..nets import selection, transforms
from . import meshes
from .tools import MeshTool, hide_source_property, list_tool

#: The result has at most this resolution, and a lower one if it would have more than this many faces.
_RESOLUTION, _MOST_FACES = 8, 200_000
#: A larger angle across a smooth seam gets a warning.
_KINK = math.radians(25)
_KINK_ADVICE = "Remesh faces of many sides and vertices of many edges, make the edges sharp, or try the other method."


def _from_last_subdivision(obj: Object) -> list[Any]:
    """The modifiers in effect from the last Catmull-Clark subdivision on; none if there is no such modifier."""
    shown = [each for each in obj.modifiers if each.show_viewport]
    found = [k for k, each in enumerate(shown) if each.type == "SUBSURF" and each.subdivision_type == "CATMULL_CLARK"]
    return shown[found[-1] :] if found else []


def _selected_faces(obj: Object, evaluated: Mesh) -> Bools | None:
    """Which faces of the evaluated mesh of an object in Edit Mode are selected; None if all of its own are."""
    if (count := obj.data.total_face_sel) == len(bmesh.from_edit_mesh(obj.data).faces):
        return None
    if not (chosen := meshes.array(evaluated.polygons, "select", bool)).any() and count:
        names = ", ".join(f'"{each.name}"' for each in obj.modifiers if each.show_viewport)
        raise GeometryError(f"The selection is lost in the modifiers {names}. Apply them, or select all faces.")
    return np.asarray(chosen)


def _is_mostly_quads(mesh: Mesh) -> bool:
    sizes = meshes.array(mesh.polygons, "loop_total", np.int32)
    return bool((sizes == 4).sum() > (sizes == 3).sum())


class RATIONAL_OT_mesh_to_patches(MeshTool):
    """Make sewn Bézier patches from the faces of the selected meshes: their subdivision surface, or curved triangles. \
In Edit Mode, only the selected faces get patches"""

    bl_idname = "rational.mesh_to_patches"
    bl_label = "Mesh to Patches"

    method: EnumProperty(
        name="Method",
        description="Which surface the patches form",
        items=[
            ("AUTO", "Automatic", "Catmull-Clark for a mesh with a Subdivision modifier or more quads than triangles"),
            ("CATMULL_CLARK", "Catmull-Clark", "Bicubic patches of the subdivision surface, with its creases"),
            ("TRIANGLES", "Triangles", "Cubic triangles through the vertices, with their normals and sharp edges"),
        ],
        options={"SKIP_SAVE"},
    )
    subdivisions: IntProperty(
        name="Subdivisions",
        description="Catmull-Clark: subdivide first. Each step gives four times the patches, with smaller errors",
        min=0,
        max=10,
        soft_max=3,
        options={"SKIP_SAVE"},
    )
    sharp_angle: FloatProperty(
        name="Sharp Angle",
        description="Triangles: edges whose faces meet at a larger angle stay sharp, as those do that are marked sharp",
        default=math.radians(60),
        min=0,
        max=math.pi,
        subtype="ANGLE",
    )
    use_custom_normals: BoolProperty(
        name="Custom Normals",
        description="Triangles: if the mesh has custom normals, follow those, and be sharp only where they part",
        default=True,
    )
    hide_source: hide_source_property()

    def run(self, context: Context) -> None:
        self.warn_of_other_objects(context)
        self._is_editing = context.mode == "EDIT_MESH"
        context.view_layer.update()
        self.make_from_each(context, self.sources(context), self._convert)

    def _convert(self, context: Context, obj: Object) -> list[Object]:
        matrix = transforms.unscaled_world_matrix(obj)
        try:
            patches = self._patches(context, obj, np.linalg.solve(matrix, transforms.world_matrix(obj)))
            resolution = min(max(math.isqrt(_MOST_FACES // len(patches.model)), 1), _RESOLUTION)
            net = editing.create(patches.model, f"{obj.name} Patches", resolution)
        except GeometryError as error:
            raise GeometryError(f'"{obj.name}": {error}') from None
        # So dense a net would hide its surface if the far side showed too.
        net.matrix_world, net.show_in_front = Matrix(matrix.tolist()), False
        selection.leave_edit_mode(context)
        obj.hide_set(self.hide_source)
        self.report({"INFO"}, f'"{obj.name}": {_summary(patches)}')
        if patches.seam_point is not None and patches.seam_angle > _KINK:
            place = ", ".join(f"{value:.3g}" for value in net.matrix_world @ Vector(patches.seam_point.tolist()))
            self.warn([f'"{obj.name}": The surface has a kink near ({place}). {_KINK_ADVICE}'])
        self.warn(f'"{obj.name}": {warning}' for warning in [*patches.warnings, *updating.status(net).warnings])
        return [net]

    def _patches(self, context: Context, obj: Object, matrix: Floats) -> "engine.modelling.MeshPatches":
        left_out = [] if self.method == "TRIANGLES" else _from_last_subdivision(obj)
        if names := ", ".join(f'"{modifier.name}"' for modifier in left_out[1:]):
            self.warn([f'"{obj.name}": The modifiers after the subdivision were left out: {names}.'])
        with meshes.evaluated(context, obj, left_out) as mesh:
            points = meshes.points(obj, mesh, matrix)
            chosen = _selected_faces(obj, mesh) if self._is_editing else None
            if self.method == "TRIANGLES" or (self.method == "AUTO" and not left_out and not _is_mostly_quads(mesh)):
                return self._triangles(mesh, points, matrix, chosen)
            if not left_out and any(each.type == "SUBSURF" and each.show_viewport for each in obj.modifiers):
                self.warn([f'"{obj.name}": Catmull-Clark rounds what Simple subdivision keeps sharp. Try Triangles.'])
            use_creases = not left_out or left_out[0].use_creases
            return engine.modelling.subdivision_patches(
                points,
                meshes.faces(mesh),
                creases=meshes.marked_edges(mesh, "crease_edge", np.float32) if use_creases else None,
                vertex_creases=meshes.vertex_creases(mesh) if use_creases else None,
                keep_corners=bool(left_out) and left_out[0].boundary_smooth == "PRESERVE_CORNERS",
                subdivisions=self.subdivisions,
                selected=None if chosen is None else np.flatnonzero(chosen),
            )

    def _triangles(
        self, mesh: Mesh, points: Floats, matrix: Floats, chosen: Bools | None
    ) -> "engine.modelling.MeshPatches":
        triangles, normals = mesh.loop_triangles, None
        if self.use_custom_normals and mesh.has_custom_normals:
            at_corners = meshes.array(mesh.corner_normals, "vector", np.float32, 3) @ np.linalg.inv(matrix[:3, :3])
            normals = at_corners[meshes.array(triangles, "loops", np.int32, 3)]
        faces = meshes.array(triangles, "polygon_index", np.int32)
        return engine.modelling.triangle_patches(
            points,
            meshes.array(triangles, "vertices", np.int32, 3).tolist(),
            normals=normals,
            sharp_edges=list(meshes.marked_edges(mesh, "sharp_edge", bool)) if normals is None else (),
            sharp_angle=angle_as_typed(self.sharp_angle),
            selected=None if chosen is None else np.flatnonzero(chosen[faces]),
        )

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.prop(self, "method")
        nets = filter(None, (updating.status(obj).net for obj in selection.selected_nets(context)))
        kinds = {net.pieces[0].kind for net in nets}
        if kinds != {"triangle"}:
            layout.prop(self, "subdivisions")
        if "triangle" in kinds:
            layout.prop(self, "sharp_angle")
            layout.prop(self, "use_custom_normals")
        layout.prop(self, "hide_source")


def _summary(patches: "engine.modelling.MeshPatches") -> str:
    model = patches.model
    kind = "cubic triangle" if isinstance(model[0], engine.TrianglePatch) else "bicubic patch"
    text = f"{counted(len(model), kind)}, {'closed' if model.is_closed else 'open'}"
    if patches.seam_point is None:
        return f"{text}, without smooth seams"
    return f"{text}. The largest angle across a smooth seam is {math.degrees(patches.seam_angle):.2f}°"


list_tool(RATIONAL_OT_mesh_to_patches, "MOD_SUBSURF")
CLASSES = (RATIONAL_OT_mesh_to_patches,)
