"""Short ways to a scene, its picture and its numbers."""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
from PIL import Image

import visualiser
from visualiser.core.geometry.camera import Camera
from visualiser.core.native.kernels import Kernel
from visualiser.core.parameters.toml import parse_toml
from visualiser.fractals.shared.kind import Moment
from visualiser.scene.files.saving import scene_text

ROOT = Path(__file__).parent.parent

_WITH_KERNELS = (
    "rendering.finish.clearing",
    "rendering.finish.cpu_finish",
    "rendering.marks.laying",
    "rendering.densities.tone_mapping",
    "rendering.densities.running_mean",
    "fractals.ifs.pieces",
    "fractals.logistic",
    "fractals.shared.point_density",
    "fractals.flame.queues",
    "rendering.flames.pyramid",
)


def scene_of(kind, view=None, **fractal):
    return visualiser.load({"fractal": {"kind": kind, **fractal}, "view": view or {}})


def lists_of(kind, growth=1.0, seed=1, **fractal):
    """The data of a kind that needs no OpenGL for it."""
    return scene_of(kind, **fractal).fractal.data(Moment(growth, seed))


def strokes_of(fractal):
    """As a view that holds all of it has them."""
    [strokes] = fractal.figure(Moment(), Camera.fitting(fractal.bounds(Moment()), (9, 9))).drawables
    return strokes


def pixel_centres(center, radius, size):
    """The points of an unrotated view as complex numbers, with row 0 on top."""
    width, height = size
    x, y = np.meshgrid(np.arange(width) + 0.5 - width / 2, height / 2 - 0.5 - np.arange(height))
    return center + (x + 1j * y) * (2 * radius / min(size))


def difference(first, second):
    """In levels of 255, for every channel of every pixel."""
    return np.abs(first.astype(int) - second.astype(int))


def read_png(path):
    with Image.open(path) as image:
        return np.asarray(image)


def command(*words):
    return [sys.executable, "-m", "visualiser", *map(str, words)]


def run(*words, env=None, cwd=None):
    """The command line, in a process of its own."""
    return subprocess.run(
        command(*words),
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        cwd=cwd,
        timeout=120,
    )


def reopened(scene):
    """As it is after being saved to a file and read from that."""
    return visualiser.load(parse_toml(scene_text(scene)))


def await_kernels():
    """Until then drafts take other ways, or show stand-ins."""
    for module in _WITH_KERNELS:
        for each in vars(import_module(f"visualiser.{module}")).values():
            if isinstance(each, Kernel):
                each.wait()
