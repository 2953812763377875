"""Decoding a file into lines of text, and parsing numbers with errors that name the file and line."""

import codecs
import math
import os
import re
import stat
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import FormatError

PathLike = str | os.PathLike[str]

LARGEST_FILE = 256 * 1024 * 1024

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_LINE_END = re.compile(r"\r*\n|\r")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,18}", re.ASCII)


def is_integer(word: str) -> bool:
    return bool(_INTEGER.fullmatch(word))


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path) or not str(path):
        raise FormatError(f"Expected the path of a file, found {path!r}.")
    return Path(path)


@dataclass
class Text:
    """A decoded file, and the warnings about it so far. Line numbers count from 1."""

    name: str
    lines: list[str]
    warnings: list[str] = field(default_factory=list)

    def place(self, line: int | None, message: str) -> str:
        """Return the message, prefixed by the file's name and the line."""
        return f"{self.name}: {message}" if line is None else f"{self.name}, line {line}: {message}"

    def error(self, line: int | None, message: str) -> FormatError:
        return FormatError(self.place(line, message))

    def warn(self, line: int | None, message: str) -> None:
        self.warnings.append(self.place(line, message))

    def number(self, line: int, word: str) -> float:
        """Parse a finite decimal number, which may have Fortran's D exponent or a typographic minus."""
        try:
            value = float(word)
        except ValueError:
            plain = word.replace("−", "-").lower().replace("d", "e")
            value = float(plain) if _NUMBER.fullmatch(plain) else math.nan
        if math.isfinite(value) and "_" not in word:
            return value
        advice = " Write decimals with a point." if "," in word else ""
        raise self.error(line, f"expected a finite number, found {word[:40]!r}.{advice}")

    def integer(self, line: int, word: str, what: str) -> int:
        if not is_integer(word):
            raise self.error(line, f"expected {what}, a whole number, found {word[:40]!r}.")
        return int(word)


def read_text(path: PathLike, encoding: str | None = None) -> Text:
    """Decode by the byte-order mark or `encoding`, else as UTF-16 or UTF-8, else as Windows-1252 with a warning."""
    path = as_path(path)
    text = Text(path.name, [])
    if encoding is not None and (not isinstance(encoding, str) or "\0" in encoding):
        raise text.error(None, f'the encoding must be a name such as "cp1251", not {encoding!r}.')
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise text.error(None, "this is not a file.")
        if status.st_size > LARGEST_FILE:
            raise text.error(None, f"the file has {status.st_size / 2**20:.0f} MB; the limit is 256 MB.")
        data = path.read_bytes()
    except OSError as error:
        raise text.error(None, f"cannot read {path}: {error.strerror}.") from None
    decoded = _decode(data, encoding, text).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in decoded:
        raise text.error(None, "this is a binary file, not text.")
    text.lines = _LINE_END.split(decoded) if "\r" in decoded else decoded.split("\n")
    return text


def _decode(data: bytes, encoding: str | None, text: Text) -> str:
    encoding = next(
        (name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), encoding or _unmarked_utf16(data)
    )
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise text.error(None, f"there is no text encoding named {encoding!r}.") from None
    except UnicodeError as error:
        if encoding:
            place = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
            raise text.error(None, f"the text is not valid {encoding}{place}; the file may be cut short.") from None
    lenient = data.decode(errors="replace")
    if 2 * lenient.count("\ufffd") < len(lenient) - len(lenient.encode("ascii", "ignore")):
        text.warn(None, "the text is UTF-8 but for stray bytes, which were replaced.")
        return lenient
    advice = "Numbers are not affected; if names are, choose the encoding."
    text.warn(None, f"the text is not UTF-8, so it was read as Windows-1252. {advice}")
    return data.decode("cp1252", errors="replace")


def _unmarked_utf16(data: bytes) -> str | None:
    """Detect UTF-16 that has no byte-order mark: every second byte of its digits and Latin letters is zero."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head) and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
