"""Finding the scenes that this machine would take too long over."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import compress

from visualiser.core import clock
from visualiser.core.errors import VisualiserError
from visualiser.core.parameters.checks import DEFAULT_SIZE, checked_size
from visualiser.rendering.jobs import Runner
from visualiser.rendering.renderer import Renderer, screenless_renderer
from visualiser.rendering.shot import Mode, Quality, Shot
from visualiser.scene.model import Scene

SLOW = 4.0  # seconds for a first draft

_ALLOWANCE = 0.01  # seconds


def too_heavy(scenes: Sequence[Scene]) -> list[Scene]:
    """The scenes whose first or last frame is too slow to draw. None are found without OpenGL.

    A growing scene is not tried, since it shows as much as there has been time for."""
    fields = [
        [s for s in each.scenes() if s.fractal.kind and not s.fractal.grows] for each in scenes
    ]
    if any(fields):
        with suppress(VisualiserError), screenless_renderer() as renderer:
            slow = (any(_is_slow(renderer, s, n) for s in own for n in (0, 1)) for own in fields)
            return list(compress(scenes, slow))
    return []


def _is_slow(renderer: Renderer, scene: Scene, share: float) -> bool:
    size = checked_size(DEFAULT_SIZE)
    shot = Shot(scene, share * scene.duration, size, 1, Mode.DRAFT, Quality(_ALLOWANCE))
    runner = Runner(renderer.draw(shot))
    outcome = runner.advance(clock.now() + SLOW)
    runner.cancel()
    return outcome is None
