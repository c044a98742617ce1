import pytest

import visualiser
from tests.live.layered import CROWD, FIELD, LABEL, layered
from tests.live.playing import playing
from tests.making import difference
from visualiser.live.input.events import Key
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot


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


def test_a_take_of_layers_replays_the_pictures_that_were_in_sight(tmp_path):
    clock = LABEL | {"text": "{time:.1f}", "start": 2.2, "fade": 0.2}
    scene = layered(FIELD | {"distance": 2}, CROWD, clock, bookmark=2, drift=[0.3, 0], title="wood")
    with playing(scene, (64, 48), output_dir=tmp_path, fps=25) as player:
        seen = [player.at_once(Key("r", True))]
        for key in ("space", "+", "alt+up", "left", "v"):
            for down in (True, False):
                player.at_once(Key(key, down))
                seen.append(player.wait(0.12))
        player.send(Key("r", False), "r")
        player.until(lambda: list(tmp_path.glob("take*")))
        take = visualiser.load(tmp_path / "take-wood-001.toml")
        renderer = Renderer(player.screen.gpu)
        for state in seen:
            replayed = renderer.pixels(Shot(take, state.now - seen[0].now + 1e-6, state.size))
            shown = renderer.pixels(Shot(state.scene, state.scene_time, state.size))
            assert difference(replayed, shown).mean() < 0.3
