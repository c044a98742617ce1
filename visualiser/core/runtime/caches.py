"""Caches that belong to whoever is drawing, so that no picture evicts another's work.

A function that is decorated with `cached` keeps its results in the `Caches` that are in use. It
also finds what another owner has kept, and then both hold it: that is how a rehearsal serves the
window.
"""

import inspect
import itertools
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Lock
from typing import Any, Generic, ParamSpec, TypeVar
from weakref import WeakSet

import numpy as np

from visualiser.core.runtime import memory
from visualiser.core.runtime.forking import around_fork
from visualiser.core.runtime.tasks import checkpoint

P = ParamSpec("P")
T = TypeVar("T")

_in_use: ContextVar["Caches | None"] = ContextVar("caches", default=None)
_owners: WeakSet["Caches"] = WeakSet()
_lock = Lock()
_uses = itertools.count()
around_fork(before=_lock.acquire, in_parent=_lock.release, in_child=_lock.release)


@dataclass(eq=False)
class _Entry:
    value: Any
    used: int = 0  # when it was last asked for, in the count of all uses


class Cached(Generic[P, T]):
    """A function of hashable arguments. Each owner keeps its last `keep` results."""

    def __init__(self, function: Callable[P, T], keep: int) -> None:
        self.function = function
        self.keep = keep
        self._signature = inspect.signature(function)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> T:
        call = self._signature.bind(*args, **kwargs)
        call.apply_defaults()
        caches = _in_use.get()
        if caches is not None:
            return caches.get(self, call)
        with _unowned.in_use():
            return _unowned.get(self, call)

    def kept(self) -> list[T]:
        """The present owner's results, the last used first."""
        return (_in_use.get() or _unowned).kept(self)


def cached(keep: int) -> Callable[[Callable[P, T]], Cached[P, T]]:
    return lambda function: Cached(function, keep)


class Caches:
    def __init__(self, budget: int) -> None:
        self._budget = budget  # bytes
        self._entries: dict[tuple[Cached[Any, Any], Hashable], _Entry] = {}
        self._added = False
        with _lock:
            _owners.add(self)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Uses these caches for one frame. What that frame asks for stays, even over the budget."""
        began = next(_uses)
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)
            if self._added:
                self._trim(began)

    def get(self, function: Cached[Any, T], call: inspect.BoundArguments) -> T:
        key = (function, (call.args, frozenset(call.kwargs.items())))
        with _lock:
            if entry := self._entries.get(key):
                entry.used = next(_uses)
                return entry.value
            others = next((owner._entries[key] for owner in _owners if key in owner._entries), None)
        checkpoint()
        value = others.value if others else function.function(*call.args, **call.kwargs)
        with _lock:
            entry = self._entries.setdefault(key, _Entry(value))
            entry.used = next(_uses)
            self._added = True
            for old in self._keys(function)[function.keep :]:
                del self._entries[old]
        return entry.value

    def kept(self, function: Cached[Any, T]) -> list[T]:
        with _lock:
            return [self._entries[key].value for key in self._keys(function)]

    def clear(self) -> None:
        with _lock:
            self._entries = {}

    def _keys(self, function: Cached[Any, Any] | None = None) -> list[Any]:
        """The keys of a function's results, or of all results; the last used first."""
        keys = [key for key in self._entries if function in (None, key[0])]
        return sorted(keys, key=lambda key: -self._entries[key].used)

    def _trim(self, needed_since: int) -> None:
        with _lock:
            self._added = False
            total = 0
            counted: set[int] = set()
            for key in self._keys():
                total += _bytes_in(self._entries[key].value, counted)
                if total > self._budget and self._entries[key].used < needed_since:
                    del self._entries[key]


def _bytes_in(value: object, counted: set[int]) -> int:
    """The bytes of the arrays that a value holds, other than those that have been counted."""
    if isinstance(value, int | float | str) or id(value) in counted:
        return 0
    counted.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes if value.base is None else _bytes_in(value.base, counted)
    if hasattr(value, "__dict__"):
        value = vars(value)
    if isinstance(value, Mapping):
        value = list(value.values())
    parts = value if isinstance(value, list | tuple) else ()
    return sum(_bytes_in(part, counted) for part in parts)


_unowned = Caches(memory.SIDE.figures)  # for what is asked outside any picture, as in checking
