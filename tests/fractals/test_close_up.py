"""Figures of lines, refined where the view is."""

import cmath
import math
from decimal import Decimal

import numpy as np
import pytest

import visualiser
from tests.making import difference, scene_of
from visualiser.core.geometry.camera import Camera
from visualiser.fractals.lsystem.further_generations import further_generations_of
from visualiser.fractals.shared.close_up import CloseUp
from visualiser.fractals.shared.kind import Moment

SIZE = (160, 90)
TURN = cmath.rect(1, math.pi / 3)
KOCH = {"axiom": "F", "rules": ["F -> F+F--F+F"], "angle": 60, "heading": 0}
# Each is its own second quarter, turned and a third of the size, about this point.
KOCH_POINT = 81 / 3 / (1 - TURN / 3)
SYSTEMS = {
    "dragon": {"axiom": "FX", "rules": ["X -> X+YF+", "Y -> -FX-Y"], "angle": 90, "generations": 8},
    "arrowhead": {"axiom": "F", "rules": ["F -> G-F-G", "G -> F+G+F"], "angle": 60, "draw": "FG"},
    "hilbert": {"axiom": "X", "rules": ["X -> +YF-XFX-FY+", "Y -> -XF+YFY+FX-"], "angle": 90},
    "islands": {"axiom": "F", "rules": ["F -> F+f-F-f+F", "f -> fff"], "angle": 90},
    "plant": {"axiom": "X", "rules": ["X -> F[+X]'F[-X]+X", "F -> FF"], "angle": 20},
    "mirrored": {"axiom": "F", "rules": ["F -> *+F*--F*+*|+|-"], "angle": 35, "generations": 7},
    "scaled": {"axiom": "X", "rules": ["X -> F[@(0.6)+X][@(0.6)-X]"], "generations": 6},
    "parametric": {
        "axiom": "A(1)",
        "rules": ["A(s) -> F(s)[+A(s/1.6)][-A(s/1.6)]"],
        "generations": 8,
    },
    "in space": {"axiom": "X", "rules": ["X -> F[&X]/(120)[&X]/(120)[&X]", "F -> FF"], "angle": 40},
}


def camera_at(center, radius):
    return Camera((Decimal(center.real), Decimal(center.imag)), Decimal(radius), SIZE)


def seen(fractal, center, radius):
    """The strokes, and those of their ends that are in view, counted in radii from its centre."""
    [strokes] = fractal.figure(Moment(), camera_at(center, radius)).drawables
    corners = strokes.fills.corners if strokes.fills else strokes.segments.reshape(-1, 2)
    points = (corners @ [1, 1j] - center) / radius
    return strokes, points[np.abs(points) < 1]


def gaps(points, others):
    return np.abs(points[:, None] - others).min(axis=1)


