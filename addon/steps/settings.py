"""`Object.rational_steps`: which algorithm's steps a net shows, where and how. The sliders can be animated."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty
from bpy.types import PropertyGroup

from ..blender import TYPES, Context
from ..live import updating
from ..nets import storage
from ..ui import overlay
from .figure import MOST_COMPARED, MOST_LABELS

METHODS = [
    ("FACTORED", "By Factors", "Šír and Jüttler: each factor of the denominator gives one step, in any order", 0),
    ("DE_CASTELJAU", "De Casteljau", "The standard rational algorithm: each point is blended in its own ratio", 1),
    ("LINEAR", "Linear Time", "Woźny and Chudy: one step for each control point. Needs positive weights", 2),
    ("DE_BOOR", "De Boor", "The rational de Boor algorithm, as Casciola derives it, on a spline's own points", 3),
]


def _changed(settings: Any, context: Context) -> None:
    if storage.is_net(settings.id_data):
        updating.refresh(settings.id_data, effort=updating.Effort.VERTICES)
    overlay.redraw(context=context)


def parameter(name: str, default: float, **more: Any) -> Any:
    description = f"The parameter {name}, from 0 at the start of the piece to 1 at its end"
    return FloatProperty(name=name, description=description, default=default, min=0, max=1, precision=3, **more)


def _toggle(name: str, description: str) -> Any:
    return BoolProperty(name=name, description=description, update=_changed)


class RationalSteps(PropertyGroup):
    show: _toggle("Show Steps", "Draw the construction of one point in the viewport while the net is selected")
    method: EnumProperty(name="Algorithm", description="How the point is constructed", items=METHODS, update=_changed)
    piece: IntProperty(name="Piece", description="Which piece of the net, counted from 0", min=0, update=_changed)
    t: parameter("t", 0.5, subtype="FACTOR", update=_changed)
    u: parameter("u", 0.35, subtype="FACTOR", update=_changed)
    v: parameter("v", 0.4, subtype="FACTOR", update=_changed)
    order: StringProperty(
        name="Order",
        description='The numbers of the factors or steps in the order in which they are taken, such as "3 1 2"',
        update=_changed,
    )
    use_levels: _toggle("Limit Levels", "Stop after a number of steps")
    levels: IntProperty(name="Levels", description="How many steps to show", default=1, min=0, update=_changed)
    show_labels: _toggle("Labels", f"Name the points, if there are at most {MOST_LABELS}")
    compare: _toggle("Compare Orders", f"Show up to {MOST_COMPARED} orders side by side, starting at the current one")
    show_blend: _toggle("Blended Curves", "Show the curves of lower degree that the last step blends, dashed")
    show_hull: _toggle("Hull of Q", "Show the convex hull of the points Q, which holds the curve up to t")
    show_basis: _toggle(
        "Basis Graph", "Plot each control point's basis function over t; grey is the basis with equal weights"
    )


CLASSES = (RationalSteps,)


def register() -> None:
    TYPES.Object.rational_steps = PointerProperty(
        type=RationalSteps, name="Rational Steps", description="Which construction is shown on this net"
    )


def unregister() -> None:
    del TYPES.Object.rational_steps
