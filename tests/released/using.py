"""Using the visualiser as its users do, for the tests that hold it to what its releases promised.

Nothing in this folder is ever edited to make a test pass: a failure is a broken promise. The tests
know only `visualiser.__all__`, the command line, scripts, OSC and files. They allow additions, and
depend neither on the wording of messages nor on the look of the built-in scenes.

v1/ holds what version 0.1.0 stored. v2/ and the tests named test_v2_* hold what 0.2.0 added.
"""

import subprocess
import sys
import tempfile
import time
import wave
from contextlib import contextmanager, suppress
from pathlib import Path

import av
import numpy as np
from PIL import Image

import visualiser

V1 = Path(__file__).resolve().parent / "v1"
V2 = V1.with_name("v2")
CURVE = V1 / "scenes" / "lsystem-curve.toml"  # 4 seconds long
SYSTEMS = V1 / "typed" / "systems.l"  # Triangle, with an angle of 60, and Square, of 90
FLAME = V2 / "scenes" / "flame.toml"  # 4 seconds long
STEPS = V2 / "scenes" / "steps.toml"  # likewise
PATIENCE = 300  # seconds


def command(*parts):
    """A text is split into words, and anything else is one word."""
    words = [word for part in parts for word in (part.split() if type(part) is str else [part])]
    return [sys.executable, "-m", "visualiser", *map(str, words)]


def run(*parts, codes=(0,)):
    ended = subprocess.run(
        command(*parts), stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=PATIENCE
    )
    assert ended.returncode in codes, ended.stderr
    return ended


@contextmanager
def running(*parts):
    with subprocess.Popen(command(*parts), stdin=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert process.poll() is None, "The process has ended."
        assert time.monotonic() < deadline
        time.sleep(0.03)
    return result


def script_in(folder, lines):
    path = folder / "script.txt"
    path.write_text("\n".join(lines), "utf-8")
    return path


def over_and_over(event):
    """The lines of a script that repeats an event, ever more seldom, for twenty minutes."""
    return [f"{0.05 * n + (n / 60) ** 3:.3f} {event}" for n in range(1, 640)]


def in_order(folder, pattern="*.toml"):
    """The files that are whole, the oldest first."""
    files = [path for path in folder.glob(pattern) if path.stat().st_size and path.name[0] != "."]
    return sorted(files, key=lambda path: (path.stat().st_mtime_ns, path.name))


class Player:
    """Plays steps in a headless session, and gives the scenes that were saved.

    A step is a script's events without their times, with "; " between them, or a number of beats
    to wait. A step that starts with "> " is followed by a press of Ctrl+S.
    """

    def __init__(self, folder, home, beat):
        self.folder = folder
        self.home = home
        self.beat = beat

    def __call__(self, scene, *steps, **options):
        self.output = Path(tempfile.mkdtemp(dir=self.folder))
        lines = ["# A comment.", ""]
        beats = 6
        for step in steps:
            if type(step) is int:
                beats += step
                continue
            events = step.removeprefix("> ").split("; ")
            lines += [f"{beats * self.beat:.3f} {event}" for event in events if event]
            beats += 1
            if step.startswith("> "):
                lines.append(f"{beats * self.beat:.3f} press ctrl+s  # another comment")
                beats += 1
        lines.append(f"{beats * self.beat:.3f} quit")
        script = script_in(self.output, lines)
        options = {"size": (96, 64), "samples": 1} | options
        visualiser.explore(scene, headless=True, script=script, output_dir=self.output, **options)
        return [visualiser.load(path) for path in in_order(self.output)]


def at_any_pace(test):
    """Scripts go by the clock, so a test with a `Player` that fails is played again more slowly."""

    def patient(opengl, tmp_path, monkeypatch):
        def attempt(beat):
            home = tmp_path / f"home-{beat}"
            home.mkdir()
            monkeypatch.setenv("VISUALISER_HOME", str(home))
            test(Player(tmp_path, home, beat))

        for beat in (0.025, 0.1, 0.4):
            try:
                return attempt(beat)
            except Exception as error:
                print(f"With a beat of {beat} s: {error!r}")
        attempt(1.5)

    return patient


def latest(folder):
    """The scene that was saved last, if any was."""
    files = in_order(folder)
    return visualiser.load(files[-1]) if files else None


def drawn(scene):
    """Drivers round differently, which shrinking the picture averages away."""
    return Image.fromarray(visualiser.render(scene, size=(256, 144)).pixels).reduce(4)


def filmed(show, folder):
    """Nine frames from all along it, side by side."""
    paths = visualiser.record(show, folder, fps=1, duration=9, size=(192, 108), captions=False)
    return Image.fromarray(np.hstack([pixels_of(path) for path in paths])).reduce(4)


def assert_looks_like(picture, stored, tmp_path, release=V1):
    """`stored` is the name, in the folder of a `release`, of the file whose picture that drew."""
    errors = np.abs(np.asarray(picture, int) - pixels_of(release / "pictures" / f"{stored}.png"))
    alike = errors.mean() < 1.5 and np.quantile(errors, 0.99) < 16
    if not alike:
        Image.fromarray(errors.astype(np.uint8)).save(tmp_path / "difference.png")
    assert alike, tmp_path / "difference.png"


def pixels_of(path):
    with Image.open(path) as image:
        return np.asarray(image)


def distance(first, second):
    return np.abs(np.asarray(first, float) - second).mean()


def depth_of(png):
    return png.read_bytes()[24]


def video_of(path):
    """Its frames and its rate."""
    with av.open(str(path)) as video:
        frames = [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]
        return np.array(frames), video.streams.video[0].guessed_rate


def stop_part_way(scene, video, **options):
    """Records until Ctrl+C comes, once two frames are written."""

    def progress(done, total):
        if done >= 2:
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        visualiser.record(scene, video, progress=progress, **options)


def tone_in(folder, seconds):
    """A file of sound."""
    path = folder / "tone.wav"
    levels = 16000 * np.sin(np.arange(8000 * seconds) * 0.3)
    with wave.open(str(path), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(levels.astype("<i2").tobytes())
    return path


def loud_seconds(path):
    """For how long a video's soundtrack is not silent."""
    with av.open(str(path)) as video:
        parts = [part for part in video.decode(audio=0) if np.abs(part.to_ndarray()).max() > 0.05]
        return sum(part.samples / part.sample_rate for part in parts)
