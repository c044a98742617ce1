import numpy as np
import pytest

import visualiser
from tests.making import pixel_centres, scene_of

SIZE = (120, 90)
PIXELS = pixel_centres(0, 1.5, SIZE)


def data_of(**fractal):
    scene = scene_of("newton", {"center": [0, 0], "radius": 1.5}, max_iterations=60, **fractal)
    return visualiser.render(scene, size=SIZE, samples=1).data


def plain_newton(z, step):
    roots, counts = np.full(z.shape, np.nan, complex), np.full(z.shape, -1)
    with np.errstate(all="ignore"):
        for n in range(1, 61):
            last, z = z, z + step(z)
            settled = (counts < 0) & (np.abs(z - last) < 1e-6 * np.maximum(np.abs(z), 1))
            roots[settled], counts[settled] = z[settled], n
    return roots, counts


@pytest.mark.parametrize(
    ("fractal", "start", "step"),
    [
        ({}, PIXELS, lambda z: (1 - z**5) / (5 * z**4)),
        ({"function": "z^3 - z"}, PIXELS, lambda z: (z - z**3) / (3 * z * z - 1)),
        ({"function": "z^3 - 2z + 2"}, PIXELS, lambda z: (2 * z - z**3 - 2) / (3 * z * z - 2)),
        ({"function": "sin(z)"}, PIXELS, lambda z: -np.tan(z)),
        (
            {"function": "z^3 - 1", "relaxation": [0.8, 0.3], "constant": [0.1, -0.05]},
            PIXELS,
            lambda z: (0.8 + 0.3j) * (1 - z**3) / (3 * z * z) + 0.1 - 0.05j,
        ),
        (
            {"function": "z^3 - 1", "constant": "pixel"},
            np.ones(PIXELS.shape, complex),
            lambda z: (1 - z**3) / (3 * z * z) + PIXELS,
        ),
    ],
    ids=["classic", "root at 0", "cycle", "sine", "nova julia", "nova mandelbrot"],
)
def test_roots_and_counts_are_those_of_plain_arithmetic(opengl, fractal, start, step):
    (roots, counts), data = plain_newton(start, step), data_of(**fractal)
    assert np.isclose(data["root"], roots, rtol=1e-4, atol=1e-4, equal_nan=True).mean() > 0.99
    assert np.mean(np.abs(data["iterations"] - counts) <= 1) > 0.98
    assert (np.isnan(data["root"]) == (data["iterations"] == -1)).all()


def test_each_root_has_a_colour_of_its_own(opengl):
    frame = visualiser.render(scene_of("newton", colour_by="root", relief=0), size=SIZE, samples=1)
    nearest = [np.abs(frame.data["root"] - np.exp(2j * np.pi * k / 5)) < 1e-3 for k in range(5)]
    colours = np.array([frame.pixels[basin].mean(axis=0) for basin in nearest])
    assert all(np.ptp(frame.pixels[basin], axis=0).max() <= 2 for basin in nearest)
    assert np.sort(np.linalg.norm(colours[:, None] - colours, axis=2))[:, 1].min() > 40
