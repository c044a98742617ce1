"""The chaos game, aggregation and L-systems: python -m tests.benchmarks.growth"""

import shutil
import subprocess
import tempfile

import numba
import numpy as np

from tests.benchmarks.timing import best_of, report
from tests.fractals.test_lsystem import plain_segments
from tests.making import lists_of, scene_of
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime.caches import Caches
from visualiser.core.runtime.process import peak_memory
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.densities.histogram import Histogram

POINTS = 200_000_000


@numba.njit
def plain_game(maps, count, hits):
    """One thread, no colour, and the usual way to pick a map."""
    x = y = 0.0
    state = np.uint64(1)
    for _ in range(count):
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        lot, m = (state >> np.uint64(40)) / 2.0**24, 0
        while m < 3 and lot >= maps[m, 6]:
            lot -= maps[m, 6]
            m += 1
        x, y = (
            maps[m, 0] * x + maps[m, 1] * y + maps[m, 4],
            maps[m, 2] * x + maps[m, 3] * y + maps[m, 5],
        )
        hits[int(y * 65 + 30), int(x * 65 + 640)] += 1


def fern():
    fractal, moment = scene_of("ifs", points=POINTS).fractal, Moment()
    camera = Camera.fitting(fractal.bounds(moment), (1280, 720))
    density = fractal.figure(moment, camera).drawables[-1]
    ours = best_of(3, lambda: Histogram(camera.size).fill(density, camera))
    maps, hits = np.array(fractal.maps), np.zeros((720, 1280), np.uint32)
    plain = best_of(3, lambda: plain_game(maps, POINTS, hits))
    report(f"fern, {POINTS / ours / 1e6:.0f} M points/s", ours, "a plain numba loop", plain)
    if shutil.which("flam3-render"):
        report("fern", ours, "flam3 on all cores", flam3_seconds(fractal.maps))


def flam3_seconds(maps):
    """For as many points, without what it takes to start, filter and save."""
    xforms = "".join(
        f'<xform linear="1" weight="{weight}" color="{n / 3}" coefs="{a} {c} {b} {d} {e} {f}"/>'
        for n, (a, b, c, d, e, f, weight) in enumerate(maps)
    )

    def render(points):
        flame = (
            f'<flame size="1280 720" center="0 5" scale="65" quality="{points / 1280 / 720}"'
            f' estimator_radius="0" palette="1">{xforms}</flame>'
        )
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(
                "flam3-render", input=flame.encode(), cwd=folder, check=True, capture_output=True
            )

    return best_of(1, lambda: render(POINTS + 10**6)) - best_of(2, lambda: render(10**6))


def aggregation():
    def grow(count):
        with Caches(0).in_use():
            lists_of("dla", particles=count)

    small, large = (best_of(3, lambda count=count: grow(count)) for count in (10**5, 10**6))
    report(f"a million particles in {peak_memory() >> 20} MB", large)
    print(f"which is {large / small:.1f} times as long as a tenth of them")


def koch():
    def lay_out():
        with Caches(0).in_use():
            lists_of("lsystem", axiom="F", rules=["F -> F+F--F+F"], angle=60, generations=10)

    plain = best_of(1, lambda: plain_segments("F", {"F": "F+F--F+F"}, 60, 10))
    report("a million segments", best_of(3, lay_out), "strings and a Python turtle", plain)


if __name__ == "__main__":
    aggregation()
    fern()
    koch()
