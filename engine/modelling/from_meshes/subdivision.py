"""Catmull-Clark subdivision with creases, by the rules of OpenSubdiv, which Blender uses.

Catmull and Clark, "Recursively generated B-spline surfaces on arbitrary topological meshes"; DeRose, Kass and Truong,
"Subdivision surfaces in character animation".
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats
from ...kernels.polygons import Polygons, means, sums


class ControlMesh(NamedTuple):
    """A mesh to subdivide. A sharpness is the number of steps for which an edge or a vertex stays sharp."""

    points: Floats
    polygons: Polygons
    edge_sharpness: Floats
    vertex_sharpness: Floats

    @classmethod
    def of(cls, points: Floats, mesh: Polygons, edges: Floats, vertices: Floats, keep_corners: bool) -> "ControlMesh":
        """The mesh with these sharpnesses, and infinite ones on its boundary and where it is no manifold."""
        sectors = mesh.sectors(np.zeros(len(mesh.edges), bool))
        fans = np.bincount(mesh.corners[np.unique(sectors, return_index=True)[1]], minlength=len(points))
        fixed = (fans > 1) & (mesh.edges_at_vertices(mesh.edge_uses > 2) != 2)
        if keep_corners:
            fixed |= np.bincount(mesh.corners, minlength=len(points)) == 1
        return cls(points, mesh, np.where(mesh.edge_uses == 2, edges, np.inf), np.where(fixed, np.inf, vertices))

    def rules(self, steps: int = 0) -> tuple[Bools, Bools, Bools]:
        """Which edges are sharp after some steps, which vertices lie on a crease then, and which are corners."""
        sharp = self.edge_sharpness > steps
        counts = self.polygons.edges_at_vertices(sharp)
        corner = (counts > 2) | (self.vertex_sharpness > steps)
        return sharp, (counts == 2) & ~corner, corner

    def neighbour_means(self, edges: Bools) -> Floats:
        """For each vertex, the mean of its neighbours along the marked edges."""
        ends = self.polygons.edges[edges]
        return means(ends.reshape(-1), self.points[ends[:, ::-1].reshape(-1)], len(self.points))

    def subdivided(self) -> "ControlMesh":
        """One step. Quad k of the result lies at corner k of this mesh, and starts there."""
        points, mesh = self.points, self.polygons
        centres = means(mesh.faces, points[mesh.corners], len(mesh.sizes))
        middles = points[mesh.edges].mean(axis=1)
        towards_faces = means(mesh.corner_edges, centres[mesh.faces], len(middles)) - middles
        on_edges = middles + (1 - self.edge_sharpness.clip(max=1))[:, None] * towards_faces / 2
        new_points = np.concatenate([self._vertex_points(centres), on_edges, centres])

        leaving, arriving = mesh.corner_edges, mesh.corner_edges[mesh.preceding]
        quads = [mesh.corners, len(points) + leaving, len(points) + len(middles) + mesh.faces, len(points) + arriving]
        finer = Polygons(len(new_points), np.stack(quads, axis=1).reshape(-1), np.full(len(mesh.corners), 4))
        edge_sharpness, vertex_sharpness = np.zeros(len(finer.edges)), np.zeros(len(new_points))
        edge_sharpness[finer.corner_edges[0::4]] = self.edge_sharpness[leaving] - 1
        edge_sharpness[finer.corner_edges[3::4]] = self.edge_sharpness[arriving] - 1
        vertex_sharpness[: len(points)] = self.vertex_sharpness - 1
        return ControlMesh(new_points, finer, edge_sharpness.clip(0), vertex_sharpness.clip(0))

    def _vertex_points(self, centres: Floats) -> Floats:
        """The old vertices' new places. Where a sharpness ends within this step, the two rules are blended."""
        points, mesh, every = self.points, self.polygons, np.ones(len(self.edge_sharpness), bool)
        valences = mesh.edges_at_vertices(every).clip(1)[:, None]
        around = self.neighbour_means(every) + sums(mesh.corners, centres[mesh.faces], len(points)) / valences
        smooth = points + (around - 2 * points) / valences

        def by_rule(steps: int) -> Floats:
            sharp, crease, corner = self.rules(steps)
            moved = np.where(crease[:, None], (3 * points + self.neighbour_means(sharp)) / 4, smooth)
            return np.where(corner[:, None], points, moved)

        edges, own = (np.where(each <= 1, each, 0) for each in (self.edge_sharpness, self.vertex_sharpness))
        shares = (mesh.edges_at_vertices(edges) + own) / (mesh.edges_at_vertices(edges > 0) + (own > 0)).clip(1)
        after = by_rule(1)
        return np.asarray(after + shares[:, None] * (by_rule(0) - after))
