"""The lowest and the highest value of every key: it is drawn, or else refused by its name."""

from concurrent import futures

import numpy as np
import pytest

from tests.declared.keys import KEYS, SIZE, still_of
from tests.declared.test_changes import window_of
from tests.declared.trial_values import WORK
from tests.making import await_kernels, reopened
from visualiser import InputError
from visualiser.core import clock
from visualiser.core.runtime import tasks
from visualiser.live.input.events import Setting
from visualiser.rendering.jobs import Runner, finish
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot


def test_only_keys_that_are_declared_steady_count_as_work():
    assert {str(key) for key in KEYS if str(key) in WORK and key.traits.steady} == WORK


def is_work(key, end):
    return end == "highest" and f"{key.kind} {key.name}" in WORK


def each_end(work):
    cases = [
        pytest.param(key, value, id=f"{key} {end}")
        for key in KEYS
        for end, value in key.ends.items()
        if is_work(key, end) == work
    ]
    return pytest.mark.parametrize(("key", "value"), cases)


def unless_refused_by_name(key, value):
    try:
        return key.scene(value)
    except InputError as error:
        [name] = key.settings(value)
        assert str(error).startswith(f"{name}: ")
        return None


@each_end(work=False)
@pytest.mark.slow
def test_an_end_is_drawn_live_and_as_a_still_or_is_refused_by_name(gpu, key, value):
    if not (scene := unless_refused_by_name(key, value)):
        return
    assert reopened(scene) == scene
    renderer = Renderer(gpu)
    for share in (0, 0.55, 1):
        picture = finish(renderer.draw(Shot(scene, share * scene.duration, SIZE)))
        assert picture.exact and np.isfinite(picture.surface.read(SIZE)).all(), share
    if not key.is_tried_live:
        return
    with window_of(scene) as player:
        player.hold("left", 0.2)
        player.send("space")
        player.wait(0.2)
        if not player.state.paused:
            player.send("space")
        player.settle()
        assert player.error().max() <= 1


@pytest.fixture
def started(monkeypatch):
    """The futures of all tasks."""
    found = []
    submit = tasks._threads.submit

    def noted(*given):
        found.append(submit(*given))
        return found[-1]

    monkeypatch.setattr(tasks._threads, "submit", noted)
    return found


def assert_all_end(started):
    """The wait is only there so that a task which is deaf fails the test instead of hanging it."""
    assert not futures.wait(started, 20).not_done


@each_end(work=True)
@pytest.mark.slow
def test_the_most_work_for_a_still_starts_and_is_cancelled_cleanly(gpu, started, key, value):
    if not (scene := unless_refused_by_name(key, value)):
        return
    await_kernels()
    renderer = Renderer(gpu)
    expected = renderer.pixels(still_of(key.base))
    runner = Runner(renderer.draw(still_of(scene)))
    for _ in range(8):
        if outcome := runner.advance(clock.now() + 0.02):
            assert not isinstance(outcome, tasks.Failure), outcome
            break
    runner.cancel()
    assert_all_end(started)
    assert (renderer.pixels(still_of(key.base)) == expected).all()


@each_end(work=True)
@pytest.mark.slow
def test_the_window_goes_on_under_the_most_work_and_gives_it_up_when_asked(started, key, value):
    if not unless_refused_by_name(key, value):
        return
    with window_of(key.base) as player:
        player.clock.patience = 0.01
        player.send(Setting(key.settings(value)))
        player.hold("left", 0.3)
        player.wait(0.5)
        player.send(Setting(key.settings(key.value)))
        assert_all_end(started)
        player.settle()
        assert player.error().max() <= 1
