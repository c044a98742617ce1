"""A scene of layers, beside what an image editor makes of the layers' own transparent pictures."""

import math
from typing import get_args

import numpy as np
import pytest

import visualiser
from tests.drivers import on_a_card
from tests.layering import (
    DEEP,
    DISCS,
    FIELD,
    FLAME,
    GROWING,
    POINTS,
    ROOTS,
    SIZE,
    as_shares,
    cut_out,
    drawn,
    filled,
    flat,
    ink_box,
    layered,
    levels_apart,
    noise_file,
    over,
    placed,
    premultiplied,
)
from tests.making import difference, read_png
from visualiser.export.tiles import bands_of
from visualiser.fractals.sunflower import Sunflower
from visualiser.rendering.finish.readback import PLAIN, OutputFormat
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.shot import Shot
from visualiser.scene.layer_keys import BlendMode

pytestmark = pytest.mark.usefixtures("opengl")

BLACK = filled(0, 0, 0)
NOTHING = filled(0, 0, 0, 0)
SQUARE = flat("white", box=[0.25, 0.25, 0.5, 0.5])


@pytest.fixture
def noises(tmp_path):
    """Three images of the picture's size: each one's layer, and its pixels."""
    files = [noise_file(tmp_path / f"{seed}.png", seed=seed) for seed in range(3)]
    return [({"image": file}, as_shares(read_png(file))) for file in files]


@pytest.mark.parametrize("blend", get_args(BlendMode))
def test_a_blend_mode_follows_its_formula_over_a_background_and_over_nothing(
    renderer, noises, blend
):
    (back, below), (front, above), _ = noises
    layers = back, front | {"blend": blend, "opacity": 0.8}
    shot = Shot(visualiser.load(layered(*layers, colour={"background": "#4080c0"})), 0, SIZE)
    for transparent, ground in ((False, filled(64, 128, 192)), (True, NOTHING)):
        picture = as_shares(renderer.pixels(shot, OutputFormat(8, transparent)))
        assert levels_apart(picture, over(over(ground, below), above, 0.8, blend)) <= 2


@pytest.mark.parametrize(
    ("back", "front", "blend"),
    [
        (FIELD, DISCS, "normal"),
        (FIELD, ROOTS, "multiply"),
        pytest.param(ROOTS, POINTS, "difference", marks=pytest.mark.slow),
        pytest.param(DEEP, FLAME, "screen", marks=pytest.mark.slow),
    ],
)
def test_any_two_kinds_lie_together_as_their_transparent_pictures_do(back, front, blend):
    scene = layered(back, front | {"blend": blend, "opacity": 0.9})
    expected = over(over(BLACK, cut_out(back)), cut_out(front), 0.9, blend)
    assert levels_apart(drawn(scene), expected) <= 2
    with on_a_card():
        assert np.abs(drawn(scene) - expected).mean() < 1 / 255


@pytest.mark.parametrize("options", [{}, {"transparent": True}, {"depth": 16}])
def test_a_scenes_own_fractal_lies_under_its_layers(options):
    own = DISCS | {"colour": {"background": "#e8dcc0", "vignette": 0.6}}
    scene = own | {"layers": [FIELD | {"opacity": 0.4}]}
    expected = over(drawn(own, **options), cut_out(FIELD), 0.4)
    assert levels_apart(drawn(scene, **options), expected) <= 2


def test_sixteen_bits_keep_what_lies_between_two_levels():
    picture = drawn(layered(flat("white", opacity=0.3001)), depth=16)
    assert np.abs(picture[..., :3] - 0.3001).max() < 3e-5


@pytest.mark.parametrize(("left", "top"), [(24, 16), (-12, 40), (72, -16), (96, 0)])
def test_a_layer_is_drawn_as_if_its_box_were_the_whole_picture(left, top):
    box = np.divide([left, top, left + 48, top + 32], SIZE * 2).tolist()
    expected = over(BLACK, placed(cut_out(DISCS, size=(48, 32)), left, top))
    assert levels_apart(drawn(layered(DISCS | {"box": box})), expected) <= 2


def test_a_layer_has_a_background_only_if_it_sets_one_itself():
    paper = DISCS | {"colour": {"background": "#e8dcc0"}}
    assert levels_apart(drawn(layered(paper)), drawn(paper)) <= 1
    assert (
        levels_apart(drawn(layered({"scene": visualiser.load(paper)})), over(BLACK, cut_out(paper)))
        <= 2
    )


