"""A script written against a release keeps working in Blender. The released interface may only grow."""

import bpy

from rational_bezier.addon import api
from support import public


def test_every_released_operator_and_property_is_kept():
    released, now = public.RELEASED["blender"], public.blender_interface(bpy)
    assert released.keys() - now.keys() == set()
    assert {key: now[key] for key in released if not public.keeps_property(released[key], now[key])} == {}


def test_every_released_function_keeps_its_parameters():
    released, now = public.RELEASED["api"], public.module_interface(api)
    assert [key for key in released if not public.keeps_parameters(released[key], now[key])] == []
