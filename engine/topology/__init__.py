"""Which pieces meet where. Shapes are sewn once, into a `Model`, and every tool reads that answer."""

from .edges import Edge, Edges, EdgeUse, Side
from .model import Model, shape_list

__all__ = ["Edge", "EdgeUse", "Edges", "Model", "Side", "shape_list"]
