"""Curves and surfaces through a user's points: from a selection or a table, and following their source."""

from . import following, importing, operators, panels, settings, steering

MODULES = (settings, following, operators, steering, importing, panels)
