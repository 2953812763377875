"""Tessellated shapes as polygonal OBJ statements."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...meshing import Polylines, SurfaceMesh, tessellate
from ..output import Export, format_rows
from .writing import HEADING, object_statement


class MeshLines:
    """One welded mesh with exact normals for the surfaces of each name, and polylines for its curves."""

    def __init__(self, export: Export, resolution: int, tolerance: float | None) -> None:
        self._export, self._density = export, (resolution, tolerance)
        self.vertices = self.faces = self.polylines = self._normals = 0
        self.warnings: list[str] = []

    def __iter__(self) -> Iterator[str]:
        yield HEADING
        for name, model, _ in self._export.groups():
            if name or self.vertices:
                yield object_statement(name)
            for curves in (False, True):
                if any(parts := [[shape] * (shape.is_curve == curves) for shape in model]):
                    result = tessellate(model.with_parts(parts), *self._density)
                    self.warnings += [f"{name!r}: {warning}" if name else warning for warning in result.warnings]
                    yield from (f"v {row}" for row in format_rows(result.vertices))
                    yield from self._faces(result) if isinstance(result, SurfaceMesh) else self._lines(result)

    def _faces(self, mesh: SurfaceMesh) -> Iterator[str]:
        normals, picks = mesh.normals, mesh.corners
        if mesh.corner_normals is not None:
            normals, picks = np.unique(mesh.corner_normals, axis=0, return_inverse=True)
        assert normals is not None
        yield from (f"vn {row}" for row in format_rows(normals))
        pairs = zip(mesh.corners.tolist(), picks.reshape(-1).tolist())
        corners = [f"{vertex + self.vertices + 1}//{normal + self._normals + 1}" for vertex, normal in pairs]
        yield from (f"f {' '.join(corners[start:stop])}" for start, stop in pairwise(mesh.face_starts.tolist()))
        self.vertices += len(mesh.vertices)
        self._normals += len(normals)
        self.faces += len(mesh.face_starts) - 1

    def _lines(self, polylines: Polylines) -> Iterator[str]:
        for line, closed in zip(polylines.lines, polylines.closed):
            numbers = [str(self.vertices + k + 1) for k in range(len(line))]
            yield f"l {' '.join(numbers + numbers[:closed])}"
            self.vertices += len(line)
            self.polylines += 1
