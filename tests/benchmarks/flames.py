"""Flames beside flam3, with equal points and threads, from the file to the finished pixels.

    python -m tests.benchmarks.flames FILE...

The first flame of each is drawn at 1280x720 with 100 points a pixel. Start-up is left out for us;
flam3 starts in milliseconds. It needs Debian's flam3-utils.
"""

import re
import sys
import tempfile
from pathlib import Path

import visualiser
from tests.benchmarks.timing import best_of, report
from tests.formats.flames import drawn_by_flam3, flame_text
from visualiser.rendering.gl.context import screenless_context
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot

SIZE = (1280, 720)


def compare(renderer, file, path):
    text = flame_text(file, 0, {})
    width, scale = (float(re.search(rf'\s{key}="([0-9.]+)', text)[1]) for key in ("size", "scale"))
    same = {"size": "1280 720", "scale": scale * 1280 / width, "zoom": 0, "quality": 100}
    path.write_text(flame_text(file, 0, same | {"supersample": 1, "temporal_samples": 1}))

    def draw():
        renderer.release()
        renderer.pixels(Shot(visualiser.load(path), 0, SIZE))

    report(file.name, best_of(3, draw), "flam3", best_of(1, lambda: drawn_by_flam3(path)))


if __name__ == "__main__":
    with screenless_context() as context, tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:]:
            compare(Renderer(Gpu(context)), Path(name), Path(folder, "a.flam3"))
