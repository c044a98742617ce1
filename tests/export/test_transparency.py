"""Transparent pictures, laid over others as editors and players do it: in sRGB."""

import numpy as np
import pytest

import visualiser
from tests.export.test_video import decoded
from tests.making import ROOT, read_png
from tests.needs import need_programs

GLOWING = ROOT / "tests/cases/alpha-glow.toml"
SIZE = (128, 72)

pytestmark = pytest.mark.usefixtures("opengl")


def over(pixels, levels):
    shares = pixels / np.iinfo(pixels.dtype).max
    alpha = shares[..., 3:]
    return shares[..., :3] * 255 * alpha + np.array(levels) * (1 - alpha)


def on(scene, levels, **changes):
    colour = {"background": "#" + bytes(levels).hex(), "vignette": 0}
    return visualiser.load(scene, set={"colour": colour, **changes})


@pytest.mark.parametrize("levels", [(0, 0, 0), (32, 64, 96), (244, 239, 228), (255, 0, 128)])
@pytest.mark.parametrize("name", [GLOWING, "plant", "fern", "flame", "quaternion-julia"], ids=str)
def test_a_transparent_picture_over_its_background_is_the_opaque_one(name, levels):
    fewer = {"fractal.points": 300_000} if name in ("fern", "flame") else {}
    scene = on(name, levels, **fewer)
    opaque, clear = (visualiser.render(scene, size=SIZE, transparent=t).pixels for t in (0, 1))
    assert clear[..., 3].min() < 10 and len(np.unique(clear[..., 3])) > 20
    assert np.abs(over(clear, levels) - opaque).max() < 2


def test_sixteen_bits_and_a_vignette_make_no_difference_to_that():
    scene = on("plant", (120, 130, 200), **{"colour.vignette": 0.8})
    opaque, empty = (visualiser.render(scene, set={"growth": g}, size=SIZE) for g in (1, 0))
    clear = visualiser.render(scene, set={"growth": 1}, size=SIZE, transparent=True, depth=16)
    behind = np.where(np.arange(SIZE[1])[:, None, None] < 60, empty.pixels, np.nan)  # not the shoot
    assert np.nanmax(np.abs(over(clear.pixels, behind) - opaque.pixels)) < 2
    assert not clear.pixels[:, :8, 3].any()


def test_what_looks_solid_is_opaque_and_what_is_empty_is_clear():
    opaque, clear = (
        visualiser.render(on("fern", (0, 0, 0), **{"colour.glow": 0}), transparent=t).pixels
        for t in (False, True)
    )
    green = opaque[..., 1]
    assert np.quantile(clear[green > np.median(green[green > 0]), 3], 0.1) == 255
    assert not clear[~opaque.any(axis=2), 3].any()


def test_blurred_frames_and_cross_fades_hold_too(tmp_path):
    show = tmp_path / "show.toml"
    show.write_text(
        'time = 4\nscenes = ["plant", "sunflower"]\n'
        'set.colour = {background = "#203040", vignette = 0, glow = 1}'
    )
    options = {"size": SIZE, "fps": 1, "frames": (3, 6), "blur": 3}
    opaque, clear = (
        np.array([*map(read_png, visualiser.record(show, folder, transparent=t, **options))])
        for folder, t in ((tmp_path / "opaque", False), (tmp_path / "clear", True))
    )
    assert np.abs(over(clear, (32, 48, 64)) - opaque).max() < 2
    assert not clear[:, 0, -1, 3].any()


@pytest.mark.parametrize("suffix", [".mov", ".webm"])
def test_a_transparent_video_over_its_background_is_the_opaque_picture_on_average(tmp_path, suffix):
    need_programs("ffmpeg")
    size = (320, 180)
    [path] = visualiser.record(GLOWING, tmp_path / f"a{suffix}", fps=2, size=size, transparent=True)
    opaque = visualiser.render(GLOWING, size=size).pixels
    laid = over(decoded(path, size)[0], 0)
    assert laid.mean() == pytest.approx(opaque.mean(), abs=1)
    assert np.abs(laid - opaque).mean() < 2
