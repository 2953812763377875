"""Everything that the add-on keeps in memory between calls, and when it is emptied.

A module declares each of its caches here with a `Lifetime`. The undo and load handlers and `unregister` call `clear`.
"""

from collections.abc import Callable, Set
from enum import IntEnum
from functools import lru_cache
from typing import Any, Generic, Protocol, TypeVar, cast

from ..engine import GeometryError


class Lifetime(IntEnum):
    """How long a cache keeps its contents. The end of one lifetime also ends all shorter ones."""

    #: Until the next undo or redo. These invalidate every Python reference to Blender's data.
    UNDO_STEP = 0
    #: Until another file is loaded. An object's `session_uid` survives an undo, but not a load.
    FILE = 1
    #: Until the add-on is disabled.
    ADD_ON = 2
    #: Until Blender quits. Such a cache must limit its own size.
    PROCESS = 3


class _Clearable(Protocol):
    def clear(self) -> None: ...


_Cache = TypeVar("_Cache", bound=_Clearable)
_Dict = TypeVar("_Dict", bound=dict[int, Any])
_Function = TypeVar("_Function", bound=Callable[..., Any])
_Value = TypeVar("_Value")

_clearers: list[tuple[Lifetime, Callable[[], None]]] = []
_per_net: list[dict[int, Any]] = []


def declare(lifetime: Lifetime, cache: _Cache) -> _Cache:
    """Have `cache.clear()` called whenever `lifetime` ends, and return the cache."""
    _clearers.append((lifetime, cache.clear))
    return cache


def declare_per_net(cache: _Dict) -> _Dict:
    """Declare a dictionary keyed by nets' `session_uid`. An entry lasts until its net or its file is gone."""
    _per_net.append(cache)
    return declare(Lifetime.FILE, cache)


def memoize(lifetime: Lifetime, size: int = 1) -> Callable[[_Function], _Function]:
    """Like `functools.lru_cache(size)`, but emptied whenever `lifetime` ends."""

    def decorate(function: _Function) -> _Function:
        cached = lru_cache(size)(function)
        _clearers.append((lifetime, cached.cache_clear))
        return cast(_Function, cached)

    return decorate


def clear(ended: Lifetime) -> None:
    """Empty the caches of this lifetime and of all shorter ones."""
    for lifetime, clear_cache in _clearers:
        if lifetime <= ended:
            clear_cache()


def keep_only_nets(session_uids: Set[int]) -> None:
    """Drop the per-net entries of all other nets."""
    for cache in _per_net:
        for key in cache.keys() - session_uids:
            del cache[key]


class LastValue(Generic[_Value]):
    """A cache of one value, which is computed again when its key changes."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.key: object = None
        self.value: _Value | None = None
        self.problem = ""

    def get(self, key: object, compute: Callable[[], _Value]) -> _Value | None:
        """Return the value for `key`, or None if `compute` raised a `GeometryError`, whose message is `problem`."""
        if key != self.key:
            self.key, self.value, self.problem = key, None, ""
            try:
                self.value = compute()
            except GeometryError as error:
                self.problem = str(error)
        return self.value
