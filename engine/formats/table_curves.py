"""Interpolating the points of a table, with one curve for each element."""

from ..errors import GeometryError
from ..interpolation import Fit, interpolate
from .tables import PointTable


def fit_elements(
    table: PointTable, parameters: str | None = None, method: str = "auto", closed: bool = False
) -> tuple[list[Fit], list[str]]:
    """Return `interpolate`'s fit of each element, and the fits' warnings. With several, messages name the element."""
    fits, warnings, count = [], [], len(table.starts)
    for number, points in enumerate(table.elements, 1):
        place = f"Element {number} of {count}: " if count > 1 else ""
        try:
            fits.append(interpolate(points, parameters, method, closed))
        except GeometryError as error:
            if not place:
                raise
            raise GeometryError(f"{place}{error}") from None
        warnings += [place + warning for warning in fits[-1].warnings]
    return fits, warnings
