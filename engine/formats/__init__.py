"""Reading and writing exact shapes (OBJ, BezierView, .bpt and STEP), and reading tables of points."""

from . import reporting as reporting
from .document import Document
from .files import read, write
from .tables import PointTable, read_table

__all__ = ["Document", "PointTable", "read", "read_table", "write"]
