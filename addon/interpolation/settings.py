"""`Object.rational_fit`: the sources of a fitted net, and what its panel shows."""

from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, IntProperty, PointerProperty
from bpy.types import PropertyGroup

from ..blender import TYPES, Context
from ..ui.overlay import redraw
from . import following, record

FOLLOW_TOOLTIP = "Fit again whenever the source's points move. This pauses once you edit the net yourself"


def shown_piece_and_term(obj: Any, fit_record: record.FitRecord) -> tuple[int, int]:
    """Return the indices, from 0, of the piece and the convergent that the panel shows, clamped to those that exist."""
    piece = min(obj.rational_fit.piece, len(fit_record.reports)) - 1
    return piece, min(obj.rational_fit.convergent, max(fit_record.reports[piece].terms - 1, 0))


def _clamp(settings: Any, context: Context) -> None:
    """Clamp the piece and the convergent. A property's own limits cannot depend on the net."""
    obj = settings.id_data
    if obj.type == "MESH" and (fit_record := record.load(obj.data)):
        piece, convergent = shown_piece_and_term(obj, fit_record)
        if settings.piece > piece + 1:
            settings.piece = piece + 1
        if settings.convergent > convergent:
            settings.convergent = convergent
    redraw(None, context)


def _convergent_changed(settings: Any, context: Context) -> None:
    settings.show_convergent = settings.show_convergent or settings.convergent > 0
    _clamp(settings, context)


class RationalSource(PropertyGroup):
    """An object whose points a net passes through."""

    object: PointerProperty(type=bpy.types.Object, name="Source", description="The object that has the points")


class RationalFit(PropertyGroup):
    sources: CollectionProperty(type=RationalSource, name="Sources", description="The objects that have the points")
    follow: BoolProperty(
        name="Follow Source",
        description=FOLLOW_TOOLTIP,
        options=set(),
        update=lambda settings, _: following.on_toggle(settings.id_data),
    )
    piece: IntProperty(
        name="Piece", description="The curve or surface to show details of", default=1, min=1, update=_clamp
    )
    show_convergent: BoolProperty(
        name="Show Convergent", description="Draw the chosen convergent in the viewport", update=redraw
    )
    convergent: IntProperty(
        name="Convergent",
        description="End the continued fraction with this term. With each term the curve passes through one more point",
        min=0,
        soft_max=20,
        update=_convergent_changed,
    )


CLASSES = (RationalSource, RationalFit)


def register() -> None:
    TYPES.Object.rational_fit = PointerProperty(
        type=RationalFit, name="Rational Fit", description="How a net that was fitted to points follows them"
    )


def unregister() -> None:
    del TYPES.Object.rational_fit
