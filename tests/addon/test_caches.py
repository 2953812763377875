"""What the add-on keeps in memory, and when it lets go of it."""

import sys

import addon_utils
import bpy
import numpy as np
import pytest
from with_extension import MODULE

from rational_bezier.addon import api, caches
from rational_bezier.addon.caches import Lifetime
from rational_bezier.addon.live import updating
from support import scene, shapes


def undo():
    scene.push()
    scene.push()
    scene.undo()


def load():
    bpy.ops.wm.read_homefile(use_empty=True)


def disable_and_enable():
    addon_utils.disable(MODULE)
    addon_utils.enable(MODULE)


@pytest.mark.parametrize(
    ("event", "survivors"),
    [(undo, ["FILE", "ADD_ON", "PROCESS"]), (load, ["ADD_ON", "PROCESS"]), (disable_and_enable, ["PROCESS"])],
)
def test_an_event_empties_the_caches_whose_lifetime_it_ends(event, survivors):
    declared = {each.name: caches.declare(each, {"entry"}) for each in Lifetime}
    memoized = {each.name: caches.memoize(each)(lambda: object()) for each in Lifetime}
    before = {name: function() for name, function in memoized.items()}
    event()
    assert [name for name, cache in declared.items() if cache] == survivors
    assert [name for name, function in memoized.items() if function() is before[name]] == survivors


def test_a_deleted_net_loses_its_entries():
    kept, deleted = scene.add(), scene.add()
    cache = caches.declare_per_net({kept.session_uid: 1, deleted.session_uid: 2})
    bpy.ops.object.delete()
    scene.update()
    assert cache == {kept.session_uid: 1}


def test_every_empty_container_of_a_module_is_a_declared_cache():
    # These hold Blender's handles while the add-on is enabled, or are stacks that one call pushes and pops.
    exempt = {"_handles", "_registered", "_handler_depsgraphs", "_sampling_scenes"}
    disable_and_enable()
    declared = {id(getattr(clear, "__self__", None)) for _, clear in caches._clearers}
    containers = {
        (name, key): value
        for name, module in sys.modules.items()
        if name.startswith(f"{MODULE}.addon.")
        for key, value in vars(module).items()
        if isinstance(value, caches.LastValue) or (isinstance(value, dict | set | list) and not value)
        if key not in exempt and not key.startswith("__") and not key.isupper()
    }
    assert len(containers) >= 15
    assert [name for name, value in containers.items() if id(value) not in declared] == []


def test_undo_in_edit_mode_finds_its_record_after_the_add_on_was_disabled():
    curve = shapes.nurbs_curve(np.random.default_rng(0))
    net = api.create(curve)
    scene.push()
    scene.edit(net, 0)
    scene.push()
    api.replace(net, curve.elevate())
    scene.push()
    disable_and_enable()
    scene.undo()
    assert api.shapes(scene.nets()[0])[0].degree == curve.degree


def test_a_status_names_the_operator_that_repairs_its_problem():
    net = scene.add()
    net.data.vertices.add(1)
    assert updating.refresh(net).remedy == "rational.restore_net"
    caches.keep_only_nets(set())
    assert updating.status(net).remedy == "rational.restore_net"
    bpy.ops.rational.restore_net()
    assert updating.status(net).remedy == ""
    result = api.result(net)
    result.name, result.parent = "Restore Net", None
    scene.update()
    assert "Restore Net" in updating.refresh(net).problem
    assert updating.status(net).remedy == "rational.rebuild_result"
    bpy.ops.rational.rebuild_result()
    api.result(net).shape_key_add()
    assert updating.refresh(net).problem and updating.status(net).remedy == ""
