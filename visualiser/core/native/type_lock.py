"""Makes it safe for several threads to call a kernel for the first time at once.

numba numbers each type when it first meets one. Two threads that meet an array's type together can
give it two numbers, and a kernel may then refuse such arrays for as long as the process lives.
"""

from threading import RLock
from typing import Any

from numba import types

from visualiser.core.runtime.forking import around_fork


def lock_new_types() -> None:
    """It leaves alone a numba that numbers its types in another way."""
    metaclass: Any = type(types.Type)
    intern = getattr(metaclass, "_intern", None)
    if intern is None:
        return

    lock = RLock()

    def locked(cls: type, made: object) -> object:
        with lock:
            return intern(cls, made)

    def renew() -> None:
        nonlocal lock
        lock = RLock()

    metaclass._intern = locked
    around_fork(in_child=renew)
