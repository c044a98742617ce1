"""A whole scene on the screen: its fractal and its layers, each kept up by a view of its own."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from visualiser.core.colour.colours import light_of, to_srgb
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Size
from visualiser.core.runtime import memory
from visualiser.core.runtime.tasks import Failure, attempt
from visualiser.live.display.live_view import LiveView
from visualiser.live.display.spare_renderers import SpareRenderers
from visualiser.live.pacing.quality import PictureQuality
from visualiser.live.pacing.resolution import SHARP_ROWS
from visualiser.rendering.gl.gpu import Gpu
from visualiser.rendering.layers.compositor import Compositor, LayerImage
from visualiser.rendering.layers.finished_stack import failure_of
from visualiser.rendering.layers.flat_layers import FlatLayers
from visualiser.rendering.picture import Picture
from visualiser.rendering.renderer import Renderer
from visualiser.scene.layer_keys import Layer
from visualiser.scene.layers.placeholders import Seen
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.stack import Placed, layers_at, placed_layer
from visualiser.scene.model import Scene

_EARLY = 1.5  # seconds before its start, at which a layer begins to be drawn
_BLUR_DRAWN = 0.8  # pixels of sigma in the small picture that a blurred layer is drawn as
_BLUR_SMOOTH = 2.2  # so many hide its pixels altogether,
_CHEAP_ROWS = 180  # and are drawn if that takes no more rows than these
_BLUR_LEFT = 0.5  # pixels of sigma that come from the coarse pixels and their stretching
_COARSEST_BLURRED = 1 / 7  # of the screen's pixels along a side, in a field's draft
_SELDOM = 0.045  # seconds between the pictures of such a layer
_MARKS_WEIGHT = 4  # marks cannot do with less time, as a field can


class Told(NamedTuple):
    """The scene that a show's layers lie over, and tell of."""

    view: "SceneView"
    scene: Scene
    time: float
    age: float


