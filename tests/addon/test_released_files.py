"""Every release must open the files of earlier ones whole. A fixture is never saved again."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from rational_bezier.addon import api
from rational_bezier.engine import BezierCurve, BezierPatch, NurbsCurve, NurbsSurface, TrianglePatch, modelling
from support import meshes, scene


def points(*counts):
    """Sevenths, which single precision cannot hold."""
    numbers = np.arange(np.prod(counts) * 3)
    return (numbers * numbers % 23).reshape(*counts, 3) / 7


def weights(*counts):
    return 1 + np.arange(np.prod(counts)).reshape(counts) % 4 / 3


#: What the nets of these names held when the fixture was saved.
NETS = {
    "Factored": [BezierCurve.from_factors(points(5), [(1, 2), (10, 2, 2), (3, 1)], domain=(2, 5))],
    "Signed": [BezierCurve(points(5), [3, 0, 2, -0.1, 3])],
    "Unclamped": [NurbsCurve(points(6), weights(6), 2, np.arange(9) ** 2 / 7)],
    "Patch": [BezierPatch.from_factors(points(3, 2), ([(1, 2), (3, 1)], [(1, 4)]), ((0, 2), (-1, 1)))],
    "Surface": [NurbsSurface(points(5, 3), weights(5, 3), (3, 1), ([0, 0, 0, 0, 1 / 3, 1, 1, 1, 1], [0, 0, 1, 3, 3]))],
    "Triangle": [TrianglePatch.from_factors(points(6), [(1, 2, 3), (2, 1, 1)])],
    "Mixed": [
        BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]]),
        TrianglePatch([(1, 0, 0), (1, 1, 1), (2, 0, 0)]),
    ],
}


FIXTURES = Path(__file__).parent / "fixtures"


def opened(path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    return bpy.data.objects


@pytest.fixture
def objects():
    return opened(FIXTURES / "format_1.blend")


def test_every_kind_of_shape_comes_back_exactly(objects):
    for name, expected in NETS.items():
        assert api.messages(objects[name]) == []
        for found, shape in zip(api.shapes(objects[name]), expected, strict=True):
            assert (type(found), found.degrees, found.domain) == (type(shape), shape.degrees, shape.domain)
            np.testing.assert_array_equal(found.points, shape.points)
            np.testing.assert_allclose(found.weights, shape.weights, rtol=1e-15)
            np.testing.assert_equal(getattr(found, "knots", None), getattr(shape, "knots", None))
            assert not shape.has_given_factors or found.factors == shape.factors
    assert len(objects["Mixed"].data.vertices) == 5


def test_results_keep_their_settings_and_go_on_following(objects):
    surface, result = objects["Surface"], scene.result_of(objects["Surface"])
    assert objects["Patch"].rational.resolution == 3
    assert surface.rational.use_tolerance and surface.rational.tolerance == 0.125
    for name in NETS:
        objects[name].data.vertices[0].co.z += 1
        scene.assert_follows(objects[name])
    assert [each.name for each in (*result.modifiers, *result.data.materials)] == ["Thickness", "Paint"]
    assert surface.rational_curvature.kind == "MEAN" and "Curvature" in result.data.color_attributes


def test_baked_steps_go_on_following_their_keys(objects):
    net, (curve,) = objects["Factored"], NETS["Factored"]
    assert (net.rational_steps.method, net.rational_steps.order) == ("FACTORED", "3 1 2")
    bpy.context.scene.frame_set(84)
    balls = scene.positions(net.rational_links.parts["steps points"].object)
    np.testing.assert_allclose(balls[-42:].mean(axis=0), curve.evaluate(3), atol=1e-5)


def test_an_interpolated_curve_goes_on_following_its_source(objects):
    objects["Source"].data.vertices[2].co = (0, 0, 3)
    scene.update()
    assert modelling.nearest_point(api.shapes(objects["Fitted"], world=True), (0, 0, 3)).distance < 1e-5


#: The open edges of each net. "Snapped" and "Apart" have one record, but the vertices of the first were moved together.
OPEN_EDGES = {"Can": 0, "Unlike": 6, "Snapped": 6, "Apart": 8, "Pulled": 8}


def test_nets_without_stored_edges_are_sewn_where_their_pieces_meet_now(tmp_path):
    objects = opened(FIXTURES / "format_1_seams.blend")
    for _ in range(2):
        for name, count in OPEN_EDGES.items():
            assert api.messages(objects[name]) == [] and len(api.model(objects[name]).open_edges) == count
            assert objects[name].data["rational_net"]["version"] == 2
            scene.assert_follows(objects[name])
        assert meshes.open_edges(scene.faces(scene.result_of(objects["Can"]))) == []
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "again.blend"))
        objects = opened(tmp_path / "again.blend")


def test_linked_nets_without_stored_edges_are_sewn_in_memory_only():
    with bpy.data.libraries.load(str(FIXTURES / "format_1_seams.blend"), link=True) as (_, wanted):
        wanted.collections = ["Seams"]
    bpy.context.scene.collection.children.link(wanted.collections[0])
    for name, count in OPEN_EDGES.items():
        net = bpy.data.objects[name]
        assert api.messages(net) == [] and len(api.model(net).open_edges) == count
        assert net.data["rational_net"]["version"] == 1


def test_stored_edges_and_ids_come_back():
    objects = opened(FIXTURES / "format_2.blend")
    counts = {"T-junctions": (14, 0), "Unjoined": (0, 8), "Wide": (1, 6), "Split": (2, 8), "Arcs": (4, 0)}
    for name, expected in counts.items():
        model = api.model(objects[name])
        assert api.messages(objects[name]) == [] and (len(model.edges), len(model.open_edges)) == expected
    assert api.model(objects["Split"]).ids.tolist() == [0, 2, 1]
