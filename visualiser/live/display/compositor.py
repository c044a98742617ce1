"""Laying the picture, the one before it and the last scene's screen together, without ever waiting
for a shader."""

import moderngl

from visualiser.core.camera import Camera, Size
from visualiser.rendering.gpu import Gpu, Surface, screen_pass, whole
from visualiser.rendering.jobs import Job
from visualiser.rendering.picture import Picture, present
from visualiser.rendering.precompiler import NotCompiled, when_compiled
from visualiser.rendering.stretching import stretch


class Compositor:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._speck = gpu.encoded_surface((3, 3))
        self._frame: Surface | None = None  # no other process could compile for a window

    def ready_for(self, drawing: Job[Picture]) -> Job[Picture]:
        """Gives the picture once there is a shader that can show it."""
        picture = yield from drawing

        def try_out() -> Job[Picture]:
            present(self._gpu, self._speck.target, picture.camera.part((0, 0), (3, 3)), picture)
            return picture
            yield

        return picture if picture.encoded else (yield from when_compiled(self._gpu, try_out))

    def show(
        self,
        target: moderngl.Framebuffer,
        camera: Camera,
        picture: Picture,
        earlier: tuple[Picture, float] | None,
        outgoing: tuple[moderngl.Texture, float] | None,
    ) -> bool:
        """Says False if it had to make do with a simpler shader."""
        layers = [(picture, 1.0), *([earlier] if earlier else [])]
        if not outgoing and all(each.encoded and each.camera.covers(camera) for each, _ in layers):
            for each, share in layers:
                self._stretch(target, camera, each, share)
            return True
        gpu = self._gpu
        frame = self._frame = gpu.encoded_surface(camera.size, self._frame)
        try:
            with gpu.inspected():
                present(gpu, frame.target, camera, picture, earlier, outgoing)
        except NotCompiled:
            if picture.encoded:
                self._stretch(target, camera, picture)
            else:
                present(gpu, frame.target, camera, picture, ALIGNED=False)
                stretch(gpu, frame.texture, target, camera.size)
            if outgoing:
                stretch(gpu, outgoing[0], target, camera.size, share=outgoing[1])
            return False
        stretch(gpu, frame.texture, target, camera.size)
        return True

    def show_outgoing(
        self, target: moderngl.Framebuffer, size: Size, outgoing: moderngl.Texture | None
    ) -> None:
        """While the next scene has no picture yet."""
        if outgoing:
            stretch(self._gpu, outgoing, target, size)
        else:
            target.clear(0, 0, 0, 1)

    def _stretch(
        self, target: moderngl.Framebuffer, camera: Camera, picture: Picture, share: float = 1.0
    ) -> None:
        to_picture = camera.pixels_to_pixels(picture.camera)
        stretch(self._gpu, picture.surface.texture, target, camera.size, to_picture, share)


def compile_for_window(gpu: Gpu, target: moderngl.Framebuffer) -> None:
    """Make the draws that go straight to a window once, before anyone is watching."""
    image = gpu.encoded_surface((3, 3)).texture
    for size, share in (((3, 3), 1), ((1, 1), 1), ((1, 1), 0.5)):
        stretch(gpu, image, target, size, share=share)
    label = gpu.texture((3, 3), 4, "f1", smooth=False)
    gpu.draw(screen_pass("image.frag"), target, whole((1, 1)), {"image": label}, "over")
