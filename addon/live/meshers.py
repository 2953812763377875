"""A cache of the meshers of recently updated nets. A mesher reuses its topology and basis tables between updates."""

from collections import OrderedDict
from typing import Any, NamedTuple

from ... import engine
from ...engine.nets import Net
from .. import caches
from ..blender import Object
from ..nets import parts
from . import poses, results

#: The cached meshers hold about this many vertices in all, at some 100 bytes each; the latest always stays.
_MAX_VERTICES = 2_000_000
_MAX_MESHERS = 256


class Quality(NamedTuple):
    """The settings of a net that decide how it is meshed."""

    density: "engine.meshing.Density"
    normals: bool

    @classmethod
    def of(cls, settings: Any) -> "Quality":
        density = engine.meshing.Density(settings.resolution, settings.tolerance if settings.use_tolerance else None)
        return cls(density, settings.exact_normals and results.HAS_CUSTOM_NORMALS)

    def __str__(self) -> str:
        return f"{self.density.resolution} {self.density.tolerance} {self.normals:d}"


class _Entry(NamedTuple):
    mesher: Any
    net: Net
    key: object
    vertices: int


_entries: OrderedDict[int, _Entry] = caches.declare_per_net(OrderedDict())


def new(net: Net, quality: Quality, posed: list[poses.Pose] | None = None) -> Any:
    """A mesher for the net's pieces. With poses, it keeps one topology that suits them all."""
    density, normals = quality
    if net.holds_curves:
        return (
            engine.meshing.DeformingCurves(net, density, posed) if posed else engine.meshing.CurveMesher(net, density)
        )
    if posed:
        return engine.meshing.DeformingSurface(net, density, posed, normals, "f4")
    return engine.meshing.SurfaceMesher(net, density, normals, "f4")


def get(obj: Object, net: Net, quality: Quality) -> Any:
    """The net's mesher, for the poses that its result holds, if any."""
    result = parts.get(obj, parts.RESULT)
    poses_checksum = None if result is None else poses.checksum(result.data)
    entry = _entries.get(obj.session_uid)
    if entry is None or entry.key != (quality, poses_checksum) or not net.has_layout(entry.net):
        mesher = new(net, quality, poses.stored(result.data, net) if poses_checksum else None)  # type: ignore[union-attr]
        entry = _Entry(mesher, net, (quality, poses_checksum), 0)
    _entries[obj.session_uid] = entry._replace(net=net)
    _entries.move_to_end(obj.session_uid)
    return entry.mesher


def tessellation(
    obj: Object, net: Net, quality: Quality | None = None
) -> "engine.meshing.SurfaceMesh | engine.meshing.Polylines":
    """The net's result as arrays, valid until the next call for this object. A repeated call costs little."""
    mesher: engine.meshing.CurveMesher | engine.meshing.SurfaceMesher = get(
        obj, net, quality or Quality.of(obj.rational)
    )
    arrays = mesher.update(net.points, net.weights)
    size, entry = (
        len(arrays.vertices) if isinstance(arrays, engine.meshing.SurfaceMesh) else len(net.points),
        _entries[obj.session_uid],
    )
    if size > entry.vertices:
        _entries[obj.session_uid] = entry._replace(vertices=size)
        total = sum(each.vertices for each in _entries.values())
        while len(_entries) > 1 and (total > _MAX_VERTICES or len(_entries) > _MAX_MESHERS):
            total -= _entries.popitem(last=False)[1].vertices
    return arrays
