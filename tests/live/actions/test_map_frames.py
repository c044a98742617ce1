import numpy as np
import pytest

from tests.live.playing import playing
from visualiser.live.actions.map_frames import corners_of
from visualiser.live.input.events import Key, Pointer


def drag(player, start, end):
    start, end = (Pointer(80 + 60 * p.real, 60 - 60 * p.imag) for p in (start, end))
    return player.send(start, Key("mouse-left", True), end, Key("mouse-left", False))


def test_dragging_a_frame_moves_its_map_and_its_far_corner_turns_it():
    with playing("sierpinski", speed=0) as player:
        state = player.send("b")
        origin, _, far, _ = corners = corners_of(state)[1]
        moved = drag(player, corners.mean(), corners.mean() + 0.1j)
        assert corners_of(moved)[1] == pytest.approx(corners + 0.1j, abs=1e-6)
        assert moved.scene.fractal.maps[::2] == state.scene.fractal.maps[::2]
        player.send("u")
        turned = drag(player, far, origin + (far - origin) * 0.5j)
    assert turned.scene.fractal.maps[1][:4] == pytest.approx([0, -0.25, 0.25, 0], abs=1e-6)


def test_the_keys_steer_a_selected_frame_and_not_the_view():
    with playing("sierpinski", speed=0, fps=20) as player:
        camera = player.send("b", "n").camera
        player.send("-")
        steered = player.wait(1)
    assert steered.camera == camera
    assert np.linalg.det(steered.scene.fractal.editable_maps()[0, :, :2]) < 0.245
