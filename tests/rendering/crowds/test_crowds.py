import numpy as np
import pytest

import visualiser
from tests.live.fakes import FakeClock
from tests.making import await_kernels, difference
from visualiser.core.colour.colours import to_linear
from visualiser.export.tiles import bands_of
from visualiser.rendering.crowds import posing
from visualiser.rendering.crowds.forms import Form
from visualiser.rendering.crowds.posing import Pose, Stored
from visualiser.rendering.crowds.stamps import Column
from visualiser.rendering.crowds.tweening import stamps_for
from visualiser.rendering.finish.readback import PLAIN
from visualiser.rendering.jobs import finish
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Mode, Quality, Shot
from visualiser.scene.layers.copies import Standing
from visualiser.scene.layers.stack import layers_at

SIZE = (240, 160)
BARE = {"colour.glow": 0, "colour.vignette": 0, "colour.background": "#101018"}
SMALL_TREE = {"scene": "tree", "fractal.generations": 7, "fractal.leaves": 3}


def crowd(**keys):
    return visualiser.load({"layers": [{"name": "a", **BARE, **keys}]})


def drafted(renderer, scene, time, size=SIZE):
    """After a second of playing up to that time, in which poses have been made."""
    await_kernels()
    clock = FakeClock()
    for before in [*np.arange(1, 0, -0.1), *[0] * 40]:
        own = layers_at(scene, max(time - before, 0), size)["a"].scene
        with clock.installed():
            clock.sleep(0.1 if before else 0.3)
            picture = finish(renderer.draw(Shot(own, 0, size, 2, Mode.DRAFT, Quality(1.0))))
    return renderer.readback.read(picture, PLAIN)


