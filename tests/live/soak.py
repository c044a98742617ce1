"""Long runs of a show and of the autopilot, for the tests and, at full length, the benchmarks."""

import gc
import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import moderngl
import numpy as np

from tests.live.playing import opened
from visualiser.live.display.frame_times import Stats
from visualiser.live.exhibition import Exhibition
from visualiser.live.input.script import Script
from visualiser.live.services.autopilot import Pilot
from visualiser.rendering.jobs import finish
from visualiser.rendering.readback import OutputFormat
from visualiser.rendering.renderer import Shot

_GL_OBJECTS = (
    moderngl.Texture,
    moderngl.Framebuffer,
    moderngl.Program,
    moderngl.Buffer,
    moderngl.VertexArray,
)


@contextmanager
def running(show, **options):
    """The loop and its runner."""
    exhibition = Exhibition(show, **{"size": (160, 90), "headless": True, "fps": 1000} | options)
    with exhibition.loop(Script(), Stats(time.perf_counter())) as loop:
        loop.frame()
        yield loop, loop.services[1]


def holdings():
    """What a leak would make grow."""
    gc.collect()
    return {
        "megabytes": int(Path("/proc/self/statm").read_text().split()[1]) * 4096 >> 20,
        "gl": sum(issubclass(type(each), _GL_OBJECTS) for each in gc.get_objects()),
        "threads": threading.active_count(),
        "files": len(list(Path("/proc/self/fd").iterdir())),
    }


def soak(show, rounds, **options):
    """The holdings after each round, and the number of scene changes."""
    with running(show, speed=2000, **options) as (loop, runner):
        length = len(loop.state.playlist)
        for done in range(1, rounds + 1):
            while runner.changes <= done * length:
                loop.frame()
            yield runner.changes, holdings()


def longest_flat_spell(renderer, scene, seed, seconds, rate=4):
    """In seconds, and the depth of each look. The clock is simulated, and the pictures are real."""
    state, pilot = opened(scene, size=(256, 144)), Pilot(renderer.gpu, seed)
    state = replace(state, time=state.scene.duration * state.scene.fractal.grows, paused=True)
    spell, longest, depths = 0, 0, []
    for _ in range(seconds * rate):
        picture = finish(renderer.draw(Shot(state.scene, state.time, state.size)))
        pixels = renderer.readback.read(picture, OutputFormat()).astype(int)
        edges = np.abs(np.diff(pixels, 2, axis=1)).max(axis=2) > 12
        spell = spell + 1 / rate if edges.mean() < 0.005 else 0
        longest = max(longest, spell)
        pilot.look(picture, state)
        for _ in range(5):
            state = pilot.fly(state, 0.2 / rate)
        depths.append(state.camera.depth)
    return longest, depths
