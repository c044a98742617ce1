"""Pictures besides the one on the screen: a thumbnail, the inset, a rehearsal, a saved PNG."""

import numpy as np
from numpy.typing import NDArray

from visualiser.core import clock
from visualiser.core.geometry.camera import Size
from visualiser.core.runtime import memory
from visualiser.core.runtime.tasks import Failure
from visualiser.live.display.scene_view import SceneView
from visualiser.live.pacing.quality import PictureQuality
from visualiser.rendering.gl.gpu import Gpu, Surface
from visualiser.rendering.layers.compositor import Compositor
from visualiser.scene.model import Scene


class Offscreen:
    """Draws one picture at a time into a texture, a little in each frame. It has its own caches."""

    def __init__(self, gpu: Gpu, samples: int, quality: PictureQuality) -> None:
        self.quality = quality
        self._gpu = gpu
        self._view = SceneView(gpu, samples, quality, memory.SIDE, for_screen=False)
        self.surface: Surface | None = None  # the best picture so far

    def begin(self, scene: Scene, at: float, size: Size) -> bool | Failure:
        """Work for one frame, and say whether there is a first draft. It stays off the surface."""
        return self._view.update(scene, at, size, clock.now()) or self._view.ready

    def draw(self, scene: Scene, at: float, size: Size) -> bool | Failure:
        """Work for one frame, and say whether the picture is exact."""
        view = self._view
        if (begun := self.begin(scene, at, size)) is not True:
            return begun
        if view.differs_from_screen or self.surface is None:
            self.surface = self._gpu.surface(size, "f1", reuse=self.surface, smooth=True)
            Compositor(self._gpu).lay(view.images(size), self.surface.target, size)
        return all(each.settled for each in view.live_views())

    def pixels(self) -> NDArray[np.uint8]:
        assert self.surface is not None
        return self._gpu.read_pixels(self.surface.target, self.surface.size)

    def stop(self) -> None:
        """Give the picture up. What has been worked out for its own fractal is kept."""
        self._view.forget()
        self.surface = None

    def release(self) -> None:
        """Give the picture up, and all the memory too."""
        self._view.release()
        self.surface = None
