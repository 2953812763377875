"""Meshes to interpolate in Blender, and measuring the nets that come of them."""

import bpy
import numpy as np

from rational_bezier.addon import api
from rational_bezier.addon.interpolation import record
from rational_bezier.engine.arrays import padded_to_3d
from support import scene
from support.outlines import size_of


def mesh_of(points, edges=None, faces=(), chain=True):
    """A selected mesh object; without `edges`, one chain or loose points."""
    if edges is None:
        edges = [(k, k + 1) for k in range(len(points) - 1)] if chain else []
    mesh = bpy.data.meshes.new("Points")
    mesh.from_pydata(padded_to_3d(np.array(points, float)).tolist(), edges, faces)
    obj = bpy.data.objects.new("Points", mesh)
    bpy.context.collection.objects.link(obj)
    scene.update()
    scene.select(obj)
    return obj


def interpolate(**options):
    assert bpy.ops.rational.interpolate(**options) == {"FINISHED"}
    return bpy.context.active_object


def reports(net):
    return record.load(net.data).reports


def world_points(obj, local=None):
    matrix = np.array(obj.matrix_world, np.float64)
    return (scene.positions(obj) if local is None else local) @ matrix[:3, :3].T + matrix[:3, 3]


def stored_miss(net):
    """How far the first piece misses its points, with the single-precision numbers of the mesh."""
    job, shape = record.load(net.data).job, api.shapes(net)[0]
    single = shape.with_points(shape.points.astype(np.float32), shape.weights.astype(np.float32))
    fit = job.fit(job.runs[0])
    values = single.evaluate(*fit.parameters) if hasattr(fit, "surface") else single.evaluate(fit.parameters)
    return np.linalg.norm(world_points(net, values) - fit.points, axis=-1).max()


def assert_through(net, points, tolerance=0.0):
    """The result, as the handlers left it, passes every point within the tolerance of its own segments."""
    scene.update()
    result, ends = scene.result_of(net), []
    for spline in result.data.splines:
        line = world_points(result, np.array([point.co[:3] for point in spline.points]))
        ends += zip(line, np.roll(line, -1, axis=0) if spline.use_cyclic_u else line[1:])
    starts, stops = np.array(ends).swapaxes(0, 1)
    offsets, legs = np.array(points)[:, None] - starts, stops - starts
    shares = np.clip((offsets * legs).sum(axis=-1) / np.maximum((legs * legs).sum(axis=-1), 1e-30), 0, 1)
    miss = np.linalg.norm(offsets - shares[..., None] * legs, axis=-1).min(axis=1).max()
    assert miss <= tolerance + net.rational.tolerance + 1e-6 * size_of(points)
