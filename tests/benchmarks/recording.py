"""Recording at 1280x720, 30 frames a second and one sample: python -m tests.benchmarks.recording

Every time is that of a whole process, start-up included.
"""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

import visualiser
from tests.benchmarks.escape import SEAHORSE
from tests.benchmarks.timing import best_of, report
from tests.making import command

FRAMES = 60

ZOOM = f"""
duration = {FRAMES / 30}
[fractal]
kind = "escape"
max_iterations = 1000
bailout = 16
[view]
center = {list(SEAHORSE)}
radius = 0.01
[[keyframes]]
time = {FRAMES / 30}
view.radius = 0.001
"""
# XaoS counts microseconds, gives a view's whole width and height, and squares its bailout.
XAOS_ZOOM = f"""
(initstate) (defaultpalette 0) (formula 'mandel) (maxiter 1000) (bailout 256)
(view {" ".join(SEAHORSE)} 0.02 0.02)
(morphview {" ".join(SEAHORSE)} 0.002 0.002)
(usleep {FRAMES * 10**6 // 30})
"""


def timed(words, folder):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    return best_of(
        1, lambda: subprocess.run(words, cwd=folder, env=environment, check=True, **quiet)
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name in ("fern", "dla", "plant", "sunflower"):
            seconds = timed(command("record", name, "-o", f"{name}.mp4", "--samples=1"), folder)
            report(f"{name} to MP4", seconds, "playing it", visualiser.load(name).duration)
        Path(folder, "zoom.toml").write_text(ZOOM)
        ours = timed(command("record", "zoom.toml", "-o", "ours", "--samples=1"), folder) / FRAMES
        theirs = None
        if shutil.which("xaos"):
            Path(folder, "zoom.xaf").write_text(XAOS_ZOOM)
            words = shlex.split(
                "xaos -render zoom.xaf -size 1280x720 -renderframerate 30 -alwaysrecalc"
                " -basename xaos"
            )
            theirs = timed(words, folder) / len(list(Path(folder).glob("xaos*.png")))
        report("a frame of the seahorse zoom to PNG", ours, "XaoS, exact", theirs)


if __name__ == "__main__":
    main()
