"""The engine needs only NumPy, and imports run one way."""

import ast
import subprocess
import sys

import pytest

from support.samples import ROOT

#: A package may import from its own layer and from those after it.
LAYERS = [
    {"__init__", "cli"},
    {"formats", "native"},
    {"modelling"},
    {"meshing", "steps", "interpolation"},
    {"nets"},
    {"topology"},
    {"queries"},
    {"shapes"},
    {"algorithms"},
    {"kernels"},
    {"tolerances", "arrays", "errors"},
]
BLENDER = {"bpy", "bpy_extras", "bmesh", "mathutils", "gpu", "gpu_extras", "blf"}


def imports(folder):
    """For every import, even of types: the file and the imported name as paths, and whether it is relative."""
    for file in sorted((ROOT / folder).rglob("*.py")):
        place, tree = file.relative_to(ROOT).with_suffix("").parts, ast.parse(file.read_text(encoding="utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((place, alias.name.split("."), False) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                start = [*(place[: -node.level] if node.level else ()), *filter(None, (node.module or "").split("."))]
                yield from ((place, [*start, alias.name], node.level > 0) for alias in node.names)


@pytest.mark.parametrize(("folder", "allowed"), [("engine", {"numpy"}), ("addon", {"numpy", *BLENDER})])
def test_outside_imports(folder, allowed):
    assert {path[0] for _, path, own in imports(folder) if not own} - sys.stdlib_module_names <= allowed


def test_the_engine_imports_only_from_lower_layers():
    depth = {name: k for k, layer in enumerate(LAYERS) for name in layer}
    for place, path, own in imports("engine"):
        assert not own or (path[0] == "engine" and depth[path[1]] >= depth[place[1]]), (place, path)


@pytest.mark.parametrize("name", ["cli", "formats", "interpolate", "modelling", "native", "steps"])
def test_a_tool_package_is_imported_only_on_demand(name):
    code = f"""
import sys, conftest, rational_bezier.engine
assert not [name for name in sys.modules if "engine.{name[:8]}" in name]
from rational_bezier.engine import {name}
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT / "tests", check=True)
