import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from rational_bezier.engine import FormatError, GeometryError, formats, interpolate
from support.outlines import polygon_length
from support.samples import sample

FLAT = [[0.5, 1.25], [1.5, -2.5], [2.75, 0]]
SOLID = [[0.5, 1.25, 3], [1.5, -2.5, 4], [2.75, 0, 1]]
CSV = "x,y\n0.5,1.25\n1.5,-2.5\n2.75,0\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "points.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return formats.read_table(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        *(CSV.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
        *(CSV.replace("\n", end) for end in ["\r\n", "\r", "\r\r\n", "\n\n", ",,\n,,\n"]),
        *(CSV.replace(",", gap) for gap in ["\t", ";", "|", "   ", ", ", " , ", "\t\t"]),
        *(CSV.replace(",", gap).replace(".", ",") for gap in [";", "\t", " "]),
        '"x","y"\n"0,5","1,25"\n"1,5","-2,5"\n"2,75","0"',
        "sep=;\n0.5;1.25\n1.5;-2.5\n2.75;0",
        "Hull section\n\nx (mm) y (mm)\n------ ------\n.5 1.25\n+1.5 −2.5\n275e-2 0D0",
        "x,y\nmm,-\n0.5,1.25\n1.5,-2.5\n2.75,0",
        "# measured twice\n0.5 1.25  # bow\n% stern\n1.5 -2.5\n// end\n2.75 0 // last",
        "Rib 12 of 30\n0.5 1.25\n1.5 -2.5\n2.75 0",
        "3\n0.5 1.25\n1.5 -2.5\n2.75 0",
        "Y,X\n1.25,0.5\n-2.5,1.5\n0,2.75",
        "# y x\n1.25 0.5\n-2.5 1.5\n0 2.75",
        "y,x,z\n1.25,0.5,\n-2.5,1.5,\n0,2.75,",
        "No.,width,height\n7,0.5,1.25\n8,1.5,-2.5\n12,2.75,0",
        ",x,y\n0,0.5,1.25\n1,1.5,-2.5\n2,2.75,0",
        'Bow,0.5,1.25\n"Mid, upper",1.5,-2.5\nStern,2.75,0',
        ",0.5,1.25\nMid,1.5,-2.5\nStern,2.75,0",
        "Point 1\t0.5\t1.25\nPoint 2\t1.5\t-2.5\nPoint 3\t2.75\t0",
        "Tip of bow 0.5 1.25\nMid 1.5 -2.5\nStern 2.75 0",
        "0.5,1.25,bow\n1.5,-2.5\n2.75,0,stern",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    table = read(content)
    assert_array_equal(table.points, FLAT)
    assert table.warnings == []


@pytest.mark.parametrize(
    ("content", "points", "warning"),
    [
        ("1 0.5 1.25 3\n2 1.5 -2.5 4\n3 2.75 0 1", SOLID, "line 1: column 1 counts the rows"),
        ("t,x,y,z\n9,0.5,1.25,3\n8,1.5,-2.5,4\n5,2.75,0,1", SOLID, "line 1: these columns were not used: t."),
        ("0 0 0\n1 1 0\n2 1 1", [[0, 0, 0], [1, 1, 0], [2, 1, 1]], "it was taken for x"),
        (CSV + "End of data", FLAT, "line 5: skipped 'End of data'"),
        (CSV.replace("2.75", "x,y\n2.75"), FLAT, "line 4: skipped 'x y' as a repeated header"),
        (CSV + "#3,4\n#5,6", FLAT, "line 5: skipped '3 4' as a comment, and 1 more"),
        ("A,0.5,1.25\nB,1.5,-2.5\nC,2.75,0\nTotal,4.75,-1.25", FLAT, "line 4: skipped 'Total"),
        ("Bow 12 30\n0.5 1.25\n1.5 -2.5\n2.75 0", FLAT, "line 1: skipped 'Bow 12 30' as a title"),
        (("Flügel\n" + CSV).encode("cp1252"), FLAT, "Windows-1252"),
        ("1.234;2,5\n1.234,5;3", [[1234, 2.5], [1234.5, 3]], "line 1: '1.234' was read as 1234"),
    ],
)
def test_what_is_skipped_or_assumed_is_told(read, content, points, warning):
    table = read(content)
    assert_array_equal(table.points, points)
    [found] = table.warnings
    assert warning in found


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "found no row"),
        ("x,y\n", "line 1: found no row"),
        ("1\n2\n3", "line 1: found no row"),
        ("1,2\n3,NaN\n5,6", "line 2: expected a number in column 2, found 'NaN'"),
        ("NaN,NaN\n3,4\n5,6", "line 1: expected a number in column 1"),
        ("ca. 1,2\n3,4\n5,6", "line 1: expected a number in column 1, found 'ca. 1'"),
        ("1 2x\n3 4\n5 6", "line 1: expected a number in column 2"),
        ("1,2\n#DIV/0!,4\n5,6", "line 2: expected a number in column 1"),
        ("1,2\nlower side\n5,6", "line 2: expected a number in column 1, found 'lower side'"),
        ("1,2\n3,4\n5", "line 3: expected a number in column 2, found nothing"),
        ("1,2\n3,4,7\n5,6", "line 2: this row has 3 values, but most rows have 2"),
        ("1,2,3mm\n4,5,6mm", "line 1: expected a number in column 3"),
        ("1,2\n3,1e999", "line 2: expected a finite number"),
        ("1,2\n3,1e99", "line 2: a coordinate is above"),
        ("1,5,2,5\n3,5,4,5", "line 1: found 4 columns"),
        ("1,0.5,1.25\n2,1.5,-2.5\n3,2.75,0", "line 1: column 1 counts the rows, so it may be an index or x"),
        ("1\t2\n1,234\t5", "line 2: the comma in '1,234' may mark decimals or thousands"),
        ("1.5;2\n1,5;3", "line 2: '1,5' has another decimal mark than '1.5' in line 1"),
    ],
)
def test_a_spoilt_or_ambiguous_row_is_refused_with_its_line(read, content, message):
    with pytest.raises(FormatError, match=r"^points\.csv") as error:
        read(content)
    assert message in str(error.value)


