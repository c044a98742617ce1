"""Long runs: python -m tests.benchmarks.exhibition [soak] [autopilot]"""

import os
import random
import signal
import socket
import sys
import threading
import time
from pathlib import Path

from pythonosc.udp_client import SimpleUDPClient

from tests.live.soak import longest_flat_spell, soak
from tests.live.stalling import broken
from visualiser.fractals.flame import Flame
from visualiser.fractals.tree import Tree
from visualiser.live.supervisor import Link, Supervisor
from visualiser.scene.shows.loading import load_show


def soak_default_show():
    """Under its supervisor, with a scene that fails, a log on a full disk, noise on its OSC port,
    and a kill after the first round."""
    code = Supervisor([sys.executable, "-m", __spec__.name], None).run()
    print(f"It ended with code {code}.")


def soak_as_child():
    Tree.figure = broken
    # On the fake clock work takes no time, so every draft of a flame would have all its points.
    figure = Flame.figure
    Flame.figure = lambda flame, *rest: figure(flame.model_copy(update={"points": 300_000}), *rest)
    link = Link()
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    threading.Thread(target=make_noise, args=(port,), daemon=True).start()
    rounds = -(-2000 // len(load_show("default").acts))
    faults = {"link": link, "log": Path("/dev/full"), "osc": str(port)}
    for done, (changes, holdings) in enumerate(soak("default", rounds, **faults), 1):
        if done in (1, 2, rounds) or done % 10 == 0:
            print(f"after {changes} scene changes: {holdings}", file=sys.stderr, flush=True)
        if not link.restart.reason:
            os.kill(os.getpid(), signal.SIGKILL)


def make_noise(port):
    chance = random.Random(1)
    client = SimpleUDPClient("127.0.0.1", port)
    with socket.socket(type=socket.SOCK_DGRAM) as raw:
        while True:
            raw.sendto(chance.randbytes(40), ("127.0.0.1", port))
            address = chance.choice(["/set/colour/glow", "/set/nothing", "/action/escape"])
            client.send_message(address, chance.uniform(-1, 1))
            time.sleep(0.05)


def fly_ten_minutes():
    flights = [("mandelbrot", 1), ("mandelbrot", 2), ("burning-ship", 3), ("newton", 4), ("dla", 5)]
    for scene, seed in flights:
        longest, depths = longest_flat_spell(scene, seed, 600)
        deepest = f"{max(depths):.0f} decades deep"
        print(f"{scene}, seed {seed}: flat for at most {longest:.1f} s, {deepest}", flush=True)


if __name__ == "__main__" and Link.is_offered():
    soak_as_child()
elif __name__ == "__main__":
    for name in sys.argv[1:] or ["soak", "autopilot"]:
        {"soak": soak_default_show, "autopilot": fly_ten_minutes}[name]()
