"""Hot loops: plain Python that numba compiles, and that still runs while it is compiling.

A kernel gives the same bits interpreted as compiled, so nothing here turns on fast-math, and
random numbers come from the integer generator below. Kernels are serial and release the GIL;
`in_parallel` spreads them over the cores. (numba's own `parallel=True` aborts the process when
two threads enter it.)
"""

import gc
import inspect
import os
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextvars import Context
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, Generic, ParamSpec, TypeVar, get_args

import numpy as np

from visualiser.core.native.fingerprints import fingerprint
from visualiser.core.runtime.forking import around_fork
from visualiser.core.runtime.tasks import Threads, result_of

P = ParamSpec("P")
T = TypeVar("T")

_COMPILERS_TURN = 3  # times as long as the last interpreted job
_LOADING = 1.5  # seconds that numba may need to load a kernel from its cache
_NUMBA_TYPES = Path(__file__).with_name("numba_types.py")


_compiler = Threads(1, "compiler")
_queued: list[tuple[Future[Any], float]] = []  # the compiler's jobs, each with when it came
_unregistered: list[Callable[..., Any]] = []


class Kernel(Generic[P, T]):
    """Decorates a function whose annotations give its one compiled signature."""

    def __init__(self, function: Callable[P, T]) -> None:
        self._function = function
        self._compiling: Future[Callable[P, T]] | None = None
        self._last_job = 0.0  # seconds, interpreted
        self._lock = Lock()

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run compiled, waiting for the compiler if need be."""
        return result_of(self._compiled())(*args, **kwargs)

    def interpreted(self, *args: P.args, **kwargs: P.kwargs) -> T:
        with np.errstate(all="ignore"):  # compiled code wraps and overflows in silence too
            return self._function(*args, **kwargs)

    def ready(self) -> bool:
        """Whether a call would run at once. Asking sets the compiler going."""
        return self._compiled().done()

    def wait(self) -> None:
        """Waits until the kernel is compiled."""
        result_of(self._compiled())

    def is_at_hand(self) -> bool:
        """Whether the kernel is compiled. If numba has it on disk, this waits a while for it."""
        if not (self._compiling and self.ready()) and not os.environ.get("NUMBA_CACHE_DIR"):
            source = Path(inspect.getfile(self._function))
            name = _name_in_cache(self._function)
            kept = source.parent.glob(f"__pycache__/{source.stem}.{name}-*.nbi")
            if any(index.stat().st_mtime >= source.stat().st_mtime for index in kept):
                future = self._compiled()
                wait([future], max(dict(_queued)[future] + _LOADING - time.perf_counter(), 0))
        return self._compiling is not None and self.ready()

    def soonest(self, small: bool) -> Callable[P, T]:
        """The compiled form, unless a small job would be done before the compiler is."""
        return self._run_without_waiting if small else self

    def _run_without_waiting(self, *args: P.args, **kwargs: P.kwargs) -> T:
        """Interprets a job until the kernel is compiled. The two would fight for the GIL, so they
        take turns: the compiler starts after the first job, and gets time before each later one."""
        if self._compiling:
            wait([self._compiling], _COMPILERS_TURN * self._last_job)
            if self.ready():
                return self(*args, **kwargs)
        started = time.perf_counter()
        result = self.interpreted(*args, **kwargs)
        self._last_job = time.perf_counter() - started
        self._compiled()
        return result

    def _compiled(self) -> Future[Callable[P, T]]:
        with self._lock:
            if self._compiling is None:
                self._compiling = _compiler.submit(Context(), _compile, self._function)
                _queued.append((self._compiling, time.perf_counter()))
            return self._compiling


def compiling_afresh() -> bool:
    """Whether the compiler has been busy for longer than it takes to load what it has cached."""
    now = time.perf_counter()
    return any(now - since > _LOADING and not future.done() for future, since in _queued)


def await_compiler() -> None:
    """Waits until every kernel that has been asked for is compiled."""
    wait([future for future, _ in _queued])


around_fork(before=await_compiler)  # a child would inherit its locks, and nobody to release them


def inline(function: Callable[P, T]) -> Callable[P, T]:
    """Decorates a plain function that kernels may call. It must not make arrays."""
    _unregistered.append(function)
    return function


def _compile(function: Callable[P, T]) -> Callable[P, T]:
    import numba  # slow to import, so it waits until a kernel is wanted
    from numba.extending import register_jitable

    from visualiser.core.native import numba_types  # noqa: F401 - importing it registers them

    while _unregistered:
        options = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
        register_jitable(forceinline=True, **options)(_unregistered.pop())
    arguments = inspect.signature(function).parameters.values()
    signature = tuple(_numba_type(argument.annotation) for argument in arguments)
    function.__qualname__ = _name_in_cache(function)
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(signature, cache=True, **options)(function)
    except Exception:  # no folder is writable, or the cache is damaged; a true fault recurs
        return numba.njit(signature, **options)(function)
    finally:
        if gc.get_freeze_count():  # the program hides what is there to stay from its collector
            gc.freeze()


@cache
def _name_in_cache(function: Callable[..., Any]) -> str:
    """A name that changes with all that is compiled in, since numba's cache goes by the name."""
    return f"{function.__name__}_{fingerprint(function, Path(__file__), _NUMBA_TYPES)}"


@cache
def _numba_type(annotation: Any) -> Any:
    from numba import types

    scalars = {
        int: types.int64,
        float: types.float64,
        complex: types.complex128,
        bool: types.boolean,
    }
    if annotation in scalars:
        return scalars[annotation]
    dtype, dimensions, writable, order = get_args(annotation)[1]
    return types.Array(getattr(types, dtype), dimensions, order, readonly=not writable)


@inline
def random_stream(seed: int, stream: int) -> np.uint64:
    """The first state of one of a seed's independent streams (the SplitMix64 hash)."""
    state = np.uint64(seed) * np.uint64(0xD1342543DE82EF95)
    state += (np.uint64(stream) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def random_next(state: np.uint64) -> np.uint64:
    """Knuth's 64-bit congruential step. Only the high bits of a state are random."""
    return state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
