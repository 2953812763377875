"""The steps in the viewport overlay."""

import numpy as np

from ... import engine
from ...engine import Curve, GeometryError
from ...engine.nets import Net
from ..blender import Context, Object
from ..ui import overlay
from ..ui.canvas import Canvas, Colour
from . import choice, figure, labels

_GRAPH_CORNER, _GRAPH_SIZE = np.array([76.0, 70.0]), np.array([240.0, 140.0])
_MOST_GRAPHS, _MOST_TITLES = 40, 12
_WHITE: Colour = (1, 1, 1, 1)


def _rgba(colour: str, opacity: float = 1.0) -> Colour:
    return *figure.channels(colour), opacity


def _paint(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    settings = obj.rational_steps
    if not settings.show:
        return
    try:
        drawn = figure.build(net, settings)
    except GeometryError:
        # The panel says why.
        return
    canvas.triangles(drawn.fill, (1, 1, 1, 0.12))
    for lines, colour, width in drawn.strokes:
        canvas.line(lines, _rgba(colour), 2.2 * width)
    for points, colour, level, final in drawn.dots:
        if final:
            canvas.dots(points, _WHITE, 8)
        canvas.dots(points, _rgba(colour), 4.5 if level else 2.5)
    for (point, text, colour, _), offset in zip(drawn.labels, labels.offsets(drawn, canvas.project, 21)):
        canvas.title(canvas.project(point) + offset, text, _WHITE if colour == figure.NEUTRAL else _rgba(colour))
    if obj in (context.active_object, getattr(context.active_object, "parent", None)):
        for k, title in enumerate(drawn.titles if len(drawn.titles) <= _MOST_TITLES else []):
            y = canvas.height - 130 - 19 * k
            canvas.dots([82, y + 4], _rgba(figure.colour_of(k + 1)), 4.5, screen=True)
            canvas.text([94, y], title, screen=True)
        shape = net.shape(choice.piece_index(net, settings))
        if settings.show_basis and isinstance(shape, Curve):
            _paint_basis(canvas, shape, settings.t)


def _paint_basis(canvas: Canvas, curve: Curve, slider: float) -> None:
    """Plot the curve's rational basis functions over the polynomial ones in grey, with a line at the `slider`."""
    (left, bottom), (width, height) = _GRAPH_CORNER, _GRAPH_SIZE
    canvas.rectangle(left - 12, bottom - 12, width + 24, height + 42, (0, 0, 0, 0.6))
    drawable = len(curve.points) <= _MOST_GRAPHS and not curve.has_pole()
    title = "Basis functions" if drawable else f"No graph with a pole, or over {_MOST_GRAPHS} points"
    canvas.text([left, bottom + height + 10], title, screen=True)
    if not drawable:
        return
    t, x = np.linspace(*curve.domain, 129), np.linspace(0, 1, 129)
    polynomial = curve.with_points(curve.points, np.ones(len(curve.points)))
    values = np.array([engine.steps.basis_functions(each, t).T for each in (polynomial, curve)])
    heights = np.interp(values, [min(values.min(), 0), max(values.max(), 1)], [0, 1])
    graphs = np.stack(np.broadcast_arrays(x, heights), axis=-1) * _GRAPH_SIZE + _GRAPH_CORNER
    canvas.line(graphs[0], _rgba(figure.NEUTRAL, 0.7), 1, screen=True)
    for k, graph in enumerate(graphs[1], 1):
        canvas.line(graph, _rgba(figure.colour_of(k)), 2, screen=True)
    canvas.line(np.array([[slider, 0], [slider, 1]]) * _GRAPH_SIZE + _GRAPH_CORNER, _WHITE, 1, screen=True)


overlay.painters.append(_paint)
