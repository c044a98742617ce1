"""Keeping Ctrl+C out of library calls that do not survive it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl+C and SIGTERM wait until the block has ended."""
    if threading.current_thread() is not threading.main_thread():  # they are not heard here
        yield
        return
    heard: list[int] = []
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if callable(signal.getsignal(n))]
    handlers = {n: signal.signal(n, lambda number, _: heard.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for heard_number in heard:
            signal.raise_signal(heard_number)
