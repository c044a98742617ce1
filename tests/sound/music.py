"""A drum machine, whose music has beats that are known exactly."""

import wave
from typing import NamedTuple

import numpy as np

RATE = 44_100


class Pattern(NamedTuple):
    """A row for each voice, with four steps to a beat: x is a stroke, and o a soft one."""

    kick: str = ""
    snare: str = ""
    hat: str = ""
    click: str = ""
    bass: str = ""


EIGHTHS, SIXTEENTHS, OFF_BEATS, BACKBEAT = "x.x.", "xoxo", "..x.", "....x..."
PATTERNS = {
    "rock": Pattern("x.......", BACKBEAT, EIGHTHS),
    "pop": Pattern("x.......x.x.....", BACKBEAT, EIGHTHS),
    "house": Pattern("x...", BACKBEAT, OFF_BEATS),
    "techno": Pattern("x...", "", "xxxx"),
    "trance": Pattern("x...", BACKBEAT, SIXTEENTHS, bass=OFF_BEATS),
    "funk": Pattern("x..x..x...x.....", "....x..o.o..x...", SIXTEENTHS),
    "hip-hop": Pattern("x......x..x.....", BACKBEAT, EIGHTHS),
    "two-step": Pattern("x.........x.....", BACKBEAT, EIGHTHS),
    "ballad": Pattern("x.....x.x.......", BACKBEAT, "xxxx"),
    "clicks": Pattern(click="x..."),
    "metronome": Pattern(click="x...o...o...o..."),
    "kicks": Pattern("x..."),
    "disco": Pattern("x...", "", OFF_BEATS),
    "march": Pattern("x...", "", EIGHTHS),
    "stomp": Pattern("x.......", BACKBEAT),
    "dance": Pattern("x...", BACKBEAT, EIGHTHS),
}
_KICK_ODDS = np.array([100, 3, 15, 15, 10, 3, 25, 12, 60, 5, 30, 12, 10, 3, 15, 5]) / 100


def drums(seconds, tempo=120, pattern="rock", swing=0.0, seed=0, start=0.0, jitter=0.0):
    """Mono samples, and the times of their beats. The first beat, at `start`, is a downbeat.

    `tempo` is a number, or a function of the time. `pattern` is a Pattern or the name of one.
    `swing` delays each off-beat by that share of a beat: 1/6 makes triplets. `seed` chooses the
    drums' timbres, and `jitter` is the deviation of the strokes' times, in seconds.
    """
    random = np.random.default_rng(seed)
    rows = PATTERNS[pattern] if isinstance(pattern, str) else pattern
    times = [start]
    while times[-1] < seconds:
        times.append(times[-1] + 60 / (tempo(times[-1]) if callable(tempo) else tempo))
    steps = np.add.outer(
        np.arange(len(times) - 1), [0, 0.25 + swing / 2, 0.5 + swing, 0.75 + swing / 2]
    )
    step_times = np.interp(steps.ravel(), np.arange(len(times)), times)
    samples = np.zeros(round(seconds * RATE))
    for row, voice in zip(rows, (_kick, _snare, _hat, _click, _bass), strict=True):
        stroke = voice(random)
        for step, time in enumerate(step_times if row else ()):
            if force := {"x": 1, "o": 0.45, ".": 0}[row[step % len(row)]]:
                first = max(0, round(random.normal(time, jitter) * RATE))
                part = samples[first : first + len(stroke)]
                part += force * random.uniform(0.85, 1) * stroke[: len(part)]
    samples *= 0.9 / max(np.abs(samples).max(initial=0), 1e-9)
    return samples.astype(np.float32), np.array(times[:-1])


def random_drums(seed, seconds=30, change=None):
    """As `drums`, with everything drawn from the seed. `change` is "sudden" or "gradual"."""
    random = np.random.default_rng([seed, 1])
    pattern = list(PATTERNS.values())[random.integers(len(PATTERNS))]
    if random.random() < 0.4:
        odds = np.tile(_KICK_ODDS, random.integers(1, 3))
        kick = "".join(np.where(random.random(len(odds)) < odds, "x", "."))
        snare = random.choice(
            [BACKBEAT, BACKBEAT, BACKBEAT, "....x..o....x...", "....x.......x..o"]
        )
        hat = random.choice([EIGHTHS, SIXTEENTHS, OFF_BEATS, "xxxx", "x.o.", "o.x.", "x.xx"])
        pattern = Pattern(kick, snare, hat)
    first = random.uniform(70, 170)
    last = random.choice(
        [each for each in range(70, 171) if 1.08 < max(each / first, first / each) < 1.5]
    )
    span = {None: (seconds, seconds + 1), "sudden": (seconds / 2,) * 2, "gradual": (0, seconds)}[
        change
    ]
    samples, beats = drums(
        seconds,
        lambda time: np.interp(time, span, (first, last)),
        pattern,
        swing=random.choice([0, 0, 0, 0.08, 1 / 6]),
        seed=seed,
        start=random.choice([0, random.uniform(0, 1)]),
        jitter=random.choice([0, 0.003, 0.006]),
    )
    if random.random() < 0.3:
        samples += random.uniform(0.02, 0.1) * _chords(random, beats[::4], len(samples))
    if random.random() < 0.3:
        samples = np.tanh(random.uniform(1, 3) * samples)
    return np.clip(samples, -1, 1), beats