def test_layers_within_a_layer_are_laid_together_first(noises):
    (first, one), (second, two), (third, three) = noises
    group = {"layers": [second, third | {"blend": "multiply"}], "opacity": 0.7, "blend": "screen"}
    expected = over(over(BLACK, one), over(two, three, 1, "multiply"), 0.7, "screen")
    assert levels_apart(drawn(layered(first, group)), expected) <= 2


def test_a_mask_gives_its_alpha_with_its_opacity_and_its_own_mask_even_if_it_is_hidden(noises):
    (first, one), (second, two), (third, three) = noises
    scene = layered(
        first | {"mask": "b"},
        second | {"name": "b", "mask": "c", "opacity": 0.8, "visible": False},
        third | {"name": "c", "opacity": 0.5},
    )
    masked = over(BLACK, one, two[..., 3:] * 0.8 * three[..., 3:] * 0.5)
    assert levels_apart(drawn(scene), over(masked, three, 0.5)) <= 2


@pytest.mark.parametrize("mask", [{"text": "Fern", "size": 0.5}, DISCS, SQUARE])
def test_a_text_or_a_scene_masks_a_layer_from_its_start(mask):
    scene = layered(ROOTS | {"mask": "m"}, mask | {"name": "m", "visible": False, "start": 1})
    expected = over(BLACK, cut_out(ROOTS), cut_out(layered(mask))[..., 3:])
    assert levels_apart(drawn(scene, 1), expected) <= 2
    assert levels_apart(drawn(scene, 0.9), BLACK) == 0


@pytest.mark.parametrize("sigma", [0.7, 3, 8, 12])
def test_a_blurred_edge_follows_the_error_function(sigma):
    half = {"layers": [flat("white", box=[0.5, 0, 1, 1])], "blur": sigma / SIZE[1]}
    expected = [(1 + math.erf((x + 0.5 - 48) / sigma / 2**0.5)) / 2 for x in range(96)]
    errors = np.abs(drawn(layered(half))[32, :, 0] - expected)
    assert 255 * errors.max() < (2 if sigma > 1 else 7)


def test_a_blurred_text_spreads_beyond_its_letters_and_keeps_its_ink():
    text = {"text": "H", "size": 0.4, "valign": "middle"}
    sharp, soft = (cut_out(layered(text | {"blur": blur}))[..., 3] for blur in (0, 0.05))
    assert soft.sum() == pytest.approx(sharp.sum(), rel=0.03)
    assert np.count_nonzero(soft) > 3 * np.count_nonzero(sharp)


def test_a_blurred_gradient_is_dithered_so_that_it_has_no_bands():
    scene = layered({"layers": [flat("#060606", box=[0.5, 0, 1, 1])], "blur": 0.25})
    by_column = (drawn(scene) - drawn(scene, depth=16)).mean(axis=0)
    assert 255 * np.abs(by_column).max() < 0.15


def test_a_layer_fades_in_from_its_start_and_out_to_its_end(renderer):
    scene = visualiser.load(layered(flat("white", start=2, end=8, fade=2)))
    times = {1: 0, 2: 0, 2.5: 40, 3: 127.5, 4: 255, 6: 255, 7.5: 40, 8: 0, 9: 0}
    for time, level in times.items():
        assert renderer.pixels(Shot(scene, time, SIZE)).mean() == pytest.approx(level, abs=0.6)


def test_a_layer_that_ends_as_another_starts_shares_no_frame_with_it():
    scene = layered(flat("#ff0000", end=2), flat("#00ff00", start=2, blend="add"))
    assert levels_apart(drawn(scene, 2), filled(0, 255, 0)) == 0


@pytest.mark.parametrize(
    ("keys", "own_time"),
    [({"start": 2}, 4), ({"start": 2, "speed": 2}, 8), ({"speed": 3, "clock": 5}, 5)],
)
def test_a_layer_plays_its_scene_by_its_own_time(keys, own_time):
    assert levels_apart(cut_out(layered(GROWING | keys), 6), cut_out(GROWING, own_time)) <= 2


