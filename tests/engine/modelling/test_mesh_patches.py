"""Patches from meshes. tests/addon/test_mesh_to_patches.py compares them with Blender's Subdivision modifier."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import NdBSpline

from rational_bezier.engine import GeometryError, formats, tessellate
from rational_bezier.engine.modelling import subdivision_patches, triangle_patches
from support import meshes
from support.polyhedra import cube, grid, hull, prism, torus

SEEDS = st.integers(0, 10**6)
T = np.linspace(0, 1, 5)
CORNERS = [0, 1, 0], [0, 0, 1]
CUBE = cube()
TRIANGLES = CUBE[0], meshes.triangles(CUBE[1])


def shaken(points, seed, amount=0.15):
    return points + np.random.default_rng(seed).uniform(-amount, amount, points.shape)


def on_sphere(count, seed):
    points = np.random.default_rng(seed).normal(size=(count, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def assert_uniform_spline(patches, padded):
    """The patches are, row by row, the spans of SciPy's uniform bicubic B-spline of these points."""
    spline = NdBSpline(tuple(np.arange(count + 4.0) - 3 for count in padded.shape[:2]), padded, 3)
    spans = np.ndindex(padded.shape[0] - 3, padded.shape[1] - 3)
    for patch, (i, j) in zip(patches, spans, strict=True):
        expected = spline(np.stack(np.meshgrid(i + T, j + T, indexing="ij"), axis=-1))
        np.testing.assert_allclose(patch.grid(T, T), expected, atol=1e-12)


def mirrored(points):
    """With one more row on each side, which continues the last leg."""
    return np.pad(points, [(1, 1), (1, 1), (0, 0)], "reflect", reflect_type="odd")


def sampled_seam_angle(model):
    """The largest angle between the patches' own normals, on a fine sample of each sewn edge."""
    largest = 0
    for edge in model.edges:
        first, second = (
            model[use.piece].normal(*model[use.piece].side_parameters(use.side, np.linspace(*use[2:], 101)).T)
            for use in edge.uses
        )
        largest = max(largest, 2 * np.arcsin(np.linalg.norm(first - second, axis=1).max() / 2))
    return largest


def assert_watertight(model):
    assert model.is_closed
    assert not meshes.open_edges(tessellate(model, 2).faces)


@given(SEEDS)
def test_a_regular_mesh_gives_the_uniform_spline(seed):
    points = shaken(torus(5, 4), seed)
    result = subdivision_patches(*grid(points, closed=True))
    assert_uniform_spline(result.model, np.pad(points, [(1, 2), (1, 2), (0, 0)], "wrap"))
    assert result.seam_angle < 1e-12
    assert result.faces.tolist() == list(range(20))


@given(SEEDS)
def test_a_boundary_and_a_full_crease_are_cubic_splines_of_their_own_vertices(seed):
    points = shaken(torus(24, 16)[:6, :4], seed, 0.05)
    creases = {(8 + k, 9 + k): 1 for k in range(3)}
    result = subdivision_patches(*grid(points), creases=creases, keep_corners=True)
    assert_uniform_spline(result.model[:6], mirrored(points[:3]))
    assert_uniform_spline(result.model[6:], mirrored(points[2:]))
    assert result.seam_angle < 1e-12


@pytest.mark.parametrize("subdivisions", [0, 1, 2])
def test_a_cube_reaches_the_limits_of_its_vertices(subdivisions):
    """By the mask of Halstead, Kass and DeRose: (9v + 4Σe + Σf) / 24 is half of v."""
    model = subdivision_patches(*CUBE, subdivisions=subdivisions).model
    corners = np.concatenate([patch.points[::3, ::3].reshape(-1, 3) for patch in model])
    assert len(model) == 6 * 4**subdivisions
    assert np.linalg.norm(corners[:, None] - CUBE[0] / 2, axis=-1).min(axis=0).max() < 1e-14


