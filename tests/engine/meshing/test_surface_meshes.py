import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rational_bezier.engine import BezierPatch, GeometryError, NurbsSurface, TrianglePatch, formats, tessellate
from rational_bezier.engine.meshing.density import Density
from rational_bezier.engine.meshing.surfaces import SurfaceMesher
from rational_bezier.engine.nets import Net
from support import shapes
from support.meshes import open_edges, triangle_areas
from support.reference import scipy_grid
from support.samples import sample

SEEDS = st.integers(0, 2**32)


def sheet(heights, x=0.0):
    """A patch over the unit square that starts at x."""
    rows, columns = np.shape(heights)
    u, v = np.meshgrid(np.linspace(x, x + 1, rows), np.linspace(0, 1, columns), indexing="ij")
    return BezierPatch(np.stack([u, v, heights], axis=-1))


@given(SEEDS, st.sampled_from(["clamped", "unclamped", "repeated"]))
def test_vertices_are_the_grid_of_samples_with_one_on_every_knot(seed, style):
    surface = shapes.nurbs_surface(np.random.default_rng(seed), style=style)
    mesh = tessellate(surface, 3)
    us, vs = (space.samples(3) for space in surface.spaces)
    order = np.lexsort(mesh.parameters.round(9).T[::-1])
    np.testing.assert_allclose(mesh.vertices[order], scipy_grid(surface, us, vs).reshape(-1, 3), atol=1e-13)
    assert len(mesh.faces) == (len(us) - 1) * (len(vs) - 1)
    assert len(open_edges(mesh.faces)) == 2 * (len(us) + len(vs) - 2)


@given(SEEDS, st.sampled_from([shapes.bezier_patch, shapes.nurbs_surface, shapes.triangle]))
def test_normals_and_uvs_belong_to_the_vertices(seed, make):
    surface = make(np.random.default_rng(seed))
    mesh = tessellate(surface, 4)
    np.testing.assert_allclose(mesh.vertices, surface.evaluate(*mesh.parameters.T), atol=1e-13)
    np.testing.assert_allclose(mesh.normals, surface.normal(*mesh.parameters.T), atol=1e-8)
    low, high = np.transpose(surface.domain)
    np.testing.assert_allclose(mesh.uvs, (mesh.parameters[mesh.corners] - low) / (high - low), atol=1e-6)


def test_a_triangle_gives_triangles():
    mesh = tessellate(TrianglePatch([[0, 0], [0, 1], [1, 0]]), 5)
    assert len(mesh.vertices) == 21
    np.testing.assert_allclose(triangle_areas(mesh.vertices, mesh.faces), [1 / 50] * 25)
    assert len(open_edges(mesh.faces)) == 15


@pytest.mark.parametrize("turn", [lambda s: s, BezierPatch.reverse, BezierPatch.swap, BezierPatch.elevate])
def test_neighbours_share_their_boundary_and_face_one_way(turn):
    left, right = shapes.bezier_patch(np.random.default_rng(1)).split(0.4)
    mesh = tessellate([left, turn(right)], 4)
    assert len(mesh.vertices) == 9 * 5
    assert len(open_edges(mesh.faces)) == 24
    assert not mesh.creases.size
    assert mesh.corner_normals is None


@pytest.mark.parametrize("turn", [lambda s: s, TrianglePatch.swap])
def test_a_patch_and_a_triangle_share_their_boundary(turn):
    wing = TrianglePatch([[1, 0, 0], [1, 0.5, 1], [1, 1, 0], [1.5, 0, 0], [1.5, 0.5, 0], [2, 0, 0]])
    mesh = tessellate([sheet([[0, 0, 0], [0, 1, 0]]), turn(wing)], 4)
    assert len(mesh.vertices) == 25 + 15 - 5
    assert len(open_edges(mesh.faces)) == 20


def test_a_sphere_is_closed_with_radial_normals_and_no_zero_area_face():
    mesh = tessellate(shapes.ball(2), 6)
    assert not open_edges(mesh.faces)
    assert len(mesh.vertices) == 24 * 11 + 2
    assert triangle_areas(mesh.vertices, mesh.faces).min() > 1e-3
    np.testing.assert_allclose(mesh.normals, mesh.vertices / 2, atol=1e-9)
    assert mesh.corner_normals is None


def test_a_periodic_seam_is_closed():
    ring = shapes.periodic_curve(np.random.default_rng(2))
    points, weights = np.stack([ring.points, ring.points + 5], axis=1), np.stack([ring.weights] * 2, axis=1)
    mesh = tessellate(NurbsSurface(points, weights, (3, 1), (ring.knots, None)), 2)
    assert len(open_edges(mesh.faces)) == 2 * 14


@given(SEEDS)
def test_nearly_equal_knots_leave_no_sliver_and_no_crack(seed):
    mesh = tessellate(shapes.nurbs_surface(np.random.default_rng(seed), style="close"), 2)
    assert len(mesh.faces) == 6 * 6
    assert len(open_edges(mesh.faces)) == 24


def test_a_crease_is_marked_and_each_side_keeps_its_normal():
    mesh = tessellate([sheet([[0, 0], [1, 1]]), sheet([[1, 1], [0, 0]], x=1)], 2)
    assert mesh.vertices[mesh.corners[mesh.creases], 0].tolist() == [1] * 4
    expected = np.repeat([[-1, 0, 1], [1, 0, 1]], 16, axis=0) / 2**0.5
    np.testing.assert_allclose(mesh.corner_normals, expected, atol=1e-14)


