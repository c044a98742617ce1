from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import visualiser
from tests.live.playing import playing, showing
from tests.making import await_kernels, difference
from visualiser.export.film import Film
from visualiser.live.state_parts import Slots
from visualiser.rendering.finish.readback import PLAIN
from visualiser.rendering.jobs import finish
from visualiser.rendering.shot import Mode, Quality, Shot
from visualiser.scene.shows.loading import load_show

SHOW = """
time = 4
transition = 3
captions = false
set.fractal.points = 2_000_000
scenes = ["flame-jewels", "flame-ink", "flame-galaxy"]
"""


def test_drafts_in_motion_look_like_the_finished_frame_and_their_grain_does_not_crawl(renderer):
    await_kernels()
    scene = visualiser.load("flame-jewels", set={"fractal.points": 30_000_000})

    def draft(time):
        shot = Shot(scene, time, (480, 272), 2, Mode.DRAFT, Quality(0.0))
        return renderer.readback.read(finish(renderer.draw(shot)), PLAIN)

    *_, before, last = (draft(5 + frame / 200) for frame in range(-10, 1))
    renderer.release()
    alone = draft(5)
    exact = renderer.pixels(Shot(scene, 5, (480, 272)))
    assert difference(last, exact).mean() < 0.8 * difference(alone, exact).mean()
    assert last.mean() == pytest.approx(exact.mean(), rel=0.1)
    assert difference(before, last).mean() < 0.3 * difference(alone, last).mean()


def test_a_film_of_a_show_morphs_from_flame_to_flame(renderer, tmp_path):
    (tmp_path / "show.toml").write_text(SHOW)
    film = Film(load_show(tmp_path / "show.toml"), (48, 27), 1, Fraction(1000), 12, PLAIN)
    assert len(film.shots(5500)) == 1
    for join in (4000, 7000, 8000, 11_000):
        before, after = (film.draw(renderer, number) for number in (join - 1, join))
        assert difference(before, after).mean() < 2


def test_a_live_show_morphs_and_then_plays_the_plain_scene(tmp_path):
    await_kernels()
    (tmp_path / "show.toml").write_text(SHOW)
    jewels, ink = (visualiser.load(name).fractal for name in ("flame-jewels", "flame-ink"))
    with showing(tmp_path / "show.toml", size=(48, 32), fps=5) as player:
        state = player.until(lambda: player.state.showing == 1)
        assert state.instant.fractal.brightness == jewels.brightness
        greys = [player.pixels().mean() for _ in player.frames(2.4)]
        assert greys[-1] > greys[0] + 80 and np.abs(np.diff(greys)).max() < 45
        assert player.state.scene.fractal.transforms == ink.transforms


def test_the_endless_show_never_gives_a_seed_twice():
    show = load_show("flames")
    seeds = [act.scene.seed for number in range(50) for act in show.round(number).acts]
    assert len(set(seeds)) == len(seeds) and max(seeds) > 2**50


def test_a_number_key_crosses_a_flame_with_that_slots_while_variations_are_shown():
    await_kernels()
    with playing("flame-smoke", (48, 32)) as player:
        mate = visualiser.load("flame-jewels")
        player.loop.state = replace(player.state, slots=Slots({2: mate}))
        assert "empty" in player.send("m", "1").notice.text
        child = player.send("2", "right", "return").scene
    assert any("julian" in transform for transform in child.fractal.transforms)
