"""The entities of a shell: its vertices, edges, loops and faces."""

from ...shapes import BezierCurve
from .edges import Stretch
from .entities import Entities, listed, logical
from .shells import Face, Shells


class ShellWriter:
    """Writes the faces of one shell, each vertex and each edge once. A collapsed side is no edge in STEP."""

    def __init__(self, entities: Entities, shells: Shells, faces: list[Face], plane: str) -> None:
        self._entities, self._shells, self._plane = entities, shells, plane
        self._faces = {stretch: face for face in faces for stretch in face.loop}
        self._surfaces: dict[Face, str] = {}
        self._vertices: dict[int, str] = {}
        #: For a stretch whose partner has been written, that edge and whether the stretch runs along it.
        self._edges: dict[Stretch, tuple[str, bool]] = {}

    def face(self, face: Face) -> str:
        """Its loop runs anticlockwise, seen from the side that it faces."""
        add, oriented = self._entities.add, []
        for stretch in face.loop[::-1] if face.flipped else face.loop:
            edge, along = self._edges.pop(stretch) if stretch in self._edges else (self._edge(stretch), True)
            forwards = stretch.anticlockwise != face.flipped
            oriented.append(add(f"ORIENTED_EDGE('',*,*,{edge},{logical(forwards == along)})"))
        if oriented:
            loop = add(f"EDGE_LOOP('',{listed(oriented)})")
        else:
            # All four sides are one point, and an edge loop must have an edge.
            [point] = self._entities.points(face.surface.points[0, 0])
            vertex = add(f"VERTEX_POINT('',{point})")
            loop = add(f"VERTEX_LOOP('',{vertex})")
        bound = add(f"FACE_OUTER_BOUND('',{loop},.T.)")
        return add(f"ADVANCED_FACE('',({bound}),{self._surface(face)},{logical(not face.flipped)})")

    def _vertex(self, number: int) -> str:
        if number not in self._vertices:
            [point] = self._entities.points(self._shells.vertices[number])
            self._vertices[number] = self._entities.add(f"VERTEX_POINT('',{point})")
        return self._vertices[number]

    def _surface(self, face: Face) -> str:
        if face not in self._surfaces:
            self._surfaces[face] = self._entities.spline(face.surface)
        return self._surfaces[face]

    def _edge(self, stretch: Stretch) -> str:
        """Beside a collapsed side a reader can only guess where an edge lies among the parameters, so it is told."""
        add, partner = self._entities.add, self._shells.partners.get(stretch)
        curve, uses = self._entities.spline(stretch.curve), [stretch, partner] if partner else [stretch]
        if any(self._faces[use].has_collapsed_side for use in uses) and all(use.in_step for use in uses):
            kind = "SEAM" if partner and partner.face == stretch.face else "SURFACE"
            curve = add(f"{kind}_CURVE('',{curve},{listed(self._trace(use, stretch) for use in uses)},.CURVE_3D.)")
        edge = add(f"EDGE_CURVE('',{','.join(map(self._vertex, stretch.ends))},{curve},.T.)")
        if partner:
            self._edges[partner] = edge, partner.opposed == stretch.opposed
        return edge

    def _trace(self, use: Stretch, edge: Stretch) -> str:
        """The line that a stretch is among its face's parameters, run through as the edge is."""
        face = self._faces[use]
        ends = use.trace(face.surface)[:: 1 if use.opposed == edge.opposed else -1]
        line = self._entities.spline(BezierCurve(ends, None, edge.curve.domain))
        holder = self._entities.add(f"DEFINITIONAL_REPRESENTATION('',({line}),{self._plane})")
        return self._entities.add(f"PCURVE('',{self._surface(face)},{holder})")
