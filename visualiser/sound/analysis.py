"""Listening to a whole file, a few seconds at a time."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from visualiser.core import limits
from visualiser.core.errors import InputError
from visualiser.core.runtime.tasks import checkpoint
from visualiser.sound.beats import find_beats, first_downbeat
from visualiser.sound.decoding import decode, stated_seconds
from visualiser.sound.heard import USUAL_TEMPO
from visualiser.sound.levels import Levels
from visualiser.sound.onsets import DELAY, Onsets
from visualiser.sound.spectrum import FRAME_RATE, WINDOW, Spectrum

_RATE = 32_000
_BLOCK = 2 * _RATE  # samples


class Analysis(NamedTuple):
    """Row n of the first three is for the time n / FRAME_RATE."""

    signals: NDArray[np.float16]  # level, bass, mid, treble and hit
    speeds: NDArray[np.float16]  # of flow
    loudness: NDArray[np.float16]  # 1 for a sine at full scale
    beats: NDArray[np.float64]  # seconds; at least two
    first_number: int  # of the first beat
    seconds: float


def analyse(path: Path, tempo: float | None, beats_per_bar: int) -> Analysis:
    check_length(path, stated_seconds(path))
    spectrum, levels, onsets = Spectrum(_RATE), Levels(), Onsets()
    tables, strengths = [], []
    length = 0
    for block in _long_blocks(path):
        checkpoint()
        length += block.shape[1]
        check_length(path, length / _RATE)
        powers = spectrum.powers(block)
        level_rows = levels.follow(powers)
        onset_rows = onsets.follow(powers, level_rows[:, 5])
        loudness = np.sqrt(2 * powers.sum(axis=1)).clip(0, 1)
        columns = [level_rows[:, :4], onset_rows[:, 3], level_rows[:, 4], loudness]
        tables.append(np.column_stack(columns).astype(np.float16))
        strengths.append(onset_rows[:, :3].astype(np.float32))
    if not length:
        raise InputError(f"{path}: holds no sound.")
    seconds = length / _RATE
    table = np.concatenate(tables)
    if not len(table):
        table = np.array([[0, 0, 0, 0, 0, 1, 0]], np.float16)
    # A frame tells of the time at its middle.
    late = round(WINDOW / 2 * FRAME_RATE) - 1
    table = table.take(np.arange(int(seconds * FRAME_RATE) + 2) + late, axis=0, mode="clip")
    beats, first_number = _beats(np.concatenate(strengths), seconds, tempo, beats_per_bar)
    return Analysis(
        table[:, :5].copy(), table[:, 5].copy(), table[:, 6].copy(), beats, first_number, seconds
    )


def _beats(
    strengths: NDArray[np.float32], seconds: float, tempo: float | None, beats_per_bar: int
) -> tuple[NDArray[np.float64], int]:
    """The times of the beats right to the end of the sound, and the first one's number."""
    frames = find_beats(strengths, tempo)
    if not len(frames):
        period = 60 / (tempo or USUAL_TEMPO)
        return np.arange(0, max(seconds, 1.5 * period), period), 0
    times = (frames + 1) / FRAME_RATE - DELAY
    if times[0] < WINDOW:
        times[0] = 0
    period = np.diff(times[-9:]).mean()
    times = np.append(times, np.arange(times[-1] + period, seconds - WINDOW, period))
    return times, -first_downbeat(strengths, frames, beats_per_bar) % beats_per_bar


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
