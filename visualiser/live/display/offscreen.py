"""Pictures besides the one on the screen: a thumbnail, the inset, a rehearsal, a saved PNG."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock
from visualiser.core.geometry.camera import Size
from visualiser.core.runtime import memory
from visualiser.core.runtime.tasks import Failure
from visualiser.live.display.live_view import LiveView
from visualiser.live.pacing.quality import PictureQuality
from visualiser.rendering.gl.gpu import Gpu, Surface
from visualiser.rendering.renderer import Renderer
from visualiser.scene.model import Scene


class Offscreen:
    """Draws one picture at a time into a texture, a little in each frame. It has its own caches."""

    def __init__(self, gpu: Gpu, samples: int, quality: PictureQuality) -> None:
        self.quality = quality
        self._gpu = gpu
        self._samples = samples
        self._begun = False
        self.surface: Surface | None = None  # the best picture so far

    def begin(self, scene: Scene, at: float, size: Size) -> bool | Failure:
        """Work for one frame, and say whether there is a first draft. It stays off the surface."""
        self._begun = True
        failure = self._view.update(scene, at, size, clock.now())
        return failure or self._view.picture is not None

    def draw(self, scene: Scene, at: float, size: Size) -> bool | Failure:
        """Work for one frame, and say whether the picture is exact."""
        view = self._view
        if isinstance(begun := self.begin(scene, at, size), Failure):
            return begun
        if view.camera and (view.differs_from_screen() or self.surface is None):
            self.surface = self._gpu.surface(size, "f1", reuse=self.surface, smooth=True)
            view.present(self.surface.target, size)
        return view.settled

    def pixels(self) -> NDArray[np.uint8]:
        assert self.surface is not None
        return self._gpu.read_pixels(self.surface.target, self.surface.size)

    def stop(self) -> None:
        """Give the picture up. What has been worked out for it is kept."""
        if self._begun:
            self._view.forget()
        self.surface = None

    def release(self) -> None:
        """Give the picture up, and all the memory too."""
        self.stop()
        if self._begun:
            self._renderer.release()
        self._begun = False

    @cached_property
    def _renderer(self) -> Renderer:
        return Renderer(self._gpu, memory.SIDE)

    @cached_property
    def _view(self) -> LiveView:
        return LiveView(self._renderer, self._samples, self.quality, fades=False)
