from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from visualiser import InputError
from visualiser.core.resources import built_in_scenes
from visualiser.fractals import kinds
from visualiser.scene.files.documents import document_of
from visualiser.scene.files.loading import parse_settings
from visualiser.scene.sections import Colour, View
from visualiser.scene.shows.loading import load_show

KOCH = """
version = 1
title = "Koch snowflake"
duration = 12

[fractal]
kind = "lsystem"
axiom = "F--F--F"
rules = ["F -> F+F--F+F"]
angle = 60
generations = 5

[view]
center = ["0.5", 0.12345678901234567890123456789]
radius = "1e-3"

[color]
palette = "viridis"

[[keyframes]]
time = 12
ease = "smooth"
fractal.angle = 90
"""


def test_a_file_keeps_every_digit_and_takes_either_spelling_of_colour(tmp_path):
    (tmp_path / "koch.toml").write_text(KOCH)
    scene = visualiser.load(tmp_path / "koch.toml")
    assert scene.view.center == (Decimal("0.5"), Decimal("0.12345678901234567890123456789"))
    assert (scene.colour.palette, scene.at(6).fractal.angle) == ("viridis", 75)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 99", ["version 99", "newer"]),
        ('"lsystem"', '"lsytem"', ["fractal.kind", "Did you mean 'lsystem'?"]),
        ("angle = 60", "angel = 60", ["fractal.angel", "Did you mean 'fractal.angle'?"]),
        ("angle = 60", "angle = 600", ["fractal.angle", "from -360 to 360", "600"]),
        ("angle = 60", "angle = nan", ["fractal.angle"]),
        ("angle = 60", "angle = true", ["fractal.angle", "not true or false"]),
        ("duration = 12", "angle = 12", ["Did you mean 'fractal.angle'?"]),
        ('"viridis"', '"viridys"', ["colour.palette", "Did you mean 'viridis'?"]),
        ('"smooth"', '"smoth"', ["keyframe 1", "Did you mean 'smooth'?"]),
        ("fractal.angle = 90", "title = 'x'", ["keyframe 1", "cannot change"]),
        ('"1e-3"', "0", ["view.radius", "must be a number from"]),
        ("generations = 5", "generations = ", ["not valid TOML", "line 11"]),
    ],
)
def test_a_mistake_is_named_with_its_file_and_its_remedy(tmp_path, old, new, words):
    path = tmp_path / "koch.toml"
    path.write_text(KOCH.replace(old, new))
    with pytest.raises(InputError) as error:
        visualiser.load(path)
    assert [word for word in [str(path), *words] if word not in str(error.value)] == []


def test_an_unknown_scene_gets_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean 'mandelbrot'"):
        visualiser.load("mandlebrot")


def test_a_setting_is_a_toml_value_or_else_text():
    assert parse_settings(["a.b=3", "c=[1, 2]", "d=viridis", "e=F -> F+F", 'f="7"']) == {
        "a.b": 3,
        "c": [1, 2],
        "d": "viridis",
        "e": "F -> F+F",
        "f": "7",
    }


@pytest.mark.parametrize("name", built_in_scenes())
def test_a_built_in_scene_has_its_words_and_survives_being_taken_apart(name):
    scene = visualiser.load(name)
    assert scene.title and scene.caption.endswith(".")
    assert visualiser.load(document_of(scene)) == scene


values = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=7) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=10,
)


@pytest.mark.parametrize("kind", kinds())
@given(data=st.data())
def test_any_value_of_any_key_gives_a_scene_or_our_own_error(kind, data):
    tables = {"fractal": kinds()[kind], "view": View, "colour": Colour}
    keys = [f"{name}.{key}" for name, table in tables.items() for key in table.model_fields]
    keys += ["seed", "growth", "duration", "title", "keyframes", *tables]
    change = {data.draw(st.sampled_from(keys)): data.draw(values)}
    document = {"fractal": {"kind": kind}}
    if data.draw(st.booleans()):
        document, change = {**document, "keyframes": [{"time": 2, **change}]}, {}
    with suppress(InputError):
        assert visualiser.load(document, set=change).at(1).fractal.kind == kind


@given(st.text(max_size=40))
def test_any_setting_is_parsed_or_refused(text):
    with suppress(InputError):
        assert list(parse_settings([f"title={text}"])) == ["title"]


def test_a_keyframed_parameter_must_be_one_of_the_scenes():
    fractal = {"kind": "escape", "parameters": {"r": 1}}
    with pytest.raises(InputError, match=r"Did you mean 'fractal\.parameters\.r'"):
        visualiser.load({"fractal": fractal, "keyframes": [{"time": 1, "fractal.parameters.R": 2}]})


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({"fractal.kind": "newton", "view.radius": 1e-20}, "its detail ends at"),
        ({"fractal.kind": "lsystem", "fractal.axiom": "A", "fractal.rules": ["A -> AB"]}, "draws"),
        ({"fractal.kind": "tree", "keyframes": [{"time": 60, "seed": 2}]}, "after its duration"),
    ],
)
def test_a_likely_slip_gets_a_warning(document, words):
    with pytest.warns(visualiser.InputWarning, match=words):
        visualiser.render(document)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", built_in_scenes())
def test_a_built_in_scene_gets_no_warning(name):
    assert repr(visualiser.render(name)) == "<Frame 1280x720>"


def test_keyframes_that_are_set_beside_their_key_stay_and_those_set_before_it_go(tmp_path):
    rising = {"growth": 0, "keyframes": [{"time": 4, "growth": 0.5, "seed": 3}]}
    assert visualiser.load("koch", set=rising).at(2).growth == 0.25
    (tmp_path / "show.toml").write_text(
        'set.growth = 0\n[[scenes]]\nscene = "koch"\nset.keyframes = [{time = 4, growth = 0.5}]'
    )
    for settings, growth in (({}, 0.25), ({"growth": 1}, 1)):
        assert load_show(tmp_path / "show.toml", settings).acts[0].scene.at(2).growth == growth
