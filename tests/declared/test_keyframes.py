"""How each key gets from one keyframe to the next, by what it is declared to be."""

import math
from decimal import Decimal
from typing import get_args

import numpy as np
import pytest

import visualiser
from tests.declared.keys import KEYS, SIZE, each_trial
from tests.declared.test_tables import eased
from tests.making import reopened
from visualiser import InputError
from visualiser.core.colour.colours import light_of, to_oklab
from visualiser.core.colour.palette import run_of
from visualiser.core.geometry.easing import Ease
from visualiser.core.parameters.records import Records
from visualiser.fractals.shared.kind import Moment
from visualiser.scene.dotted_keys import value_at
from visualiser.scene.files.documents import document_of

FIXED = ("title", "caption", "duration", "loop", "bookmark", "drift_period")
# Those that every scene has are tried in one kind, which has a use for them all.
OWN = [
    key
    for key in KEYS
    if key.variant == "lsystem/space"
    or (key.variant == key.kind and key.name.startswith(("fractal.", "transform.")))
]


def keyframed(key, start, end, ease="linear"):
    """From one value at time 2 to the other at time 6."""
    frames = [{"time": 2, **key.settings(start)}, {"time": 6, "ease": ease, **key.settings(end)}]
    return visualiser.load(document_of(key.base) | {"keyframes": frames})


def value_in(scene, key, time):
    """As the frame of that time is drawn with it."""
    table, _, name = key.name.partition(".")
    instant = scene.at(time)
    if table == "transform":
        return instant.fractal.transforms[0].value(name)
    if table == "view" and name != "follows":
        return getattr(scene.camera(time, SIZE, instant.fractal.bounds(Moment())), name)
    if table in ("view", "drift"):
        return scene.value(key.name, time)
    return value_at(instant, key.name)


def is_on_the_way(found, start, end, share):
    """Of colours, which go evenly in Oklab."""
    found, start, end = (to_oklab(np.array(each)) for each in (found, start, end))
    return (
        np.abs(found - (start + (end - start) * share)).mean() < 0.03 * np.abs(end - start).mean()
    )


def glided(start, end, share):
    """Numbers, and lists of them that have one shape, go evenly. Anything else waits."""
    if isinstance(start, tuple) and isinstance(end, tuple) and len(start) == len(end):
        return tuple(glided(*pair, share) for pair in zip(start, end, strict=True))
    if type(start) is int:
        return pytest.approx(start + (end - start) * share, abs=0.5)
    if type(start) in (float, Decimal):
        return pytest.approx(type(start)(float(start) + float(end - start) * share))
    return start


@each_trial([key for key in OWN if key.name in FIXED])
def test_a_key_of_the_whole_timeline_is_refused_in_a_keyframe(key, value):
    with pytest.raises(InputError, match=f"{key.name}: cannot change"):
        keyframed(key, value, value)


@each_trial([key for key in OWN if key.name not in FIXED])
@pytest.mark.parametrize(
    "ease",
    [
        pytest.param(e, marks=[pytest.mark.slow] * (e != "linear"))
        for e in get_args(Ease)
        if e != "through"
    ],
)
def test_numbers_glide_between_keyframes_and_labels_words_and_choices_step(key, value, ease):
    first = key.other_than(value)
    scene = keyframed(key, first, value, ease)
    assert reopened(scene) == scene
    start, end = (value_in(key.scene(each), key, 0) for each in (first, value))
    assert (value_in(scene, key, 2), value_in(scene, key, 6), value_in(scene, key, 9)) == (
        start,
        end,
        end,
    )
    found, share = value_in(scene, key, 4.4), float(eased(ease, 0.6))
    if key.traits.unit == "label" or ease == "step":
        assert found == start
    elif key.traits.unit == "length":  # a zoom is even in the logarithm
        assert math.log(found / start) == pytest.approx(share * math.log(end / start))
    elif key.traits.unit == "colour":
        assert is_on_the_way(*map(light_of, (found, start, end)), share)
    elif key.name == "colour.palette":
        assert is_on_the_way(*map(run_of, (found, start, end)), share)
    elif key.name in ("transform.map", "transform.post"):  # the axes swing, and the origin slides
        assert found[4:] == glided(start[4:], end[4:], share) and found[:4] not in (
            start[:4],
            end[:4],
        )
    elif isinstance(start, Records):
        assert found not in (start, end)
    elif isinstance(start, dict):
        assert found == {name: glided(start[name], end[name], share) for name in start}
    else:
        assert found == glided(start, end, share)
