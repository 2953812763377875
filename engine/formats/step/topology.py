"""The entities of a model's shells: their vertices, edges, loops and faces."""

from collections import defaultdict

import numpy as np

from ...arrays import Floats, Ints, lengths
from ...kernels import clusters
from ...shapes import BezierCurve, TensorSurface
from ...topology import EdgeUse, Model
from ...topology.shells import Shells
from .entities import Entities, listed, logical

#: The sides of a tensor-product surface, anticlockwise round its parameters.
_ANTICLOCKWISE = (2, 1, 3, 0)


class FaceWriter:
    """Writes the faces of a model of clamped NURBS surfaces, each vertex and each edge once.

    Uses are numbered as the model's edges list them, with the open edges last. A collapsed side is no edge in STEP.
    """

    def __init__(self, entities: Entities, model: Model, shells: Shells, parameter_space: str) -> None:
        self._entities, self._model, self._parameter_space = entities, model, parameter_space
        self._uses = [use for edge in model.edges for use in edge.uses] + model.open_edges
        self._partners: list[int] = shells.partners.tolist() + [-1] * len(model.open_edges)
        self._loops = self._sorted_loops()
        self._vertex_of_end = self._vertices_of_ends().tolist()
        self._surfaces: dict[int, str] = {}
        self._vertices: dict[int, tuple[str, Floats]] = {}
        #: For a use whose partner has been written, that edge and whether the use's parameter rises along it.
        self._edges: dict[int, tuple[str, bool]] = {}
        #: The largest distance so far between things that were written as one.
        self.gap = 0.0

    def _surface(self, face: int) -> TensorSurface:
        surface = self._model[face]
        assert isinstance(surface, TensorSurface)
        return surface

    def _is_anticlockwise(self, number: int) -> bool:
        return self._surface(self._uses[number].piece).runs_anticlockwise(self._uses[number].side)

    def _sorted_loops(self) -> dict[int, list[int]]:
        """For each face, its uses in anticlockwise order."""

        def place(number: int) -> tuple[int, float]:
            use = self._uses[number]
            return _ANTICLOCKWISE.index(use.side), use.interval[0] * (1 if self._is_anticlockwise(number) else -1)

        loops = defaultdict(list)
        for number in sorted(range(len(self._uses)), key=place):
            loops[self._uses[number].piece].append(number)
        return loops

    def _vertices_of_ends(self) -> Ints:
        """For each end of a use, its vertex. End 2k is at the lower parameter of use k, and 2k + 1 at the higher."""
        links = [
            (2 * a + self._is_anticlockwise(a), 2 * b + (not self._is_anticlockwise(b)))
            for loop in self._loops.values()
            for a, b in zip(loop, loop[1:] + loop[:1])
        ]
        for a, b in enumerate(self._partners):
            if b >= 0:
                links.append((2 * a, 2 * b + (self._uses[a].is_reversed != self._uses[b].is_reversed)))
                links.append((links[-1][0] ^ 1, links[-1][1] ^ 1))
        return clusters.components(2 * len(self._uses), *np.array(links, int).reshape(-1, 2).T)

    def face(self, face: int, flipped: bool) -> str:
        """Write a face, turned against its surface's normal if `flipped`. Its loop runs anticlockwise from outside."""
        add, oriented = self._entities.add, []
        for number in self._loops[face][:: -1 if flipped else 1]:
            edge, along = self._edges.pop(number) if number in self._edges else (self._edge(number), True)
            forwards = self._is_anticlockwise(number) != flipped
            oriented.append(add(f"ORIENTED_EDGE('',*,*,{edge},{logical(forwards == along)})"))
        for side in self._collapsed_sides(face):
            self.gap = max(self.gap, self._surface(face).boundary(side).size)
        if oriented:
            loop = add(f"EDGE_LOOP('',{listed(oriented)})")
        else:
            # All four sides are one point, and an edge loop must have an edge.
            loop = add(f"VERTEX_LOOP('',{self._vertex_at(self._surface(face).points[0, 0])})")
        bound = add(f"FACE_OUTER_BOUND('',{loop},.T.)")
        return add(f"ADVANCED_FACE('',({bound}),{self._surface_entity(face)},{logical(not flipped)})")

    def _collapsed_sides(self, face: int) -> set[int]:
        return set(_ANTICLOCKWISE) - {self._uses[number].side for number in self._loops[face]}

    def _vertex_at(self, point: Floats) -> str:
        return self._entities.add(f"VERTEX_POINT('',{self._entities.points(point)[0]})")

    def _vertex(self, end: int, point: Floats) -> str:
        if (number := self._vertex_of_end[end]) not in self._vertices:
            self._vertices[number] = self._vertex_at(point), point
        entity, place = self._vertices[number]
        self.gap = max(self.gap, float(lengths(point - place)))
        return entity

    def _surface_entity(self, face: int) -> str:
        if face not in self._surfaces:
            self._surfaces[face] = self._entities.spline(self._surface(face))
        return self._surfaces[face]

    def _edge(self, number: int) -> str:
        add, geometry, partner = self._entities.add, self._model.geometry, self._partners[number]
        use, same_speed = self._uses[number], True
        curve, uses = geometry.curve(use), [use]
        if partner >= 0:
            uses.append(self._uses[partner])
            same_speed = bool(self._model.edges.same_speed[self._model.edges.use_edges[number]])
            self.gap = max(self.gap, geometry.gap(use, uses[1], same_speed))
        entity = self._entities.spline(curve)
        # Beside a collapsed side a reader can only guess where an edge lies among the parameters, so it is told.
        if same_speed and any(self._collapsed_sides(each.piece) for each in uses):
            kind = "SEAM" if partner >= 0 and uses[1].piece == use.piece else "SURFACE"
            entity = add(f"{kind}_CURVE('',{entity},{listed(self._pcurve(each, use) for each in uses)},.CURVE_3D.)")
        start, end = self._vertex(2 * number, curve.points[0]), self._vertex(2 * number + 1, curve.points[-1])
        edge = add(f"EDGE_CURVE('',{start},{end},{entity},.T.)")
        if partner >= 0:
            self._edges[partner] = edge, uses[1].is_reversed == use.is_reversed
        return edge

    def _pcurve(self, use: EdgeUse, written: EdgeUse) -> str:
        """Write the line that a use is in its face's parameters, with the parameter of the use that was `written`."""
        along = np.array(use.interval)[:: 1 if use.is_reversed == written.is_reversed else -1]
        line = BezierCurve(self._surface(use.piece).side_parameters(use.side, along), None, written.interval)
        holder = f"DEFINITIONAL_REPRESENTATION('',({self._entities.spline(line)}),{self._parameter_space})"
        return self._entities.add(f"PCURVE('',{self._surface_entity(use.piece)},{self._entities.add(holder)})")
