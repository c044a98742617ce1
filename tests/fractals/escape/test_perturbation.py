from decimal import Decimal

import numpy as np
import pytest

import visualiser
from tests.fractals.exact import agreement, edge_point, minibrot_near, misiurewicz_point
from tests.making import difference, scene_of
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import precision_for
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.shot import Shot

pytestmark = pytest.mark.usefixtures("opengl")


@pytest.mark.parametrize(
    ("decades", "typical", "samples"),
    [(12, 580, 200), (30, 1700, 200), (100, 5900, 80), (1000, 60_500, 14)],
)
def test_deep_counts_are_those_of_exact_arithmetic(decades, typical, samples):
    center = misiurewicz_point(decades)
    share, counts = agreement(center, f"1e-{decades}", samples, max_iterations=100_000)
    assert share >= 0.85
    assert np.median(counts) == pytest.approx(typical, rel=0.05)


@pytest.mark.parametrize(("decades", "shift"), [(9, 0), (9, 1.7), (25, -0.8)])
def test_a_minibrot_has_exact_counts_and_an_inside_wherever_the_reference_lies(decades, shift):
    (x, y), period, size = minibrot_near(misiurewicz_point(decades + 9), f"1e-{decades}")
    center = [str(precision_for(size).fma(size, Decimal(shift), Decimal(x))), y]
    share, counts = agreement(center, f"{2 * size:.3e}", 60, max_iterations=30 * period)
    assert share >= 0.85 and -1 in counts and len(set(counts)) > 10


@pytest.mark.parametrize(
    ("formula", "power", "start", "decades"),
    [
        ("mandelbrot", 3, 0.43 + 0.72j, 45),
        ("mandelbrot", 9, 0.85 + 0.3j, 14),
        ("tricorn", 2, -1.25 + 0.1j, 45),
        ("tricorn", 3, 0.8 + 0.7j, 14),
        ("burning-ship", 2, -1.75 - 0.03j, 45),
        ("burning-ship", 3, -0.9 + 0.2j, 14),
    ],
)
@pytest.mark.slow
def test_other_formulas_are_exact_at_depth(formula, power, start, decades):
    center = edge_point(decades, formula, power, start)
    options = {"formula": formula, "power": power, "max_iterations": 4000}
    share, counts = agreement(center, f"1e-{decades}", 60, stable_only=True, **options)
    assert share >= 0.95 and len(set(counts)) > 3


@pytest.mark.parametrize("formula", ["mandelbrot", "tricorn", "burning-ship"])
def test_the_tip_of_the_needle_is_exact_far_below_the_smallest_float(formula):
    options = {"formula": formula, "bailout": 100, "max_iterations": 2000}
    share, counts = agreement(["-2", "0"], "1e-400", 60, **options)
    assert share >= 0.85 and np.median(counts) == pytest.approx(400 / np.log10(4), rel=0.02)


@pytest.mark.parametrize("center", [["0", "0"], ["0", "1"]], ids=["critical", "preperiodic"])
def test_a_julia_set_is_exact_at_depth(center):
    share, counts = agreement(center, "1e-60", julia=["0", "1"], max_iterations=2000)
    assert share >= 0.85 and len(set(counts)) > 3


def test_a_deep_julia_set_keeps_its_inside_and_every_digit_of_its_constant():
    """1.7 is a repelling fixed point of z^2 - 1.19."""
    share, counts = agreement(
        ["1.7", "0"], "1e-40", size=(64, 47), julia=["-1.19", "0"], max_iterations=3000
    )
    assert share >= 0.85 and len(set(counts)) > 3


def test_a_typed_formula_goes_as_deep_as_the_named_one():
    view = {"center": misiurewicz_point(60), "radius": "1e-50"}
    named, typed = (
        visualiser.render(scene_of("escape", view, formula=formula), size=(48, 32)).pixels
        for formula in ("mandelbrot", "c + z*z")
    )
    assert (named == typed).all() and named.std() > 10


@pytest.mark.parametrize("colour_by", ["count", "stripes", "cross-trap", "distance"])
def test_colours_do_not_jump_where_perturbation_takes_over(renderer, colour_by):
    before, after = (
        renderer.pixels(Shot(scene_of("escape", view, colour_by=colour_by), 0, (160, 120), 2))
        for radius in ("1.000001e-3", "0.999999e-3")
        for view in [{"center": misiurewicz_point(20), "radius": radius}]
    )
    assert np.median(difference(before, after)) == 0 and difference(before, after).mean() < 1


def test_a_draft_borrows_a_reference_but_a_frame_never_depends_on_one(renderer):
    scene = scene_of("escape", {"center": misiurewicz_point(60), "radius": "1e-40"})
    camera = scene.camera(0, (64, 48), Bounds.circle(1)).panned(0.4)
    moved = visualiser.load(scene, set={"view.center": camera.center})
    direct = renderer.pixels(Shot(moved, 0, (64, 48)))
    renderer.release()
    renderer.pixels(Shot(scene, 0, (64, 48)))
    with renderer.caches.in_use():
        draft = scene.fractal.figure(Moment(draft=True), camera)
    assert draft.drawables and not draft.complete
    assert (renderer.pixels(Shot(moved, 0, (64, 48))) == direct).all()


def test_a_finished_frame_gives_up_no_digits_where_the_set_is_dense():
    """Rounding decides about a tenth of these counts. With a draft's short cuts it is a fifth."""
    center = ["-0.743643887037158704752191506114774", "0.131825904205311970493132056385139"]
    assert agreement(center, "1e-13", 600, max_iterations=8000)[0] > 0.83
