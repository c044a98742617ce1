import os
import sys
import threading

import pytest

from tests.fractals.heavy import HEAVY
from tests.making import scene_of
from visualiser.core.runtime.cores import in_parallel
from visualiser.core.runtime.tasks import Cancelled, Failure, Task, holding
from visualiser.fractals.shared.kind import Moment


def test_a_failure_is_a_value():
    outcome = Task(lambda: 1 / 0).outcome()
    assert isinstance(outcome, Failure) and isinstance(outcome.error, ZeroDivisionError)


def test_no_task_waits_behind_others():
    released = threading.Event()
    blocked = [Task(released.wait) for _ in range(10)]
    try:
        assert Task(lambda: 7).wait(30) and not any(task.done for task in blocked)
    finally:
        released.set()


def test_a_task_that_waits_for_a_lock_can_be_cancelled():
    lock = threading.Lock()

    def work():
        with holding(lock):
            return "too late"

    with lock:
        task = Task(work)
        task.cancel()
        with pytest.raises(Cancelled):
            task.outcome()


@pytest.mark.parametrize("name", HEAVY)
def test_long_work_notices_that_it_is_cancelled(name):
    scene_of("dla", particles=50).fractal.dimension(Moment())  # or it is the compiler that waits
    task = Task(HEAVY[name]())
    assert not task.wait(0.1)
    task.cancel()
    with pytest.raises(Cancelled):
        task.outcome()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a priority for each thread")
def test_work_in_the_background_gives_way_on_every_core_and_other_work_does_not():
    def niceness():
        found = []
        in_parallel([lambda: found.append(os.nice(0))] * 2)
        return found

    own = os.nice(0)
    assert min(Task(niceness, background=True).outcome()) > min(own, 18)
    assert Task(niceness).outcome() == [own, own]
