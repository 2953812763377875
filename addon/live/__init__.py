"""Keeping every result in step with its net."""

from . import handlers, rendering, settings

MODULES = (settings, handlers, rendering)
