"""Every short cut that a moving picture takes, beside the finished frame."""

from dataclasses import replace

import numpy as np
import pytest

import visualiser
from tests.fractals.exact import misiurewicz_point
from tests.making import await_kernels, difference, scene_of
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime import tasks
from visualiser.diagnostics.sharpness import sharpness_of
from visualiser.rendering.canvas import PaletteTexture
from visualiser.rendering.finish import cpu_finish
from visualiser.rendering.jobs import finish
from visualiser.rendering.layers.compositor import Compositor, LayerImage
from visualiser.rendering.marks.laying import Marks, lay_marks
from visualiser.rendering.renderer import Renderer
from visualiser.rendering.sample_grid import IterationBuffer
from visualiser.rendering.shot import Mode, Quality, Shot

SIZE = (320, 180)


def seen(renderer, picture, view):
    """As the screen of that camera shows it."""
    gpu = renderer.gpu
    screen = gpu.encoded_surface(view.size)
    moves = view.pixels_to_pixels(picture.camera)
    image = LayerImage(picture.surface.texture, (0, 0, *view.size), moves, opaque=True)
    Compositor(gpu).lay([image], screen.target, view.size)
    return gpu.read_pixels(screen.target, view.size)


def drafted(renderer, shot):
    mode = Mode.WIDE_DRAFT if shot.camera else Mode.DRAFT
    draft = replace(shot, mode=mode, quality=Quality(min(shot.quality.allowance, 100)))
    await_kernels()
    picture = finish(renderer.draw(draft))
    return seen(renderer, picture, renderer.compose(replace(shot, camera=None)).camera)


def exact(renderer, shot):
    return Renderer(renderer.gpu).pixels(Shot(shot.scene, shot.time, shot.size, shot.samples))


@pytest.mark.parametrize(
    ("name", "size", "colour"),
    [
        ("plant", SIZE, {}),
        ("sunflower", (333, 500), {"background": "#e8dcc0", "vignette": 1, "glow": 0}),
        ("koch-sweep", (257, 129), {"glow": 1}),
        ("tree-3d", SIZE, {}),
        ("pythagoras", (30, 20), {"glow": 0}),
        ("koch", (1, 1), {"glow": 0}),
    ],
)
def test_a_draft_of_marks_from_the_cpu_is_the_frame_with_one_sample(renderer, name, size, colour):
    scene = visualiser.load(name, set={f"colour.{key}": value for key, value in colour.items()})
    for time in (0.6 * scene.duration, 0.3 * scene.duration):  # the first must leave no light
        shot = Shot(scene, time, size)
        errors = difference(drafted(renderer, shot), exact(renderer, shot))
        assert errors.mean() < 0.8
        assert np.percentile(errors, 99) <= 8  # a halo's cells are whole pixels here


def test_a_wider_draft_has_the_vignette_and_the_halo_of_the_screen(renderer):
    scene = visualiser.load("sunflower", set={"colour.background": "#8090a0", "colour.glow": 1})
    camera = renderer.compose(Shot(scene, 8, SIZE)).camera
    shot = Shot(scene, 8, SIZE, camera=camera.part((-40, -22), (400, 224)))
    assert difference(drafted(renderer, shot), exact(renderer, shot)).mean() < 1


def test_a_draft_that_is_given_up_leaves_nothing_in_the_next(renderer, monkeypatch):
    def give_up(*_):
        raise tasks.Cancelled

    shot = Shot(visualiser.load("sunflower"), 3, SIZE)
    clean = drafted(renderer, shot)
    with monkeypatch.context() as patch, pytest.raises(tasks.Cancelled):
        patch.setattr(cpu_finish, "encode", give_up)
        drafted(renderer, replace(shot, time=15))
    assert (drafted(renderer, shot) == clean).all()


def test_marks_laid_from_the_front_give_the_light_of_marks_laid_from_the_back(renderer):
    scene = visualiser.load("koch-sweep")
    instant, _, camera, figure = renderer.compose(Shot(scene, 21, SIZE))
    palette = PaletteTexture(renderer.gpu).lookup(instant.colour)
    lights = np.zeros((2, SIZE[1], SIZE[0], 4), np.float32)
    for light, blank in zip(lights, (False, True), strict=True):
        lay_marks(Marks.of(figure.drawables[0]), None, camera, palette, light, blank)
    assert lights[0].any()
    assert abs(lights[0] - lights[1]).max() < 1e-4


