"""Flame files with some numbers changed, and what flam3 makes of them."""

import os
import re
import subprocess

import numpy as np
from PIL import Image, ImageFilter

from tests.making import difference, read_png
from visualiser.core.runtime.cores import CORES


def flame_text(path, index, overrides):
    text = re.findall(r"(?s)<flame\s.*?</flame>", path.read_text("latin-1"))[index]
    head, _, rest = text.partition(">")
    for name, value in overrides.items():
        head = re.sub(rf'\s{name}="[^"]*"', "", head) + f' {name}="{value}"'
    return f"{head}>{rest}"


def drawn_by_flam3(path, **settings):
    picture = path.with_suffix(".png")
    settings |= {"in": path, "out": picture, "nthreads": CORES, "transparency": 0}
    env = os.environ | {name: str(value) for name, value in settings.items()}
    subprocess.run("flam3-render", env=env, check=True, capture_output=True)
    return read_png(picture)[..., :3]


def blurred_difference(first, second):
    blur = ImageFilter.GaussianBlur(1)
    both = (np.asarray(Image.fromarray(each[..., :3]).filter(blur)) for each in (first, second))
    return difference(*both).mean()
