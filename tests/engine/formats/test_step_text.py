"""STEP files as they are written. A CAD kernel repairs much on reading, so it cannot vouch for these rules."""

import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rational_bezier.engine import BezierCurve, BezierPatch, FormatError, formats, modelling
from rational_bezier.engine.formats.step.entities import real
from support import solids


class Step:
    def __init__(self, folder, shapes, **options):
        self.warnings = formats.write(folder / "part.step", shapes, **options)
        self.text = (folder / "part.step").read_text(encoding="ascii")
        self.entities = dict(re.findall(r"(#\d+)=(.*?);", self.text.replace("\n", "")))

    def every(self, kind):
        return [number for number, entity in self.entities.items() if entity.startswith(f"{kind}(")]

    def references(self, number):
        return re.findall(r"#\d+", self.entities[number])

    def sense(self, number):
        return self.entities[number].endswith(".T.)")

    def point(self, number):
        return [float(x) for x in re.findall(r"[-\d.E+]+(?=[,)])", self.entities[number])]

    def legs(self, loop):
        """The vertices at which each edge of a loop starts and ends."""
        ends = [(self.references(self.references(use)[0])[:2], self.sense(use)) for use in self.references(loop)]
        return [pair if forwards else pair[::-1] for pair, forwards in ends]


@pytest.mark.parametrize("name", solids.CLOSED)
def test_loops_close_and_every_edge_of_a_solid_is_run_once_each_way(tmp_path, name):
    step = Step(tmp_path, solids.CLOSED[name][0])
    assert (len(step.every("MANIFOLD_SOLID_BREP")), step.every("OPEN_SHELL")) == (1, [])
    uses = Counter((step.references(use)[0], step.sense(use)) for use in step.every("ORIENTED_EDGE"))
    assert uses == {(edge, way): 1 for edge in step.every("EDGE_CURVE") for way in (True, False)}
    for legs in map(step.legs, step.every("EDGE_LOOP")):
        assert [end for _, end in legs] == [start for start, _ in legs[1:] + legs[:1]]


@pytest.mark.parametrize("way", [1, -1])
def test_the_faces_and_loops_of_a_cube_look_outwards(tmp_path, way):
    step = Step(tmp_path, solids.cube()[::way])
    faces = step.every("ADVANCED_FACE")
    assert len(faces) == 6
    for face in faces:
        bound, surface = step.references(face)
        a, b, c, _ = np.array([step.point(each) for each in step.references(surface)])
        outwards = b + c - 1
        assert (np.cross(c - a, b - a) @ outwards > 0) == step.sense(face)
        p, q, r, _ = np.array([step.point(step.references(v)[0]) for v, _ in step.legs(step.references(bound)[0])])
        assert np.cross(q - p, r - q) @ outwards > 0


def test_sides_that_differ_in_one_span_of_many_are_not_one_edge(tmp_path):
    curve = modelling.starter_curve(60)
    points = curve.points.copy()
    points[7, 1] += 1e-3
    sheets = [modelling.extrude(curve, (0, 0, 1)), modelling.extrude(curve.with_points(points), (0, 0, -1))]
    assert len(Step(tmp_path, sheets).every("EDGE_CURVE")) == 8


def test_two_faces_back_to_back_are_no_solid(tmp_path):
    step = Step(tmp_path, [solids.cube()[0]] * 2)
    assert (len(step.every("OPEN_SHELL")), step.every("CLOSED_SHELL")) == (1, [])


def test_a_moebius_strip_is_cut_once(tmp_path):
    angles = np.linspace(0, 2 * np.pi, 6)
    across = np.array([-0.2, 0.2])[None, :, None] * np.stack([np.cos(angles / 2), np.sin(angles / 2)], -1)[:, None]
    radius = 1 + across[..., 0]
    rows = np.stack([radius * np.cos(angles)[:, None], radius * np.sin(angles)[:, None], across[..., 1]], -1)
    step = Step(tmp_path, [BezierPatch(rows[k : k + 2]) for k in range(5)])
    assert step.warnings == ["part.step: left the faces apart at 1 edge, as their surface has only one side."]
    assert len(step.every("EDGE_CURVE")) == 16


@pytest.mark.parametrize(
    ("shape", "remark"),
    [
        (BezierCurve([[0, 0], [1, 1], [2, 0]], [1, -2, 1]), "Skipped 1 shape with a pole"),
        (BezierCurve([[0, 0], [1, 1]], [0, 1]), "Skipped 1 shape with a pole"),
        (BezierCurve([[1, 2, 3]]), "Skipped 1 curve of no length"),
        (BezierPatch(np.arange(4.0).reshape(2, 2, 1)), "Skipped 1 surface of no area"),
    ],
)
def test_what_step_cannot_hold_is_counted_and_costs_nothing_else(tmp_path, shape, remark):
    step = Step(tmp_path, [shape, modelling.sphere()])
    assert [remark.lower() in warning for warning in step.warnings] == [True]
    assert len(step.every("MANIFOLD_SOLID_BREP")) == 1
    with pytest.raises(FormatError, match=f"nothing left to write. {remark}"):
        Step(tmp_path, shape)


def test_a_degree_that_cad_programs_drop_is_named(tmp_path):
    assert (
        "1 shape of a degree above 25"
        in Step(tmp_path, modelling.conic([0, 0], [1, 1], [2, 0]).elevate(24)).warnings[0]
    )


def test_blenders_single_precision_millimetre_is_a_millimetre(tmp_path):
    step = Step(tmp_path, BezierCurve([[0, 0], [7, 0]]), unit=float(np.float32(0.001)))
    assert "SI_UNIT(.MILLI.,.METRE.)" in step.text
    assert "(7.,0.,0.)" in step.text


def test_lines_are_short_and_every_reference_leads_somewhere(tmp_path):
    step = Step(tmp_path, [modelling.torus(), modelling.starter_curve(300)])
    assert max(map(len, step.text.splitlines())) <= 120
    assert set(re.findall(r"#\d+", step.text)) == set(step.entities)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_real_follows_the_grammar_and_keeps_every_digit(value):
    assert re.fullmatch(r"-?\d+\.\d*(E[+-]?\d+)?", real(value))
    assert float(real(value)) == value


@settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_a_cube_closes_however_its_faces_are_turned_and_cut(tmp_path_factory, seed):
    rng, faces = np.random.default_rng(seed), []
    for face in solids.cube():
        face = (face.swap() if rng.random() < 0.5 else face).reverse(rng.choice(["u", "v"])).elevate(rng.integers(2))
        faces += face.split(rng.uniform(0.1, 0.9)) if rng.random() < 0.4 else [face]
    step = Step(tmp_path_factory.getbasetemp(), [faces[k] for k in rng.permutation(len(faces))])
    vertices, edges, solid = (len(step.every(kind)) for kind in ("VERTEX_POINT", "EDGE_CURVE", "MANIFOLD_SOLID_BREP"))
    assert (vertices - edges + len(faces), solid, step.warnings) == (2, 1, [])


def test_a_face_whose_border_is_one_point_has_a_vertex_loop(tmp_path):
    step = Step(tmp_path, solids.drop())
    (loop,) = step.every("VERTEX_LOOP")
    assert step.every("EDGE_LOOP") == []
    assert step.point(step.references(step.references(loop)[0])[0]) == [0, 0, 0]
