"""Fit Surface and Mesh to Patches from the search: the deviation's colours, adjusting both, and undo."""

import bmesh
import bpy
from mathutils import Euler

FRONT = Euler((1.35, 0, 0.45)).to_quaternion()


def size(name):
    return len(bpy.data.objects[name].data.vertices)


def adjust(ui, **options):
    operator = bpy.context.window_manager.operators[-1]
    for name, value in options.items():
        setattr(operator, name, value)
    with ui.viewport():
        bpy.ops.ed.undo_redo()
        # The panel records this step, but a call from Python does not.
        bpy.ops.ed.undo_push(message=operator.name)
    yield from ui.wait()


def select_face(mesh):
    """The front of the head, without the eyes, which are separate and reach behind it."""
    edited = bmesh.from_edit_mesh(mesh)
    head, waiting = set(), [min(edited.verts, key=lambda vertex: vertex.co.z)]
    while waiting:
        if (vertex := waiting.pop()) not in head:
            head.add(vertex)
            waiting += [edge.other_vert(vertex) for edge in vertex.link_edges]
    for element in [*edited.faces, *edited.edges]:
        element.select = False
    for vertex in edited.verts:
        vertex.select = vertex in head and vertex.co.y < -0.45
    edited.select_flush(True)
    bpy.ops.ed.undo_push(message="Select")


def scenario(ui):
    with ui.viewport():
        bpy.ops.mesh.primitive_monkey_add()
        bpy.context.active_object.modifiers.new("Subdivision", "SUBSURF").levels = 2
        bpy.ops.ed.undo_push(message="Suzanne")
    yield from ui.sidebar()
    yield from ui.look((0.3, 0, 0), 5, FRONT)
    yield from ui.move(600, 700)
    yield from ui.search("mesh to patches")
    bicubic = size("Suzanne Patches")
    assert bpy.data.objects["Suzanne"].hide_get()
    yield from ui.click(100, 116)
    yield from ui.screenshot("patches")
    yield from adjust(ui, method="TRIANGLES", hide_source=False)
    assert size("Suzanne Patches") > bicubic and not bpy.data.objects["Suzanne"].hide_get()
    yield from ui.move(600, 700)
    yield from ui.press("Z", ctrl=True)
    assert list(bpy.data.objects.keys()) == ["Suzanne"]

    with ui.viewport():
        bpy.ops.object.modifier_apply(modifier="Subdivision")
    yield from ui.press("TAB")
    select_face(bpy.data.objects["Suzanne"].data)
    yield from ui.search("fit surface")
    fine = size("Suzanne Surface")
    assert ui.area.spaces.active.shading.color_type == "VERTEX"
    yield from adjust(ui, tolerance=0.02)
    assert size("Suzanne Surface") < fine
    assert bpy.data.objects["Suzanne Surface Result"].data.color_attributes.active_color_name == "Deviation"
    yield from ui.look((0.2, -0.5, -0.2), 4, FRONT)
    yield from ui.screenshot("deviation")
    yield from ui.press("TAB")
    yield from ui.press("A")
    yield from ui.press("S")
    yield from ui.type("1.1")
    yield from ui.press("RET")
    yield from ui.screenshot("edited")
    assert "Deviation" not in bpy.data.objects["Suzanne Surface Result"].data.attributes
    yield from ui.press("Z", ctrl=True)
    yield from ui.wait()
    assert "Deviation" in bpy.data.objects["Suzanne Surface Result"].data.attributes
