"""What is drawn over the picture to explain it: the Julia inset, an orbit, a fractal's maps."""

from itertools import pairwise

import numpy as np
from imgui_bundle import imgui

from visualiser.core.runtime.tasks import Failure
from visualiser.fractals.shared.capabilities import HasOrbits
from visualiser.live.actions.julia_sets import dual_scene
from visualiser.live.actions.map_frames import corners_of
from visualiser.live.boundary import Boundary
from visualiser.live.display.offscreen import Offscreen
from visualiser.live.interface.backend import ACCENT, Backend, packed
from visualiser.live.state import State
from visualiser.rendering.layers.compositor import LayerImage
from visualiser.scene.model import Scene

_WHITE = (1.0, 1.0, 1.0)
_BLACK = (0.0, 0.0, 0.0)


class Guides:
    def __init__(self, backend: Backend, inset: Offscreen, boundary: Boundary) -> None:
        self._backend = backend
        self._inset = inset
        self._boundary = boundary
        self._orbit: list[complex] = []  # in view units
        self._orbit_key: object = None  # what it was worked out from
        self.working = False
        self.images: list[LayerImage] = []  # the inset, for the compositor

    def show(self, state: State, right: float) -> State:
        """Draw the guides that are open. `right` is where the picture ends and the panel begins."""
        scene = dual_scene(state) if "inset" in state.opened else None
        orbiting = "orbit" in state.opened and isinstance(state.subject.fractal, HasOrbits)
        if orbiting and state.camera:
            self._show_orbit(state)
        if (scene or orbiting) and not state.pointing:
            for arm in (0.03, 0.03j):
                self._line(state, [-arm, arm], _WHITE, 0.9)
        self._show_frames(state)
        if scene:
            return self._show_inset(state, scene, right)
        self.stop()
        return state

    def stop(self) -> None:
        self._inset.release()
        self.images = []
        self.working = False

    def _show_inset(self, state: State, scene: Scene, right: float) -> State:
        height = max(round(0.3 * min(state.size)), 1)
        width = round(1.45 * height)
        done = self._inset.draw(scene, 0, (width, height))
        if isinstance(done, Failure):
            self._boundary.report("other", "The inset", done)
            return state.toggling("inset")
        self.working = not done
        if surface := self._inset.surface:
            margin = self._backend.em
            left = round(right - margin - width)
            box = (left, state.size[1] - margin - height, width, height)
            self.images = [LayerImage.filling(surface.texture, box, opaque=True)]
            corners = imgui.ImVec2(left, margin), imgui.ImVec2(left + width, margin + height)
            imgui.get_background_draw_list().add_rect(*corners, packed(_WHITE, 0.5))
        return state

    def _show_frames(self, state: State) -> None:
        for number, corners in enumerate(corners_of(state)):
            colour = ACCENT if state.frames and number == state.frames.selected else _WHITE
            self._line(state, [*corners, corners[0]], colour, 0.7)
            for corner, radius in zip(corners, (0.33, 0.2, 0.26, 0.2), strict=True):
                self._dot(state, corner, radius, colour)

    def _show_orbit(self, state: State) -> None:
        camera = state.camera
        point = state.aimed_point
        fractal = state.instant.fractal
        assert camera and point and isinstance(fractal, HasOrbits)
        if self._orbit_key != (fractal, point, camera):
            orbit = fractal.orbit(point)
            x, y = camera.world_to_pixels() @ [orbit.real, orbit.imag, np.ones(len(orbit))]
            self._orbit = ((x + 1j * y) * camera.pixel - camera.corner).tolist()
            self._orbit_key = (fractal, point, camera)
        for step, ends in enumerate(pairwise(self._orbit)):
            self._line(state, list(ends), _WHITE, 0.15 + 0.6 * 0.93**step, shadow=step < 12)
        for each in self._orbit[:60]:
            self._dot(state, each, 0.14, ACCENT)

    def _line(
        self,
        state: State,
        points: list[complex],
        colour: tuple[float, ...],
        opacity: float,
        shadow: bool = True,
    ) -> None:
        pen = imgui.get_background_draw_list()
        width = max(self._backend.em / 14, 1)
        for ends in pairwise(_pixel(state, point) for point in points):
            if shadow:
                pen.add_line(*ends, packed(_BLACK, 0.4 * opacity), 3 * width)
            pen.add_line(*ends, packed(colour, opacity), width)

    def _dot(self, state: State, point: complex, size: float, colour: tuple[float, ...]) -> None:
        imgui.get_background_draw_list().add_circle_filled(
            _pixel(state, point), size * self._backend.em, packed(colour)
        )


def _pixel(state: State, view: complex) -> imgui.ImVec2:
    view = view if abs(view) < 50 else view * (50 / abs(view))
    left, bottom, width, height = state.subject_box
    pixel = complex(left, bottom) + (complex(width, height) + view * min(width, height)) / 2
    return imgui.ImVec2(pixel.real, state.picture_size[1] - pixel.imag)
