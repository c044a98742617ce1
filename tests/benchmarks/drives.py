"""What drives cost, and how soon a live sound is on the screen: python -m tests.benchmarks.drives

The cost is the difference between frames with five drives and with none, taken in turns in one
session. The drives read every sort of signal but give the values that were there, so they cause no
drawing. The delay runs from a click's leaving a PulseAudio null sink, as a second recorder hears
it, to the end of the first frame whose picture has it.
"""

import statistics
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from threading import Thread

import numpy as np

import visualiser
from tests.live.devices.pulse import RATE, pulse_server
from tests.sound.music import drums, write_wav
from visualiser.core.geometry.bounds import Bounds
from visualiser.live.input.script import Script
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.screens.headless import headless_screen
from visualiser.live.session import Session
from visualiser.scene.drives.flash_limit import FlashLimit
from visualiser.scene.performing import History
from visualiser.scene.shows.loading import load_show

SIZE = (1280, 720)
STILL = {"fractal": {"kind": "tree", "generations": 6}, "growth": 1, "controls": {"near": "/near"}}
IDLE_DRIVES = {
    "fractal.angles.1": "value + 0 sin(t)",
    "fractal.wind": "value + 0 noise(flow)",
    "colour.glow": "value + 0 bass",
    "growth": "value + 0 beat",
    "view.radius": "value / (1 + 0 near)",
}


def cost(where, audio, flash_limited=False, layered=False):
    scenes = [STILL, STILL | {"drive": IDLE_DRIVES}]
    scenes = [visualiser.load({"layers": [each]} if layered else each) for each in scenes]
    session = Session(scenes[0], size=(64, 36), audio=audio, react=False)
    times = [[], []]
    with session.loop(headless_screen((64, 36)), Script(), FrameTimes()) as loop:
        while loop.state.age < 3:
            loop.frame()
        for _ in range(8):
            for scene, own in zip(scenes, times, strict=True):
                loop.state = replace(loop.state, scene=scene, flash_limited=flash_limited)
                for frame in range(25):
                    started = time.thread_time()
                    loop.frame()
                    own += [time.thread_time() - started] * (frame > 4)
    plain, driven = (1000 * statistics.median(own) for own in times)
    print(f"five drives {where}: {driven - plain:.2f} ms, beside {plain:.2f} ms for an idle frame")


def cost_in_the_concert(song):
    """Drives that do move their numbers, with the limit on flashes, and with nothing drawn."""
    costs, bounds = {}, Bounds.around([(-1, -1), (1, 1)])
    for act in load_show("concert", {"sound.file": song}).acts:
        scene = act.scene
        if not scene.layers and scene.drive:
            history, started = History(FlashLimit()), time.thread_time()
            for at in np.arange(300) / 30:
                history = history.on_to(scene.given(), at, at)
                now = scene.given(past=history.past)
                now.at(at), now.camera(at, SIZE, bounds)
            driven = time.thread_time()
            for at in np.arange(300) / 30:
                scene.undriven.at(at), scene.undriven.camera(at, SIZE, bounds)
            costs[act.name] = (driven - started - (time.thread_time() - driven)) / 0.3
    print("the concert's scenes:", ", ".join(f"{name} {ms:.2f} ms" for name, ms in costs.items()))


def delay(server, name):
    clicks = np.zeros(14 * RATE, np.float32)
    for start in np.arange(1, 14, 0.613):
        clicks[int(start * RATE) :][:2000] = 0.8 * np.sin(np.arange(2000) / 30)
    heard, seen = [], []
    words = ["parec", "--raw", "--format=float32le", f"--rate={RATE}", "--channels=1"]

    def listen(recorder):
        while block := recorder.stdout.read(4 * 96):
            is_new = not heard or time.perf_counter() > heard[-1] + 0.3
            if is_new and np.abs(np.frombuffer(block, np.float32)).max() > 0.1:
                heard.append(time.perf_counter())

    settings = {"growth": 1, "colour.glow": 0.1, "drive.colour.glow": "value + hit"}
    session = Session(name, settings, size=SIZE, audio="input")
    with (
        subprocess.Popen([*words, "--latency-msec=2"], stdout=subprocess.PIPE) as recorder,
        session.loop(headless_screen(SIZE), Script(), FrameTimes()) as loop,
    ):
        Thread(target=listen, args=(recorder,), daemon=True).start()
        while loop.state.age < 5:
            loop.frame()
        player = server.play(clicks)
        while player.poll() is None:
            loop.frame()
            if len(seen) < len(heard) and loop.view.picture.colour.glow > 0.4:
                seen.append(time.perf_counter())
        recorder.terminate()
    delays = [1000 * (at - sounded) for at, sounded in zip(seen, heard, strict=False)]
    print(
        f"{name}: a sound shows after {statistics.median(delays):.0f} ms, at most {max(delays):.0f}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, pulse_server() as pulse:
        song = str(write_wav(Path(folder, "song.wav"), drums(60)[0]))
        cost("with a file", song)
        cost("with live sound", "input")
        cost("in a layer", song, layered=True)
        cost("in a show", song, flash_limited=True)
        cost_in_the_concert(song)
        for each in ("sunflower", "tree", "julia"):
            delay(pulse, each)
