"""A clock and a screen for driving the real loop, in which time passes only as a test says."""

import math
from concurrent import futures
from contextlib import contextmanager
from unittest.mock import patch

from tests.drivers import as_a_card
from visualiser.core import clock
from visualiser.live.screens.headless import HeadlessScreen
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu


class FakeClock:
    """Work on other threads takes no time at all, unless it outlasts `patience` real seconds."""

    def __init__(self):
        self.time = 1000.0
        self.patience = 0.25

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += max(seconds, 0)

    def wait(self, future, seconds):
        done = bool(futures.wait([future], self.patience).done)
        self.sleep(0 if done else seconds)
        return done

    def installed(self):
        return patch.multiple(clock, now=self.now, sleep=self.sleep, wait=self.wait)


class TimedGpu(Gpu):
    """It really draws. Each pixel takes the time that `costs` gives its shader's file."""

    def __init__(self, context):
        super().__init__(context)
        self.costs = {}

    def draw(self, shape, target, boxes, *rest, **named):
        super().draw(shape, target, boxes, *rest, **named)
        pixels = sum(width * height for _, _, width, height in boxes)
        self.spend(1e-6 + pixels * self.costs.get(getattr(shape, "fragment", None), 1e-10))

    def spend(self, seconds):
        clock.sleep(seconds)


class FakeScreen(HeadlessScreen):
    def __init__(self, gpu, size):
        super().__init__(gpu, size)
        self.waiting = []
        self.flips = 0
        self.fullscreen = False

    def events(self, timeout):
        events = self.waiting
        self.waiting = []
        return events or super().events(timeout)

    def arrange(self, state):
        super().arrange(state)
        self.fullscreen = state.fullscreen

    def flip(self):
        self.flips += 1


class ModelledCard(TimedGpu):
    """As a graphics card's driver: a draw is only queued, a flip returns at once, and the next
    call waits for the screen's refresh."""

    def __init__(self, context, rate):
        super().__init__(as_a_card(context))
        self.rate = rate
        self._busy_until = self._refresh = 0.0

    def spend(self, seconds):
        clock.sleep(self._refresh - clock.now())
        self._busy_until = max(self._busy_until, clock.now()) + seconds
        clock.sleep(2e-5)

    def finish(self):
        super().finish()
        clock.sleep(max(self._busy_until, self._refresh) - clock.now())

    def flip(self):
        ready = max(self._busy_until, self._refresh, clock.now())
        self._refresh = math.floor(ready * self.rate + 1 + 1e-6) / self.rate


class SyncedScreen(FakeScreen):
    def __init__(self, gpu, size):
        super().__init__(gpu, size)
        self.synced = True
        self.refresh_rate = gpu.rate

    def flip(self):
        super().flip()
        self.gpu.flip()


@contextmanager
def fake_screen(size, rate=None):
    """With a refresh rate, it is a graphics card's."""
    with screenless_context() as context:
        if rate:
            yield SyncedScreen(ModelledCard(context, rate), size)
        else:
            yield FakeScreen(TimedGpu(context), size)
        assert context.error == "GL_NO_ERROR"
