"""The public interface as plain data, and the check that it still holds all of a release's."""

import argparse
import inspect
import json
from pathlib import Path

RELEASED = json.loads((Path(__file__).parent / "released_interface.json").read_text(encoding="utf-8"))


def parameters(function):
    """[name, kind, default] of each parameter; the default is its repr, or None if there is none."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def module_interface(module):
    """The parameters of each public function, class and method; None for any other public name."""
    found = {}
    for name in module.__all__:
        value = getattr(module, name)
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        found[name] = parameters(value) if callable(value) and not is_error else None
        if inspect.isclass(value) and not is_error:
            fields = [*getattr(value, "__dataclass_fields__", ()), *dir(value)]
            for member in {each for each in fields if not each.startswith("_") and not hasattr(tuple, each)}:
                own = getattr(value, member, None)
                found[f"{name}.{member}"] = (
                    parameters(own) if inspect.isfunction(own) or inspect.ismethod(own) else None
                )
    return found


def command_line_interface(parser):
    """For each command, its positional arguments and its flags, with their choices and defaults."""
    (commands,) = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    return {
        f"{name} {flag}": [sorted(action.choices or ()), repr(action.default)]
        for name, command in commands.choices.items()
        for place, action in enumerate(command._actions)
        for flag in action.option_strings or [f"argument {place}"]
    }


def _property(each):
    default = list(each.default_array) if getattr(each, "is_array", False) else getattr(each, "default", None)
    items = sorted(item.identifier for item in getattr(each, "enum_items", ()))
    limits = [each.hard_min, each.hard_max] if each.type in ("INT", "FLOAT") else None
    return {"type": each.type, "default": default, "items": items, "limits": limits}


def blender_interface(bpy):
    """Every operator, its properties, and the properties that the add-on gives to Blender's types."""
    structs = {f"ops.{name}": getattr(bpy.ops.rational, name).get_rna_type() for name in dir(bpy.ops.rational)}
    for owner in ("Object", "Mesh", "Scene"):
        own = [each for each in getattr(bpy.types, owner).bl_rna.properties if each.identifier.startswith("rational")]
        structs |= {f"{owner}.{each.identifier}": each.fixed_type for each in own}
    found = dict.fromkeys(structs)
    for name, struct in structs.items():
        own = [each for each in struct.properties if each.is_runtime and each.identifier != "name"]
        found |= {f"{name}.{each.identifier}": _property(each) for each in own}
    return found


def keeps_parameters(released, now):
    """Every call that worked still binds alike: new parameters come last, and are optional."""
    if released is None:
        return True
    optional = all(default is not None or kind.startswith("VAR") for _, kind, default in now[len(released) :])
    return len(now) >= len(released) and all(map(_same_parameter, released, now)) and optional


def _same_parameter(released, now):
    """A private parameter may be renamed."""
    return released == now or (released[0][0] == now[0][0] == "_" and released[1:] == now[1:])


def keeps_property(released, now):
    if released is None:
        return True
    limits, wider = released["limits"], now["limits"]
    in_range = limits is None or (wider[0] <= limits[0] and wider[1] >= limits[1])
    same = all(released[key] == now[key] for key in ("type", "default"))
    return same and in_range and set(released["items"]) <= set(now["items"])
