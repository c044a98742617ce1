"""The painter of crowds."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime import memory
from visualiser.rendering.canvas import BandTexture, Canvas, CpuCanvas
from visualiser.rendering.crowds.drafts import CrowdDrafter
from visualiser.rendering.crowds.finished import lay_finished
from visualiser.rendering.crowds.forms import Drawing, Form
from visualiser.rendering.crowds.ground import lay_ground
from visualiser.rendering.gl.gpu import Gpu, screen_pass
from visualiser.rendering.jobs import Job
from visualiser.rendering.light import Light
from visualiser.rendering.painter import Painter
from visualiser.scene.layers.copies import Copies, Standing

_MOST_STORED = 128 * 2**20  # bytes of poses
_SCENE_KEYS = (
    *("fractal", "view", "colour", "seed", "growth", "duration", "layers"),
    *("keyframes", "drive", "inputs"),
)


class CrowdPainter(Painter[Copies]):
    drafts_on_cpu = True

    def __init__(self, gpu: Gpu, budget: int, another: Callable[[memory.Share], Drawing]) -> None:
        """`another` makes a renderer, for forms that are not made of marks."""
        self._gpu = gpu
        self._budget = min(3 * budget, _MOST_STORED)
        self._another = partial(another, memory.SIDE)
        self._band = BandTexture(gpu, "f4")
        self._drafter: CrowdDrafter | None = None
        self.release()

    def release(self) -> None:
        if self._drafter:
            self._drafter.stop()
        self._drafter = None
        self._renderer = cache(self._another)
        self._forms: list[Form] = []
        self._copied: object = None  # what they were made from
        self._last: tuple[Copies, Camera, Standing] | None = None
        self._band.release()

    def prepare(self, copies: Copies, camera: Camera, allowance: float) -> Job[None]:
        yield from self._grow_forms(copies)
        self._drafter = self._drafter or CrowdDrafter(self._gpu, self._budget, cache(self._another))
        yield from self._drafter.prepare(
            copies, self._forms, self._standing(copies, camera), allowance
        )

    def can_lay(self, copies: Copies) -> bool:
        return self._drafter is not None

    def lay(self, copies: Copies, canvas: CpuCanvas) -> None:
        canvas.sampled = True
        self._lay_draft(copies, canvas.camera, canvas.light)

    def paint(self, copies: Copies, canvas: Canvas) -> Job[bool]:
        camera = canvas.camera
        light = np.zeros((*camera.size[::-1], 4), np.float32)
        if canvas.is_draft:
            yield partial(self._lay_draft, copies, camera, light)
        else:
            yield from self._grow_forms(copies)
            standing = self._standing(copies, camera)
            yield from lay_finished(copies, self._forms, standing, canvas, self._renderer, light)
            yield partial(lay_ground, copies, camera, light)
        copy = screen_pass("shrink.frag", FINENESS=1)
        for band in canvas.bands(2):
            _, bottom, _, rows = band
            texture = self._band.holding(light[bottom : bottom + rows])
            canvas.run_shader(copy, {"source": texture}, "over", band)
            yield None
        return not canvas.is_draft

    def _lay_draft(self, copies: Copies, camera: Camera, light: Light) -> None:
        if self._drafter:
            self._drafter.lay(copies, self._standing(copies, camera), light)
        lay_ground(copies, camera, light)

    def _grow_forms(self, copies: Copies) -> Job[None]:
        scene = [getattr(copies.played, name) for name in _SCENE_KEYS]
        copied = (scene, copies.seed, copies.form_count, copies.shared_ranges, copies.last_time)
        if copied != self._copied:
            numbers = range(copies.form_count)
            self._forms = yield lambda: [Form(copies.form(n), copies.last_time) for n in numbers]
            self._copied = copied

    def _standing(self, copies: Copies, camera: Camera) -> Standing:
        """Those that may reach into the camera's pixels, and with matrices to those."""
        last = self._last
        if last and last[0] is copies and last[1] == camera:
            return last[2]
        aspect = max(form.aspect for form in self._forms)
        standing = copies.standing(camera.whole.size, aspect)
        standing.matrices[:, :, 2] -= camera.origin
        feet = standing.matrices[:, :, 2]
        reach = standing.heights[:, None] * 1.3 * math.hypot(1, aspect / 2)
        seen = ((feet > -reach) & (feet < camera.size + reach)).all(axis=1)
        standing = Standing._make(column[seen] for column in standing)
        self._last = copies, camera, standing
        return standing
