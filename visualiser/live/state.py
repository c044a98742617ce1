"""The whole state of a live session, as one immutable value."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from visualiser.core.bounds import Bounds
from visualiser.core.camera import Camera, Size
from visualiser.scene.model import Instant, Scene
from visualiser.scene.sections import View

_TOUR_PAUSE = 4.0  # seconds that a tour rests on a finished scene
_TOUR_PATIENCE = 45.0  # and that it waits after the user last steered


class Motion(NamedTuple):
    """A move of the camera, or a speed: view units, e-fold magnifications and degrees."""

    pan: complex = 0j
    zoom: float = 0.0  # about the middle
    pointer_zoom: float = 0.0
    turn: float = 0.0

    def plus(self, other: "Motion", factor: float = 1.0) -> "Motion":
        return Motion._make(own + factor * added for own, added in zip(self, other, strict=True))


STILL = Motion()


@dataclass(frozen=True)
class State:
    playlist: tuple[Scene, ...]
    index: int
    scene: Scene  # the playlist's, with the user's changes
    size: Size
    touring: bool = False
    fullscreen: bool = False
    quitting: bool = False

    now: float = 0.0  # seconds since the session began
    time: float = 0.0  # that the scene has played for
    paused: bool = False
    showing: int = 0  # counts the scenes that have been opened
    shown_at: float | None = None  # when this one's first picture came
    bounds: Bounds | None = None  # of the fractal in the picture
    touched_at: float = -1e9  # the last time that the user steered

    held: dict[str, float] = field(default_factory=dict)  # keys and buttons, and since when
    pointer: complex = 0j  # view units
    pressed_at: complex = 0j  # where the left button last went down
    glide: Motion = STILL  # what is still to come of the camera's move
    homing: tuple[Camera, float] | None = None  # where the way home began, and when

    help_open: bool = False
    status_open: bool = False
    notice: tuple[str, float] | None = None  # and when it was given

    @property
    def original(self) -> Scene:
        return self.playlist[self.index]

    @property
    def scene_time(self) -> float:
        """Past its end a timeline starts again if it loops. Otherwise it holds its last values."""
        return self.time % self.scene.duration if self.scene.loop else self.time

    @property
    def instant(self) -> Instant:
        return self.scene.at(self.scene_time)

    @property
    def camera(self) -> Camera | None:
        """None until the scene's first picture has told where the fractal is."""
        if self.bounds is None:
            return None
        return self.scene.camera(self.scene_time, self.size, self.bounds)

    def looking_through(self, camera: Camera) -> Self:
        """The user takes the camera over from the scene."""
        return replace(self, scene=self.scene.pinned("view", View.of(camera)), touched_at=self.now)

    def opening(self, index: int) -> Self:
        index %= len(self.playlist)
        return replace(
            self,
            index=index,
            scene=self.playlist[index],
            time=0.0,
            paused=False,
            showing=self.showing + 1,
            shown_at=None,
            bounds=None,
            glide=STILL,
            homing=None,
        )

    def telling(self, notice: str) -> Self:
        return replace(self, notice=(notice, self.now))

    def after(self, seconds: float, speed: float) -> Self:
        """The clock runs on. It waits for a scene's first picture, so no opening is missed."""
        state = replace(self, now=self.now + seconds)
        if self.paused or self.shown_at is None:
            return state
        state = replace(state, time=self.time + seconds * speed)
        over = state.time - self.scene.duration
        left_alone = state.now - self.touched_at > _TOUR_PATIENCE and not self.help_open
        if self.touring and left_alone and over > (0 if self.scene.loop else _TOUR_PAUSE):
            return state.opening(self.index + 1)
        return state
