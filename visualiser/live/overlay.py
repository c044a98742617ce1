"""What lies over the picture: the scene's title, notices, the status, the help."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import moderngl
from PIL import Image

from visualiser.core.camera import Size
from visualiser.live.actions import help_rows
from visualiser.live.state import State
from visualiser.live.status import Status
from visualiser.rendering.gpu import Gpu
from visualiser.rendering.text import caption_image, em_of, line_image, table_image

_CAPTION_SECONDS, _NOTICE_SECONDS, _HINT_SECONDS, _FADE = 7.0, 2.2, 5.0, 0.7
_SCENE_FADE = 0.8


class Label(NamedTuple):
    draw: Callable[..., Image.Image]
    content: tuple[object, ...]
    anchor: complex  # 0 is the bottom left corner, 1 + 1j the top right
    opacity: float = 1.0


class Overlay:
    def __init__(self, gpu: Gpu, status: Status) -> None:
        self._gpu = gpu
        self._labels: list[Label] = []
        self._drawn: list[Label] = []
        self._textures: dict[object, moderngl.Texture] = {}
        self._status = status
        self._curtain: moderngl.Texture | None = None
        self._curtain_opacity = 0.0

    def hold(self, paint: Callable[[moderngl.Framebuffer], None], size: Size) -> None:
        """Keep a scene's last picture, to fade it out over the next scene."""
        surface = self._gpu.surface(size, "f1")
        paint(surface.target)
        self._curtain = surface.texture

    def update(self, state: State, rate: float) -> None:
        age = 0.0 if state.shown_at is None else state.now - state.shown_at
        self._curtain_opacity = _smooth(1 - age / _SCENE_FADE)
        if self._curtain and (not self._curtain_opacity or self._curtain.size != state.size):
            self._curtain = None
        scene, labels = state.scene, []
        if scene.title or scene.caption:
            opacity = _smooth(min(age - 0.3, _CAPTION_SECONDS - age) / _FADE)
            labels.append(Label(caption_image, (scene.title, scene.caption), 0j, opacity))
        if state.notice:
            text, given = state.notice
            opacity = _smooth((given + _NOTICE_SECONDS - state.now) / _FADE)
            labels.append(Label(line_image, (text,), 0.5 + 0.85j, opacity))
        if state.status_open:
            labels.append(Label(line_image, (self._status.text(state, rate),), 1j))
        elif state.showing == 0:
            opacity = 0.8 * _smooth(min(age - 1, _HINT_SECONDS - age) / _FADE)
            labels.append(Label(line_image, ("H for help",), 1 + 1j, opacity))
        if state.help_open:
            labels.append(Label(table_image, (tuple(help_rows()),), 0.5 + 0.5j))
        self._labels = [label for label in labels if label.opacity > 0]

    @property
    def differs_from_screen(self) -> bool:
        return self._labels != self._drawn or self._curtain is not None

    def draw(self, target: moderngl.Framebuffer, size: Size) -> None:
        lay = partial(self._lay, target)
        if self._curtain:
            lay(self._curtain, (0, 0), self._curtain_opacity)
        textures: dict[object, moderngl.Texture] = {}
        margin = em_of(size)
        for label in self._labels:
            key = (label.draw, label.content, size)
            texture = self._textures.get(key) or self._upload(label.draw(*label.content, size))
            textures[key] = texture
            x = margin + label.anchor.real * (size[0] - texture.width - 2 * margin)
            y = margin + label.anchor.imag * (size[1] - texture.height - 2 * margin)
            lay(texture, (round(x), round(y)), label.opacity)
        self._textures, self._drawn = textures, self._labels

    def _upload(self, image: Image.Image) -> moderngl.Texture:
        texture = self._gpu.texture(image.size, 4, "f1", smooth=False)
        texture.write(image.transpose(Image.Transpose.FLIP_TOP_BOTTOM).tobytes())
        return texture

    def _lay(
        self, target: moderngl.Framebuffer, image: moderngl.Texture, origin: Size, opacity: float
    ) -> None:
        uniforms = {"image": image, "origin": origin, "opacity": opacity}
        shader = self._gpu.screen_pass("image.frag")
        self._gpu.draw(shader, target, [(*origin, image.width, image.height)], uniforms, "over")


def _smooth(share: float) -> float:
    share = min(max(share, 0.0), 1.0)
    return share * share * (3 - 2 * share)
