"""How soon long work stops once it is cancelled: python -m tests.benchmarks.cancelling"""

import time

from tests.fractals.heavy import HEAVY
from visualiser.core.runtime.tasks import Task

if __name__ == "__main__":
    for name, prepare in HEAVY.items():
        delays = []
        for after in (2, 0.1, 0.2, 0.3, 0.5, 0.7, 1):  # the first loads numba
            task = Task(prepare())
            task.wait(after)
            started = time.perf_counter()
            task.cancel()
            task.wait(600)
            delays.append(time.perf_counter() - started)
        print(f"{name}: stops within {1000 * max(delays[1:]):.0f} ms", flush=True)
