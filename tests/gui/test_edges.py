"""Unjoin a can's lid, move it away, see the open edges, and join it again."""

import bmesh
import bpy

from bl_ext.user_default.rational_bezier.addon import api


def scenario(ui):
    yield from ui.search("add exact cylinder")
    net = bpy.context.active_object
    yield from ui.sidebar("RATIONAL_PT_join", closed=["RATIONAL_PT_create"])
    yield from ui.look(distance=8)
    bpy.context.scene.rational_overlay.show_open_edges = True
    yield from ui.screenshot("edges_closed")

    yield from ui.press("TAB")
    mesh = bmesh.from_edit_mesh(net.data)
    for vertex in mesh.verts:
        vertex.select = vertex.co.z > 0 and vertex.co.xy.length > 0
    mesh.select_flush(True)
    yield from ui.search("rational unjoin")
    assert len(api.model(net).open_edges) == 2
    yield from ui.press("G")
    yield from ui.type("z0.4")
    yield from ui.press("RET")
    yield from ui.screenshot("edges_open")

    yield from ui.press("Z", ctrl=True)
    yield from ui.search("check continuity")
    yield from ui.screenshot("edges_check")
    yield from ui.search("join nets")
    assert api.model(net).is_closed
    yield from ui.search("rational recalculate outside")
    assert bpy.context.window_manager.operators[-1].bl_idname == "RATIONAL_OT_recalculate_outside"
