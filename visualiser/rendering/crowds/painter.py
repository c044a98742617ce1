"""The painter of crowds. A finished frame grows each copy to its age; a draft uses poses."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock
from visualiser.core.colour.colours import light_of
from visualiser.core.colour.palette import table_of
from visualiser.core.drawables import Discs, Strokes
from visualiser.core.geometry.camera import Camera
from visualiser.core.runtime import memory
from visualiser.core.runtime.cores import CORES, in_parallel
from visualiser.core.runtime.tasks import Failure, checkpoint, holding
from visualiser.rendering.canvas import BandTexture, Canvas, CpuCanvas, PaletteLookup
from visualiser.rendering.crowds.forms import Drawing, Form, Sprite, sprite_by
from visualiser.rendering.crowds.pose_store import PoseStore
from visualiser.rendering.crowds.poses import Stored, posed
from visualiser.rendering.crowds.stamps import BLOCK, Column, stamp_marks_and_sprites
from visualiser.rendering.crowds.tweening import sprite_stamp, stamps_for
from visualiser.rendering.gl.gpu import Gpu, screen_pass
from visualiser.rendering.gl.precompiler import when_compiled
from visualiser.rendering.jobs import Job, Runner
from visualiser.rendering.light import Light
from visualiser.rendering.marks.laying import Marks, fills_of, lay_fine_marks
from visualiser.rendering.painter import Painter
from visualiser.rendering.shot import Composition
from visualiser.scene.layers.copies import Copies, Standing

Matrix = NDArray[np.float64]

_MOST_STORED = 128 * 2**20  # bytes of poses
_MOST_SHARED = 24  # figures and sprites that a finished frame keeps for its other copies
_SCENE_KEYS = ("fractal", "view", "colour", "seed", "growth", "duration", "layers", "keyframes")
_MOST_AT_ONCE = 4  # poses in one task
_MOST_FINISHED_ROWS = 4096  # in the sprite of a copy that is not made of marks
_NO_MARKS = np.zeros(0, np.int16)


class CrowdPainter(Painter[Copies]):
    drafts_on_cpu = True

    def __init__(self, gpu: Gpu, budget: int, another: Callable[[memory.Share], Drawing]) -> None:
        """`another` makes a renderer, for forms that are not made of marks."""
        self._gpu = gpu
        self._budget = min(2 * budget, _MOST_STORED)
        self._another = partial(another, memory.SIDE)
        self._band = BandTexture(gpu, "f4")
        self._lock = Lock()  # a draft that was cancelled may still be reading the store
        self._posing: Runner[Any] | None = None
        self.release()

    def release(self) -> None:
        if self._posing:
            self._posing.cancel()
        self._posing = None
        self._renderer = cache(self._another)  # for a finished frame
        self._poser = cache(self._another)  # and for poses, which are made meanwhile
        self._store: PoseStore | None = None
        self._forms: list[Form] = []
        self._copied: object = None  # what they were made from
        self._last_standing: tuple[Copies, Camera, Standing] | None = None
        self._rows = 0.0  # of the picture that the poses were made for
        self._band.release()

    def prepare(self, copies: Copies, camera: Camera, allowance: float) -> Job[None]:
        """Work on poses for a part of the allowance; at first, until every form has one."""
        yield stamp_marks_and_sprites.wait if not stamp_marks_and_sprites.ready() else None
        self._store = store = self._store or PoseStore(self._budget)
        rows = camera.whole.size[1]
        if (yield from self._grow_forms(copies)) or rows > 1.3 * self._rows:
            store.begin(self._forms)
            self._rows = rows
        standing = self._standing(copies, camera)
        in_step = not (copies.layer.endless or "start" in copies.layer.vary)
        tallest = [standing.heights.max(initial=0)] * len(self._forms)
        if in_step:
            tallest = [
                standing.heights[standing.forms == n].max(initial=0) for n in range(len(tallest))
            ]
        deadline = clock.now() + 0.25 * allowance * store.needs_opengl
        while True:
            if self._posing is None:
                wanted = store.wanted(standing, in_step)[:_MOST_AT_ONCE]
                if not wanted:
                    return
                orders = [(self._forms[n], time, 1.1 * tallest[n]) for n, time in wanted]
                job = partial(posed, orders, self._poser)
                self._posing = Runner(when_compiled(self._gpu, job))
            is_first = not store.has_all(standing)
            outcome = self._posing.advance(clock.now() + 0.004 if is_first else deadline)
            if outcome is not None:
                self._posing = None
                if isinstance(outcome, Failure):
                    raise outcome.error
                with holding(self._lock):
                    for new in outcome:
                        store.add(new, in_step)
            elif not is_first:
                return
            else:
                yield None

    def can_lay(self, copies: Copies) -> bool:
        return self._store is not None

    def lay(self, copies: Copies, canvas: CpuCanvas) -> None:
        canvas.sampled = True
        self._lay_draft(copies, canvas.camera, canvas.light)

    def paint(self, copies: Copies, canvas: Canvas) -> Job[bool]:
        camera = canvas.camera
        light = np.zeros((*camera.size[::-1], 4), np.float32)
        if canvas.is_draft:
            yield partial(self._lay_draft, copies, camera, light)
        else:
            if (yield from self._grow_forms(copies)) and self._store:
                self._store.begin(self._forms)
            yield from self._lay_exactly(copies, canvas, light)
        for band in canvas.bands(2):
            _, bottom, _, rows = band
            texture = self._band.holding(light[bottom : bottom + rows])
            canvas.run_shader(
                screen_pass("shrink.frag", FINENESS=1), {"source": texture}, "over", band
            )
            yield None
        return not canvas.is_draft

    def _grow_forms(self, copies: Copies) -> Job[bool]:
        """Says whether they are new."""
        played = copies.played
        scene = {name: getattr(played, name) for name in _SCENE_KEYS}
        copied = (scene, copies.seed, copies.form_count, copies.shared_ranges)
        if copied == self._copied:
            return False
        self._forms = yield lambda: [Form(copies.form(n)) for n in range(copies.form_count)]
        self._copied = copied
        return True

    def _standing(self, copies: Copies, camera: Camera) -> Standing:
        """Those that may reach into the camera's pixels, and with matrices to those."""
        last = self._last_standing
        if last and last[0] is copies and last[1] == camera:
            return last[2]
        aspect = max(form.aspect for form in self._forms)
        standing = copies.standing(camera.whole.size, aspect)
        standing.matrices[:, :, 2] -= camera.origin
        feet = standing.matrices[:, :, 2]
        reach = standing.heights[:, None] * 1.3 * math.hypot(1, aspect / 2)
        seen = ((feet > -reach) & (feet < camera.size + reach)).all(axis=1)
        standing = Standing._make(column[seen] for column in standing)
        self._last_standing = copies, camera, standing
        return standing

    def _lay_draft(self, copies: Copies, camera: Camera, light: Light) -> None:
        store = self._store
        if store is None or min(camera.size) < BLOCK:
            return
        with holding(self._lock):
            stamps = stamps_for(self._standing(copies, camera), store.poses)
            haze = np.array(light_of(copies.haze_colour))
            lay = partial(
                stamp_marks_and_sprites,
                stamps,
                store.words.view(np.int16),
                store.words,
                haze,
                light,
            )
            in_parallel(partial(lay, *ends) for ends in pairwise(_cuts(stamps, camera.size[0])))

    def _lay_exactly(self, copies: Copies, canvas: Canvas, light: Light) -> Job[None]:
        """From the back to the front. Copies of one form at one moment share its figure."""
        haze_colour = np.array(light_of(copies.haze_colour))
        figures: dict[object, Any] = {}
        sprites: dict[object, Sprite] = {}
        standing = self._standing(copies, canvas.camera)
        for matrix, height, number, time, opacity, haze in zip(*standing, strict=True):
            form = self._forms[number]
            rows = min(
                2 ** math.ceil(math.log2(height * min(canvas.samples, 2))), _MOST_FINISHED_ROWS
            )
            key = (number, time, rows)
            if key not in figures:
                for kept in (figures, sprites):
                    for old in list(kept)[:-_MOST_SHARED]:
                        del kept[old]
                figures[key] = yield partial(form.composed, float(time), rows)
            shot, composition, to_plane = figures[key]
            if form.is_marks(composition.figure):
                table = table_of(composition.colour.palette or "")
                palette = replace(canvas.palette, table=table + (haze_colour - table) * haze)
                looks = palette, opacity, canvas.fineness
                yield partial(_lay_marks, composition, matrix @ to_plane, *looks, light)
                continue
            if key not in sprites:
                shot = replace(shot, samples=math.ceil(canvas.samples / 2))
                sprites[key] = yield from sprite_by(self._renderer, shot, composition, to_plane)
            yield partial(_lay_sprite, sprites[key], matrix, opacity, haze, haze_colour, light)


