"""Long runs of a show and of the autopilot, for the tests and, at full length, the benchmarks."""

import gc
import threading
from pathlib import Path

import moderngl
import numpy as np

from tests.live.playing import playing, showing

_GL_OBJECTS = (
    moderngl.Texture,
    moderngl.Framebuffer,
    moderngl.Program,
    moderngl.Buffer,
    moderngl.VertexArray,
)


def holdings(player):
    """What a leak would make grow."""
    gc.collect()
    unfreed = len(player.screen.gpu.context.objects)
    return {
        "megabytes": int(Path("/proc/self/statm").read_text().split()[1]) * 4096 >> 20,
        "gl": unfreed + sum(issubclass(type(each), _GL_OBJECTS) for each in gc.get_objects()),
        "threads": threading.active_count(),
        "files": len(list(Path("/proc/self/fd").iterdir())),
    }


def soak(show, rounds, **options):
    """After each round, the number of scene changes and the holdings."""
    with showing(show, speed=2000, **options) as player:
        length = len(player.state.playlist)
        for done in range(1, rounds + 1):
            player.until(lambda done=done: player.state.showing >= done * length)
            assert all(str(error) == "on purpose" for error in player.take_failures())
            yield player.state.showing, holdings(player)


def longest_flat_spell(scene, seed, seconds):
    """In seconds, under the autopilot; and the depth of each frame."""
    with playing(scene, (192, 108), settings={"seed": seed}, samples=1, fps=10) as player:
        player.hide_text()
        player.send("space", *["end"] * player.state.scene.fractal.grows, "a")
        lively_at = player.state.now
        longest = 0
        depths = []
        for state in player.frames(seconds):
            edges = np.abs(np.diff(player.pixels().astype(int), 2, axis=1)).max(axis=2) > 12
            lively_at = state.now if edges.mean() >= 0.005 else lively_at
            longest = max(longest, state.now - lively_at)
            depths.append(state.camera.depth)
    return longest, depths
