"""Listening to a whole file, a few seconds at a time."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.errors import InputError, InputWarning
from visualiser.core.runtime.tasks import checkpoint
from visualiser.sound.beats import find_beats, first_downbeat
from visualiser.sound.decoding import decode, stated_seconds
from visualiser.sound.heard import USUAL_TEMPO
from visualiser.sound.levels import PEAK, SPEED, Levels
from visualiser.sound.onsets import DELAY, HIT, Onsets
from visualiser.sound.spectrum import FRAME_RATE, WINDOW, Spectrum

_RATE = 32_000
_BLOCK = 2 * _RATE  # samples
_LONG = 1800  # seconds of sound, which take several to analyse
_FEWEST_HITS = 3  # of a sound that may have a beat


class Analysis(NamedTuple):
    """Row n of the first three is for the time n / FRAME_RATE."""

    signals: NDArray[np.float16]  # level, bass, mid, treble and hit
    speeds: NDArray[np.float16]  # of flow
    loudness: NDArray[np.float16]  # 1 for a sine at full scale
    beats: NDArray[np.float64]  # seconds; at least two
    first_number: int  # of the first beat
    seconds: float


def analyse(path: Path, tempo: float | None, beats_per_bar: int) -> Analysis:
    check_length(path, stated := stated_seconds(path))
    if stated > _LONG:
        notice = f"{path}: is {stated / 60:.0f} minutes long, so its first analysis takes a while."
        warnings.warn(notice, InputWarning, stacklevel=1)
    table, strengths, seconds = _frames(path)
    signals, speeds, loudness = table[:, :5], table[:, 5], table[:, 6]
    hits = np.count_nonzero(np.diff(signals[:, -1], prepend=np.float16(0)) > 0)
    frames = find_beats(strengths, tempo) if hits >= _FEWEST_HITS else np.zeros(0)
    if len(frames):
        beats = _beat_times(frames, seconds)
        first_number = -first_downbeat(strengths, frames, beats_per_bar) % beats_per_bar
    else:
        period = 60 / (tempo or USUAL_TEMPO)
        beats = np.arange(0, max(seconds, 1.5 * period), period)
        first_number = 0
    # Frames are counted by their ends, but tell of the time at their middles.
    late = round(WINDOW / 2 * FRAME_RATE) - 1
    rows = np.minimum(np.arange(int(seconds * FRAME_RATE) + 2) + late, len(table) - 1)
    return Analysis(signals[rows], speeds[rows], loudness[rows], beats, first_number, seconds)


def _frames(path: Path) -> tuple[NDArray[np.float16], NDArray[np.float32], float]:
    """Each frame's signals, speed and loudness; its onset strengths; and the sound's seconds."""
    spectrum, levels, onsets = Spectrum(_RATE), Levels(), Onsets()
    tables, strengths = [], []
    length = 0
    for block in _long_blocks(path):
        checkpoint()
        too_short = max(0, _RATE // FRAME_RATE - length - block.shape[1])  # for even one frame
        length += block.shape[1]
        check_length(path, length / _RATE)
        powers = spectrum.powers(np.pad(block, ((0, 0), (0, too_short))))
        level_rows = levels.follow(powers)
        onset_rows = onsets.follow(powers, level_rows[:, PEAK])
        loudness = np.sqrt(2 * powers.sum(axis=1)).clip(0, 1)
        columns = [level_rows[:, :SPEED], onset_rows[:, HIT], level_rows[:, SPEED], loudness]
        tables.append(np.column_stack(columns).astype(np.float16))
        strengths.append(onset_rows[:, :HIT].astype(np.float32))
    if not length:
        raise InputError(f"{path}: holds no sound.")
    return np.concatenate(tables), np.concatenate(strengths), length / _RATE


def _beat_times(frames: NDArray[np.float64], seconds: float) -> NDArray[np.float64]:
    """The times of beats that were found among the frames, and of more until the sound's end."""
    times = (frames + 1) / FRAME_RATE - DELAY
    if times[0] < WINDOW:
        times[0] = 0
    period = np.diff(times[-9:]).mean()
    return np.append(times, np.arange(times[-1] + period, seconds - WINDOW, period))


def _long_blocks(path: Path) -> Iterator[NDArray[np.float32]]:
    """The decoder's blocks, joined so that numpy's cost for each call does not matter."""
    blocks = []
    length = 0
    for block in decode(path, _RATE, None):
        blocks.append(block)
        length += block.shape[1]
        if length >= _BLOCK:
            yield np.concatenate(blocks, axis=1)
            blocks, length = [], 0
    if length:
        yield np.concatenate(blocks, axis=1)


def check_length(path: Path, seconds: float) -> None:
    if seconds > limits.SOUND_SECONDS:
        raise InputError(
            f"{path}: is longer than the limit of {limits.SOUND_SECONDS / 3600:g} hours."
        )
