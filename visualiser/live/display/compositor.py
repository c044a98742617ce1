"""Blending the picture, the one before it and the outgoing scene, never waiting for a shader."""

import moderngl

from visualiser.core.geometry.camera import Camera, Size
from visualiser.rendering.finish.final_pass import present
from visualiser.rendering.gl.direct_calls import copy_upside_down
from visualiser.rendering.gl.gpu import Gpu, Surface
from visualiser.rendering.gl.precompiler import NotCompiled, when_compiled
from visualiser.rendering.gl.stretching import lay_label, stretch
from visualiser.rendering.jobs import Job
from visualiser.rendering.picture import Picture


class Compositor:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._trial_surface = gpu.encoded_surface((3, 3))
        self._frame: Surface | None = None  # shaders can be precompiled only for a texture
        self._content: tuple[object, ...] = ()  # of that frame

    def ready_for(self, drawing: Job[Picture]) -> Job[Picture]:
        """Gives the picture once there is a shader that can show it."""
        picture = yield from drawing

        def try_out() -> Job[Picture]:
            present(
                self._gpu, self._trial_surface.target, picture.camera.part((0, 0), (3, 3)), picture
            )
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
        """Draw them onto the target. Says False if it had to make do with a simpler shader."""
        layers = [(picture, 1.0), *([earlier] if earlier else [])]
        if not (earlier or outgoing) and self._copied(target, camera, picture):
            return True
        if not outgoing and all(each.encoded and each.camera.covers(camera) for each, _ in layers):
            for each, share in layers:
                self._stretch(target, camera, each, share)
            return True
        gpu = self._gpu
        frame = self._frame = gpu.encoded_surface(camera.size, self._frame)
        content = (frame, camera, picture, earlier, outgoing)
        known = self._content == content  # as when only a caption fades
        self._content = ()
        try:
            with gpu.inspected():
                if not known:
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
        self._content = content
        stretch(gpu, frame.texture, target, camera.size)
        return True

    def show_outgoing(
        self, target: moderngl.Framebuffer, size: Size, outgoing: moderngl.Texture | None
    ) -> None:
        """Draw the last scene's screen alone, while the next has no picture yet."""
        if outgoing:
            stretch(self._gpu, outgoing, target, size)
        else:
            target.clear(0, 0, 0, 1)

    def _copied(self, target: moderngl.Framebuffer, camera: Camera, picture: Picture) -> bool:
        """Copy a draft whose rows are from the top down, as a software GL keeps a window's."""
        if not (picture.encoded and self._gpu.software and target.glo == 0):
            return False
        fits = picture.camera == camera.upside_down()
        return fits and copy_upside_down(picture.surface.target, target, camera.size)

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
    lay_label(gpu, image, target, (0, 0), 0.5)
