"""Bake Steps: an algorithm's construction as a mesh of balls, a curve of tubes, and text labels."""

import zlib
from typing import Any

import bmesh
import bpy
import numpy as np
from mathutils import Color

from ...engine import GeometryError
from ...engine.arrays import Floats, Ints
from ...engine.nets import Net
from .. import caches
from ..blender import Depsgraph, Object, is_editable
from ..live import rendering, results, updating
from ..nets import animation, parts, reading, transforms
from . import figure, labels
from .figure import Figure

PREFIX = "steps "
POINTS, LINES, LABEL = f"{PREFIX}points", f"{PREFIX}lines", f"{PREFIX}label "
_COLOURS = [figure.NEUTRAL, *figure.LEVEL_COLOURS]
_FINGERPRINT = "rational_steps_shown"
#: Radii and letter height, as fractions of the piece's size.
_TUBE, _BALL, _LETTER = 0.0035, 0.011, 0.048


def is_baked(obj: Object) -> bool:
    return bool(parts.roles(obj, PREFIX))


def clear(obj: Object) -> None:
    for role in parts.roles(obj, PREFIX):
        parts.remove(obj, role)


def _material(name: str, colour: str) -> Any:
    """Return the material of this name, creating it if needed. All nets share it, and the user's changes to it stay."""
    material: Any = bpy.data.materials.get((name, None))
    if material is None:
        material = bpy.data.materials.new(name)
        if material.node_tree is None:
            material.use_nodes = True
        inputs = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED").inputs
        linear = (*Color(figure.channels(colour)).from_srgb_to_scene_linear(), 1)  # type: ignore[misc]
        material.diffuse_color = inputs["Base Color"].default_value = linear
        inputs["Roughness"].default_value, inputs["Specular IOR Level"].default_value = 0.7, 0.1
    return material


def bake(obj: Object, net: Net, camera: Object) -> None:
    """Replace the net's baked steps. Raises before any change if the method cannot run."""
    drawn = figure.build(net, obj.rational_steps)
    clear(obj)
    mesh, curve = bpy.data.meshes.new("Step Points"), bpy.data.curves.new("Step Lines", "CURVE")
    curve.dimensions, curve.bevel_resolution, curve.use_fill_caps = "3D", 2, True
    for data in (mesh, curve):
        for level, colour in enumerate(_COLOURS):
            data.materials.append(_material(f"Rational Level {level}", colour))
    parts.add(obj, POINTS, mesh, "Step Points")
    parts.add(obj, LINES, curve, "Step Lines")
    for k in range(len(drawn.labels)):
        text: Any = bpy.data.curves.new("Step Label", "FONT")
        text.align_x = text.align_y = "CENTER"
        text.materials.append(_material("Rational Label", "#303030"))
        label = parts.add(obj, f"{LABEL}{k}", text, "Step Label")
        label.visible_shadow = False
        if camera is not None:
            label.constraints.new("COPY_ROTATION").target = camera
    _write(obj, drawn)


@caches.memoize(caches.Lifetime.ADD_ON)
def _ball() -> tuple[Floats, Ints]:
    """Return the vertices and triangles of a unit icosphere."""
    ball = bmesh.new()
    bmesh.ops.create_icosphere(ball, subdivisions=2, radius=1)
    arrays = np.array([v.co[:] for v in ball.verts]), np.array([[v.index for v in face.verts] for face in ball.faces])
    ball.free()
    return arrays


def _write_points(mesh: Any, drawn: Figure) -> None:
    corners, faces = _ball()
    rows = [(point, dots) for dots in drawn.dots for point in dots.points]
    radii = np.array([_BALL * drawn.size * (1.8 if dots.final else 1 if dots.level else 0.7) for _, dots in rows])
    vertices = np.array([point for point, _ in rows]).reshape(-1, 1, 3) + radii[:, None, None] * corners
    mesh.clear_geometry()
    all_faces = np.add.outer(len(corners) * np.arange(len(rows)), faces)
    mesh.from_pydata(vertices.reshape(-1, 3).tolist(), [], all_faces.reshape(-1, 3).tolist(), shade_flat=False)
    for name, domain, values, each in [
        ("material_index", "FACE", [_COLOURS.index(dots.colour) for _, dots in rows], len(faces)),
        ("level", "POINT", [dots.level for _, dots in rows], len(corners)),
        ("point", "POINT", list(range(len(rows))), len(corners)),
    ]:
        if rows:
            results.ensure_attribute(mesh, name, "INT", domain).data.foreach_set(
                "value", np.repeat(values, each).astype("i4")
            )


