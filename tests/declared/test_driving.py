"""Every declared number can be driven, to what setting it would give, and no further."""

import pytest

import visualiser
from tests.declared.keys import KEYS, SIZE
from visualiser.core.geometry.bounds import Bounds
from visualiser.scene.files.building import rebuilt

FIXED = ("duration", "bookmark", "drift_period", "view.follows")


def is_numeric(value):
    if isinstance(value, list | tuple):
        return bool(value) and all(map(is_numeric, value))
    return isinstance(value, int | float) and not isinstance(value, bool)


def name_of(key):
    return "drive." + key.name.replace("transform.", "fractal.transforms.1.")


def seen_in(scene):
    now = scene.at(scene.still_time)
    colour = now.colour.model_dump(exclude={"shift"} if now.colour.cycle else None)
    camera = scene.camera(scene.still_time, SIZE, Bounds.circle(1))
    return now.fractal, now.growth, now.seed, colour, camera, scene.value("drift", 0)


NUMBERS = [
    key
    for key in KEYS
    if key.name not in FIXED
    and key.trials
    and is_numeric(key.trials[0])
    and (key.name.startswith(("fractal.", "transform.")) or key.variant == "frond")
]


def has_the_shape(key):
    """A drive moves the numbers that a list has, and adds none."""
    trial = key.trials[0]
    if key.name == "view.center" or not isinstance(trial, list):
        return True
    return isinstance(key.value, tuple) and str(key.value).count(",") == str(trial).count(",")


DRIVEN = list(filter(has_the_shape, NUMBERS))


@pytest.mark.parametrize("key", DRIVEN, ids=str)
def test_a_number_that_is_driven_is_as_if_it_were_set(key):
    trial = key.trials[0]
    driven = visualiser.load(key.base, set={name_of(key): trial})
    assert seen_in(driven) == seen_in(key.scene(trial))


@pytest.mark.parametrize("key", DRIVEN, ids=str)
def test_no_drive_makes_a_fractal_that_could_not_be_loaded(key):
    scene = visualiser.load(key.base, set={name_of(key): "1e25 (t - 1)^3"})
    for time in (0, 1, 2):
        rebuilt(key.base.pinned("fractal", scene.at(time).fractal))
