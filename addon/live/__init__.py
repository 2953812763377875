"""Keeping each result, the mesh or curve that shows a net, up to date with its control points."""

from . import handlers, rendering, settings

MODULES = (settings, handlers, rendering)
