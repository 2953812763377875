"""The model: curves or faces, and the edges that they share."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, number
from ..errors import GeometryError
from ..kernels import clusters
from ..shapes import Shape
from . import sewing
from .edges import NO_EDGES, Edge, Edges, EdgeUse, Side
from .sides import SideTable, shape_groups
from .uses import UseGeometry


class Model(Sequence[Shape]):
    """A sequence of shapes that know their neighbours. `modelling.sew` makes one, and it never changes.

    Being in the same place and being sewn are different facts: sides that were unjoined stay apart through every
    edit, however close they lie. The tools that take a list of shapes also take a model, and then return one.

    Attributes:
        shapes: The curves or faces, here called pieces.
        ids: A number for each piece, which it keeps through edits. Of a piece that is split, the first part keeps it.
    """

    def __init__(
        self, shapes: Sequence[Shape], ids: Ints, edges: Edges | Callable[["Model"], Edges], origins: Ints | None = None
    ) -> None:
        """`edges` may be a function, which is called when they are first needed."""
        self.shapes, self.ids, self._edges = tuple(shapes), ids, edges
        #: For each piece, the position of the one that it comes from in the model before all edits.
        self.origins = np.arange(len(shapes)) if origins is None else origins

    def __len__(self) -> int:
        return len(self.shapes)

    def __iter__(self) -> Iterator[Shape]:
        return iter(self.shapes)

    @overload
    def __getitem__(self, index: int) -> Shape: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Shape]: ...
    def __getitem__(self, index: int | slice) -> Shape | Sequence[Shape]:
        return self.shapes[index]

    @classmethod
    def of(cls, shapes: Shape | Iterable[Shape]) -> "Model":
        """A model as it is, or shapes sewn within the default distance."""
        if isinstance(shapes, Model):
            return shapes
        listed = shape_list(shapes)
        if len(listed) == 1 and sewing.cannot_meet_itself(listed[0]):
            return cls(listed, np.arange(1), NO_EDGES)
        return cls(listed, np.arange(len(listed)), lambda model: model._sewn_edges(None, False))

    def sewn(self, distance: float | None = None, default_too: bool = False) -> "Model":
        """The same pieces, sewn anew within a distance; with `default_too`, within the default if that is larger."""
        distance = None if distance is None else checked_distance(distance)
        return Model(self.shapes, self.ids, lambda model: model._sewn_edges(distance, default_too), self.origins)

    def sewn_further(self, distance: float) -> "Model":
        """The model, sewn anew within a distance, the default, or a piece's present tolerance, whichever is largest.

        Closed shells keep their edges, so two solids that touch stay two.
        """
        edges, shells = self.edges, self._shell_labels
        is_open = np.isin(shells, shells[[use.piece for use in self.open_edges]])
        if not is_open.any():
            return self
        pieces = np.flatnonzero(is_open)
        found = self.select(pieces.tolist())._sewn_edges(np.maximum(self._widest_tolerances, distance)[pieces], True)
        kept = edges.select(~is_open[edges.pieces[edges.first_uses]])
        return self.with_edges(kept)._with_added(replace(found, pieces=pieces[found.pieces]))

    @property
    def _shell_labels(self) -> Ints:
        """For each piece, the first piece that edges connect it to."""
        edges = self.edges
        return clusters.components(len(self), edges.pieces, edges.pieces[edges.first_uses[edges.use_edges]])

    @property
    def _widest_tolerances(self) -> Floats:
        """For each piece, the largest tolerance among its edges."""
        widest = np.zeros(len(self))
        np.maximum.at(widest, self.edges.pieces, self.edges.tolerances[self.edges.use_edges])
        return widest

    def _sewn_edges(self, distance: Any, default_too: bool) -> Edges:
        return sewing.sew(self.geometry, self.sides, sewing.side_distances(self.sides, distance, default_too))

    @cached_property
    def edges(self) -> Edges:
        """The sewn edges, or the joined ends of curves. Each has an `id`, a `tolerance`, and two or more `uses`."""
        edges = self._edges = self._edges if isinstance(self._edges, Edges) else self._edges(self)
        return edges

    @cached_property
    def open_edges(self) -> list[EdgeUse]:
        """The stretches of sides that no other face shares, or the free ends of curves. A collapsed side is no edge."""
        return self.sides.open_uses(self.edges)

    @property
    def is_closed(self) -> bool:
        """Whether no edge is open."""
        return not self.open_edges

    @cached_property
    def sides(self) -> SideTable:
        return SideTable(shape_groups(self.shapes), len(self.shapes))

    @cached_property
    def geometry(self) -> UseGeometry:
        return UseGeometry(self.shapes.__getitem__)

    def open_edges_within(self, distance: float | None) -> Edges:
        """What sewing the open edges within a distance, or within the default, would join."""
        distances = sewing.side_distances(self.sides, distance)
        return sewing.sew_uses(self.geometry, self.sides, self.open_edges, distances)

    def sewn_along(self, sides: Collection[Side]) -> "Model":
        """The model, with these sides sewn where they are open and lie together."""
        uses = [use for use in self.open_edges if use[:2] in sides]
        return self._with_added(
            sewing.sew_uses(self.geometry, self.sides, uses, sewing.side_distances(self.sides, None))
        )

    def sewn_between(self, groups: Ints) -> "Model":
        """The model, with open edges sewn where pieces of different groups lie together. Each piece has a group."""
        found = self.open_edges_within(None)
        return self._with_added(found.select(np.array([len(own) > 1 for own in _pieces_of(found, groups)], bool)))

    def _with_added(self, new: Edges) -> "Model":
        ids = np.append(self.edges.ids, new.ids + self.edges.ids.max(initial=-1) + 1)
        return self.with_edges(replace(Edges.concatenated([self.edges, new]), ids=ids))

    def with_edges(self, edges: Edges) -> "Model":
        """The same pieces with other edges."""
        return Model(self.shapes, self.ids, edges, self.origins)

    def select(self, pieces: Sequence[int]) -> "Model":
        """The model of the pieces at these positions, with the edges among them."""
        numbers, kept = np.full(len(self), -1), list(pieces)
        numbers[kept] = np.arange(len(kept))
        return Model([self[k] for k in kept], self.ids[kept], self.edges.among(numbers), self.origins[kept])

    def transformed(self, matrix: ArrayLike) -> "Model":
        """The model under an affine map, given as a 4×4 matrix."""
        shapes = [shape.transformed(matrix) for shape in self]
        linear = np.array(matrix, float)[:-1, :-1]
        return Model(shapes, self.ids, lambda _: self.edges.transformed(linear), self.origins)

    def with_shapes(self, shapes: Sequence[Shape]) -> "Model":
        """The model with each piece replaced by one shape."""
        return self.with_parts([[shape] for shape in shapes])

    def with_parts(self, parts: Sequence[Sequence[Shape]]) -> "Model":
        """The model with each piece replaced by its parts, which may be none.

        The parts are sewn wherever they meet within the tolerances of their pieces' edges, except along stretches that
        already met but were not sewn.
        """
        shapes = [shape for own in parts for shape in own]
        parents = np.repeat(np.arange(len(parts)), [len(own) for own in parts])
        if len(shapes) == len(self.shapes) and all(new is old for new, old in zip(shapes, self.shapes)):
            return self
        later = np.diff(parents, prepend=-1) == 0
        ids = np.where(later, self.ids.max() + np.cumsum(later), self.ids[parents])
        return Model(shapes, ids, lambda model: _inherited_edges(self, model, parents), self.origins[parents])

    def __repr__(self) -> str:
        return f"<Model of {len(self.shapes)} pieces and {len(self.edges)} sewn edges>"


def _inherited_edges(old: Model, new: Model, parents: Ints) -> Edges:
    widest = old._widest_tolerances
    edges = new._sewn_edges(widest[parents], default_too=True)
    if (branching := edges.use_counts > 2).any():
        within_shells = _split_by_group(edges.select(branching), old._shell_labels[parents])
        edges = Edges.concatenated([edges.select(~branching), *within_shells])
    apart = defaultdict(list)
    for use in (use for edge in old.open_edges_within(float(widest.max()) or None) for use in edge.uses):
        apart[use.piece].append(use)

    def lies_on(edge: Edge, old_use: EdgeUse) -> bool:
        return bool(old.geometry.project(old_use, new.geometry.middle(edge.uses[0]))[1][0] <= 2 * edge.tolerance)

    def was_apart(edge: Edge) -> bool:
        return any(lies_on(edge, old_use) for use in edge.uses for old_use in apart[int(parents[use.piece])])

    if apart:
        edges = edges.select(~np.array([was_apart(edge) for edge in edges], bool))
    between, ids = defaultdict(list), np.arange(len(edges)) + old.edges.ids.max(initial=-1) + 1
    for index, pieces in enumerate(_pieces_of(old.edges, np.arange(len(old.shapes)))):
        between[pieces].append(index)
    for index, pieces in enumerate(_pieces_of(edges, parents)):
        for earlier in (candidates := between[pieces]):
            if (len(candidates) == 1 and len(pieces) > 1) or lies_on(edges[index], old.edges[earlier].uses[0]):
                ids[index] = old.edges.ids[earlier]
                candidates.remove(earlier)
                break
    return replace(edges, ids=ids)


def _split_by_group(edges: Edges, groups: Ints) -> Iterator[Edges]:
    """For each group of pieces that has some of these edges' uses, the edges among those pieces alone."""
    for group in np.unique(groups[edges.pieces]):
        yield edges.among(np.where(groups == group, np.arange(len(groups)), -1))


def _pieces_of(edges: Edges, numbers: Ints) -> list[frozenset[int]]:
    """For each edge, the numbers of the pieces that use it."""
    used = numbers[edges.pieces].tolist()
    return [frozenset(used[a : a + n]) for a, n in zip(edges.first_uses.tolist(), edges.use_counts.tolist())]


def checked_distance(distance: Any) -> float:
    """Return a caller's sewing distance as a float; raise if it is negative or no number."""
    if (value := number(distance, "distance")) < 0:
        raise GeometryError(f"The distance must not be negative, but is {value:g}.")
    return value


def shape_list(shapes: Any) -> list[Shape]:
    """Return one shape or several as a list; raise if there is none, or something else is among them."""
    listed = list(shapes) if isinstance(shapes, Iterable) else [shapes]
    if not listed:
        raise GeometryError("There is no shape: give at least one curve or surface.")
    for shape in listed:
        if not isinstance(shape, Shape):
            raise GeometryError(f"Expected curves or surfaces, found a {type(shape).__name__}.")
    return listed
