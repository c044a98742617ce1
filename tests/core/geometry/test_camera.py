from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera

cameras = st.builds(
    Camera,
    center=st.tuples(*[st.decimals(-2, 2, places=30)] * 2),
    radius=st.integers(0, 1200).map(lambda decades: Decimal(f"1.5e-{decades}")),
    size=st.tuples(st.integers(1, 4000), st.integers(1, 4000)),
    rotation=st.floats(-720, 720),
    mirror=st.booleans(),
)
places = st.complex_numbers(max_magnitude=2)


def test_the_radius_is_half_the_shorter_side_and_y_points_up():
    camera = Camera((Decimal(1), Decimal(2)), Decimal(3), (200, 100))
    corners = camera.world_to_pixels() @ np.array([[-5, 7], [-1, 5], [1, 1]])
    assert pytest.approx(np.array([[0, 0], [200, 100]]), abs=1e-9) == corners.T


@given(cameras, places, st.floats(0.1, 10))
def test_a_zoom_keeps_its_anchor_in_place_at_any_depth(camera, anchor, factor):
    held = camera.zoomed(factor, anchor).radii_to(camera.world_of(anchor))
    assert held == pytest.approx(camera.orient(anchor), abs=1e-9)


@given(cameras, places)
def test_panning_there_and_back_returns(camera, step):
    assert abs(camera.radii_to(camera.panned(step).panned(-step).center)) < 1e-9


@given(st.floats(-180, 180), st.sampled_from([(160, 90), (90, 160)]))
def test_a_fitted_view_holds_the_figure_snugly_at_any_rotation(rotation, size):
    points = np.random.default_rng(1).normal(size=(500, 2)) * [1, 4] + [30, -7]
    matrix = Camera.fitting(Bounds.around(points), size, rotation).world_to_pixels()
    shares = (points @ matrix[:, :2].T + matrix[:, 2]) / size
    assert 0 < shares.min() < shares.max() < 1
    assert np.ptp(shares, axis=0).max() > 0.85


@given(cameras)
def test_a_camera_upside_down_sees_the_same_rows_in_the_other_order(camera):
    flip = [[1, 0, 0], [0, -1, camera.size[1]]]
    assert np.allclose(camera.pixels_to_pixels(camera.upside_down()), flip, atol=1e-6)


@given(cameras, st.integers(-50, 50), st.integers(1, 300))
def test_a_part_of_a_camera_has_the_same_pixels(camera, first, side):
    part = camera.part((first, 7), (side, 40))
    assert np.allclose(part.pixels_to_pixels(camera), [[1, 0, first], [0, 1, 7]], atol=1e-6)


@pytest.mark.parametrize("mirror", [False, True])
def test_a_stretched_and_skewed_view_is_undone_and_fitted(mirror):
    camera = Camera.fitting(Bounds.box(1, 2, 3, 7), (40, 30), 25, mirror, 3, 40)
    assert camera.across(camera.orient(0.3 - 2j)) == pytest.approx(0.3 - 2j)
    assert camera.upside_down().orient(0.3 + 2j) == pytest.approx(camera.orient(0.3 - 2j))
    corners = [camera.view_of((Decimal(x), Decimal(y))) for x in (1, 3) for y in (2, 7)]
    assert 0.85 < max(max(abs(each.real) * 0.75, abs(each.imag)) for each in corners) < 1
