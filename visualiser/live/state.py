"""The whole state of a live session, as one immutable value."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, Self

from visualiser.core.colour.palette import Palette
from visualiser.core.errors import InputError
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Point, Size
from visualiser.core.geometry.easing import smooth
from visualiser.rendering.text.typesetting import interface_em_of
from visualiser.scene.fitting import outline_of
from visualiser.scene.model import Instant, Scene
from visualiser.scene.sections import View

# What an action wants done outside the state. A service does it, before the next event.
Request = Literal["gallery", "save-picture", "save-scene", "save-flight", "copy", "paste"]

_CLOSEST_FOLLOWING = 4  # magnification
_PANEL_WIDTH = 22  # ems


class Motion(NamedTuple):
    """A move of the camera, or a speed: view units, e-fold magnifications and degrees."""

    pan: complex = 0j
    zoom: float = 0.0  # about the middle
    pointer_zoom: float = 0.0
    turn: float = 0.0
    orbit: complex = 0j  # yaw and pitch

    def plus(self, other: "Motion", factor: float = 1.0) -> "Motion":
        return Motion._make(own + factor * added for own, added in zip(self, other, strict=True))


STILL = Motion()


class Entry(NamedTuple):
    """A scene that can be opened. It is read only then."""

    name: str
    load: Callable[[], Scene]
    path: Path | None = None  # of the file to watch

    @classmethod
    def of(cls, scene: Scene) -> "Entry":
        return cls(scene.title, lambda: scene)


class Place(NamedTuple):
    """A scene as the user had it, to come back to."""

    entry: Entry
    page: int  # in the playlist
    original: Scene
    scene: Scene
    time: float
    paused: bool


class Slots(NamedTuple):
    """What the number keys hold."""

    scenes: Mapping[int, Scene] = {}
    palettes: Mapping[int, Palette] = {}


class History(NamedTuple):
    past: tuple[tuple[Place, Slots], ...] = ()
    present: tuple[Place, Slots] | None = None
    future: tuple[tuple[Place, Slots], ...] = ()


class Brood(NamedTuple):
    """How the variations in a grid are made."""

    parent: Scene
    time: float
    mate: Scene | None
    deep: bool  # the view is so close that only the colouring can change
    seed: int


OWN_GROUP = "Your scenes"


class Choices(NamedTuple):
    """A grid of scenes to pick from: the gallery, or variations of the one in the middle."""

    entries: tuple[Entry, ...]
    selected: int
    brood: Brood | None = None
    groups: tuple[str, ...] = ()  # each entry's, in the gallery
    words: tuple[str, ...] = ()  # that each is found by

    @property
    def breeding(self) -> bool:
        return self.brood is not None


class Panel(NamedTuple):
    row: int = 0
    typing: bool = False  # into that row
    fault: str = ""  # in what was last given to it
    stop: int | None = None  # of the palette, while the panel shows its editor instead


class MapFrames(NamedTuple):
    """The maps of a fractal, shown as the images of one box."""

    box: tuple[complex, complex]  # two opposite corners
    selected: int | None = None
    grip: int | None = None  # the corner that the pointer holds; 0 holds the whole


class Presentation(NamedTuple):
    """How scenes are introduced. A show has its own for each."""

    transition: float = 0.6  # seconds
    captions: bool = True
    caption_seconds: float = 7.0
    font: Path | None = None
    hint: bool = True


class Hold(NamedTuple):
    action: str
    since: float


@dataclass(frozen=True)
class State:
    playlist: tuple[Entry, ...]
    index: int
    entry: Entry  # where the scene came from; not always the playlist
    original: Scene  # as it was opened, with any keyframes that the user has added
    scene: Scene  # with the user's changes
    size: Size
    keys: Mapping[str, tuple[str, ...]]  # each action's

    kiosk: bool = False
    granted: frozenset[str] = frozenset()  # the further controls that a kiosk's visitors have
    closed: bool = False  # outside a show's opening hours
    fullscreen: bool = False
    pointer_hidden: bool = False
    quitting: bool = False
    requests: tuple[Request, ...] = ()
    presentation: Presentation = field(default_factory=Presentation)

    now: float = 0.0  # seconds since the session began
    time: float = 0.0  # that the scene has played for
    speed: float = 1.0
    paused: bool = False
    showing: int = 0  # counts the scenes that have been opened
    shown_at: float | None = None  # when this one's first picture came
    bounds: Bounds | None = None  # of the fractal in the picture
    touched_at: float = -1e9  # the last time that anybody gave any input

    held: Mapping[str, Hold] = field(default_factory=dict)  # by key or button
    fingers: Mapping[int, complex] = field(default_factory=dict)  # view units
    sticks: Mapping[str, float] = field(default_factory=dict)
    pointer: complex = 0j  # view units
    pointing: bool = False  # whether the pointer has moved since the keys last steered
    pressed_at: complex = 0j  # where the left button last went down
    fling: complex = 0j  # the speed of a drag
    glide: Motion = STILL  # what is still to come of the camera's move
    follows: bool = False  # the steered view was a fitted one, and so may follow the growth
    homing: tuple[Camera, float] | None = None  # where the way home began, and when

    history: History = field(default_factory=History)
    slots: Slots = field(default_factory=Slots)
    flown_at: float = -1e9  # the last time that a minibrot was sought or flown to
    outer: Place | None = None  # where the user entered this Julia set from

    # Any of help, status, timeline, inset, orbit, autopilot, take, minibrot and commands.
    opened: frozenset[str] = frozenset()
    panel: Panel | None = None
    last_row: int = 0  # of the panel, when it was closed
    choices: Choices | None = None
    stray: float = 1.0  # how far variations differ from their parent
    search: str = ""  # typed into the gallery, or into the list of commands
    command: int = 0  # the one that is selected there
    frames: MapFrames | None = None
    keyframe: float | None = None  # the time of the one that is selected
    notice: tuple[str, float] | None = None  # and when it was given
    fault: str = ""  # why the picture is not what the scene's file says

    @classmethod
    def starting(
        cls,
        playlist: tuple[Entry, ...],
        index: int,
        size: Size,
        keys: Mapping[str, tuple[str, ...]],
    ) -> Self:
        scene = playlist[index].load()
        state = cls(playlist, index, playlist[index], scene, scene, size, keys)
        return replace(state.showing_of(playlist[index], scene), showing=0)

    @property
    def scene_time(self) -> float:
        """Past its end a timeline starts again if it loops. Otherwise it holds its last values."""
        looped = self.scene.loop and not 0 <= self.time <= self.scene.duration
        return self.time % self.scene.duration if looped else self.time

    @cached_property
    def instant(self) -> Instant:
        return self.scene.at(self.scene_time)

    @cached_property
    def camera(self) -> Camera | None:
        """None until the scene's first picture has told where the fractal is."""
        if self.bounds is None:
            return None
        return self.scene.camera(self.scene_time, self.picture_size, self.bounds)

    @property
    def picture_size(self) -> Size:
        """What the panel leaves of the screen, on its left."""
        width, height = self.size
        covered = (
            min(_PANEL_WIDTH * interface_em_of(self.size), width * 3 // 5) if self.panel else 0
        )
        return width - covered, height

    @property
    def age(self) -> float:
        """Seconds since the scene's first picture."""
        return 0.0 if self.shown_at is None else self.now - self.shown_at

    @property
    def outgoing_share(self) -> float:
        """How much of the last scene is still in sight."""
        if not self.presentation.transition:
            return float(self.shown_at is None)
        return smooth(1 - self.age / self.presentation.transition)

    @property
    def aim(self) -> complex:
        """The pointer, or for the keyboard a crosshair in the middle. In view units."""
        return self.pointer if self.pointing else 0j

    @property
    def aimed_point(self) -> Point | None:
        return self.camera.world_of(self.aim) if self.camera else None

    @property
    def place(self) -> Place:
        return Place(
            self.entry, self.index, self.original, self.scene, self.scene_time, self.paused
        )

    @property
    def scene_to_save(self) -> Scene:
        """The scene as it should be saved, so as to open on what is now in sight."""
        time = self.scene_time
        end = self.scene.duration
        return self.scene.marked(end if time > end and self.scene.at(end) == self.instant else time)

    def looking_through(self, camera: Camera) -> Self:
        """The user takes the camera over from the scene.

        A view that was fitted, and still holds much of the figure, goes on following its growth."""
        box = None
        if self.follows and self.bounds and self.scene.fractal.grows and not self.frames:
            outline = outline_of(self.bounds, camera.pitch, camera.perspective)
            fitted = Camera.fitting(outline, camera.size, camera.rotation, *camera.shape)
            holds_much = camera.radius * _CLOSEST_FOLLOWING >= fitted.radius
            box = outline.sides if holds_much or self.scene.fractal.swells else None
        return replace(self, scene=self.scene.pinned("view", View.of(camera, box)))

    def showing_of(self, entry: Entry, scene: Scene) -> Self:
        """Another scene begins."""
        return replace(
            self,
            entry=entry,
            original=scene,
            scene=scene,
            time=scene.bookmark or 0.0,
            paused=scene.bookmark is not None,
            speed=abs(self.speed),
            showing=self.showing + 1,
            shown_at=None,
            bounds=None,
            glide=STILL,
            homing=None,
            follows=False,
            outer=None,
            frames=None,
            keyframe=None,
            # Variations of the last scene are none of this one's.
            choices=None if self.choices and self.choices.breeding else self.choices,
            fault="",
            opened=self.opened - {"minibrot"},
            panel=self.panel and Panel(stop=self.panel.stop and 0),
            last_row=0,
        )

    def opening(self, entry: Entry) -> Self:
        """One that cannot be read leaves the picture as it is, and says why."""
        try:
            state = self.showing_of(entry, entry.load())
        except InputError as error:
            state = self.telling(str(error))
        return replace(state, index=self.playlist.index(entry)) if entry in self.playlist else state

    def returning(self, place: Place) -> Self:
        """The clock runs on if it is the same scene, and otherwise goes back too."""
        same = place.entry is self.entry
        state = (
            self
            if same
            else replace(
                self.showing_of(place.entry, place.scene), time=place.time, paused=self.paused
            )
        )
        return replace(
            state,
            index=place.page,
            original=place.original,
            scene=place.scene,
            glide=STILL,
            homing=None,
        )

    def telling(self, notice: str) -> Self:
        return replace(self, notice=(notice, self.now))

    def toggling(self, name: str) -> Self:
        return replace(self, opened=self.opened ^ {name})

    def requesting(self, request: Request) -> Self:
        return replace(self, requests=(*self.requests, request))

    def after(self, seconds: float) -> Self:
        """The clock runs on. It waits for a scene's first picture, so no opening is missed."""
        if self.paused or self.shown_at is None or self.choices:
            return replace(self, now=self.now + seconds)
        time = self.time + seconds * self.speed
        if self.speed < 0 and not self.scene.loop:
            time = max(min(time, self.scene.duration), 0.0)
        return replace(self, now=self.now + seconds, time=time)
