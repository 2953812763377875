import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rational_bezier.engine import FormatError, formats, modelling
from support.airfoils import FLAP, MSES, WING, rows

SELIG = "Wing\n" + rows(WING)
NOTES = [
    "Thickness: 10.0%",
    "Camber 2.1 at 40",
    "Designed in 1987 for gliders of 2 m span.",
    "1987 was the year of its first flight",
    "12 March 1987",
    "12/03/1987",
    "12.03.1987",
    "1987-03-12 http://example.org/?p=3",
    "10.0% 2.1%",
    "Re 200000",
    "t= 10.5 a0= -2.1 Cm0 -0.05",
    "200 000 is the least Reynolds number",
    "1.00003->1.0 corrected",
    "400000 and more.",
]
DAMAGED = ["0.5 0.O3", "O.5 0.03", "O.5 0.O3", "l 0", "0.5", "0.5 -", "0.5 nan", "0.5-0.03", "0.5 0.03 0.7", "0.5 0..3"]
DOUBTFUL = ["0.5 0.O3 tail", "tail 0.5 0.03", "tail 1 0", "0.5 unknown", "unknown 0.03", "0.5 0.03 tail", "(0.5 0.03)"]
DOUBTFUL += ["0.5/0.03", "0.5= 0.03", "0.5%0.03", "1?0"]


@pytest.fixture
def file(tmp_path):
    def write(content, name="wing.dat"):
        (tmp_path / name).write_text(content)
        return tmp_path / name

    return write


@pytest.mark.parametrize("separator", [" ", "\t", ","])
@pytest.mark.parametrize("notes", [*NOTES, "\n".join(NOTES), "\n1987", "Camber 2.1 at 40\n" * 12])
def test_notes_below_an_airfoil_give_one_warning(file, notes, separator):
    table = formats.read_table(file(f"Wing\n{rows(WING, separator)}{notes}"))
    assert_array_equal(table.points, WING)
    [warning] = table.warnings
    assert re.match(r"wing.dat, line 1[01]: skipped .* below the last point", warning)


@pytest.mark.parametrize("separator", [" ", "\t", ","])
@pytest.mark.parametrize(
    "title",
    [
        *("NACA 2412 AIRFOIL", "NACA 2412", "CLARK Y", "2412 AIRFOIL", "63 412 AIRFOIL", "NACA 63 412", "20-32C WING"),
        *("12% JOUKOWSKI", "HQ 2.5/9 flap 3 deg", "Eppler 387 of 1965", "MH 32 8.7%", "RAF 15.5", "63-412"),
        *("FX 60-100 (126) WING", "RG 15A 2.5/13.0 WING", "A18 (smoothed)", "GOE 100 (SOPWITH) AIRFOIL"),
    ],
)
def test_a_number_in_a_title_gives_no_warning(file, title, separator):
    table = formats.read_table(file(f"{title}\n{rows(WING, separator)}"))
    assert (table.points.tolist(), table.title, table.warnings) == (WING, title, [])


@pytest.mark.parametrize("notes", [[], ["Thickness: 10%"]])
@pytest.mark.parametrize("row", DAMAGED + DOUBTFUL)
def test_a_row_that_may_be_a_point_is_read_or_named_wherever_it_stands(file, row, notes):
    lines = SELIG.splitlines() + notes
    for k in range(len(lines) + 1):
        try:
            table = formats.read_table(file("\n".join([*lines[:k], row, *lines[k:]])))
        except FormatError as error:
            messages = [str(error)]
        else:
            messages = table.warnings
            if [0.5, 0.03] in table.points.tolist():
                continue
        assert re.search(rf"line {k + 1}\b", " ".join(messages)), (k, messages)


@pytest.mark.parametrize("row", DAMAGED)
def test_a_damaged_last_point_is_not_taken_for_a_note(file, row):
    with pytest.raises(FormatError, match="line 10: "):
        formats.read_table(file(f"{SELIG}{row}\nThickness: 10%"))


def test_points_below_a_note_are_refused(file):
    with pytest.raises(FormatError, match="line 10: expected a number in column 1"):
        formats.read_table(file(f"{SELIG}Flap follows\n{rows(FLAP)}"))


