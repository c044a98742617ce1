"""A zoom's film with --reuse, beside a sample of the same frames drawn one by one.

    python -m tests.benchmarks.zoom_films [SCENE [WxH]]

At four places along the film it times a doubling's frames, once the rings are under way, and one
plain frame.
"""

import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np

import visualiser
from tests.benchmarks.timing import best_of, report
from visualiser.core.parameters.checks import checked_size
from visualiser.export.film import Film
from visualiser.rendering.finish.readback import PLAIN
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.renderer import Renderer
from visualiser.scene.shows.show import Show


def seconds_each(film, renderer, numbers):
    def draw():
        for number in numbers:
            film.draw(renderer, number)

    return best_of(1, draw) / len(numbers)


def main(name="deep-zoom", size="1280x720"):
    scene = visualiser.load(name)
    plain = Film(Show.of_scene(scene), checked_size(size), 2, Fraction(30), scene.duration, PLAIN)
    reusing = replace(plain, reuse=True)
    doubling = round(plain.length / reusing.zooms[0].doublings)
    times = []
    with screenless_context() as context:
        renderer = Renderer(Gpu(context))
        for first in np.linspace(0, plain.length, 9)[1::2].astype(int).tolist():
            replace(plain, size=(64, 36)).draw(renderer, first)  # compiling is left out
            reusing.draw(renderer, first)
            ours = seconds_each(reusing, renderer, range(first + 1, first + 1 + doubling))
            times.append((ours, seconds_each(plain, renderer, [first])))
            report(f"frame {first}", ours, "one by one", times[-1][1])
    ours, theirs = np.mean(times, axis=0)
    report("the mean", ours, "one by one", theirs)


if __name__ == "__main__":
    main(*sys.argv[1:])
