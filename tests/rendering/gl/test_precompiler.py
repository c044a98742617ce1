from contextlib import closing

import pytest

from tests.making import scene_of
from visualiser.rendering.gl.precompiler import NotCompiled, Precompiler
from visualiser.rendering.jobs import finish
from visualiser.rendering.shot import Shot

SHOT = Shot(scene_of("escape"), 0, (24, 16))


@pytest.mark.parametrize("killed", [False, True])
def test_a_frame_waits_for_the_other_process_and_is_the_same_even_if_that_dies(renderer, killed):
    plain = renderer.pixels(SHOT)
    renderer.release()
    with closing(Precompiler(lambda: True)) as precompiler:
        if killed:
            precompiler._process.kill()
        renderer.gpu.inspector = precompiler.inspect
        assert (renderer.pixels(SHOT) == plain).all()
        assert (precompiler._process.poll() is not None) == killed
        assert precompiler._trials


def test_nothing_is_drawn_with_a_shader_that_the_other_process_has_not_compiled(renderer):
    with closing(Precompiler(lambda: True)) as precompiler, renderer.gpu.inspected():
        renderer.gpu.inspector = precompiler.inspect
        with pytest.raises(NotCompiled):
            finish(renderer.paint(SHOT, renderer.compose(SHOT)))
    assert not renderer.gpu._passes
