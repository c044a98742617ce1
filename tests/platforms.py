"""The built-in scenes on other OpenGL drivers, each beside this machine's own picture.

python -m tests.platforms softpipe [SCENE...]    strict OpenGL 3.3
python -m tests.platforms zink [SCENE...]        over Vulkan; needs mesa-vulkan-drivers
python -m tests.platforms PREFIX [SCENE...]      another Mesa, such as conda-forge's mesalib
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.making import difference
from visualiser.core.resources import built_in_scenes

MOST_OFF = 3  # levels, on average. Where a set is dense, rounding decides a pixel.

DRAW = """
import sys, numpy, visualiser
from visualiser.diagnostics.info import describe_machine
print(dict(describe_machine()[0])["renderer"], flush=True)
scenes = {name: visualiser.load(name) for name in sys.argv[2:]}
numpy.savez(sys.argv[1], **{
    name: visualiser.render(scene, 0.6 * scene.duration, (96, 54)).pixels
    for name, scene in scenes.items()
})
"""


def environment_of(platform):
    if platform in ("softpipe", "zink"):
        return {"GALLIUM_DRIVER": platform, "LIBGL_ALWAYS_SOFTWARE": "1"}
    vendor = next(Path(platform).rglob("50_mesa.json"))
    return {"LD_LIBRARY_PATH": f"{platform}/lib", "__EGL_VENDOR_LIBRARY_FILENAMES": str(vendor)}


def pictures(names, environment):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pictures.npz"
        words = [sys.executable, "-c", DRAW, path, *names]
        subprocess.run(words, env=os.environ | environment, check=True)
        with np.load(path) as saved:
            return dict(saved)


if __name__ == "__main__":
    platform, *names = sys.argv[1:]
    names = names or list(built_in_scenes())
    own = pictures(names, {})
    other = pictures(names, environment_of(platform))
    errors = {name: difference(own[name], other[name]).mean() for name in names}
    for name in sorted(errors, key=errors.get)[-5:]:
        print(f"{name} is off by {errors[name]:.2f} levels")
    sys.exit(int(max(errors.values()) > MOST_OFF))
