"""`Scene.rational_modelling`: tolerances that must be set before a tool runs, and what the analysis shows."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty
from bpy.types import PropertyGroup

from ..blender import TYPES
from ..ui.overlay import redraw


def tolerance_property(name: str, description: str, **options: Any) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        default=0.001,
        min=1e-12,
        step=0.1,
        precision=4,
        subtype="DISTANCE",
        **options,
    )


def _overlay_toggle(name: str, description: str) -> Any:
    return BoolProperty(name=name, description=description, update=redraw)


def _probe_parameter(name: str) -> Any:
    description = f"The probe's position along {name.lower()}, as a fraction of the piece's interval"
    return FloatProperty(
        name=name, description=description, default=0.5, min=0, max=1, precision=3, subtype="FACTOR", update=redraw
    )


class RationalModellingSettings(PropertyGroup):
    tolerance: tolerance_property("Tolerance", "How far Lower Degree and Remove Knot may move the shape")
    corner_gap: tolerance_property(
        "Corner Gap", "How far apart the ends of the curves may be for Coons to close the corner"
    )
    first_knot: IntProperty(name="From Knot", description="Where a long list of knots starts", min=0)

    show_comb: _overlay_toggle(
        "Curvature Comb", "Draw teeth on the selected curves, with lengths in proportion to the curvature"
    )
    comb_teeth: IntProperty(
        name="Teeth", description="Teeth for each span", default=24, min=2, max=1000, soft_max=100, update=redraw
    )
    comb_scale: FloatProperty(
        name="Scale", description="Lengthen or shorten all teeth", default=1, min=1e-4, soft_max=10, update=redraw
    )

    show_zebra: _overlay_toggle(
        "Zebra Stripes",
        "Reflect stripes in the selected surfaces. They break at a crease, and kink where curvature jumps",
    )
    zebra_stripes: IntProperty(
        name="Stripes",
        description="How many dark stripes surround the scene",
        default=10,
        min=1,
        max=200,
        update=redraw,
    )
    zebra_direction: EnumProperty(
        name="Direction",
        description="How the stripes run on the screen. Turn them to cross the seam that you inspect",
        items=[
            ("HORIZONTAL", "Across", "Stripes from left to right"),
            ("VERTICAL", "Upright", "Stripes from top to bottom"),
        ],
        update=redraw,
    )

    show_probe: _overlay_toggle("Probe", "Show the point, frame and curvature at one parameter of the active net")
    probe_piece: IntProperty(name="Piece", description="The piece on which the probe lies", min=0, update=redraw)
    probe_u: _probe_parameter("U")
    probe_v: _probe_parameter("V")


CLASSES = (RationalModellingSettings,)


def register() -> None:
    TYPES.Scene.rational_modelling = PointerProperty(
        type=RationalModellingSettings, name="Rational Modelling", description="Tolerances, and what the analysis shows"
    )


def unregister() -> None:
    del TYPES.Scene.rational_modelling
