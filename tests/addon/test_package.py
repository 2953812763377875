"""The zip as a whole: its files, its tooltips, and its public names."""

import os
import re
import subprocess
import sys
import zipfile

import bpy
import package
import pytest
from with_extension import extension_tool

from rational_bezier import engine
from rational_bezier.addon import api
from support.samples import ROOT

PAGES = {page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
#: The words that the manual sets as code.
MANUAL = set(re.findall(r"\w+", " ".join(re.findall(r"`.*?`", "".join(PAGES.values())))))


def test_the_zip_holds_what_blenders_own_builder_packs(tmp_path):
    extension_tool("build", "--source-dir", ROOT, "--output-filepath", tmp_path / "theirs.zip")
    theirs, ours = zipfile.ZipFile(tmp_path / "theirs.zip"), zipfile.ZipFile(package.build(tmp_path))
    assert {name for name in theirs.namelist() if not name.endswith("/")} == set(ours.namelist())


def test_enabling_imports_none_of_the_engines_tools(tmp_path):
    (tmp_path / "list.py").write_text("import sys; print(*sys.modules)")
    command = [
        sys.executable,
        ROOT / "tools" / "with_extension.py",
        "--",
        package.build(tmp_path),
        tmp_path / "list.py",
    ]
    variables = {**os.environ, "BLENDER_USER_RESOURCES": str(tmp_path / "profile")}
    listed = subprocess.run(command, env=variables, capture_output=True, text=True, check=True).stdout
    found = set(re.findall(r"rational_bezier\.engine\.(\w+)", listed))
    assert found == {"algorithms", "arrays", "errors", "kernels", "nets", "queries", "shapes", "tolerances", "topology"}


def own_properties(struct):
    """With those of the property groups inside."""
    for each in struct.properties:
        if each.is_runtime and each.identifier != "name":
            yield struct, each
            if each.type in ("POINTER", "COLLECTION") and each.fixed_type.identifier.startswith("Rational"):
                yield from own_properties(each.fixed_type)


def test_every_operator_and_property_has_a_tooltip():
    operators = {name: getattr(bpy.ops.rational, name).get_rna_type() for name in dir(bpy.ops.rational)}
    found = [pair for struct in operators.values() for pair in own_properties(struct)]
    for owner in (bpy.types.Object, bpy.types.Mesh, bpy.types.Scene):
        for each in owner.bl_rna.properties:
            if each.identifier.startswith("rational"):
                found += [(owner.bl_rna, each), *own_properties(each.fixed_type)]
    tips = {name: struct.description for name, struct in operators.items()}
    for struct, each in found:
        # Blender's helper classes bring these.
        if not each.is_hidden and each.identifier not in ("align", "location", "rotation", "axis_forward", "axis_up"):
            tips[f"{struct.identifier}.{each.identifier}"] = each.description
            for item in getattr(each, "enum_items", ()):
                tips[f"{struct.identifier}.{each.identifier}.{item.identifier}"] = item.description
    assert len(tips) > 300
    assert {name: tip for name, tip in tips.items() if len(tip) < 7 or "undocumented" in tip} == {}


@pytest.mark.parametrize("module", [engine, engine.formats, engine.interpolation, engine.modelling, engine.steps, api])
def test_the_manual_names_all_that_is_public(module):
    assert set(module.__all__) - MANUAL == set()


def test_the_manual_names_every_operator():
    assert set(dir(bpy.ops.rational)) - MANUAL == set()


def test_the_links_of_the_manual_lead_somewhere():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
