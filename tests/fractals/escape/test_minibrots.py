import threading
import time
from decimal import Decimal, localcontext

import numpy as np
import pytest

import visualiser
from tests.live.playing import playing, still
from tests.making import scene_of
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.escape import minibrots
from visualiser.fractals.escape.formula import Family
from visualiser.fractals.escape.minibrots import nearest_minibrot
from visualiser.rendering.shot import Shot


def found_from(center, radius, fold="none", power=2):
    camera = Camera(tuple(map(Decimal, center)), Decimal(radius), (16, 9))
    return nearest_minibrot(Family(fold, power), camera, 100_000, lambda text: None)


def nuclei_of(period):
    z = c = np.polynomial.Polynomial([0, 1])
    for _ in range(period - 1):
        z = z * z + c
    return z.roots()


@pytest.mark.parametrize(
    ("near", "radius", "period"),
    [(-0.7, 1.3, 3), (-0.16 + 1.04j, 0.05, 4), (-1.93, 0.015, 4), (0.355 + 0.645j, 0.02, 5)],
)
def test_the_nucleus_is_a_root_of_its_periods_polynomial_and_bulbs_are_passed_over(
    near, radius, period
):
    found = found_from((near.real, near.imag), radius)
    assert found.period == period
    assert np.abs(nuclei_of(period) - complex(*map(float, found.nucleus))).min() < 1e-9


def test_the_size_is_the_copys_scale():
    """The whole set is 2.25 from its cusp to its tip, and this copy goes from -1.75 to -1.7903."""
    assert float(found_from((-1.7, 0), 0.2).size) == pytest.approx(0.0403 / 2.25, rel=0.08)


def test_a_deep_nucleus_agrees_with_bisection():
    """The copy of each period that is nearest to -2 lies about 14.8 / 4^period from it."""
    with localcontext(prec=500):

        def last(c):
            z = c
            for _ in range(299):
                z = z * z + c
            return z

        low, high = (-2 + Decimal(each) / 4**300 for each in (14, 16))
        found = found_from((high, 0), (high - low) * 2)
        for _ in range(900):
            middle = (low + high) / 2
            low, high = (middle, high) if last(middle) * last(low) > 0 else (low, middle)
        assert found.period == 300 and abs(found.nucleus[0] - low) < found.size / 10**6


@pytest.mark.parametrize(
    ("formula", "power", "center"),
    [
        ("mandelbrot", 3, (0.27, 1.27)),
        ("burning-ship", 2, (-1.62, -0.01)),
        ("tricorn", 2, (-1.7, 0)),
    ],
)
def test_other_sets_have_copies_that_fill_a_fair_part_of_their_view(
    renderer, formula, power, center
):
    scene = scene_of("escape", formula=formula, power=power)
    camera = Camera(tuple(map(Decimal, center)), Decimal("0.09"), (16, 9))
    copy = scene.fractal.nearest_copy(camera, lambda text: None)
    there = visualiser.load(scene, set={"view.center": copy.center, "view.radius": copy.radius})
    inside = renderer.data(Shot(there, 0, (41, 41)))["iterations"] < 0
    assert inside[20, 20] and 0.03 < inside.mean() < 0.3


def test_one_key_flies_there_sets_the_iterations_and_undoes():
    with playing(
        still("mandelbrot", **{"view.center": [-0.16, 1.04], "view.radius": 0.05}), (32, 24), fps=5
    ) as player:
        start = player.send("n").original
        end = player.until(lambda: "minibrot" not in player.state.opened).scene
        assert np.abs(nuclei_of(4) - complex(*map(float, end.view.center))).min() < 1e-9
        assert end.view.radius < 0.02 and end.fractal.max_iterations >= 800
        assert player.send("u").scene == start


def test_a_long_search_shows_its_progress_and_is_cancelled(monkeypatch):
    stopped = threading.Event()

    def endless(*arguments):
        try:
            while True:
                checkpoint()
                time.sleep(0.01)
        finally:
            stopped.set()

    monkeypatch.setattr(minibrots, "_measured", endless)
    scene = still("mandelbrot", **{"view.center": [-0.16, 1.04], "view.radius": 0.05})
    with playing(scene, (16, 12), samples=1) as player:
        player.send("n")
        player.until(lambda: "Period" in player.state.notice.text)
        state = player.send("escape")
        assert stopped.wait(10)
    assert "cancelled" in state.notice.text and not state.quitting and not state.opened


def test_an_escape_that_comes_just_too_late_to_cancel_does_not_quit():
    scene = still("mandelbrot", **{"view.center": [5, 5], "view.radius": 0.05})
    with playing(scene, (16, 12), samples=1) as player:
        player.send("n")
        player.until(lambda: not player.state.opened)
        assert not player.send("escape").quitting
        assert player.send("escape").quitting
