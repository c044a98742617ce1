"""One key changes. It must show, and nothing that was kept from before may linger."""

import math
from contextlib import contextmanager

import pytest

from tests.declared.keys import KEYS, SIZE, each_trial, still_of
from tests.declared.trial_values import UNSEEN
from tests.live.playing import playing
from tests.making import await_kernels, difference
from visualiser.live.input.events import Setting
from visualiser.rendering.renderer import Renderer
from visualiser.scene.dotted_keys import value_at


def test_every_key_has_a_value_to_be_tried_at():
    lacking = [str(key) for key in KEYS if not key.trials]
    assert not lacking, f"Add a value for {lacking} to TYPED in tests/declared/trial_values.py."


def fresh_pixels(gpu, scene):
    """Renderers borrow from each other's caches, so this one leaves none behind."""
    renderer = Renderer(gpu)
    pixels = renderer.pixels(still_of(scene, samples=2))
    renderer.release()
    return pixels


@each_trial()
@pytest.mark.slow
def test_a_change_shows_and_a_warm_renderer_draws_what_a_fresh_one_does(gpu, key, value):
    scenes = key.base, key.scene(value)
    before, after = (fresh_pixels(gpu, scene) for scene in scenes)
    warm = Renderer(gpu)
    for scene, expected in zip(scenes * 2, (before, after) * 2, strict=True):
        assert (warm.pixels(still_of(scene, samples=2)) == expected).all()
    warm.release()
    if key.shows:
        assert difference(before, after).max() > 3, (
            f"{key} = {value} does not show. In tests/declared/trial_values.py, give it a value in"
            " TYPED, or the settings that it needs in BESIDE."
        )
    elif key.shows is not None:
        assert (before == after).all()


@each_trial([key for key in KEYS if key.name.startswith("fractal.") or key.name == "seed"])
@pytest.mark.slow
def test_a_key_that_its_kind_calls_idle_changes_nothing(gpu, key, value):
    """The panel hides those. Without the settings that a key needs, many are."""
    for base in (key.base, key.plain):
        if key.name.removeprefix("fractal.") in base.fractal.idle():
            assert (fresh_pixels(gpu, base) == fresh_pixels(gpu, key.scene(value, base))).all()


@contextmanager
def window_of(scene):
    """A field takes longer than a frame here, so that a moving one is drawn from buffers."""
    await_kernels()
    with playing(scene, SIZE, fps=10) as player:
        player.hide_text()
        player.screen.gpu.costs["iterate.frag"] = 0.05 / math.prod(SIZE)
        yield player


@each_trial([key for key in KEYS if key.is_tried_live and key.name not in UNSEEN])
@pytest.mark.slow
def test_after_a_change_in_motion_the_window_settles_on_a_fresh_renderers_picture(key, value):
    changed = key.scene(value)
    with window_of(key.base) as player:
        player.hold("left", 0.2)
        player.at_once(Setting({name: value_at(changed, name) for name in key.settings(value)}))
        player.settle()
        assert player.error().max() <= 1


def test_every_key_whose_help_begins_with_degrees_is_declared_as_an_angle():
    angles = [key for key in KEYS if key.declared.description.startswith("Degrees")]
    assert {key.traits.unit for key in angles} == {"degrees"}
