"""Flashes are counted on the frames of films, by a plain count of their luminance's turns."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from tests.making import read_png
from tests.sound.music import drums, strobe, write_wav
from visualiser.export.flashes import FlashCounter
from visualiser.scene.drives.flash_limit import Beat, FlashLimit, Reading
from visualiser.scene.performing import Performance

FPS = 30
SHEET = 'colour.background = "#000"\n[[layers]]\nname = "a"\ncolour.background = "#fff"\n'
FIELD = 'fractal.kind = "newton"\ncolour.palette = ["#000", "#fff", "#000"]\n'


def most_flashes(levels, fps=FPS):
    """In any second: pairs of opposite changes by a tenth."""
    turns, way = [], 0
    low = high = levels[0]
    for place, level in enumerate(levels):
        low, high = min(low, level), max(high, level)
        turn = (
            1 if level - low >= 0.1 and way <= 0 else -1 if high - level >= 0.1 and way >= 0 else 0
        )
        if turn:
            turns.append(place)
            way, low, high = turn, level, level
    return max((sum(t <= other < t + fps for other in turns) for t in turns), default=0) / 2


def flashes_in(frames):
    """Of the whole picture, or of a quarter of its pixels each alone."""
    levels = np.array(frames)[..., :3] / 255
    light = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    luminance = (light @ [0.2126, 0.7152, 0.0722]).reshape(len(frames), -1)
    each = [most_flashes(pixel) for pixel in luminance.T[::5]]
    return max(most_flashes(luminance.mean(axis=1)), np.quantile(each, 0.75))


def filmed(folder, source, sound):
    options = {"size": (16, 12), "samples": 1, "captions": False, "frames": f"0:{2 * FPS}"}
    paths = visualiser.record(folder / source, folder / f"{source}-frames", audio=sound, **options)
    return [read_png(path) for path in paths]


@pytest.mark.parametrize(
    "scene",
    [
        SHEET + 'drive.opacity = "level"',
        SHEET + 'drive.opacity = "1 - hit"',
        SHEET + 'drive.opacity = "sin(40 t) > 0"',
        SHEET + 'drive.opacity = "0.5 + 0.5 sin(30 bass)"',
        SHEET + 'drive.box.3 = "0.01 + (4 beat) % 1"',
        FIELD + 'drive.colour.shift = "7 flow"',
        FIELD + 'drive.colour.shift = "0.5 treble"',
        FIELD + 'drive.colour.cycle = "3"\ncolour.frequency = 0\ndrive.colour.shift = "3 t"',
    ],
    ids=lambda scene: scene.rpartition("drive.")[2],
)
@pytest.mark.slow
def test_what_flashes_in_a_film_with_a_warning_does_not_in_a_show(opengl, tmp_path, scene):
    sound = write_wav(tmp_path / "strobe.wav", strobe(4, 7))
    (tmp_path / "scene.toml").write_text(scene)
    (tmp_path / "show.toml").write_text('scenes = ["scene.toml"]')
    with pytest.warns(visualiser.InputWarning) as told:
        assert flashes_in(filmed(tmp_path, "scene.toml", sound)) > 3
    assert any("flashes more than three" in str(each.message) for each in told)
    with pytest.warns(visualiser.InputWarning) as told:
        assert 0.5 <= flashes_in(filmed(tmp_path, "show.toml", sound)) <= 3
    assert not any("flashes more" in str(each.message) for each in told)


def opacities(drives, seconds, sound=None):
    layers = [{"name": name, "text": "a", "drive.opacity": text} for name, text in drives.items()]
    scene = visualiser.load({"layers": layers, "sound": {"file": sound} if sound else {}})
    performance = Performance(scene, safe=True, step=1 / 60)
    moments = [performance.at(frame / 60) for frame in range(60 * seconds)]
    shown = [[each.layer_at(name, time).opacity for name in drives] for each, time in moments]
    free = [[scene.layer_at(name, time).opacity for name in drives] for _, time in moments]
    return np.array(shown).T, np.array(free).T


def test_what_does_not_flash_is_left_as_it_is():
    shown, free = opacities({"a": "0.5 + 0.2 sin(t)", "b": "exp(-5 (beat % 1))"}, 6)
    assert shown == pytest.approx(free, abs=1e-9)


def test_numbers_that_take_turns_do_not_flash_between_them():
    shown, free = opacities({"a": "beat % 1 < 0.2", "b": "(beat + 0.5) % 1 < 0.2"}, 4)
    assert most_flashes(free.max(axis=0), 60) >= 4 and most_flashes(shown.max(axis=0), 60) <= 3


def test_in_busy_music_it_is_the_beats_that_show(tmp_path):
    samples, beats = drums(10, 124)
    [shown], _ = opacities({"a": "hit"}, 10, write_wav(tmp_path / "drums.wav", samples))
    peaks = [shown[round(60 * beat) : round(60 * beat) + 5].max() for beat in beats[2:-2]]
    assert min(peaks) > 0.6 and most_flashes(shown, 60) <= 3


def test_a_moment_of_a_show_is_the_same_in_whatever_order_it_is_asked_for():
    scene = visualiser.load("koch", set={"drive.colour.glow": "noise(20 t) > 0"})
    clocks = [frame / FPS for frame in (400, 17, 399, 650, 401)]
    performance = Performance(scene, safe=True)
    assert [performance.at(c) for c in clocks] == [Performance(scene, True).at(c) for c in clocks]


@given(st.lists(st.floats(0, 1), min_size=2, max_size=150), st.sampled_from([24, 30, 60]))
def test_no_run_of_values_flashes_more_than_three_times_a_second(values, fps):
    limit, shown = FlashLimit(), []
    for frame, value in enumerate(values):
        limit = limit.at(frame / fps, [Reading("a", value, 1.0)], Beat(0, 1))
        shown.append(limit.change_of("a"))
    assert most_flashes(shown, fps) < 4  # a flash has two halves


@pytest.mark.parametrize(
    ("colours", "columns", "period", "flashes"),
    [
        ((0, 255), 90, 6, 5),
        ((0, 255), 90, 10, 3),
        ((0, 255), 20, 6, 0),
        ((0, 80), 90, 6, 0),
        (((0, 0, 0), (150, 0, 0)), 90, 6, 5),
    ],
    ids=["fast", "slow", "small", "faint", "red"],
)
def test_a_films_flashes_are_counted(colours, columns, period, flashes):
    counter, frame = FlashCounter(FPS), np.zeros((72, 90, 3), np.uint8)
    counts = []
    for number in range(90):
        frame[:columns, :columns] = colours[number % period < 3]
        counts.append(counter.add(frame))
    assert max(counts) == flashes
