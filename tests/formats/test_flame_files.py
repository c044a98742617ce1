import csv
import warnings
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from tests.formats.flames import blurred_difference, drawn_by_flam3, flame_text
from tests.formats.test_samples import SAMPLES
from tests.making import read_png, run
from tests.needs import need_programs
from visualiser import InputError, InputWarning, formats
from visualiser.fractals.flame.variations import VARIATIONS
from visualiser.rendering.shot import Shot
from visualiser.scene.files.saving import flame_file_text
from visualiser.scene.shows.loading import load_show

PALETTE = "".join(f"{k:02X}{255 - k:02X}80" for k in range(256))
FLAME = f"""<flame name="Mine" size="48 32" scale="9" center="0.2 -0.1" rotate="20" quality="200"
  brightness="3" gamma="2">
 <xform weight="1" color="0" julia="1" coefs="0.9 0.1 -0.2 0.8 0.3 0"/>
 <xform weight="2" color="1" linear="0.7" coefs="0.8 0.3 -0.3 0.8 0 0.5"/>
 <palette count="256" format="RGB">{PALETTE}</palette>
</flame>"""


def saved(folder, text, name="a.flame"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def apart_from_flam3(renderer, path, size=(48, 32)):
    need_programs("flam3-render")
    scene = visualiser.load(path, set={"fractal.points": 200 * size[0] * size[1]})
    theirs = drawn_by_flam3(path)
    assert theirs.std() > 5
    return blurred_difference(renderer.pixels(Shot(scene, 0, size)), theirs)


@pytest.mark.parametrize("name", VARIATIONS)
@pytest.mark.slow
def test_a_variation_bends_points_as_flam3s_does(renderer, tmp_path, name):
    values = dict(
        zip(VARIATIONS[name].defaults, (2, 0.7, 0.4, 1.2, 0.3, -0.6, 0.9, 0.2), strict=False)
    )
    own = " ".join(f'{key}="{value}"' for key, value in ({name: 1.1} | values).items())
    own += ' linear="0.5"' * (name == "pre_blur")
    final = (
        f'<finalxform color_speed="0" {own} coefs="0.9 0.4 -0.3 1.1 0.6 0.8" post="1 0.2 0 1 0 0"/>'
    )
    path = saved(tmp_path, FLAME.replace("<palette", f"{final}<palette"))
    assert apart_from_flam3(renderer, path) < 2


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('gamma="2"', 'gamma="3" vibrancy="0.4" highlight_power="1.5" background="0.2 0.1 0.4"'),
        ('gamma="2"', 'gamma="4" gamma_threshold="0.3" supersample="3" filter="1.5" zoom="0"'),
        ('weight="2"', 'weight="2" chaos="3 0.2" opacity="0.6" symmetry="0.6"'),
        ("<palette", '<symmetry kind="-3"/><palette'),
    ],
)
def test_a_setting_has_the_effect_that_it_has_in_flam3(renderer, tmp_path, old, new):
    assert apart_from_flam3(renderer, saved(tmp_path, FLAME.replace(old, new))) < 2.5


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="set VISUALISER_SAMPLES to a folder of such files")
@pytest.mark.filterwarnings("ignore::visualiser.InputWarning")
@pytest.mark.slow
def test_at_least_28_of_30_real_flames_look_as_flam3_drew_them(renderer, tmp_path):
    folder = SAMPLES / "flame"
    rows = csv.DictReader((folder / "reference/references.tsv").open(), delimiter="\t")
    errors = []
    for row in rows:
        overrides = dict(each.strip().split("=") for each in row["overridden"].split(";"))
        path = saved(tmp_path, flame_text(folder / row["file"], int(row["index"]), overrides))
        shot = Shot(visualiser.load(path), 0, (int(row["width"]), int(row["height"])))
        errors.append(
            blurred_difference(renderer.pixels(shot), read_png(folder / "reference" / row["png"]))
        )
    assert sum(error < 3 for error in errors) >= 28


