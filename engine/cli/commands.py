"""What the commands do. Each one's docstring is its help."""

import os
from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import formats, modelling
from ..errors import FormatError, counted
from ..formats.document import Document
from ..formats.obj.meshes import MeshLines
from ..formats.output import Export, save
from ..formats.table_curves import fit_elements
from ..shapes import Shape

_RESOLUTION = 16


class Report(NamedTuple):
    """What a command prints: `lines` to standard output, and `warnings` to standard error."""

    lines: list[str]
    warnings: list[str]


Command = Callable[[Namespace], Report]


def info(options: Namespace) -> Report:
    """List the curves and surfaces of a file."""
    document = formats.read(options.source, encoding=options.encoding)
    lines = [f"{options.source.name}: {_contents(document.shapes)}"]
    for name, shapes in _by_name(document).items():
        lines += [name or "(no name)", *(f"  {line}" for line in _describe(shapes, options.measure))]
    return Report(lines, document.warnings)


def convert(options: Namespace) -> Report:
    """Write the shapes of a file in another format, exactly."""
    document = formats.read(options.source, encoding=options.encoding)
    models, names = _sewn(document, options.sew)
    warnings = formats.write(_target(options), models, names, unit=options.unit)
    summary = f"Read {_contents(document.shapes)}, wrote {options.target}."
    return Report([summary, *_closedness(models, options.sew)], document.warnings + warnings)


def mesh(options: Namespace) -> Report:
    """Write surfaces as a welded polygon mesh, and curves as polylines."""
    if (target := _target(options)).suffix.lower() != ".obj":
        raise FormatError(f"{target.name}: a mesh is written as OBJ, so end the name with .obj.")
    document = formats.read(options.source, encoding=options.encoding)
    models, names = _sewn(document, options.sew)
    export = Export(target, models, names, 1.0, None)
    save(target, lines := MeshLines(export, options.resolution or _RESOLUTION, options.tolerance))
    summary = _counts_in_words({"face": lines.faces, "polyline": lines.polylines}) or "no face"
    summary = f"Wrote {target}: {summary} on {counted(lines.vertices, 'point')}."
    return Report([summary, *_closedness(models, options.sew)], document.warnings + lines.warnings)


def interpolate(options: Namespace) -> Report:
    """Write a curve through the points of a table, or one for each element of an airfoil."""
    table = formats.read_table(
        options.source, columns=options.columns, decimal=options.decimal, encoding=options.encoding
    )
    fits, fit_warnings = fit_elements(table, options.parameters, options.method, options.closed)
    curves = [fit.curve for fit in fits]
    warnings = formats.write(_target(options), curves, [options.source.stem] * len(fits), unit=options.unit)
    summary = ", ".join(
        f"a {curve.label} of degree {curve.degree} through {counted(len(points), 'point')}"
        for curve, points in zip(curves, table.elements)
    )
    methods, miss = ", ".join(dict.fromkeys(fit.method for fit in fits)), max(fit.max_error for fit in fits)
    lines = [f"Wrote {options.target}: {summary}.", f"Method: {methods}. Largest miss: {miss:.2g}."]
    return Report(lines, [*table.warnings, *fit_warnings, *warnings])


def _by_name(document: Document) -> dict[str, list[Shape]]:
    groups = defaultdict(list)
    for name, shape in zip(document.names, document.shapes):
        groups[name].append(shape)
    return groups


def _sewn(document: Document, distance: float | None) -> tuple[list[modelling.Model], list[str]]:
    """Return a model for each name, and the names."""
    groups = _by_name(document)
    return [modelling.sew(shapes, distance) for shapes in groups.values()], list(groups)


def _closedness(models: list[modelling.Model], distance: float | None) -> list[str]:
    """Return a sentence on what a sewing distance left open, if one was given for surfaces."""
    if distance is None or all(shape.is_curve for model in models for shape in model):
        return []
    count = sum(not model[use.piece].is_curve for model in models for use in model.open_edges)
    return [f"The surfaces have {counted(count, 'open edge')}." if count else "The surfaces are closed."]


def _target(options: Namespace) -> Path:
    """Return the output path. Raises `FormatError` if it is the input."""
    target: Path = options.target
    if os.path.realpath(target) == os.path.realpath(options.source):
        raise FormatError(f"{target.name}: this is the input, and writing it would lose what is skipped. Rename OUT.")
    return target


def _counts_in_words(counts: dict[str, int]) -> str:
    return " and ".join(counted(count, noun) for noun, count in counts.items() if count)


def _contents(shapes: list[Shape]) -> str:
    return _counts_in_words(Counter("curve" if shape.is_curve else "surface" for shape in shapes))


def _describe(shapes: list[Shape], measure: bool) -> Iterator[str]:
    """Yield the lines of `info` for one name: kinds and degrees, bounds, poles, and optionally length and area."""
    kinds = Counter((f"{'rational ' * shape.is_rational}{shape.label}", shape.degrees) for shape in shapes)
    for (label, degrees), count in kinds.items():
        yield f"{counted(count, label)} of degree {' x '.join(map(str, degrees))}"
    points = np.unique(np.concatenate([shape.points[shape.weights != 0] for shape in shapes]) + 0.0, axis=0)
    low, high = (", ".join(f"{value:.6g}" for value in corner) for corner in (points.min(axis=0), points.max(axis=0)))
    yield f"{counted(len(points), 'distinct control point')}, from ({low}) to ({high})"
    bounded = [shape for shape in shapes if not shape.has_pole()]
    if poles := len(shapes) - len(bounded):
        yield f"{counted(poles, 'shape')} with a pole{', not measured' * measure}"
    for name, is_curve, size in [("length", True, modelling.length), ("area", False, modelling.area)] * measure:
        if chosen := [shape for shape in bounded if shape.is_curve == is_curve]:
            yield f"{name} {size(chosen):.8g}"
