"""How smoothly the pieces meet, measured on the shapes themselves, whatever their degrees and parameters."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, extent, lengths, positive
from ...errors import GeometryError
from ...queries.projection import project
from ...shapes import Curve, Shape, Surface, TrianglePatch
from ...topology import Side
from ..analysis.frames import curvature_vectors
from ..inputs import Shapes, pole_free, spatial, unit

_SAMPLES = 33
#: Without a `reach`, sides this near, as a part of the whole size, are meant to meet.
_REACH = 1e-2
#: Samples stop this part short of a side's ends, where a collapsed corner has no single normal.
_MARGIN = 1e-3
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Seam:
    """Two ends or sides that meet, with the largest of each fault along them."""

    first: Side
    second: Side
    gap: float
    #: Between the tangents or tangent planes, in radians: 0 is smooth and π is folded back.
    angle: float
    #: The difference of the curvature vectors, or for surfaces of the normal curvatures across the seam.
    curvature_jump: float
    #: Points (n, 3) along the seam; one for curves.
    points: Floats

    def grade(self, gap: float = 1e-4, angle: float = 1e-3, curvature_jump: float = 1e-2) -> str:
        """The best of "gap", "G0", "G1" and "G2" that the seam reaches within these tolerances."""
        faults = [self.gap > gap, self.angle > angle, self.curvature_jump > curvature_jump, True]
        return ("gap", "G0", "G1", "G2")[faults.index(True)]


def check_continuity(shapes: Shapes, reach: float | None = None) -> list[Seam]:
    """Every two ends within `reach` of each other, and every side that runs within `reach` of another throughout."""
    found = [spatial(shape) for shape in pole_free(shapes)]
    size = extent(np.concatenate([shape.points[shape.weights != 0] for shape in found]))
    reach = _REACH * size if reach is None else positive(reach, "reach")
    curves, surfaces = ([shape for shape in found if isinstance(shape, kind)] for kind in (Curve, Surface))
    if curves and surfaces:
        raise GeometryError("Continuity is checked among curves or among surfaces. Choose one kind.")
    return list(_curve_seams(found, reach) if curves else _surface_seams(found, reach))


def _angles(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.arctan2(lengths(np.cross(first, second)), (first * second).sum(axis=-1)))


def _curve_seams(curves: list[Shape], reach: float) -> Iterator[Seam]:
    sides, rows = [], []
    for index, curve in enumerate(curves):
        assert isinstance(curve, Curve)
        t = np.array(curve.domain)
        bend = np.where(np.isfinite(curve.curvature(t))[:, None], curvature_vectors(curve, t), np.nan)
        rows.append(np.stack([curve.evaluate(t), curve.tangent(t) * [[-1], [1]], bend]))
        sides += [Side(index, 0), Side(index, 1)]
    points, outwards, bends = np.concatenate(rows, axis=1)
    for k, side in enumerate(sides):
        gaps = lengths(points - points[k])
        for other in np.flatnonzero(gaps <= reach).tolist():
            shorter = min(curves[side.piece].size, curves[sides[other].piece].size)
            if other > k and gaps[other] < shorter / 2:
                angle = float(_angles(outwards[k], -outwards[other]))
                jump = float(np.nan_to_num(lengths(bends[k] - bends[other]), nan=np.inf))
                yield Seam(side, sides[other], float(gaps[other]), angle, jump, points[k : k + 1])


class _Edge(NamedTuple):
    side: Side
    surface: Surface
    curve: Curve

    def state(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """Normal, mean curvature, and the tangent that runs anticlockwise round the surface."""
        u, v = self.surface.side_parameters(self.side.number, t).T
        forwards = isinstance(self.surface, TrianglePatch) or self.side.number in (1, 2)
        tangent = self.curve.tangent(t) * (1 if forwards else -1)
        return self.surface.normal(u, v), self.surface.curvature(u, v).mean, tangent


def _surface_seams(surfaces: list[Shape], reach: float) -> Iterator[Seam]:
    edges = [
        _Edge(Side(index, number), surface, curve)
        for index, surface in enumerate(surfaces)
        if isinstance(surface, Surface)
        for number, curve in enumerate(surface.boundaries())
        if curve.size > 1e-6 * surface.size
    ]
    samples = np.array([edge.curve.sample(_SAMPLES) for edge in edges]).reshape(-1, _SAMPLES, 3)
    steps = lengths(np.diff(samples, axis=1))
    lows, highs, slack = samples.min(axis=1), samples.max(axis=1), reach + steps.max(axis=1, keepdims=True)
    # Sides that only share a corner are not a seam, however short they are.
    reaches = np.minimum(reach, steps.sum(axis=1) / 8)
    seams: dict[frozenset[int], Seam] = {}
    for k, edge in enumerate(edges):
        around = ((lows - slack <= lows[k]) & (highs[k] <= highs + slack)).all(axis=1)
        for other in np.flatnonzero(around).tolist():
            if other == k or frozenset((k, other)) in seams:
                continue
            if lengths(samples[k, :, None] - samples[other]).min(axis=1).max() > slack[other, 0]:
                continue
            allowed = reaches[k] if edge.side.piece != edges[other].side.piece else _own_reach(edge, reaches[k])
            if seam := _measured(edge, edges[other], allowed):
                seams[frozenset((k, other))] = seam
    yield from seams.values()


def _own_reach(edge: _Edge, reach: float) -> float:
    """The reach between two sides of one piece, which the two sides of a narrow strip must not be within."""
    middle = edge.surface.side_parameters(edge.side.number, np.array([np.mean(edge.curve.domain)]))[0]
    centre = np.mean(edge.surface.domain, axis=1) * (2 / 3 if isinstance(edge.surface, TrianglePatch) else 1)
    return min(reach, float(lengths(edge.surface.evaluate(*middle) - edge.surface.evaluate(*centre))) / 2)


def _counterparts(curve: Curve, t: Floats, points: Floats, other: Curve) -> Floats:
    """The other curve's parameters nearest to the points. Most seams agree point for point, and need no search."""
    for ends in (other.domain, other.domain[::-1]):
        there = np.interp(t, curve.domain, ends)
        if lengths(other.evaluate(there) - points).max() <= _ROUNDING * curve.size:
            return np.asarray(there)
    return project(other, points)[0]


