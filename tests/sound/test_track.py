import pickle
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sound.listening import encode, heard_at, track_of
from tests.sound.music import RATE, drums, share_found, tone, write_wav
from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.core.files import noting_reads
from visualiser.sound import analysis_files
from visualiser.sound.track import Track

SAMPLES, BEATS = drums(4)
TIMES = np.arange(-1, 6, 0.013)


@pytest.fixture
def song(tmp_path):
    return write_wav(tmp_path / "song.wav", SAMPLES)


@pytest.fixture(scope="module")
def track(tmp_path_factory):
    folder = tmp_path_factory.mktemp("track")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VISUALISER_HOME", str(folder))
        return track_of(folder, drums(8, lambda time: 100 + 2 * time, start=0.7)[0])


def copy_of(path):
    """Under another name, of which the cache in memory knows nothing."""
    return shutil.copy(path, path.with_stem(path.stem + "-copy"))


def sound_alike(one, other):
    return np.array_equal(heard_at(one, TIMES), heard_at(other, TIMES))


@given(st.floats(-5, 20), st.floats(0, 3))
def test_signals_stay_in_range_and_clocks_never_go_back(track, time, later):
    heard, then = track.at(np.float64(time)), track.at(time + later)
    assert all(type(each) is float for each in heard)
    assert all(0 <= each <= (0 <= time <= track.seconds) for each in heard[:5])
    assert 0 <= heard.beat <= then.beat
    assert 0 <= heard.flow <= then.flow


@given(st.floats(0, 100))
def test_time_of_is_the_inverse_of_the_beat(track, beat):
    assert track.at(track.time_of(beat)).beat == pytest.approx(beat, abs=1e-9)


def test_the_beat_is_whole_on_each_beat_and_goes_on_after_the_end(track):
    assert heard_at(track, track.beats).beat.tolist() == list(range(len(track.beats)))
    assert track.at(70).beat - track.at(10).beat == pytest.approx(track.at(8).tempo)
    assert 110 < track.at(8).tempo < 116


def test_the_outline_is_the_absolute_loudness(tmp_path):
    track = track_of(tmp_path, np.concatenate([tone(1, 440), np.zeros(RATE), tone(1, 440) / 2]))
    outline = track.outline(-1, 4, 15)
    assert outline.dtype == np.float32
    assert outline[1::3] == pytest.approx([0, 0.5, 0, 0.25, 0], abs=0.01)
    assert track.outline(0.5, 0.501, 50) == pytest.approx(0.5, abs=0.01)


def test_a_track_is_a_value_that_needs_no_file(song):
    track = Track.of(song)
    assert track == Track.of(copy_of(song))
    assert len({track, Track.of(song, 120), Track.of(song, beats_per_bar=3)}) == 3
    song.unlink()
    sent = pickle.loads(pickle.dumps(track))
    assert {sent} == {track}
    assert sound_alike(sent, track)
    assert not sent.beats.flags.writeable
    assert len(repr(track)) < 60


def test_a_file_is_noted_each_time_and_analysed_again_only_if_it_changed(song):
    track = Track.of(song)
    with noting_reads() as paths:
        assert Track.of(song) is track
    assert paths == {song}
    assert Track.of(write_wav(song, SAMPLES[:RATE])).seconds == 1


def test_the_disk_gives_back_the_same_bits_without_analysing(song, monkeypatch):
    fresh = Track.of(song)
    monkeypatch.setattr("visualiser.sound.track.analyse", None)
    assert sound_alike(Track.of(copy_of(song)), fresh)


def test_a_damaged_or_unwritable_cache_is_passed_over(song, home):
    fresh = Track.of(song)
    (kept,) = (home / "cache" / "sounds").iterdir()
    kept.write_bytes(kept.read_bytes()[:500] + bytes(99) + kept.read_bytes()[599:])
    assert sound_alike(Track.of(copy_of(song)), fresh)
    shutil.rmtree(home / "cache")
    (home / "cache").touch()
    assert sound_alike(Track.of(copy_of(copy_of(song))), fresh)


def test_the_cache_on_disk_is_bounded(song, home, monkeypatch):
    monkeypatch.setattr(analysis_files, "MOST_BYTES", 15_000)
    for bar in range(1, 5):
        Track.of(song, beats_per_bar=bar)
    assert 0 < sum(each.stat().st_size for each in (home / "cache/sounds").iterdir()) <= 15_000


def spoilt():
    samples = SAMPLES.copy()
    samples[5000::30_000] = np.nan
    samples[9000::50_000] = np.inf
    return samples


def in_channel(channel, count):
    return np.outer(SAMPLES, np.arange(count) == channel)


@pytest.mark.parametrize(
    ("name", "samples", "codec", "layout"),
    [
        ("lossy.mp3", SAMPLES, "libmp3lame", "mono"),
        ("clipped.flac", np.clip(5 * SAMPLES, -1, 1), "flac", "mono"),
        ("offset.wav", SAMPLES / 3 + 0.6, "pcm_s16le", "mono"),
        ("not-numbers.wav", spoilt(), "pcm_f32le", "mono"),
        ("opposed.wav", np.column_stack([SAMPLES, -SAMPLES]), "pcm_s16le", "stereo"),
        ("subwoofer.wav", in_channel(3, 6), "pcm_s16le", "5.1"),
        ("eight.flac", in_channel(7, 8), "flac", "7.1"),
        ("film.mp4", SAMPLES, "aac", "mono"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusual_files_have_their_beats_and_their_bass(tmp_path, name, samples, codec, layout):
    track = Track.of(encode(tmp_path / name, samples, codec, layout, picture="film" in name))
    assert share_found(BEATS, track.beats) == 1
    assert track.at(2.03).bass > 0.8
    assert np.isfinite(heard_at(track, TIMES)).all()


@pytest.mark.parametrize("rate", [8000, 11_025, 44_056, 96_000, 192_000])
def test_any_rate_keeps_its_time(tmp_path, rate):
    samples = SAMPLES[np.arange(4 * rate) * RATE // rate]
    track = track_of(tmp_path, samples, rate)
    assert track.seconds == pytest.approx(4, abs=0.001)
    assert share_found(BEATS, track.beats) == 1


def test_a_truncated_file_is_as_long_as_what_is_left(song):
    song.write_bytes(song.read_bytes()[: 44 + 2 * RATE])
    assert Track.of(song).seconds == 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "cannot be read: "),
        (lambda path: path.mkdir(), "is a folder"),
        (lambda path: path.touch(), "cannot be read as sound"),
        (lambda path: path.write_text("words"), "cannot be read as sound"),
        (lambda path: write_wav(path, SAMPLES[:0]), "holds no sound"),
        (lambda path: encode(path, None, None, picture=True), "holds no sound"),
    ],
)
def test_what_is_no_sound_is_refused_by_name_and_cause(tmp_path, make, cause):
    make(tmp_path / "thing.mp4")
    with pytest.raises(InputError, match=f"thing.mp4: {cause}"):
        Track.of(tmp_path / "thing.mp4")


@pytest.mark.parametrize("left_out", ["decode", "stated_seconds"])
def test_too_long_a_file_is_refused_by_its_header_or_else_as_it_is_read(
    song, monkeypatch, left_out
):
    monkeypatch.setattr(limits, "SOUND_SECONDS", 3)
    monkeypatch.setattr(f"visualiser.sound.analysis.{left_out}", lambda path: 0)
    with pytest.raises(InputError, match="longer than the limit"):
        Track.of(song)
