"""The exceptions that bad input raises, and a phrase for their messages."""


class GeometryError(ValueError):
    """The input describes no valid shape, or the request cannot be met. The message names the cause."""


class PoleError(GeometryError):
    """A shape has a pole, a zero of its denominator, where a finite point is needed."""


class FormatError(GeometryError):
    """A file cannot be read or written. The message starts with the file and, where known, the line."""


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 patch" and "2,000 patches"."""
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('ch') else 's'}"
