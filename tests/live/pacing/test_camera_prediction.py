import math
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera
from visualiser.live.pacing.camera_prediction import CameraPrediction

BOUNDS = Bounds.circle(1)
SCENE = visualiser.load("mandelbrot")
START = Camera((Decimal("-0.75"), Decimal("0.1")), Decimal("1e-50"), (160, 90), rotation=30)

speeds = st.floats(-1.5, 1.5)


def steered(zoom, pan, turn, steps):
    camera = START
    for _ in range(steps):
        camera = camera.panned(pan / 200).zoomed(math.exp(zoom / 200)).turned(turn / 200)
    return camera


def prediction_of(*motion):
    prediction = CameraPrediction(SCENE, 0, START, BOUNDS, 0)
    return prediction.on_to(SCENE, 0, steered(*motion, 2), BOUNDS, 0.01)


@given(speeds, speeds, speeds)
def test_a_steady_hand_is_foreseen_to_within_a_pixel_or_two(zoom, pan, turn):
    motion = (zoom, pan * (1 + 0.5j), 40 * turn)
    foreseen = prediction_of(*motion).camera_in(0.3)
    actual = steered(*motion, 62)
    assert actual.corners_in(foreseen) == pytest.approx(actual.corners_in(actual), abs=2)


@given(speeds, speeds)
def test_the_camera_over_a_stretch_covers_all_of_it(zoom, pan):
    prediction = prediction_of(zoom, pan, 0)
    over = prediction.camera_over(0.1, 0.6, 0.01)
    assert all(over.covers(prediction.camera_in(seconds)) for seconds in (0.1, 0.2, 0.5, 0.6))


def test_a_flight_is_foreseen_exactly_at_any_speed():
    def camera(time):
        return SCENE.camera(time, (160, 90), BOUNDS)

    prediction = CameraPrediction(SCENE, 4, camera(4), BOUNDS, 0).on_to(
        SCENE, 4.5, camera(4.5), BOUNDS, 0.25
    )
    assert prediction.camera_in(1) == camera(6.5)


def test_a_jump_is_no_speed():
    prediction = CameraPrediction(SCENE, 0, START, BOUNDS, 0).on_to(
        SCENE, 0, START.zoomed(100), BOUNDS, 0.01
    )
    assert prediction.is_still
