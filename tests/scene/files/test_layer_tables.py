"""Reading and saving layers, as people type them."""

import json
import warnings

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import visualiser
from tests.layering import BLENDS, DISCS, FIELD, flat, layered, noise_file
from tests.making import reopened
from visualiser import InputError
from visualiser.core import limits
from visualiser.core.parameters.toml import parse_toml
from visualiser.scene.files.loading import parse_settings
from visualiser.scene.files.saving import scene_text
from visualiser.scene.schema import scene_schema, show_schema
from visualiser.scene.shows.loading import load_show
from visualiser.scene.warnings import warn_about

GARDEN = """\
duration = 40
colour.background = "#04060c"
drift = [0.1, 0]

[[layers]]
name = "night sky"
scene = "julia"
opacity = 0.5
blur = 0.004
distance = 4

[[layers]]
name = "bed"
scene = "crozier"
box = [0, 0.3, 1, 1]
copies = 30
arrange = "ground"
life = 60
vary.size = [0.4, 1]
haze_colour = "navy"
ground_colour = "olive"

[[layers]]
text = "Größe {layers.night_sky.fractal.parameters.r:.2f}"
align = "center"
colour = "gold"
plate_colour = "black"
mask = "night sky"
start = 2
end = 9

[[layers]]
image = "art/logo.png"
box = [0.88, 0.03, 0.98, 0.12]

[[keyframes]]
time = 4
layers.bed.opacity = 0.5
"""


