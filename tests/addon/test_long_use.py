"""A thousand seeded actions of a restless user. After each, every result is right or its net says why not."""

import collections
import itertools
import os
import random

import addon_utils
import bmesh
import bpy
import numpy as np
from with_extension import MODULE

from rational_bezier.addon import api
from rational_bezier.addon.blender import is_editable
from rational_bezier.addon.live import binding, updating
from rational_bezier.addon.nets import parts
from support import motion, scene, shapes, solids

SEED, ACTIONS, MOST_OBJECTS = int(os.environ.get("RATIONAL_SEED", "1")), 1000, 30
OPERATORS = sorted(dir(bpy.ops.rational))


def outline():
    scene.select(api.create(shapes.bezier_patch(np.random.default_rng(0)).boundaries(), resolution=3))


def two_curves():
    scene.select(scene.add("curve"), scene.add("curve", location=(3, 0, 0)))


def fitted_circle():
    bpy.ops.mesh.primitive_circle_add(vertices=5)
    bpy.ops.rational.interpolate(follow=True)


def refined_curve():
    net = scene.add("curve")
    bpy.ops.rational.raise_degree()
    bpy.ops.rational.insert_knot()
    scene.edit(net, 1)


def baked_triangle():
    scene.add("triangle", resolution=3)
    bpy.ops.rational.bake_steps()


def edited_source():
    bpy.ops.mesh.primitive_circle_add(vertices=5)
    scene.edit(bpy.context.active_object, 1)


def edited_solid():
    net = api.create(solids.cube(), resolution=2)
    scene.edit(net, *range(8))


#: Between them they suit the tools for which chance seldom makes the right selection.
OCCASIONS = [
    outline,
    two_curves,
    fitted_circle,
    refined_curve,
    baked_triangle,
    edited_source,
    edited_solid,
    bpy.ops.curve.primitive_bezier_circle_add,
]


