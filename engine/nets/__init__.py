"""Nets: shapes that share control points."""

from .net import Net
from .pieces import Piece

__all__ = ["Net", "Piece"]
