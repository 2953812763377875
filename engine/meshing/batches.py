"""Cells that are sampled on the same lattice, and the numbering of their samples."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from .cell_types import Lattice
from .cells import Cells, Group


@dataclass(frozen=True, eq=False)
class Batch:
    """The cells of a group that share a lattice. Their samples stand together, cell by cell."""

    group: Group
    rows: Ints
    lattice: Lattice
    start: int

    @cached_property
    def cells(self) -> Ints:
        return self.group.cells[self.rows]

    @property
    def stop(self) -> int:
        return self.start + len(self.rows) * len(self.lattice.parameters)

    def own(self, samples: NDArray[Any]) -> NDArray[Any]:
        """This batch's part of an array over all samples, as a view (cells, samples, ...)."""
        return samples[self.start : self.stop].reshape(len(self.rows), -1, *samples.shape[1:])

    def numbered(self, local: Ints) -> Ints:
        """The numbers (cells, ...) of these samples of the lattice in each cell."""
        starts = np.arange(self.start, self.stop, len(self.lattice.parameters), dtype=np.int32)
        return np.add.outer(starts, local)


def batches(cells: Cells, counts: Ints) -> list[Batch]:
    """Sort the cells by group and by their segment counts (cells, 2)."""
    found: list[Batch] = []
    for group in cells.groups:
        pairs, members = np.unique(counts[group.cells], axis=0, return_inverse=True)
        for k, pair in enumerate(pairs.tolist()):
            start = found[-1].stop if found else 0
            found.append(Batch(group, np.flatnonzero(members == k), group.cell_type.lattice(*pair), start))
    return found


class RimSamples:
    """The samples along every cell side, in the direction of that side."""

    def __init__(self, all_batches: list[Batch]) -> None:
        #: For each side, where its samples start in `samples`, and how many they are.
        self.starts, self.counts = np.zeros((2, 4 * sum(len(batch.rows) for batch in all_batches)), int)
        runs, total = [], 0
        for batch in all_batches:
            for k, side in enumerate(batch.lattice.sides):
                runs.append(batch.numbered(side).reshape(-1))
                self.starts[4 * batch.cells + k] = total + len(side) * np.arange(len(batch.rows))
                self.counts[4 * batch.cells + k] = len(side)
                total += len(runs[-1])
        self.samples = np.concatenate(runs)

    def of(self, side: int) -> Ints:
        return self.samples[self.starts[side] : self.starts[side] + self.counts[side]]

    def segments(self, side: int) -> int:
        return int(self.counts[side]) - 1
