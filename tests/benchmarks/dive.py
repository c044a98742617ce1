"""Memory through ten minutes of held zoom: python -m tests.benchmarks.dive"""

import subprocess
import tempfile
import time
from pathlib import Path

from tests.fractals.exact import misiurewicz_point
from tests.making import command, scene_of
from visualiser.scene.files.saving import scene_text

MINUTES = 10


def dive(folder):
    scene = scene_of("escape", {"center": misiurewicz_point(600), "radius": "0.1"})
    (folder / "scene.toml").write_text(scene_text(scene))
    (folder / "script").write_text(f"1 hold zoom-in {60 * MINUTES}\n{60 * MINUTES + 2} quit\n")
    words = ["run", "scene.toml", "--headless", "--script", "script", "--stats", "stats"]
    with subprocess.Popen(command(*words), cwd=folder) as window:
        for minute in range(1, MINUTES + 1):
            time.sleep(60)
            pages = int(Path(f"/proc/{window.pid}/statm").read_text().split()[1])
            print(f"after {minute} minutes: {pages * 4096 >> 20} MB", flush=True)
    print((folder / "stats").read_text())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        dive(Path(name))
