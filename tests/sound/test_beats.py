from itertools import product

import numpy as np
import pytest

from tests.sound.listening import heard_at, track_of
from tests.sound.music import PATTERNS, RATE, Pattern, drums, random_drums, share_found, tone

NOISE = np.random.default_rng(0).normal(0, 0.2, 6 * RATE)


def agreement(true, found):
    """1 if no beat is missed and none is made up."""
    return min(share_found(true, found), share_found(found, true))


@pytest.mark.parametrize("tempo", [70, 170])
@pytest.mark.parametrize("pattern", ["rock", "house", "funk", "clicks"])
def test_beats_are_found_neither_halved_nor_doubled(tmp_path, pattern, tempo):
    samples, beats = drums(10, tempo, pattern)
    track = track_of(tmp_path, samples)
    assert agreement(beats, track.beats) == 1
    assert track.tempo == pytest.approx(tempo, rel=0.005)
    assert heard_at(track, beats).beat == pytest.approx(np.arange(len(beats)), abs=0.07)


@pytest.mark.parametrize("span", [(10, 10), (0, 20)])
def test_a_sudden_or_gradual_change_of_tempo_is_followed(tmp_path, span):
    samples, beats = drums(20, lambda time: np.interp(time, span, (100, 133)), "pop", swing=0.1)
    track = track_of(tmp_path, samples)
    assert agreement(beats, track.beats) > 0.95
    assert track.at(1).tempo < 106 < 127 < track.at(19).tempo


@pytest.mark.parametrize("hint", [75, 150])
def test_a_hint_settles_half_or_double_time(tmp_path, hint):
    samples, _ = drums(10, 144 if hint < 100 else 72)
    assert track_of(tmp_path, samples, tempo=hint).tempo == pytest.approx(0.96 * hint, rel=0.01)


def test_the_beat_waits_for_the_music_and_then_keeps_going_through_a_break(tmp_path):
    samples, beats = drums(24, 110, start=2)
    samples[9 * RATE : 18 * RATE] = 0
    track = track_of(tmp_path, samples)
    assert track.at(1.9).beat == 0
    assert heard_at(track, beats).beat == pytest.approx(np.arange(len(beats)), abs=0.1)


def test_music_that_starts_on_the_last_beat_of_a_bar_counts_from_three(tmp_path):
    samples, beats = drums(10, pattern=Pattern("....x...........", "x.......", "x."), start=1)
    track = track_of(tmp_path, samples)
    assert track.at(0).beat == 0
    assert track.at(beats[1]).beat == pytest.approx(4, abs=0.05)
    assert track.at(track.time_of(1.5)).beat == pytest.approx(1.5)


def test_a_waltz_has_its_kick_on_multiples_of_three(tmp_path):
    samples, beats = drums(10, 140, Pattern("....x.......", "x.......x...", "x."))
    track = track_of(tmp_path, samples, beats_per_bar=3)
    assert track.at(beats[4]).beat == pytest.approx(6, abs=0.06)


@pytest.mark.parametrize("tempo", [None, 90])
@pytest.mark.parametrize(
    "samples",
    [np.zeros(RATE), tone(6, 55), tone(0.1, 440), tone(0.003, 440), NOISE],
)
def test_sound_without_a_beat_gets_a_metronome(tmp_path, samples, tempo):
    track = track_of(tmp_path, samples, tempo=tempo)
    times = np.arange(0, 9, 0.3)
    assert heard_at(track, times).beat == pytest.approx(times * (tempo or 120) / 60)


@pytest.mark.slow
def test_nearly_every_pattern_is_followed_at_every_tempo(tmp_path):
    """Where a hi-hat happens to sound like the snare, slow music is heard in double time."""
    failures = []
    for pattern, tempo in product(PATTERNS, range(70, 171, 20)):
        samples, beats = drums(15.3, tempo, pattern, seed=tempo)
        if agreement(beats, track_of(tmp_path, samples).beats) < 0.95:
            failures.append((pattern, tempo))
    assert len(failures) <= 2, failures


@pytest.mark.slow
def test_95_in_100_beats_of_random_patterns_are_found(tmp_path):
    cases = product(range(20_000, 20_020), [None, "sudden", "gradual"])
    pieces = (random_drums(seed, 24, change) for seed, change in cases)
    shares = [agreement(beats, track_of(tmp_path, samples).beats) for samples, beats in pieces]
    assert np.mean(shares) >= 0.95