def test_a_fully_creased_cube_stays_a_cube():
    result = subdivision_patches(*CUBE, creases=dict.fromkeys(meshes.directed_edges(CUBE[1]), 1))
    np.testing.assert_allclose(np.abs(tessellate(result.model, 4).vertices).max(axis=1), 1, atol=1e-14)
    assert (result.seam_angle, result.seam_point) == (0, None)


@given(SEEDS, st.integers(3, 9), st.booleans())
def test_any_closed_mesh_gives_closed_patches_whatever_its_creases(seed, sides, creased):
    (vertices, faces), random = prism(sides), np.random.default_rng(seed)
    creases = {edge: random.choice([0, 0, 0.2, 1]) for edge in meshes.directed_edges(faces) if creased}
    assert_watertight(subdivision_patches(shaken(vertices, seed), faces, creases=creases).model)


@pytest.mark.parametrize(
    "convert",
    [
        lambda: subdivision_patches(shaken(prism(5)[0], 1), prism(5)[1]),
        lambda: subdivision_patches(shaken(CUBE[0], 2), CUBE[1]),
        lambda: triangle_patches(*hull(on_sphere(30, 3)), sharp_angle=math.pi),
    ],
)
def test_the_reported_angle_is_that_between_the_patches_normals(convert):
    result = convert()
    assert result.seam_angle == pytest.approx(sampled_seam_angle(result.model), rel=0.02)


def test_only_the_part_that_has_other_faces_than_quads_is_subdivided():
    vertices, faces = prism(3)
    result = subdivision_patches([*CUBE[0], *vertices + 5], [*CUBE[1], *(np.add(face, 8) for face in faces)])
    assert np.bincount(result.faces).tolist() == [1] * 6 + [4, 4, 4, 3, 3]


@pytest.mark.parametrize(("convert", "mesh"), [(subdivision_patches, CUBE), (triangle_patches, hull(on_sphere(20, 0)))])
def test_selected_faces_get_the_patches_that_they_have_in_the_whole(convert, mesh):
    whole, part = convert(*mesh), convert(*mesh, selected=[1, 4])
    assert part.faces.tolist() == [1, 4]
    assert all(np.array_equal(patch.points, whole.model[k].points) for patch, k in zip(part.model, (1, 4)))


@given(SEEDS, st.integers(12, 40))
def test_triangles_pass_through_the_vertices_with_their_normals(seed, count):
    vertices, faces = hull(on_sphere(count, seed))
    result = triangle_patches(vertices, faces, normals=vertices)
    for patch, face in zip(result.model, faces, strict=True):
        np.testing.assert_allclose(patch.evaluate(*CORNERS), vertices[face], atol=1e-14)
        np.testing.assert_allclose(np.cross(patch.normal(*CORNERS), vertices[face]), 0, atol=1e-9)
    assert_watertight(result.model)


def test_sharp_edges_keep_a_cube_flat():
    result = triangle_patches(*TRIANGLES)
    np.testing.assert_allclose(np.abs(tessellate(result.model, 4).vertices).max(axis=1), 1, atol=1e-14)
    assert_watertight(result.model)


@pytest.mark.parametrize("marked", [False, True])
def test_a_cylinder_gets_a_round_wall_and_keeps_flat_ends(marked):
    vertices, faces = prism(12)
    rims = [*meshes.directed_edges(faces[-2:])]
    options = {"sharp_edges": rims, "sharp_angle": math.pi} if marked else {}
    model = triangle_patches(vertices, meshes.triangles(faces), **options).model
    wall, ends = tessellate(model[:24], 6).vertices, tessellate(model[24:], 6).vertices
    # The mesh's own faces are 1 - cos 15° = 0.034 inside the cylinder.
    assert np.abs(np.hypot(*wall[:, :2].T) - 1).max() < 0.0034
    np.testing.assert_allclose(np.abs(ends[:, 2]), 1, atol=1e-14)
    assert_watertight(model)


def test_loose_triangles_are_merged_as_from_an_stl_file():
    result = triangle_patches(TRIANGLES[0][TRIANGLES[1]].reshape(-1, 3), np.arange(36).reshape(-1, 3))
    assert result.warnings == ("Vertices that coincided with another were merged: 28.",)
    assert_watertight(result.model)


