"""The small values that a session's state is made of."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from visualiser.core.colour.palette import Palette
from visualiser.scene.model import Scene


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
    """A scene that can be opened. It is not read until then."""

    name: str
    load: Callable[[], Scene]
    path: Path | None = None  # of the file to watch

    @classmethod
    def of(cls, scene: Scene) -> "Entry":
        return cls(scene.title, lambda: scene)


class Snapshot(NamedTuple):
    """A scene as the user had it, to come back to."""

    entry: Entry
    playlist_index: int
    original: Scene
    scene: Scene
    time: float
    paused: bool
    layer: str  # the chosen one


class Slots(NamedTuple):
    """What the number keys hold."""

    scenes: Mapping[int, Scene] = {}
    palettes: Mapping[int, Palette] = {}


UndoStep = tuple[Snapshot, Slots]


class History(NamedTuple):
    past: tuple[UndoStep, ...] = ()
    present: UndoStep | None = None
    future: tuple[UndoStep, ...] = ()


class Breeding(NamedTuple):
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
    breeding: Breeding | None = None  # None in the gallery
    groups: tuple[str, ...] = ()  # each entry's heading in the gallery
    words: tuple[str, ...] = ()  # the text that a search finds each entry by


class Panel(NamedTuple):
    row: int = 0
    typing: bool = False  # the user is typing into that row
    fault: str = ""  # what is wrong with the value that was last entered
    stop: int | None = None  # the selected colour stop, while the gradient editor is shown
    drive: bool = False  # what is being typed is the row's drive


class MapFrames(NamedTuple):
    """The maps of a fractal, shown as the images of one box."""

    box: tuple[complex, complex]  # two opposite corners
    selected: int | None = None
    grip: int | None = None  # the corner that is being dragged; corner 0 moves the whole frame


class Presentation(NamedTuple):
    """How scenes are introduced. A show has its own for each."""

    transition: float = 0.6  # seconds
    captions: bool = True
    caption_seconds: float = 7.0
    font: Path | None = None
    hint: bool = True  # whether hints about the keys are shown
    layers: Scene | None = None  # a show's, which lie over all its scenes


class HeldKey(NamedTuple):
    action: str
    since: float


class Notice(NamedTuple):
    text: str
    given_at: float


class Drawn(NamedTuple):
    """A scene as its drives had it in one frame."""

    scene: Scene
    time: float
    now: float


class Learning(NamedTuple):
    """The next knob to be turned is to drive the panel's selected row."""

    knobs: Mapping[str, float]  # as they stood when that was asked for


class Desk(NamedTuple):
    """A performer's controls. They outlast every change of scene."""

    cue: Snapshot | None = None  # the scene that is to come
    is_ready: bool = False  # it has had its first picture
    go_at: float | None = None  # the beat at which it is to go
    fader: float = 0.0  # from 0 to 1
    side: int = 0  # the end of the fader at which the present scene is
    entered: int = -1  # the `showing` of the last scene that came from the cue
    was_faded: bool = False  # in by the fader, so that no transition is left to play
    master: float = 1.0
    blackout: bool = False

    @property
    def cue_share(self) -> float:
        """How much of the cued scene is in sight."""
        return abs(self.fader - self.side) if self.cue and self.is_ready else 0.0

    @property
    def brightness(self) -> float:
        return 0.0 if self.blackout else self.master
