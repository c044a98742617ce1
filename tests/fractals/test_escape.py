import numpy as np
import pytest

import visualiser
from tests.making import pixel_centres, scene_of

SIZE = (160, 120)


def plain_counts(z, c, most, bailout):
    counts = np.full(np.broadcast(z, c).shape, -1)
    for n in range(most + 1):
        counts[(counts < 0) & (np.abs(z) > bailout)] = n
        z = np.where(counts < 0, z * z + c, 0)
    return counts


def counts_of(center, radius, size=SIZE, **fractal):
    scene = scene_of("escape", {"center": [center.real, center.imag], "radius": radius}, **fractal)
    return visualiser.render(scene, size=size, samples=1).data["iterations"]


@pytest.mark.parametrize("bailout", [2, 256])
def test_mandelbrot_counts_are_those_of_plain_arithmetic(opengl, bailout):
    expected = plain_counts(0j, pixel_centres(-0.6, 1.25, SIZE), 300, bailout)
    assert np.mean(counts_of(-0.6, 1.25, max_iterations=300, bailout=bailout) == expected) > 0.99


def test_a_julia_set_starts_from_the_pixel(opengl):
    expected = plain_counts(pixel_centres(0, 1.3, SIZE), -0.12 + 0.75j, 200, 2)
    found = counts_of(0j, 1.3, julia=[-0.12, 0.75], max_iterations=200, bailout=2)
    assert np.mean(found == expected) > 0.99


def test_the_mandelbrot_sets_area_is_about_1_5066(opengl):
    inside = counts_of(-0.75, 1.3, (400, 400), max_iterations=3000) < 0
    assert inside.mean() * 2.6**2 == pytest.approx(1.5066, abs=0.01)
