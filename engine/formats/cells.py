"""Splitting a table's lines into cells and parsing their numbers, with the separator and decimal mark detected."""

import csv
import math
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from .text import Text

#: In the order of preference; a blank stands for any run of white space.
_SEPARATORS = ("\t", ";", "|", " ", ",")
#: Excel's first line, such as sep=;
_SEPARATOR_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
#: A spreadsheet's error values, such as #N/A and #DIV/0!, are no comments.
_COMMENT_LINE = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|!)+\s*")
_TRAILING_COMMENT = re.compile(r"(?<=[\d\"])\s+(#(?!N/A|[A-Z/0]+[!?])|//).*")
_SEVERAL_NUMBERS = re.compile(r"(?=.*\d)(?=.*[\s,;|])[-+.\deE\s,;|]+")
#: What programs write for a number that they do not have.
MISSING = re.compile(r"[+-]?(nan|inf|infinity|∞)|n/?a|null|none|\?|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE)
_LIKE_A_NUMBER = re.compile(r"[+-]?[.,]?\d")
_UNIT = re.compile(r"[(\[][^\W\d]+[)\]]")
_TO_ASCII = str.maketrans({"−": "-", "–": "-", "\u200b": None, "\u200e": None, "\u200f": None})
#: The separator is judged by this many lines at each end.
_SAMPLE = 200


def _number_pattern(mark: str, groups: str) -> re.Pattern[str]:
    """Return a pattern for numbers with this decimal mark, whose thousands may be separated by `groups`."""
    whole = rf"(\d+|[1-9]\d{{0,2}}([{groups}'’\u00a0\u202f]\d{{3}})+)"
    fraction = r"\d*" if mark == "." else r"\d+"
    return re.compile(rf"[+-]?({whole}([{mark}]{fraction})?|[{mark}]\d+)([eEdD][+-]?\d+)?", re.ASCII)


_NUMBER_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON_NUMBER = {mark: str.maketrans({**dict.fromkeys(".,'’\u00a0\u202f"), mark: "."}) for mark in _NUMBER_PATTERNS}


class Row(NamedTuple):
    line: int
    cells: list[str]

    def pick(self, columns: Iterable[int]) -> list[str]:
        """Return the cells of these columns, with "" for those that the row lacks."""
        return [self.cells[k] if k < len(self.cells) else "" for k in columns]

    def quoted(self) -> str:
        """Return the start of the row, for a message."""
        return repr(" ".join(self.cells)[:40])


class Cells(NamedTuple):
    """A table's non-empty rows, its comment lines split in the same way, and the separator that was used."""

    rows: list[Row]
    comments: list[Row]
    separator: str


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_NUMBER_PATTERNS["."].fullmatch(cell) or _NUMBER_PATTERNS[","].fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether the cell was meant as a number."""
    return bool(_LIKE_A_NUMBER.match(cell) or MISSING.fullmatch(cell))


def rough_value(cell: str) -> float:
    """Return the cell's number before the decimal mark is known, taking a comma for one; NaN if it has none."""
    try:
        return float(cell.lower().replace(",", ".").replace("d", "e"))
    except ValueError:
        return math.nan


def count_numbers(row: Row) -> int:
    return sum(map(is_number, row.cells))


def weight(pattern: tuple[bool, ...]) -> int:
    """Return the votes on the table's layout for a row that has numbers in these cells.

    A row with words between all its numbers, such as "Camber 2.1 at 40", is more often a note than a point.
    """
    return 3 if (True, True) in pairwise(pattern) else int(sum(pattern) >= 2)


def warn_skipped(text: Text, rows: list[Row], reason: str, remark: str = "") -> None:
    """Give one warning for all the rows, at the first one's line."""
    if rows:
        more = f", and {len(rows) - 1} more like it" if len(rows) > 1 else ""
        text.warn(rows[0].line, f"skipped {rows[0].quoted()} {reason}{more}.{remark}")


def split(text: Text) -> Cells:
    """Split at the separator that the file declares, or else at the one that gives most rows of numbers."""
    lines: list[tuple[int, str]] = []
    comments, declared = [], None
    for number, line in enumerate(text.lines, 1):
        if not lines and (match := _SEPARATOR_DECLARATION.fullmatch(line.strip(" "))):
            declared = match[1]
        elif match := _COMMENT_LINE.match(line):
            comments.append((number, line[match.end() :]))
        elif line.strip():
            lines.append((number, _TRAILING_COMMENT.sub("", line if line.isascii() else line.translate(_TO_ASCII))))
    sample = lines[:_SAMPLE] + lines[_SAMPLE:][-_SAMPLE:]
    separator = declared or max(_SEPARATORS, key=lambda each: sum(map(_split_weight, _rows(sample, each))))
    return Cells(_rows(lines, separator), _rows(comments, separator), separator)


def _split_weight(row: Row) -> int:
    """Return the row's `weight`, or 0 if it has a cell that looks like several numbers run together."""
    pattern = tuple(map(is_number, row.cells))
    others = (cell for cell, holds_number in zip(row.cells, pattern) if not holds_number)
    return 0 if any(map(_SEVERAL_NUMBERS.fullmatch, others)) else weight(pattern)


def _rows(lines: Iterable[tuple[int, str]], separator: str) -> list[Row]:
    rows = (Row(number, _words(line) if separator == " " else _fields(line, separator)) for number, line in lines)
    return [row for row in rows if row.cells]


def _fields(line: str, separator: str) -> list[str]:
    quoted = '"' in line and len(line) < csv.field_size_limit() and separator != '"'
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if quoted else line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _words(line: str) -> list[str]:
    """Split at white space. Words before the first number form one cell, and units such as "(mm)" are dropped."""
    words = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
    words = [word for word in words if not _UNIT.fullmatch(word)]
    first = next((k for k, word in enumerate(words) if is_number(word)), 0)
    return [" ".join(words[:first]), *words[first:]] if first > 1 else words


def numbers(text: Text, rows: list[Row], separator: str, decimal: str | None) -> list[list[float]]:
    """Parse rows whose cells are all numbers, with the decimal mark `decimal`, or else a detected one."""
    mark = decimal or _decimal_mark(text, rows, separator)
    pattern, to_python = _NUMBER_PATTERNS[mark], _TO_PYTHON_NUMBER[mark]
    for line, cells in rows:
        for cell in cells:
            if not pattern.fullmatch(cell):
                raise text.error(line, f"{cell[:40]!r} is not a number with the decimal mark {mark!r}.")
    return [[text.number(line, cell.translate(to_python)) for cell in cells] for line, cells in rows]


def _decimal_mark(text: Text, rows: list[Row], separator: str) -> str:
    """Detect the decimal mark. "1,234" and "1.234" are valid with either, so the other numbers decide."""
    if not any("," in cell for row in rows for cell in row.cells):
        return "."
    certain: dict[str, tuple[int, str]] = {}
    ambiguous: dict[str, tuple[int, str]] = {}
    for line, cells in rows:
        for cell in cells:
            marks = [mark for mark, pattern in _NUMBER_PATTERNS.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                certain.setdefault(marks[0], (line, cell))
            elif "," in cell or "." in cell:
                ambiguous.setdefault("," if "," in cell else ".", (line, cell))
    if len(certain) == 2:
        (first_line, first), (line, second) = sorted(certain.values())
        raise text.error(line, f"{second!r} has another decimal mark than {first!r} in line {first_line}. Use one.")
    if not certain and (separator != ";" or "." in ambiguous):
        line, cell = ambiguous[","]
        raise text.error(line, f"the comma in {cell!r} may mark decimals or thousands. Choose the decimal mark.")
    mark = next(iter(certain), ",")
    if grouped := ambiguous.get("," if mark == "." else "."):
        line, cell = grouped
        text.warn(
            line, f"{cell!r} was read as {cell.translate(_TO_PYTHON_NUMBER[mark])}, since the decimal mark is {mark!r}."
        )
    return mark