@pytest.mark.parametrize("name", ["fern", "sierpinski", "tetrahedron", "bifurcation"])
def test_a_draft_of_a_density_is_as_bright_as_the_finished_frame(renderer, name):
    scene = visualiser.load(name, set={"fractal.points": 2e6, "growth": 1})
    shot = Shot(scene, 1, SIZE, 2, quality=Quality(1e-6))  # it has an eighth of the points
    rows, tint = sharpness_of(
        drafted(renderer, shot), lambda *form: exact(renderer, Shot(scene, 1, *form))
    )
    assert tint < 4
    assert rows > 0.6 * SIZE[1]


@pytest.mark.parametrize("name", ["newton", "julia", "nova", "kronecker", "quaternion-julia"])
@pytest.mark.parametrize("by_blocks", [False, True])
def test_a_field_drafted_in_one_pass_is_the_frame_with_one_sample(renderer, name, by_blocks):
    """By blocks, smooth parts are blended."""
    quality = Quality(100, field_detail=1.2 if by_blocks else 3)
    shot = Shot(visualiser.load(name), 4, SIZE, 1, Mode.MORPH_DRAFT, quality)
    picture = finish(renderer.draw(shot))
    errors = difference(seen(renderer, picture, picture.camera), exact(renderer, shot))
    assert picture.encoded and picture.share == 1
    assert errors.mean() < 1
    assert np.mean(errors > 16) < 0.01


def buffer_of(renderer, scene, camera: Camera, shifted=None):
    shot = Shot(scene, 0, camera.size, mode=Mode.AHEAD, camera=camera)
    source = renderer.compose(shot).figure.drawables[0]
    grid = renderer.buffers.blank(camera, SIZE)
    return finish(renderer.buffers.iterate(source, grid, False, shifted))


def numbers_of(buffer: IterationBuffer):
    return buffer.grid.surface.read(buffer.camera.size)[..., 0]


@pytest.mark.parametrize("decades", [2, 40])
def test_a_buffer_is_coloured_as_the_view_within_it_would_be(renderer, decades):
    view = {"center": misiurewicz_point(60), "radius": f"1e-{decades}"}
    scene = visualiser.load(scene_of("escape", view), set={"colour.glow": 0.5})
    instant, bounds, camera, _ = renderer.compose(Shot(scene, 0, SIZE))
    buffer = buffer_of(renderer, scene, camera.part((-120, -10), (460, 250)))
    picture = finish(
        renderer.buffer_colourer.picture(buffer, camera, camera, instant.colour, bounds, [])
    )
    rows, tint = sharpness_of(
        seen(renderer, picture, camera), lambda *form: exact(renderer, Shot(scene, 0, *form))
    )
    assert rows > 0.85 * SIZE[1]
    assert tint < 2.5


def test_a_buffer_of_fine_grain_is_nearer_to_the_finished_brightness_than_one_sample_is(renderer):
    scene = visualiser.load("kronecker-zoom")
    instant, bounds, camera, _ = renderer.compose(Shot(scene, 0, SIZE))
    buffer = buffer_of(renderer, scene, camera)
    picture = finish(
        renderer.buffer_colourer.picture(buffer, camera, camera, instant.colour, bounds, [])
    )
    one, finished = (exact(renderer, Shot(scene, 0, SIZE, samples)).mean() for samples in (1, 3))
    assert abs(seen(renderer, picture, camera).mean() - finished) < 0.5 * abs(one - finished)


@pytest.mark.parametrize("shift", [(13, -7), (-40, 0), (0, 400)])
def test_a_shifted_buffer_has_the_numbers_of_one_iterated_afresh(renderer, shift):
    scene = scene_of("escape", max_iterations=50)
    camera = renderer.compose(Shot(scene, 0, SIZE)).camera
    moved = camera.part(shift, SIZE)
    copied = buffer_of(renderer, scene, moved, buffer_of(renderer, scene, camera))
    assert np.mean(numbers_of(copied) == numbers_of(buffer_of(renderer, scene, moved))) > 0.998


@pytest.mark.parametrize("time", [60, 130, 185])
def test_a_deep_drafts_short_cuts_do_not_show(renderer, time):
    """Its series folds, and its tolerances are wider."""
    scene = visualiser.load("deep-zoom")
    scene = scene.pinned("view", scene.view.of(renderer.compose(Shot(scene, time, SIZE)).camera))
    camera, figure = renderer.compose(Shot(scene, 0, (96, 54)))[2:]
    counts = finish(renderer.fields.data(figure.drawables[0], camera))["iterations"][::-1]
    drafts = numbers_of(buffer_of(renderer, scene, camera))
    assert np.mean(drafts == counts) > 0.9