def test_a_surface_without_area_has_no_faces_and_says_so():
    mesh = tessellate(BezierPatch(np.arange(9.0).reshape(3, 3, 1) ** 2 * [1, 2, 3]))
    assert mesh.faces == []
    assert "no area" in mesh.warnings[0]


@pytest.mark.parametrize("resolution", [1, 2, 7, 16, 64])
@pytest.mark.parametrize("weight", [-3.0, -3.0001, -20.0])
def test_a_pole_leaves_a_gap_and_no_spike(resolution, weight):
    flat = sheet([[0, 0, 0], [0, 1, 0], [0, 0, 0]])
    patch = flat.with_points(flat.points, np.where(flat.points[..., 2] == 1, weight, 1))
    mesh = tessellate([sheet(np.zeros((2, 2)), 5), patch], resolution)
    assert "Piece 1 has a pole" in mesh.warnings[0]
    assert np.abs(mesh.vertices).max() < 15
    assert np.isfinite(mesh.normals).all()
    u, v = mesh.parameters.T
    signs = np.sign(1 + (weight - 1) * 4 * u * (1 - u) * v * (1 - v) * mesh.pieces)
    assert all(abs(signs[face].sum()) == len(face) for face in mesh.faces)


def test_a_pole_of_a_triangle_leaves_a_gap():
    triangle = TrianglePatch([[0, 0], [0, 1], [1, 0]], [1, 1, -1])
    mesh = tessellate(triangle, 16)
    assert all(np.ptp(np.sign(mesh.parameters[face, 0] - 0.5)) == 0 for face in mesh.faces)
    assert 100 < len(mesh.faces) < 256


def test_negative_and_zero_weights_without_a_pole_give_the_whole_surface():
    points = [[[1, 0, z], [0, 1, 0], [-1, 0, z]] for z in (0, 1)]
    mesh = tessellate(BezierPatch(points, [[1, 0, 1]] * 2), 8)
    assert (len(mesh.faces), mesh.warnings) == (64, [])
    np.testing.assert_allclose(np.hypot(*mesh.vertices.T[:2]), 1, atol=1e-15)


@given(SEEDS)
def test_updating_equals_meshing_afresh(seed):
    rng = np.random.default_rng(seed)
    net = Net.from_shapes([*shapes.nurbs_surface(rng).bezier_pieces(), shapes.triangle(rng), shapes.ball()])
    mesher, points, weights = SurfaceMesher(net, Density(3)), net.points.copy(), net.weights.copy()
    for step in range(4):
        mesh = mesher.update(points, weights)
        fresh = SurfaceMesher(net, Density(3)).update(points, weights)
        assert (mesh.faces, mesh.creases.tolist()) == (fresh.faces, fresh.creases.tolist())
        np.testing.assert_allclose(mesh.vertices, fresh.vertices, atol=1e-12)
        np.testing.assert_allclose(mesh.normals, fresh.normals, atol=1e-9)
        if fresh.corner_normals is not None:
            np.testing.assert_allclose(mesh.corner_normals, fresh.corner_normals, atol=1e-9)
        points[rng.integers(len(points))] += rng.normal(size=3)
        weights[rng.integers(len(points))] = -9 if step == 1 else 2


def test_a_side_that_collapses_is_welded_but_sides_that_only_come_together_are_not():
    tiles = [sheet(np.zeros((2, 2)), x=2 * k) for k in range(20)]
    for net, closed, opened in [(Net.from_shapes(tiles), 20 * 9, 20 * 9), (Net.from_shapes(tiles[0]), 7, 9)]:
        mesher, points = SurfaceMesher(net, Density(2)), net.points.copy()
        points[2:4] = net.points[4:6] if len(points) > 4 else points[2]
        for places, count in [(net.points, opened), (points, closed), (net.points, opened)]:
            assert len(mesher.update(places, net.weights).vertices) == count


def test_moving_a_point_keeps_the_topology():
    net = Net.from_shapes(shapes.bezier_patch(np.random.default_rng(3)).split(0.5))
    mesher = SurfaceMesher(net, Density(4))
    first = mesher.update(net.points, net.weights)
    assert mesher.update(net.points * 2, net.weights**2).corners is first.corners


def test_the_teapot_is_open_along_its_16_open_edges_only():
    mesh = tessellate(formats.read(sample("teaset/teapot.bpt")).shapes, 32)
    areas = triangle_areas(mesh.vertices, mesh.faces)
    assert len(open_edges(mesh.faces)) == 16 * 32
    assert areas.sum() == pytest.approx(52.883303, rel=1e-3)
    assert areas.min() > 1e-7
    np.testing.assert_allclose(np.abs(mesh.normals[mesh.vertices[:, 2].argmax()]), [0, 0, 1], atol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"resolution": 4000}, "16,008,001 vertices"),
        ({"resolution": 0}, "at least 1"),
        ({"resolution": 2.5}, "whole number"),
        ({"tolerance": 0}, "above zero"),
        ({"tolerance": 1e-14}, "needs more than the limit"),
    ],
)
def test_an_impossible_density_is_refused(arguments, message):
    with pytest.raises(GeometryError, match=message):
        tessellate(shapes.bezier_patch(np.random.default_rng(0)), **arguments)