def strobe(seconds, per_second):
    """Bursts of white noise, from time 0 on. Each lasts for a quarter of the period."""
    times = np.arange(round(seconds * RATE)) / RATE
    noise = np.random.default_rng(0).uniform(-0.6, 0.6, len(times))
    thump = 0.3 * np.sin(2 * np.pi * 80 * (times % (1 / per_second)))  # white noise has little bass
    return ((noise + thump) * (times * per_second % 1 < 0.25)).astype(np.float32)


def tone(seconds, hertz, rate=RATE):
    times = np.arange(round(seconds * rate)) / rate
    return (0.5 * np.sin(2 * np.pi * hertz * times)).astype(np.float32)


def write_wav(path, samples, rate=RATE):
    """Writes 16 bits. The samples are mono, or have a column for each channel."""
    with wave.open(str(path), "wb") as file:
        file.setnchannels(1 if samples.ndim == 1 else samples.shape[1])
        file.setsampwidth(2)
        file.setframerate(rate)
        file.writeframes(np.round(np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes())
    return path


def share_found(true, found, within=0.05):
    """The share of the true beats that have a found one so near."""
    return float(np.mean(np.abs(np.subtract.outer(true, found)).min(axis=1, initial=9) <= within))


_TIMES = np.arange(RATE // 2) / RATE  # of one stroke


def _decay(random, shortest, longest):
    return np.exp(-_TIMES / random.uniform(shortest, longest)) * np.minimum(1, 10 * _TIMES[::-1])


def _sine(hertz):
    return np.sin(2 * np.pi * np.cumsum(hertz + 0 * _TIMES) / RATE)


def _noise(random, low, high):
    """Noise of deviation 1, which falls by 12 dB an octave outside two frequencies."""
    hertz = np.fft.rfftfreq(len(_TIMES), 1 / RATE) + 1
    gains = ((1 + (low / hertz) ** 4) * (1 + (hertz / high) ** 4)) ** -0.5
    noise = np.fft.irfft(np.fft.rfft(random.normal(size=len(_TIMES))) * gains)
    return noise / noise.std()


def _kick(random):
    sweep = random.choice([0, 60, 100, 200]) * _decay(random, 0.01, 0.04)
    beater = random.choice([0, 0, 0.2]) * _noise(random, 500, 5000) * _decay(random, 0.002, 0.005)
    return _sine(random.uniform(42, 70) + sweep) * _decay(random, 0.04, 0.16) + beater


def _snare(random):
    wires = _noise(random, random.choice([1, 300, 1000, 1800]), random.choice([4000, 9000, 40000]))
    shell = random.choice([0, 0.3, 0.5]) * _sine(random.uniform(160, 260))
    return (random.uniform(0.15, 0.5) * wires + shell) * _decay(random, 0.025, 0.09)


def _hat(random):
    lowest = random.choice([1, 4000, 7000, 10000])
    loudness = random.uniform(0.04, 0.16 if lowest == 1 else 0.3)
    return loudness * _noise(random, lowest, 40000) * _decay(random, 0.006, 0.04)


def _click(random):
    ring = _sine(random.uniform(600, 3000)) if random.random() < 0.7 else _noise(random, 1, 40000)
    return ring * _decay(random, 0.0005, 0.015)


def _bass(random):
    hertz = random.uniform(41, 98)
    saw = sum(_sine(hertz * harmonic) / harmonic for harmonic in range(1, 7))
    return (
        random.uniform(0.15, 0.35) * saw * _decay(random, 0.06, 0.15) * np.minimum(1, _TIMES * 200)
    )


def _chords(random, changes, length):
    times = np.arange(length) / RATE
    roots = 110 * 2 ** (random.integers(0, 12, len(changes) + 1) / 12)
    phase = 2 * np.pi * np.cumsum(roots[np.searchsorted(changes, times)]) / RATE
    return sum(np.sin(ratio * phase) for ratio in (1, 1.498, 2, 2.52)) * (times >= changes[0])
