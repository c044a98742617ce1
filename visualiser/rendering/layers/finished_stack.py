"""The finished picture of a scene with layers. Each is drawn by a renderer of its own."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import Protocol

from visualiser.core.errors import VisualiserError
from visualiser.core.runtime import memory
from visualiser.rendering.finish.final_pass import present
from visualiser.rendering.finish.readback import OutputFormat
from visualiser.rendering.gl.gpu import Box, Gpu
from visualiser.rendering.layers.compositor import Compositor, LayerImage, overlap
from visualiser.rendering.layers.flat_layers import FlatLayers
from visualiser.rendering.picture import Picture
from visualiser.rendering.shot import Composition, Mode, Shot
from visualiser.scene.layers.placeholders import Seen
from visualiser.scene.layers.stack import Placed, layers_at, placed_layer
from visualiser.scene.model import Scene

_MOST_KEPT = 2**24  # pixels in all layers; beyond that, their renderers keep nothing
_MOST_BLURRED = 4096 * 2304  # pixels that a poster's blurred layer is drawn with


class Drawing(Protocol):
    """What the stack needs of a `Renderer`."""

    def picture(self, shot: Shot, output_format: OutputFormat) -> Picture: ...

    def compose(self, shot: Shot) -> Composition: ...


class FinishedStack:
    def __init__(self, gpu: Gpu, own: Drawing, another: Callable[[memory.Share], Drawing]) -> None:
        """`own` draws the scene's own fractal, and `another` makes a renderer for a layer."""
        self._gpu = gpu
        self._own = own
        self._another = another
        self._renderers: dict[str, Drawing] = {}
        self._compositor = Compositor(gpu, deep=True)
        self._flat = FlatLayers(gpu)
        self._blurred: dict[str, tuple[Shot, LayerImage]] = {}  # a poster's, for all its tiles

    def release(self) -> None:
        self._renderers = {}
        self._blurred = {}
        self._compositor.release()
        self._flat.keep_only(())

    def over(
        self, picture: Picture, images: Iterable[LayerImage], output_format: OutputFormat
    ) -> Picture:
        """The picture with the images laid over it. With a depth of 16 it is not yet dithered."""
        deep = output_format.depth == 16
        camera = picture.camera.upright
        clear = picture.colour.is_clear or output_format.transparent
        surface = self._compositor.surface("whole", camera.size)
        if picture.surface is not surface:
            colour = picture.colour.cleared() if clear else picture.colour
            shown = replace(picture, colour=colour)
            present(self._gpu, surface.target, camera, shown, DEEP=deep)
        self._compositor.lay(images, surface.target, camera.size, opaque=not clear)
        laid = Picture(surface, camera, picture.bounds, picture.colour, exact=True, encoded=True)
        return replace(laid, undithered=deep or (picture.surface is surface and picture.undithered))

    def images(
        self, shot: Shot, under: Shot | None = None, age: float | None = None
    ) -> list[LayerImage]:
        """A shot's layers, placed in its tile. A show's tell of the shot `under` them."""
        told = under or shot
        layers = layers_at(shot.scene, shot.time, shot.size, age)
        if self._renderers.keys() - shot.scene.layers.keys() and not under:
            self.release()
        tile = shot.tile or (0, 0, *shot.size)
        seen = cache(partial(self._seen, told))
        images = {}
        for name, placed in layers.items():
            with naming_failure(name):
                if placed.scene is None:
                    image = self._flat.image_of(placed, shot.size, told.scene, told.time, seen)
                else:
                    image = self._scene_image(placed, shot, tile)
                    if math.prod(tile[2:]) * len(layers) > _MOST_KEPT and not shot.tile:
                        self._renderers.pop(name, None)
                        self._gpu.context.gc()
            if image:
                image = image._replace(opacity=placed.opacity, blend=placed.layer.blend)
                images[name] = image.shifted(-tile[0], -tile[1])
        masks = {name: placed.layer.mask for name, placed in layers.items()}
        masked = self._compositor.masked(images, masks, tile[2:])
        return [image for name, image in masked if layers[name].layer.visible]

    def _scene_image(self, placed: Placed, outer: Shot, tile: Box) -> LayerImage | None:
        part = overlap(placed.box, tile)
        if part is None:
            return None
        name = placed.layer.name
        shot = _shot_of(placed, outer)
        if not placed.layer.blur:
            left, bottom = part[0] - placed.box[0], part[1] - placed.box[1]
            in_part = outer.tile or max(placed.size) > self._gpu.longest_side
            shot = replace(shot, tile=(left, bottom, *part[2:])) if in_part else shot
            image = self._drawn(name, shot, outer.scene)
            return image.moved_to(part if in_part else placed.box)
        scale = min(math.sqrt(_MOST_BLURRED / math.prod(shot.size)), 8192 / max(shot.size), 1)
        shot = replace(
            shot, size=(math.ceil(shot.size[0] * scale), math.ceil(shot.size[1] * scale))
        )
        if not (outer.tile and name in self._blurred and self._blurred[name][0] == shot):
            image = self._drawn(name, shot, outer.scene)
            sigma = placed.layer.blur * outer.size[1] * scale
            self._blurred[name] = shot, self._compositor.blurred(("blur", name), image, sigma)
        return self._blurred[name][1].moved_to(placed.box)

    def _drawn(self, name: str, shot: Shot, outer: Scene) -> LayerImage:
        picture = self._renderer_for(name, outer).picture(shot, OutputFormat(16))
        camera = picture.camera.upright
        surface = self._compositor.surface(("layer", name), camera.size)
        present(self._gpu, surface.target, camera, picture, DEEP=True)
        return LayerImage.at(surface.texture, (0, 0))

    def _renderer_for(self, name: str, outer: Scene) -> Drawing:
        if name not in self._renderers:
            self._renderers[name] = self._another(memory.MAIN.part(len(outer.layers)))
        return self._renderers[name]

    def _seen(self, shot: Shot, name: str) -> Seen:
        renderer = self._renderer_for(name, shot.scene) if name else self._own
        if name:
            shot = _shot_of(placed_layer(shot.scene, name, shot.time, shot.size), shot)
        composition = renderer.compose(replace(shot, mode=Mode.FINISHED, tile=None))
        return Seen(composition.camera, composition.figure.count)


def _shot_of(placed: Placed, outer: Shot) -> Shot:
    assert placed.scene is not None
    zoom = outer.layer_zooms.get(placed.layer.name)
    mode = Mode.RINGS if zoom else Mode.FINISHED
    return Shot(placed.scene, placed.time, placed.size, outer.samples, mode, zoom=zoom)


@contextmanager
def naming_failure(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise failure_of(name, error) from error


def failure_of(name: str, error: Exception) -> Exception:
    """The error, with the name of the layer that it came from."""
    known = isinstance(error, VisualiserError)
    cause = str(error) if known else f"{type(error).__name__}: {error}"
    named = (type(error) if known else RuntimeError)(f"layer '{name}': {cause}")
    named.__cause__ = error
    return named
