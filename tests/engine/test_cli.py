import io
import math
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rational_bezier.engine import BezierCurve, formats, modelling
from rational_bezier.engine.cli import main
from support.airfoils import MSES
from support.samples import sample


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder that holds ball.obj, and give its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    formats.write("ball.obj", [modelling.sphere(), modelling.circle(2)], ["Ball", "Ring"])

    def outcome(command, *more):
        code = main([*command.split(), *map(str, more)], prog="tool")
        return code, *capsys.readouterr()

    return outcome


def statements(name, keyword):
    return [row.split()[1:] for row in Path(name).read_text().splitlines() if row.split()[0] == keyword]


def test_info_gives_the_teapots_facts(run):
    code, out, err = run("info --measure", sample("teaset/teapot.bpt"))
    assert (code, err) == (0, "")
    for fact in ("32 Bézier patches of degree 3 x 3", "290 distinct control points", "area 52.883303"):
        assert fact in out


def test_info_lists_each_name_and_measures_what_has_no_pole(run):
    formats.write("a.obj", [modelling.circle(2), BezierCurve([[0, 0], [1, 1]], [1, -1])], ["Ring"] * 2)
    lines = run("info a.obj --measure")[1].splitlines()
    assert lines[:3] == ["a.obj: 2 curves", "Ring", "  1 rational NURBS curve of degree 2"]
    assert lines[-2:] == ["  1 shape with a pole, not measured", f"  length {4 * math.pi:.8g}"]


def test_convert_keeps_names_and_shows_warnings(run):
    code, _, err = run("convert ball.obj ball.bv")
    assert (code, formats.read("ball.bv").names) == (0, ["Ball"] * 8)
    assert "tool: warning: ball.bv: skipped 1 curve" in err


def test_convert_passes_the_unit_on(run):
    assert run("convert ball.obj ball.stp --unit in")[0] == 0
    assert "CONVERSION_BASED_UNIT('INCH'" in Path("ball.stp").read_text()


def test_a_meshed_sphere_is_closed_with_exact_normals_and_a_ring_is_a_loop(run):
    assert (
        run("mesh ball.obj mesh.obj --resolution 4")[1] == "Wrote mesh.obj: 128 faces and 1 polyline on 130 points.\n"
    )
    points, normals = (np.array(statements("mesh.obj", keyword), float) for keyword in ("v", "vn"))
    faces = [np.array([corner.split("//") for corner in face], int) - 1 for face in statements("mesh.obj", "f")]
    corners = np.concatenate(faces)
    assert_allclose(normals[corners[:, 1]], points[corners[:, 0]], atol=1e-9)
    edges = Counter(edge for face in faces for edge in zip(face[:, 0], np.roll(face[:, 0], 1)))
    assert edges == {(b, a): 1 for a, b in edges}
    [ring] = np.array(statements("mesh.obj", "l"), int) - 1
    assert (len(ring), ring[0]) == (17, ring[-1])
    assert_allclose(np.linalg.norm(points[ring], axis=1), 2)


def test_a_mesh_keeps_creases_sharp_in_every_object(run):
    formats.write("cans.obj", modelling.cylinder() * 2, list("aaabbb"))
    run("mesh cans.obj mesh.obj --resolution 2")
    normals = np.array(statements("mesh.obj", "vn"), float)
    rises = [{normals[int(c.split("//")[1]) - 1, 2].round(9) for c in face} for face in statements("mesh.obj", "f")]
    assert Counter(map(tuple, rises)) == {(-1,): 32, (0,): 32, (1,): 32}


def test_a_tolerance_bounds_the_chords(run):
    run("mesh ball.obj mesh.obj --tolerance 0.001")
    ring = np.array(statements("mesh.obj", "v"), float)[np.array(statements("mesh.obj", "l")[0], int) - 1]
    assert 0.0002 < 2 - np.linalg.norm(ring[1:] + ring[:-1], axis=1).min() / 2 <= 0.001


