"""Mesh to Patches, beside Blender's Subdivision modifier and its normals."""

import math
import re

import bmesh
import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree
from mathutils.kdtree import KDTree
from numpy.testing import assert_allclose

from rational_bezier.addon import api
from rational_bezier.engine import BezierPatch, TrianglePatch, modelling
from support import scene, sheets
from support.fitted import mesh_of, world_points


def convert(**options):
    assert bpy.ops.rational.mesh_to_patches(**options) == {"FINISHED"}
    return bpy.context.active_object


def add(kind, **options):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**options)
    return bpy.context.active_object


def subdivide(obj, levels=3):
    modifier = obj.modifiers.new("Subdivision", "SUBSURF")
    modifier.levels, modifier.quality = levels, 6
    return modifier


def evaluated(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def misses(points, targets):
    """The distance from each point to the nearest of the targets."""
    tree = KDTree(len(targets))
    for index, target in enumerate(targets):
        tree.insert(target, index)
    tree.balance()
    return np.array([tree.find(point)[2] for point in points])


def inexact_patches(source, net):
    """How many patches differ from Blender's limit surface at its own vertices. None may differ much."""
    t, patches, theirs = np.linspace(0, 1, 9), api.shapes(net, world=True), world_points(evaluated(source))
    ours = np.concatenate([patch.grid(t, t).reshape(-1, 3) for patch in patches])
    assert misses(theirs, ours).max() < 0.02
    return (misses(ours, theirs).reshape(len(patches), -1).max(axis=1) > 1e-5).sum()


def reported_angle(capfd):
    return float(re.search(r"largest angle across a smooth seam is ([\d.]+)°", capfd.readouterr().out)[1])


def test_a_regular_mesh_gives_the_limit_surface_under_any_transform(capfd):
    source, parent = add("torus", major_segments=7, minor_segments=5), add("plane", rotation=(1, 0, 0))
    source.parent, source.rotation_euler, parent.scale = parent, (1, 2, 3), (1, -2, 0.5)
    subdivide(source)
    scene.select(source)
    net = convert()
    assert inexact_patches(source, net) == 0
    assert reported_angle(capfd) == 0 and source.hide_get()
    scene.assert_follows(net)


@pytest.mark.parametrize("boundary", ["ALL", "PRESERVE_CORNERS"])
@pytest.mark.parametrize("use_creases", [False, True])
def test_the_modifiers_options_and_the_mirror_before_it_count(boundary, use_creases):
    points, faces = sheets.meshed(sheets.wave, 4, 5)
    source = mesh_of(points * [1, 1, 3] + [1, 0, 0], [], faces)
    creases = source.data.attributes.new("crease_edge", "FLOAT", "EDGE")
    creases.data.foreach_set("value", [all(v // 5 == 2 for v in edge.vertices) for edge in source.data.edges])
    source.modifiers.new("Mirror", "MIRROR")
    modifier = subdivide(source)
    modifier.boundary_smooth, modifier.use_creases = boundary, use_creases
    net = convert()
    assert len(api.shapes(net)) == 24 and modifier.show_viewport
    # A rounded corner is an extraordinary vertex.
    assert inexact_patches(source, net) == (4 if boundary == "ALL" else 0)


def test_suzanne_is_close_to_blenders_subdivision_and_closer_with_each_step(capfd):
    source = add("monkey")
    subdivide(source, 5)
    tree = BVHTree.FromObject(source, bpy.context.evaluated_depsgraph_get())
    t, errors = np.linspace(0, 1, 5), []
    for steps in (0, 2):
        scene.select(source)
        net = convert(subdivisions=steps, hide_source=False)
        angle, model = reported_angle(capfd), api.model(net)
        own = np.array([[tree.find_nearest(p)[3] for p in patch.grid(t, t).reshape(-1, 3)] for patch in model])
        errors.append(own.max())
        # Suzanne is 2.7 wide, and open only round her eyes.
        assert own.max() < 0.002 and np.median(own.max(axis=1)) < 1e-6
        assert len(model.open_edges) == 42 * 2 ** max(steps, 1) and angle > 0
    assert errors[1] < 0.7 * errors[0]


def test_the_reported_angle_is_that_of_check_continuity(capfd):
    add("cube")
    seams = modelling.check_continuity(api.model(convert()))
    assert_allclose(reported_angle(capfd), math.degrees(max(seam.angle for seam in seams)), rtol=0.03)


@pytest.mark.parametrize(("kind", "count"), [("cube", 6), ("cylinder", 192), ("ico_sphere", 80)])
def test_a_closed_mesh_goes_to_step_as_one_solid(tmp_path, capfd, kind, count):
    add(kind)
    net = convert()
    assert api.model(net).is_closed and ", closed" in capfd.readouterr().out
    assert bpy.ops.rational.export_file(filepath=str(tmp_path / "part.step")) == {"FINISHED"}
    text = (tmp_path / "part.step").read_text()
    assert text.count("MANIFOLD_SOLID_BREP") == 1 and text.count("ADVANCED_FACE") == count and "OPEN_SHELL" not in text
    shown = bmesh.new()
    shown.from_mesh(scene.result_of(net).data)
    assert all(edge.is_contiguous for edge in shown.edges) and shown.calc_volume(signed=True) > 0


def test_triangles_pass_through_the_vertices_and_round_the_ball():
    source = add("ico_sphere")
    net = convert()
    assert {type(shape) for shape in api.shapes(net)} == {TrianglePatch}
    shown = scene.positions(scene.result_of(net))
    assert misses(scene.positions(source), shown).max() < 1e-6
    # The flat faces are up to 0.066 inside.
    assert np.abs(np.linalg.norm(shown, axis=1) - 1).max() < 0.01


def test_sharp_edges_stay_sharp_by_angle_or_by_mark():
    source = add("cylinder", vertices=12)

    def extremes(**options):
        scene.select(source)
        shown = scene.positions(scene.result_of(convert(method="TRIANGLES", hide_source=False, **options)))
        return np.abs(shown[:, 2]).max(), np.hypot(*shown[np.abs(shown[:, 2]) < 0.9].T[:2]).min()

    assert_allclose(extremes(), (1, 1), atol=0.003)
    assert extremes(sharp_angle=math.pi)[0] > 1.02
    for edge in source.data.edges:
        edge.use_edge_sharp = True
    assert_allclose(extremes(sharp_angle=math.pi), (1, math.cos(math.pi / 12)), atol=1e-6)


@pytest.mark.parametrize("use_custom_normals", [True, False])
def test_custom_normals_are_followed_under_an_uneven_scale(use_custom_normals):
    source = mesh_of([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [], [(0, 1, 2)])
    source.data.shade_smooth()
    source.data.normals_split_custom_set_from_vertices([(-0.6, 0, 0.8), (0, 0, 1), (0, 0, 1)])
    source.scale.x = 2
    [patch] = api.shapes(convert(use_custom_normals=use_custom_normals), world=True)
    normals = patch.normal([0, 1, 0], [0, 0, 1])
    assert_allclose((normals[:, 0] / normals[:, 2]).min(), -0.3 / 0.8 * use_custom_normals, atol=1e-3)


@pytest.mark.parametrize(("method", "kind", "count"), [("AUTO", BezierPatch, 1), ("TRIANGLES", TrianglePatch, 2)])
def test_edit_mode_gives_the_selected_faces_their_patches_of_the_whole(method, kind, count):
    source = add("torus", major_segments=8, minor_segments=8)
    source.data.attributes.new("crease_vert", "FLOAT", "POINT").data[0].value = 1
    whole = np.array([shape.points.reshape(-1) for shape in api.shapes(convert(method=method, hide_source=False))])
    scene.edit(source, *source.data.polygons[0].vertices)
    part = api.shapes(convert(method=method))
    assert [type(shape) for shape in part] == [kind] * count and bpy.context.mode == "OBJECT"
    assert_allclose([shape.points.reshape(-1) for shape in part], whole[:count], atol=1e-6)


def test_what_is_left_out_is_named(capfd):
    good, bare = add("cube"), mesh_of([(0, 0, 0), (1, 0, 0)])
    subdivide(good)
    good.modifiers.new("Shell", "SOLIDIFY")
    scene.select(good, bare)
    convert()
    printed = capfd.readouterr().out
    assert 'left out: "Shell"' in printed and '"Points": The mesh has no faces' in printed
    assert len(scene.nets()) == 1 and not bare.hide_get() and all(each.show_viewport for each in good.modifiers)


def test_a_refusal_changes_nothing():
    scene.add()
    assert not bpy.ops.rational.mesh_to_patches.poll()
    source = add("cube")
    modifier, before = subdivide(source), scene.census()
    with pytest.raises(RuntimeError, match="more than 1,000,000 patches"):
        convert(subdivisions=10)
    scene.edit(source, 0)
    with pytest.raises(RuntimeError, match="No face is selected"):
        convert()
    assert scene.census() == before and modifier.show_viewport and bpy.context.mode == "EDIT_MESH"


def test_a_modifier_that_loses_the_selection_is_named_unless_all_is_selected():
    cube = add("cube")
    cube.modifiers.new("Chamfer", "BEVEL")
    scene.edit(cube, 0, 1, 2, 3)
    with pytest.raises(RuntimeError, match='lost in the modifiers "Chamfer"'):
        bpy.ops.rational.mesh_to_patches()
    bpy.ops.mesh.select_all(action="SELECT")
    assert api.model(convert()).is_closed


def test_bulges_kinks_and_rounded_corners_are_reported(capfd):
    add("cube").modifiers.new("Chamfer", "BEVEL")
    convert(method="TRIANGLES")
    add("cylinder")
    convert()
    subdivide(add("cube"), 1).subdivision_type = "SIMPLE"
    convert()
    printed = capfd.readouterr().out
    assert "Traceback" not in printed
    assert all(words in printed for words in ("Flat faces bulge", "has a kink near", "Simple subdivision keeps"))
