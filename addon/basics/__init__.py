"""The everyday operators: add a net, edit it, repair it, and detach or bake its result."""

from . import adding, baking, managing

MODULES = (adding, managing, baking)
