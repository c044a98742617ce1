"""Staying usable in a process that is forked, as `multiprocessing` does by default on Linux.

The child gets all the memory but none of the threads. So whatever has threads, or a lock that a
thread may hold, says here what is to be done about it.
"""

import os
from collections.abc import Callable

Step = Callable[[], object]


def around_fork(
    before: Step = lambda: None, in_parent: Step = lambda: None, in_child: Step = lambda: None
) -> None:
    """Take these steps at every fork. Starting a program with `subprocess` does not count."""
    if hasattr(os, "register_at_fork"):  # Windows cannot fork
        os.register_at_fork(before=before, after_in_parent=in_parent, after_in_child=in_child)
