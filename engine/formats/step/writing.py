"""The file's header, its unit, and one product for each name."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterator
from datetime import UTC, datetime

import numpy as np

from ... import tolerances
from ...topology import Model
from ...topology.shells import Shells
from ..output import Export
from ..reporting import Progress, stage, tracked
from .conversion import cad_splines
from .entities import Entities, listed, real, string
from .topology import FaceWriter

_MILLIMETRE = 1e-3
_PREFIXES = {1e-6: ".MICRO.", _MILLIMETRE: ".MILLI.", 1e-2: ".CENTI.", 1.0: "$", 1e3: ".KILO."}
#: Each with its name, and its length in millimetres.
_OTHER_UNITS = {0.0254: ("INCH", 25.4), 0.3048: ("FOOT", 304.8)}
#: The accuracy that a file states at best, in metres: the default of Open CASCADE.
_FINEST = 1e-10


def step_lines(export: Export) -> Iterator[str]:
    """A unit that has no common name is written as millimetres, with the coordinates scaled."""
    # Blender keeps a scene's unit in single precision.
    known = [
        unit
        for unit in (*_PREFIXES, *_OTHER_UNITS)
        if math.isclose(unit, export.unit, rel_tol=tolerances.SINGLE_RESOLUTION)
    ]
    unit, scale = (known[0], 1.0) if known else (_MILLIMETRE, export.unit / _MILLIMETRE)
    now = datetime.now(UTC).isoformat(timespec="seconds")
    yield from ("ISO-10303-21;", "HEADER;", "FILE_DESCRIPTION(('Exact rational curves and surfaces'),'2;1');")
    yield f"FILE_NAME({string(export.path.name)},'{now}',(''),(''),'Rational Bezier','Rational Bezier','');"
    yield from ("FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));", "ENDSEC;", "DATA;")
    products = _Products(export, unit, scale)
    for name, model, progress in export.groups():
        yield from products.lines(name or export.path.stem, model, progress)
    if not products.count:
        raise export.nothing_left()
    yield from ("ENDSEC;", "END-ISO-10303-21;")


class _Products:
    def __init__(self, export: Export, unit: float, scale: float) -> None:
        self._tally, self._unit, self._entities, self.count = export.tally, unit, Entities(scale), 0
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
        self._parameter_space = add(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('','2D'))"
        )

    def _length_unit(self, unit: float) -> str:
        if unit in _PREFIXES:
            return self._add(f"(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({_PREFIXES[unit]},.METRE.))")
        (name, length), base = _OTHER_UNITS[unit], self._length_unit(_MILLIMETRE)
        measure = self._add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({real(length)}),{base})")
        exponents = self._add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
        return self._add(f"(CONVERSION_BASED_UNIT('{name}',{measure})LENGTH_UNIT()NAMED_UNIT({exponents}))")

    def lines(self, name: str, model: Model, progress: Progress | None) -> Iterator[str]:
        """A product. Its solids, its open shells and its curves each have their own kind of representation."""
        add, label, tally = self._add, string(name), self._tally
        splines = [list(cad_splines(shape, tally)) for shape in tracked(model, stage(progress, 0, 0.1))]
        surfaces = [[each for each in own if not each.is_curve] for own in splines]
        items, gap = defaultdict[str, list[str]](list), 0.0
        if any(surfaces):
            gap = yield from self._shells(model.with_parts(surfaces), label, items, stage(progress, 0.2, 0.9))
        curves = []
        for curve in tracked([each for own in splines for each in own if each.is_curve], stage(progress, 0.9, 1)):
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
        self, model: Model, label: str, items: dict[str, list[str]], progress: Progress | None
    ) -> Generator[str, None, float]:
        """Yield the lines of the faces, add the solids and open shells to `items`, and return the widest gap."""
        add, shells, faces = self._add, Shells(model), defaultdict(list)
        for remark, noun, count in [
            ("skipped {} of no area.", "surface", model.sides.is_degenerate.sum()),
            ("left the faces apart at {}, as their surface has only one side.", "edge", shells.one_sided_edges),
            ("left the faces apart at {} where more than two meet.", "edge", (model.edges.use_counts > 2).sum()),
        ]:
            if count:
                self._tally.add(remark, noun, count=int(count))
        writer = FaceWriter(self._entities, model, shells, self._parameter_space)
        every = [
            (shell, *face) for shell in shells.shells for face in zip(shell.faces.tolist(), shell.flipped.tolist())
        ]
        for shell, face, flipped in tracked(every, progress):
            faces[shell].append(writer.face(face, flipped))
            yield from self._entities.take()
        names = {
            shell: add(f"{'CLOSED' if shell.is_solid else 'OPEN'}_SHELL('',{listed(faces[shell])})") for shell in faces
        }
        for solid, cavities in shells.cavities().items():
            # A cavity's shell faces out of the cavity, so it is reversed to face out of the material.
            voids = [add(f"ORIENTED_CLOSED_SHELL('',*,{names[cavity]},.F.)") for cavity in cavities]
            brep = f"BREP_WITH_VOIDS({label},{names[solid]},{listed(voids)})"
            items["ADVANCED_BREP"].append(add(brep if voids else f"MANIFOLD_SOLID_BREP({label},{names[solid]})"))
        for shell in (each for each in faces if not each.is_solid):
            items["MANIFOLD_SURFACE"].append(add(f"SHELL_BASED_SURFACE_MODEL({label},({names[shell]}))"))
        return writer.gap * self._entities.scale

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
