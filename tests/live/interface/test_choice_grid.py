from itertools import combinations

import pytest

import visualiser
from tests.live.playing import playing, showing
from tests.making import difference
from visualiser.live.actions.choices import rows_of
from visualiser.live.input.events import Key, Text
from visualiser.live.interface.titles import title_image
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot
from visualiser.rendering.text.fonts import Face


def typing(text):
    """As a window reports it."""
    return [
        event for letter in text for event in (Key(letter, True), Text(letter), Key(letter, False))
    ]


def test_the_gallery_is_in_groups_and_typing_searches_it():
    with playing("koch", (160, 90)) as player:
        state = player.send(*typing("g"))
        assert {"Flames", "Escape time"} < {heading for heading, _ in rows_of(state)}
        state = player.send(*typing("gosx"), "backspace", *typing("per"))
        assert [len(row) for _, row in rows_of(state)] == [1]
        assert player.send("return").entry.name == "gosper"


def test_the_gallerys_selected_scene_moves():
    with playing("newton", (320, 180)) as player:
        player.send("g", Text("newton's"))
        views = player.loop.widgets._views
        player.until(lambda: views._preview._offscreen.surface)
        before = player.pixels()
        player.wait(2)
        assert difference(before, player.pixels()).max() > 60


def test_any_action_is_found_by_typing_and_is_done():
    with playing("koch", (160, 90)) as player:
        assert player.send(*typing("/paus"), "return").paused
        state = player.send(*typing("/minib"), "return")
        assert "does not apply" in state.notice.text and not state.opened


@pytest.mark.parametrize("name", ["mandelbrot", "koch", "sunflower"])
def test_the_eight_variations_are_not_blank_and_all_differ(name):
    with playing(name, (240, 150), speed=0) as player:
        player.send("end", "m")
        player.until(lambda: len(player.loop.widgets._views._grid._filter.kept) == 9)
        renderer = Renderer(player.screen.gpu)
        scenes = [entry.load() for entry in player.state.choices.entries]
        pictures = [renderer.pixels(Shot(each, each.still_time, (80, 45), 2)) for each in scenes]
    assert min(each.std(axis=(0, 1)).max() for each in pictures) > 10
    assert (
        min((difference(*pair).max(axis=2) > 30).mean() for pair in combinations(pictures, 2))
        > 0.12
    )


def test_variations_stray_as_far_as_is_asked():
    spreads = []
    with playing(visualiser.load("sunflower", set={"growth": 1}), (48, 32), speed=0) as player:
        for keys in ("m--", "++++"):
            entries = player.send(*keys).choices.entries
            spreads.append(sum(abs(each.load().fractal.angle - 137.5) for each in entries))
    assert spreads[1] > 3 * spreads[0]


def test_a_long_title_is_cut_to_its_tile():
    face = Face("Regular", 16)
    assert (
        title_image("Mm " * 99, face, 100).tobytes()
        == title_image("Mm Mm Mm…", face, 100).tobytes()
    )


def test_a_short_shows_gallery_is_one_group_and_is_searched_by_its_own_titles(tmp_path):
    (tmp_path / "show.toml").write_text('scenes = ["julia", {scene = "koch", title = "Schnee"}]')
    with showing(tmp_path / "show.toml") as player:
        assert rows_of(player.send(*typing("gschn"))) == [("Scenes", [1])]
