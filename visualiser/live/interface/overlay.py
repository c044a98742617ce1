"""What lies over the picture: the scene's title, notices, the status, the help."""

from collections.abc import Callable
from typing import NamedTuple

import moderngl
from PIL import Image

from visualiser.core.geometry.easing import smooth
from visualiser.live.actions.action import CONTEXTS
from visualiser.live.interface.help import Rows, help_groups
from visualiser.live.interface.labels import fault_image, line_image, table_image
from visualiser.live.interface.meter import meter_image, meter_of
from visualiser.live.interface.status import Status
from visualiser.live.pacing.frame_times import FrameTimes
from visualiser.live.screens.screen import Screen
from visualiser.live.state import State
from visualiser.rendering.layers.compositor import Compositor, LayerImage
from visualiser.rendering.text.captions import FADE, caption_image, caption_opacity
from visualiser.rendering.text.typesetting import corner_of

_NOTICE_SECONDS = 2.0
_HINT_SECONDS = 5.0


class Label(NamedTuple):
    draw: Callable[..., Image.Image]
    content: tuple[object, ...]
    anchor: complex  # 0 is the bottom left corner, 1 + 1j the top right
    opacity: float = 1.0


class Overlay:
    def __init__(self, screen: Screen, status: Status, times: FrameTimes) -> None:
        self._screen = screen
        self._times = times
        self._compositor = Compositor(screen.gpu)
        self._labels: list[Label] = []
        self._drawn: list[Label] = []
        self._textures: dict[object, moderngl.Texture] = {}
        self._status = status
        self._help: tuple[tuple[str, Rows], ...] = ()
        self._help_contexts: list[bool] = []  # which of the `CONTEXTS` held when it was made

    def update(self, state: State) -> None:
        age = state.age
        presentation = state.presentation
        scene = state.scene
        labels = []
        if "status" not in state.opened or state.choices:
            self._status.stop()
        bare = not (
            state.choices
            or state.panel
            or state.opened & {"timeline", "commands", "help", "layers"}
        )
        has_caption = presentation.captions and (state.flash_limited or not state.clean)
        if bare and has_caption and (scene.title or scene.caption):
            opacity = caption_opacity(age, presentation.transition, presentation.caption_seconds)
            opacity *= state.desk.brightness * (1 - state.desk.cue_share)
            words = (scene.title, scene.caption, presentation.font, scene.colour.is_light)
            labels.append(Label(caption_image, words, 0j, opacity))
        labels += [] if state.clean else self._interface_labels(state, bare)
        self._labels = [label for label in labels if label.opacity > 0]

    def _interface_labels(self, state: State, bare: bool) -> list[Label]:
        labels = []
        if state.fault:
            labels.append(Label(fault_image, (state.fault,), 0.5 + 0.1j))
        if state.notice and "help" not in state.opened:
            text, given = state.notice
            opacity = smooth((given + _NOTICE_SECONDS + len(text) / 30 - state.now) / FADE)
            labels.append(Label(line_image, (text,), 0.5 + 0.85j, opacity))
        if "take" in state.opened:
            anchor = 0.93j if "status" in state.opened else 1j
            labels.append(Label(line_image, ("● Recording",), anchor))
        if "status" in state.opened and not state.choices:
            labels.append(Label(line_image, (self._status.text(state, self._times.rate),), 1j))
            if state.has_input or state.sound.track:
                labels.append(Label(meter_image, meter_of(state.hearing, state.sound), 1 + 0.9j))
        elif state.showing == 0 and bare and state.presentation.hint:
            opacity = 0.8 * smooth(min(state.age - 1, _HINT_SECONDS - state.age) / FADE)
            labels.append(
                Label(line_image, ("H for help",), 1 + 1j, opacity * state.desk.brightness)
            )
        if "help" in state.opened:
            labels.append(Label(table_image, (self._help_rows(state),), 0.5 + 0.5j))
        return labels

    @property
    def differs_from_screen(self) -> bool:
        return self._labels != self._drawn

    def draw(self, state: State) -> None:
        gpu = self._screen.gpu
        self._drawn = self._labels
        textures: dict[object, moderngl.Texture] = {}
        for label in self._labels:
            size = state.size if label.draw is table_image else state.picture_size
            key = (label.draw, label.content, size)
            kept = self._textures.get(key)
            textures[key] = kept or gpu.layer_texture(label.draw(*label.content, size))
            origin = corner_of(textures[key].size, label.anchor, size)
            image = LayerImage.at(textures[key], origin, label.opacity)
            self._compositor.lay([image], self._screen.target, state.size)
        self._textures = textures

    def close(self) -> None:
        self._status.stop()

    def _help_rows(self, state: State) -> tuple[tuple[str, Rows], ...]:
        contexts = [applies(state) for applies in CONTEXTS.values()]
        if contexts != self._help_contexts:
            self._help_contexts = contexts
            self._help = tuple(help_groups(state).items())
        return self._help
