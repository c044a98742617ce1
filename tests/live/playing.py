"""Playing the real loop as a user would, on a fake clock and a fake screen."""

import time
from contextlib import contextmanager
from dataclasses import replace
from threading import Event
from types import SimpleNamespace

import visualiser
from tests.live.fakes import FakeClock, fake_screen
from tests.making import difference
from tests.needs import need_opengl
from visualiser.live.exhibition import Exhibition
from visualiser.live.input.events import Key, Pointer
from visualiser.live.input.script import Script
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.session import Session
from visualiser.live.supervisor import Restart
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot


class Player:
    def __init__(self, loop, clock):
        self.loop = loop
        self.clock = clock
        self.screen = loop.screen
        self.failures = []  # that have reached the boundary, and that the test has not taken
        report = loop.boundary.report

        def noted(work, name, failure):
            self.failures.append(failure.error)
            report(work, name, failure)

        loop.boundary.report = noted

    @property
    def state(self):
        return self.loop.state

    def service(self, kind):
        return next(each for each in self.loop.services if isinstance(each, kind))

    def send(self, *inputs):
        """Events, or keys to press, with two frames after each."""
        for each in inputs:
            for event in [Key(each, True), Key(each, False)] if isinstance(each, str) else [each]:
                self.at_once(event)
            self.loop.frame()
        return self.state

    def at_once(self, *events):
        """All in one frame."""
        self.screen.waiting += events
        self.loop.frame()
        return self.state

    def drag(self, start, end):
        """With the left button, between two points in pixels. To the same point, it is a click."""
        middle = [(one + other) / 2 for one, other in zip(start, end, strict=True)]
        press, release = (Key("mouse-left", down) for down in (True, False))
        return self.send(Pointer(*start), press, Pointer(*middle), Pointer(*end), release)

    def hold(self, key, seconds):
        self.at_once(Key(key, True))
        self.wait(seconds)
        return self.at_once(Key(key, False))

    def frames(self, seconds):
        """Yields the state after each frame, for so long on the fake clock."""
        end = self.state.now + seconds - 1e-9
        while self.state.now < end:
            self.loop.frame()
            yield self.state

    def wait(self, seconds):
        for _ in self.frames(seconds):
            pass
        return self.state

    def until(self, condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline
            self.loop.frame()
        return self.state

    def settle(self):
        """Until nothing moves, the picture is exact, and all text has faded."""
        self.wait(0.1)
        self.until(lambda: self.loop.idle)
        self.clock.sleep(30)
        self.wait(0.1)
        return self.until(lambda: self.loop.idle)

    def await_thumbnails(self):
        """Of the open gallery, which is never idle, since its selected scene moves."""
        thumbnails = self.loop.widgets._views._grid._thumbnails
        entries = self.state.choices.entries
        return self.until(lambda: all(thumbnails.of(entry).done for entry in entries))

    def hide_text(self):
        presentation = self.state.presentation._replace(captions=False, hint=False, transition=0)
        self.loop.state = replace(self.state, presentation=presentation)

    def pixels(self):
        return self.screen.gpu.read_pixels(self.screen.target, self.state.size)

    def exact(self, samples=2):
        """The finished frame of the present state, from a renderer that has drawn nothing else."""
        shot = Shot(self.state.scene, self.state.scene_time, self.state.picture_size, samples)
        return Renderer(self.screen.gpu).pixels(shot)

    def error(self):
        return difference(self.pixels(), self.exact())

    def take_failures(self):
        failures = self.failures
        self.failures = []
        return failures


@contextmanager
def playing(scene, size=(160, 120), session=Session, ready=True, script=(), rate=None, **options):
    """From its first picture on. A failure that the test does not take fails the test."""
    need_opengl()
    clock = FakeClock()
    session = session(scene, size=size, **options)
    with (
        clock.installed(),
        session.loop(fake_screen(size, rate), Script(script), FrameTimes()) as loop,
    ):
        player = Player(loop, clock)
        if ready:
            player.until(lambda: player.state.shown_at is not None)
        yield player
        for error in player.failures:
            raise error


def showing(show, size=(160, 90), **options):
    return playing(show, size, Exhibition, **options)


def link_to(beats, *restart):
    """As a supervisor's, which keeps what it is sent in a list."""
    return SimpleNamespace(restart=Restart(*restart), dismissed=Event(), send=beats.append)


def still(name, **changes):
    """A built-in scene that stands at its start, or wherever the changes put it."""
    scene = visualiser.load(name, set=changes)
    return scene.pinned("view", scene.view).pinned("bookmark", 0.0)
