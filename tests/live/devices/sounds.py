"""Sound files for the speaker's tests."""

import av
import numpy as np

RATE = 48_000


def write(path, samples, codec="pcm_f32le", rate=RATE, layout="mono", stamp=int, **options):
    """`samples` has a row for each moment. `stamp` gives the timestamp of a count of samples."""
    samples = np.asarray(samples, np.float32).reshape(len(samples), -1)
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate, layout=layout, options=options)
        for start in range(0, len(samples), 4608):
            piece = np.ascontiguousarray(samples[start : start + 4608]).reshape(1, -1)
            frame = av.AudioFrame.from_ndarray(piece, "flt", layout)
            frame.rate, frame.pts = rate, stamp(start)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def tone(seconds, hertz=220, rate=RATE):
    return 0.5 * np.sin(2 * np.pi * hertz / rate * np.arange(round(seconds * rate)))


def pitch(samples):
    return np.abs(np.fft.rfft(samples)).argmax() * RATE / len(samples)


def ramp(seconds):
    """Stereo samples whose value says where they are: see `place_of`."""
    return np.repeat(0.1 + np.arange(seconds * RATE)[:, None] / RATE / 100, 2, axis=1)


def place_of(value):
    return (value - 0.1) * 100
