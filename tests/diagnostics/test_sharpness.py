import numpy as np
import pytest
from PIL import Image

from visualiser.diagnostics.sharpness import sharpness_of

SIZE = (320, 180)


def rings(size, _samples=1):
    """They get finer outwards."""
    x, y = np.meshgrid(*((np.arange(side) + 0.5) / side - 0.5 for side in size))
    grey = np.rint(120 + 90 * np.sin(300 * (x * x + y * y))).astype(np.uint8)
    return np.dstack([grey] * 3)


@pytest.mark.parametrize("rows", [180, 126, 90, 45])
def test_an_enlarged_picture_is_told_by_its_rows(rows):
    small = Image.fromarray(rings((rows * 16 // 9, rows)))
    found = sharpness_of(np.asarray(small.resize(SIZE, Image.Resampling.BILINEAR)), rings)
    assert found.rows == pytest.approx(rows, rel=0.12)


def test_a_wrong_colour_is_tint_and_costs_no_rows():
    assert sharpness_of(rings(SIZE) + np.uint8([9, 0, 0]), rings) == (180, 3.0)
