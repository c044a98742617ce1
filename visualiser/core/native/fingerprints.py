"""A digest of all that goes into a compiled function, under which to cache its machine code.

numba notices a change only in the function's own file. But it also builds in the functions that
this one calls and the constants that they read, wherever those were defined.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np


def fingerprint(function: Callable[..., Any] | list[Any], *files: Path) -> str:
    """A digest that is the same in every process. The code also depends on the `files`."""
    parts = [*_parts_of(function, set()), *(file.read_bytes() for file in files)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


def _parts_of(value: object, seen: set[int]) -> Iterator[bytes]:
    if isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, tuple | list):
        yield f"{len(value)} parts".encode()
        for part in value:
            yield from _parts_of(part, seen)
    elif isinstance(value, int | float | complex | str | bytes | np.generic | None):
        yield repr(value).encode()
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value))).encode()
    elif isinstance(value, CodeType):
        yield value.co_code
        yield from _parts_of((value.co_names, value.co_consts), seen)
    elif inspect.isfunction(value) and id(value) not in seen:
        seen.add(id(value))
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        read = list(_values_named(_names_in(value.__code__), value.__globals__, set()))
        yield from _parts_of((value.__code__, value.__defaults__, enclosed, read), seen)
    elif isinstance(value, type):
        yield from _parts_of((value.__name__, getattr(value, "_fields", ())), seen)


def _names_in(code: CodeType) -> list[str]:
    """The globals and the attributes that the code reads, also in its inner functions."""
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]


def _values_named(names: list[str], scope: dict[str, Any], entered: set[str]) -> Iterator[object]:
    """The values of these names in a module's scope, and in the modules that they name."""
    for value in (scope[name] for name in names if name in scope):
        if not inspect.ismodule(value):
            yield value
        elif value.__name__ not in entered and not _is_numbas_own(value.__name__):
            entered.add(value.__name__)
            yield from _values_named(names, vars(value), entered)


def _is_numbas_own(module: str) -> bool:
    """Whether numba has its own code for a module. Its attributes may come and go as it loads."""
    return module.partition(".")[0] in ("numpy", "math", "cmath", "numba")
