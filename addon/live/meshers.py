"""The meshers of the nets that were updated last. A kept mesher samples only the cells that moved."""

from collections import OrderedDict
from typing import Any, NamedTuple

from ... import engine
from ...engine.nets import Net, Piece
from .. import caches
from ..blender import Object
from ..nets import parts
from . import poses, results

#: The meshers that are kept hold about this many vertices in all, at some 100 bytes each; the latest always stays.
_KEPT_VERTICES = 2_000_000
_KEPT_MESHERS = 256


class Quality(NamedTuple):
    density: "engine.meshing.Density"
    normals: bool

    @classmethod
    def of(cls, settings: Any) -> "Quality":
        density = engine.meshing.Density(settings.resolution, settings.tolerance if settings.use_tolerance else None)
        return cls(density, settings.exact_normals and results.TAKES_NORMALS)

    def __str__(self) -> str:
        return f"{self.density.resolution} {self.density.tolerance} {self.normals:d}"


class _Kept(NamedTuple):
    mesher: Any
    pieces: tuple[Piece, ...]
    made_for: object
    vertices: int


_kept: OrderedDict[int, _Kept] = caches.declare_per_net(OrderedDict())


def new(net: Net, quality: Quality, posed: list[poses.Pose] | None = None) -> Any:
    """A mesher for the net's pieces. With poses, it keeps one topology that suits them all."""
    density, normals = quality
    if net.holds_curves:
        return (
            engine.meshing.DeformingCurves(net.pieces, density, posed)
            if posed
            else engine.meshing.CurveMesher(net.pieces, density)
        )
    if posed:
        return engine.meshing.DeformingSurface(net.pieces, density, posed, normals, "f4")
    return engine.meshing.SurfaceMesher(net.pieces, density, normals, "f4")


def get(obj: Object, net: Net, quality: Quality) -> Any:
    """The net's mesher, for the poses that its result holds, if any."""
    result = parts.get(obj, parts.RESULT)
    stamp = None if result is None else poses.stamp(result.data)
    kept = _kept.get(obj.session_uid)
    if kept is None or kept.made_for != (quality, stamp) or not net.has_layout(kept.pieces):
        mesher = new(net, quality, poses.stored(result.data, net) if stamp else None)  # type: ignore[union-attr]
        kept = _Kept(mesher, net.pieces, (quality, stamp), 0)
    _kept[obj.session_uid] = kept._replace(pieces=net.pieces)
    _kept.move_to_end(obj.session_uid)
    return kept.mesher


def tessellation(
    obj: Object, net: Net, quality: Quality | None = None
) -> "engine.meshing.SurfaceMesh | engine.meshing.Polylines":
    """The net's result as arrays, valid until the next call for this object. A repeated call costs little."""
    mesher: engine.meshing.CurveMesher | engine.meshing.SurfaceMesher = get(
        obj, net, quality or Quality.of(obj.rational)
    )
    made = mesher.update(net.points, net.weights)
    size, kept = (
        len(made.vertices) if isinstance(made, engine.meshing.SurfaceMesh) else len(net.points),
        _kept[obj.session_uid],
    )
    if size > kept.vertices:
        _kept[obj.session_uid] = kept._replace(vertices=size)
        total = sum(each.vertices for each in _kept.values())
        while len(_kept) > 1 and (total > _KEPT_VERTICES or len(_kept) > _KEPT_MESHERS):
            total -= _kept.popitem(last=False)[1].vertices
    return made
