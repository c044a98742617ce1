"""Every key of a show: live, in a film, and when the file is edited while it runs."""

import random
from datetime import datetime
from fractions import Fraction
from itertools import pairwise

import pytest
import tomlkit

from tests.declared.keys import SIZE, ends_of, trials_of
from tests.declared.trial_values import LIGHT_SHOW, SHOW_TYPED, UNSEEN
from tests.live.playing import showing
from visualiser import InputError
from visualiser.core import clock
from visualiser.export.film import Film
from visualiser.rendering.finish.readback import PLAIN
from visualiser.rendering.renderer import Renderer
from visualiser.scene.shows.loading import load_show
from visualiser.scene.shows.show import ActOptions, ShowOptions

FPS = 5


def trials(name):
    declared = ShowOptions.model_fields[name]
    if name in SHOW_TYPED:
        return [SHOW_TYPED[name]]
    return trials_of(declared, LIGHT_SHOW.get(name, declared.default))


TRIALS = [(name, value) for name in ShowOptions.model_fields for value in trials(name)]
ENDS = [
    pytest.param(name, value, id=f"{name} {end}")
    for name, example in dict(TRIALS).items()
    for end, value in ends_of(ShowOptions.model_fields[name], example).items()
]


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Writes the light show with some keys changed. It is always noon, and chance stands still."""
    monkeypatch.setattr(clock, "local_time", lambda: datetime(2030, 1, 1, 12))
    # This shuffle does not begin with the last scene, so no round is reversed to avoid a repeat.
    monkeypatch.setattr(random, "getrandbits", lambda bits: 1)

    def write(**changes):
        (tmp_path / "show.toml").write_text(tomlkit.dumps(changes | LIGHT_SHOW | changes), "utf-8")
        return tmp_path / "show.toml"

    return write


def test_every_key_of_a_show_has_a_value_to_be_tried_at():
    lacking = ShowOptions.model_fields.keys() - dict(TRIALS).keys()
    assert not lacking, f"Add {lacking} to SHOW_TYPED in tests/declared/trial_values.py."


@pytest.mark.parametrize(("name", "value"), [t for t in TRIALS if t[0] in ActOptions.model_fields])
def test_a_key_of_one_scene_does_there_what_it_does_in_the_whole_show(written, name, value):
    first, second, third = LIGHT_SHOW["scenes"]
    own = load_show(written(scenes=[first, second | {name: value}, third])).acts
    nowhere, everywhere = (load_show(written(**each)).acts for each in ({}, {name: value}))
    assert own == (nowhere[0], everywhere[1], nowhere[2]) != nowhere


@pytest.mark.parametrize(("name", "value"), ENDS)
@pytest.mark.slow
def test_an_end_is_filmed_and_shown_live_or_is_refused_by_name(gpu, written, name, value):
    path = written(**{name: value})
    try:
        show = load_show(path)
    except InputError as error:
        assert f"{name}: " in str(error)
        return
    film = Film(show, SIZE, 1, Fraction(30), 1.0, PLAIN, captions=True, loops=True)
    warm = Renderer(gpu)
    for number in (10, 0, 29, 11):
        pixels = film.draw(warm, number)
        assert (pixels == film.draw(Renderer(gpu), number)).all()
        assert pixels.any()
    with showing(path, SIZE, fps=FPS) as player:
        player.wait(3)
        player.send("left")
        assert player.wait(2.5).camera and player.pixels().any()


def next_act(player):
    last = player.state.showing
    return player.until(lambda: player.state.showing != last or player.state.after_hours)


def one_round(player):
    """What is seen of each scene of a later round, and how long each wait lasts, in seconds."""
    next_act(player)
    player.until(lambda: player.state.index == 0 or player.state.after_hours)
    seen, times = [], [player.state.now]
    for visitor in (False, False, False, True):
        state = player.state
        if state.after_hours:
            return "closed", []
        seen.append((state.scene, state.speed, state.presentation, state.opened, state.granted))
        if visitor:
            player.send("left")
        times.append(next_act(player).now)
    return seen, [later - earlier for earlier, later in pairwise(times)]


@pytest.mark.parametrize(("name", "value"), TRIALS, ids=[name for name, _ in TRIALS])
@pytest.mark.slow
def test_a_change_shows_and_an_edited_show_runs_as_a_fresh_one_does(written, home, name, value):
    with showing(written(), SIZE, fps=FPS) as player:
        seen_before, waits_before = one_round(player)
        path = written(**{name: value})
        if name not in UNSEEN:  # an edit that changes nothing is not logged
            player.until(lambda: "reloaded" in (home / "show.log").read_text())
        seen_edited, waits_edited = one_round(player)
    with showing(path, SIZE, ready=False, fps=FPS) as player:
        seen, waits = one_round(player)
    waits = pytest.approx(waits, abs=1.5 / FPS)
    assert (seen_edited, waits_edited) == (seen, waits)
    assert ((seen_before, waits_before) == (seen, waits)) == (name in UNSEEN)
