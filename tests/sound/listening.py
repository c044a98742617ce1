"""Playing samples to a Track or to a Follower, and reading what it hears."""

import numpy as np

from tests.sound.music import RATE, write_wav
from visualiser.sound.heard import Heard
from visualiser.sound.track import Track

FRAMES = 60  # a second


def track_of(folder, samples, rate=RATE, **options):
    path = folder / f"{len(list(folder.iterdir()))}.wav"
    return Track.of(write_wav(path, samples, rate), **options)


def heard_at(track, times):
    """A Heard whose fields are arrays."""
    return Heard(*np.transpose([track.at(time) for time in times]))


def follow(follower, samples, start=0.0, rate=RATE):
    """Feeds a frame's worth at a time. Gives the frames' times, and a Heard of arrays."""
    times, heard = [], []
    for frame in range(len(samples) * FRAMES // rate):
        times.append(start + (frame + 1) / FRAMES)
        follower.feed(samples[frame * rate // FRAMES : (frame + 1) * rate // FRAMES], times[-1])
        heard.append(follower.heard(times[-1]))
    return np.array(times), Heard(*np.transpose(heard))


def whole_beats(times, counts, every=1):
    """The times at which a count passes the multiples of `every`."""
    return np.interp(
        np.arange(np.ceil(counts[0] / every) * every, counts[-1], every), counts, times
    )


def encode(path, samples, codec, layout="mono", picture=False):
    """Writes any format through FFmpeg. The samples are mono, or have a column for each channel."""
    import av

    with av.open(str(path), "w") as container:
        if picture:
            video = container.add_stream("mpeg4", 10, width=32, height=32)
        if codec:
            sound = container.add_stream(codec, RATE, layout=layout)
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
            frame.rate, frame.pts = RATE, 0
            container.mux([*sound.encode(frame), *sound.encode()])
        if picture:
            black = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))
            container.mux([*video.encode(black), *video.encode()])
    return path
