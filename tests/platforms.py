"""The built-in scenes on other OpenGL drivers, each beside this machine's own picture.

python -m tests.platforms softpipe [SCENE...]    strict OpenGL 3.3
python -m tests.platforms zink [SCENE...]        over Vulkan; needs mesa-vulkan-drivers
python -m tests.platforms PREFIX [SCENE...]      another Mesa, such as conda-forge's mesalib
    python -m tests.platforms WINDOWS [SCENE...]     under Wine; also a window, a show and a film

WINDOWS is a folder with conda-forge's win-64 Python 3.11. That needs Debian's wine and
gcc-mingw-w64-x86-64-win32, and a DISPLAY.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.installs import PROJECT
from tests.making import ROOT, difference
from visualiser.core.resources import built_in_scenes
from visualiser.export.video import frames_that_play

MOST_OFF = 3  # levels, on average. Where a set is dense, rounding decides a pixel.

# Wine 8 lacks this function, which Rust's libraries call.
RANDOM_BYTES = """
unsigned char SystemFunction036(void *bytes, unsigned long count);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) {
    return SystemFunction036(bytes, count);
}
"""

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
    return {
        "LD_LIBRARY_PATH": f"{platform}/lib",
        "__EGL_VENDOR_LIBRARY_FILENAMES": str(vendor),
        "MESA_SHADER_CACHE_DIR": f"{platform}/cache",  # two versions cannot share one
    }


def prepared_wine(folder):
    """Gives the command for its Python, and the environment."""
    packages = folder / "Lib" / "site-packages"
    if not (packages / "moderngl").exists():
        wanted = [each.partition(";")[0] for each in PROJECT["dependencies"]]
        foreign = ["--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:"]
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--target", packages]
        subprocess.run([*install, *foreign, *wanted, "colorama"], check=True)
    library = ["-shared", "-o", folder / "bcryptprimitives.dll", "-x", "c", "-", "-ladvapi32"]
    subprocess.run(["x86_64-w64-mingw32-gcc", *library], input=RANDOM_BYTES, text=True, check=True)
    environment = {
        "WINEDLLOVERRIDES": "ucrtbase=n,b",
        "WINEDEBUG": "-all",
        "PYTHONPATH": f"Z:{ROOT}",
    }
    return ["wine", folder / "python.exe"], environment


def play_and_record(python, environment):
    with tempfile.TemporaryDirectory() as folder:
        for words in (
            "run mandelbrot --size=320x200 --quit-after=3 --stats=window.json",
            "show koch --size=320x200 --quit-after=3 --stats=show.json",
            "record koch --size=320x200 --duration=1 -o film.mp4",
        ):
            command = [*python, "-m", "visualiser", *words.split()]
            subprocess.run(command, env=os.environ | environment, cwd=folder, check=True)
        for name in ("window.json", "show.json"):
            assert json.loads(Path(folder, name).read_text())["frames"] > 0
        assert frames_that_play(Path(folder, "film.mp4")) == 30
    print("A window, a show and a film have worked.")


def pictures(names, python, environment):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "pictures.npz"
        words = [*python, "-c", DRAW, path, *names]
        subprocess.run(words, env=os.environ | environment, check=True)
        with np.load(path) as saved:
            return dict(saved)


if __name__ == "__main__":
    platform, *names = sys.argv[1:]
    names = names or list(built_in_scenes())
    own = pictures(names, [sys.executable], {})
    if Path(platform, "python.exe").exists():
        wine = prepared_wine(Path(platform))
        other = pictures(names, *wine)
        play_and_record(*wine)
    else:
        other = pictures(names, [sys.executable], environment_of(platform))
    errors = {name: difference(own[name], other[name]).mean() for name in names}
    for name in sorted(errors, key=errors.get)[-5:]:
        print(f"{name} is off by {errors[name]:.2f} levels")
    sys.exit(int(max(errors.values()) > MOST_OFF))
