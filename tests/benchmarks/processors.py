"""Flames and deep formulas as older processors run them, beside this one's own instructions.

python -m tests.benchmarks.processors
"""

import json
import os
import subprocess
import sys
import time

import visualiser
from tests.making import scene_of
from tests.processors import OLDER
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot


def near(center, radius, kind, **fractal):
    return scene_of(kind, {"center": center, "radius": radius}, **fractal)


def scenes():
    cubic = {"formula": "z^3 - 0.3 z + c", "max_iterations": 200}
    sine = {"formula": "c sin(z)", "start": "pi / 2", "max_iterations": 60}
    edge = [-(0.5 ** (1 / 3)), 0]  # where Newton's three basins meet
    return {
        "flame": visualiser.load("flame"),
        "flame-galaxy": visualiser.load("flame-galaxy"),
        "a cubic in doubles": near([0.3, 0.5], 1e-7, "escape", **cubic),
        "a cubic in pairs of doubles": near([0.3, 0.5], 1e-14, "escape", **cubic),
        "a sine in doubles": near([2.5, 0.1], 1e-7, "escape", **sine),
        "a sine in pairs of doubles": near([2.5, 0.1], 1e-14, "escape", **sine),
        "Newton in doubles": near(edge, 1e-7, "newton"),
        "Newton in pairs of doubles": near(edge, 1e-14, "newton"),
    }


def seconds_of(renderer, scene):
    """Of the processor's time, on all cores."""
    renderer.release()
    started = time.process_time()
    renderer.pixels(Shot(scene, scene.duration, (640, 360)))
    return time.process_time() - started


def measured(environment):
    words = [sys.executable, "-m", __spec__.name, "--here"]
    return json.loads(subprocess.check_output(words, env=os.environ | environment))


if __name__ == "__main__" and sys.argv[1:]:
    with screenless_context() as context:
        renderer = Renderer(Gpu(context))
        times = {n: min(seconds_of(renderer, s) for _ in range(3)) for n, s in scenes().items()}
    print(json.dumps(times))
elif __name__ == "__main__":
    own = measured({})
    for processor, environment in OLDER.items():
        print(processor)
        for name, seconds in measured(environment).items():
            print(f"  {name}: {seconds:.3f} s, {seconds / own[name]:.1f} times as long", flush=True)
