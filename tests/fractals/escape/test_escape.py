import numpy as np
import pytest

import visualiser
from tests.making import difference, pixel_centres, scene_of
from visualiser.fractals.escape import iterations_at

SIZE = (160, 120)
STEPS = {
    ("mandelbrot", 2): lambda z, c: z * z + c,
    ("mandelbrot", 5): lambda z, c: z**5 + c,
    ("mandelbrot", 20): lambda z, c: z**20 + c,
    ("mandelbrot", 2.5): lambda z, c: z**2.5 + c,
    ("tricorn", 2): lambda z, c: z.conjugate() ** 2 + c,
    ("tricorn", 3.5): lambda z, c: z.conjugate() ** 3.5 + c,
    ("burning-ship", 2): lambda z, c: (abs(z.real) + 1j * abs(z.imag)) ** 2 + c,
    ("burning-ship", 3): lambda z, c: (abs(z.real) + 1j * abs(z.imag)) ** 3 + c,
    ("z**3 - 0.5z + c", 2): lambda z, c: z**3 - 0.5 * z + c,
    ("z^2 cos(z/2) + c", 2): lambda z, c: z * z * np.cos(z / 2) + c,
}


def plain_counts(step, z, c, most, bailout):
    z = z + 0 * c
    counts = np.full(z.shape, -1)
    for n in range(most + 1):
        counts[(counts < 0) & (np.abs(z) > bailout)] = n
        z = step(np.where(counts < 0, z, 0.5), c)
    return counts


def counts_of(center, radius, size=SIZE, **fractal):
    scene = scene_of("escape", {"center": [center.real, center.imag], "radius": radius}, **fractal)
    return visualiser.render(scene, size=size, samples=1).data["iterations"]


@pytest.mark.parametrize("julia", [None, -0.12 + 0.6j])
@pytest.mark.parametrize(("formula", "power"), STEPS)
def test_a_home_view_has_the_counts_of_plain_arithmetic(opengl, formula, power, julia):
    pixels = pixel_centres(-0.3, 1.8, SIZE)
    z, c = (pixels, julia) if julia else (0j, pixels)
    expected = plain_counts(STEPS[formula, power], z, c, 150, 4)
    options = {"julia": [julia.real, julia.imag]} if julia else {}
    found = counts_of(
        -0.3, 1.8, formula=formula, power=power, max_iterations=150, bailout=4, **options
    )
    if (formula, power, julia) == ("burning-ship", 2, None):
        # Its rigging is chaotic all over, so that rounding decides more than 1% of the pixels.
        stable = plain_counts(STEPS[formula, power], z, c + 1e-6, 150, 4) == expected
        found, expected = found[stable], expected[stable]
    assert np.mean(found == expected) > 0.99


@pytest.mark.parametrize("bailout", [0.9, 2, 1e6])
def test_the_count_is_the_first_step_beyond_any_bailout(opengl, bailout):
    expected = plain_counts(
        STEPS["mandelbrot", 2], 0j, pixel_centres(-0.6, 1.25, SIZE), 999, bailout
    )
    assert np.mean(counts_of(-0.6, 1.25, max_iterations=999, bailout=bailout) == expected) > 0.99


def test_a_formula_that_never_moves_0_starts_from_c(opengl):
    c = pixel_centres(0, 1.5, SIZE)
    expected = plain_counts(lambda z, c: z**3 + c * np.sin(z), c, c, 60, 8)
    found = counts_of(0j, 1.5, formula="z^3 + c*sin(z)", max_iterations=60, bailout=8)
    assert np.mean(found == expected) > 0.99
    assert (counts_of(0j, 1.5, formula="z^3 + c*sin(z)", start="0") == -1).all()


def test_a_named_parameter_glides_between_its_keyframes(opengl):
    fractal = {"kind": "escape", "formula": "z^2 + a^2 z + c", "parameters": {"a": 0}}
    keyframe = {"time": 2, "fractal": {"parameters": {"a": [1, 0.5]}}}
    scene = visualiser.load({"fractal": fractal, "keyframes": [keyframe]})
    spelled = {"fractal.formula": "z^2 + (0.5 + 0.25i)^2 z + c"}
    first, second = (visualiser.render(scene, 1, SIZE, set=each).data for each in ({}, spelled))
    assert np.mean(first["iterations"] == second["iterations"]) > 0.999


@pytest.mark.parametrize("gap", [1e-5, 4e-6])
def test_counts_far_above_65535_are_right_in_the_neck_where_they_give_pi(opengl, gap):
    count = counts_of(complex(-0.75, gap), 1e-12, (1, 1), max_iterations=10**6, bailout=2)
    assert count.item() * gap == pytest.approx(np.pi, rel=1e-3)


def test_a_long_orbit_is_carried_from_draw_to_draw(opengl):
    count = counts_of(
        0j, 1, (3, 3), formula="z + 1", max_iterations=10**6, bailout=700_000.5, start="0"
    )
    assert (count == 700_001).all()


def test_the_inside_is_recognised_long_before_the_limit(opengl):
    """Sixteen million steps for each of these pixels would take hours."""
    assert (counts_of(-0.1226 + 0.7449j, 0.02, (300, 300), max_iterations=16e6) == -1).all()


def test_the_limit_rises_with_the_depth():
    assert iterations_at(0) < 1700 < iterations_at(30) and iterations_at(1000) > 60_500


def test_the_outline_keeps_a_filament_of_no_area_visible(opengl):
    def needle(outline):
        scene = scene_of("escape", {"center": [-1.9, 0], "radius": 0.01}, outline=outline, relief=0)
        return visualiser.render(scene, size=(40, 200), samples=1).pixels[99:101].mean()

    assert needle(60) < 0.75 * needle(0)


@pytest.mark.parametrize("colour_by", ["count", "distance", "stripes", "point-trap", "ring-trap"])
def test_every_colouring_is_smooth_where_the_count_steps(opengl, colour_by):
    view = {"center": [0.9, 0.9], "radius": 0.25}
    frame = visualiser.render(
        scene_of("escape", view, colour_by=colour_by), size=(500, 500), samples=1
    )
    jumps = difference(frame.pixels[:, 1:], frame.pixels[:, :-1]).max(axis=2)
    steps = np.diff(frame.data["iterations"], axis=1) != 0
    assert steps.any() and jumps[steps].max() <= 4 and np.ptp(frame.pixels) > 20


def test_the_mandelbrot_sets_area_is_about_1_5066(opengl):
    inside = counts_of(-0.75, 1.3, (400, 400), max_iterations=3000) < 0
    assert inside.mean() * 2.6**2 == pytest.approx(1.5066, abs=0.01)


def test_a_formula_that_is_singular_at_0_starts_from_c(opengl):
    assert len(np.unique(counts_of(0j, 2, formula="z^z + c", max_iterations=30))) > 8
