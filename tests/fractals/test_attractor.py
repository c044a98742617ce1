import math

import numpy as np
import pytest

import visualiser
from tests.live.playing import playing
from tests.making import scene_of
from visualiser import InputError, InputWarning
from visualiser.core.geometry.camera import Camera
from visualiser.fractals.shared.kind import Moment
from visualiser.live.input.events import Setting
from visualiser.rendering.densities.histogram import Histogram
from visualiser.rendering.shot import Shot


def ikeda(x, y):
    z = 1 + 0.9 * complex(x, y) * np.exp(1j * (0.4 - 6 / (1 + x * x + y * y)))
    return z.real, z.imag


def gumowski_mira(x, y):
    def f(x):
        return -0.496 * x + 2 * 1.496 * x * x / (1 + x * x)

    new = y + 0.008 * (1 - 0.05 * y * y) * y + f(x)
    return new, f(new) - x


MAPS = {
    "clifford": lambda x, y: (
        math.sin(-1.4 * y) + math.cos(1.4 * x),
        math.sin(1.6 * x) + 0.7 * math.cos(1.6 * y),
    ),
    "de-jong": lambda x, y: (
        math.sin(1.4 * y) - math.cos(2.3 * x),
        math.sin(2.4 * x) - math.cos(2.1 * y),
    ),
    "henon": lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x),
    "ikeda": ikeda,
    "gumowski-mira": gumowski_mira,
}
FLOWS = {
    "lorenz": lambda x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z),
    "aizawa": lambda x, y, z: (
        (z - 0.7) * x - 3.5 * y,
        3.5 * x + (z - 0.7) * y,
        0.6 + 0.95 * z - z**3 / 3 - (x * x + y * y) * (1 + z / 4) + 0.1 * z * x**3,
    ),
}


def orbit_of(step, start, count):
    points = [start]
    for _ in range(count):
        points.append(step(*points[-1]))
    return np.array(points[1:])


def figure_of(growth=1.0, **keys):
    fractal = scene_of("attractor", **keys).fractal
    camera = Camera.fitting(fractal.bounds(Moment()), (40, 30))
    return fractal.figure(Moment(growth), camera), camera


def first_orbit(**keys):
    """Its places and tones, as the sparks of a figure with few points have them."""
    figure, _ = figure_of(points=1000, spread=[0, 0, 0], warm_up=0, steps=4096, **keys)
    sparks = figure.drawables[0]
    return sparks.centers[::16], sparks.tones[::16]


@pytest.mark.parametrize("system", MAPS)
def test_a_named_map_takes_the_steps_of_its_textbook_formula(system):
    places, _ = first_orbit(system=system, start=[0.3, 0.2, 0])
    assert places[:5] == pytest.approx(orbit_of(MAPS[system], (0.3, 0.2), 5), abs=2e-3)


@pytest.mark.parametrize("system", FLOWS)
def test_a_named_flow_keeps_to_a_fine_integration_with_z_upward(system):
    def step(*point):
        return [x + 2e-5 * rate for x, rate in zip(point, FLOWS[system](*point), strict=True)]

    x, y, z = orbit_of(step, (0.5, 1, 1.2), 32_000).T
    path = np.column_stack([x, z, -y])
    places, _ = first_orbit(system=system, start=[0.5, 1, 1.2])
    for number, place in enumerate(places):  # each lies somewhere along its own step
        own = path[500 * number : 500 * (number + 1)]
        assert np.linalg.norm(own - place, axis=1).min() < 2e-3 * np.ptp(path)


@pytest.mark.parametrize("system", ["clifford", "henon"])
def test_hits_are_spread_as_a_plain_orbit_is(renderer, system):
    view = {"center": [0.2, 0.1], "radius": 2.4}
    scene = scene_of("attractor", view, system=system, points=500_001)
    hits = renderer.data(Shot(scene, 12, (16, 16)))["hits"]
    x, y = orbit_of(MAPS[system], (0.1, 0.1), 100_000)[100:].T
    expected = np.histogram2d(y, x, 16, [(-2.3, 2.5), (-2.2, 2.6)])[0][::-1]
    assert hits.sum() == 500_001
    assert np.abs(hits / hits.sum() - expected / expected.sum()).sum() < 0.05


@pytest.mark.parametrize("system", ["de-jong", "lorenz"])
def test_the_histogram_depends_neither_on_the_cores_nor_on_how_it_grew(system):
    figure, camera = figure_of(system=system, points=450_000)
    alone, shared = Histogram(camera.size, cores=1), Histogram(camera.size, cores=3)
    alone.fill(figure.drawables[-1], camera)
    shared.fill(figure_of(0.9, system=system, points=450_000)[0].drawables[-1], camera)
    assert 0 < shared.count < 450_000
    shared.fill(figure.drawables[-1], camera)
    assert (alone.cells() == shared.cells()).all()


def test_tones_tell_the_length_of_a_step_or_its_heading():
    places, by_speed = first_orbit()
    moves = np.diff(places, axis=0)
    lengths = np.hypot(*moves.T)
    assert np.corrcoef(lengths, by_speed[1:])[0, 1] > 0.9999
    _, by_direction = first_orbit(colour_by="direction")
    assert by_direction[1:] == pytest.approx((1 + moves[:, 0] / lengths) / 2, abs=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"system": "henon", "parameters": {"a": 3}}, "escape to infinity"),
        ({"system": "henon", "parameters": {"a": 0.2}}, "collapse onto one point"),
        ({"system": "henon", "parameters": {"a": 0.5}}, "collapse onto 2 points"),
        ({"system": "lorenz", "parameters": {"rho": 0.5}}, "collapse onto one point"),
        ({"dx_dt": "1 + x^2", "dz_dt": "x"}, "escape to infinity"),
    ],
)
def test_orbits_that_escape_or_collapse_get_a_message_and_a_picture(opengl, keys, message):
    with pytest.warns(InputWarning, match=message):
        frame = visualiser.render(scene_of("attractor", points=400_000, **keys), size=(48, 36))
    assert frame.pixels.max() > 60


def test_a_keyframe_at_which_orbits_escape_is_warned_of():
    fractal = {"kind": "attractor", "system": "henon", "parameters": {"a": 1.4}}
    with pytest.warns(InputWarning, match="at 5 s its orbits escape"):
        visualiser.render(
            {"fractal": fractal, "keyframes": [{"time": 5, "fractal.parameters.a": 3}]}
        )


def test_the_window_says_when_an_edit_makes_the_orbits_escape():
    with playing(scene_of("attractor", system="henon", points=1000)) as player:
        assert "escape" in player.send(Setting({"fractal.parameters.a": 3})).notice[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"next_x": "x + z"}, "fractal.next_x: there is no name 'z'"),
        ({"dy_dt": "__import__('os')"}, "fractal.dy_dt: "),
        ({"parameters": {"x": 1}}, "fractal.parameters: 'x' cannot be a name"),
    ],
)
def test_a_wrong_formula_is_refused_by_its_key(keys, message):
    with pytest.raises(InputError, match=message):
        scene_of("attractor", **keys)
