"""Work that takes long, for cancelling. Each entry prepares a function."""

from functools import partial

from tests.making import scene_of
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime.caches import Caches
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.densities.histogram import Histogram
from visualiser.rendering.shot import Shot, compose


def composing(kind, view=None, **fractal):
    shot = Shot(scene_of(kind, view, **fractal), 11.9, (640, 360))

    def work():
        with Caches(0).in_use():
            compose(shot)

    return work


def filling():
    fractal = scene_of("ifs", points=4 * 10**9).fractal
    camera = Camera.fitting(fractal.bounds(Moment()), (640, 360))
    density = fractal.figure(Moment(), camera).drawables[-1]
    return partial(Histogram(camera.size).fill, density, camera, deadline=1e300)


HEAVY = {
    "a reference orbit": partial(
        composing, "escape", {"center": ["0.25", "0"], "radius": "1e-3000"}, max_iterations=16e6
    ),
    "a cluster": partial(composing, "dla", particles=2_000_000),
    "a histogram": filling,
    "an L-system": partial(composing, "lsystem", rules=["F -> F+F--F+F"], generations=11),
    "a dimension": lambda: partial(scene_of("dla", particles=2e6).fractal.dimension, Moment()),
}
