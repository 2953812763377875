"""Showing the steps of de Casteljau's and related algorithms, and editing the factors of a piece's denominator."""

from . import baking, factors, operators, panels, settings, viewer

MODULES = (settings, factors, operators, baking, viewer, panels)
