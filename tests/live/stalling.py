"""Stand-ins for work that goes wrong."""

import threading
import time

from visualiser.core.runtime.tasks import checkpoint


class Stall:
    """Work that goes on until it is cancelled."""

    def __init__(self):
        self.began = threading.Event()
        self.ended = threading.Event()

    def __call__(self, *_):
        self.began.set()
        deadline = time.monotonic() + 120
        try:
            while time.monotonic() < deadline:
                checkpoint()
                time.sleep(0.001)
        finally:
            self.ended.set()


def broken(*_, **__):
    raise ZeroDivisionError("on purpose")
