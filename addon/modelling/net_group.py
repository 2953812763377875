"""The pieces of several nets as one list of shapes, in one coordinate system."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...engine import GeometryError, Shape
from ...engine.arrays import Floats
from ...engine.nets import Net
from ..blender import Object
from ..live import editing, updating
from ..nets import reading, selection, transforms


@dataclass(frozen=True)
class NetGroup:
    """Several nets, so that a tool can treat their pieces alike and write its changes back."""

    objects: list[Object]
    nets: list[Net]
    #: Maps the shapes to the world.
    matrix: Floats
    shapes: list[Shape]
    #: For each object, the positions of its pieces among the shapes.
    piece_ranges: list[range]

    @classmethod
    def of(cls, objects: list[Object], nets: list[Net], matrix: Floats) -> "NetGroup":
        shapes: list[Shape] = []
        piece_ranges = []
        for obj, net in zip(objects, nets):
            piece_ranges.append(range(len(shapes), len(shapes) + len(net.pieces)))
            shapes += transforms.change_space(net.shapes(), transforms.world_matrix(obj), matrix)
        return cls(objects, nets, matrix, shapes, piece_ranges)

    @classmethod
    def at_rest(cls, objects: list[Object], matrix: Floats) -> "NetGroup":
        """Read the nets without their deformations, for a tool that writes the shapes back."""
        return cls.of(objects, [reading.read(obj) for obj in objects], matrix)

    @classmethod
    def deformed(cls, objects: list[Object], matrix: Floats = transforms.WORLD) -> "NetGroup":
        """Read the nets with their hooks and shape keys. This evaluates the depsgraph; drawing code uses `as_shown`."""
        return cls.of(objects, [reading.read(obj, updating.depsgraph_for(obj)) for obj in objects], matrix)

    @classmethod
    def as_shown(cls, objects: list[Object]) -> "NetGroup":
        """The valid nets as last updated, in world space. This evaluates nothing, so drawing code may call it."""
        nets = {obj: net for obj in objects if (net := updating.valid_net(obj)) is not None}
        return cls.of(list(nets), list(nets.values()), transforms.WORLD)

    def selected(self) -> list[Shape]:
        """The pieces at the selected points; all, if no net has a point selected."""
        picked = [net.pieces_at(selection.points(obj, net)) for obj, net in zip(self.objects, self.nets)]
        return [
            self.shapes[own_range[k]] for own_range, own in zip(self.piece_ranges, picked) for k in own
        ] or self.shapes

    def write(self, shapes: Sequence[Shape]) -> list[str]:
        """Replace the group's shapes by these, and return warnings. On an error no net changes."""
        warnings, written = [], []
        try:
            for obj, net, own_range in zip(self.objects, self.nets, self.piece_ranges):
                if changed := [k for k in own_range if shapes[k] is not self.shapes[k]]:
                    own = dict(zip(own_range, net.shapes()))
                    own.update(
                        zip(
                            changed,
                            transforms.change_space(
                                [shapes[k] for k in changed], self.matrix, transforms.invertible_world_matrix(obj)
                            ),
                        )
                    )
                    warnings += editing.replace(obj, own.values())
                    written.append((obj, net))
        except GeometryError:
            for obj, net in written:
                editing.replace(obj, net)
            raise
        return warnings
