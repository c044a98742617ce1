import numpy as np

from visualiser.core.runtime.caches import Caches, cached


def counted(keep):
    calls = []

    @cached(keep)
    def megabyte(name):
        calls.append(name)
        return {"rows": (np.zeros(2**20, np.uint8),)}

    return megabyte, calls


def ask(caches, function, names):
    """One frame for each."""
    for name in names:
        with caches.in_use():
            function(name)


def test_an_owner_keeps_its_last_results_whatever_another_asks_for():
    function, calls = counted(keep=2)
    window = Caches(2**30)
    ask(window, function, "abac")
    ask(Caches(2**30), function, "defg")
    ask(window, function, "acb")
    assert "".join(calls) == "abcdefgb"


def test_what_another_owner_has_is_shared_and_outlasts_that_owner():
    function, calls = counted(keep=2)
    window = Caches(2**30)
    rehearsal = Caches(2**30)
    ask(rehearsal, function, "a")
    ask(window, function, "a")
    rehearsal.clear()
    ask(window, function, "a")
    assert calls == ["a"]


def test_the_oldest_go_when_the_budget_is_full_but_not_what_the_frame_needs():
    function, calls = counted(keep=9)
    caches = Caches(2 * 2**20)
    ask(caches, function, "abcba")
    assert "".join(calls) == "abca"
    for _ in range(2):
        with caches.in_use():
            for name in "wxyz":
                function(name)
            assert len(function.kept()) <= 6
    assert "".join(calls) == "abcawxyz"


def test_arguments_count_however_they_are_passed():
    calls = []

    @cached(9)
    def power(base, exponent=2, *, plus=0):
        calls.append(base)
        return base**exponent + plus

    assert [power(3), power(3, 2), power(exponent=2, base=3), power(3, plus=0)] == [9] * 4
    assert [power(3, exponent=3), power(3, plus=1)] == [27, 10]
    assert len(calls) == 3
