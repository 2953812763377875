"""Add menu entries for NURBS and for the exact conics and solids."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

from bpy.props import BoolProperty, FloatProperty, IntProperty

from ... import engine
from ...engine import Shape
from ..blender import Layout, angle_as_typed, as_typed
from ..ui import menus
from ..ui.operators import AddTool


def _length(name: str, description: str, default: float = 1.0, least: float = 1e-6) -> Any:
    return FloatProperty(name=name, description=description, default=default, min=least, subtype="DISTANCE")


def _points(name: str, description: str, default: int) -> Any:
    return IntProperty(name=name, description=description, default=default, min=2, max=1000, soft_max=32)


def _spline_degree(name: str) -> Any:
    description = (
        "A higher degree is smoother, and each point acts on more of the shape. It stays below the point count"
    )
    return IntProperty(name=name, description=description, default=3, min=1, max=32, soft_max=7)


def _resolution(default: int = 16) -> Any:
    description = "Segments for each span between two knots"
    return IntProperty(name="Resolution", description=description, default=default, min=1, soft_max=64)


def _caps() -> Any:
    return BoolProperty(name="Caps", description="Close the ends with discs", default=True)


class RATIONAL_OT_add_nurbs_curve(AddTool):
    """Add a NURBS curve, on which each control point acts locally"""

    bl_idname = "rational.add_nurbs_curve"
    bl_label = "Add NURBS Curve"
    net_name = "NURBS Curve"

    points: _points("Points", "The number of control points", 7)
    degree: _spline_degree("Degree")
    closed: BoolProperty(name="Closed", description="A loop that stays smooth wherever its points go")
    size: _length("Size", "The width of the net", 2)
    resolution: _resolution()

    def shapes(self) -> Shape:
        count = max(self.points, 2 + self.closed)
        return engine.modelling.starter_curve(count, min(self.degree, count - 1), as_typed(self.size), self.closed)


class RATIONAL_OT_add_nurbs_surface(AddTool):
    """Add a NURBS surface, on which each control point acts locally"""

    bl_idname = "rational.add_nurbs_surface"
    bl_label = "Add NURBS Surface"
    net_name = "NURBS Surface"

    points_u: _points("Points U", "The number of control points along u", 6)
    points_v: _points("Points V", "The number of control points along v", 6)
    degree_u: _spline_degree("Degree U")
    degree_v: _spline_degree("Degree V")
    size: _length("Size", "The width of the net", 2)
    resolution: _resolution(12)

    def shapes(self) -> Shape:
        degrees = min(self.degree_u, self.points_u - 1), min(self.degree_v, self.points_v - 1)
        return engine.modelling.starter_surface((self.points_u, self.points_v), degrees, as_typed(self.size))


class RATIONAL_OT_add_arc(AddTool):
    """Add an exact circular arc of any angle"""

    bl_idname = "rational.add_arc"
    bl_label = "Add Exact Arc"
    net_name = "Arc"

    radius: _length("Radius", "The distance from the centre")
    angle: FloatProperty(
        name="Angle",
        description="How far the arc turns; clockwise if negative",
        default=math.pi / 2,
        min=-math.tau,
        max=math.tau,
        step=100,
        subtype="ANGLE",
    )
    start: FloatProperty(name="Start", description="The angle from the x axis to the start", step=100, subtype="ANGLE")
    resolution: _resolution()

    def shapes(self) -> Shape:
        return engine.modelling.arc(as_typed(self.radius), angle_as_typed(self.angle), angle_as_typed(self.start))


class RATIONAL_OT_add_circle(AddTool):
    """Add an exact circle"""

    bl_idname = "rational.add_circle"
    bl_label = "Add Exact Circle"
    net_name = "Circle"

    radius: _length("Radius", "The distance from the centre")
    resolution: _resolution()

    def shapes(self) -> Shape:
        return engine.modelling.circle(as_typed(self.radius))


class RATIONAL_OT_add_ellipse(AddTool):
    """Add an exact ellipse"""

    bl_idname = "rational.add_ellipse"
    bl_label = "Add Exact Ellipse"
    net_name = "Ellipse"

    radius_x: _length("Radius X", "Half the width along x")
    radius_y: _length("Radius Y", "Half the width along y", 0.5)
    resolution: _resolution()

    def shapes(self) -> Shape:
        return engine.modelling.ellipse(as_typed(self.radius_x), as_typed(self.radius_y))


class RATIONAL_OT_add_conic(AddTool):
    """Add an arc of an ellipse, a parabola or a hyperbola, chosen by its shape factor"""

    bl_idname = "rational.add_conic"
    bl_label = "Add Exact Conic"
    net_name = "Conic"

    shape_factor: FloatProperty(
        name="Shape Factor",
        description="How far the curve reaches from its chord to its apex: "
        "an ellipse below 0.5, a parabola at 0.5, a hyperbola above",
        default=0.5,
        min=0.001,
        max=0.999,
        precision=3,
        subtype="FACTOR",
    )
    width: _length("Width", "The distance between the ends", 2)
    height: _length("Height", "The distance from the chord to the apex, where the end tangents meet", 1.5)
    resolution: _resolution(48)

    def shapes(self) -> Shape:
        half = as_typed(self.width) / 2
        return engine.modelling.conic((-half, 0), (0, as_typed(self.height)), (half, 0), as_typed(self.shape_factor))


class RATIONAL_OT_add_cylinder(AddTool):
    """Add an exact cylinder"""

    bl_idname = "rational.add_cylinder"
    bl_label = "Add Exact Cylinder"
    net_name = "Cylinder"

    radius: _length("Radius", "The distance from the axis")
    height: _length("Height", "The length along the axis", 2)
    caps: _caps()
    resolution: _resolution(12)

    def shapes(self) -> Iterable[Shape]:
        return engine.modelling.cylinder(as_typed(self.radius), as_typed(self.height), self.caps)


class RATIONAL_OT_add_cone(AddTool):
    """Add an exact cone, pointed or cut off"""

    bl_idname = "rational.add_cone"
    bl_label = "Add Exact Cone"
    net_name = "Cone"

    radius: _length("Radius", "The radius at the bottom")
    top_radius: _length("Top Radius", "The radius at the top; zero for a point", 0, 0)
    height: _length("Height", "The length along the axis", 2)
    caps: _caps()
    resolution: _resolution(12)

    def shapes(self) -> Iterable[Shape]:
        return engine.modelling.cone(as_typed(self.radius), as_typed(self.height), as_typed(self.top_radius), self.caps)


class RATIONAL_OT_add_sphere(AddTool):
    """Add an exact sphere, as one NURBS surface"""

    bl_idname = "rational.add_sphere"
    bl_label = "Add Exact Sphere"
    net_name = "Sphere"

    radius: _length("Radius", "The distance from the centre")
    resolution: _resolution(12)

    def shapes(self) -> Shape:
        return engine.modelling.sphere(as_typed(self.radius))


class RATIONAL_OT_add_triangle_sphere(AddTool):
    """Add an exact sphere of eight rational triangles, none of which has a collapsed side"""

    bl_idname = "rational.add_triangle_sphere"
    bl_label = "Add Exact Sphere of Triangles"
    net_name = "Sphere"

    radius: _length("Radius", "The distance from the centre")
    resolution: _resolution()

    def shapes(self) -> Iterable[Shape]:
        return engine.modelling.triangle_sphere(as_typed(self.radius))


class RATIONAL_OT_add_torus(AddTool):
    """Add an exact torus"""

    bl_idname = "rational.add_torus"
    bl_label = "Add Exact Torus"
    net_name = "Torus"

    major_radius: _length("Major Radius", "The distance from the axis to the middle of the tube")
    minor_radius: _length("Minor Radius", "The radius of the tube", 0.25)
    resolution: _resolution(12)

    def shapes(self) -> Shape:
        return engine.modelling.torus(as_typed(self.major_radius), as_typed(self.minor_radius))


_CURVES = {
    RATIONAL_OT_add_nurbs_curve: "CURVE_NCURVE",
    RATIONAL_OT_add_arc: "SPHERECURVE",
    RATIONAL_OT_add_circle: "MESH_CIRCLE",
    RATIONAL_OT_add_ellipse: "META_ELLIPSOID",
    RATIONAL_OT_add_conic: "INVERSESQUARECURVE",
}
_SURFACES = {
    RATIONAL_OT_add_nurbs_surface: "SURFACE_NSURFACE",
    RATIONAL_OT_add_cylinder: "MESH_CYLINDER",
    RATIONAL_OT_add_cone: "MESH_CONE",
    RATIONAL_OT_add_sphere: "MESH_UVSPHERE",
    RATIONAL_OT_add_triangle_sphere: "MESH_ICOSPHERE",
    RATIONAL_OT_add_torus: "MESH_TORUS",
}


def _entries(icons: dict[Any, str], layout: Layout) -> None:
    for tool, icon in icons.items():
        layout.operator(tool.bl_idname, text=tool.bl_label.removeprefix("Add "), icon=icon)


menus.add_entries += [partial(_entries, _CURVES), partial(_entries, _SURFACES)]
CLASSES = (*_CURVES, *_SURFACES)
