"""What other drivers do differently, and the contexts that programs get from them."""

import moderngl
import numpy as np
import pytest

import visualiser
from tests.drivers import as_a_card
from tests.making import read_png, run, scene_of
from visualiser.rendering.fields.iteration import MOST_WORK
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.shot import Shot


def test_parameters_that_a_shader_does_not_use_may_be_trimmed_by_the_driver(renderer):
    formula = {"formula": "a z^2 + c", "julia": [-0.8, 0.16]}
    unused = scene_of("escape", **formula, start="b", parameters={"a": 0.9, "b": 0.1})
    plain = scene_of("escape", **formula, parameters={"a": 0.9})
    assert (
        renderer.pixels(Shot(unused, 0, (48, 32))) == renderer.pixels(Shot(plain, 0, (48, 32)))
    ).all()


def test_a_new_texture_is_zeros_on_a_driver_that_leaves_rubbish_in_it(renderer, monkeypatch):
    create = moderngl.Context.texture

    def with_rubbish(self, size, components, data=None, dtype="f1"):
        rubbish = b"\xff" * (size[0] * size[1] * components * int(dtype[-1]))
        return create(self, size, components, data or rubbish, dtype=dtype)

    monkeypatch.setattr(moderngl.Context, "texture", with_rubbish)
    gpu = Gpu(as_a_card(renderer.gpu.context))
    others = (gpu.surface((5, 3), dtype) for dtype in ("f2", "f4", "nu2"))
    for surface in (gpu.encoded_surface((5, 3)), *others):
        assert not surface.read((5, 3)).any()


@pytest.mark.parametrize("most", [30_000, 200_000], ids=["at one go", "carried"])
def test_no_slice_is_long_however_cheap_the_last_one_was(renderer, monkeypatch, most):
    slices = [0]
    targets = []

    def draw(self, shape, target, boxes, uniforms, *rest):
        if "most_passes" in uniforms:
            passes = min(uniforms["most_passes"], most // 8)
            slices[-1] += passes * sum(width * height for _, _, width, height in boxes)
            targets.append(len(target.color_attachments))
        real_draw(self, shape, target, boxes, uniforms, *rest)

    real_draw = Gpu.draw
    monkeypatch.setattr(Gpu, "draw", draw)
    monkeypatch.setattr(Gpu, "finish", lambda _: slices.append(0))
    renderer.fields.iterator.cost.seconds = 1e-12
    renderer.fields.iterator._first_passes = 4096
    renderer.pixels(Shot(scene_of("escape", max_iterations=most), 0, (320, 240)))
    assert max(slices) <= 1.01 * MOST_WORK[True] < sum(slices)
    assert max(targets) <= 4


def test_a_picture_may_be_drawn_in_the_middle_of_a_film(opengl, tmp_path):
    def interrupt(*_):
        assert visualiser.render("newton", size=(8, 8)).pixels.any()

    options = {"size": (32, 24), "duration": 0.2}
    plain = visualiser.record("julia", tmp_path / "plain", **options)
    mixed = visualiser.record("julia", tmp_path / "mixed", progress=interrupt, **options)
    assert np.array_equal([*map(read_png, plain)], [*map(read_png, mixed)])


def test_below_opengl_3_3_mesa_draws_in_software_and_says_so(opengl, tmp_path):
    words = ["render", "julia", "--size=32x24", "-o", tmp_path / "a.png"]
    done = run(*words, env={"MESA_GL_VERSION_OVERRIDE": "3.1"})
    assert done.returncode == 0 and "draws in software" in done.stderr
    assert (read_png(tmp_path / "a.png") == visualiser.render("julia", size=(32, 24)).pixels).all()
