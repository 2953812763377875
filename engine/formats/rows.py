"""Telling a table's points from the titles above them, the notes below them, and damaged rows.

A row that may be a point is never dropped silently. If it can be nothing else it is refused; otherwise it is named in a
warning.
"""

import re
from dataclasses import dataclass

from .airfoils import REACH
from .cells import MISSING, Row, is_number, rough_value, warn_skipped
from .text import Text

_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)
#: How a mistyped number starts. The letters O and l get typed for 0 and 1.
_NUMBER_START = re.compile(r"[(\[]?[+-]*(\d|\S?[.,]\d|[OolI]([.,]|$))")
#: What a number with a typo does not have: a word, a percentage, a relation, a date or a ratio.
_PROSE = re.compile(r"[^\W\d_]{3}|[%=:>]|^\d{1,4}([./-])\d\d?\1\d{2,4}$|\d/\d{4}$|\.\d+/\d")
_WORD = re.compile(r"[^\W\d_]{2}")
_DECIMALS = re.compile(r"[.,]\d")
#: A row without letters that has decimals or starts at x = 0 or 1, whatever stands between its numbers.
_BARE_NUMBERS = re.compile(r"(?=.*[.,]\d|[01]\D)([\W\d]|(?<=\d)[eEdD])+")
_MOST_NAMED = 10


def _is_numeral(cell: str) -> bool:
    """Whether the cell is a number, a mistyped one, or a mark for a missing one."""
    return bool(is_number(cell) or MISSING.fullmatch(cell) or (_NUMBER_START.match(cell) and not _PROSE.search(cell)))


@dataclass(frozen=True)
class Layout:
    """What the rows of a table's points look like.

    Attributes:
        coordinates: The columns of x, y and optionally z, counted from 0.
        width: The number of cells in most rows.
        separator: The character between cells; a blank for any white space.
        is_airfoil: Whether the points outline an airfoil of chord 1, so that a large number is no coordinate.
    """

    coordinates: list[int]
    width: int
    separator: str
    is_airfoil: bool

    def is_point(self, row: Row) -> bool:
        """Whether the row has all coordinates, and is not text that starts with numbers, such as "63 412 AIRFOIL"."""
        cells = row.pick(self.coordinates)
        if not all(map(is_number, cells)) or _SUMMARY.fullmatch(row.cells[0]):
            return False
        return not (self._has_remark(row) and self._is_out_of_reach(cells))

    def is_damaged(self, row: Row) -> bool:
        """Whether a row that is not a point can only have been meant as one."""
        cells = row.pick(self.coordinates)
        if _SUMMARY.fullmatch(row.cells[0]) or self._has_remark(row):
            return False
        if self.separator != " " and is_number(cells[0]):
            return True
        written = [cell for cell in cells if cell.strip("+-.,")]
        return bool(written) and all(map(_is_numeral, written))

    def may_be_point(self, row: Row) -> bool:
        """Whether a row of text may be a point after all: with a label, with a remark, or with a word for a number."""
        cells, count = row.pick(self.coordinates), len(self.coordinates)
        runs = (row.cells[k : k + count] for k in range(len(row.cells) - count + 1))
        if any(map(self._may_be_coordinates, runs)):
            return True
        if _BARE_NUMBERS.fullmatch(" ".join(row.cells)):
            return True
        if len(row.cells) == 1:
            return is_number(row.cells[0]) or (_is_numeral(row.cells[0]) and bool(_DECIMALS.search(row.cells[0])))
        if self._is_out_of_reach(cells):
            return False
        if is_number(cells[0]):
            return True
        # A name and a whole number, such as "NACA 2412", is a title, and "Camber: 0.02" is a property.
        is_name = self.separator == " " and len(row.cells) == 2 and row.cells[1].isdigit()
        is_property = row.cells[0].endswith((":", "="))
        return len(row.cells) <= self.width and any(map(is_number, cells)) and not (is_name or is_property)

    def _may_be_coordinates(self, cells: list[str]) -> bool:
        has_value = any(is_number(cell) or _DECIMALS.search(cell) for cell in cells)
        return has_value and all(map(_is_numeral, cells)) and not self._is_out_of_reach(cells)

    def _has_remark(self, row: Row) -> bool:
        return any(_WORD.search(cell) and not MISSING.fullmatch(cell) for cell in row.cells[self.width :])

    def _is_out_of_reach(self, cells: list[str]) -> bool:
        return self.is_airfoil and any(abs(rough_value(cell)) > reach for cell, reach in zip(cells, REACH))


