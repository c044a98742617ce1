import json
import tomllib

import jsonschema
import pytest

import visualiser
from tests.making import run
from visualiser import InputError, InputWarning
from visualiser.core.resources import built_in_scenes
from visualiser.scene.schema import scene_schema, show_schema
from visualiser.scene.shows.loading import built_in_shows, load_show

CLEAN = """version = 1
title = "Schneeflöckchen – 5°"
loop = true

[fractal]
kind = "lsystem"
rules = ["F -> F+F--F+F"]
angle = 22.5
generations = 3
colour_by = "path"

[view]
center = [-0.5, 1000000]

[colour]
palette = "viridis"

[[keyframes]]
time = 2
ease = "smooth"
fractal.angle = 90
"""


@pytest.fixture
def opened(tmp_path):
    def load(content):
        path = tmp_path / "mes scènes" / "flocon à 60.TOML"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return visualiser.load(path)

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_any_marked_encoding_and_line_end_gives_the_same_scene(opened, encoding, newline):
    assert opened(CLEAN.replace("\n", newline).encode(encoding)) == opened(CLEAN)


def test_windows_1252_is_read_with_a_warning(opened):
    with pytest.warns(InputWarning, match="line 2 .* Windows-1252"):
        assert opened(CLEAN.encode("cp1252")) == opened(CLEAN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[fractal]\nkind", "[Fractal]\nKIND"),
        ('"lsystem"', '"LSystem "'),
        ('"viridis"', '"Viridis"'),
        ('"smooth"', '"SMOOTH"'),
        ("[[keyframes]]\ntime", "[[Keyframes]]\nTime"),
        ("colour_by", "Color-By"),
        ("center", "centre"),
        ("22.5", '" 22.5"'),
        ("generations = 3", 'generations = "3"'),
        ("generations = 3", "generations = 3e0"),
        ("version = 1", 'version = "1"'),
        ("[-0.5, 1000000]", '["−.5", "1e6"]'),
        ("true", "True"),
        ('["F -> F+F--F+F"]', '"F -> F+F--F+F"'),
    ],
)
def test_another_spelling_gives_the_same_scene(opened, old, new):
    assert opened(CLEAN.replace(old, new)) == opened(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("22.5", "22,5", "line 8.*decimal comma"),
        ("generations = 3", 'generations = "1,000"', "line 9.*between thousands"),
        ("[-0.5, 1000000]", "[0,5, 1,5]", "line 13.*decimal commas"),
        ('"lsystem"', "“lsystem”", "line 6.*curly quotes"),
        ('"lsystem"', "lsystem", "line 6.*without quotes"),
        ("angle = 22.5", "angle\u00a0= 22.5", "line 8.*no-break"),
        ('"viridis"', '"C:\\Users\\a.map"', "line 16.*backslash"),
        ("22.5", "inf", "fractal.angle"),
        ("generations = 3", "generations = 1e999999999", "fractal.generations"),
        ("1000000", "1e-30000", "limit of 20,000 digits"),
        ("1000000", "[" * 5000 + "]" * 5000, "nested"),
        ("F+F--F+F", "F" * 200_000, "limit"),
        ("loop", "#" * 5_000_000 + "\nloop", "limit of 4 MB"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_ambiguous_or_past_a_limit_is_refused_with_its_cause(opened, old, new, words):
    with pytest.raises(InputError, match=words):
        opened(CLEAN.replace(old, new))


def test_a_show_is_as_forgiving_as_a_scene(tmp_path):
    (tmp_path / "a.toml").write_bytes(
        'Shuffle = True\r\n[[Scenes]]\r\nScene = "FERN"\r\nTime = "1e1"'.encode("utf-16")
    )
    show = load_show(tmp_path / "a.toml")
    assert show.shuffle and show.acts[0].seconds == 10


def test_nothing_depends_on_the_locale(opened, tmp_path):
    scene, plain = opened(CLEAN), {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    path = next(tmp_path.rglob("*.TOML"))
    assert run("convert", path, "-o", tmp_path / "b.toml", env=plain).returncode == 0
    assert visualiser.load(tmp_path / "b.toml") == scene
    assert run("list", path, env=plain).returncode == 0


def test_the_schemas_accept_what_is_built_in_and_catch_mistakes():
    schema = json.loads(run("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    for files, each in ((built_in_scenes(), scene_schema()), (built_in_shows(), show_schema())):
        for path in files.values():
            jsonschema.Draft7Validator(each).validate(tomllib.loads(path.read_text("utf-8")))
    for old, new in (
        ("angle = 22.5", "angel = 1"),
        ("22.5", "900"),
        ('"path"', '"paht"'),
        ("fractal.angle", "fractal.x"),
    ):
        assert not jsonschema.Draft7Validator(schema).is_valid(
            tomllib.loads(CLEAN.replace(old, new))
        )


@pytest.mark.parametrize(
    "typed", ["[black,rgb(9, 9, 0) 30%,white]", "black, 'rgb(9, 9, 0) 30%', white,"]
)
def test_a_list_of_colours_needs_no_quotes(typed):
    palette = visualiser.load("koch", set={"colour.palette": typed}).colour.palette
    assert palette == ("black", "rgb(9, 9, 0) 30%", "white")


def test_an_unknown_palette_is_answered_with_our_own_first():
    with pytest.raises(InputError, match="The choices are nocturne, ember"):
        visualiser.load("koch", set={"colour.palette": "qqqqqqqq"})


def test_an_angle_may_have_its_sign_of_degrees():
    assert visualiser.load("plant", set={"fractal.angle": "−22.5°"}).fractal.angle == -22.5


@pytest.mark.parametrize("typed", ["90s", "90 Seconds", "1.5 min", "1m30s", "1:30", "0:01:30.0"])
def test_a_time_may_have_units_in_a_scene_and_in_a_show(typed, tmp_path):
    frames = [{"time": typed, "growth": 1}]
    scene = visualiser.load("koch", set={"duration": typed, "bookmark": typed, "keyframes": frames})
    assert scene.duration == scene.bookmark == scene.keyframes[0].time == 90
    (tmp_path / "show.toml").write_text(f'time = "{typed}"\nidle = "{typed}"\nscenes = ["koch"]')
    show = load_show(tmp_path / "show.toml")
    assert show.acts[0].seconds == show.idle == 90


@pytest.mark.parametrize("typed", ["1:75", "2 miles", "1:2:3", "s", "1,5 min", "1m30"])
def test_what_is_not_clearly_a_time_is_refused(typed):
    with pytest.raises(InputError, match="duration"):
        visualiser.load("koch", set={"duration": typed})


def test_a_palettes_file_may_have_a_comma_in_its_name(tmp_path):
    (tmp_path / "red, blue.map").write_text("255 0 0\n0 255 0\n")
    scene = visualiser.load("koch", set={"colour.palette": str(tmp_path / "red, blue.map")})
    assert scene.colour.palette[:2] == ("#ff0000", "#00ff00")
