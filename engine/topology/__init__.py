"""Which pieces meet where: the model, its edges, and sewing."""

from .edges import Side

__all__ = ["Side"]
