"""The Interpolation panel, its continued fraction, and the points and convergent in the viewport."""

from contextlib import suppress

import numpy as np

from ...engine import GeometryError
from ...engine.nets import Net
from ..blender import Context, Layout, Object
from ..nets import reading
from ..ui import overlay
from ..ui.canvas import Canvas, Colour
from ..ui.sidebar import NetPanel, paragraph
from . import convergents, fitting, following, record, settings
from .record import FitRecord

_POINTS: Colour = (0.3, 0.9, 0.5, 1)
_CONVERGENT: Colour = (1.0, 0.4, 0.85, 1)
_MOST_DOTS = 2000
#: The table shows this many terms, round the chosen convergent.
_MOST_TERMS = 9


def _is_edited(obj: Object, net: Net, fit_record: FitRecord) -> bool:
    return record.checksum(reading.read(obj) if reading.is_deformed(obj) else net) != fit_record.checksum


class RATIONAL_PT_fit(NetPanel):
    bl_label = "Interpolation"
    bl_order = 2
    bl_options = set()

    @classmethod
    def applies_to(cls, obj: Object, net: Net) -> bool:
        return record.load(obj.data) is not None

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        if (fit_record := record.load(obj.data)) is None:
            return
        if _is_edited(obj, net, fit_record):
            paragraph(context, layout.box(), "The net was edited. This describes it as it was fitted.", "INFO")
        if len(fit_record.reports) > 1:
            layout.prop(obj.rational_fit, "piece", text=f"Piece (of {len(fit_record.reports)})")
        piece = settings.shown_piece_and_term(obj, fit_record)[0]
        if (report := fit_record.reports[piece]).summary:
            paragraph(context, layout, report.summary)
        column, rows = layout.column(align=True), [("Method", fitting.METHOD_NAMES[report.method])]
        if not report.summary:
            points = fit_record.job.runs[piece].indices.size
            rows += [("Degree", " × ".join(map(str, report.degrees))), ("Points", f"{points:,}")]
        for name, value in [*rows, ("Error", f"{report.error:.2g}")]:
            row = column.split(factor=0.3)
            row.label(text=name)
            row.label(text=value)
        for warning in fitting.warnings(fit_record):
            paragraph(context, layout.box(), warning, "ERROR")
        if obj.rational_fit.follow or (fit_record.source_indices is not None and all(following.source_objects(obj))):
            layout.prop(obj.rational_fit, "follow")
        if net.holds_curves:
            layout.operator("rational.simplify")


def _shown_report(obj: Object) -> record.Report | None:
    fit_record = record.load(obj.data)
    return fit_record.reports[settings.shown_piece_and_term(obj, fit_record)[0]] if fit_record else None


class RATIONAL_PT_fit_reason(NetPanel):
    bl_label = "Why This Method"
    bl_parent_id = "RATIONAL_PT_fit"

    @classmethod
    def applies_to(cls, obj: Object, net: Net) -> bool:
        return bool((report := _shown_report(obj)) and report.reason)

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        if report := _shown_report(obj):
            paragraph(context, layout, report.reason)


class RATIONAL_PT_fraction(NetPanel):
    bl_label = "Continued Fraction"
    bl_parent_id = "RATIONAL_PT_fit"

    @classmethod
    def applies_to(cls, obj: Object, net: Net) -> bool:
        return bool((report := _shown_report(obj)) and report.terms)

    def draw_net(self, context: Context, layout: Layout, obj: Object, net: Net) -> None:
        if (fit_record := record.load(obj.data)) is None:
            return
        piece, chosen = settings.shown_piece_and_term(obj, fit_record)
        try:
            fraction = convergents.fraction_of(fit_record, piece)[0]
        except GeometryError as error:
            paragraph(context, layout, str(error), "ERROR")
            return
        showing, row = obj.rational_fit.show_convergent, layout.row(align=True)
        row.prop(obj.rational_fit, "convergent", text=f"Convergent (0–{len(fraction) - 1})")
        row.prop(obj.rational_fit, "show_convergent", text="", icon="HIDE_OFF" if showing else "HIDE_ON")
        rows = np.column_stack([fraction.nodes, fraction.coefficients])
        # A coordinate that is zero throughout, as of points in a plane, would only crowd the others.
        names = ["Node", *(["c"] if rows.shape[1] == 2 else [f"c.{axis}" for axis in "xyz"[4 - rows.shape[1] :]])]
        columns = [k for k in range(rows.shape[1]) if k == 0 or rows[:, k].any()]
        first = max(min(chosen - _MOST_TERMS // 2, len(rows) - _MOST_TERMS), 0)
        table = layout.box().column(align=True)
        table.scale_y = 0.8
        _draw_row(table, "k", [names[k] for k in columns], True)
        for k, values in list(enumerate(rows[:, columns]))[first : first + _MOST_TERMS]:
            _draw_row(
                table, str(k), [_format_cell(value, len(columns)) for value in values], not showing or k <= chosen
            )
        layout.operator("rational.copy_fraction", text="Copy as Text", icon="COPYDOWN")


def _format_cell(value: float, columns: int) -> str:
    """Format a number with as many digits as fit in one of this many `columns`, at the sidebar's default width."""
    room = 20 // columns
    candidates = (f"{value + 0.0:.{digits}g}".replace("e+0", "e").replace("e-0", "e-") for digits in range(6, 0, -1))
    return next((text for text in candidates if len(text) <= room), f"{value:.0e}")


def _draw_row(table: Layout, number: str, cells: list[str], active: bool) -> None:
    split = table.split(factor=0.12, align=True)
    split.active = active
    split.label(text=number)
    row = split.row(align=True)
    for cell in cells:
        row.label(text=cell)


def _paint(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    if (fit_record := record.load(obj.data)) is None or not obj.visible_get():
        return
    canvas.matrix = canvas.matrix @ np.linalg.inv(fit_record.matrix)
    if len(fit_record.job.points) <= _MOST_DOTS and not _is_edited(obj, net, fit_record):
        canvas.dots(fit_record.job.points, _POINTS, 3)
    piece, chosen = settings.shown_piece_and_term(obj, fit_record)
    if obj.rational_fit.show_convergent and fit_record.reports[piece].terms:
        # The panel says what is wrong.
        with suppress(GeometryError):
            lines, points = convergents.drawing(fit_record, piece, chosen)
            for line in lines:
                canvas.line(line, _CONVERGENT, 2)
            canvas.dots(points, _CONVERGENT, 4.5)


overlay.painters.append(_paint)
CLASSES = (RATIONAL_PT_fit, RATIONAL_PT_fit_reason, RATIONAL_PT_fraction)
