"""The options that interpolating a selection and importing a table share.

None is remembered between runs: a method that suited the last points may refuse the next, and an operator that cancels
shows no panel in which to change it.
"""

import math
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ..blender import Layout
from .fitting import METHOD_NAMES
from .job import CORNER_METHODS, Options

SKIP_SAVE: Any = {"SKIP_SAVE"}
POINT_ORDERS = [
    ("NEAREST", "Nearest Neighbour", "Take a short path through all points"),
    *((axis, f"Along {axis}", f"Sort the points by their {axis} coordinate in the world") for axis in "XYZ"),
]
_METHODS = {
    "continued_fraction": "One rational curve in space, exact on circles and spheres. It may loop on zigzags",
    "graph": "The height as one rational function of X. Refused if that has a pole between the points",
    "pole_free": "The barycentric rational curve of Floater and Hormann, which never has a pole",
    "spline": "A cubic NURBS with continuous curvature, for any number of points",
    "approximation": "Pass within a tolerance of many or noisy points, with few control points",
    "conic": "The ellipse, parabola or hyperbola through five points of a plane",
    "monotone": "The height over X, never beyond the neighbouring points' heights. For measured data",
}
_GRAPHS = ("GRAPH", "MONOTONE")


def corner_angle_property() -> Any:
    return FloatProperty(
        name="Angle",
        description="A point is a corner if the lines to its neighbours turn by this angle or more",
        default=math.radians(60),
        min=0,
        max=math.pi,
        subtype="ANGLE",
    )


def tolerance_property(description: str, **more: Any) -> Any:
    return FloatProperty(
        name="Tolerance",
        description=description,
        default=0.01,
        min=1e-9,
        soft_min=1e-4,
        step=0.1,
        precision=4,
        subtype="DISTANCE",
        **more,
    )


class FitOptions:
    method: EnumProperty(
        name="Method",
        description="How a curve is fitted",
        items=[
            (
                "AUTO",
                "Automatic",
                "The exact circle or conic that the points lie on, or else a curve that keeps close to them",
            ),
            *((name.upper(), METHOD_NAMES[name], text) for name, text in _METHODS.items()),
        ],
        options=SKIP_SAVE,
    )
    tolerance: tolerance_property(
        "The largest distance from a point to an approximating curve",
        options=SKIP_SAVE,
    )
    parameters: EnumProperty(
        name="Spacing",
        description="How the curve's parameter advances from point to point",
        items=[
            ("AUTO", "Automatic", "Choose the spacing from the points"),
            ("UNIFORM", "Uniform", "By equal steps, whatever the distances"),
            ("CHORD", "Chord Length", "By the distance: smooth on gentle outlines, but it swings wide of corners"),
            ("CENTRIPETAL", "Centripetal", "By the square root of the distance, which keeps close to corners"),
        ],
        options=SKIP_SAVE,
    )
    closed: BoolProperty(
        name="Closed",
        description="Return smoothly from the last point to the first. A loop of edges is always closed",
        options=SKIP_SAVE,
    )
    find_corners: BoolProperty(
        name="Find Corners", description="Let the curve turn sharply where the points do", options=SKIP_SAVE
    )
    corner_angle: corner_angle_property()

    @property
    def is_closed(self) -> bool:
        return bool(self.closed) and self.method not in _GRAPHS

    def fit_options(self) -> Options:
        method, automatic = self.method.lower(), self.parameters == "AUTO" or self.method in (*_GRAPHS, "CONIC")
        angle = min(self.corner_angle, math.pi) if self.find_corners and method in CORNER_METHODS else None
        return Options(method, None if automatic else self.parameters.lower(), self.tolerance, angle)

    def draw_options(self, layout: Layout, for_curves: bool = True) -> None:
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.prop(self, "order")
        if not for_curves:
            layout.prop(self, "parameters")
            return
        layout.prop(self, "method")
        if self.method == "APPROXIMATION":
            layout.prop(self, "tolerance")
        if self.method not in (*_GRAPHS, "CONIC"):
            layout.prop(self, "parameters")
        if self.method not in _GRAPHS:
            layout.prop(self, "closed")
        if self.method.lower() in CORNER_METHODS:
            layout.prop(self, "find_corners")
            if self.find_corners:
                layout.prop(self, "corner_angle")