@pytest.fixture
def written(tmp_path):
    """Writes a file beside art/logo.png."""
    (tmp_path / "art").mkdir()
    noise_file(tmp_path / "art" / "logo.png", (4, 4))

    def write(text, name="a.toml"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "changed",
    [
        GARDEN.encode("utf-8-sig"),
        GARDEN.replace("\n", "\r\n").encode("utf-16"),
        GARDEN.encode("cp1252"),
        GARDEN.replace("colour", "color").replace("center", "Centre"),
        GARDEN.replace('name = "night sky"', 'Name = "Night-Sky"').replace("s.bed", "s.BED"),
        GARDEN.replace("[[layers]]", "[[Layers]]").replace("haze_", "Haze-"),
        GARDEN.replace('"art/logo.png"', "'art\\logo.png'").replace('"julia"', '"Julia"'),
        GARDEN.replace("life = 60", 'life = "1:00"').replace("end = 9", 'end = "9 s"'),
        GARDEN.replace("vary.size = [0.4, 1]", 'vary = { Size = ["0.4", "1"] }'),
    ],
    ids=range(9),
)
def test_another_way_of_typing_or_saving_gives_the_same_scene(written, changed):
    assert visualiser.load(written(changed, "b.toml")) == visualiser.load(written(GARDEN))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('scene = "a.toml"', r"layers\.a\.scene: .*a\.toml includes itself"),
        ('scene = "art/../b.toml"', r"a\.toml includes itself"),
        ('scene = "fren"', r"layers\.fren\.scene: .*Did you mean 'fern'"),
        ('scene = "~nobody/x.toml"', "no built-in scene or file"),
        ('scene = "art"', r"layers\.art\.scene: .*cannot be read"),
        ('scene = "art/logo.png"', r"carries no scene.*image = "),
        ("scene = 3", "scene: must be a built-in name or a file"),
        ('scene = ""', "scene: must be a built-in name or a file"),
        ('scene = "fern"\nmask = "frn"', r"layers\.fern\.mask: there is no layer 'frn'.*'fern'"),
        ('scene = "fern"\nmask = "fern"', "would mask itself"),
        ('scene = "fern"\nopacty = 1', r"line 3: layers\.fern\.opacty: .*mean 'opacity'"),
        ('scene = "fern"\nfractal.pionts = 1', r"layers\.fern\.fractal\.pionts: .*points"),
        ('scene = "fern"\nblend = "mutliply"', "Did you mean 'multiply'"),
        ('scene = "fern"\nopacity = 50', "opacity: must be .*0 to 1"),
        ('scene = "fern"\nbox = [0, 0, 640, 360]', "box: must be .*shares of the picture"),
        ('scene = "fern"\nbox = [0.5, 0, 0.2, 1]', "left < right"),
        ('scene = "fern"\nstart = 3\nend = 2', r"layers\.fern\.end: must come after"),
        ('scene = "fern"\nname = "a.b"', "layer 1: name: must be"),
        ('scene = "fern"\ncopies = 2001', "copies: must be .*2,000"),
        ('scene = "fern"\nvary.size = 2', r"vary\.size: must be a range"),
        ('scene = "fern"\nvary.size = [1, "big"]', r"vary\.size: "),
        ('scene = "fern"\nvary.sise = [1, 2]', r"vary\.sise: .*mean 'size'"),
        ('scene = "fern"\nvary = 2', "vary: must be a table"),
        ('copies = 50\n[[layers.layers]]\nscene = "fern"\ncopies = 50', "2,500 figures"),
        ('scene = "fern"\ntext = "A"', "has a scene as well as a text"),
        ('txet = "A"', "Did you mean 'text'"),
        ("opacity = 1", "needs a scene, a fractal, a text"),
        ("", "needs a scene, a fractal, a text"),
        ('text = ["A", "B"]', "text: must be"),
        (f'text = "{"A" * 2001}"', "limit is 2,000"),
        ('text = "A"\ncolour = "blurple"', r"layers\.text\.colour: "),
        ('text = "A"\nfont = "Arial"', r"layers\.text\.font: there is no file"),
        ('text = "A"\npin = [1]', r"layers\.text\.pin: "),
        ('text = "A"\npin_to = "text"', "shows no scene"),
        ('text = "A"\n[[layers.keyframes]]\ntime = 1', r"keyframes: .*layers\.NAME\."),
        ('text = "A"\n[[keyframes]]\ntime = 1\nlayers.text.start = 1', "cannot change"),
        ('text = "A"\n[[keyframes]]\ntime = 1\nlayers.txt.size = 1', "no layer 'txt'"),
        ('text = "A"\n[[keyframes]]\ntime = 1\nlayers.text.mask = "text"', "mask itself"),
        ('text = "A"\n[[keyframes]]\ntime = 1\nlayers.text = 1', "keyframe 1: layers.text: "),
        ('text = "A"\n[[keyframes]]\ntime = 1\nfractal.angle = 1', r"layers\.NAME\.fractal"),
        ('text = "A"\n[fractal]\nangle = 1', r"layers\.NAME\.fractal\.angle"),
        ('name = "a"\ntext = "A"\n[[layers]]\nname = "A"\ntext = "B"', "layer 2: name: another"),
        ('text = "A"\n[[layers]]\n' * 64 + 'text = "A"', "there are 65. The limit is 64"),
        ('image = "logo.png"', r"layers\.image\.image: .*logo\.png: cannot be read"),
        ('image = "b.toml"', "is not a whole PNG, JPEG or WebP"),
        ('image = "data:image/png;base64,A"', "image: is damaged"),
        ('image = "~nobody/\\u0000.png"', "cannot be read"),
        ("image = 3", "must be a file's name"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_layer_is_refused_by_name(written, text, words):
    written('[[layers]]\nscene = "a.toml"', "b.toml")
    with pytest.raises(InputError, match=words):
        visualiser.load(written(f"[[layers]]\n{text}"))


@pytest.mark.parametrize(
    "text",
    [
        '[layers]\nscene = "fern"',
        '[layers]\nfractal.kind = "ifs"',
        '[[layer]]\nscene = "fern"',
        'layers = ["fern", "julia"]',
    ],
)
def test_a_wrong_heading_is_told_the_right_one(written, text):
    with pytest.raises(InputError, match=r"headed \[\[layers\]\]"):
        visualiser.load(written(text))


def test_scenes_that_each_include_many_are_refused_after_reading_few(written, monkeypatch):
    for level in range(3):
        path = written(f'[[layers]]\nscene = "{level - 1}.toml"\n' * 60, f"{level}.toml")
    written('fractal.kind = "ifs"', "-1.toml")
    read = []
    monkeypatch.setattr(
        "visualiser.scene.files.loading.parse_toml", lambda t: read.append(t) or parse_toml(t)
    )
    with pytest.raises(InputError, match="pass the limit of 64"):
        visualiser.load(path)
    assert len(read) < 200


def test_layers_lie_at_most_four_deep():
    scene = DISCS
    for _ in range(4):
        scene = layered(scene)
    assert reopened(visualiser.load(scene)) == visualiser.load(scene)
    with pytest.raises(InputError, match="more than 4 deep"):
        visualiser.load(layered(scene))


def test_a_huge_or_a_cut_image_is_refused(tmp_path):
    Image.new("1", (8000, 8000)).save(tmp_path / "huge.png")
    noise_file(tmp_path / "cut.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "cut.png").read_bytes()[:9000])
    for name, words in (("huge.png", "50,000,000 pixels"), ("cut.png", "not a whole PNG")):
        with pytest.raises(InputError, match=f"{name}: .*{words}"):
            visualiser.load(layered({"image": tmp_path / name}))


@pytest.mark.parametrize("limit", ["IMAGE_BYTES", "ALL_IMAGE_PIXELS"])
def test_images_are_refused_as_soon_as_they_pass_a_limit_together(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 30_000)
    image = {"image": noise_file(tmp_path / "a.png")}
    with pytest.raises(InputError, match="their images pass the limit"):
        visualiser.load(layered(*[image] * 6, {"image": "never read.png"}))


def test_a_setting_reaches_any_key_of_a_layer_and_may_add_a_layer(written):
    changes = [
        "layers.Night-Sky.colour.glow=0.25",
        "layers.bed.vary.size=[0.1, 0.2]",
        "layers.text.text={time} s",
        "layers.new.text=2024",
        "layers.bed.scene=fern",
    ]
    layers = visualiser.load(written(GARDEN), set=parse_settings(changes)).layers
    assert list(layers) == ["night_sky", "bed", "text", "image", "new"]
    assert (layers["night_sky"].colour.glow, layers["bed"].vary) == (0.25, {"size": (0.1, 0.2)})
    assert (layers["text"].text, layers["new"].text) == ("{time} s", "2024")
    assert (layers["bed"].fractal.kind, layers["bed"].copies) == ("ifs", 30)
    with pytest.raises(InputError, match=r"no layer 'bad'\. Did you mean 'bed'"):
        visualiser.load(written(GARDEN), set={"layers.bad.opacity": 1})


def test_a_file_is_sought_beside_whatever_names_it(written, tmp_path, monkeypatch):
    written('fractal.kind = "dla"', "art/own.toml")
    written('[[layers]]\nimage = "logo.png"', "art/inner.toml")
    noise_file(tmp_path / "other.png", (2, 3))
    outer = written('[[layers]]\nscene = "art/inner.toml"\nlayers.image.image = "other.png"')
    show = 'scenes = ["art/inner.toml"]\nset.layers.image.image = "other.png"'
    monkeypatch.chdir(tmp_path / "art")
    assert visualiser.load(outer).layers["inner"].layers["image"].image.size == (2, 3)
    assert load_show(written(show, "show.toml")).acts[0].scene.layers["image"].image.size == (2, 3)
    changes = {"layers.a.scene": "own.toml", "layers.b.image": "logo.png"}
    listed = {"layers": [{"name": "a", "scene": "own.toml"}, {"name": "b", "image": "logo.png"}]}
    for each in (changes, listed):
        layers = visualiser.load("fern", set=each).layers
        assert (layers["a"].fractal.kind, layers["b"].image.size) == ("dla", (4, 4))


def test_a_setting_may_lay_a_scene_over_itself(written):
    path = written('fractal.kind = "dla"')
    assert visualiser.load(path, set={"layers.a.scene": path}).layers["a"].fractal.kind == "dla"


def test_a_layer_without_a_fractal_keeps_even_the_default_background_when_it_is_saved():
    usual = visualiser.load(DISCS).colour.background
    group = {"layers": [{"text": "A"}]}
    layers = flat(usual), group | flat(usual), group | {"name": "bare"}
    scene = visualiser.load(layered(*layers, colour={"background": "white"}))
    assert reopened(scene) == scene
    assert scene.layers["bare"].colour.background == "white"


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        (layered({"text": "{fractal.angel}"}, DISCS), "{fractal.angel} names no key"),
        (layered({"text": "{depth}"}), "{depth} names no key"),
        (layered({"text": "A", "pin": [0, 0]}), "no fractal to pin it to"),
        (layered(DISCS | {"start": 20}), "after the duration"),
        (layered(DISCS | {"size": 0.5}), "size has no effect without copies"),
        (layered(DISCS, drift=[1, 0]), "no layer has a distance"),
        (layered(FIELD, view={"radius": 2}), "Write layers.NAME.view.radius"),
    ],
)
def test_a_key_that_would_do_nothing_is_warned_of(scene, words):
    with pytest.warns(visualiser.InputWarning, match=words):
        warn_about(visualiser.load(scene))