@pytest.mark.parametrize(("convert", "mesh"), [(subdivision_patches, CUBE), (triangle_patches, TRIANGLES)])
def test_faults_of_the_mesh_are_mended_and_named(convert, mesh):
    vertices, faces = mesh
    result = convert([*vertices, (9, 9, 9)], [faces[0][::-1], *faces[1:], faces[2]])
    loose, repeated, flipped = result.warnings
    assert "vertex 8" in loose
    assert f"face {len(faces)}" in repeated
    assert "flipped: 1, such as face 0" in flipped
    assert_watertight(result.model)


def test_a_crease_that_outlasts_the_subdivisions_is_named():
    assert "need 3 subdivisions" in subdivision_patches(*CUBE, creases={(0, 1): 0.5}).warnings[0]
    assert not subdivision_patches(*CUBE, creases={(0, 1): 0.5}, subdivisions=3).warnings


def test_an_edge_of_three_faces_is_named():
    result = subdivision_patches([*CUBE[0], (-3, -3, -1), (-3, -3, 1)], [*CUBE[1], [0, 1, 9, 8]])
    assert "from vertex 0 to 1" in result.warnings[0]
    assert len(result.model) == 7


@pytest.mark.parametrize(
    "convert", [lambda: subdivision_patches(*prism(5)), lambda: triangle_patches(*hull(on_sphere(20, 1)))]
)
def test_open_cascade_reads_a_closed_mesh_as_one_solid(convert, tmp_path):
    from support.cascade import Model

    formats.write(tmp_path / "mesh.step", convert().model)
    read = Model(tmp_path / "mesh.step")
    assert read.is_valid
    assert len(read.every("SOLID")) == 1
    assert set(read.edge_uses) == {2}


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: subdivision_patches(CUBE[0], []), "no faces"),
        (lambda: subdivision_patches(CUBE[0], 3), "lists of vertex indices"),
        (lambda: subdivision_patches(CUBE[0][:, :2], CUBE[1]), r"shape \(n, 3\)"),
        (lambda: subdivision_patches(CUBE[0], [[0, 1]]), "face 0 has 2"),
        (lambda: subdivision_patches(CUBE[0], [[0, 1, 8]]), "from 0 to 7, but found 8"),
        (lambda: subdivision_patches(CUBE[0], [[0, 1, 2.5]]), "whole numbers"),
        (lambda: subdivision_patches(CUBE[0], [[0, 1, 2, 1]]), "vertex 1 twice"),
        (lambda: subdivision_patches(CUBE[0] * 0, CUBE[1]), "no area"),
        (lambda: subdivision_patches(*CUBE, creases={(0, 7): 1}), "from vertex 0 to 7"),
        (lambda: subdivision_patches(*CUBE, creases={(0, 1): 2}), "from 0 to 1"),
        (lambda: subdivision_patches(*CUBE, creases=[(0, 1)]), "dictionary"),
        (lambda: subdivision_patches(*CUBE, subdivisions=12), "more than 1,000,000"),
        (lambda: subdivision_patches(*CUBE, selected=[]), "No face is selected"),
        (lambda: triangle_patches(*CUBE), "Triangulate"),
        (lambda: triangle_patches(CUBE[0] * 0, TRIANGLES[1]), "no area"),
        (lambda: triangle_patches(*TRIANGLES, normals=np.zeros((8, 3))), "is zero"),
        (lambda: triangle_patches(*TRIANGLES, normals=np.ones((3, 3))), r"shape \(8, 3\)"),
        (lambda: triangle_patches(*TRIANGLES, sharp_angle=30), "radians"),
        (lambda: triangle_patches(*TRIANGLES, sharp_edges=[0, 1]), "pairs"),
    ],
)
def test_bad_input_names_its_cause(attempt, cause):
    with pytest.raises(GeometryError, match=cause):
        attempt()
