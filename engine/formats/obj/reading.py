"""Reading the free-form curves and surfaces of a Wavefront OBJ file."""

import re
from collections import defaultdict
from collections.abc import Iterator

from ..document import Document, DocumentBuilder
from ..names import IN_LINE, unescaped
from ..reporting import Progress, stage, tracked
from ..text import Text
from .elements import BEZIER_MARK, Element, Statement, Vertices

_AXES = {"curv": 1, "surf": 2}
_MESHES = "skipped {}; a mesh importer reads those."
#: Geometry that is not read: its warning, and the noun that is counted in it.
_SKIPPED = {
    "f": (_MESHES, "polygon face"),
    "fo": (_MESHES, "polygon face"),
    "l": (_MESHES, "polyline"),
    "p": (_MESHES, "point element"),
    "curv2": ("skipped {}.", "trim curve"),
    "scrv": ("skipped {}.", "special curve"),
    "sp": ("skipped {}.", "special point"),
}
#: Ignored without a warning: display attributes, and data for geometry that is already reported as skipped.
_NO_GEOMETRY = {
    *("vt", "vn", "vp", "bmat", "step", "con", "s", "mg", "bevel", "c_interp", "d_interp", "lod"),
    *("usemtl", "mtllib", "usemap", "maplib", "shadow_obj", "trace_obj", "ctech", "stech"),
}
_OTHER_BASES = ("bmatrix", "cardinal", "taylor")
_MOST_UNKNOWN = 5
#: In a name, as in "Hull #2", the sign starts a comment only if it stands alone.
_COMMENT_AFTER_NAME = re.compile(r"(?<!\S)#(?!\S).*")
#: After a name or a comment, a backslash is a part of it: the end of a Windows path, or half of a Shift JIS letter.
_ENDS_IN_TEXT = re.compile(r"(o|g|usemtl|mtllib)\s|[^#]*#", re.IGNORECASE)


def _statements(text: Text, progress: Progress | None) -> Iterator[tuple[int, str, str]]:
    """The first line, the keyword and the rest of each statement. A backslash at the end continues a line."""
    parts: list[str] = []
    for line, row in enumerate(tracked([*text.lines, ""], progress), 1):
        row = row.strip()
        if row.endswith("\\") and not _ENDS_IN_TEXT.match(row):
            parts.append(row[:-1])
            continue
        first = line - len(parts)
        if parts:
            row, parts = " ".join([*parts, row]), []
        if row == BEZIER_MARK:
            yield first, row, ""
        elif (words := row.split(None, 1)) and not words[0].startswith("#"):
            yield first, words[0].lower(), words[1] if len(words) > 1 else ""


class _Reader:
    """Collects vertices and elements. `cstype`, `deg` and the names stay in force until they are stated again."""

    def __init__(self, text: Text) -> None:
        self.builder, self.vertices = DocumentBuilder(text), Vertices(text)
        self.elements: list[Element] = []
        #: The element whose body is being read.
        self.open: Element | None = None
        self._attributes: dict[str, Statement] = {}
        self._names = {"o": "", "g": ""}
        self._marked = False
        self._unknown: set[str] = set()

    def take(self, line: int, keyword: str, rest: str) -> None:
        if keyword == "v":
            self.vertices.statements.append((line, rest))
        elif keyword == BEZIER_MARK:
            self._marked = True
        elif keyword in self._names:
            name = unescaped(_COMMENT_AFTER_NAME.sub("", rest).strip(), IN_LINE)
            self._names[keyword] = "" if (keyword, name) == ("g", "default") else name
        elif keyword in _SKIPPED:
            self.builder.tally.add(*_SKIPPED[keyword], line)
            if keyword == "curv2":
                self.open = None
        elif keyword not in _NO_GEOMETRY:
            self._free_form(keyword, Statement(line, rest.partition("#")[0].split()))

    def _free_form(self, keyword: str, statement: Statement) -> None:
        line, words = statement
        if keyword in ("cstype", "deg"):
            self._attributes[keyword] = statement
        elif keyword in _AXES:
            state = self._attributes.get("cstype"), self._attributes.get("deg"), len(self.vertices.statements)
            self.open = Element(_AXES[keyword], statement, *state, self._names["o"], self._names["g"], self._marked)
            self._marked = False
            self.elements.append(self.open)
        elif keyword == "end":
            self.open = None
        elif keyword == "parm" and words and words[0].lower() in ("u", "v"):
            if self.open:
                self.open.parms[words[0].lower()] = Statement(line, words[1:])
        elif keyword in ("trim", "hole"):
            if self.open:
                self.open.trimmed = True
        else:
            if len(self._unknown) < _MOST_UNKNOWN:
                self._unknown.add(keyword)
            kind = f"the unknown kind {keyword[:20]!r}" if keyword in self._unknown else "other unknown kinds"
            self.builder.tally.add(f"skipped {{}} of {kind}.", "statement", line)


def _names(elements: list[Element]) -> list[str]:
    """Return each element's name: its object's, or else its group's, or both if the object has several groups."""
    groups = defaultdict(set)
    for element in elements:
        groups[element.object].add(element.group)
    return [
        f"{each.object} {each.group}"
        if each.object and each.group and len(groups[each.object]) > 1
        else each.object or each.group
        for each in elements
    ]


def read_obj(text: Text, progress: Progress | None = None) -> Document:
    """Read the Bézier and B-spline elements. Damaged or unsupported ones are skipped with a warning."""
    reader = _Reader(text)
    for statement in _statements(text, stage(progress, 0, 0.2)):
        reader.take(*statement)
    builder, tally = reader.builder, reader.builder.tally
    if reader.open:
        text.warn(reader.open.head.line, f"the {reader.open.noun} has no 'end', so the file may be cut short.")
    for element, name in zip(tracked(reader.elements, stage(progress, 0.2, 1)), _names(reader.elements)):
        line = element.head.line
        if element.basis in _OTHER_BASES:
            remark = f"skipped {{}} of the type {element.basis}; only bezier and bspline are read."
            tally.add(remark, element.noun, line)
            continue
        with builder.element(line, element.noun):
            builder.add(element.shape(reader.vertices, builder), name)
            if element.trimmed:
                tally.add(f"imported {{}}{f' of {name!r}' if name else ''} untrimmed.", "trimmed surface", line)
    return builder.document()
