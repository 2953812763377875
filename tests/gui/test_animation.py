"""A keyed net in a window: playback, a drag in Edit Mode, the update after a pause, the panel, and the bake."""

import time

import bpy


def pause(seconds=1.0):
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        yield


def top(obj):
    return max(v.co.z for v in obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices)


def scenario(ui):
    yield from ui.search("add rational patch")
    net, stage = bpy.context.active_object, bpy.context.scene
    result, handle = net.children[0], bpy.data.objects.new("Handle", None)
    stage.collection.objects.link(handle)
    hook, net.rational.use_tolerance, net.rational.tolerance = net.modifiers.new("Hook", "HOOK"), True, 0.01
    hook.object, stage.frame_end = handle, 20
    hook.vertex_indices_set([5])
    yield from pause()
    coarse = len(result.data.vertices)
    for frame, handle.location.z in [(20, 3), (1, 0)]:
        handle.keyframe_insert("location", frame=frame)
    yield from pause()
    assert len(result.data.vertices) > coarse, "the faces do not suit the new keys"

    updates, faces, tops = [], set(), set()
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: updates.append(1))
    yield from pause()
    assert not updates, "the add-on does not come to rest"
    yield from ui.press("SPACE")
    while len(tops) < 3:
        faces.add(len(result.data.polygons))
        tops.add(top(result))
        yield
    yield from ui.press("SPACE")
    stage.frame_set(14)
    yield from pause()
    assert faces == {len(result.data.polygons)} and not stage.render.use_lock_interface
    assert abs(max(v.co.z for v in result.data.vertices) - top(result)) < 1e-5, "the own vertices did not catch up"

    yield from ui.press("TAB")
    before = top(result)
    for key in ("A", "G", "Z"):
        yield from ui.press(key)
    yield from ui.type("0.5")
    assert abs(top(result) - before - 0.5) < 1e-5, "the result does not follow a drag"
    for key in ("ESC", "TAB"):
        yield from ui.press(key)

    net.select_set(False)
    result.select_set(True)
    bpy.context.view_layer.objects.active = result
    next(area for area in ui.window.screen.areas if area.type == "PROPERTIES").spaces.active.context = "MODIFIER"
    yield from ui.sidebar(closed=["RATIONAL_PT_create"])
    yield from ui.look((0.6, 0.6, 1.6), 8)
    yield from ui.screenshot("animation")
    yield from ui.search("bake steps")
    yield from ui.screenshot("animation-steps")
    assert stage.render.use_lock_interface
    yield from ui.search("bake to shape keys")
    yield from ui.screenshot("animation-baked")
    assert len(bpy.data.objects["Patch Baked"].data.shape_keys.key_blocks) == 20

    net.select_set(True)
    yield from ui.press("DEL")
    yield from pause(0.5)
    assert [obj.name for obj in bpy.data.objects] == ["Handle"], bpy.data.objects.keys()
