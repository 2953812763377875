"""The Blender side.

Each package lists its `MODULES`. A module may have `CLASSES` to register, and `register` and `unregister` functions
for anything else.
"""

import bpy

from . import basics, caches, files, interpolation, live, modelling, native, nets, steps, surfacing, ui

PACKAGES = (nets, live, ui, basics, steps, interpolation, surfacing, modelling, native, files)


def register() -> None:
    for module in (module for package in PACKAGES for module in package.MODULES):
        for cls in getattr(module, "CLASSES", ()):
            bpy.utils.register_class(cls)
        if hasattr(module, "register"):
            module.register()


def unregister() -> None:
    for module in reversed([module for package in PACKAGES for module in package.MODULES]):
        if hasattr(module, "unregister"):
            module.unregister()
        for cls in reversed(getattr(module, "CLASSES", ())):
            bpy.utils.unregister_class(cls)
    caches.clear(caches.Lifetime.ADD_ON)
