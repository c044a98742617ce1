import pytest

from tests.live.playing import playing
from tests.making import scene_of
from visualiser.live.actions.panel_rows import editables
from visualiser.live.actions.table import ACTIONS


def test_no_key_has_two_actions_in_one_context():
    uses = [(key, action.when) for action in ACTIONS.values() for key in action.keys.split()]
    assert len(uses) == len(set(uses))


def test_escape_closes_what_is_open_and_then_quits():
    with playing("sunflower") as player:
        state = player.send("h", "escape")
        assert not state.opened and not state.quitting
        assert player.send("escape").quitting


@pytest.mark.parametrize("rate", [10, 100])
def test_a_held_key_repeats_twenty_times_a_second_after_a_pause_and_is_one_step_to_undo(rate):
    with playing(scene_of("escape", relief=0.1), (32, 24), fps=rate) as player:
        row = [editable.key for editable in editables(player.state)].index("fractal.relief")
        player.send("tab", *["down"] * row)
        assert player.hold("right", 0.2).scene.fractal.relief == 0.11
        relief = player.hold("right", 1.35).scene.fractal.relief
        assert relief == pytest.approx(0.11 + 0.01 + 20 * 0.01, abs=0.031)
        assert player.send("u").scene.fractal.relief == 0.11
        assert player.send("u").scene.fractal.relief == 0.1


def test_a_key_that_does_not_repeat_acts_once_however_long_it_is_held():
    with playing(scene_of("escape"), (32, 24)) as player:
        assert player.hold("p", 1).scene.colour.palette == "ember"