class SceneView:
    def __init__(
        self,
        gpu: Gpu,
        samples: int,
        quality: PictureQuality,
        share: memory.Share = memory.MAIN,
        for_screen: bool = True,
        spares: SpareRenderers | None = None,
    ) -> None:
        """Unless it is `for_screen`, nothing fades in, and nothing is drawn smaller than it is."""
        self._gpu = gpu
        self._samples = samples
        self.quality = quality
        self._share = share
        self._for_screen = for_screen
        self._spares = spares or SpareRenderers(gpu)
        self._compositor = Compositor(gpu)
        self._flat = FlatLayers(gpu)
        self._views: dict[str, SceneView] = {}  # of the layers that are scenes
        self.updated_at = -math.inf
        self._is_bare = False  # it has only layers, as a show's does
        self._renderer: Renderer | None = None  # both are made when they are first needed
        self._own: LiveView | None = None
        self._sorts: dict[str, object] = {}  # of the layers that `_views` were made for
        self.failed_layer = ""  # the name of the last that failed
        self._reset()

    @property
    def own(self) -> LiveView:
        """Of the scene's own fractal, or of its bare background."""
        if self._own is None:
            self._renderer = self._spares.take(self._share)
            self._own = LiveView(self._renderer, self._samples, self.quality, self._for_screen)
        return self._own

    def _reset(self) -> None:
        self.ready = False  # everything has had its first picture
        self._layers: dict[str, Placed] = {}
        self._flat_images: dict[str, LayerImage] = {}
        self._blurred: dict[str, tuple[object, LayerImage]] = {}
        self._arrangement: object = None  # where all its layers lie
        self._shown: object = None  # and where they lay on the screen
        self._rearranged = False
        self._plain: tuple[float, ...] = ()  # the background, if its own picture is nothing else

    def forget(self) -> None:
        """Another scene begins."""
        self._reset()
        self._keep_only({})
        self._compositor.release()
        if self._own:
            self._own.forget()

    def release(self, surfaces: bool = True) -> None:
        self.forget()
        if self._renderer:
            self._renderer.release(surfaces)

    def discard(self) -> None:
        """Its layer has gone, and another can have its renderer."""
        self.release()
        if self._renderer:
            self._spares.put_back(self._renderer, self._share)
        self._renderer = self._own = None

    def stop(self) -> None:
        self._rearranged = False
        for view in self.live_views():
            view.stop()

    def live_views(self) -> list[LiveView]:
        """Of all its fractals that are in sight."""
        inner = [each for view in self._in_sight() for each in view.live_views()]
        return [self._own, *inner] if self._own else inner

    def view_of(self, layer: str) -> LiveView | None:
        """Of a layer's fractal, or for "" of the scene's own."""
        view = self._views.get(layer) if layer else self
        return view.own if view else None

    @property
    def bounds(self) -> dict[str, Bounds]:
        """Of the scene's own fractal and its layers', as far as pictures have told them."""
        views = {"": self, **self._views}
        return {name: each.own.picture.bounds for name, each in views.items() if each.own.picture}

    @property
    def is_layered(self) -> bool:
        return bool(self._layers)

    @property
    def moving(self) -> bool:
        own = self._own is not None and self._own.moving
        return own or self._rearranged or any(view.moving for view in self._in_sight())

    @property
    def differs_from_screen(self) -> bool:
        own = not self._is_bare and self.own.differs_from_screen()
        inner = any(view.differs_from_screen for view in self._in_sight())
        return own or inner or self._shown != self._arrangement

    def update(
        self, scene: Scene, at: float, size: Size, now: float, told: Told | None = None
    ) -> Failure | None:
        """Work on every picture for its part of one frame."""
        self.updated_at = now
        self._is_bare = told is not None
        self._keep_only(scene.layers)
        self._layers = layers_at(scene, at, size, told and told.age) if scene.layers else {}
        soon = (name for name, layer in scene.layers.items() if 0 < layer.start - at < _EARLY)
        turns = {name: placed_layer(scene, name, at, size) for name in soon} | self._layers
        for name in self._views.keys() - turns.keys():
            self._views[name].stop()
        # A field takes whatever time is left, so it comes last.
        scenes = {name: each.scene for name, each in turns.items() if each.scene}
        scenes |= {} if told else {"": scene}
        for name in sorted(scenes, key=lambda name: _is_field(scenes[name])):
            if not name:
                failure = self.own.update(scene, at, size, now)
            elif failure := self._update_layer(scene, turns[name], size, now):
                failure = self._failed(name, failure)
            if failure:
                self.stop()
                return failure
        self._plain = () if told or scene.fractal.kind else _plain_colour(self.own.picture)
        has_own = told is not None or self.own.picture is not None
        self.ready = self.ready or (has_own and all(view.ready for view in self._in_sight()))
        return self._update_flat_layers(told or Told(self, scene, at, 0), size)

    def images(self, size: Size) -> list[LayerImage]:
        """All that it shows, from back to front."""
        self._shown = self._arrangement
        images = {}
        for name, placed in self._layers.items():
            image = self._layer_image(placed, size) if placed.scene else self._flat_images.get(name)
            if image:
                images[name] = image._replace(opacity=placed.opacity, blend=placed.layer.blend)
        masks = {name: placed.layer.mask for name, placed in self._layers.items()}
        masked = self._compositor.masked(images, masks, size)
        over = [image for name, image in masked if self._layers[name].layer.visible]
        own = [] if self._is_bare else self.own.images(size)
        return [*(image._replace(plain=self._plain) for image in own), *over]

    def image(self, size: Size) -> LayerImage | None:
        """All that it shows, as one image."""
        if not self.ready:
            return None
        if not self._layers:
            self._shown = self._arrangement
            return next(iter(self.own.images(size, fading=False)), None)
        images = self.images(size)
        whole = self._compositor.flattened("whole", images, size)
        return whole._replace(opaque=bool(images and images[0].opaque and self.own.picture))

    def _failed(self, name: str, failure: Failure) -> Failure:
        self.failed_layer = name
        return Failure(failure_of(name, failure.error))

    def _in_sight(self) -> list["SceneView"]:
        return [view for name, view in self._views.items() if name in self._layers]

    def _keep_only(self, layers: Mapping[str, Layer]) -> None:
        """A layer that has become another sort of thing starts afresh, as a new scene does."""
        for name, sort in list(self._sorts.items()):
            if sort != _sort_of(layers.get(name)):
                self._views.pop(name).discard()
                self._blurred.pop(name, None)
                del self._sorts[name]
        self._flat.keep_only(layers)

    def _update_layer(self, scene: Scene, placed: Placed, size: Size, now: float) -> Failure | None:
        assert placed.scene is not None
        name = placed.layer.name
        if name not in self._views:
            scenes = sum(isinstance(layer, SceneLayer) for layer in scene.layers.values())
            quality = PictureQuality(self.quality.controller)
            share = self._share.part(scenes)
            self._views[name] = SceneView(
                self._gpu, self._samples, quality, share, self._for_screen, self._spares
            )
            self._sorts[name] = _sort_of(placed.layer)
        view = self._views[name]
        weight = 1 if _is_field(placed.scene) else _MARKS_WEIGHT
        scale = self._scale_of(placed, size)
        view.quality.weight = self.quality.weight * weight * scale
        view.quality.may_slow = self.quality.may_slow
        # Its few pixels are stretched, so a draft with far fewer still would show as blocks.
        view.quality.least_field_detail = min(_COARSEST_BLURRED / scale, 1) if scale < 1 else 0
        if isinstance(placed.layer, SceneLayer) and placed.layer.is_crowd:
            view.quality.least_detail = min(SHARP_ROWS / min(size), 1)  # fewer would save little
        if scale < 1 and view.ready and now - view.updated_at < _SELDOM:
            return None
        return view.update(placed.scene, placed.time, _scaled(placed.size, scale), now)

    def _scale_of(self, placed: Placed, size: Size) -> float:
        """The share of its pixels along a side that a layer is drawn with. It moves in steps."""
        sigma = placed.layer.blur * size[1]
        if sigma < 1.5 * _BLUR_DRAWN or not self._for_screen:
            return 1.0
        scale = max(_BLUR_DRAWN / sigma, min(_BLUR_SMOOTH / sigma, _CHEAP_ROWS / size[1], 1))
        return max(0.8 ** round(math.log(scale, 0.8)), 1 / 16)

    def _layer_image(self, placed: Placed, size: Size) -> LayerImage | None:
        name = placed.layer.name
        view = self._views.get(name)
        scale = self._scale_of(placed, size)
        if view is None or not placed.layer.blur:
            image = view.image(placed.size) if view else None
            return image and image.moved_to(placed.box)
        sigma = placed.layer.blur * size[1] * scale
        sigma = math.sqrt(max(sigma**2 - _BLUR_LEFT**2 * (scale < 1), 0))
        key = (sigma, _scaled(placed.size, scale))
        if view.differs_from_screen or self._blurred.get(name, (None,))[0] != key:
            if (image := view.image(key[1])) is None:
                return None
            self._blurred[name] = key, self._compositor.blurred(name, image, sigma)
        return self._blurred[name][1].moved_to(placed.box)

    def _update_flat_layers(self, told: Told, size: Size) -> Failure | None:
        self._flat_images = {}
        for name, placed in self._layers.items():
            if placed.scene is None:
                what = placed, size, told.scene, told.time, told.view.seen
                image = attempt(self._flat.image_of, *what)
                if isinstance(image, Failure):
                    return self._failed(name, image)
                self._flat_images |= {name: image} if image else {}
        last = self._arrangement
        self._arrangement = (
            [(name, each.box, each.opacity, _way_of(each)) for name, each in self._layers.items()],
            [(image.texture, image.box) for image in self._flat_images.values()],
        )
        self._rearranged = last is not None and last != self._arrangement
        return None

    def seen(self, name: str) -> Seen | None:
        """What a text can tell of a layer's fractal, or for "" of the scene's own."""
        view = self.view_of(name)
        return (
            Seen(view.camera, view.picture.parts) if view and view.camera and view.picture else None
        )


def _sort_of(layer: Layer | None) -> object:
    return (type(layer.fractal), layer.is_crowd) if isinstance(layer, SceneLayer) else None


def _plain_colour(picture: Picture | None) -> tuple[float, ...]:
    """The sRGB of a picture that has only a background, unless a vignette shades that."""
    if picture is None or picture.colour.vignette:
        return ()
    return tuple(to_srgb(np.array(light_of(picture.colour.background))).tolist())


def _way_of(placed: Placed) -> tuple[object, ...]:
    layer = placed.layer
    return layer.blend, layer.mask, layer.visible, layer.blur


def _is_field(scene: Scene) -> bool:
    return bool(scene.fractal.kind) and not scene.fractal.grows


def _scaled(size: Size, scale: float) -> Size:
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)
