import pytest

import visualiser
from tests.live.playing import playing
from visualiser.live.input.events import Key


def test_a_take_replays_what_was_in_sight(tmp_path):
    with playing("julia", (32, 24), output_dir=tmp_path, fps=25) as player:
        seen = [player.at_once(Key("r", True))]
        for key in ("c", "+", "v", "space", "p", "q"):
            for down in (True, False):
                seen.append(player.at_once(Key(key, down)))
                seen += player.frames(0.2)
    take = visualiser.load(tmp_path / "take-julia-sets-001.toml")
    assert len(take.keyframes) <= len(seen)
    for state in seen:
        time = state.now - seen[0].now + 1e-6
        camera = take.camera(time, state.size, state.bounds)
        instant = take.at(time)
        assert camera.depth == pytest.approx(state.camera.depth, abs=1e-4)
        assert camera.rotation == pytest.approx(state.camera.rotation, abs=1e-2)
        parameters = state.instant.fractal.parameters
        assert instant.fractal.parameters == pytest.approx(parameters, abs=1e-4)
        assert instant.colour.shift == pytest.approx(state.instant.colour.shift, abs=1e-4)
    assert take.at(take.duration).colour.palette == seen[-1].instant.colour.palette != "orchid"