def _write_lines(curve: Any, drawn: Figure) -> None:
    curve.splines.clear()
    curve.bevel_depth = _TUBE * drawn.size
    for lines, colour, width in drawn.strokes:
        for line in lines:
            spline = curve.splines.new("POLY")
            spline.points.add(len(line) - 1)
            spline.points.foreach_set("co", np.column_stack([line, np.ones(len(line))]).ravel())
            spline.points.foreach_set("radius", [width] * len(line))
            spline.material_index = _COLOURS.index(colour)


def _clear_offset(obj: Object) -> None:
    """Undo the offset that Apply Transform or Set Origin gave the baked objects. New data is in the net's own space."""
    if (points := parts.get(obj, POINTS)) is not None and transforms.is_offset(points):
        back = transforms.offset(points).inverted_safe()
        for part in filter(None, (parts.get(obj, role) for role in parts.roles(obj, PREFIX))):
            transforms.set_offset(part, back @ transforms.offset(part))


def _write(obj: Object, drawn: Figure) -> None:
    """Write the figure to those of the net's baked objects that do not show it yet."""
    arrays = [*(each.lines for each in drawn.strokes), *(each.points for each in drawn.dots)]
    fingerprint = f"{zlib.crc32(b''.join(array.tobytes() for array in arrays)):x} {len(drawn.labels)}"
    owned = [part for role in parts.roles(obj, PREFIX) if (part := parts.get(obj, role)) is not None]
    if not all(is_editable(part) and is_editable(part.data) for part in owned):
        if any(part.data.get(_FINGERPRINT) != fingerprint for part in owned):
            raise GeometryError("The baked steps are linked, so they stay as saved. Bake to Shape Keys in their file.")
        return
    for role, kind, write in [(POINTS, "MESH", _write_points), (LINES, "CURVE", _write_lines)]:
        part = parts.get(obj, role)
        if (
            part is not None
            and part.type == kind
            and not part.data.is_editmode
            and part.data.get(_FINGERPRINT) != fingerprint
        ):
            _clear_offset(obj)
            write(part.data, drawn)
            part.data[_FINGERPRINT] = fingerprint
            part.data.update_tag()
    size = _LETTER * drawn.size
    offsets = labels.offsets(drawn, lambda points: points[..., :2], size) if parts.roles(obj, LABEL) else np.empty(0)
    for role in parts.roles(obj, LABEL):
        label, k = parts.get(obj, role), int(role.removeprefix(LABEL))
        if label is not None and label.type == "FONT" and label.data.get(_FINGERPRINT) != fingerprint:
            label.data.body, label.data[_FINGERPRINT] = drawn.labels[k].text if k < len(offsets) else "", fingerprint
            if k < len(offsets):
                label.location, label.data.size = drawn.labels[k].point, size
                label.data.offset_x, label.data.offset_y = offsets[k]


def _update(obj: Object, net: Net, depsgraph: Depsgraph | None) -> None:
    if not is_baked(obj):
        return
    try:
        drawn = figure.build(net, updating.settings_owner(obj, depsgraph).rational_steps)
    except GeometryError as error:
        # Empty rather than stale, so that a frame does not depend on the frames before it.
        _write(obj, Figure(1.0))
        raise GeometryError(f"The baked steps are empty. {error}") from None
    _write(obj, drawn)


def _written_steps(obj: Object) -> str:
    moving = is_baked(obj) and (reading.is_deformed(obj) or animation.is_animated(obj, "rational_steps."))
    return "the baked steps" if moving else ""


updating.after_update.append(_update)
rendering.writers.append(rendering.Writer(_written_steps, clear))