def _measured(edge: _Edge, other: _Edge, reach: float) -> Seam | None:
    space = edge.curve.spaces[0]
    t = space.samples(max(8, (_SAMPLES - 1) // len(space.spans)))
    t = np.concatenate([t[:1], [t[0] + _MARGIN * (t[1] - t[0])], (t[:-1] + t[1:]) / 2, t[1:]])
    t = np.sort(np.append(t, t[-1] - _MARGIN * (t[-1] - t[-2])))
    points = edge.curve.evaluate(t)
    there = _counterparts(edge.curve, t, points, other.curve)
    if (gap := float(lengths(other.curve.evaluate(there) - points).max())) > reach:
        return None
    # At a knot either side may have a corner of its own.
    inner = ~np.isin(t, space.breaks)
    (normal, mean, tangent), (their_normal, their_mean, their_tangent) = edge.state(t[inner]), other.state(there[inner])
    sign = np.where((tangent * their_tangent).sum(axis=1) < 0, 1.0, -1.0)
    angle = float(_angles(normal, unit(their_normal) * sign[:, None]).max())
    # The curvature along the seam is common, so the one across it jumps by twice the mean curvature's jump.
    with np.errstate(invalid="ignore"):
        jump = float(np.nan_to_num(2 * np.abs(mean - sign * their_mean), nan=np.inf, posinf=np.inf).max())
    return Seam(edge.side, other.side, gap, angle, jump, points)