def test_the_marks_of_a_printed_naca_table_are_read_and_told(file):
    inner = [[0.95, 0.01], *WING[1:-1]]
    table = formats.read_table(file(f"NACA\n1.0 ......\n1.0 (0.002)\n{rows(inner)}1.0 (-0.002)"))
    assert_array_equal(table.points, [WING[0], *inner, WING[-1]])
    assert [re.search(r"line (\d+)", warning)[1] for warning in table.warnings] == ["2", "3", "11"]


@pytest.mark.parametrize(
    "content",
    [MSES, MSES + "999. 999.", MSES.replace(" -2.0 3.0 -2.5 3.5\n", ""), MSES.replace("999.0", "0.999E+03")],
)
def test_an_mses_airfoil_has_its_elements(file, content):
    table = formats.read_table(file(content))
    assert [element.tolist() for element in table.elements] == [WING, FLAP]
    assert (table.points.tolist(), table.starts) == (WING + FLAP, (0, 8))
    assert (table.title, table.warnings) == ("Wing and flap", [])


def test_four_numbers_that_do_not_bound_the_points_are_told(file):
    [warning] = formats.read_table(file(f"Wing\n0.1 0.2 0.3 0.4\n{rows(WING)}")).warnings
    assert "line 2: skipped '0.1 0.2 0.3 0.4' as the bounds" in warning
    with pytest.raises(FormatError, match="line 2: this row has 4 values"):
        formats.read_table(file(f"Wing\n1.0 0.001 0.9 0.01\n{rows(WING)}"))


def test_a_damaged_point_below_the_bounds_is_refused_with_its_own_line(file):
    with pytest.raises(FormatError, match="line 3: expected a number in column 2"):
        formats.read_table(file(MSES.replace("0.0020", "0.OO20", 1)))


def test_lednicers_layout_may_have_notes_too(file):
    table = formats.read_table(file(f"NACA 2412 WING\n5. 4.\n\n{rows(WING[4::-1])}\n{rows(WING[4:])}\n{NOTES[1]}"))
    assert (table.points.tolist(), len(table.warnings)) == (WING, 1)


def test_an_element_of_one_point_is_refused(file):
    with pytest.raises(FormatError, match="line 19: this element has only one point"):
        formats.read_table(file(MSES + "999 999\n1.4 -0.2"))


def test_999_is_a_point_among_points_of_its_size(file):
    table = formats.read_table(file("0 0\n500 700\n999 999\n1200 800\n1500 0"))
    assert (len(table.points), table.starts, table.warnings) == (5, (0,), [])
    table = formats.read_table(file(rows(1000 * np.array(WING)) + "999 999\n" + rows(1000 * np.array(FLAP))))
    assert (len(table.points), "line 9: '999 999' was read as a point" in table.warnings[0]) == (15, True)


@pytest.mark.parametrize("title", ["Wing and flap", "2412", "G 398"])
def test_read_gives_a_curve_for_each_element(file, title):
    document = formats.read(file(MSES.replace("Wing and flap", title)))
    assert len(document.shapes) == len(document.names) == 2
    assert any("2 curves through them had to be interpolated" in warning for warning in document.warnings)
    for curve, points in zip(document.shapes, [WING, FLAP]):
        assert_allclose(curve.evaluate(np.array(curve.domain))[:, :2], [points[0], points[-1]], atol=1e-12)
        assert max(modelling.nearest_point(curve, point).distance for point in points) < 1e-9


def test_read_names_the_line_or_the_element_that_fails(file):
    with pytest.raises(FormatError, match="line 5: expected a number"):
        formats.read(file(MSES.replace("0.0800", "0.O800")))
    with pytest.raises(FormatError, match=r"wing\.dat: Element 3 of 3: "):
        formats.read(file(MSES + "999 999\n1.4 0\n1.4 0"))


@pytest.mark.parametrize("first", ["3 0", "4 0", "5 0"])
def test_read_does_not_take_whole_pairs_for_a_bezierview_patch(file, first):
    [curve] = formats.read(file(f"{first}\n0 1\n2 3\n4 4\n6 1")).shapes
    assert curve.is_curve
    assert_allclose(curve.evaluate(curve.domain[1])[:2], (6, 1), atol=1e-12)


def test_999_among_small_points_that_are_no_airfoil_is_noted(file):
    table = formats.read_table(file("0 0\n1 1\n2 0\n999 999"))
    assert len(table.points) == 3
    assert "was read as the end of a curve" in table.warnings[0]
