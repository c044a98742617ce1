"""Every built-in scene against a small picture of itself, to catch a change in its look.

After a change that is meant, look at the scene, and delete its picture: the next run draws it anew,
and fails that once.
"""

import numpy as np
import pytest
from PIL import Image

import visualiser
from tests.making import ROOT, difference, read_png
from visualiser.core.resources import built_in_scenes
from visualiser.rendering.shot import Shot


@pytest.mark.parametrize("name", built_in_scenes())
def test_a_built_in_scene_looks_as_it_did(renderer, tmp_path, name):
    scene, path = visualiser.load(name), ROOT / "tests" / "pictures" / f"{name}.png"
    drawn = Image.fromarray(renderer.pixels(Shot(scene, 0.9 * scene.duration, (256, 144), 2)))
    small = drawn.reduce(4)  # drivers round differently, which this averages away
    if not path.exists():
        small.save(path, optimize=True)
        pytest.fail(f"{path} was missing, and has been drawn.")
    errors = difference(np.asarray(small), read_png(path))
    Image.fromarray(errors.astype(np.uint8)).save(tmp_path / "difference.png")
    assert errors.mean() < 1.5 and np.quantile(errors, 0.99) < 16, tmp_path / "difference.png"