def sorted_rows(segments):
    rows = segments.reshape(len(segments), -1)
    return rows[np.argsort(rows @ np.sqrt(np.arange(2, 2 + rows.shape[1]) * np.pi))]


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_close_view_holds_just_what_a_later_generation_has_there(name):
    system = scene_of("lsystem", **SYSTEMS[name]).fractal
    bounds = system.bounds(Moment())
    further = further_generations_of(system._generation(system.generations, Moment()))
    _, placed = further.around_zoom(9)
    later = system.model_copy(update={"generations": placed.number}).data(Moment())["segments"]
    later = later @ placed.turn + placed.shift
    center = complex(*later[len(later) * 2 // 5, 0, :2])
    radius = (
        CloseUp.of(bounds, camera_at(center, 1e-3), Moment()).zoom * 1e-3 / placed.zoom * 1.0000001
    )
    camera = Camera(camera_at(center, 1).center, Decimal(radius), SIZE, solid=bounds.solid)
    [strokes] = system.figure(Moment(), camera).drawables
    ours = strokes.segments[strokes.widths.max(axis=1) > 1e-3 * strokes.widths.max()]

    def in_view(segments):
        return sorted_rows(segments[np.abs(segments[:, 0, :2] @ [1, 1j] - center) < 0.987 * radius])

    assert 20 < len(in_view(later)) < len(ours) < len(later) / 2
    assert in_view(ours) == pytest.approx(in_view(later), abs=1e-4 * radius)


@pytest.mark.parametrize(("angle", "generations"), [(60, 1), (60, 8), (72, 4)])
def test_a_koch_curve_is_itself_a_trillion_times_smaller(angle, generations):
    koch = scene_of("lsystem", **KOCH | {"angle": angle}, generations=generations).fractal
    turn = cmath.rect(1, math.radians(angle))
    growth = 2 + 2 * turn.real
    size = growth**generations
    center = size / growth / (1 - turn / growth)
    near, points = seen(koch, center, size / 9)
    shrinking = growth ** (24 if angle == 60 else 25)
    deep, deep_points = seen(koch, center, size / 9 / shrinking)
    assert gaps(deep_points[:: len(deep_points) // 200 + 1], points).max() < 0.04
    assert len(deep_points) == pytest.approx(len(points), rel=0.1, abs=3)
    assert len(deep.segments) < 4 * len(near.segments)
    assert deep.widths.max() * shrinking == pytest.approx(near.widths.max(), rel=0.01)


def test_raising_generations_in_a_close_view_gives_no_fat_line():
    koch = scene_of("lsystem", **KOCH, generations=9).fractal
    strokes, _ = seen(koch, KOCH_POINT * 3**5, 20)
    assert strokes.widths.max() < 0.01 * 20


def fixed_point(shift, factor):
    return shift / (1 - factor)


@pytest.mark.parametrize(
    ("kind", "fractal", "center", "factor", "period"),
    [
        ("frond", {}, fixed_point(75j, 0.3 * TURN), 0.3, 12),
        ("pythagoras", {"generations": 7}, -0.5 + fixed_point(1j, 0.5 + 0.5j), 0.5**0.5, 56),
        (
            "tree",
            {"angles": [30, -45], "ratios": [0.6, 0.5], "jitter": 0, "generations": 7},
            fixed_point(1j, 0.6 * cmath.rect(1, math.pi / 6)),
            0.6,
            36,
        ),
    ],
)
def test_a_plant_is_itself_at_the_end_of_a_long_spiral(kind, fractal, center, factor, period):
    plant = scene_of(kind, **fractal).fractal
    radius = plant.bounds(Moment()).span / 1000
    near, points = seen(plant, center, radius)
    deep, deep_points = seen(plant, center, radius * factor**period)
    assert factor**period < 1e-6
    assert len(points) > 200
    assert gaps(deep_points[::7], points).max() < 0.02
    assert np.quantile(gaps(points[::7], deep_points), 0.95) < 0.02
    assert len(deep.segments) <= 1.5 * len(near.segments)


@pytest.mark.parametrize("name", ["koch", "frond", "tree", "pythagoras", "plant", "hilbert"])
@pytest.mark.parametrize("growth", [0.7, 1])
def test_nothing_jumps_as_refining_begins(name, growth):
    scene = visualiser.load(name, set={"growth": growth})
    moment = Moment(growth, scene.seed)
    bounds = scene.at(scene.duration).fractal.bounds(moment)
    onset = CloseUp.of(bounds, camera_at(0j, 1e-3), moment).zoom * 1e-3
    assert onset < scene.camera(scene.duration, SIZE, bounds).radius
    before, after = (
        visualiser.render(scene, size=SIZE, set={"view.radius": onset * factor}).pixels
        for factor in (1.0001, 0.9999)
    )
    assert difference(before, after).mean() < 0.5


def test_a_thicket_stays_full_and_within_its_budget():
    bush = scene_of("lsystem", rules=["F -> FF-[-F+F+F]+[+F-F-F]"], angle=22.5).fractal
    middle = np.median(bush.data(Moment())["segments"][:, 0], axis=0) @ [1, 1j]
    strokes, points = seen(bush, middle, 1e-9)
    grid = np.linspace(-0.6, 0.6, 7)
    assert gaps((grid + 1j * grid[:, None]).ravel(), points).max() < 0.15
    assert len(strokes.segments) < 150_000


def test_a_trunk_far_longer_than_the_view_passes_through_the_right_pixels():
    view = {"center": [1e-10, 0.31], "radius": 1e-9, "rotation": 30}
    scene = scene_of("tree", view, generations=1)
    drawn = visualiser.render(scene, size=(91, 91), samples=1, transparent=True).pixels[..., 3]
    rows, columns = np.nonzero(drawn > 127)
    across = (columns - 45) * math.cos(math.pi / 6) - (45 - rows) * math.sin(math.pi / 6)
    assert across.mean() == pytest.approx(-0.1 * 45.5, abs=0.3)


@pytest.mark.parametrize("name", ["koch-zoom", "frond-zoom"])
def test_a_dive_ends_on_the_picture_that_it_began_with(name):
    first, last = (visualiser.render(name, time, (320, 180)).pixels for time in (0, None))
    assert difference(first, last).mean() < 0.1


def test_chance_is_not_refined_but_its_lines_suit_the_view():
    bush = visualiser.load("bush").fractal
    whole = bush.data(Moment())["segments"]
    strokes, _ = seen(bush, complex(*whole[0, 1]), 1e-3)
    assert len(strokes.segments) == len(whole)
    assert strokes.widths.max() < 1e-4
