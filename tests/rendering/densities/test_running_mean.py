import math
from dataclasses import replace

import numpy as np
import pytest

from tests.live.fakes import FakeClock
from tests.making import scene_of
from visualiser.core.geometry.camera import Camera
from visualiser.fractals.shared.kind import Moment
from visualiser.rendering.densities.running_mean import RunningMean

SIZE = (48, 32)


@pytest.fixture
def drawn():
    fractal = scene_of("attractor", warm_up=6, steps=16, spread=[2, 2, 0]).fractal
    camera = Camera.fitting(fractal.bounds(Moment()), SIZE)
    [density] = fractal.figure(Moment(), camera).drawables
    return density, camera


def shares_of(mean):
    return mean.histogram.cells()[..., 0] / mean.histogram.count


def hits_of(density, camera, start, stop):
    cells = np.zeros(SIZE[::-1], np.uint64)
    density.scatter(camera, start, stop, cells)
    return cells.astype(np.uint32).astype(float)


def test_each_frame_adds_other_points_and_the_earlier_ones_fade(drawn):
    density, camera = drawn
    mean = RunningMean(SIZE)
    clock = FakeClock()
    with clock.installed():
        count = mean.add(density, camera, 1)
        clock.sleep(0.12)
        mean.add(density, camera, 1)
    old, new = (hits_of(density, camera, n * count, (n + 1) * count) for n in (0, 1))
    expected = (old / math.e + new) / (count / math.e + count)
    assert np.abs(old - new).max() > 20
    assert np.allclose(shares_of(mean), expected, atol=0.3 / count)


@pytest.mark.parametrize("move", [lambda c: c.panned(1), lambda c: replace(c, yaw=120)])
def test_a_camera_that_jumps_leaves_no_trail(drawn, move):
    density, camera = drawn
    mean = RunningMean(SIZE)
    with FakeClock().installed():
        count = mean.add(density, camera, 1)
        mean.add(density, move(camera), 1)
    assert np.allclose(shares_of(mean), hits_of(density, move(camera), count, 2 * count) / count)
