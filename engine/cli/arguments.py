"""The commands' options and help."""

import argparse
import math
from pathlib import Path
from typing import NoReturn

from ..interpolation.curves import METHODS
from . import commands

_UNITS = {"um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "in": 0.0254, "ft": 0.3048}
_SHAPES_IN = "an .obj, .bv or .bpt file, or one of Newell's patch lists"
_SHAPES_OUT = "the file to write; its suffix tells the format: .obj, .bv, .bpt, .step or .stp"


class UsageError(Exception):
    """The command line is not valid."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See '{self.prog} --help'.")


def _positive(word: str, expected: str = "a number above zero") -> float:
    try:
        if 0 < (value := float(word)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected {expected}, found {word!r}")


def _count(word: str) -> int:
    if word.isdecimal() and len(word) < 10 and int(word) > 0:
        return int(word)
    raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, found {word!r}")


def _columns(word: str) -> list[int]:
    return [_count(each) for each in word.replace(",", " ").split()]


def _unit(word: str) -> float:
    return _UNITS.get(word.lower()) or _positive(word, f"{', '.join(_UNITS)} or a length in metres")


def parser(prog: str) -> argparse.ArgumentParser:
    top = _Parser(prog, description="Exact rational curves and surfaces in files.", allow_abbrev=False)
    choices = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        run: commands.Command, source: str, source_help: str, target_help: str | None
    ) -> argparse.ArgumentParser:
        subparser = choices.add_parser(run.__name__, help=run.__doc__, description=run.__doc__, allow_abbrev=False)
        subparser.set_defaults(run=run)
        subparser.add_argument("source", type=Path, metavar=source, help=source_help)
        if target_help:
            subparser.add_argument("target", type=Path, metavar="OUT", help=target_help)
        subparser.add_argument(
            "--encoding", metavar="NAME", help="the input's code page, such as cp1251; default: detected"
        )
        if target_help == _SHAPES_OUT:
            units = f"the coordinates' unit, for STEP: {', '.join(_UNITS)} or a length in metres; default: m"
            subparser.add_argument("--unit", type=_unit, default=1.0, help=units)
        if run in (commands.convert, commands.mesh):
            sewing = "the widest gap between surfaces to close; default: 2e-5 of their size"
            subparser.add_argument("--sew", type=_positive, metavar="D", help=sewing)
        return subparser

    info = command(commands.info, "FILE", _SHAPES_IN, None)
    info.add_argument("--measure", action="store_true", help="also compute lengths and areas")

    command(commands.convert, "IN", _SHAPES_IN, _SHAPES_OUT)

    density = command(commands.mesh, "IN", _SHAPES_IN, "the .obj file to write").add_mutually_exclusive_group()
    density.add_argument("--resolution", type=_count, metavar="N", help="segments for each span; default: 16")
    density.add_argument("--tolerance", type=_positive, metavar="D", help="the largest distance from the exact shape")

    fit = command(commands.interpolate, "POINTS", "a CSV, TSV or plain table of points, or an airfoil", _SHAPES_OUT)
    fit.add_argument("--method", choices=METHODS, default="auto", help="default: auto")
    fit.add_argument("--closed", action="store_true", help="return to the first point")
    spacings = ("uniform", "chord", "centripetal")
    fit.add_argument("--parameters", choices=spacings, help="the points' spacing; default: chosen from the points")
    fit.add_argument("--columns", type=_columns, metavar="X,Y[,Z]", help="counted from 1; default: detected")
    fit.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','; default: detected")
    return top
