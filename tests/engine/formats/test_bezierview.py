import pytest
from numpy.testing import assert_array_equal

from rational_bezier.engine import FormatError

PATCH = "5\n1 2\n0 0 0\n0 1 0\n0 2 0\n1 0 0\n1 1 .5\n1 2 0\n"
SQUARE = "4 1\n0 0 7\n0 1 7\n1 0 7\n1 1 7\n"


def test_v_runs_fastest_however_the_words_are_spread_over_rows(read):
    for text in (PATCH, PATCH.replace("\n", " "), PATCH.replace(" ", "\n"), PATCH.replace("0\n0", "0 0")):
        [patch] = read(text, "a.bv").shapes
        assert_array_equal(patch.points[1], [(1, 0, 0), (1, 1, 0.5), (1, 2, 0)])


def test_rational_points_are_premultiplied(read):
    [patch] = read("8 1 1  0 0 0 1  0 2 0 2  4 0 0 4  1 1 0 0", "a.bv").shapes
    assert patch.points.tolist() == [[[0, 0, 0], [0, 1, 0]], [[1, 0, 0], [1, 1, 0]]]
    assert patch.weights.tolist() == [[1, 2], [4, 0]]


@pytest.mark.parametrize(("code", "weight"), [(3, ""), (11, "1")])
def test_a_triangle_whose_points_are_their_indices_is_linear(read, code, weight):
    order = ["300", "210", "120", "030", "201", "111", "021", "102", "012", "003"]
    [triangle] = read(f"{code} 3\n" + "".join(f"{' '.join(ijk)} {weight}\n" for ijk in order), "a.bv").shapes
    assert triangle.evaluate(0.5, 0.125).tolist() == [1.5, 0.375, 1.125]


@pytest.mark.parametrize(
    ("group", "name"),
    [
        ("Group 1 hull\n", "hull"),
        ("GROUP 1 hull ", "hull"),
        ("group 2 port side 1\n", "port side 1"),
        ("Group\n1\nhull\n", "hull"),
        ("Group 1 5\n", "5"),
        ("Group 1\n", ""),
    ],
)
def test_a_group_names_the_patches_after_it(read, group, name):
    document = read(SQUARE + group + SQUARE + PATCH, "a.bv")
    assert (document.names, document.warnings) == (["", name, name], [])


def test_patches_with_normals_are_read_and_the_normals_are_counted(read):
    triangle = "9\n1 2\n1 0 0\n0 1 0\n0 0 5\n" + "0 0 1\n" * 6
    quad = PATCH.replace("5\n1 2\n", "10\n1 2 2 0\n") + "0 0 1\n" * 3
    document = read(triangle + quad + SQUARE, "a.bv")
    assert document.shapes[0].evaluate([1, 0, 0], [0, 1, 0]).tolist() == [[1, 0, 0], [0, 1, 0], [0, 0, 5]]
    assert_array_equal(document.shapes[1].points, read(PATCH, "a.bv").shapes[0].points)
    assert len(document.shapes) == 3
    assert [warning.partition(": ")[2][:46] for warning in document.warnings] == [
        "ignored the normals that came with 2 patches; "
    ]
    with pytest.raises(FormatError, match="ends early"):
        read(quad[:-6], "a.bv")


def test_a_polyhedron_is_counted(read):
    document = read("1\n3 1\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n" + PATCH, "a.bv")
    assert (len(document.shapes), document.warnings) == (1, ["a.bv, line 1: skipped 1 polyhedron."])


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (PATCH.replace(".5", "x"), "line 7: expected a finite number, found 'x'"),
        (PATCH.replace(" .5", ""), "line 7: expected a point of 3 values, found 2"),
        (PATCH.replace("0 1 0\n", ""), "line 8: expected a point of 3 values, found 2"),
        (PATCH.replace("5\n", "7\n", 1), "line 1: the patch type 7 is unknown"),
        (PATCH.replace("1 2\n", "99999 99999\n"), "line 1: the file ends early"),
        (PATCH.replace("1 2\n", "1 -2\n"), "line 2: a degree must not be negative"),
        ("1 5 99999999999999\n", "line 1: the file ends early"),
        ("11 0\n1 2 3 0\n", "line 1: all weights are zero"),
    ],
)
def test_reading_goes_on_after_a_bad_patch(read, bad, message):
    document = read(bad + SQUARE + SQUARE, "a.bv")
    assert [shape.points[0, 0, 2] for shape in document.shapes] == [7, 7]
    assert [warning.startswith(f"a.bv, {message}") for warning in document.warnings] == [True]
    with pytest.raises(FormatError, match=r"a\.bv, line \d"):
        read(bad, "a.bv")
