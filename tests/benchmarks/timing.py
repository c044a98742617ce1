"""What the benchmarks share. Run one as a module, such as: python -m tests.benchmarks.escape"""

import time


def best_of(runs, work):
    """The shortest time, in seconds."""
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def report(work, ours, peer=None, theirs=None):
    against = f", {peer} {theirs:.3f} s: {theirs / ours:.1f} times as fast" if theirs else ""
    print(f"{work}: {ours:.3f} s{against}", flush=True)
