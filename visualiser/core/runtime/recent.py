"""Remembering the last few results that were derived from immutable objects."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")

_MOST = 96

_results: dict[tuple[int, Hashable], tuple[object, Any]] = {}


def recalled(source: object, question: Hashable, derive: Callable[[], T]) -> T:
    """What `derive` gives. The `source` counts by its identity, so it is never hashed."""
    key = id(source), question
    found = _results.get(key)
    if found is None:
        found = source, derive()  # while the source is kept, no other object has its identity
        if len(_results) >= _MOST:
            _results.clear()
        _results[key] = found
    return found[1]
