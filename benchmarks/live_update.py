"""From moving one control point to Blender's evaluated mesh."""

import gc
import itertools
import sys
from typing import Any

import addon_utils
import bpy
import numpy as np
from timing import Work, at_most, faster, medians, milliseconds, once, row

from bl_ext.user_default.rational_bezier.addon import api, caches
from bl_ext.user_default.rational_bezier.addon.live import editing
from bl_ext.user_default.rational_bezier.engine import BezierPatch, NurbsSurface

MODULE = "bl_ext.user_default.rational_bezier"
context: Any = bpy.context
HEIGHTS = itertools.cycle([0.3, 0.7, 0.5])


def sheet(rows: int, columns: int) -> list[BezierPatch]:
    """A smooth, wavy sheet of rational bicubic patches."""
    x, y = np.indices((rows + 3, columns + 3))
    points = np.stack([x, y, np.sin(x) * np.cos(y)], axis=-1)
    patches: list[BezierPatch] = NurbsSurface(points, 1.5 + 0.4 * np.cos(x + 2 * y)).bezier_pieces()
    return patches


def mover(net: Any, vertex: int, count: int) -> Work:
    result = api.result(net)

    def move() -> None:
        net.data.vertices[vertex].co.z = next(HEIGHTS)
        assert len(result.evaluated_get(context.evaluated_depsgraph_get()).data.vertices) == count

    return move


def vertices(obj: Any) -> Any:
    return np.array([v.co[:] for v in obj.evaluated_get(context.evaluated_depsgraph_get()).to_mesh().vertices])


def native_surface(net: Any) -> Any:
    """Blender's own surface on the net's points and weights."""
    bpy.ops.surface.primitive_nurbs_surface_surface_add()
    obj = context.active_object
    spline = obj.data.splines[0]
    spline.use_endpoint_u = spline.use_endpoint_v = True
    # Blender 4 takes this many samples for each control point.
    spline.resolution_u = spline.resolution_v = 64
    (patch,) = api.shapes(net)
    for point, place, weight in zip(spline.points, patch.points.swapaxes(0, 1).reshape(-1, 3), patch.weights.T.flat):
        point.co = (*place, weight)
    np.testing.assert_allclose(vertices(obj), vertices(api.result(net)), atol=1e-4)
    return obj


def native_mover(net: Any) -> Work:
    spline = native_surface(net).data.splines[0]

    def move() -> None:
        spline.points[5].co.z = next(HEIGHTS)
        context.evaluated_depsgraph_get()

    return move


def one_patch() -> None:
    """In turn, each move finds the caches filled by the rival; in runs of ten, as its own last move left them."""
    native = native_mover(net := api.create(sheet(1, 1), resolution=255))
    for normals, target in [(False, 10), (True, 3)]:
        net.rational.exact_normals = normals
        works, work = (mover(net, 5, 65_536), native), f"One point moved, 65,536 vertices{', exact normals' * normals}"
        ours, theirs = medians(*works, rounds=101)
        faster(f"{work}; in turn", ours, "Blender's NURBS", theirs, target)
        ours, theirs = np.median([[medians(each, rounds=10)[0] for each in works] for _ in range(15)], axis=0)
        faster(f"{work}; in runs", ours, "Blender's NURBS", theirs, target)


def keyed(obj: Any) -> None:
    """A shape key that lifts one point further on every frame."""
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.data[5].co.z += 1
    for frame, key.value in [(1, 0), (250, 1)]:
        key.keyframe_insert("value", frame=frame)


def deformed_patch() -> None:
    """Each surface is in a scene of its own, so that a change of frame evaluates it alone."""
    net, ours = api.create(sheet(1, 1), resolution=255), context.scene
    native, theirs = native_surface(net), bpy.data.scenes.new("Native")
    ours.collection.objects.unlink(native)
    theirs.collection.objects.link(native)
    for obj in (net, native):
        keyed(obj)

    def player(scene: Any) -> Work:
        frames = itertools.cycle(range(2, 250))
        return lambda: scene.frame_set(next(frames))

    for scene in (theirs, ours):
        scene.frame_set(100)
    shown = np.array([v.co[:] for v in native.evaluated_get(theirs.view_layers[0].depsgraph).to_mesh().vertices])
    np.testing.assert_allclose(shown, vertices(api.result(net)), atol=1e-4)
    time, native_time = medians(player(ours), player(theirs), rounds=101)
    faster("One frame of a deformed patch, 65,536 vertices", time, "Blender's NURBS", native_time, 1)


def many_patches() -> None:
    net = api.create(sheet(40, 25))
    # A point that four patches share. Moving it makes creases, which is the dearest case.
    corner = api.shapes(net)[512].points[0, 0]
    vertex = int(np.abs(np.array([v.co for v in net.data.vertices]) - corner).sum(axis=1).argmin())
    move = mover(net, vertex, 641 * 401)

    def rebuild() -> None:
        caches.keep_only_nets(set())
        editing.rebuild_result(net)
        context.evaluated_depsgraph_get()

    ours, whole = np.median([[*medians(move), once(rebuild)] for _ in range(11)], axis=0)
    work = "One point moved, 1,000 patches at resolution 16"
    faster(work, ours, "full rebuild", whole, 20)
    row(work, milliseconds(ours), "a frame: 16 ms", ours / 0.016, "≤ 1", ours < 0.016)


def unrelated_cube() -> None:
    patch = sheet(1, 1)
    for _ in range(1000):
        api.create(patch, resolution=4)
    bpy.ops.mesh.primitive_cube_add()
    cube = context.active_object

    def move() -> None:
        cube.location.z = next(HEIGHTS)
        context.view_layer.update()

    times: dict[bool, list[float]] = {True: [], False: []}
    for enabled in [False, True] * 5:
        (addon_utils.enable if enabled else addon_utils.disable)(MODULE)
        times[enabled] += medians(move, rounds=200)
    with_us, without = (float(np.median(times[enabled])) for enabled in (True, False))
    at_most("An unrelated cube moved among 1,000 nets", with_us, "add-on off", without, 1.1)


def enabling() -> None:
    """Import and register from compiled files, as Blender does at every start but the first."""
    kept = {name: module for name, module in sys.modules.items() if name.startswith(MODULE)}
    package: Any = sys.modules[MODULE.rpartition(".")[0]]
    times, sys.dont_write_bytecode = [], False
    for _ in range(21):
        addon_utils.disable(MODULE)
        for name in kept:
            sys.modules.pop(name, None)
        gc.collect()
        times.append(once(lambda: addon_utils.enable(MODULE)))
    addon_utils.disable(MODULE)
    sys.modules.update(kept)
    package.rational_bezier = kept[MODULE]
    addon_utils.enable(MODULE)
    time = float(np.median(times))
    row("Enabling the add-on", milliseconds(time), "100 ms", time / 0.1, "≤ 1", time < 0.1)


def main() -> None:
    for part in (one_patch, deformed_patch, many_patches, unrelated_cube, enabling):
        bpy.ops.wm.read_homefile(use_empty=True)
        part()