def test_a_sound_scene_gets_no_warning(written):
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_about(visualiser.load(written(GARDEN)))
    assert not caught


def test_the_schemas_accept_layers_as_typed_and_as_saved_and_refuse_a_slip(written):
    def tables(text):
        return json.loads(json.dumps(parse_toml(text), default=float))

    group = {"name": "group", "layers": [FIELD, flat("red"), {"text": "A", "pin": [0, 1]}]}
    nested = visualiser.load(layered(group, {"scene": visualiser.load(written(GARDEN))}))
    scenes, shows = (jsonschema.Draft7Validator(each()) for each in (scene_schema, show_schema))
    for text in (GARDEN, GARDEN.replace("colour", "color"), scene_text(nested)):
        scenes.validate(tables(text))
        shows.validate({"scenes": ["fern"], "layers": tables(text)["layers"]})
    slip = tables(GARDEN.replace("blur", "blurr"))
    assert not scenes.is_valid(slip)
    assert not shows.is_valid({"scenes": ["fern"], "layers": slip["layers"]})


SHARES = st.floats(0, 1)
COMMON = {
    "opacity": SHARES,
    "blend": st.sampled_from(list(BLENDS)),
    "visible": st.booleans(),
    "box": st.tuples(st.floats(-1, 0.4), st.just(0), st.floats(0.5, 2), st.just(1)),
    "start": SHARES,
    "end": st.floats(2, 9),
    "clock": SHARES,
    "distance": st.floats(1, 9),
}
TEXTS = st.fixed_dictionaries(
    {"text": st.text(max_size=20)},
    optional=COMMON
    | {"plate": st.sampled_from([True, "red"]), "pin": st.just(["0.1" + "0" * 30 + "1", -2])},
)
SCENES = st.fixed_dictionaries(
    {"scene": st.sampled_from(["fern", "julia", "tree", "flame", "plant"])},
    optional=COMMON
    | {
        "copies": st.integers(1, 3),
        "vary": st.sampled_from([{"lean": [-9, 9]}, {"seed": [1, 9], "colour.shift": [0, 1]}]),
        "colour.background": st.just("red"),
        "transparent": st.booleans(),
        "loop": st.booleans(),
    },
)
NAMES = st.sampled_from(
    ["İz", "पौधा", "Far-off Hill", "layers", "parameters", "color", "fractal", "1"]
)


@settings(max_examples=25)
@given(st.lists(TEXTS | SCENES, min_size=1, max_size=2), TEXTS | SCENES, NAMES, SHARES)
def test_any_layers_are_saved_and_reopened_to_the_last_digit(inner, outer, name, share):
    frames = [{"time": 1, "layers": {name: {"opacity": share}}}]
    group = {"name": "the whole group", "layers": [*inner, outer | {"name": name}]}
    scene = layered(outer | {"name": name}, group | {"keyframes": frames}, keyframes=frames)
    scene = visualiser.load(scene)
    assert reopened(scene) == scene
