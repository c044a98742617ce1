from tests.live.playing import playing


def test_a_gesture_is_one_step_to_undo_and_so_is_each_other_change():
    with playing("julia", (32, 24)) as player:
        first = player.state.scene
        player.hold("+", 1)
        zoomed = player.wait(2).scene
        painted = player.send("p").scene
        player.send("pagedown")
        keys = ("u", "ctrl+z", "u", "u", "ctrl+y", "ctrl+y")
        scenes = [player.send(key).scene for key in keys]
        assert scenes == [painted, zoomed, first, first, zoomed, painted]
        assert player.send("c", "ctrl+y").notice.text == "Nothing to redo"


def test_overwriting_a_slot_can_be_undone():
    with playing("julia", (32, 24)) as player:
        state = player.send("ctrl+1", "pagedown", "ctrl+1", "u", "1")
    assert state.scene.fractal.kind == "escape"
