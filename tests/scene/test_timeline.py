import math
from decimal import Decimal

import numpy as np
import pytest

import visualiser
from visualiser.core.geometry.bounds import Bounds
from visualiser.fractals.shared.kind import Moment


def keyframed(*keyframes, view=None, **settings):
    fractal = {"kind": "lsystem", "angle": 60, "generations": 2}
    document = {"duration": 10, "fractal": fractal, "view": view or {}, "keyframes": keyframes}
    return visualiser.load(document, set=settings)


@pytest.mark.parametrize(
    ("ease", "share"),
    [("linear", 0.25), ("smooth", 5 / 32), ("in", 1 / 16), ("out", 7 / 16), ("step", 0)],
)
def test_an_ease_shapes_the_way_to_its_keyframe(ease, share):
    scene = keyframed({"time": 8, "ease": ease, "fractal.angle": 100})
    angles = [scene.at(time).fractal.angle for time in (0, 2, 8, 50)]
    assert angles == pytest.approx([60, 60 + 40 * share, 100, 100])


def test_counts_stay_whole_and_text_changes_at_its_keyframe():
    scene = keyframed({"time": 10, "fractal.generations": 5, "fractal.axiom": "FF"})
    assert (scene.at(7).fractal.generations, scene.at(7).fractal.axiom) == (4, "F")
    assert scene.at(10).fractal.axiom == "FF"


def test_growth_rises_over_the_duration_unless_told_otherwise():
    assert [keyframed().at(time).growth for time in (0, 4, 10, 11)] == [0, 0.4, 1, 1]
    assert keyframed(growth=0.3).at(9).growth == 0.3
    assert keyframed({"time": 2, "growth": 1}).at(1).growth == 0.5


def test_setting_a_key_removes_its_keyframes_and_no_others():
    frame = {"time": 10, "fractal.angle": 100, "fractal.heading": 0}
    fractal = keyframed(frame, **{"fractal.angle": 45}).at(10).fractal
    assert (fractal.angle, fractal.heading) == (45, 0)


def test_a_zoom_of_a_thousand_decades_is_even_and_keeps_its_target_steady():
    target = (Decimal("0." + "3" * 1020), Decimal("0." + "142857" * 170))
    scene = keyframed(
        {"time": 10, "view.center": target, "view.radius": "1e-1000"},
        view={"center": [0, 0], "radius": 1},
    )
    times = np.linspace(0, 9.9, 34)
    cameras = [scene.camera(time, (160, 90), Bounds.circle(1)) for time in times]
    assert [camera.depth for camera in cameras] == pytest.approx(100 * times)
    for camera in cameras:
        assert camera.radii_to(target) == pytest.approx(1 / 3 + 1j / 7, abs=1e-6)
    assert math.isclose(scene.camera(10, (160, 90), Bounds.circle(1)).depth, 1000)


@pytest.mark.parametrize("ease", ["linear", "smooth", "in", "out", "step"])
def test_colours_cycle_by_the_integral_of_their_speed(ease):
    stops = [{"time": t, "ease": ease, "colour.cycle": c} for t, c in ((4, 2), (6, -1), (9, 0.5))]
    scene = visualiser.load(
        {"fractal": {"kind": "escape"}, "colour": {"cycle": 0.3, "shift": 0.1}, "keyframes": stops}
    )
    times = np.linspace(0, 12, 1201)
    speeds = [scene.value("colour.cycle", time + 0.005) for time in times[:-1]]
    shifts = np.unwrap([scene.at(time).colour.shift for time in times], period=2)
    assert shifts[1:] == pytest.approx(0.1 + np.cumsum(speeds) * 0.01, abs=1e-4)


def test_colours_that_slow_down_late_never_run_backwards():
    stops = [{"time": 60, "colour.cycle": 1}, {"time": 70, "colour.cycle": 0}]
    scene = visualiser.load(
        {"fractal": {"kind": "escape"}, "colour": {"cycle": 1}, "keyframes": stops}
    )
    shifts = np.unwrap([scene.at(time / 10).colour.shift for time in range(800)], period=2)
    speeds = np.diff(shifts) * 10
    assert speeds.min() > -1e-9 and speeds.max() < 1 + 1e-9


def test_the_ease_through_meets_each_keyframe_without_a_stop_or_a_kink():
    stops = [(2, [1, 0], 0.5, 0.2), (3, [1.2, 0.4], 0.1, 0.5), (7, [1.3, 0.45], 0.04, 0.6)]
    frames = [
        {"time": t, "ease": "through", "view": {"center": c, "radius": r}, "colour": {"glow": g}}
        for t, c, r, g in stops
    ]
    start = {"view": {"center": [0, 0], "radius": 1}, "colour": {"glow": 0}, "duration": 7}
    scene = visualiser.load({"fractal": {"kind": "escape"}, "keyframes": frames, **start})

    def at(time):
        camera = scene.camera(time, (16, 9), scene.fractal.bounds(Moment()))
        return np.array([*camera.center, camera.radius, scene.at(time).colour.glow], float)

    for time, center, radius, glow in stops[:2]:
        assert at(time) == pytest.approx([*center, radius, glow])
        before, after = (at(time) - at(time - 1e-3)) * 1e3, (at(time + 1e-3) - at(time)) * 1e3
        assert before == pytest.approx(after, abs=0.01) and np.abs(before).min() > 0.02
