"""An algorithm's construction as lines, dots and labels, for both the viewport overlay and Bake Steps."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ... import engine
from ...engine import Curve, GeometryError
from ...engine.arrays import Floats
from ...engine.nets import Net
from . import choice
from .choice import Choice

#: Okabe and Ito's palette, whose colours stay apart for colour-blind readers.
LEVEL_COLOURS = ["#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#D55E00", "#0072B2", "#F0E442"]
NEUTRAL = "#999999"
#: Compare Orders shows this many at once, three in a row.
MOST_COMPARED = 6
MOST_POINTS, MOST_LABELS = 5000, 80
_CURVE_SAMPLES = 64


class Strokes(NamedTuple):
    #: (count, points each, 3)
    lines: Floats
    colour: str
    width: float = 1.0


class Dots(NamedTuple):
    points: Floats
    colour: str
    level: int
    #: Whether this is the last level, whose one point lies on the shape.
    final: bool


class Label(NamedTuple):
    point: Floats
    text: str
    colour: str
    #: A caption is centred on its point; other labels are moved aside.
    is_caption: bool = False


@dataclass
class Figure:
    #: The size of the piece, which scales baked tubes, balls and letters.
    size: float
    strokes: list[Strokes] = field(default_factory=list)
    dots: list[Dots] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    #: Translucent triangles (count, 3, 3).
    fill: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))
    #: The curve itself (count, points each, 3). It is not drawn, since the result shows it, but labels avoid it.
    outline: Floats = field(default_factory=lambda: np.empty((0, 2, 3)))
    #: The titles of the levels shown, for a legend.
    titles: list[str] = field(default_factory=list)


def colour_of(level: int) -> str:
    return LEVEL_COLOURS[(level - 1) % len(LEVEL_COLOURS)] if level else NEUTRAL


def channels(colour: str) -> tuple[float, float, float]:
    """Return the sRGB channels, from 0 to 1, of a colour such as "#E69F00"."""
    red, green, blue = (value / 255 for value in bytes.fromhex(colour[1:]))
    return red, green, blue


def _sampled(curves: Any) -> Floats:
    """Points along each curve. One with a pole is left out."""
    bounded = [curve for curve in curves if not curve.has_pole()]
    points = [curve.evaluate(curve.spaces[0].samples(_CURVE_SAMPLES)) for curve in bounded]
    return np.array(points).reshape(-1, _CURVE_SAMPLES + 1, 3)


def build(net: Net, settings: Any) -> Figure:
    """Return the figure for a net's Steps settings. Raises `GeometryError` if the algorithm cannot run on the piece."""
    first = choice.chosen(net, settings)
    if (count := np.prod(np.add(first.shape.degrees, 1)) * sum(first.shape.degrees) // 2) > MOST_POINTS:
        raise GeometryError(f"The steps would have about {count:,} points; up to {MOST_POINTS:,} are drawn.")
    figure, total = Figure(first.shape.size or 1.0), engine.steps.count_orders(first.shape, first.method)
    figure.outline = _sampled([first.shape] if first.shape.is_curve and first.shape.spaces[0].is_bezier else [])
    if not (settings.compare and total > 1):
        _add_construction(figure, first, settings, np.zeros(3))
        return figure
    start, points = engine.steps.order_number(first.shape, first.order, first.method), first.shape.points.reshape(-1, 3)
    spread = np.ptp(points, axis=0)
    middle = points.min(axis=0) + spread / 2
    # Columns run along x, and rows down y or z, whichever the piece extends further in.
    down = np.eye(3)[1 if spread[1] >= spread[2] else 2]
    across, below = np.eye(3)[0] * (spread[0] + 0.15 * figure.size), -down * (spread @ down + 0.25 * figure.size)
    for k in range(min(total, MOST_COMPARED)):
        number, offset = (start + k) % total, k % 3 * across + k // 3 * below
        each = first._replace(order=engine.steps.nth_order(first.shape, number, first.method))
        _add_construction(figure, each, settings, offset)
        if k:
            figure.strokes.append(Strokes(figure.outline + offset, NEUTRAL, 1.2))
        caption = f"Order {number + 1}: {choice.order_label(each)}"
        figure.labels.append(
            Label(middle + offset - (spread @ down / 2 + 0.1 * figure.size) * down, caption, NEUTRAL, True)
        )
    figure.titles = []
    return figure


def _add_construction(figure: Figure, current: Choice, settings: Any, offset: Floats) -> None:
    """Add the levels of one order of the steps to the figure, moved by `offset`."""
    all_levels = engine.steps.construct(
        current.shape, *current.parameters, method=current.method, order=current.order
    ).levels
    levels = all_levels[: settings.levels + 1] if settings.use_levels else all_levels
    figure.titles = [level.title for level in levels[1:]]
    labelled = settings.show_labels and sum(len(level.points) for level in levels) + len(figure.labels) <= MOST_LABELS
    for k, level in enumerate(levels):
        colour = colour_of(k)
        figure.strokes.append(Strokes(level.segments + offset, colour, 1.0 if k else 0.6))
        figure.strokes.append(Strokes(_sampled(level.arcs) + offset, colour, 0.6))
        figure.dots.append(Dots(level.points + offset, colour, k, k == len(all_levels) - 1))
        figure.labels += [Label(p + offset, text, colour) for p, text in zip(level.points, level.labels) if labelled]
    if (
        settings.show_blend
        and current.method == "factored"
        and isinstance(current.shape, Curve)
        and len(all_levels) > 1
    ):
        curves = _sampled(engine.steps.blended_curves(current.shape, current.order))
        dashes = curves[:, :-1].reshape(-1, 2, 3)
        figure.strokes.append(Strokes(dashes + offset, colour_of(len(all_levels) - 2)))
    if settings.show_hull and current.method == "linear":
        hull = engine.steps.convex_hull([level.points[0] for level in levels])
        figure.strokes.append(Strokes(hull.edges + offset, NEUTRAL, 0.4))
        figure.fill = hull.triangles + offset
