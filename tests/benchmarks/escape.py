"""Escape time at 1280x720 and one sample, beside numpy, FractalNow and Fractalshades.

    python -m tests.benchmarks.escape [PYTHON_WITH_FRACTALSHADES]

Our times run from the scene to its coloured pixels, and include the reference orbit. Start-up and
compiling are left out for us and for Fractalshades; FractalNow starts in milliseconds.
"""

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import best_of, report
from tests.fractals.exact import misiurewicz_point
from tests.making import pixel_centres, scene_of
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot

SIZE = (1280, 720)
SEAHORSE = "-0.743643887", "0.131825904"
CUBIC = "-0.220223877218239723", "0.929572702275362389"

FRACTALSHADES = """
import sys, tempfile, time
import fractalshades as fs, fractalshades.models as models
from fractalshades.postproc import Continuous_iter_pp, Postproc_batch

fs.settings.no_newton, fs.settings.verbosity = True, 0
x, y, decades = sys.argv[1:]
times = []
for _ in range(2):
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        fractal = models.Perturbation_mandelbrot(folder)
        fractal.zoom(precision=int(decades) + 15, x=x, y=y, dx=f"3.5555556e-{decades}", nx=1280,
                     xy_ratio=16 / 9, theta_deg=0.0)
        fractal.calc_std_div(calc_name="z", subset=None, max_iter=100_000, M_divergence=256.0,
                             epsilon_stationnary=1e-3, BLA_eps=1e-6, interior_detect=False,
                             calc_dzndc=False)
        fractal.calc_raw("z")
        times.append(time.perf_counter() - started)
print(times[-1])
"""


def ours(renderer, scene, size_before=SIZE):
    """After a picture of another size, the textures have to be made too."""

    def draw():
        renderer.pixels(Shot(scene_of("escape"), 0, size_before))  # so that no picture is kept
        renderer.caches.clear()
        return best_of(1, lambda: renderer.pixels(Shot(scene, 0, SIZE)))

    return min(draw() for _ in range(6))


def fractalnow():
    with tempfile.TemporaryDirectory() as folder:
        x, y = SEAHORSE
        Path(folder, "f").write_text(f"F075 MANDELBROT {x} {y} 0.0355556 0.02 16 1000\n")
        Path(folder, "r").write_text(
            "R075 1 0x0 ITERATIONCOUNT SMOOTH LOG 0.5 0 0 0x0 1 0xFFFFFF\n"
        )
        words = shlex.split("fractalnow -q -f f -r r -x 1280 -y 720 -i 1 -j 2 -o o.ppm")
        return best_of(3, lambda: subprocess.run(words, cwd=folder, check=True))


def fractalshades(python, center, decades):
    words = [python, "-c", FRACTALSHADES, *center, str(decades)]
    return float(subprocess.check_output(words, stderr=subprocess.DEVNULL).split()[-1])


def plain_numpy(center, radius, most):
    """It drops the points that have escaped, as a careful user would."""
    c = pixel_centres(center, radius, SIZE).ravel()
    z = np.zeros_like(c)
    places = np.arange(len(c))
    counts = np.full(len(c), -1)
    for n in range(1, most + 1):
        z = z * z * z - 0.2 * z + c
        going = z.real**2 + z.imag**2 <= 256**2
        if not going.all():
            counts[places[~going]] = n
            z, c, places = z[going], c[going], places[going]
    return counts


def main(python=None):
    with screenless_context() as context:
        renderer = Renderer(Gpu(context))
        scene = scene_of(
            "escape", {"center": SEAHORSE, "radius": 0.01}, max_iterations=1000, bailout=16
        )
        theirs = shutil.which("fractalnow") and fractalnow()
        report("seahorse, as a first frame", ours(renderer, scene, (8, 8)), "FractalNow", theirs)
        report("seahorse, as a later frame", ours(renderer, scene), "FractalNow", theirs)
        view = {"center": CUBIC, "radius": 1e-10}
        scene = scene_of("escape", view, formula="z^3 - 0.2 z + c", start=0, max_iterations=2000)
        theirs = best_of(1, lambda: plain_numpy(complex(*map(float, CUBIC)), 1e-10, 2000))
        report("a cubic at 1e-10", ours(renderer, scene), "numpy", theirs)
        for decades in (30, 100, 1000):
            center = misiurewicz_point(decades)
            scene = scene_of(
                "escape", {"center": center, "radius": f"1e-{decades}"}, max_iterations=100_000
            )
            theirs = python and fractalshades(python, center, decades)
            report(f"1e-{decades}", ours(renderer, scene, (8, 8)), "Fractalshades", theirs)


if __name__ == "__main__":
    main(*sys.argv[1:])
