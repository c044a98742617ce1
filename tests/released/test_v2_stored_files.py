"""What users stored with version 0.2.0 opens whole."""

import shutil

import font_source_sans_pro
import pytest

import visualiser
from tests.released.using import (
    CURVE,
    V1,
    V2,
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
escape-bands escape-critical escape-formula-deep escape-functions flame flame-cells flame-light
flame-lines flame-morph flame-seed flame-soft flame-spread follows frond-magnified frond-refined
lsystem-bourke lsystem-letters lsystem-level lsystem-magnified lsystem-plain lsystem-refined
lsystem-steps lsystem-symbols newton-deep pythagoras-magnified pythagoras-refined steps steps-deep
steps-fractint steps-fractint-18 steps-julia steps-slots through tree-magnified tree-refined
variations-1 variations-2 variations-3 variations-4 variations-5
"""
TYPED = """
numbers.toml pasted-chances.toml pasted-system.toml place.toml printed-formula.toml rule-table.toml
entries.par flames.flame formulas.frm stretched.kfr
"""
# These all carry scenes/steps.toml.
CARRIERS = """
still.png still16.png still.jpg still.tif
film.mp4 film.webm film.mov film.gif film-stopped.mp4 film-with-sound.mp4
"""
SAVED = "converted.toml converted.flame paper.svg plot.svg steps-001.png steps-001.toml"
STILLS = [
    *(f"scenes/{name}.toml" for name in SCENES.split()),
    *(f"typed/{name}" for name in TYPED.split()),
    *(f"saved/{name}" for name in SAVED.split()),
    "frames/frame-000001.png",
]
FILMS = [
    "typed/show.toml",
    "saved/take-flame-001.toml",
    "saved/take-steps-001.toml",
    "saved/take-show-001.toml",
    "saved/dive-001.toml",
    "saved/dive.mp4",
]


@pytest.mark.parametrize("stored", STILLS)
def test_a_stored_scene_looks_as_it_did(opengl, tmp_path, stored):
    assert_looks_like(drawn(V2 / stored), stored, tmp_path, V2)


@pytest.mark.parametrize("stored", FILMS)
def test_a_show_a_take_or_a_dive_plays_as_it_did(opengl, tmp_path, stored):
    assert_looks_like(filmed(V2 / stored, tmp_path / "frames"), stored, tmp_path, V2)


def test_a_scene_of_the_first_release_that_was_saved_again_is_the_same_scene():
    for old in V1.glob("scenes/*.toml"):
        assert visualiser.load(V2 / "upgraded" / old.name) == visualiser.load(old), old.name


@pytest.mark.parametrize("name", CARRIERS.split())
def test_a_picture_or_a_video_keeps_its_scene_with_its_words_and_times(opengl, tmp_path, name):
    scene = visualiser.load(V2 / "saved" / name)
    assert scene.title == "Steps"
    assert scene.caption == "The nearest that an orbit comes to a point."
    assert scene.duration == 4
    assert scene.bookmark == (3 if name.startswith("still") else None)
    like = "saved/still.png" if name.startswith("still") else "scenes/steps.toml"
    assert_looks_like(drawn(scene), like, tmp_path, V2)


def test_typed_times_and_numbers_keep_their_values():
    scene = visualiser.load(V2 / "typed" / "numbers.toml")
    assert (scene.duration, scene.bookmark) == (90, 45)
    assert [frame.time for frame in scene.keyframes] == [90]
    assert scene.fractal.relief == pytest.approx(0.85)
    assert scene.view.stretch == pytest.approx(4 / 3)


def test_a_shows_times_keep_their_units(opengl, tmp_path):
    paths = visualiser.record(V2 / "typed" / "show.toml", tmp_path, fps=2, size=(8, 8))
    assert len(paths) == 21


def test_a_shows_captions_are_in_its_own_font(opengl, tmp_path):
    show = shutil.copytree(V2 / "typed", tmp_path / "typed") / "font-show.toml"
    shutil.copytree(V2 / "scenes", tmp_path / "scenes")

    def frame_in(weight):
        font = font_source_sans_pro.font_files_ttf[f"SourceSansPro{weight}"]
        shutil.copy(font, show.with_name(f"{weight}.ttf"))
        own = show.with_name(f"{weight}.toml")
        own.write_text(show.read_text().replace("own.ttf", f"{weight}.ttf"))
        (path,) = visualiser.record(own, tmp_path / weight, fps=1, frames=(2, 3), size=(320, 180))
        return pixels_of(path)

    assert distance(frame_in("Black"), frame_in("Light")) > 0.02


def test_recorded_frames_encode_at_their_rate_and_with_their_scene(tmp_path):
    frames = shutil.copytree(V2 / "frames", tmp_path / "frames")
    visualiser.record(frames, tmp_path / "film.mov")
    pictures, rate = video_of(tmp_path / "film.mov")
    assert rate == 2
    assert distance(pictures, [pixels_of(path) for path in sorted(frames.glob("*.png"))]) < 8
    assert visualiser.load(tmp_path / "film.mov").title == "Steps"


@at_any_pace
def test_the_settings_give_the_new_actions_their_keys(play):
    shutil.copytree(V2 / "home", play.home, dirs_exist_ok=True)
    first, second = play(CURVE, "press f7; press f6", 1, "press ctrl+r; press f6")
    assert len({scene.colour.palette for scene in (first, second, visualiser.load(CURVE))}) == 3


@at_any_pace
def test_a_slot_and_a_palette_slot_are_recalled(play):
    shutil.copytree(V2 / "home", play.home, dirs_exist_ok=True)
    painted, recalled = play(V2 / "saved" / "still.png", "> press alt+2", "> press 3")
    assert_looks_like(drawn(recalled), "home/slots/3.toml", play.folder, V2)
    assert painted.title == "Steps"
    assert painted.colour.palette == recalled.colour.palette


@pytest.mark.slow
def test_the_last_state_is_resumed(opengl, tmp_path, home):
    shutil.copytree(V2 / "home", home, dirs_exist_ok=True)
    script = script_in(tmp_path, ["0 press ctrl+s"])
    run("--resume --headless --size 96x64 --script", script, "--output-dir", tmp_path)
    assert_looks_like(drawn(latest(tmp_path)), "home/last.toml", tmp_path, V2)
