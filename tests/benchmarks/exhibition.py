"""Long runs: python -m tests.benchmarks.exhibition [soak] [autopilot]"""

import sys

from tests.live.soak import longest_flat_spell, soak
from visualiser.scene.shows.loading import load_show


def soak_default_show():
    rounds = -(-2000 // len(load_show("default").acts))
    for done, (changes, holdings) in enumerate(soak("default", rounds), 1):
        if done in (1, 2, rounds) or done % 10 == 0:
            print(f"after {changes} scene changes: {holdings}", flush=True)


def fly_ten_minutes():
    flights = [("mandelbrot", 1), ("mandelbrot", 2), ("burning-ship", 3), ("newton", 4), ("dla", 5)]
    for scene, seed in flights:
        longest, depths = longest_flat_spell(scene, seed, 600)
        deepest = f"{max(depths):.0f} decades deep"
        print(f"{scene}, seed {seed}: flat for at most {longest:.1f} s, {deepest}", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["soak", "autopilot"]:
        {"soak": soak_default_show, "autopilot": fly_ten_minutes}[name]()
