import numpy as np
import pytest

from tests.live.devices.sounds import RATE, pitch, place_of, ramp, tone
from visualiser.live.devices.playhead import Cue, Excerpt, Playhead

BLOCK = 720
STEP = BLOCK / RATE
CLICK = 0.025  # the tone itself moves by 0.0144 a sample at most


def stereo(samples):
    return Excerpt("a", 0, np.stack([samples, samples], 1).astype(np.float32))


# Left, the place; right, a tone.
MARKED = Excerpt("a", 0, np.stack([ramp(22)[:, 0], tone(22)], 1).astype(np.float32))


def played(cue_at, seconds, excerpt=MARKED, card=1.0):
    """`card` is how fast the sound card's clock runs. Returns the samples and their times."""
    playhead = Playhead()
    starts = np.arange(round(seconds / STEP)) * STEP / card
    sound = np.concatenate([playhead.block(cue_at(t), excerpt, t, BLOCK) for t in starts])
    return sound, np.arange(len(sound)) / RATE / card


@pytest.mark.parametrize("card", [0.998, 1.002])
def test_drift_and_jitter_are_steered_out_with_no_jump_and_no_audible_bend(card):
    jitter = np.random.default_rng(1)
    sound, times = played(lambda t: Cue("a", t + jitter.uniform(-0.01, 0.01), 1, t), 20, card=card)
    places = place_of(sound[BLOCK:, 0].astype(float))
    assert np.abs(places - times[BLOCK:]).max() < 0.012
    assert np.abs(np.diff(places[::4800]) * 10 - 1).max() < 0.005


@pytest.mark.parametrize("leap", [0.0512, 3.0012, -0.7012])
def test_a_seek_is_followed_without_a_click(leap):
    sound, times = played(lambda t: Cue("a", 1 + t + leap * (t > 0.2), 1, t), 0.5)
    assert place_of(sound[-1, 0]) == pytest.approx(1 + times[-1] + leap, abs=0.001)
    assert np.abs(np.diff(sound[:, 1])).max() < CLICK


def test_a_pause_fades_out_and_its_end_fades_in():
    sound, _ = played(lambda t: Cue("a", 1.001 + t, 0 if 0.1 < t < 0.3 else 1, t), 0.4)
    assert not sound[round(0.13 * RATE) : round(0.29 * RATE)].any()
    assert sound[-1].any()
    assert np.abs(np.diff(sound[:, 1])).max() < CLICK


@pytest.mark.parametrize("speed", [0.25, 1, 1.5, 4])
def test_the_pitch_goes_with_the_speed(speed):
    sound, _ = played(lambda t: Cue("a", 1, speed, 0), 0.6)
    assert pitch(sound[:, 1]) == pytest.approx(220 * speed, abs=2)


def test_what_the_speed_takes_past_hearing_does_not_come_back_as_a_lower_tone():
    sound, _ = played(lambda t: Cue("a", 0.1, 4, 0), 0.1, stereo(tone(1, 11_000)))
    assert np.abs(sound).max() < 0.005


@pytest.mark.parametrize(
    "cue",
    [
        *(Cue("a", 1, speed, 0) for speed in (0, -1, 0.2, 4.1, np.nan, np.inf)),
        *(Cue("a", position, 1, 0) for position in (-5, 100, np.nan, np.inf)),
        Cue("", 1, 1, 0),
        Cue("another", 1, 1, 0),
        Cue("a", 1, 1, -3),
    ],
)
def test_it_is_silent_at_other_speeds_outside_the_file_and_when_cues_have_stopped(cue):
    assert not played(lambda t: cue, 0.05)[0].any()


def test_nothing_is_louder_than_full_scale():
    sound, _ = played(lambda t: Cue("a", 0.1, 1, 0), 0.1, stereo(4 * tone(1)))
    assert np.abs(sound).max() == 1
