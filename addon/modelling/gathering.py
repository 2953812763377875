"""The pieces of several nets as one list, in one coordinate system."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...engine import GeometryError, Shape
from ...engine.arrays import Floats
from ...engine.nets import Net
from ..blender import Context, Object
from ..live import editing, updating
from ..nets import parts, placing, reading, selection
from ..tolerances import UNIT_SCALE

WORLD = np.eye(4)


def chosen_nets(context: Context) -> list[Object]:
    """The nets in Edit Mode, or else the selected ones. The active net is the first, selected or not."""
    if (active := selection.active_net(context)) is None:
        return selection.selected_nets(context)
    others = selection.selected_nets(context)
    return [active, *(obj for obj in others if obj != active and obj.mode == active.mode)]


def sound(obj: Object) -> Net | None:
    """The net as its result shows it, or None if it has a problem."""
    status = updating.status(obj)
    return None if status.problem else status.net


def placement(obj: Object) -> Floats:
    """The matrix to the world of what the user sees, which is the result."""
    return np.array((parts.get(obj, parts.RESULT) or obj).matrix_world, float)


def invertible_placement(obj: Object) -> Floats:
    matrix = placement(obj)
    if not np.isfinite(matrix).all() or np.linalg.matrix_rank(matrix[:3, :3]) < 3:
        raise GeometryError(f'"{obj.name}" is scaled to zero along an axis. Give it a size.')
    return matrix


def holdable_placement(obj: Object) -> Floats:
    """The net's placement without its shear: one that a new object can have."""
    return placing.unsheared(invertible_placement(obj))


def unscaled_placement(obj: Object) -> Floats:
    """The net's place and turn alone: coordinates in which a circle is round and a length is true."""
    matrix = holdable_placement(obj)
    scales = np.append(np.linalg.norm(matrix[:3, :3], axis=0), 1)
    return matrix if np.allclose(scales, 1, rtol=UNIT_SCALE) else matrix / scales


def moved(shapes: Sequence[Shape], source: Floats, target: Floats) -> list[Shape]:
    """Shapes from one coordinate system in another."""
    if np.array_equal(source, target):
        return list(shapes)
    matrix = np.linalg.solve(target, source)
    return [shape.transformed(matrix) for shape in shapes]


@dataclass(frozen=True)
class Gathered:
    objects: list[Object]
    nets: list[Net]
    #: Maps the shapes to the world.
    matrix: Floats
    shapes: list[Shape]
    #: For each object, the positions of its pieces among the shapes.
    runs: list[range]

    @classmethod
    def of(cls, objects: list[Object], nets: list[Net], matrix: Floats) -> "Gathered":
        shapes: list[Shape] = []
        runs = []
        for obj, net in zip(objects, nets):
            runs.append(range(len(shapes), len(shapes) + len(net.pieces)))
            shapes += moved(net.shapes(), placement(obj), matrix)
        return cls(objects, nets, matrix, shapes, runs)

    @classmethod
    def at_rest(cls, objects: list[Object], matrix: Floats) -> "Gathered":
        """For tools that write the shapes back."""
        return cls.of(objects, [reading.read(obj) for obj in objects], matrix)

    @classmethod
    def deformed(cls, objects: list[Object], matrix: Floats = WORLD) -> "Gathered":
        """Under hooks and shape keys. A panel or overlay may not evaluate those, and calls `of` with `sound` nets."""
        return cls.of(objects, [reading.read(obj, updating.depsgraph_for(obj)) for obj in objects], matrix)

    def selected(self) -> list[Shape]:
        """The pieces at the selected points; all, if no net has a point selected."""
        picked = [net.pieces_at(selection.points(obj, net)) for obj, net in zip(self.objects, self.nets)]
        return [self.shapes[run[k]] for run, own in zip(self.runs, picked) for k in own] or self.shapes

    def write(self, shapes: Sequence[Shape]) -> list[str]:
        """Give the nets these shapes in place of the gathered ones: all nets or, on an error, none."""
        warnings, written = [], []
        try:
            for obj, net, run in zip(self.objects, self.nets, self.runs):
                if changed := [k for k in run if shapes[k] is not self.shapes[k]]:
                    own = dict(zip(run, net.shapes()))
                    own.update(
                        zip(changed, moved([shapes[k] for k in changed], self.matrix, invertible_placement(obj)))
                    )
                    warnings += editing.replace(obj, own.values())
                    written.append((obj, net))
        except GeometryError:
            for obj, net in written:
                editing.replace(obj, net)
            raise
        return warnings
