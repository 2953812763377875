"""One topology for several poses, and the table from which Blender evaluates it."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rational_bezier.engine import BezierPatch
from rational_bezier.engine.meshing import DeformingCurves, DeformingSurface, Density, extreme_poses
from rational_bezier.engine.nets import Net
from support import meshes, shapes


def summed(table, points, weights):
    """The table's points and normals, term by term as its docstring says."""
    origins = np.where(table.origins[:, None] < 0, 0, points[table.origins])
    terms = np.column_stack([points[table.points] - origins, np.ones(len(origins))]) * weights[table.points, None]
    rows, rows_u = np.zeros((2, table.rows.max() + 1, 4))
    np.add.at(rows, table.rows, table.values[:, None] * terms)
    np.add.at(rows_u, table.rows, table.slopes[:, None] * terms)
    pairs = [(table.row_values, rows), (table.row_values, rows_u), (table.row_slopes, rows)]
    value, along_u, along_v = ((shares[..., None] * each[table.sample_rows]).sum(axis=0) for shares, each in pairs)
    found = value[:, :3] / value[:, 3:]
    return found, np.cross(along_u[:, :3] - found * along_u[:, 3:], along_v[:, :3] - found * along_v[:, 3:])


@given(st.integers(0, 2**32), st.sampled_from(shapes.KNOT_STYLES[:3]), st.integers(1, 5))
def test_the_table_gives_the_points_and_normals_of_any_other_pose(seed, style, degree):
    rng = np.random.default_rng(seed)
    given = [shapes.nurbs_surface(rng, style=style), shapes.triangle(rng, degree), shapes.bezier_patch(rng, 2, degree)]
    net = Net.from_shapes(given)
    mesher = DeformingSurface(net, Density(3), [(net.points, net.weights)])
    posed = net.moved(*shapes.weighted(rng, len(net.points)))
    table, mesh = mesher.table(), mesher.update(posed.points, posed.weights)
    points, normals = summed(table, posed.points, posed.weights)
    assert (table.rows[: table.rows.max() + 1] == np.arange(table.rows.max() + 1)).all()
    for piece, shape in enumerate(posed.shapes()):
        own = np.flatnonzero(mesh.pieces == piece)
        assert_allclose(points[own], shape.evaluate(*mesh.parameters[own].T), atol=1e-12)
    normals = normals[table.normal_samples]
    assert_allclose(normals / np.linalg.norm(normals, axis=1, keepdims=True), mesh.corner_normals, atol=1e-2)


@given(st.integers(0, 2**32), st.sampled_from(shapes.KNOT_STYLES))
def test_the_table_of_curves_gives_their_polylines(seed, style):
    rng = np.random.default_rng(seed)
    net = Net.from_shapes([shapes.nurbs_curve(rng, style=style), shapes.periodic_curve(rng), shapes.bezier_curve(rng)])
    mesher, pose = DeformingCurves(net, Density(4, 0.01), [(net.points, net.weights)]), net.points[::-1]
    assert_allclose(summed(mesher.table(), pose, net.weights)[0], mesher.update(pose, net.weights).vertices, atol=1e-9)


def test_a_seam_is_welded_only_if_it_holds_in_every_pose():
    square = BezierPatch(np.moveaxis(np.indices((2, 2)), 0, -1))
    net = Net.from_shapes([square, square.with_points(square.points + np.array([1, 0])).elevate()])
    rest, torn = (net.points, net.weights), (net.points + np.outer(net.points[:, 1] == 0.5, [0, 0, 1]), net.weights)
    welded = DeformingSurface(net, Density(2), [rest, (2 * net.points, net.weights)])
    assert len(meshes.open_edges(welded.update(*rest).faces)) == 12
    assert welded.suits((net.points + 1, net.weights)) and not welded.suits(torn)
    assert len(meshes.open_edges(DeformingSurface(net, Density(2), [rest, torn]).update(*rest).faces)) == 16


def test_rigid_motions_are_no_extreme_poses():
    net = Net.from_shapes(shapes.bezier_patch(np.random.default_rng(0)))
    bent = net.points * [1, 1, 1.1]
    poses = [(points, net.weights) for points in [net.points, net.points + 50, net.points[:, [1, 2, 0]], bent]]
    assert [pose[0] is bent for pose in extreme_poses(net, poses, 3)] == [False, True]
