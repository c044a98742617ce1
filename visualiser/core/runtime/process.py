"""What the operating system knows of this process. Linux needs no library for it."""

import ctypes
import os
import sys
import time
from pathlib import Path

_START_TIME = 19  # its place in /proc/self/stat, among the fields after the program's name


def started_at() -> float:
    """When the process began, on `time.perf_counter`."""
    if sys.platform == "linux":
        _, _, fields = Path("/proc/self/stat").read_bytes().rpartition(b")")
        ticks = int(fields.split()[_START_TIME])
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - ticks / os.sysconf("SC_CLK_TCK")
    else:
        import psutil

        age = time.time() - psutil.Process().create_time()
    return time.perf_counter() - age


def peak_memory() -> int:
    """The most memory that the process has held, in bytes."""
    if sys.platform == "linux":  # where getrusage would count the parent process in
        return 1024 * int(Path("/proc/self/status").read_bytes().split(b"VmHWM:")[1].split()[0])
    elif sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def present_memory() -> int:
    """The memory that the process holds now, in bytes."""
    if sys.platform == "linux":
        _, resident, *_ = Path("/proc/self/statm").read_bytes().split()
        return os.sysconf("SC_PAGE_SIZE") * int(resident)
    else:
        import psutil

        return psutil.Process().memory_info().rss


def give_memory_back() -> None:
    """Asks glibc to release freed memory. It would keep blocks of up to 32 MB."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
