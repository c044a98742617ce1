import numpy as np
import pytest

import visualiser
from tests.making import difference, read_png, run
from visualiser.cli import main
from visualiser.core.colour.colours import to_linear, to_srgb
from visualiser.core.colour.palette import flashes_of
from visualiser.scene.shows.loading import built_in_shows, load_show

SHOW = """
transition = 1
rest = 0
set.colour.glow = 0

[[scenes]]
scene = "scenes/mine.toml"
time = 3
title = "Mine"

[[scenes]]
scene = "sunflower"
speed = 10
set.fractal.seeds = 55
"""


@pytest.fixture
def show(tmp_path):
    (tmp_path / "scenes").mkdir()
    (tmp_path / "scenes" / "mine.toml").write_text(
        'duration = 1\n[fractal]\nkind = "tree"\ngenerations = 4'
    )
    (tmp_path / "show.toml").write_text(SHOW)
    return tmp_path / "show.toml"


@pytest.mark.parametrize("name", built_in_shows())
def test_a_built_in_show_is_whole(name):
    assert load_show(name).faults == () and len(load_show(name).acts) > 15


def test_a_show_gives_each_scene_its_time_and_its_overrides(show):
    first, second = load_show(show).acts
    assert (first.seconds, first.scene.title, second.seconds) == (3, "Mine", 2)
    assert (second.scene.fractal.seeds, second.scene.colour.glow) == (55, 0)
    assert [act.name for act in load_show(show.parent / "scenes").acts] == ["mine.toml"]


def test_a_shuffled_round_has_every_scene_once_with_a_new_seed_and_never_repeats_the_last():
    show = load_show("garden")
    rounds = [show.round(seed, after="fern") for seed in range(60)]
    assert all(
        sorted(act.name for act in each.acts) == sorted(act.name for act in show.acts)
        for each in rounds
    )
    assert len({each.acts[0].scene.seed for each in rounds}) == 60
    assert "fern" not in {each.acts[0].name for each in rounds}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"sunflower"', '"sunflour"', "scene 2.*Did you mean 'sunflower'"),
        ("speed = 10", "sped = 10", "scene 2.*Did you mean 'speed'"),
        ("set.fractal.seeds", "fractal.seeds", "write set.fractal"),
        ("seeds = 55", "seeds = 0", "scene 2.*fractal.seeds"),
        ("rest = 0", "rest = -1", "rest: must be a number from 0"),
        ("rest = 0", "version = 2", "only up to version 1"),
        ("rest = 0", "font = 'show.toml'", "cannot be read as a TrueType"),
        ("rest = 0", "font = 'Arial'", "there is no file"),
        ("speed = 10", "hours = '10-18'", "hours: .*Move it above"),
        ("[[scenes]]", "[[scene]]", "with an s"),
        ('[[scenes]]\nscene = "sun', 'scene = "sun', "line 11.*a second time"),
        ("time = 3", "time = 1:30", "line 8.*without quotes"),
        ("time = 3", "time = 30 s", "line 8.*without quotes"),
        ('"sunflower"', '"The Koch snowflake of old"', "Did you mean 'koch'"),
    ],
)
def test_check_names_a_shows_mistakes(show, old, new, words):
    show.write_text(SHOW.replace(old, new))
    with pytest.raises(visualiser.InputError, match=words):
        visualiser.record(show, show.parent / "out")
    with pytest.raises(SystemExit, match=r"^2$"):
        main(["check", str(show)])


def test_a_show_slows_colour_cycling_to_under_three_flashes_a_second():
    stripes = ("black", "white") * 5 + ("black",)
    assert flashes_of(stripes) == 5 and flashes_of(("black", "#111")) == 0
    (act,) = load_show("julia", {"colour.palette": stripes, "colour.cycle": -3, "speed": 2}).acts
    assert -3 < act.scene.colour.cycle * act.speed * 5 < -2


def test_a_recorded_show_fades_from_one_scene_into_the_next(opengl, show):
    written = visualiser.record(show, show.parent / "out", fps=2, size=(64, 48), captions=False)
    first, second = (act.scene for act in load_show(show).acts)
    ends = [visualiser.render(*each, size=(64, 48)).pixels for each in ((first, 3), (second, 5))]
    assert len(written) == 10 and difference(read_png(written[5]), ends[0]).max() <= 1
    halfway = to_srgb(to_linear(np.array(ends) / 255).mean(axis=0)) * 255
    assert np.abs(read_png(written[7]) - halfway).max() < 2


def test_check_doubts_nine_to_five_and_says_nothing_of_a_shared_palette(show):
    show.write_text("hours = '9-5'\nset.colour.palette = 'fire'" + SHOW)
    (warning,) = run("check", show).stderr.splitlines()
    assert "write 17" in warning
