"""Spreading one piece of work over the processor's cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import wait
from contextvars import copy_context

from visualiser.core.runtime.tasks import Threads

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

_cores = Threads(CORES, "kernel")


def in_parallel(tasks: Iterable[Callable[[], object]]) -> None:
    """Run the tasks on all cores, the first on this thread, and wait for them."""
    first, *rest = tasks
    running = [_cores.submit(copy_context(), task) for task in rest]
    try:
        first()
    finally:  # the others must not go on writing after a failure or a cancelling
        wait(running)
    for task in running:
        task.result()


def shares_of(count: int) -> list[tuple[int, int]]:
    """Where each core's even share starts and stops."""
    cores = min(CORES, 8)
    return [(count * core // cores, count * (core + 1) // cores) for core in range(cores)]
