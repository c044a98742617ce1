import os
import random
from dataclasses import replace

import pytest

from tests.live.devices.pulse import no_sound_server
from tests.live.layered import CROWD, FIELD, TREE, layered, logo_in
from tests.live.playing import playing, still
from tests.making import reopened
from tests.sound.music import drums, write_wav
from visualiser.live.actions.table import DEFAULT_KEYS
from visualiser.live.input import events
from visualiser.live.input.key_names import key_named
from visualiser.live.state_parts import Desk, Entry
from visualiser.scene.files.drive_tables import working_drives
from visualiser.scene.shows.loading import load_show

KEYS = sorted({key for keys in DEFAULT_KEYS.values() for key in keys} - {"ctrl+alt+shift+q"})
KEYS = [key for key in KEYS if not key[-1].isdigit() or key[-1] == "1"] + [
    "mouse-left",
    "shift+mouse-left",
    "tab",
    "down",
] * 3
SIZES = [(1, 1), (2, 300), (300, 2), (160, 100), (100, 160), (240, 150), (240, 150)]
TEXTS = ["0", "-1", "1e9", "z^3+c", "[", "F -> FF", "%s%n", "→", "nan", "[1, 2]"]


def random_events(chance, size):
    key = key_named(chance.choice(KEYS))
    x, y = (chance.uniform(0, side) for side in size)
    return chance.choices(
        [
            [events.Key(key, True), events.Key(key, False)],
            [events.Key(key, True)],
            [events.Key(each, False) for each in KEYS],
            [events.Pointer(x, y)],
            [events.Wheel(chance.gauss(0, 6))],
            [events.Text(chance.choice(TEXTS))],
            [events.Finger(chance.randrange(3), x, y, chance.random() < 0.6)],
            [events.Resize(chance.choice(SIZES))],
            [events.FocusLost()],  # as when it is minimised
        ],
        weights=[50, 8, 6, 14, 4, 4, 3, 1, 2],
    )[0]


@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.slow
def test_random_input_fails_nothing_and_leaves_a_scene_that_can_be_saved(tmp_path, half):
    chance = random.Random(int(os.environ.get("MONKEY_SEED", "1")) * 2 + half)
    with playing(None, (240, 150), output_dir=tmp_path, speed=4) as player:
        player.clock.patience = 0.003
        for entry in player.state.playlist[chance.randrange(2) + 2 * half :: 4]:
            player.loop.state = player.state.opening(entry)
            for _ in range(45):
                size = player.state.size
                state = player.at_once(*random_events(chance, size), *random_events(chance, size))
                player.loop.state = replace(state, quitting=False)
                assert player.screen.size == state.size
            assert not player.failures
            assert reopened(state.scene_to_save).undriven == state.scene_to_save.undriven

        # Whatever has been done, the picture of the next scene is right.
        player.at_once(events.FocusLost(), events.Resize((64, 48)))
        closed = replace(player.state, choices=None, panel=None, opened=frozenset(), desk=Desk())
        player.loop.state = closed.opening(Entry.of(still("sunflower", growth=0.5)))
        player.settle()
        assert player.error().max() <= 1
    for saved in tmp_path.glob("*.toml"):
        assert not load_show(saved).faults


@pytest.mark.parametrize("own", [{}, {"fractal": {"kind": "escape"}}], ids=["bare", "on a fractal"])
@pytest.mark.slow
def test_random_input_among_layers_fails_nothing(tmp_path, own):
    chance = random.Random(int(os.environ.get("MONKEY_SEED", "1")) * 2 + bool(own))
    logo = logo_in(tmp_path)
    scene = layered(
        FIELD | {"blur": 0.02, "distance": 2},
        {"name": "tree", "scene": "tree", "fractal.generations": 4, "box": [0, 0, 0.5, 1]},
        {"name": "fern", "scene": "fern", "fractal.points": 1e5, "start": 1, "mask": "sky"},
        {"name": "inner", "layers": [TREE, {"text": "in"}], "blend": "add"},
        CROWD,
        {"name": "pinned", "text": "{time} {depth}", "pin": [0, 0], "pin_to": "sky"},
        {"image": str(logo), "box": [0.7, 0.1, 0.9, 0.3]},
        drift=[0.05, 0.02],
        **own,
    )
    for_layers = ["f3", "alt+up", "alt+up", "alt+down", "shift+a", "shift+up", "k", "r", "u"]
    with playing(scene, (240, 150), output_dir=tmp_path, speed=4) as player:
        player.clock.patience = 0.003
        for _ in range(6):
            player.loop.state = player.state.opening(Entry.of(scene))
            for _ in range(60):
                key = chance.choice(for_layers)
                extra = [events.Key(key, True), events.Key(key, False)] * (chance.random() < 0.4)
                extra += [events.Drop(logo)] * (chance.random() < 0.02)
                size = player.state.size
                state = player.at_once(*extra, *random_events(chance, size))
                player.loop.state = replace(state, quitting=False)
                for error in player.failures:
                    raise error
            assert reopened(state.scene_to_save).undriven == state.scene_to_save.undriven
    for saved in tmp_path.glob("*.toml"):
        assert not load_show(saved).faults


@pytest.mark.slow
def test_random_input_among_drives_music_and_the_desk_fails_nothing(tmp_path):
    chance = random.Random(int(os.environ.get("MONKEY_SEED", "1")))
    song = write_wav(tmp_path / "song.wav", drums(6)[0])
    tree = TREE | {"drive": {"fractal.angles": "value + 9 near", "speed": "flow % 2"}}
    drives = {"view.center": "value + hit / 9", "colour.cycle": "bass", "fractal.power": "2 + near"}
    scene = layered(
        tree, CROWD, fractal={"kind": "escape"}, drive=drives, controls={"near": "/near"}, loop=True
    )
    keys = ["tab", "down", "shift+return", "ctrl+l", "ctrl+pagedown", "alt+up", "k", "r", "t", "i"]
    levels = ["fader", "fader", "master", "speed", "time", "tempo"]

    def of_a_performer():
        key = chance.choice(keys)
        return chance.choice(
            [
                [events.Key(key, True), events.Key(key, False)],
                [events.Knobs({chance.choice(["osc /near", "osc /far"]): chance.random()})],
                [events.Level(chance.choice(levels), chance.choice([0, 1, chance.gauss(0, 2)]))],
                [events.Text(chance.choice(["+ bass", "= 1/0", "=", "value t"]))],
                [],
            ]
        )

    with (
        no_sound_server(),
        playing(scene, (240, 150), output_dir=tmp_path, audio=str(song)) as player,
    ):
        player.clock.patience = 0.003
        for _ in range(6):
            player.loop.state = player.state.opening(Entry.of(scene))
            for _ in range(70):
                size = player.state.size
                state = player.at_once(*of_a_performer(), *random_events(chance, size))
                player.loop.state = replace(state, quitting=False)
                for error in player.failures:
                    raise error
            assert reopened(state.scene_as_seen).drive == working_drives(state.scene)
    for saved in tmp_path.glob("*.toml"):
        assert not load_show(saved).faults
