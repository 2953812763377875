"""The pieces of several nets as one list of shapes, in one coordinate system."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...engine import GeometryError, Shape
from ...engine.arrays import Floats
from ...engine.nets import Net
from ...engine.topology import Model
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

    @cached_property
    def net(self) -> Net:
        """All nets as one, in the group's coordinates. No edge joins two of them."""
        return Net.concatenated([net.transformed(self._matrix_of(obj)) for obj, net in zip(self.objects, self.nets)])

    @cached_property
    def model(self) -> Model:
        """The shapes with each net's own edges, and sewn where one net touches another."""
        model = Model(self.shapes, np.array([piece.id for piece in self.net.pieces]), self.net.edges)
        owners = np.repeat(np.arange(len(self.nets)), [len(own) for own in self.piece_ranges])
        return model.sewn_between(owners) if len(self.nets) > 1 else model

    def _matrix_of(self, obj: Object) -> Floats:
        """The map from a net's own coordinates to the group's."""
        own = transforms.world_matrix(obj)
        return np.eye(4) if np.array_equal(own, self.matrix) else np.linalg.solve(self.matrix, own)

    def selected_pieces(self) -> list[int]:
        """The positions of the pieces at the selected points; of all, if no net has a point selected."""
        picked = [net.pieces_at(selection.points(obj, net)) for obj, net in zip(self.objects, self.nets)]
        found = [own_range[k] for own_range, own in zip(self.piece_ranges, picked) for k in own]
        return found or list(range(len(self.shapes)))

    def selected(self) -> list[Shape]:
        """The shapes of `selected_pieces`."""
        return [self.shapes[index] for index in self.selected_pieces()]

    def write(self, edited: Model) -> list[str]:
        """Write back an edit of `model` that kept the number of pieces. Return warnings; on an error no net changes."""
        warnings, written = [], []
        try:
            for obj, net, own_range in zip(self.objects, self.nets, self.piece_ranges):
                if any(edited[k] is not self.shapes[k] for k in own_range) or len(self.nets) == 1:
                    warnings += editing.replace(obj, net.rebuilt(self._part(edited, obj, net, own_range)))
                    written.append((obj, net))
        except GeometryError:
            for obj, net in written:
                editing.replace(obj, net)
            raise
        return warnings

    def _part(self, edited: Model, obj: Object, net: Net, own_range: range) -> Model:
        """One net's pieces of an edited model, in its own coordinates. Those that did not change keep every digit."""
        before, part = net.model(), edited.select(own_range)
        moved = transforms.change_space(part, self.matrix, transforms.invertible_world_matrix(obj))
        shapes = [old if edited[k] is self.shapes[k] else new for k, old, new in zip(own_range, before, moved)]
        return Model(shapes, before.ids, part.edges.transformed(self._matrix_of(obj), undo=True))
