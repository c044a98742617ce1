"""Ways in to the mathematics: the Julia inset, an orbit, an IFS's frames."""

from itertools import pairwise

import numpy as np
from imgui_bundle import imgui

from visualiser.live.actions.edits import dual_scene
from visualiser.live.actions.map_frames import corners_of
from visualiser.live.display.thumbnails import Darkroom
from visualiser.live.interface.backend import ACCENT, Backend, packed
from visualiser.live.state import State

_SLICE = 0.007  # seconds of each frame for the inset
_WHITE, _BLACK = (1.0, 1.0, 1.0), (0.0, 0.0, 0.0)


class Guides:
    def __init__(self, backend: Backend, darkroom: Darkroom) -> None:
        self._backend, self._darkroom = backend, darkroom
        self._orbit: tuple[object, list[complex]] = (None, [])
        self.working = False

    def show(self, state: State, right: float) -> None:
        """`right` is where the picture ends and the panel begins."""
        scene = dual_scene(state) if state.opened & {"inset", "orbit"} else None
        self.working = False
        if scene and "orbit" in state.opened:
            self._show_orbit(state)
        if scene and not state.pointing:
            for arm in (0.03, 0.03j):
                self._line(state, [-arm, arm], _WHITE, 0.9)
        if scene and "inset" in state.opened:
            side, margin = max(round(0.3 * min(state.size)), 1), self._backend.em
            size = (round(1.45 * side), side)
            self.working = not self._darkroom.develop(scene, 0, size, _SLICE)
            if surface := self._darkroom.surface:
                low, high = (
                    imgui.ImVec2(round(right - margin - size[0]), margin),
                    imgui.ImVec2(round(right - margin), margin + side),
                )
                pen = imgui.get_background_draw_list()
                pen.add_image(
                    self._backend.image(surface.texture),
                    low,
                    high,
                    imgui.ImVec2(0, 1),
                    imgui.ImVec2(1, 0),
                )
                pen.add_rect(low, high, packed(_WHITE, 0.5))
        for number, corners in enumerate(corners_of(state)):
            colour = ACCENT if state.frames and number == state.frames.selected else _WHITE
            self._line(state, [*corners, corners[0]], colour, 0.7)
            for corner, radius in zip(corners, (0.33, 0.2, 0.26, 0.2), strict=True):
                self._dot(state, corner, radius, colour)

    def _show_orbit(self, state: State) -> None:
        camera, point, fractal = state.camera, state.aimed_point, state.instant.fractal
        assert camera and point
        if self._orbit[0] != (fractal, point, camera):
            orbit = fractal.orbit(point)
            orbit = np.empty(0, complex) if orbit is None else orbit
            x, y = camera.world_to_pixels() @ [orbit.real, orbit.imag, np.ones(len(orbit))]
            self._orbit = (
                (fractal, point, camera),
                ((x + 1j * y) * camera.pixel - camera.corner).tolist(),
            )
        for step, ends in enumerate(pairwise(self._orbit[1])):
            self._line(state, list(ends), _WHITE, 0.15 + 0.6 * 0.93**step, shadow=step < 12)
        for place in self._orbit[1][:60]:
            self._dot(state, place, 0.14, ACCENT)

    def _line(
        self,
        state: State,
        places: list[complex],
        colour: tuple[float, ...],
        opacity: float,
        shadow: bool = True,
    ) -> None:
        pen, width = imgui.get_background_draw_list(), max(self._backend.em / 14, 1)
        for ends in pairwise(_pixel(state, place) for place in places):
            if shadow:
                pen.add_line(*ends, packed(_BLACK, 0.4 * opacity), 3 * width)
            pen.add_line(*ends, packed(colour, opacity), width)

    def _dot(self, state: State, place: complex, size: float, colour: tuple[float, ...]) -> None:
        imgui.get_background_draw_list().add_circle_filled(
            _pixel(state, place), size * self._backend.em, packed(colour)
        )


def _pixel(state: State, view: complex) -> imgui.ImVec2:
    view = view if abs(view) < 50 else view * (50 / abs(view))
    width, height = state.size
    return imgui.ImVec2(
        (width + view.real * min(state.size)) / 2, (height - view.imag * min(state.size)) / 2
    )
