"""A layer's drafts have alpha in the place of a background, as its finished picture has."""

from contextlib import nullcontext

import numpy as np
import pytest

import visualiser
from tests.drivers import on_a_card
from tests.layering import DISCS, FIELD, POINTS, ROOTS, cut_out, layered, premultiplied
from tests.making import await_kernels
from visualiser.rendering.finish.final_pass import present
from visualiser.rendering.jobs import finish
from visualiser.rendering.renderer import screenless_renderer
from visualiser.rendering.shot import Mode, Quality, Shot

SIZE = (192, 128)
PAPER = "#f4ecd8"
LINES = {"fractal": {"kind": "lsystem", "generations": 3}, "growth": 1}
MANY_POINTS = POINTS | {"fractal": {"kind": "ifs", "points": 1_000_000}}
DRAFTS = {
    "discs": (DISCS, Mode.DRAFT, 3),
    "strokes": (LINES, Mode.MORPH_DRAFT, 3),
    "density": (MANY_POINTS, Mode.DRAFT, 3),
    "flame": ("flame", Mode.DRAFT, 3),
    "field": (FIELD, Mode.DRAFT, 3),
    "field in one pass": (ROOTS, Mode.MORPH_DRAFT, 3),
    "field by blocks": (FIELD, Mode.MORPH_DRAFT, 1.2),
    "buffer": (FIELD, Mode.AHEAD, 3),
}


def draft_of(renderer, shot):
    """With premultiplied alpha, from 0 to 1."""
    instant, bounds, camera, figure = renderer.compose(shot)
    if shot.mode is Mode.AHEAD:
        grid = renderer.buffers.blank(camera, SIZE)
        buffer = finish(renderer.buffers.iterate(figure.drawables[0], grid, False, None))
        job = renderer.buffer_colourer.picture(buffer, camera, camera, instant.colour, bounds, [])
    else:
        job = renderer.draw(shot)
    surface = renderer.gpu.surface(SIZE)
    present(renderer.gpu, surface.target, camera, finish(job))
    return surface.read(SIZE)[::-1]


def by_blocks(image):
    """A draft has other points than the finished picture, so only their means can agree."""
    return image.reshape(16, 8, 24, 8, 4).mean(axis=(1, 3))


@pytest.mark.slow
@pytest.mark.parametrize("driver", [nullcontext, on_a_card])
@pytest.mark.parametrize("background", ["#04060c", PAPER])
@pytest.mark.parametrize("name", DRAFTS)
def test_a_layers_draft_is_like_its_transparent_picture(opengl, name, background, driver):
    scene, mode, detail = DRAFTS[name]
    scene = visualiser.load(
        scene, set={"growth": 1, "colour.background": background, "colour.vignette": 0.3}
    )
    [layer] = visualiser.load(layered({"scene": scene})).layers.values()
    shot = Shot(layer, 0, SIZE, 1, mode, Quality(100, field_detail=detail))
    await_kernels()
    with driver(), screenless_renderer() as renderer:
        draft_of(renderer, shot)
        await_kernels()
        draft = draft_of(renderer, shot)
    finished = premultiplied(cut_out(scene, 0, SIZE))
    errors = 255 * np.abs(by_blocks(draft) - by_blocks(finished))
    # On paper, a draft's quick estimate of how opaque points are is out by up to a fifth.
    mean, most = (9, 40) if name in ("density", "flame") and background == PAPER else (1.5, 16)
    assert errors.mean() < mean and errors.max() < most
    assert (draft[..., :3] <= draft[..., 3:] + 2 / 255).all()
