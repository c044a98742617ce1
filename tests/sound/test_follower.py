import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.sound.listening import FRAMES, follow, heard_at, track_of, whole_beats
from tests.sound.music import RATE, Pattern, drums, random_drums, share_found, strobe, tone
from visualiser.sound.follower import Follower
from visualiser.sound.heard import Heard

SAMPLES, _ = drums(4, 133, "funk")


def tapped(follower, times):
    for time in times:
        follower.tap(time)
    return follower


def test_without_sound_it_is_a_metronome_from_the_first_call():
    follower = Follower(RATE, 90)
    assert follower.heard(1000) == Heard.silence(0, 90)
    follower.feed(SAMPLES[:0], 1001)
    assert follower.heard(1010) == Heard.silence(10, 90)
    follower.set_tempo(60, 1010)
    assert follower.heard(1012) == Heard(beat=17, flow=12, tempo=60)


def test_taps_set_the_tempo_and_the_bar_and_a_pause_begins_a_new_series():
    follower = Follower(RATE)
    follower.heard(0)
    assert tapped(follower, [0.7]).heard(0.7).beat == 4
    heard = tapped(follower, [1.3, 1.9, 2.5]).heard(5.5)
    assert (heard.beat, heard.tempo) == pytest.approx((12, 100), abs=0.001)
    heard = tapped(follower, [6, 6.01, 6.4]).heard(8)  # the second is a key that bounces
    assert (heard.beat, heard.tempo) == pytest.approx((21, 150), abs=0.001)


@pytest.mark.parametrize("rate", [8000, 22_050, 48_000])
@pytest.mark.parametrize("start", [0.5, 0.503, 0.507])
def test_a_sound_shows_within_25_ms(rate, start):
    follower = Follower(rate)
    follower.feed(np.zeros(round(start * rate), np.float32), start)
    follower.feed(strobe(1, 1)[: round(0.025 * rate)], start + 0.025)
    heard = follower.heard(start + 0.025)
    assert heard.hit == 1
    assert min(heard[:4]) > 0.5


def test_a_click_between_two_slow_frames_is_not_missed():
    samples = np.zeros(RATE // 4, np.float32)
    samples[1000:1020] = 0.5
    follower = Follower(RATE)
    follower.feed(samples, 1)
    assert follower.heard(1).hit == 1
    assert follower.heard(1.01).hit < 0.1


def test_live_levels_are_those_of_the_file(tmp_path):
    times, live = follow(Follower(RATE), SAMPLES)
    filed = heard_at(track_of(tmp_path, SAMPLES), (np.floor(times * 100 + 1e-6) - 2) / 100)
    assert np.abs(np.subtract(live[:4], filed[:4])).mean() < 0.02


def test_when_the_device_goes_there_is_silence_and_the_beat_goes_on():
    follower = Follower(RATE)
    follow(follower, np.append(drums(6, 100)[0], tone(0.1, 440)))
    gone, later = follower.heard(7), follower.heard(67)
    assert not any(gone[:5])
    assert later.beat - gone.beat == pytest.approx(100, abs=1)


@pytest.mark.parametrize(("pattern", "tempo"), [("rock", 72), ("house", 128), ("pop", 168)])
def test_it_locks_within_six_seconds(pattern, tempo):
    samples, beats = drums(10, tempo, pattern, start=0.3)
    times, heard = follow(Follower(RATE), samples)
    assert share_found(beats[(beats > 6) & (beats < 9.9)], whole_beats(times, heard.beat)) == 1
    assert heard.tempo[times > 6] == pytest.approx(tempo, rel=0.015)
    assert (np.diff(heard.beat) * FRAMES * 60 / heard.tempo[:-1]) == pytest.approx(1, abs=0.61)


def test_it_locks_again_after_a_change_of_tempo():
    samples, beats = drums(18, lambda time: 100 if time < 9 else 135)
    times, heard = follow(Follower(RATE), samples)
    assert share_found(beats[(beats > 15) & (beats < 17.9)], whole_beats(times, heard.beat)) == 1


def test_it_keeps_the_beat_across_a_stall():
    samples, beats = drums(12, 110)
    follower = Follower(RATE)
    follow(follower, samples[: 7 * RATE])
    follower.feed(samples[7 * RATE : round(9.3 * RATE)], 9.3)
    times, heard = follow(follower, samples[round(9.3 * RATE) :], 9.3)
    assert share_found(whole_beats(times, heard.beat), beats) == 1


@pytest.mark.parametrize("start", [0.5, 1.0, 1.5])
def test_it_finds_a_plain_downbeat(start):
    samples, beats = drums(10, pattern=Pattern("x" + 15 * ".", "....x...", "x."), start=start)
    times, heard = follow(Follower(RATE), samples)
    assert share_found(whole_beats(times, heard.beat, 4)[-1:], beats[::4]) == 1


def test_a_tapped_tempo_holds_until_the_music_has_long_had_another():
    times, heard = follow(tapped(Follower(RATE), [-1.2, -0.6, 0]), drums(22, 130)[0])
    assert heard.tempo[times < 12] == pytest.approx(100)
    assert heard.tempo[-1] == pytest.approx(130, rel=0.01)


def test_music_trims_taps_but_does_not_move_them_off_their_off_beat_or_half_time():
    samples, beats = drums(10, 120)
    times, heard = follow(tapped(Follower(RATE), [-1.78, -0.77, 0.24]), samples[RATE // 4 :], 0.25)
    assert share_found(whole_beats(times, heard.beat)[-3:], beats[::2] + 0.25) == 1


def test_music_corrects_sloppy_taps():
    samples, beats = drums(16, 120)
    follower = Follower(RATE)
    follow(follower, samples[: 7 * RATE])
    tapped(follower, [7.03, 7.5, 8.05, 8.55])
    times, heard = follow(follower, samples[round(8.6 * RATE) :], 8.6)
    assert share_found(whole_beats(times, heard.beat)[-6:], beats, 0.03) == 1


def test_one_tap_leaves_the_tempo_to_the_music():
    _, heard = follow(tapped(Follower(RATE), [0]), drums(6, 100)[0])
    assert heard.tempo[-1] == pytest.approx(100, rel=0.01)


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, RATE), st.floats(-0.01, 1), st.booleans()), max_size=12))
def test_whatever_comes_signals_stay_in_range_and_clocks_never_go_back(calls):
    follower = Follower(RATE)
    now, last = 0.0, Heard()
    for count, seconds, taps in calls:
        now += seconds
        follower.feed(np.where(SAMPLES[:count] > 0.8, np.nan, SAMPLES[:count]), now)
        heard = tapped(follower, [now] * taps).heard(now)
        assert all(type(each) is float for each in heard)
        assert all(0 <= each <= 1 for each in heard[:5])
        assert heard.beat >= last.beat
        assert heard.flow >= last.flow
        last = heard


@pytest.mark.slow
def test_nine_in_ten_beats_of_random_patterns_are_followed_live():
    shares = []
    for seed in range(20_000, 20_030):
        samples, beats = random_drums(seed, 16)
        times, heard = follow(Follower(RATE), samples)
        wanted = beats[(beats > beats[0] + 6) & (beats < 15.9)]
        shares.append(share_found(wanted, whole_beats(times, heard.beat)))
    assert np.mean(shares) > 0.9
