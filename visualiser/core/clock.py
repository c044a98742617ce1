"""The one clock by which work is timed and frames are paced.

Call these through the module, as `clock.now()`, so that a test can put its own in their place.
"""

import time
from concurrent import futures
from datetime import datetime
from typing import Any


def now() -> float:
    """Seconds since some fixed moment."""
    return time.perf_counter()


def sleep(seconds: float) -> None:
    time.sleep(max(seconds, 0))


def wait(future: futures.Future[Any], seconds: float) -> bool:
    """Waits for a future, and says whether it was done in time."""
    return bool(futures.wait([future], max(seconds, 0)).done)


def local_time() -> datetime:
    return datetime.now()
