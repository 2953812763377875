"""A script written against a release keeps working. The released interface may only grow."""

import pytest

from rational_bezier import engine
from rational_bezier.engine.cli.arguments import parser
from support import public


@pytest.mark.parametrize("name", ["engine", "formats", "interpolation", "modelling", "steps"])
def test_every_released_name_keeps_its_parameters(name):
    released, now = public.RELEASED[name], public.module_interface(getattr(engine, name, engine))
    assert released.keys() - now.keys() == set()
    assert {key: now[key] for key in released if not public.keeps_parameters(released[key], now[key])} == {}


def test_every_released_flag_keeps_its_choices_and_its_default():
    now = public.command_line_interface(parser("rational-bezier"))
    for flag, (choices, default) in public.RELEASED["command line"].items():
        assert set(choices) <= set(now[flag][0]) and now[flag][1] == default, flag
