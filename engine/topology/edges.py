"""The edges that pieces share."""

from typing import NamedTuple


class Side(NamedTuple):
    """An end of a curve (0 is the start, 1 the end) or a side of a surface, numbered as `boundaries()` lists them."""

    piece: int
    number: int