def in_blocks(pixels, side):
    return pixels.reshape(len(pixels) // side, side, -1, side, 3).mean(axis=(1, 3))


@pytest.mark.parametrize(
    ("name", "keys", "most"),
    [
        ("tree", {"fractal.generations": 7}, 0.1),
        ("flower", {}, 0.1),
        ("bush-3d", {}, 0.3),
        ("fern", {"fractal.points": 1_000_000}, 1.5),
    ],
)
def test_a_copy_in_a_row_is_its_scene_with_the_next_seed(opengl, name, keys, most):
    scene = crowd(scene=name, copies=2, growth=1, **keys)
    alone = visualiser.load(name, set=BARE | keys | {"growth": 1})
    forms = [Form(alone.pinned("seed", alone.seed + n), alone.duration) for n in (0, 1)]
    tall = 0.92 * min(160, 120 / max(form.aspect for form in forms))
    camera = forms[1]._fitted
    view = {"view.center": camera.center, "view.radius": float(camera.radius) * 120 / tall}
    expected = visualiser.render(
        forms[1].scene, alone.duration, (120, 160), set=view, samples=3
    ).pixels
    both = visualiser.render(scene, alone.duration, SIZE, samples=3).pixels
    assert expected.std() > 15
    assert np.abs(in_blocks(both[:, 120:], 2) - in_blocks(expected, 2)).mean() < most


@pytest.mark.parametrize(
    "keys",
    [
        {"scene": "mandelbrot"},
        {"scene": "flame-smoke", "fractal.points": 200_000},
        {"layers": [{"text": "Hello", "size": 0.3, "valign": "middle"}]},
    ],
    ids=["a field", "a flame", "layers"],
)
def test_a_copy_of_a_scene_with_a_view_of_its_own_is_that_square_picture(opengl, keys):
    both = visualiser.render(crowd(copies=2, size=1 / 0.92, **keys), 5, (160, 80)).pixels
    alone = visualiser.render(crowd(**keys), 5, (80, 80)).pixels
    assert alone.std() > 15
    assert np.abs(in_blocks(both[:, :80], 8) - in_blocks(alone, 8)).mean() < 5


@pytest.mark.parametrize("as_sprites", [False, True])
@pytest.mark.parametrize("time", [7.3, 20.1])
def test_a_draft_of_trees_in_the_wind_is_the_finished_frame(
    renderer, monkeypatch, as_sprites, time
):
    monkeypatch.setattr(posing, "_PIXELS_A_MARK", 100 if as_sprites else 0)
    scene = crowd(
        **SMALL_TREE,
        copies=12,
        arrange="ground",
        forms=3,
        haze_colour="#406080",
        ground_colour="#203010",
    )
    exact = visualiser.render(scene, time, SIZE).pixels
    later = visualiser.render(scene, time + 1, SIZE).pixels
    error = difference(drafted(renderer, scene, time), exact).mean()
    assert error < min(2.0 if as_sprites else 1.0, 0.5 * difference(later, exact).mean())


@pytest.mark.parametrize(
    "keys",
    [
        {"scene": "plant", "fractal.generations": 4},
        {"scene": "flower"},
        {"scene": "crozier", "fractal.points": 300_000},
    ],
    ids=lambda keys: keys["scene"],
)
def test_a_draft_of_living_copies_is_near_the_finished_frame_after_ten_hours(renderer, keys):
    scene = crowd(**keys, copies=6, life=40, forms=2, vary={"lean": [-20, 20]})
    exact = visualiser.render(scene, 36_000, (480, 160)).pixels
    assert exact.std() > 8
    draft = drafted(renderer, scene, 36_000, (480, 160))
    assert np.abs(in_blocks(draft, 4) - in_blocks(exact, 4)).mean() < 1.0  # sprites cross-fade


@pytest.mark.parametrize("size", [(1, 1), (3, 50), (5, 4), (7, 9), (61, 43)])
def test_a_draft_of_any_size_has_the_finished_frames_mean_colour(renderer, size):
    scene = crowd(**SMALL_TREE, copies=3, growth=1, arrange="ground", size=2)
    exact = visualiser.render(scene, 0, size, samples=8).pixels
    error = drafted(renderer, scene, 0, size).mean(axis=(0, 1)) - exact.mean(axis=(0, 1))
    assert np.abs(error).max() < (6 if min(size) > 40 else 70)


def test_a_frame_does_not_depend_on_what_was_drawn_before(renderer):
    scene = crowd(**SMALL_TREE, copies=9, arrange="ground", life=20)
    fresh = Renderer(renderer.gpu).pixels(Shot(scene, 500, SIZE))
    drafted(renderer, scene, 3)
    renderer.pixels(Shot(scene, 499, SIZE))
    assert (renderer.pixels(Shot(scene, 500, SIZE)) == fresh).all()


def test_the_tiles_of_a_crowd_join_into_the_whole(opengl):
    scene = crowd(**SMALL_TREE, copies=9, arrange="ground", ground_colour="#203010")
    shot = Shot(scene, 20, SIZE, 2)
    whole, tiled = (np.vstack(list(bands_of(shot, PLAIN, tile=tile))) for tile in (None, (70, 64)))
    assert difference(whole, tiled).max() <= 1


def test_the_ground_runs_from_its_own_colour_into_the_haze_at_the_horizon(opengl):
    keys = {"ground_colour": "#204010", "haze_colour": "#c0a080", "haze": 1, "horizon": 0.5}
    scene = crowd(**SMALL_TREE, arrange="ground", vary={"opacity": [0, 0]}, **keys)
    column = visualiser.render(scene, 0, (8, 200)).pixels[:, 4].astype(int)
    assert np.abs(column[:95] - (16, 16, 24)).max() <= 1
    assert np.abs(column[100] - (192, 160, 128)).max() <= 3
    assert (np.diff(column[100::10, 0]) < 0).all()
    assert np.abs(column[-1] - (32, 64, 16)).max() < 8


@pytest.mark.parametrize(
    ("counts", "degree"), [((5, 5, 5, 5), 3), ((9, 5, 5, 5), 2), ((9, 5, 5, 9), 1)]
)
def test_marks_follow_a_curve_through_as_many_poses_as_correspond(counts, degree):
    times = np.array([0.0, 0.3, 0.7, 1.0])
    poses = [Pose(None, times[n], n, 0, marks=Stored(n, count)) for n, count in enumerate(counts)]
    one = np.ones(1)
    standing = Standing(np.eye(2, 3)[None], one, one, np.zeros(1, int), 0.4 * one, one, 0 * one)
    [stamp] = stamps_for(standing, [poses])
    mixed = times[stamp[Column.FIRST :][:4].astype(int) // 4]
    for power in range(degree + 1):
        assert stamp[Column.SHARE :] @ mixed**power == pytest.approx(0.4**power)


@pytest.mark.parametrize("draft", [False, True])
def test_a_faint_copy_mixes_with_the_background_in_linear_light(renderer, draft):
    line = {"kind": "lsystem", "axiom": "F", "generations": 0, "width": 100}
    keys = {"fractal": line, "growth": 1, "colour.palette": ["#e08040"], "size": 0.5}
    scenes = [crowd(**keys, vary={"opacity": [each, each]}) for each in (1, 0.25)]
    drawn = (
        drafted(renderer, s, 0) if draft else visualiser.render(s, 0, SIZE).pixels for s in scenes
    )
    whole, faint = (to_linear(pixels[80, 120] / 255) for pixels in drawn)
    behind = to_linear(np.array([16, 16, 24]) / 255)
    assert whole[0] > 0.2
    assert faint == pytest.approx(behind + 0.25 * (whole - behind), abs=0.01)
