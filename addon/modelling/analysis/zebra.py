"""Zebra stripes: a striped environment, reflected in the selected surfaces by their exact normals."""

from functools import partial
from typing import Any

import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from .... import engine
from ....engine.nets import Net
from ... import caches
from ...blender import Context, Object
from ...live import meshers, updating
from ...nets import parts, selection, transforms
from ...ui import overlay
from ...ui.canvas import Canvas
from .readouts import cache_key

#: The stripes are moved this fraction of the way to the viewer, so that they do not z-fight with the result.
_DEPTH_OFFSET = 0.002

_VERTEX = """
void main() {
    normal = nor;
    sight = pos * eye.w - eye.xyz;
    gl_Position = projection * vec4(pos, 1.0);
}
"""
_FRAGMENT = """
void main() {
    vec3 n = normalize(normal), ray = normalize(sight);
    float phase = 2.0 * stripes.w * asin(clamp(dot(reflect(ray, n), stripes.xyz), -1.0, 1.0));
    float light = clamp(0.5 + sin(phase) / (fwidth(phase) + 1e-6), 0.0, 1.0);
    colour = vec4(vec3(mix(0.01, 0.45 + 0.5 * abs(dot(ray, n)), light)), 1.0);
}
"""

_batches: dict[int, caches.LastValue[Any]] = caches.declare(caches.Lifetime.FILE, {})
_handles: list[Any] = []


@caches.memoize(caches.Lifetime.ADD_ON)
def shader() -> Any:
    interface: Any = gpu.types.GPUStageInterfaceInfo("rational_zebra")
    interface.smooth("VEC3", "normal")
    interface.smooth("VEC3", "sight")
    info: Any = gpu.types.GPUShaderCreateInfo()
    info.push_constant("MAT4", "projection")
    info.push_constant("VEC4", "eye")
    info.push_constant("VEC4", "stripes")
    info.vertex_in(0, "VEC3", "pos")
    info.vertex_in(1, "VEC3", "nor")
    info.vertex_out(interface)
    info.fragment_out(0, "VEC4", "colour")
    info.vertex_source(_VERTEX)
    info.fragment_source(_FRAGMENT)
    return gpu.shader.create_from_info(info)


def _batch(obj: Object, net: Net) -> Any:
    surface: Any = meshers.tessellation(obj, net)
    if surface.normals is None:
        surface = meshers.new(net, meshers.Quality.of(obj.rational)._replace(normals=True)).update(
            net.points, net.weights
        )
    positions, normals = (
        np.asarray(each, np.float32)
        for each in engine.modelling.shading.shaded_triangles(surface, transforms.world_matrix(obj))
    )
    content: Any = {"pos": positions, "nor": normals}
    return batch_for_shader(shader(), "TRIS", content) if len(positions) else None


def _striped_nets(context: Context) -> dict[Object, Net]:
    if not (context.scene.rational_modelling.show_zebra and context.space_data.overlay.show_overlays):
        return {}
    return {
        obj: net
        for obj in overlay.shown_nets(context)
        if (net := updating.valid_net(obj)) is not None and not net.holds_curves
        if (result := parts.get(obj, parts.RESULT)) is not None and result.visible_get(viewport=context.space_data)
    }


def _draw() -> None:
    context: Context = bpy.context
    nets = _striped_nets(context)
    for gone in _batches.keys() - {obj.session_uid for obj in nets}:
        del _batches[gone]
    if not nets:
        return
    view, settings, program = context.region_data, context.scene.rational_modelling, shader()
    camera = view.view_matrix.inverted()
    if view.is_perspective:
        eye, offset = camera.col[3], Matrix.Diagonal([1 - _DEPTH_OFFSET] * 3 + [1])
    else:
        eye, offset = camera.col[2], Matrix.Translation((0, 0, _DEPTH_OFFSET * view.view_distance))
    program.bind()
    program.uniform_float("projection", view.window_matrix @ offset @ view.view_matrix)
    program.uniform_float("eye", eye)
    axis = camera.col[int(settings.zebra_direction == "HORIZONTAL")].xyz.normalized()
    program.uniform_float("stripes", (*axis, settings.zebra_stripes))
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.depth_mask_set(True)
    for obj, net in nets.items():
        if batch := _batches.setdefault(obj.session_uid, caches.LastValue()).get(
            cache_key([obj]), partial(_batch, obj, net)
        ):
            batch.draw(program)
    gpu.state.depth_mask_set(False)
    gpu.state.depth_test_set("NONE")


def _paint_net(context: Context, canvas: Canvas, obj: Object, net: Net) -> None:
    """Draw the control net again in Edit Mode, since the stripes cover Blender's own drawing of it."""
    if obj.mode == "EDIT" and obj in _striped_nets(context):
        canvas.segments(net.points[net.legs()], (0.2, 0.55, 1.0, 0.8), 1)
        canvas.dots(net.points, (0.2, 0.55, 1.0, 1), 2.5)
        canvas.dots(net.points[selection.points(obj, net)], (1.0, 0.6, 0.1, 1))


overlay.painters.append(_paint_net)


def register() -> None:
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
