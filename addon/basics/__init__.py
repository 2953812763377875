"""The everyday operators: add a net, edit it, mend it, and detach or bake its result."""

from . import adding, baking, managing

MODULES = (adding, managing, baking)
