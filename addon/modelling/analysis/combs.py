"""The curvature comb. All selected curves share one scale, so that a jump between two nets shows too."""

import numpy as np

from .... import engine
from ....engine.arrays import Floats
from ....engine.nets import Net
from ... import caches
from ...blender import Context, Object
from ...live import updating
from ...nets import transforms
from ...ui import overlay
from ...ui.canvas import Canvas
from ..net_group import NetGroup
from .readouts import cache_key

latest = caches.declare(caches.Lifetime.FILE, caches.LastValue[tuple[Floats, Floats]]())


def _curve_nets(context: Context) -> list[Object]:
    return [
        obj for obj in overlay.shown_nets(context) if (net := updating.valid_net(obj)) is not None and net.holds_curves
    ]


def segments(context: Context) -> tuple[Floats, Floats] | None:
    """Return the teeth (n, 2, 3) in world space and the segments that join their tips, or None after an error."""
    objects, settings = _curve_nets(context), context.scene.rational_modelling

    def compute() -> tuple[Floats, Floats]:
        combs = engine.modelling.combs(NetGroup.as_shown(objects).shapes, settings.comb_teeth, settings.comb_scale)
        outline = [np.stack([comb.tips[:-1], comb.tips[1:]], axis=1) for comb in combs]
        return np.concatenate([np.stack(comb, axis=1) for comb in combs]), np.concatenate(outline)

    return latest.get((cache_key(objects), settings.comb_teeth, settings.comb_scale), compute)


def _paint(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    if context.scene.rational_modelling.show_comb and [obj] == _curve_nets(context)[:1] and (comb := segments(context)):
        canvas.matrix = transforms.WORLD
        canvas.segments(comb[0], (0.35, 0.8, 1.0, 0.6), 1)
        canvas.segments(comb[1], (1.0, 0.4, 0.7, 1), 1.5)


overlay.painters.append(_paint)
