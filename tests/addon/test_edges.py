"""Sewn and open edges in Blender: Join, Unjoin, Recalculate Outside, and what the exports say."""

import bpy
import numpy as np
import pytest

from rational_bezier.addon import api
from rational_bezier.engine import BezierCurve, BezierPatch, formats, modelling
from support import meshes, scene, solids

ops = bpy.ops.rational


def created(made, **options):
    scene.select(net := api.create(made, resolution=2, **options))
    return net


def open_edges(net):
    """The model's count, and whether the result agrees that there are any."""
    count = len(api.model(net).open_edges)
    assert bool(meshes.open_edges(scene.faces(api.result(net)))) == bool(count)
    return count


def at(net, *places):
    return [vertex.index for vertex in net.data.vertices if vertex.co[:] in places]


def test_points_that_only_coincide_stay_two_vertices_through_every_tool():
    net = created(BezierCurve([(0, 0), (1, 1), (2, 1), (3, 0)]))
    net.data.vertices[1].co = net.data.vertices[0].co
    for tool, count in [(ops.reverse, 4), (ops.set_interval, 4), (ops.raise_degree, 5), (ops.split, 9)]:
        tool()
        assert len(net.data.vertices) == count


def test_an_unjoined_edge_survives_tools_undo_and_saving_until_join(tmp_path):
    net = created(solids.cube(), name="Box")
    scene.edit(net, *at(net, (0, 0, 0), (0, 0, 1)))
    scene.push()
    ops.unjoin()
    scene.push()
    assert open_edges(net) == 2
    scene.undo()
    assert open_edges(bpy.data.objects["Box"]) == 0
    scene.redo()
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.raise_degree(times=2)
    ops.recalculate_outside()
    assert len(bpy.data.objects["Box"].data.vertices) == 4**3 - 2**3 + 2
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "box.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "box.blend"))
    net = bpy.data.objects["Box"]
    assert open_edges(net) == 2
    ops.join()
    assert open_edges(net) == 0 and len(net.data.vertices) == 4**3 - 2**3


def test_after_unjoin_one_curves_end_is_selected_and_moves_alone():
    net = created(BezierCurve([(0, 0), (2, 0)]).split(0.5))
    scene.edit(net, *at(net, (1, 0, 0)))
    ops.unjoin()
    scene.move_selected(net, (0, 0, 1))
    first, second = api.shapes(net)
    assert sorted([first.points[-1, 2], second.points[0, 2]]) == [0, 1]


def test_unjoin_says_what_to_select():
    net = created(solids.cube())
    scene.edit(net, 0)
    with pytest.raises(RuntimeError, match="select all control points along a sewn edge"):
        ops.unjoin()


def test_a_surface_that_was_opened_along_its_own_seam_can_be_joined_again():
    net = created(modelling.sphere())
    ops.unjoin(edge=api.model(net).edges[0].id)
    assert open_edges(net) == 2
    ops.join()
    assert open_edges(net) == 0


def test_an_edge_without_shared_points_opens_when_one_side_moves_and_closes_when_it_returns():
    first, *others = solids.cube()
    net = created([first.elevate(), *others])
    (index,) = at(net, (0, 0.5, 0))
    for x, count in [(-0.25, 2), (0, 0)]:
        net.data.vertices[index].co.x = x
        assert open_edges(net) == count


def test_join_sews_unlike_sides_within_its_distance():
    first, *others = solids.cube()
    lid, box = created(first.elevate().insert_knot(0.3)), created(others)
    lid.location.x = -0.004
    scene.select(box, lid)
    ops.join(distance=0.01)
    ops.split()
    assert open_edges(box) == 0


def test_recalculate_outside_turns_the_result_outwards_and_keeps_the_vertices():
    net = created([each.swap() for each in solids.cube()][::-1])
    before = scene.positions(net)
    for inside in (True, False):
        ops.recalculate_outside(inside=inside)
        faces = api.result(net).data.polygons
        assert all((np.dot(face.normal, np.subtract(face.center, 0.5)) < 0) == inside for face in faces)
    assert (scene.positions(net) == before).all()


def test_export_says_what_is_closed_and_keeps_an_unjoined_edge_open(tmp_path, capfd):
    created(modelling.sphere(), name="Ball")
    created(modelling.unjoin(solids.cube(), [0]), name="Box").scale = (-2, 1, 1)
    ops.export_file(filepath=str(tmp_path / "both.step"))
    assert '"Ball" is closed. "Box" has 2 open edges.' in capfd.readouterr().out
    text = (tmp_path / "both.step").read_text()
    assert text.count("CLOSED_SHELL") == text.count("OPEN_SHELL") == 1


def test_import_sews_within_the_given_distance(tmp_path):
    first, *others = solids.cube()
    formats.write(tmp_path / "box.bpt", [first.with_points(first.points - [0.002, 0, 0]), *others])
    for distance, count in [(0, 8), (0.01, 0)]:
        ops.import_file(filepath=str(tmp_path / "box.bpt"), sewing_distance=distance, scale=10)
        assert open_edges(bpy.context.active_object) == count


def test_check_continuity_calls_an_unjoined_edge_a_gap_unless_a_script_gives_its_limit(capfd):
    created(modelling.unjoin(BezierPatch([[(0, 0), (0, 1)], [(2, 0), (2, 1)]]).split(0.5), [0]))
    ops.check_continuity()
    assert "gap 0, not joined" in capfd.readouterr().out
    ops.check_continuity(gap=1e-4)
    assert "1 seam: 1 G2" in capfd.readouterr().out


@pytest.mark.parametrize(("key", "values"), [("uses", [9.0] * 96), ("edges", [0.0, 1, 1, 2]), ("piece_ids", [0])])
def test_damaged_edges_get_a_message(key, values):
    record = created(solids.cube()).data["rational_net"]
    del record[key]
    record[key], record["digest"] = values, "f" * 24
    assert "layout is damaged" in api.messages(bpy.context.active_object)[0]
