"""Surfaces from any mesh: one surface fitted to its vertices, or a patch for each of its faces."""

from . import deviation, fitting, patches

MODULES = (deviation, fitting, patches)