class User:
    def __init__(self, folder):
        self.random, self.folder = random.Random(SEED), folder
        self.finished, self.refused = collections.Counter(), collections.Counter()
        (folder / "points.csv").write_text("0,0\n1,1\n2,0.5\n3,2\n4,1\n")
        (folder / "patch.bpt").write_text("1\n1 1\n0 0 0\n0 1 0\n1 0 0\n1 1 1\n")
        motion.hook(motion.flat_patch(tolerance=0.1), [5])
        motion.key_shape(motion.flat_curve())
        api.create(shapes.ball(), "Ball", resolution=3)
        motion.gather()
        scene.update()
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "library.blend"), copy=True)
        #: The vertices of every linked mesh, by name, as they were first seen.
        self.linked = {}

    def objects(self):
        return [obj for obj in bpy.context.view_layer.objects if obj.visible_get()]

    def object_mode(self):
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")

    def pick(self, nets_only=True):
        self.object_mode()
        nets_only = nets_only and self.random.random() < 0.7
        choices = [obj for obj in self.objects() if api.is_net(obj) or not nets_only]
        if choices:
            scene.select(*self.random.sample(choices, min(len(choices), self.random.choice([1, 1, 2, 2, 3, 4]))))

    def options(self, name):
        """Mostly the defaults, and otherwise something near them."""
        chosen = {}
        for each in getattr(bpy.ops.rational, name).get_rna_type().properties:
            if each.identifier == "filepath":
                exported = f"out.{self.random.choice(['obj', 'step', 'bv', 'bpt'])}"
                imported = self.random.choice(
                    sorted({"patch.bpt", *(each.name for each in self.folder.glob("out.[ob]*"))})
                )
                file = {"import_points": "points.csv", "export_file": exported}.get(name, imported)
                chosen["filepath"] = str(self.folder / file)
            elif each.identifier == "resolution":
                chosen["resolution"] = 3
            elif each.is_hidden or getattr(each, "is_array", False) or self.random.random() < 0.7:
                continue
            elif each.type == "BOOLEAN":
                chosen[each.identifier] = not each.default
            elif each.type == "ENUM" and each.enum_items and not each.is_enum_flag:
                chosen[each.identifier] = self.random.choice(each.enum_items.keys())
            elif each.type == "INT":
                chosen[each.identifier] = each.default + self.random.choice([-1, 1])
            elif each.type == "FLOAT":
                chosen[each.identifier] = each.default * self.random.choice([0.6, 1.4, -1, 0])
        return chosen

    def run_tool(self):
        """An operator that is enabled, favouring those that have not yet run."""
        enabled = [name for name in OPERATORS if getattr(bpy.ops.rational, name).poll()]
        (name,) = self.random.choices(
            enabled, [1 / (0.03 + self.finished[name] + 0.02 * self.refused[name]) for name in enabled]
        )
        return self.run(name, self.options(name))

    def run(self, name, options):
        before = scene.census()
        try:
            getattr(bpy.ops.rational, name)(**options)
        except RuntimeError as error:
            assert "Traceback" not in str(error)
            assert scene.census() == before, f"{name} failed, and changed the scene"
            self.refused[name] += 1
        else:
            self.finished[name] += 1
        return name

    def toggle_mode(self):
        obj = bpy.context.active_object
        if obj is not None and obj.type == "MESH" and is_editable(obj.data) and obj.visible_get():
            bpy.ops.object.editmode_toggle()

    def edit_points(self):
        obj = bpy.context.active_object
        if obj is None or obj.type != "MESH" or obj.data.library is not None or not obj.data.vertices:
            return
        if obj.mode != "EDIT":
            self.random.choice(obj.data.vertices).co.z += self.random.uniform(-1, 1)
            return
        count = len(bmesh.from_edit_mesh(obj.data).verts)
        scene.edit(obj, *self.random.sample(range(count), min(count, self.random.randint(1, 4))))
        luck = self.random.random()
        if luck < 0.08:
            self.random.choice([bpy.ops.mesh.delete, bpy.ops.mesh.duplicate, bpy.ops.mesh.subdivide])()
        elif luck < 0.4:
            obj.data.rational.weight = self.random.choice([0.3, 2, 5, 5, -2, 0])
        else:
            scene.move_selected(obj, [self.random.uniform(-0.5, 0.5) for _ in range(3)])

    def change_settings(self):
        if nets := [net for net in scene.nets() if is_editable(net)]:
            net = self.random.choice(nets)
            net.rational.resolution, net.rational.tolerance = self.random.randint(1, 5), 0.05
            net.rational.use_tolerance, net.rational_steps.t = self.random.random() < 0.3, self.random.random()

    def change_frame(self):
        bpy.context.scene.frame_set(self.random.randint(1, 6))

    def undo(self):
        if bpy.ops.ed.undo.poll():
            bpy.ops.ed.undo()

    def redo(self):
        self.undo()
        scene.update()
        if bpy.ops.ed.redo.poll():
            bpy.ops.ed.redo()

    def duplicate(self):
        self.pick()
        bpy.ops.object.duplicate(linked=self.random.random() < 0.4)

    def delete(self):
        for obj in bpy.context.view_layer.objects:
            obj.hide_set(False)
        self.pick(nets_only=False)
        bpy.ops.object.delete()

    def join(self):
        self.pick()
        if bpy.ops.object.join.poll() and bpy.context.active_object.data.library is None:
            bpy.ops.object.join()

    def reopen(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "work.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(self.folder / "work.blend"))

    def bring_in(self):
        self.object_mode()
        bring = self.random.choice([bpy.ops.wm.append, bpy.ops.wm.link])
        name = self.random.choice(["Ball", "Sheet", "Guide"])
        bring(directory=str(self.folder / "library.blend" / "Object"), filename=name)

    def link_collection(self):
        """As an instance, as it is, or with library overrides."""
        self.object_mode()
        way, library = self.random.choice(["instance", "plain", "override"]), self.folder / "library.blend"
        bpy.ops.wm.link(directory=str(library / "Collection"), filename="Rig", instance_collections=way == "instance")
        if way == "override":
            linked = next(each for each in bpy.data.collections if each.library)
            next(obj for obj in motion.override(linked).objects if obj.type == "EMPTY").location.x += 1

    def deform(self):
        self.object_mode()
        if nets := [net for net in scene.nets() if is_editable(net) and is_editable(net.data)]:
            net = self.random.choice(nets)
            if net.modifiers or net.data.shape_keys:
                net.modifiers.clear()
                net.shape_key_clear()
            elif self.random.random() < 0.5:
                motion.key_shape(net, [[0, 0, self.random.random()] for _ in net.data.vertices])
            elif all(map(is_editable, net.users_collection)):
                motion.hook(net, [0])

    def export(self):
        self.object_mode()
        if self.random.random() < 0.5:
            bpy.ops.wm.alembic_export(filepath=str(self.folder / "scene.abc"), as_background_job=False)
        else:
            bpy.ops.wm.usd_export(filepath=str(self.folder / "scene.usdc"), export_animation=True)

    def assert_linked_meshes_unchanged(self):
        for mesh in bpy.data.meshes:
            if mesh.library is not None:
                vertices = [vertex.co[:] for vertex in mesh.vertices]
                assert self.linked.setdefault(mesh.name, vertices) == vertices, f"the linked {mesh.name} was written to"

    def prepare(self, occasion=None):
        self.object_mode()
        (occasion or self.random.choice(OCCASIONS))()

    def switch_off_and_on(self):
        addon_utils.disable(MODULE)
        try:
            if (obj := bpy.context.active_object) is not None and obj.type == "MESH" and obj.mode == "OBJECT":
                self.edit_points()
            scene.update()
        finally:
            addon_utils.enable(MODULE)
        # In a window, a timer makes this update.
        bpy.context.scene.update_tag()

    def act(self):
        odds = {self.run_tool: 46, self.pick: 14, self.edit_points: 12, self.toggle_mode: 7, self.change_settings: 3}
        odds |= {self.undo: 4, self.redo: 2, self.duplicate: 2, self.delete: 2, self.change_frame: 2}
        odds |= {self.prepare: 3} | dict.fromkeys([self.join, self.reopen, self.bring_in, self.switch_off_and_on], 1)
        odds |= {self.deform: 4, self.link_collection: 1, self.export: 1}
        if sum(map(is_editable, bpy.context.scene.objects)) > MOST_OBJECTS:
            odds[self.delete] = 100
        (action,) = self.random.choices(list(odds), list(odds.values()))
        name = action() or action.__name__
        scene.update() if action in (self.undo, self.redo) else scene.push()
        return name


def check():
    for net in scene.nets():
        if not updating.status(net).problem:
            scene.assert_follows(net)
            assert scene.result_of(net).name in bpy.context.scene.objects
            assert np.isfinite(scene.positions(scene.result_of(net))).all()
        else:
            assert updating.status(net).problem == api.messages(net)[0]
    for obj in bpy.data.objects:
        # A source that is deleted together with its curve is left without users, as Blender leaves a mesh.
        # So is a deformed net that a script deletes, and its parts wait for it outside the scene.
        waiting = parts.owner(obj) is not None and not obj.parent.users
        if binding.is_table(obj):
            assert obj.library is not None or (obj.users and not obj.users_collection), "a table is left or shows"
        elif is_editable(obj) and (obj.users or obj.rational_links.role) and not waiting:
            assert obj.users_collection, f"{obj.name} lingers for {bpy.data.user_map()[obj]}"
            assert not obj.rational_links.role or parts.owner(obj) is not None, f"{obj.name} has lost its net"


def test_a_thousand_random_actions(tmp_path):
    user, history = User(tmp_path), []
    scene.push()
    for _ in range(ACTIONS):
        try:
            history.append(user.act())
            check()
            user.assert_linked_meshes_unchanged()
        except Exception as error:
            error.add_note(f"After {len(history)} actions; the last were {history[-8:]}.")
            raise
    # So that every operator has succeeded in this scene, whatever the seed.
    for name, occasion in itertools.product(OPERATORS, OCCASIONS):
        if not user.finished[name]:
            user.prepare(occasion)
            if getattr(bpy.ops.rational, name).poll():
                user.run(name, {})
            scene.push()
            check()
    assert [name for name in OPERATORS if not user.finished[name]] == []
