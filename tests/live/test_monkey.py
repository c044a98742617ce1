import os
import random
from dataclasses import replace

import pytest

from tests.live.playing import headless_loop
from visualiser.live.actions.table import DEFAULT_KEYS
from visualiser.live.input import events
from visualiser.live.input.key_names import key_named

KEYS = sorted({key for keys in DEFAULT_KEYS.values() for key in keys} - {"ctrl+alt+shift+q"})
KEYS = [key for key in KEYS if not key[-1].isdigit() or key[-1] == "1"] + [
    "mouse-left",
    "shift+mouse-left",
    "tab",
    "down",
] * 3
SIZES = [(1, 1), (2, 300), (300, 2), (320, 200), (200, 320), (480, 300), (480, 300)]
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
def test_thousands_of_random_actions_over_all_scenes_raise_nothing(opengl, tmp_path, half):
    chance, done = random.Random(int(os.environ.get("MONKEY_SEED", "1")) * 2 + half), 0
    with headless_loop(None, size=(480, 300), output_dir=tmp_path, speed=4, fps=1000) as loop:
        for entry in loop.state.playlist[half::2]:
            loop.state = loop.state.opening(entry)
            for _ in range(45):
                batch = [e for _ in range(2) for e in random_events(chance, loop.state.size)]
                loop.screen.events = lambda patience, batch=batch: batch
                loop.frame()
                loop.state, done = replace(loop.state, quitting=False), done + 2
            assert loop.screen.gpu.context.error == "GL_NO_ERROR"
    assert done > 2000