def test_options_settle_what_the_file_leaves_open(read):
    assert_array_equal(read("1,0.5,1.25\n2,1.5,-2.5\n3,2.75,0", columns=[2, 3]).points, FLAT)
    assert read("1\t2\n1,234\t5", decimal=",").points[1, 0] == 1.234
    assert read("1\t2\n1,234\t5", decimal=".").points[1, 0] == 1234
    assert read(("Крыло\n" + CSV).encode("cp1251"), encoding="cp1251").title == "Крыло"


@pytest.mark.parametrize(
    "options", [{"columns": c} for c in ([1], [1, 1], [0, 1], [1, 9], "xy", 2, [1.5, 2])] + [{"decimal": ";"}]
)
def test_bad_options_are_refused(read, options):
    with pytest.raises(GeometryError):
        read(CSV, **options)


def lednicer(upper, lower):
    side = [f"{x} {0.1 * x * (1 - x)}" for x in np.linspace(0, 1, 5)]
    return "\n".join(["Thin", f"{upper}. {lower}.", "", *side, "", *(row.replace(" ", " -") for row in side)])


def test_lednicer_sides_are_joined_at_the_nose(read):
    points = read(lednicer(5, 5)).points
    assert points[:, 0].tolist() == [1, 0.75, 0.5, 0.25, 0, 0.25, 0.5, 0.75, 1]
    assert (points[2, 1], points[6, 1]) == (0.025, -0.025)


def test_lednicer_counts_that_do_not_fit_are_refused(read):
    with pytest.raises(FormatError, match=r"line 2: the airfoil announces 5 \+ 7 points, but 10 follow"):
        read(lednicer(5, 7))


def test_a_first_point_that_looks_like_counts_stays_a_point(read):
    assert len(read("2 3\n3 5\n4 4\n6 1\n7 2\n9 9").points) == 6


@pytest.mark.parametrize(
    ("name", "title", "count", "tail"),
    [
        ("selig_naca2412.dat", "NACA 2412", 35, [0.0013, -0.0013]),
        ("lednicer_nasasc2-0714-il.dat", "SC(2)-0714 Supercritical", 97, [-0.0104, -0.0163]),
    ],
)
def test_the_sample_airfoils_give_clean_curves(name, title, count, tail):
    table = formats.read_table(sample(f"airfoil/{name}"))
    assert (len(table.points), table.points[[0, -1], 1].tolist(), table.warnings) == (count, tail, [])
    assert table.title.startswith(title)
    outline = interpolate(table.points).curve.evaluate(np.linspace(0, 1, 5000))
    assert np.count_nonzero(np.diff(np.sign(np.diff(outline[:, 0])))) == 1
    assert polygon_length(outline) < 1.005 * polygon_length(table.points)


@given(st.integers(0, 10**6), st.sampled_from([",.", ";,", ";.", "\t,", " ,", " ."]), st.integers(2, 3))
def test_every_digit_survives(read, seed, marks, width):
    random = np.random.default_rng(seed)
    points = random.normal(size=(6, width)) * 10.0 ** random.integers(-20, 20, (6, width))
    rows = [marks[0].join(repr(x).replace(".", marks[1]) for x in row) for row in points.tolist()]
    assert_array_equal(read("\n".join(rows)).points, points)


def test_a_damaged_table_gives_points_or_a_format_error(read):
    random, accepted = np.random.default_rng(4), 0
    for _ in range(1500):
        content = list(random.choice([CSV, "n;x;y;z\nA;1,5;2;3\nB;4;5,5;6\n", lednicer(5, 5), "1 2\n3 4"]))
        for _ in range(random.integers(1, 6)):
            content[random.integers(len(content))] = random.choice([*',;\t "#\n-.e1x', "", "nan"])
        try:
            points = read("".join(content)).points
        except FormatError:
            continue
        assert points.shape[1] in (2, 3)
        assert np.isfinite(points).all()
        accepted += 1
    # 339 of these tables are still readable. A reader that refused nearly all would pass without this floor.
    assert accepted >= 300