@pytest.mark.parametrize("name", ["flame", "flame-ink", "flame-galaxy"])
def test_flam3_draws_a_converted_scene_as_we_do(renderer, tmp_path, name):
    need_programs("flam3-render")
    turned = {"view.rotation": 25, "fractal.turn": 70, "fractal.points": 200 * 80 * 45}
    scene = visualiser.load(name, set=turned)
    path = saved(tmp_path, flame_file_text(scene))
    ours = renderer.pixels(Shot(scene, scene.duration, (80, 45)))
    assert blurred_difference(ours, drawn_by_flam3(path, ss=1 / 16, qs=256)) < 3


def test_convert_writes_a_flame_that_opens_again_and_refuses_other_kinds(tmp_path):
    assert run("convert", "fern", "-o", tmp_path / "a.flame").returncode == 0
    assert len(visualiser.load(tmp_path / "a.flame").fractal.transforms) == 4
    with pytest.raises(InputError, match="only a flame"):
        flame_file_text(visualiser.load("julia"))


@pytest.mark.parametrize(
    "text",
    [
        f'\ufeff<?xml version="1.0"?>\n<Flames name="a">{FLAME}</Flames>'.replace("\n", "\r\n"),
        f"<!-- <flame name='old'/> -->{FLAME}",
        FLAME.replace('"', "'"),
        FLAME.replace("linear=", 'flatten="1" name="a & b" linear3D='),
        FLAME.replace("</flame>", "<edit a='1'><edit <broken></edit></edit></flame>"),
        FLAME.replace(PALETTE, "\n ".join(PALETTE[k : k + 48].lower() for k in range(0, 1536, 48))),
    ],
)
def test_a_file_as_programs_save_it_is_the_clean_one(tmp_path, text):
    assert visualiser.load(saved(tmp_path, text)) == visualiser.load(saved(tmp_path, FLAME))


def test_flames_are_entries_and_a_broken_one_spoils_no_other(tmp_path):
    path = saved(tmp_path, FLAME.replace("<xform", "<xform <", 1) + FLAME + FLAME[:200])
    assert [item.name for item in formats.items_in(path)] == ["Mine", "Mine#2", "Mine#3"]
    show = load_show(path)
    assert [act.name for act in show.acts] == ["Mine#2"]
    assert "line 3 is not valid XML" in show.faults[0] and "cut short" in show.faults[1]


def test_a_missing_variation_and_a_missing_palette_are_named(tmp_path):
    text = FLAME.replace('julia="1"', 'julia="1" whorl="1" whorl_inside="2" idle="0"')
    with pytest.warns(InputWarning) as caught:
        visualiser.load(saved(tmp_path, text.replace(PALETTE, "")))
    assert "variation whorl cannot" in str(caught[0].message)
    assert "stand-in" in str(caught[1].message)


def test_no_entity_is_expanded_or_fetched(tmp_path):
    secret = saved(tmp_path, "secret", "secret.txt")
    entities = f'<!DOCTYPE a [<!ENTITY one "1"><!ENTITY far SYSTEM "{secret.as_uri()}">]>'
    scene = visualiser.load(saved(tmp_path, entities + FLAME.replace("Mine", "&far;")))
    assert scene.title == "&far;"
    with pytest.raises(InputError, match="must be a number, not '&one;'"):
        visualiser.load(saved(tmp_path, entities + FLAME.replace('weight="1"', 'weight="&one;"')))


@pytest.mark.parametrize(
    "text", ["<flame/>" * 2001, FLAME.replace("<palette", '<symmetry kind="1e9"/><palette')]
)
def test_too_many_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="limit"):
        visualiser.load(saved(tmp_path, text))


@given(st.integers(0, 280), st.integers(0, 6), st.sampled_from([*'<>/"& -0e', "1e99", "nan", ""]))
def test_a_damaged_file_gives_a_scene_or_a_clear_error(tmp_path_factory, place, length, new):
    path = saved(tmp_path_factory.getbasetemp(), FLAME[:place] + new + FLAME[place + length :])
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert visualiser.load(path).fractal.kind == "flame"
