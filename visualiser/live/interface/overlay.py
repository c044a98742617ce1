"""What lies over the picture: the scene's title, notices, the status, the help."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import moderngl
from PIL import Image

from visualiser.core.camera import Size
from visualiser.live.actions.table import CONTEXTS
from visualiser.live.input.key_names import help_rows
from visualiser.live.interface.status import Status
from visualiser.live.state import State
from visualiser.rendering.gpu import Gpu
from visualiser.rendering.typesetting import (
    caption_image,
    caption_opacity,
    corner_of,
    fault_image,
    line_image,
    smooth,
    table_image,
)

_NOTICE_SECONDS, _HINT_SECONDS, _FADE = 2.0, 5.0, 0.7


class Style(NamedTuple):
    """What a show may change."""

    transition: float = 0.6  # seconds
    captions: bool = True
    caption_seconds: float = 7.0
    font: Path | None = None
    hint: bool = True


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
        self._help: tuple[list[bool], tuple[tuple[str, str], ...]] = ([], ())
        self.outgoing_share = 0.0  # of the last scene
        self.style = Style()

    def update(self, state: State, rate: float) -> None:
        age = 0.0 if state.shown_at is None else state.now - state.shown_at
        style, scene, labels = self.style, state.scene, []
        self.outgoing_share = (
            smooth(1 - age / style.transition)
            if style.transition
            else float(age == 0 and state.shown_at is None)
        )
        bare = not (state.choices or state.panel or "timeline" in state.opened)
        if bare and style.captions and (scene.title or scene.caption):
            opacity = caption_opacity(age, style.transition, style.caption_seconds)
            labels.append(
                Label(caption_image, (scene.title, scene.caption, style.font), 0j, opacity)
            )
        if state.fault:
            labels.append(Label(fault_image, (state.fault,), 0.5 + 0.1j))
        if state.notice:
            text, given = state.notice
            opacity = smooth((given + _NOTICE_SECONDS + len(text) / 30 - state.now) / _FADE)
            labels.append(Label(line_image, (text,), 0.5 + 0.85j, opacity))
        if "take" in state.opened:
            labels.append(
                Label(line_image, ("● Recording",), 1j if "status" not in state.opened else 0.93j)
            )
        if "status" in state.opened and not state.choices:
            labels.append(Label(line_image, (self._status.text(state, rate),), 1j))
        elif state.showing == 0 and bare and style.hint:
            opacity = 0.8 * smooth(min(age - 1, _HINT_SECONDS - age) / _FADE)
            labels.append(Label(line_image, ("H for help",), 1 + 1j, opacity))
        if "help" in state.opened:
            labels.append(Label(table_image, (self._help_rows(state),), 0.5 + 0.5j))
        self._labels = [label for label in labels if label.opacity > 0]

    @property
    def differs_from_screen(self) -> bool:
        return self._labels != self._drawn

    def draw(self, target: moderngl.Framebuffer, size: Size) -> None:
        textures: dict[object, moderngl.Texture] = {}
        for label in self._labels:
            key = (label.draw, label.content, size)
            texture = self._textures.get(key) or self._upload(label.draw(*label.content, size))
            textures[key] = texture
            self._lay(target, texture, corner_of(texture.size, label.anchor, size), label.opacity)
        self._textures, self._drawn = textures, self._labels

    def _help_rows(self, state: State) -> tuple[tuple[str, str], ...]:
        contexts = [applies(state) for applies in CONTEXTS.values()]
        if self._help[0] != contexts:
            self._help = contexts, tuple(help_rows(state))
        return self._help[1]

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
