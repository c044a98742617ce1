"""What layers cost in the live loop, at 1280x720: python -m tests.benchmarks.layers

A label's and a logo's cost is the difference between frames with them and without, taken in turns
in one session. A crowd's frames after ten hours are set beside those after ten seconds.
"""

import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from PIL import Image

import visualiser
from visualiser.live.input.script import Script
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.screens.headless import headless_screen
from visualiser.live.session import Session

SIZE = (1280, 720)


def in_turns(scene, changes, rounds, warm_up):
    """The median milliseconds of a frame after each of the changes of state."""
    session = Session(scene, size=SIZE, fps=1000)
    times = [[] for _ in changes]
    with session.loop(headless_screen(SIZE), Script(), FrameTimes()) as loop:
        while loop.state.age < warm_up:
            loop.frame()
        for _ in range(rounds):
            for change, own in zip(changes, times, strict=True):
                loop.state = change(loop.state)
                for frame in range(20):
                    loop.presenter.exposed = True
                    started = time.perf_counter()
                    loop.frame()
                    own += [time.perf_counter() - started] * (frame > 4)
    return [1000 * statistics.median(own) for own in times]


def main():
    with tempfile.TemporaryDirectory() as folder:
        Image.new("RGBA", (600, 300), (255, 120, 0, 200)).save(logo := Path(folder, "logo.png"))
        layers = {
            "a label": {"text": "A sunflower's spiral", "plate": True},
            "a label that changes": {"text": "{time:.3f} s, {count} seeds", "plate": True},
            "a logo": {"image": str(logo), "box": [0.88, 0.03, 0.98, 0.12]},
        }
        bare = visualiser.load(
            "sunflower", set={"title": "", "caption": "", "duration": 1e4, "growth": 1}
        )
        for name, keys in layers.items():
            layered = visualiser.load(bare, set={f"layers.a.{k}": v for k, v in keys.items()})
            changes = [
                lambda state, scene=scene: replace(state, scene=scene) for scene in (bare, layered)
            ]
            without, with_it = in_turns(bare, changes, 20, 6)
            print(f"{name}: {with_it - without:.2f} ms more than {without:.2f}")
    changes = [lambda state, at=at: replace(state, time=at) for at in (10, 36_000)]
    early, late = in_turns("meadow", changes, 15, 20)
    print(f"the meadow: {early:.1f} ms at ten seconds, {late / early:.2f} times that at ten hours")


if __name__ == "__main__":
    main()
