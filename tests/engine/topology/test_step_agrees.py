"""Open CASCADE finds in a STEP file the edges and shells that the model has."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_bezier.engine import BezierPatch, FormatError, GeometryError, formats, modelling, tessellate
from support import cascade, meshes, solids
from support.samples import sample


def read_back(folder, shapes):
    formats.write(folder / "part.step", shapes, unit=1e-3)
    return cascade.Model(folder / "part.step")


def test_a_knot_in_one_of_two_sides_leaves_one_shell(tmp_path):
    left, right = BezierPatch([[(0, 0), (0, 1)], [(2, 0), (2, 1)]]).split(0.5)
    assert read_back(tmp_path, [left, right.insert_knot(0.3, direction="v")]).edge_uses == {1: 6, 2: 1}


def test_a_wing_and_a_cap_on_parts_of_its_side_are_one_shell(tmp_path):
    found = read_back(tmp_path, modelling.join(solids.wing_and_cap()))
    assert found.is_valid and len(found.every("SHELL")) == 1


def test_an_unjoined_edge_is_open_in_the_file(tmp_path):
    found = read_back(tmp_path, modelling.unjoin(solids.cube(), [0]))
    assert found.edge_uses == {1: 2, 2: 11} and not found.every("SOLID")


def test_a_wide_sewing_distance_gives_a_valid_solid(tmp_path):
    first, *others = solids.cube()
    found = read_back(tmp_path, modelling.sew([first.with_points(first.points - [0.002, 0, 0]), *others], 0.01))
    assert found.is_valid and found.edge_uses == {2: 12} and len(found.every("SOLID")) == 1


def test_each_model_needs_a_name_of_its_own(tmp_path):
    with pytest.raises(FormatError, match="a name of its own"):
        formats.write(tmp_path / "two.step", [modelling.sew(solids.cube())] * 2)


def ball(radius, x=0.0):
    return modelling.sphere(radius).transformed([[1, 0, 0, x], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


@pytest.mark.parametrize(
    ("made", "solid_count", "cubes"),
    [
        ([ball(1), ball(2)], 1, 8 - 1),
        ([ball(2).swap(), ball(1.99).swap()], 1, 8 - 1.99**3),
        ([ball(1, -1.5), ball(4), ball(1, 1.5)], 1, 64 - 2),
        ([ball(3), ball(1), ball(2)], 2, 27 - 8 + 1),
        ([ball(2), ball(1, 1.5)], 2, 8 + 1),
        ([modelling.torus(2, 1), ball(0.5)], 2, 3 * math.pi + 0.125),
    ],
    ids=["hollow", "thin wall", "two cavities", "a ball in a cavity", "crossing", "in a ring's hole"],
)
def test_a_closed_shell_inside_another_is_a_cavity(tmp_path, made, solid_count, cubes):
    found = read_back(tmp_path, made)
    assert found.is_valid and len(found.every("SOLID")) == solid_count
    assert found.volume == pytest.approx(4 / 3 * math.pi * cubes, rel=1e-7)


def refined(shapes, tool, at, direction, pieces):
    """An exact refinement. One that does not apply, as to a piece without knots, changes nothing."""
    arguments = {
        "elevate": (1, direction),
        "insert_knot": (at, 1, direction),
        "split": (at, direction),
        "reverse": (direction,),
        "set_interval": ((at, 3), direction),
    }
    options = {"relative": True} if tool in ("insert_knot", "split") else {}
    try:
        return getattr(modelling, tool)(shapes, *arguments.get(tool, ()), pieces=pieces, **options)
    except GeometryError as error:
        assert "works on NURBS" in str(error) or "times" in str(error)
        return shapes


STEPS = st.tuples(
    st.sampled_from(["elevate", "insert_knot", "split", "reverse", "swap", "set_interval", "to_bezier"]),
    st.sampled_from([0.5, 0.3, 1 / 3, 0.7, 0.02]),
    st.sampled_from("uv"),
    st.sampled_from(["alone", "alone", "with neighbours", "all"]),
    st.integers(0, 999),
)


@given(st.lists(STEPS, min_size=1, max_size=5))
@settings(max_examples=10)
def test_the_teapots_mesh_step_file_and_seams_agree_after_any_refinements(tmp_path_factory, steps):
    shapes = formats.read(sample("teaset/teapot.bpt")).shapes
    outline = modelling.length(modelling.boundary_curves(shapes))
    for *step, scope, number in steps:
        piece = number % len(shapes)
        if scope == "alone":
            shapes[piece : piece + 1] = refined([shapes[piece]], *step, None)
        else:
            shapes = refined(shapes, *step, None if scope == "all" and len(shapes) < 70 else [piece])
    model = modelling.sew(shapes)
    assert modelling.length(modelling.boundary_curves(model)) == pytest.approx(outline, rel=1e-9)

    found = read_back(tmp_path_factory.mktemp("teapot"), shapes)
    assert found.edge_uses == {1: len(model.open_edges), 2: len(model.edges)}
    assert found.open_length == pytest.approx(outline, rel=1e-5)

    mesh = tessellate(shapes, 6)
    ends = mesh.vertices[np.array(meshes.open_edges(mesh.faces))]
    assert 0.99 * outline < np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum() <= outline

    sewn = [seam for seam in modelling.check_continuity(shapes) if seam.grade() != "gap"]
    sides = [side for shape in shapes for side in shape.boundaries() if side.size > 1e-9]
    along = sum(np.linalg.norm(np.diff(seam.points, axis=0), axis=1).sum() for seam in sewn)
    assert len(sewn) == len(model.edges) and modelling.length(sides) - 2 * along == pytest.approx(outline, rel=5e-3)
