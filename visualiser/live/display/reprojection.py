"""A picture and the one before it as the screen's camera sees them, never waiting for a shader."""

from visualiser.core.geometry.camera import Camera
from visualiser.rendering.finish.final_pass import present
from visualiser.rendering.gl.gpu import Gpu, Surface
from visualiser.rendering.gl.precompiler import NotCompiled, when_compiled
from visualiser.rendering.jobs import Job
from visualiser.rendering.layers.compositor import LayerImage
from visualiser.rendering.picture import Picture


class Reprojector:
    def __init__(self, gpu: Gpu) -> None:
        self._gpu = gpu
        self._trial_surface = gpu.encoded_surface((3, 3))
        self._frame: Surface | None = None  # shaders can be precompiled only for a texture
        self._content: tuple[object, ...] = ()  # of that frame
        self.made_do = False  # with a simpler shader, for the last images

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

    def images(
        self, camera: Camera, picture: Picture, earlier: tuple[Picture, float] | None
    ) -> list[LayerImage]:
        """The picture, and perhaps the earlier one that is still fading out over it."""
        self.made_do = False
        shown = [(picture, 1.0), *([earlier] if earlier else [])]
        if all(each.encoded and each.camera.covers(camera) for each, _ in shown):
            return [_image_of(each, camera, share) for each, share in shown]
        gpu = self._gpu
        frame = self._frame = gpu.encoded_surface(camera.size, self._frame)
        content = (frame, camera, picture, earlier)
        known = self._content == content  # as when only a caption fades
        self._content = ()
        try:
            with gpu.inspected():
                if not known:
                    present(gpu, frame.target, camera, picture, earlier)
            self._content = content
        except NotCompiled:
            self.made_do = True
            if picture.encoded:
                return [_image_of(picture, camera, 1.0)]
            present(gpu, frame.target, camera, picture, ALIGNED=False)
        return [
            LayerImage.filling(frame.texture, (0, 0, *camera.size), not picture.colour.is_clear)
        ]


def _image_of(picture: Picture, camera: Camera, share: float) -> LayerImage:
    to_texture = camera.pixels_to_pixels(picture.camera)
    image = LayerImage(picture.surface.texture, (0, 0, *camera.size), to_texture, opacity=share)
    return image._replace(opaque=not picture.colour.is_clear, source=picture.surface.target)
