"""The command line: the `rational-bezier` script, and `blender --command rational_bezier`."""

import sys
from collections.abc import Sequence
from typing import TextIO

from ..errors import GeometryError
from .arguments import UsageError, parser

__all__ = ["main"]


def main(argv: Sequence[str] | None = None, prog: str = "rational-bezier") -> int:
    """Run one command: `info`, `convert`, `mesh` or `interpolate`. This never exits the process.

    Results go to standard output, and warnings and errors to standard error.

    Args:
        argv: The arguments, without the program's name; by default those of the process.
        prog: The program's name, for help and error messages.

    Returns:
        The exit code: 0 on success, 1 for bad input, 2 for wrong usage, and 130 if interrupted.
    """
    try:
        options = parser(prog).parse_args(argv)
        report = options.run(options)
    except SystemExit:  # As argparse does after --help.
        return 0
    except (UsageError, GeometryError) as error:
        _print_line(f"{prog}: error: {error}", sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        _print_line(f"{prog}: error: there is not enough memory. Use a smaller file, or a coarser mesh.", sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    try:
        for warning in report.warnings:
            _print_line(f"{prog}: warning: {warning}", sys.stderr)
        for line in report.lines:
            _print_line(line, sys.stdout)
    except BrokenPipeError:  # The reader has what it wants, as `head` does.
        pass
    return 0


def _print_line(message: str, stream: TextIO) -> None:
    """Print the message as one line, escaping control characters and whatever the stream cannot encode."""
    line = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in message)
    encoding = stream.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