@pytest.mark.parametrize("sort", ["scene", "text", "image", "layers"])
def test_the_drift_moves_a_layer_the_other_way_divided_by_its_distance(noises, sort):
    layer = {
        "scene": DISCS | {"view": {"radius": 20}, "colour": {"glow": 0}},
        "text": {"text": "H", "size": 0.3, "valign": "middle"},
        "image": noises[0][0] | {"box": [0.4, 0.4, 0.6, 0.6]},
        "layers": {"layers": [DISCS | {"box": [0.3, 0.3, 0.7, 0.7]}, {"layers": [SQUARE]}]},
    }[sort]
    still = ink_box(cut_out(layered(layer, drift=[0.25, 0.125], drift_period=0)))
    for distance in (2, 4):
        scene = layered(layer | {"distance": distance}, drift=[0.25, 0.125], drift_period=0)
        assert list(ink_box(cut_out(scene)) - still) == [-16 / distance, 8 / distance] * 2


def test_the_drift_sways_in_a_figure_of_eight():
    text = {"text": "H", "size": 0.3, "valign": "middle", "distance": 1}
    scene = layered(text, drift=[0.25, 0.125], drift_period=8)
    start, *later = (ink_box(cut_out(scene, time))[:2] for time in (0, 1, 2, 7))
    assert np.abs(np.subtract(later, start) - [[-11.3, 8], [-16, 0], [11.3, -8]]).max() < 1


@pytest.mark.parametrize("output_format", [PLAIN, OutputFormat(16, True)])
def test_a_posters_tiles_join_into_the_untiled_picture(renderer, noises, output_format):
    dull = {"colour": {"glow": 0}}
    group = {"layers": [DISCS | dull, {"text": "In"}], "box": [0.4, 0.1, 1.2, 0.9], "distance": 2}
    scene = layered(
        ROOTS | {"box": [-0.2, 0.1, 0.7, 0.8], "blur": 0.02, "blend": "screen"},
        DISCS | {"mask": "m", "colour": {"glow": 0.5}},
        noises[0][0] | {"name": "m", "box": [0.1, 0.2, 0.9, 1], "mask": "n", "opacity": 0.8},
        SQUARE | {"name": "n", "visible": False, "box": [0.2, 0, 0.8, 0.9]},
        group,
        {"text": "Pinned {depth}", "pin": [-0.5, 0.2], "size": 0.1, "plate": True},
        drift=[0.2, 0.1],
        **FIELD,
    )
    shot = Shot(visualiser.load(scene), 5, (200, 150))
    tiled = np.vstack(list(bands_of(shot, output_format, tile=(70, 64))))
    assert levels_apart(as_shares(tiled), as_shares(renderer.pixels(shot, output_format))) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("layer", [{"text": "Wide " * 400, "size": 0.3}, "image"])
def test_a_text_or_an_image_may_be_wider_than_opengls_largest_texture(renderer, noises, layer):
    width = renderer.gpu.longest_side + 2000
    layer = noises[0][0] | {"fit": "stretch"} if layer == "image" else layer
    picture = cut_out(layered(layer), size=(width, 128))
    assert picture[:, 100:200, 3].max() > 0.9 and picture[:, -500:, 3].max() > 0.9


def test_a_box_may_be_wider_than_opengls_largest_texture(renderer):
    discs = DISCS | {"colour": {"glow": 0}}
    shot = Shot(visualiser.load(layered(discs | {"box": [-1, 0, 2, 1]})), 0, (6000, 16))
    assert levels_apart(as_shares(renderer.pixels(shot)), drawn(layered(discs), 0, (6000, 16))) <= 1


def test_a_warm_renderer_draws_what_a_fresh_one_does(renderer, noises):
    sorts = [DISCS, FIELD | {"blur": 0.1}, {"text": "{time}"}, noises[0][0], {"layers": [ROOTS]}]
    for time, layer in enumerate([*sorts, *sorts[::-1]]):
        scene = visualiser.load(layered(layer | {"name": "a"}, SQUARE | {"mask": "a"}))
        shot = Shot(scene, time, SIZE)
        assert difference(renderer.pixels(shot), Renderer(renderer.gpu).pixels(shot)).max() == 0


@pytest.mark.parametrize("step", ["figure", "bounds"])
def test_a_layer_that_fails_is_named(monkeypatch, step):
    scene = layered({"name": "bed", "layers": [DISCS | {"name": "daisy"}]})
    scene = visualiser.load(scene)
    monkeypatch.setattr(Sunflower, step, lambda *_: 1 / 0)
    with pytest.raises(Exception, match=r"layer 'bed': .*layer 'daisy': ZeroDivisionError"):
        drawn(scene)


def test_nothing_shows_where_no_layer_lies():
    picture = cut_out(layered(SQUARE))
    assert list(ink_box(picture)) == [24, 16, 48, 32]
    assert premultiplied(picture).sum() == 4 * 24 * 16
