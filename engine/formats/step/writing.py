"""The file's header, its unit, and one product for each name."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np

from ...shapes import Curve, Shape, TensorSurface
from ..output import Export
from ..reporting import Progress, stage, tracked
from .conversion import cad_splines
from .entities import Entities, listed, real, string
from .shells import Shells
from .topology import ShellWriter

_MILLIMETRE = 1e-3
_PREFIXES = {1e-6: ".MICRO.", _MILLIMETRE: ".MILLI.", 1e-2: ".CENTI.", 1.0: "$", 1e3: ".KILO."}
#: Each with its name, and its length in millimetres.
_OTHER_UNITS = {0.0254: ("INCH", 25.4), 0.3048: ("FOOT", 304.8)}
#: Blender keeps a scene's unit in single precision.
_SAME_UNIT = 1e-7
#: The accuracy that a file states at best, in metres: the default of Open CASCADE.
_FINEST = 1e-10


def step_lines(export: Export) -> Iterator[str]:
    """A unit that has no common name is written as millimetres, with the coordinates scaled."""
    known = [unit for unit in (*_PREFIXES, *_OTHER_UNITS) if math.isclose(unit, export.unit, rel_tol=_SAME_UNIT)]
    unit, scale = (known[0], 1.0) if known else (_MILLIMETRE, export.unit / _MILLIMETRE)
    now = datetime.now(UTC).isoformat(timespec="seconds")
    yield from ("ISO-10303-21;", "HEADER;", "FILE_DESCRIPTION(('Exact rational curves and surfaces'),'2;1');")
    yield f"FILE_NAME({string(export.path.name)},'{now}',(''),(''),'Rational Bezier','Rational Bezier','');"
    yield from ("FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));", "ENDSEC;", "DATA;")
    products = _Products(export, unit)
    for name, shapes, progress in export.groups():
        scaled = shapes if scale == 1 else [shape.transformed(np.diag([scale] * 3 + [1])) for shape in shapes]
        yield from products.lines(name or export.path.stem, scaled, progress)
    if not products.count:
        raise export.nothing_left()
    yield from ("ENDSEC;", "END-ISO-10303-21;")


class _Products:
    def __init__(self, export: Export, unit: float) -> None:
        self._tally, self._unit, self._entities, self.count = export.tally, unit, Entities(), 0
        self._add = add = self._entities.add
        application = add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
        add(f"APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})")
        self._discipline = add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        self._life_cycle = add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        self._units = [
            self._length_unit(unit),
            add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))"),
            add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"),
        ]
        self._plane = add(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('','2D'))"
        )

    def _length_unit(self, unit: float) -> str:
        if unit in _PREFIXES:
            return self._add(f"(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({_PREFIXES[unit]},.METRE.))")
        (name, length), base = _OTHER_UNITS[unit], self._length_unit(_MILLIMETRE)
        measure = self._add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({real(length)}),{base})")
        exponents = self._add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
        return self._add(f"(CONVERSION_BASED_UNIT('{name}',{measure})LENGTH_UNIT()NAMED_UNIT({exponents}))")

    def lines(self, name: str, shapes: Sequence[Shape], progress: Progress | None) -> Iterator[str]:
        """A product. Its solids, its open shells and its curves each have their own kind of representation."""
        add, label, tally = self._add, string(name), self._tally
        splines = [each for shape in tracked(shapes, stage(progress, 0, 0.1)) for each in cad_splines(shape, tally)]
        items, gap = defaultdict[str, list[str]](list), 0.0
        if surfaces := [spline for spline in splines if isinstance(spline, TensorSurface)]:
            shells = Shells(surfaces, tally, stage(progress, 0.1, 0.6))
            yield from self._shells(shells, label, items, stage(progress, 0.6, 0.9))
            gap = shells.gap
        curves = []
        for curve in tracked([spline for spline in splines if isinstance(spline, Curve)], stage(progress, 0.9, 1)):
            if curve.size:
                curves.append(self._entities.spline(curve, name))
            else:
                tally.add("skipped {} of no length.", "curve")
            yield from self._entities.take()
        if curves:
            items["GEOMETRICALLY_BOUNDED_WIREFRAME"] = [add(f"GEOMETRIC_CURVE_SET({label},{listed(curves)})")]
        if items:
            self._product(label, self._representation(label, items, gap))
        yield from self._entities.take()

    def _shells(
        self, shells: Shells, label: str, items: dict[str, list[str]], progress: Progress | None
    ) -> Iterator[str]:
        add, every = self._add, [(shell, face) for shell in shells.shells for face in shell.faces]
        for shell, face in tracked(every, progress):
            if face is shell.faces[0]:
                writer, faces = ShellWriter(self._entities, shells, shell.faces, self._plane), []
            faces.append(writer.face(face))
            if face is shell.faces[-1]:
                own = add(f"{'CLOSED' if shell.is_solid else 'OPEN'}_SHELL('',{listed(faces)})")
                if shell.is_solid:
                    items["ADVANCED_BREP"].append(add(f"MANIFOLD_SOLID_BREP({label},{own})"))
                else:
                    items["MANIFOLD_SURFACE"].append(add(f"SHELL_BASED_SURFACE_MODEL({label},({own}))"))
            yield from self._entities.take()

    def _representation(self, label: str, items: dict[str, list[str]], gap: float) -> str:
        add, accuracy = self._add, real(float(f"{max(2 * gap, _FINEST / self._unit):.1e}"))
        uncertainty = add(
            f"UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({accuracy}),{self._units[0]},'distance_accuracy_value','')"
        )
        context = add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))"
            f"GLOBAL_UNIT_ASSIGNED_CONTEXT({listed(self._units)})REPRESENTATION_CONTEXT('','3D'))"
        )
        axes = [*self._entities.points(np.zeros(3)), add("DIRECTION('',(0.,0.,1.))"), add("DIRECTION('',(1.,0.,0.))")]
        origin = add(f"AXIS2_PLACEMENT_3D('',{','.join(axes)})")
        parts = [
            add(f"{kind}_SHAPE_REPRESENTATION({label},{listed([origin, *own])},{context})")
            for kind, own in items.items()
        ]
        if len(parts) == 1:
            return parts[0]
        whole = add(f"SHAPE_REPRESENTATION({label},({origin}),{context})")
        for part in parts:
            add(f"SHAPE_REPRESENTATION_RELATIONSHIP('','',{whole},{part})")
        return whole

    def _product(self, label: str, representation: str) -> None:
        add = self._add
        product = add(f"PRODUCT({label},{label},'',({self._discipline}))")
        add(f"PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))")
        formation = add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = add(f"PRODUCT_DEFINITION('design','',{formation},{self._life_cycle})")
        shape = add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{representation})")
        self.count += 1