def point_rows(text: Text, rows: list[Row], above: list[Row], layout: Layout) -> list[Row]:
    """Return the coordinate cells of each point. Repeated headers, and notes or totals at the end, are skipped."""
    end = _end_of_points(rows, layout)
    headers, body, repeated = {tuple(row.cells) for row in above}, [], []
    for row in rows[:end]:
        if tuple(row.cells) in headers:
            repeated.append(row)
        else:
            body.append(_coordinates(text, row, layout))
    warn_skipped(text, repeated, "as a repeated header")
    suspects = [row for row in rows[end + 1 :] if layout.is_damaged(row) or layout.may_be_point(row)]
    warn_skipped(text, rows[end:], "below the last point", _doubt(suspects))
    return body


def _end_of_points(rows: list[Row], layout: Layout) -> int:
    """Return the index of the first note: after the last plain point, and the odd or damaged ones that adjoin it."""
    plain = (k for k in reversed(range(len(rows))) if len(rows[k].cells) <= layout.width and layout.is_point(rows[k]))
    end = next(plain, 0) + 1
    spacing = rows[end - 1].line - rows[end - 2].line if end > 1 else 1
    while end < len(rows):
        row = rows[end]
        if not (layout.is_point(row) or (row.line - rows[end - 1].line <= spacing and layout.is_damaged(row))):
            break
        end += 1
    return end


def _coordinates(text: Text, row: Row, layout: Layout) -> Row:
    """Return the row's coordinate cells. Raises `FormatError` if one is no number, or if it has too many numbers."""
    cells = row.pick(layout.coordinates)
    for k, cell in zip(layout.coordinates, cells):
        if not is_number(cell):
            content = repr(cell[:40]) if cell else "nothing"
            advice = "Correct the row, or put # before it."
            raise text.error(row.line, f"expected a number in column {k + 1}, found {content}. {advice}")
    if any(map(is_number, row.cells[max(layout.width, max(layout.coordinates) + 1) :])):
        raise text.error(row.line, f"this row has {len(row.cells)} values, but most rows have {layout.width}.")
    return Row(row.line, cells)


def _doubt(rows: list[Row]) -> str:
    """Return a sentence that names the skipped rows which may be points; "" if there are none."""
    if not rows:
        return ""
    named = ", ".join(f"line {row.line} ({row.quoted()})" for row in rows[:_MOST_NAMED])
    more = f" and {len(rows) - _MOST_NAMED} more, up to line {rows[-1].line}" if len(rows) > _MOST_NAMED else ""
    return f" Check whether a point was meant in {named}{more}."


def title(text: Text, above: list[Row], header: Row | None, layout: Layout, count: int) -> str:
    """Return the first line of text above the `count` points. A row there that may be a point raises or warns."""
    titles, suspects = [], []
    for row in above:
        cells = [row.cells[k] for k in layout.coordinates if k < len(row.cells)]
        fills_columns = layout.separator != " " and len(row.cells) == layout.width and any(map(is_number, cells))
        if len(cells) > 1 and (fills_columns or layout.is_damaged(row)):
            # This raises the error for a damaged point.
            _coordinates(text, row, layout)
        if row is header or row.cells == [str(count)]:
            continue
        if is_suspect := layout.may_be_point(row):
            suspects.append(row)
        if not (is_suspect and is_number(row.cells[0])):
            titles.append(row)
    warn_skipped(text, suspects, "as a title", _doubt(suspects[1:]))
    return _as_written(text, titles[0], layout.separator) if titles else ""


def _as_written(text: Text, row: Row, separator: str) -> str:
    """Return the row's text. Splitting at blanks drops what looks like a unit, as in "A18 (smoothed)"."""
    line = text.lines[row.line - 1]
    return " ".join(line.split() if separator == " " and '"' not in line else filter(None, row.cells))
