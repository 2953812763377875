"""How smoothly the pieces meet, measured on the shapes themselves, whatever their degrees and parameters."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ... import tolerances
from ...arrays import Floats, extent, lengths, positive, unit
from ...errors import GeometryError
from ...shapes import Surface
from ...topology import Edge, EdgeUse, Model, Side
from ..analysis.frames import curvature_vectors
from ..inputs import Shapes, pole_free, spatial

_SAMPLES = 32
#: Samples stop this part of a step short of an edge's ends, where a collapsed corner has no single normal.
_MARGIN = 1e-3


@dataclass(frozen=True, eq=False)
class Seam:
    """Two curve ends or two sides that meet, or nearly, with the largest of each fault along them.

    Attributes:
        first: One end or side. At a T-junction it is the one that lies within the other.
        second: The other.
        gap: The distance between them.
        angle: The angle between the tangents or tangent planes, in radians: 0 is smooth and π is folded back.
        curvature_jump: The difference of the curvature vectors, or of the normal curvatures across the seam.
        points: Points (n, 3) along the seam; one for curves.
        is_sewn: Whether the model has an edge here. If not, the mesh and a STEP file are open here too.
        relative_jump: The jump as a part of the curvature at that place, so that it is the same at any size.
    """

    first: Side
    second: Side
    gap: float
    angle: float
    curvature_jump: float
    points: Floats
    is_sewn: bool = True
    relative_jump: float = 0.0

    def grade(
        self, gap: float | None = None, angle: float = tolerances.TANGENT_ANGLE, curvature_jump: float | None = None
    ) -> str:
        """Return the best of "gap", "G0", "G1" and "G2" that the seam reaches.

        Args:
            gap: The largest distance that is no gap. By default a seam has a gap if it is not sewn.
            angle: The largest angle that is G1, in radians.
            curvature_jump: The largest jump that is G2, in one over the unit of length. By default it is 1% of the
                curvature.
        """
        is_open = not self.is_sewn if gap is None else self.gap > gap
        jumps = (
            self.relative_jump > tolerances.CURVATURE_JUMP
            if curvature_jump is None
            else self.curvature_jump > curvature_jump
        )
        return ("gap", "G0", "G1", "G2")[[is_open, self.angle > angle, jumps, True].index(True)]


def check_continuity(shapes: Shapes, reach: float | None = None) -> list[Seam]:
    """Measure every sewn edge, and every two open edges or curve ends that nearly meet.

    Args:
        shapes: Curves or surfaces, not both. They are sewn within the default distance, unless they are a `Model`.
        reach: Ends and sides that are further apart are no seam. The default is 1% of the model's size.

    Returns:
        The seams, ordered by their pieces and sides.

    Raises:
        PoleError: If a piece has a pole.
    """
    model = Model.of(shapes)
    if len({shape.is_curve for shape in pole_free(model)}) > 1:
        raise GeometryError("Continuity is checked among curves or among surfaces. Choose one kind.")
    size = extent(np.concatenate([spatial(shape).points[shape.weights != 0] for shape in model]))
    distance = tolerances.NEAR_MISS * size if reach is None else positive(reach, "reach")
    if model[0].is_curve:
        seams = list(_curve_seams(model, distance))
    else:
        edges = [(edge, True) for edge in model.edges] + [(edge, False) for edge in model.open_edges_within(distance)]
        seams = [seam for edge, is_sewn in edges for seam in _surface_seams(model, edge, is_sewn)]
    return sorted((seam for seam in seams if reach is None or seam.gap <= distance), key=lambda s: (s.first, s.second))


def _angles(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.arctan2(lengths(np.cross(first, second)), (first * second).sum(axis=-1)))


def _largest_jumps(jumps: Floats, curvatures: Floats, size: float) -> tuple[float, float]:
    """Return the largest jump, and the largest as a part of the curvature. An undefined jump is infinite."""
    with np.errstate(invalid="ignore"):
        relative = jumps / (curvatures + tolerances.FLAT_CURVATURE / size)
    largest = np.nan_to_num([jumps, relative], nan=np.inf, posinf=np.inf).reshape(2, -1).max(axis=1)
    return float(largest[0]), float(largest[1])


def _curve_seams(model: Model, reach: float) -> Iterator[Seam]:
    """Yield a seam for each two ends that are sewn, or within the reach."""
    rows = []
    for piece in range(len(model)):
        curve = model.geometry.side(EdgeUse(piece, 0, 0, 0))
        t = np.array(curve.domain)
        bend = np.where(np.isfinite(curve.curvature(t))[:, None], curvature_vectors(curve, t), np.nan)
        rows.append(np.stack([curve.evaluate(t), curve.tangent(t) * [[-1], [1]], bend]))
    points, outwards, bends = np.concatenate(rows, axis=1)
    sizes, joints = np.repeat([curve.size for curve in model], 2), -1 - np.arange(len(points))
    joints[2 * model.edges.pieces + model.edges.sides] = model.edges.use_edges
    for k in range(len(points)):
        gaps, sewn = lengths(points - points[k]), joints == joints[k]
        near = sewn | ((gaps <= reach) & (gaps < np.minimum(sizes, sizes[k]) / 2))
        for other in (k + 1 + np.flatnonzero(near[k + 1 :])).tolist():
            pair, angle = [k, other], float(_angles(outwards[k], -outwards[other]))
            jump, relative = _largest_jumps(
                lengths(bends[k] - bends[other]), lengths(bends[pair]).max(), sizes[pair].max()
            )
            sides = Side(*divmod(k, 2)), Side(*divmod(other, 2))
            yield Seam(*sides, float(gaps[other]), angle, jump, points[k : k + 1], bool(sewn[other]), relative)


def _surface_seams(model: Model, edge: Edge, is_sewn: bool) -> Iterator[Seam]:
    """Yield a seam for each two uses of an edge."""
    geometry = model.geometry
    for first, second in combinations(sorted(edge.uses, key=lambda use: not geometry.is_whole(use)), 2):
        knots = geometry.knots(first)
        count = 2 * max(8, _SAMPLES // (len(knots) - 1))
        t = np.append(knots[:-1, None] + np.diff(knots)[:, None] * np.arange(count) / count, knots[-1])
        t = np.sort(np.append(t, [t[0] + _MARGIN * (t[1] - t[0]), t[-1] - _MARGIN * (t[-1] - t[-2])]))
        points, there = geometry.side(first).evaluate(t), geometry.counterparts(first, t, second, edge.same_speed)
        gaps = lengths(geometry.side(second).evaluate(there) - points)
        if gaps.max() > tolerances.EVALUATION_NOISE * model[first.piece].size:
            # Equal fractions of the two sides are not quite the nearest points, which give the true gap.
            gaps = np.minimum(gaps, geometry.project(second, points)[1])
        # At a knot either face may have a crease of its own.
        inner = ~np.isin(t, knots)
        (normal, mean, largest), (their_normal, their_mean, their_largest) = (
            _curvatures(model, use, own[inner]) for use, own in [(first, t), (second, there)]
        )
        sign = -1 if _runs_along(model, first) == _runs_along(model, second) else 1
        angle = float(_angles(normal, sign * unit(their_normal)).max())
        # Both faces have the same curvature along the seam, so that across it jumps by twice the mean curvature's jump.
        with np.errstate(invalid="ignore"):
            jumps = 2 * np.abs(mean - sign * their_mean)
        size = max(model[first.piece].size, model[second.piece].size)
        jump, relative = _largest_jumps(jumps, np.maximum(largest, their_largest), size)
        yield Seam(Side(*first[:2]), Side(*second[:2]), float(gaps.max()), angle, jump, points, is_sewn, relative)


def _face(model: Model, use: EdgeUse) -> Surface:
    surface = spatial(model[use.piece])
    assert isinstance(surface, Surface)
    return surface


def _runs_along(model: Model, use: EdgeUse) -> bool:
    """Whether the anticlockwise way round the face runs along the edge. Faces that agree differ in this."""
    return _face(model, use).runs_anticlockwise(use.side) != use.is_reversed


def _curvatures(model: Model, use: EdgeUse, t: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the normal, the mean curvature, and the larger principal curvature's magnitude along a side."""
    surface = _face(model, use)
    u, v = surface.side_parameters(use.side, t).T
    curvature = surface.curvature(u, v)
    with np.errstate(invalid="ignore"):
        return surface.normal(u, v), curvature.mean, np.abs(curvature.principal).max(axis=0)
