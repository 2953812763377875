"""Percent-encoding of object names, as in URLs, for formats that cannot quote them."""

import re
from urllib.parse import quote, unquote

#: Escaped in every format: control characters, Unicode line breaks, and a % that would read as an escape.
_ALWAYS = r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff]|%(?=[0-9A-Fa-f]{2})"
#: For a name that runs to the end of its line: also outer blanks, a final backslash, and a # that starts a comment.
IN_LINE = re.compile(rf"{_ALWAYS}|\A\s|[\s\\]\Z|(?<!\S)#(?!\S)")
#: For a name that must be one word: also all white space, and a leading #.
IN_WORD = re.compile(rf"{_ALWAYS}|\s|\A#")


def escaped(name: str, unsafe: re.Pattern[str]) -> str:
    """Return the name with every match of `unsafe`, which is `IN_LINE` or `IN_WORD`, percent-encoded."""
    return unsafe.sub(lambda match: quote(match[0], safe=""), name)


def unescaped(written: str, unsafe: re.Pattern[str]) -> str:
    """The inverse of `escaped`. A name that it cannot have written, such as "50%25", stays as it is."""
    name = unquote(written)
    return name if escaped(name, unsafe) == written else written
