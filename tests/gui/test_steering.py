"""Steer a following curve from its source's Edit Mode: corners, tangents, adjusting them, and undo."""

import bpy

PROFILE = [(0, -2.5), (1.2, -2.5), (1.6, -1.2), (1.3, 0.3), (0.5, 1.2), (0.5, 2.4), (0.8, 2.4)]
POINTS = [(x, y, 0) for x, y in PROFILE]


def controls():
    return sorted(vertex.co[:] for vertex in bpy.data.objects["Profile Curve"].data.vertices)


def activate(ui, name):
    for obj in bpy.context.scene.objects:
        obj.select_set(obj.name == name)
    ui.window.view_layer.objects.active = bpy.data.objects[name]


def scenario(ui):
    mesh = bpy.data.meshes.new("Profile")
    mesh.from_pydata(POINTS, [(k, k + 1) for k in range(len(POINTS) - 1)], [])
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("Profile", mesh))
    activate(ui, "Profile")
    with ui.viewport():
        bpy.ops.rational.interpolate("EXEC_DEFAULT", True, follow=True)
    yield from ui.sidebar()
    yield from ui.look((1, 0, 0), 11, (1, 0, 0, 0))
    yield from ui.screenshot("plain")
    activate(ui, "Profile")
    yield from ui.move(600, 700)
    yield from ui.press("TAB")
    yield from ui.press("A")
    plain = controls()
    yield from ui.search("mark corners by angle")
    cornered = controls()
    assert cornered != plain
    yield from ui.click_point(POINTS[4])
    with ui.viewport():
        bpy.ops.rational.set_tangent("EXEC_DEFAULT", True)
    yield from ui.wait()
    along_x = controls()
    bpy.context.window_manager.operators[-1].direction = (0, 1, 0)
    with ui.viewport():
        bpy.ops.ed.undo_redo()
    yield from ui.wait()
    assert cornered != controls() != along_x
    yield from ui.click(100, 116)
    yield from ui.screenshot("steered")
    yield from ui.move(600, 700)
    yield from ui.press("Z", ctrl=True)
    assert controls() == cornered