def test_interpolate_takes_the_tables_options(run):
    Path("ring.csv").write_text("7;0;1,0\n7;1,0;0\n7;0;-1,0\n7;-1,0;0\n")
    assert run("interpolate ring.csv ring.obj --closed --columns 2,3 --decimal ,")[0] == 0
    document = formats.read("ring.obj")
    [curve] = document.shapes
    assert (document.names, curve.is_closed) == (["ring"], True)
    assert_allclose(np.linalg.norm(curve.evaluate(np.linspace(*curve.domain, 50)), axis=1), 1, atol=1e-12)


@pytest.mark.parametrize(("name", "count"), [("selig_naca2412", 35), ("lednicer_nasasc2-0714-il", 97)])
def test_an_airfoil_becomes_a_curve_through_its_points(run, name, count):
    code, out, _ = run("interpolate --method spline", path := sample(f"airfoil/{name}.dat"), "wing.obj")
    assert (code, f"through {count} points" in out) == (0, True)
    wing = formats.read("wing.obj").shapes
    assert max(modelling.nearest_point(wing, p).distance for p in formats.read_table(path).points[::12]) < 1e-9


@pytest.mark.parametrize("command", ["interpolate", "convert"])
def test_each_element_of_an_airfoil_becomes_a_curve(run, command):
    Path("wing.dat").write_text(MSES)
    assert run(f"{command} wing.dat wing.obj")[0] == 0
    starts = [curve.evaluate(curve.domain[0]) for curve in formats.read("wing.obj").shapes]
    assert_allclose(starts, [(1, 0.002, 0), (1.3, -0.15, 0)], atol=1e-12)


@pytest.mark.parametrize("command", ["", "info", "convert", "mesh", "interpolate"])
def test_every_command_has_help(run, command):
    code, out, err = run(f"{command} --help")
    assert (code, out.startswith(f"usage: tool {command}"), err) == (0, True, "")


@pytest.mark.parametrize(
    ("command", "code", "message"),
    [
        ("", 2, "required: COMMAND"),
        ("melt ball.obj", 2, "invalid choice"),
        ("convert ball.obj", 2, "required: OUT. See 'tool convert --help'."),
        ("convert ball.obj a.step --unit furlong", 2, "expected um, mm"),
        ("mesh ball.obj a.obj --resolution 0", 2, "a whole number from 1 up"),
        ("mesh ball.obj a.obj --tolerance nan", 2, "a number above zero"),
        ("mesh ball.obj a.obj --resolution 16 --tolerance 1", 2, "not allowed with"),
        ("mesh ball.obj a.obj --resolution 99999", 1, "Lower it"),
        ("mesh ball.obj a.stl", 1, "end the name with .obj"),
        ("mesh ball.obj ./ball.obj", 1, "this is the input"),
        ("info gone.obj", 1, "gone.obj: cannot read"),
        ("info ball.obj --encoding klingon", 1, "no text encoding named"),
        ("convert ball.obj a.bpt", 1, "nothing left to write"),
    ],
)
def test_a_failure_is_one_line_and_an_exit_code(run, command, code, message):
    found, out, err = run(command)
    assert (found, out, err.count("\n"), err.startswith("tool: error: "), message in err) == (code, "", 1, True, True)
    assert [path.name for path in Path().iterdir()] == ["ball.obj"]


def test_a_name_stays_one_line_on_a_console_that_has_only_ascii(run, monkeypatch):
    formats.write("a.obj", modelling.circle(), ["翼\n2"])
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["info", "a.obj"]) == 0
    assert console.buffer.getvalue().splitlines()[1] == rb"\u7ffc\n2"


def test_a_sewing_distance_reports_what_stays_open(run):
    formats.write("can.obj", modelling.cylinder(1, 2)[:2], ["Can"] * 2)
    assert run("convert ball.obj ball.step --sew 0.001")[1].endswith("The surfaces are closed.\n")
    assert run("mesh can.obj mesh.obj --sew 0.001")[1].endswith("The surfaces have 1 open edge.\n")
