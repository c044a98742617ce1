"""What users stored with version 0.1.0 opens whole."""

import shutil

import pytest

import visualiser
from tests.released.using import (
    CURVE,
    V1,
    assert_looks_like,
    at_any_pace,
    distance,
    drawn,
    filmed,
    latest,
    pixels_of,
    run,
    script_in,
    video_of,
)

SCENES = """
dla dla-lattice escape escape-deep escape-formula escape-julia escape-ship escape-tricorn fibonacci
frond frond-sine ifs ifs-space ifs-tones keyframes kronecker logistic lsystem-curve
lsystem-fractint lsystem-plant lsystem-space lyapunov newton newton-nova pascal pythagoras
quaternion-julia sunflower tree
"""
SAVED = """
every-ease-001.png every-ease-001.toml still.png still.jpg still.tif still.svg
film.mp4 film.webm film.mov film.gif
"""
STILLS = [
    *(f"scenes/{name}.toml" for name in SCENES.split()),
    *(f"saved/{name}" for name in SAVED.split()),
    "frames/frame-000003.png",
    "typed/scene.toml",
]
FILMS = ["typed/show.toml", "saved/take-curve-001.toml", "saved/take-show-001.toml"]


@pytest.mark.parametrize("stored", STILLS)
def test_a_stored_scene_looks_as_it_did(opengl, tmp_path, stored):
    assert_looks_like(drawn(V1 / stored), stored, tmp_path)


@pytest.mark.parametrize("stored", FILMS)
def test_a_show_or_a_take_plays_as_it_did(opengl, tmp_path, stored):
    assert_looks_like(filmed(V1 / stored, tmp_path / "frames"), stored, tmp_path)


@pytest.mark.parametrize("name", [name for name in SAVED.split() if "ease" not in name])
def test_a_picture_or_a_video_keeps_its_scenes_words_and_times(name):
    scene = visualiser.load(V1 / "saved" / name)
    assert scene.title == "Curve"
    assert scene.caption == "Four copies at a third of the size."
    assert scene.duration == 4
    assert scene.bookmark == (3 if name.startswith("still") else None)


def test_a_shuffled_show_keeps_every_scene_for_its_time(opengl, tmp_path):
    show = V1 / "typed" / "shuffled-show.toml"
    assert len(visualiser.record(show, tmp_path, fps=1, size=(32, 24))) == 7


def test_recorded_frames_encode_at_their_rate_and_with_their_scene(tmp_path):
    frames = shutil.copytree(V1 / "frames", tmp_path / "frames")
    visualiser.record(frames, tmp_path / "film.mov")
    pictures, rate = video_of(tmp_path / "film.mov")
    assert rate == 2
    assert distance(pictures, [pixels_of(path) for path in sorted(frames.glob("*.png"))]) < 4
    assert visualiser.load(tmp_path / "film.mov").title == "Curve"


@at_any_pace
def test_the_settings_give_actions_their_keys(play):
    shutil.copytree(V1 / "home", play.home, dirs_exist_ok=True)
    (scene,) = play(CURVE, "press l; press ctrl+p")
    assert scene.colour.cycle and not scene.loop
    for key in ("w", "f5"):
        (scene,) = play(CURVE, f"press {key}; press ctrl+p")
        assert scene.loop


@at_any_pace
def test_a_slot_and_a_palette_slot_are_recalled(play):
    shutil.copytree(V1 / "home", play.home, dirs_exist_ok=True)
    (scene,) = play(V1 / "saved" / "still.png", "press 3; press ctrl+p")
    assert_looks_like(drawn(scene), "home/slots/3.toml", play.folder)

    # The palette was stored from this scene, part of the way between two others.
    (scene,) = play(V1 / "scenes" / "keyframes.toml", "press p; press alt+2; press ctrl+p")
    assert_looks_like(drawn(scene), "scenes/keyframes.toml", play.folder)


def test_the_last_state_is_resumed(opengl, tmp_path, home):
    shutil.copytree(V1 / "home", home, dirs_exist_ok=True)
    script = script_in(tmp_path, ["0 press ctrl+p"])
    run("--resume --headless --size 96x64 --script", script, "--output-dir", tmp_path)
    assert_looks_like(drawn(latest(tmp_path)), "home/last.toml", tmp_path)
