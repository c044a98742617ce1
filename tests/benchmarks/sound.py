"""Beats and their cost: python -m tests.benchmarks.sound [MUSIC_FILE ...]

With files it compares against librosa, which must then be installed. librosa is a second opinion
and not the truth. It always measures drum patterns, whose beats are known.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.sound.listening import FRAMES, follow, track_of, whole_beats
from tests.sound.music import RATE, drums, random_drums, share_found
from visualiser.sound.follower import Follower
from visualiser.sound.track import Track

SEEDS = range(10_000, 10_060)  # nothing was fitted or tuned to these
LOCK = 6  # seconds that a follower is given, after the start and after a sudden change


def timed(work, *args):
    """The result, and the processor's seconds."""
    started = time.process_time()
    return work(*args), time.process_time() - started


def f_measure(one, other):
    recall, precision = share_found(one, other, 0.07), share_found(other, one, 0.07)
    return 2 * recall * precision / max(recall + precision, 1e-9)


def at_other_levels(beats):
    """The beats as they are, off the beat, doubled, and halved in both ways."""
    between = (beats[1:] + beats[:-1]) / 2
    return beats, between, np.sort(np.append(beats, between)), beats[::2], beats[1::2]


def librosa_beats(path):
    import librosa

    samples, rate = librosa.load(path)
    return librosa.beat.beat_track(y=samples, sr=rate, units="time")[1]


def against_librosa(paths):
    librosa_beats(paths[0])  # it compiles on first use
    rows = []
    for path in paths:
        track, ours = timed(Track.of, path)
        beats, theirs = timed(librosa_beats, path)
        tempo = 8 * 60 / np.median(beats[8:] - beats[:-8])
        measures = [f_measure(each, beats) for each in at_other_levels(track.beats)]
        agrees = [abs(track.tempo * factor / tempo - 1) < 0.04 for factor in (1, 0.5, 2)]
        rows.append(
            [measures[0], max(measures), agrees[0], any(agrees), track.seconds, ours, theirs]
        )
        print(
            f"{path.name}: tempo {track.tempo:.1f}, librosa {tempo:.1f}; "
            f"F {measures[0]:.2f}, at any level {max(measures):.2f}",
            flush=True,
        )
    exact, loose, same, octave, seconds, ours, theirs = np.mean(rows, axis=0)
    print(f"mean F {exact:.2f}, at any level {loose:.2f}")
    print(f"the same tempo {same:.0%}, or half or double {octave:.0%}")
    print(f"four minutes: {240 * ours / seconds:.2f} s, librosa {240 * theirs / seconds:.2f} s")


def drum_patterns(folder):
    for change in (None, "sudden", "gradual"):
        rows = []
        for seed in SEEDS:
            samples, beats = random_drums(seed, 30, change)
            found = track_of(folder, samples).beats
            times, heard = follow(Follower(RATE), samples)
            locked = (beats > beats[0] + LOCK) & (beats < times[-1] - 0.05)
            if change == "sudden":
                locked &= (beats < 15) | (beats > 15 + LOCK)
            live = share_found(beats[locked], whole_beats(times, heard.beat))
            shares = share_found(beats, found), share_found(found, beats)
            rows.append([*shares, min(shares) >= 0.95, live])
        recall, precision, whole, live = np.mean(rows, axis=0)
        print(
            f"{change or 'no'} change of tempo: {recall:.1%} of beats found within 50 ms, "
            f"{precision:.1%} of those found are true, both 95% in {whole:.0%} of patterns; "
            f"live {live:.1%} found",
            flush=True,
        )


def live_cost():
    follower = Follower(RATE)
    costs = []
    for frame, block in enumerate(np.split(drums(60)[0], 60 * FRAMES)):
        now = frame / FRAMES
        costs.append(1000 * (timed(follower.feed, block, now)[1] + timed(follower.heard, now)[1]))
    print(f"live: {np.mean(costs):.2f} ms a frame, {max(costs):.2f} ms at most")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["VISUALISER_HOME"] = home  # so that nothing comes from a cache
        live_cost()
        if sys.argv[1:]:
            against_librosa([Path(name) for name in sys.argv[1:]])
        drum_patterns(Path(home))
