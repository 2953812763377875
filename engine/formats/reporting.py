"""Progress reports and counted warnings, for readers and writers."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ..errors import counted

#: Called with the fraction of the work that is done, from 0 to 1.
Progress = Callable[[float], object]

_Item = TypeVar("_Item")
_REPORTS = 100


def tracked(items: Sequence[_Item], progress: Progress | None) -> Iterator[_Item]:
    """Yield the items, and report up to 100 times what fraction of them is done."""
    step = len(items) // _REPORTS + 1
    for start in range(0, len(items), step):
        if progress:
            progress(start / len(items))
        yield from items[start : start + step]


def stage(progress: Progress | None, start: float, end: float) -> Progress | None:
    """Return a callback for one stage of the work: it maps 0 to 1 onto `start` to `end` of `progress`."""
    return None if progress is None else lambda done: progress(min(start + done * (end - start), end))


class Tally:
    """Merges repeated warnings into one with a count.

    Calling `add("skipped {}.", "curve")` three times gives "skipped 3 curves.". Iterating yields each warning with the
    line
    at which it first occurred.
    """

    def __init__(self) -> None:
        self._entries: dict[tuple[str, str], tuple[int | None, int]] = {}

    def add(self, remark: str, noun: str, line: int | None = None, count: int = 1) -> None:
        first, before = self._entries.get((remark, noun), (line, 0))
        self._entries[remark, noun] = first, before + count

    def __iter__(self) -> Iterator[tuple[int | None, str]]:
        for (remark, noun), (line, count) in self._entries.items():
            yield line, remark.replace("{}", counted(count, noun), 1)

    def explaining(self, failure: str) -> str:
        """Return the `failure` message followed by all warnings, each as a sentence."""
        return " ".join([failure, *(remark[0].upper() + remark[1:] for _, remark in self)])
