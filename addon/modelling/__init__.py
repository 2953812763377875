"""The modelling tools: exact shapes, refinement, joins, surfaces from curves, and analysis."""

from ..blender import Layout
from ..ui import menus
from . import building, edges, joining, knots, primitives, refining, settings
from .analysis import combs, curvature, measures, panel, probe, seams, zebra

MODULES = (
    settings,
    primitives,
    refining,
    knots,
    edges,
    joining,
    building,
    seams,
    combs,
    curvature,
    zebra,
    measures,
    probe,
    panel,
)


def _entries(layout: Layout) -> None:
    for name in ("refine", "join", "surfaces", "analysis"):
        layout.menu(f"RATIONAL_MT_{name}")


menus.tool_entries.append(_entries)
