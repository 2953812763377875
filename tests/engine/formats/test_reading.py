"""What holds for every reader: telling the format, and damaged files."""

import random
import re
from collections import Counter

import pytest

from rational_bezier.engine import FormatError, GeometryError, formats, modelling

HILL = modelling.starter_surface((4, 3), (2, 2))
NEWELL = (
    "2\n" + f"{','.join(map(str, range(1, 17)))}\n" * 2 + "16\n" + "".join(f"{k // 4},{k % 4},0.5\n" for k in range(16))
)
WORDS = ["", "0", "-1", "1", "3", "8", "11", "0.5", "1e308", "1e74", "1e-320", "nan", "9" * 17, "9" * 5000, "x", "\\\n"]
WORDS += ["\n", "#", "/", "²", "٣", "end", "rat", "Group", "curv", "surf", "bezier", "bspline", "parm", "{}", "\0"]


def own_file(folder, suffix):
    if suffix == "txt":
        return NEWELL
    given = [
        HILL,
        *modelling.cone(caps=False),
        modelling.triangle_sphere()[0],
        modelling.arc(),
        HILL.bezier_piece(0, 0),
    ]
    formats.write(folder / f"own.{suffix}", given, list("aabbc"))
    return (folder / f"own.{suffix}").read_text()


def damaged(text, rng):
    parts = re.split(rng.choice([r"(\s+)", r"([\s,;]+)", r"(\n)"]), text)
    for _ in range(rng.choice([1, 1, 2, 6])):
        parts[rng.randrange(0, len(parts), 2)] = rng.choice(WORDS if rng.random() < 0.7 else parts)
    data = bytearray("".join(parts).encode())
    if rng.random() < 0.2:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data[: rng.randrange(len(data))] if rng.random() < 0.3 else data)


@pytest.mark.parametrize(("suffix", "least_read"), [("obj", 300), ("bv", 320), ("bpt", 250), ("txt", 40)])
def test_a_damaged_file_gives_a_result_or_a_message_that_names_it(tmp_path, suffix, least_read):
    """The floors are about nine tenths of the files that are readable, so refusing nearly all of them fails."""
    text, rng, outcomes = own_file(tmp_path, suffix), random.Random(suffix), Counter()
    for _ in range(400):
        (path := tmp_path / f"damaged.{suffix if rng.random() < 0.8 else 'dat'}").write_bytes(damaged(text, rng))
        try:
            messages = formats.read(path).warnings
            outcomes["read"] += 1
        except GeometryError as error:
            messages = [str(error)]
            outcomes["refused"] += 1
        assert all(message.startswith(path.name) and len(message) < 1000 for message in messages)
    assert outcomes["read"] >= least_read and outcomes["refused"] >= 35


@pytest.mark.parametrize("suffix", ["obj", "bv", "bpt", "txt"])
def test_the_content_tells_the_format_where_the_suffix_does_not(tmp_path, read, suffix):
    text = own_file(tmp_path, suffix)
    named, unnamed = ([shape.points.tolist() for shape in read(text, name).shapes] for name in (f"a.{suffix}", "a"))
    assert named == unnamed


@pytest.mark.parametrize("suffix", ["bv", "bpt"])
@pytest.mark.parametrize("count", [1, 5, 8])
def test_a_patch_type_and_a_patch_count_are_told_apart(tmp_path, read, suffix, count):
    formats.write(tmp_path / f"a.{suffix}", [HILL.bezier_piece(0, 0)] * count)
    document = read((tmp_path / f"a.{suffix}").read_text(), "a.txt")
    assert (len(document.shapes), document.warnings) == (count, [])


@pytest.mark.parametrize(
    ("content", "message"), [("ISO-10303-21;\n", "STEP is written but not read"), ("x,y\n1,2", "the format is unknown")]
)
def test_other_formats_are_named(read, content, message):
    with pytest.raises(FormatError, match=message):
        read(content, "a.stp")


def test_a_file_above_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.obj").open("wb") as file:
        file.truncate(257 * 2**20)
    with pytest.raises(FormatError, match="has 257 MB; the limit is 256 MB"):
        formats.read(tmp_path / "big.obj")


def test_a_code_page_can_be_chosen(tmp_path, read):
    text = own_file(tmp_path, "obj").replace("o a", "o Крыло")
    assert read(text.encode("cp1251"), "a.obj", encoding="cp1251").names[0] == "Крыло"


def test_a_stray_byte_does_not_spoil_utf8_names(tmp_path, read):
    document = read(b"# \x92\n" + own_file(tmp_path, "obj").replace("o a", "o Крыло").encode(), "a.obj")
    assert (document.names[0], "stray bytes" in document.warnings[0]) == ("Крыло", True)
