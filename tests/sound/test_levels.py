import numpy as np
import pytest

from tests.sound.listening import heard_at, track_of
from tests.sound.music import RATE, drums, strobe, tone

NOISE = np.random.default_rng(0).normal(size=3 * RATE)


def test_the_volume_does_not_matter(tmp_path):
    samples, _ = drums(5, pattern="funk")
    loud, quiet = (track_of(tmp_path, gain * samples) for gain in (1, 10 ** (-30 / 20)))
    times = np.arange(0, 5, 0.01)
    assert np.allclose(heard_at(loud, times)[:7], heard_at(quiet, times)[:7], atol=0.02)


@pytest.mark.parametrize("samples", [0 * NOISE, NOISE / 32768, NOISE / 1000, 0.4 + NOISE / 32768])
def test_silence_hiss_and_an_offset_read_as_nothing(tmp_path, samples):
    assert not np.any(heard_at(track_of(tmp_path, samples), np.arange(0, 3, 0.01))[:5])


@pytest.mark.parametrize(
    ("hertz", "bands"), [(35, (1, 0, 0)), (60, (1, 0, 0)), (1000, (0, 1, 0)), (9000, (0, 0, 1))]
)
def test_a_steady_tone_is_in_its_own_band_alone_and_makes_no_hits(tmp_path, hertz, bands):
    heard = heard_at(track_of(tmp_path, tone(2, hertz)), np.arange(1, 2, 0.01))
    assert np.allclose(np.transpose(heard[:5]), (1, *bands, 0), atol=0.01)


def test_signals_rise_in_20_ms_and_have_mostly_fallen_150_ms_after_the_sound(tmp_path):
    track = track_of(tmp_path, np.concatenate([np.zeros(RATE), strobe(0.2, 5), np.zeros(RATE)]))
    assert max(track.at(0.97)[:5]) == 0
    assert min(track.at(1.02)[:5]) > 0.7
    assert track.at(1.01).hit == 1
    assert min(track.at(1.09)[:5]) > 0.3
    assert max(track.at(1.2)[:5]) < 0.2


def test_the_level_pumps_with_the_kick_of_compressed_music(tmp_path):
    samples, beats = drums(8, pattern="kicks")
    track = track_of(tmp_path, np.tanh(2 * samples + tone(8, 110) + tone(8, 700)))
    assert heard_at(track, beats[8:] + 0.03).level.min() > 0.8
    assert heard_at(track, beats[8:] - 0.05).level.max() < 0.3


def test_flow_keeps_time_crawls_in_silence_and_surges_smoothly(tmp_path):
    samples, _ = drums(8)
    track = track_of(tmp_path, np.concatenate([samples / 5, np.zeros(4 * RATE), samples]))
    speeds = np.diff(heard_at(track, np.arange(0, 22, 0.02)).flow) / 0.02
    assert track.at(0).flow == 0
    assert speeds[100:400] == pytest.approx(1, abs=0.15)
    assert speeds[580] == pytest.approx(0.25, abs=0.02)
    assert 2 < speeds.max() <= 2.5
    assert np.abs(np.diff(speeds[:990])).max() < 0.08
    assert speeds[1010:] == pytest.approx(1)