def _cuts(stamps: Matrix, width: int) -> list[int]:
    """Columns that give each core about as much to draw."""
    columns = np.linspace(0, width, 65)
    lefts, rights = stamps[:, Column.LEFT, None], stamps[:, Column.RIGHT, None]
    spread = np.clip((columns - lefts) / np.maximum(rights - lefts, 1), 0, 1)
    marks = np.where(stamps[:, Column.ROWS], 0, stamps[:, Column.COUNT])
    areas = np.abs(np.linalg.det(stamps[:, [[0, 1], [3, 4]]]))  # of a texel, or of a form's square
    work = np.where(
        marks, marks + 0.1 * areas, 0.3 * areas * stamps[:, Column.COUNT] * stamps[:, Column.ROWS]
    )
    work = work @ spread + columns * 1e-3
    shares = np.linspace(work[0], work[-1], min(CORES, 8) + 1)
    inner = {int(cut) // BLOCK * BLOCK for cut in np.interp(shares[1:-1], work, columns)}
    return [0, *sorted(cut for cut in inner if 0 < cut <= width - BLOCK), width]


def _lay_marks(
    composition: Composition,
    to_pixels: Matrix,
    palette: PaletteLookup,
    opacity: float,
    fineness: int,
    light: Light,
) -> None:
    """`to_pixels` is from those of the composition's camera."""
    colour = composition.colour
    palette = replace(palette, frequency=colour.frequency, shift=colour.shift)
    camera = composition.camera
    from_world = to_pixels @ np.vstack([camera.world_to_pixels(), (0, 0, 1)])
    for drawable in composition.figure.drawables:
        assert isinstance(drawable, Strokes | Discs)
        checkpoint()
        marks, fills = Marks.of(drawable), fills_of(drawable)
        marks = marks._replace(opacities=marks.opacities * opacity)
        fills = fills and replace(fills, opacity=fills.opacity * opacity)
        lay_fine_marks(marks, fills, from_world, camera.solid is not None, palette, fineness, light)


def _lay_sprite(
    sprite: Sprite, to_pixels: Matrix, opacity: float, haze: float, colour: Matrix, light: Light
) -> None:
    """The kernel lays things behind what is there, so it is given a clear patch."""
    height, width = sprite.texels.shape
    corners = to_pixels @ sprite.to_plane @ [[0, width, 0, width], [0, 0, height, height], [1] * 4]
    limits = light.shape[1::-1]
    left, bottom = np.clip(np.floor(corners.min(axis=1)), 0, limits).astype(int).tolist()
    right, top = np.clip(np.ceil(corners.max(axis=1)), 0, limits).astype(int).tolist()
    # It has up to four times as many texels along a side as pixels, so it is laid twice as fine.
    patch = np.zeros((2 * (top - bottom), 2 * (right - left), 4), np.float32)
    moved = 2 * (to_pixels - [[0, 0, left], [0, 0, bottom]])
    stamp = np.array([sprite_stamp(moved, Stored.of(sprite), 0, opacity, haze, False)])
    stamp_marks_and_sprites(
        stamp, _NO_MARKS, sprite.texels.ravel(), colour, patch, 0, patch.shape[1]
    )
    patch = (patch[::2, ::2] + patch[1::2, ::2] + patch[::2, 1::2] + patch[1::2, 1::2]) / 4
    under = light[bottom:top, left:right]
    under *= 1 - patch[..., 3:]
    under += patch
