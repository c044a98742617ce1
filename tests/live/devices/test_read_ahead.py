import os

import av
import numpy as np
import pytest

from tests.live.devices.sounds import RATE, pitch, tone, write
from visualiser.live.devices.playhead import Cue
from visualiser.live.devices.read_ahead import ReadAhead


def heard(reader, path, seconds, count=2400):
    """The left samples at that place, once the reader has nothing left to do."""
    for _ in range(60):  # it surveys only when it is idle
        while reader.work(Cue(str(path), seconds), 0):
            pass
    start = round(seconds * RATE) - reader.excerpt.first
    return reader.excerpt.samples[start : start + count, 0]


def straight_through(path):
    resampler = av.AudioResampler("flt", "stereo", RATE)
    with av.open(str(path)) as container:
        frames = list(container.decode(audio=0))
    for frame in frames:
        frame.pts = None
    return np.hstack([out.to_ndarray()[0, ::2] for f in frames for out in resampler.resample(f)])


def noise(seconds, rate=44_100):
    """Loud and quiet by turns, so that a variable bit rate varies."""
    times = np.arange(seconds * rate) / rate
    return np.random.default_rng(1).uniform(-1, 1, len(times)) * np.where(times % 3 < 1, 0.5, 0.002)


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("variable.mp3", "libmp3lame", {"flags": "+qscale", "global_quality": "472"}),
        ("delayed.m4a", "aac", {"aac_coder": "fast", "aac_pns": "0"}),
        ("late.mka", "flac", {"stamp": lambda count: count + 100_000}),
        ("gap.mka", "pcm_s16le", {"stamp": lambda count: count + 88_200 * (count > 44_100)}),
        ("twice.ogg", "flac", {}),
    ],
)
def test_a_seek_finds_the_samples_that_decoding_straight_through_has_there(
    tmp_path, name, codec, options
):
    path = write(tmp_path / name, noise(7), codec, 44_100, **options)
    if name == "twice.ogg":  # as a recorded radio stream, whose timestamps start again
        again = write(tmp_path / "again.ogg", noise(7)[::-1], codec, 44_100)
        path.write_bytes(path.read_bytes() + again.read_bytes())
    whole = straight_through(path)
    reader = ReadAhead(pytest.fail)
    for seconds in (len(whole) / RATE - 0.7, 3.2, 0.1, 6.5):
        start = round(seconds * RATE)
        match = np.correlate(whole[start - 480 : start + 2880], heard(reader, path, seconds))
        around = whole[start : start + 2400]
        assert abs(match.argmax() - 480) <= 48  # a millisecond
        assert match.max() > 0.5 * around @ around


@pytest.mark.parametrize(
    ("rate", "layout", "channels"), [(8000, "mono", 1), (96_000, "5.1", 6), (44_100, "7.1", 8)]
)
def test_any_rate_and_layout_keeps_its_pitch_and_does_not_clip(tmp_path, rate, layout, channels):
    samples = np.repeat(1.5 * tone(0.5, 400, rate)[:, None], channels, axis=1)
    path = write(tmp_path / "a.wav", samples, rate=rate, layout=layout)
    sound = heard(ReadAhead(pytest.fail), path, 0.2)
    assert pitch(sound) == 400
    assert 0.3 < np.abs(sound).max() <= 1


def test_samples_that_are_no_numbers_are_silence(tmp_path):
    samples = tone(1)
    samples[[100, 200, 300]] = np.nan, np.inf, -np.inf
    sound = heard(ReadAhead(pytest.fail), write(tmp_path / "a.wav", samples), 0)
    assert 0.3 < np.abs(sound).max() <= 0.5


def test_only_a_few_seconds_are_held_and_a_place_past_the_end_does_no_harm(tmp_path):
    path = write(tmp_path / "long.wav", tone(30, rate=8000), rate=8000)
    reader = ReadAhead(pytest.fail)
    for seconds in (*range(12), 500, 29.9, -3, 10):
        sound = heard(reader, path, seconds)
        assert len(reader.excerpt.samples) < 4 * RATE
        assert reader.has_sound_at(seconds) == (0 <= seconds < 30)
        assert sound.any() or not 0 <= seconds < 30


@pytest.mark.parametrize(
    "make", [os.mkfifo, os.mkdir, lambda path: path.write_text("words"), lambda path: None]
)
def test_what_cannot_be_played_is_reported_and_played_when_it_has_been_replaced(tmp_path, make):
    path = tmp_path / "a.wav"
    make(path)
    reports = []
    reader = ReadAhead(reports.append)
    assert not heard(reader, path, 0).any()
    assert [report.sentence.startswith(f"{path}: cannot") for report in reports] == [True]
    if path.is_dir():
        path.rmdir()
    write(tmp_path / "b.wav", tone(1)).replace(path)
    assert heard(reader, path, 0).any()
