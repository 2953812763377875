"""Check Continuity: the seams of the selected nets, listed in the Join panel and coloured in the viewport."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty

from .... import engine
from ....engine.errors import counted
from ....engine.nets import Net
from ... import caches
from ...blender import Context, Layout, Object
from ...nets import selection, transforms
from ...ui import overlay
from ...ui.canvas import Canvas, Colour
from ...ui.operators import Tool
from ...ui.sidebar import paragraph
from ..net_group import NetGroup
from ..tools import ModellingTool
from .readouts import cache_key, draw_table, format_numbers

#: From the worst to the best: what each grade is called, its colour, and an icon of that colour.
_GRADES: dict[str, tuple[str, Colour, str]] = {
    "gap": ("Gap", (0.95, 0.25, 0.25, 1), "COLORSET_01_VEC"),
    "G0": ("G0, corner", (1.0, 0.55, 0.1, 1), "COLORSET_02_VEC"),
    "G1": ("G1, tangent", (1.0, 0.92, 0.25, 1), "COLORSET_09_VEC"),
    "G2": ("G2, curvature", (0.3, 0.85, 0.3, 1), "COLORSET_03_VEC"),
}
#: So few pieces are checked anew during a drag; more would make it stutter.
_LIVE_CURVES, _LIVE_SURFACES = 100, 4
_MOST_LISTED, _MOST_LABELLED, _MOST_REPORTED = 4, 60, 200


@dataclass
class _Check:
    #: The names of the nets, by their session ids.
    nets: dict[int, str] = field(default_factory=dict)
    reach: float | None = None
    #: The arguments of `Seam.grade`.
    tolerances: tuple[Any, ...] = ()
    live: bool = False
    seams: "caches.LastValue[list[tuple[str, engine.modelling.Seam]]]" = field(default_factory=caches.LastValue)

    def graded(self, group: NetGroup) -> "list[tuple[str, engine.modelling.Seam]]":
        """The seams with their grades, the worst first."""
        seams = [
            (seam.grade(*self.tolerances), seam) for seam in engine.modelling.check_continuity(group.model, self.reach)
        ]
        return sorted(seams, key=lambda each: list(_GRADES).index(each[0]))


#: The last check, if its result is shown. There is at most one.
_checks: list[_Check] = caches.declare(caches.Lifetime.FILE, [])


def current(obj: Object) -> "list[tuple[str, engine.modelling.Seam]] | None":
    """The graded seams, if the last check covered this net and still holds."""
    if not _checks or obj.session_uid not in (check := _checks[0]).nets:
        return None
    objects: list[Any] = [bpy.data.objects.get(name) for name in check.nets.values()]
    if [each and each.session_uid for each in objects] != list(check.nets):
        return None
    if (key := cache_key(objects)) != check.seams.key and not check.live:
        return None
    return check.seams.get(key, lambda: check.graded(NetGroup.as_shown(objects)))


def _measurements(seam: "engine.modelling.Seam") -> list[tuple[str, str]]:
    return [
        ("Gap", format_numbers([seam.gap], 1e-3) + ("" if seam.is_sewn else ", not joined")),
        ("Angle", f"{format_numbers([math.degrees(seam.angle)], 100)}°"),
        ("Curvature jump", format_numbers([seam.curvature_jump])),
    ]


def _limit(name: str, description: str, default: float, subtype: Any = "NONE") -> Any:
    return FloatProperty(
        name=name, description=description, default=default, min=0, step=0.1, precision=4, subtype=subtype
    )


class RATIONAL_OT_check_continuity(ModellingTool):
    """Measure the gap, angle and curvature jump at each seam of the selected nets, and colour it by the result"""

    bl_idname = "rational.check_continuity"
    bl_label = "Check Continuity"

    reach: _limit("Reach", "Ends and sides this near count as a seam; 0 takes a hundredth of the size", 0, "DISTANCE")
    automatic: BoolProperty(
        name="Automatic Limits",
        description="Call a seam a gap if it is not sewn, and G2 if its curvature jumps by less than 1%, at any size",
        default=True,
        options={"SKIP_SAVE"},
    )
    gap: _limit("Gap", "The widest gap that counts as closed", 1e-4, "DISTANCE")
    angle: _limit("Angle", "The largest angle that counts as tangent", math.radians(0.05), "ANGLE")
    curvature_jump: _limit("Curvature Jump", "The largest jump that counts as equal curvature", 0.01)

    def hidden_properties(self, context: Context) -> Iterable[str]:
        return ["gap", "curvature_jump"] if self.automatic else []

    def run(self, context: Context) -> None:
        given = any(map(self.properties.is_property_set, ["gap", "curvature_jump"]))
        automatic = self.property_or_default("automatic", not given)
        limits = (None, self.angle, None) if automatic else (self.gap, self.angle, self.curvature_jump)
        group = NetGroup.deformed(objects := selection.target_nets(context))
        live = len(group.shapes) <= (_LIVE_CURVES if group.nets[0].holds_curves else _LIVE_SURFACES)
        names = {obj.session_uid: obj.name for obj in objects}
        check = _Check(names, self.reach or None, limits, live)
        seams = check.graded(group)
        check.seams.get(cache_key(objects), lambda: seams)
        _checks[:] = [check]
        for number, (grade, seam) in enumerate(seams[:_MOST_REPORTED], 1):
            measured = ", ".join(f"{name.lower()} {text}" for name, text in _measurements(seam))
            self.report({"INFO"}, f"Seam {number}: {_GRADES[grade][0]}; {measured}")
        counts = ", ".join(f"{count} {grade}" for grade, count in Counter(grade for grade, _ in seams).items())
        self.report({"INFO"}, f"{counted(len(seams), 'seam')}: {counts}" if seams else "No seam found. Raise the reach")
        overlay.redraw()


class RATIONAL_OT_hide_seams(Tool):
    """Stop showing the result of Check Continuity"""

    bl_idname = "rational.hide_seams"
    bl_label = "Hide Seams"
    bl_options = {"INTERNAL"}

    def run(self, context: Context) -> None:
        _checks.clear()
        overlay.redraw()


def draw(context: Context, layout: Layout, obj: Object) -> None:
    row, checked = layout.row(align=True), bool(_checks) and obj.session_uid in _checks[0].nets
    row.operator(RATIONAL_OT_check_continuity.bl_idname)
    if not checked:
        return
    row.operator(RATIONAL_OT_hide_seams.bl_idname, text="", icon="X")
    if not (seams := current(obj)):
        stale = _checks[0].seams.problem or "The shape has changed. Check again."
        paragraph(context, layout, stale if seams is None else "No ends or sides meet.", "INFO")
        return
    column = layout.column(align=True)
    for grade, count in Counter(grade for grade, _ in seams).items():
        column.label(text=f"{count} × {_GRADES[grade][0]}", icon=_GRADES[grade][2])
    for number, (grade, seam) in enumerate(seams[:_MOST_LISTED], 1):
        draw_table(layout, [(f"Seam {number}", grade), *_measurements(seam)])
    if len(seams) > _MOST_LISTED:
        paragraph(context, layout, "These are the worst. The Info editor lists more.")


def _paint(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    seams = current(obj)
    if not seams or obj != next(each for each in overlay.shown_nets(context) if each.session_uid in _checks[0].nets):
        return
    canvas.matrix = transforms.WORLD
    for grade, (_, colour, _) in reversed(_GRADES.items()):
        if not (own := [seam.points for each, seam in seams if each == grade]):
            continue
        if net.holds_curves:
            canvas.dots(np.concatenate(own), colour, 6)
        else:
            canvas.segments(np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in own]), colour, 3)
    for number, (grade, seam) in enumerate(seams[:_MOST_LABELLED], 1):
        if grade != "G2" or len(seams) <= _MOST_LISTED:
            canvas.text(seam.points[len(seam.points) // 2], f"{number}: {grade}", _GRADES[grade][1])


overlay.painters.append(_paint)
CLASSES = (RATIONAL_OT_check_continuity, RATIONAL_OT_hide_seams)
