"""The whole state of a live session, as one immutable value."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Literal, Self

from visualiser.core import limits
from visualiser.core.colour.palette import Palette
from visualiser.core.errors import InputError
from visualiser.core.geometry.bounds import Bounds
from visualiser.core.geometry.camera import Camera, Point, Size
from visualiser.core.geometry.easing import smooth
from visualiser.core.parameters.records import Record
from visualiser.core.runtime.recent import recalled
from visualiser.live.state_parts import (
    STILL,
    Choices,
    Desk,
    Drawn,
    Entry,
    HeldKey,
    History,
    Learning,
    MapFrames,
    Motion,
    Notice,
    Panel,
    Presentation,
    Slots,
    Snapshot,
)
from visualiser.rendering.text.typesetting import interface_em_of
from visualiser.scene.dotted_keys import replaced
from visualiser.scene.drives.drive import OF_THE_SOUND
from visualiser.scene.drives.music import Sound
from visualiser.scene.files.building import as_layer
from visualiser.scene.fitting import outline_of
from visualiser.scene.layer_keys import WHOLE_PICTURE, Layer, split_key
from visualiser.scene.layers.scene_layer import SceneLayer
from visualiser.scene.layers.stack import PixelBox, pixel_box
from visualiser.scene.model import Instant, Scene
from visualiser.scene.performing import signals_used_by
from visualiser.scene.reacting import reacting
from visualiser.scene.sections import Colour, View
from visualiser.sound.heard import Heard

# What an action wants done outside the state. A service does it, before the next event.
Request = Literal[
    "gallery", "save-picture", "save-scene", "save-with-flight", "copy", "paste", "tap"
]

NEEDS_A_FRACTAL = "Choose a layer with one fractal first"

_CLOSEST_FOLLOWING = 4  # magnification
_PANEL_WIDTH = 22  # ems


@dataclass(frozen=True)
class State:
    playlist: tuple[Entry, ...]
    index: int
    entry: Entry  # where the scene came from; not always the playlist
    original: Scene  # as it was opened, with any keyframes that the user has added
    scene: Scene  # with the user's changes; its drives do not act, so no edit begins from them
    size: Size
    keys: Mapping[str, tuple[str, ...]]  # by action

    kiosk: bool = False
    granted: frozenset[str] = frozenset()  # the further controls that a kiosk's visitors have
    clean: bool = False  # the picture is an audience's, with no interface on it
    reacts: bool = False  # scenes with no drives are given their kinds' own for music
    flash_limited: bool = False
    after_hours: bool = False  # outside a show's opening hours
    fullscreen: bool = False
    pointer_hidden: bool = False
    quitting: bool = False
    requests: tuple[Request, ...] = ()
    presentation: Presentation = field(default_factory=Presentation)

    now: float = 0.0  # seconds since the session began
    time: float = 0.0  # seconds for which the scene has played
    speed: float = 1.0
    paused: bool = False
    showing: int = 0  # counts the scenes that have been opened
    shown_at: float | None = None  # when this scene's first picture came
    layer: str = ""  # the name of the one that the panel and the camera's keys act on
    bounds: Bounds | None = None  # of its fractal, or with none of the scene's own
    all_bounds: Mapping[str, Bounds] = field(default_factory=dict)  # of every layer's fractal
    touched_at: float = -1e9  # the last time that anybody gave any input

    held: Mapping[str, HeldKey] = field(default_factory=dict)  # by key or button
    fingers: Mapping[int, complex] = field(default_factory=dict)  # view units
    sticks: Mapping[str, float] = field(default_factory=dict)
    screen_pointer: complex = 0j  # in the whole picture's view units
    held_edges: tuple[bool, bool, bool, bool] | None = None  # of a layer's box, in a drag
    pointing: bool = False  # whether the pointer has moved since the keys last steered
    pressed_at: complex = 0j  # where the left button last went down
    fling: complex = 0j  # the speed of a drag
    glide: Motion = STILL  # what is still to come of the camera's move
    follows: bool = False  # the view was fitted before it was steered, so it may follow the growth
    homing: tuple[Camera, float] | None = None  # where and when a reset of the view began

    heard: Heard | None = None  # of the session's own sound, or of a tapped tempo
    music: Sound | None = None  # the session's file, whose start is that of the present scene
    has_input: bool = False  # what is heard is live
    knobs: Mapping[str, float] = field(default_factory=dict)  # the latest from each source
    touch: complex | None = None  # the pointer or a finger, as shares of the picture; y points up
    learning: Learning | None = None
    drawn: Drawn | None = None  # the last frame's scene, if it has drives
    desk: Desk = field(default_factory=Desk)

    history: History = field(default_factory=History)
    slots: Slots = field(default_factory=Slots)
    flown_at: float = -1e9  # the last time that a minibrot was sought or flown to
    outer: Snapshot | None = None  # where the user entered this Julia set from

    # Any of help, status, timeline, inset, orbit, autopilot, take, minibrot, commands, layers, and
    # adding, with which the gallery's choice becomes a layer.
    opened: frozenset[str] = frozenset()
    panel: Panel | None = None
    last_row: int = 0  # of the panel, when it was closed
    choices: Choices | None = None
    mutation_strength: float = 1.0  # how far variations differ from their parent
    search: str = ""  # typed into the gallery, or into the list of commands
    command: int = 0  # the selected row of the list of commands
    frames: MapFrames | None = None
    keyframe: float | None = None  # the time of the selected keyframe
    notice: Notice | None = None
    fault: str = ""  # why the picture is not what the scene's file says

    def __post_init__(self) -> None:
        for name in ("scene", "original"):
            if (scene := getattr(self, name)).is_driven:
                object.__setattr__(self, name, scene.undriven)

    @classmethod
    def starting(
        cls,
        playlist: tuple[Entry, ...],
        index: int,
        size: Size,
        keys: Mapping[str, tuple[str, ...]],
        reacts: bool = False,
    ) -> Self:
        scene = playlist[index].load()
        state = cls(playlist, index, playlist[index], scene, scene, size, keys, reacts=reacts)
        return replace(state.with_new_scene(playlist[index], scene), showing=0)

    @property
    def scene_time(self) -> float:
        """The time on the scene's timeline. Past the end it wraps round if the scene loops."""
        looped = self.scene.loop and not 0 <= self.time <= self.scene.duration
        return self.time % self.scene.duration if looped else self.time

    @property
    def clamped_time(self) -> float:
        return min(self.scene_time, self.scene.duration)

    @property
    def has_ended(self) -> bool:
        return self.time >= self.scene.duration and not (self.scene.loop or self.scene.endless)

    @property
    def is_waiting(self) -> bool:
        """Whether the clock stands still for a scene's first picture, or behind a grid."""
        return self.shown_at is None or self.choices is not None

    @property
    def sound(self) -> Sound:
        """The session's music, or else the scene's own."""
        return self.music or self.scene.sound

    @property
    def hearing(self) -> Heard:
        """Of the session's sound, or else of the scene's own or its metronome."""
        return self.heard or self.scene.sound.heard(self.time)

    @property
    def span(self) -> float:
        """The seconds that can be sought in: the timeline's, or the music's if that is longer."""
        sound = self.sound
        goes_on = sound.track and not self.has_input and not self.flash_limited
        return max(
            self.scene.duration, sound.track.seconds - sound.start if goes_on and sound.track else 0
        )

    @property
    def pointer_signals(self) -> dict[str, float]:
        if self.touch is None:
            return {}
        is_down = bool(self.fingers) or any(key.endswith("mouse-left") for key in self.held)
        x, y = (min(max(share, 0.0), 1.0) for share in (self.touch.real, self.touch.imag))
        return {"pointer_x": x, "pointer_y": y, "pointer_down": float(is_down)}

    @property
    def sources(self) -> frozenset[str]:
        """Of the controls of all the scenes that may be in sight."""
        cued = self.desk.cue and self.desk.cue.scene
        scenes = filter(None, (self.scene, cued, self.presentation.layers))
        return frozenset().union(*(recalled(s, "sources", partial(_sources_of, s)) for s in scenes))

    @property
    def chosen(self) -> str:
        """The chosen layer's name; "" for the scene itself."""
        return self.layer if self.layer in self.scene.layers else ""

    def key(self, key: str) -> str:
        """A key of the chosen layer, as the whole scene knows it."""
        return f"layers.{self.chosen}.{key}" if self.chosen else key

    @cached_property
    def subject(self) -> Scene:
        """The scene that is steered and edited: the chosen layer's, or else the whole."""
        return self._subject_of(self.scene)

    @property
    def subject_time(self) -> float:
        is_layer = self.subject is not self.scene
        return self.scene.layer_time(self.chosen, self.scene_time) if is_layer else self.scene_time

    def time_of(self, subject_time: float) -> float | None:
        """The scene's time at a time of the subject's; None unless their clocks run evenly."""
        if self.subject is self.scene:
            return subject_time
        layer = self.scene.layers[self.chosen]
        keyed = {self.key("speed"), self.key("clock")} & self.scene.keyframes.stops.keys()
        if keyed or layer.clock is not None or not layer.speed:
            return None
        return layer.start + subject_time / layer.speed

    @property
    def subject_box(self) -> PixelBox:
        box = self.scene.value(self.key("box"), self.scene_time) if self.chosen else WHOLE_PICTURE
        return pixel_box(box, self.picture_size)

    @property
    def has_camera(self) -> bool:
        """A text, an image, a crowd and a scene that is nothing but layers have none."""
        return _has_camera(self.scene.layers.get(self.chosen, self.scene))

    @property
    def is_flat(self) -> bool:
        """Whether the chosen layer is a text or an image."""
        return bool(self.chosen) and self.subject is self.scene

    @property
    def is_blurred(self) -> bool:
        return bool(self.chosen and self.scene.layers[self.chosen].blur)

    @cached_property
    def instant(self) -> Instant:
        return self.subject.at(self.subject_time)

    @property
    def pointer(self) -> complex:
        """In the view units of the chosen layer."""
        return self.view_of(self.screen_pointer)

    def view_of(self, point: complex) -> complex:
        """From the whole picture's view units to the chosen layer's."""
        if not self.chosen:
            return point
        left, bottom, width, height = self.subject_box
        pixel = (point * min(self.picture_size) + complex(*self.picture_size)) / 2
        return (2 * (pixel - complex(left, bottom)) - complex(width, height)) / min(width, height)

    def home_camera(self, bounds: Bounds) -> Camera:
        """The camera of the scene as it was opened."""
        original = self._subject_of(self.original)
        return original.camera(self.subject_time, self.subject_box[2:], bounds)

    def pinning(self, key: str, value: object) -> Self:
        """With a valid value for a key of the subject, in the place of its keyframes."""
        return replace(self, scene=self.scene.pinned(key if self.is_flat else self.key(key), value))

    def with_subject(self, subject: Scene) -> Self:
        """With another scene in the subject's place. A layer keeps its own keys."""
        if self.subject is self.scene:
            return replace(self, scene=subject)
        layer = self.scene.layers[self.chosen]
        own = {self.key(name) for name in layer.own_keys()}
        kept = self.scene.keyframes.only(lambda key: key in own or split_key(key)[0] != self.chosen)
        subject = replaced(subject, "keyframes", subject.keyframes.from_start())
        # Whether its background shows is for the layer's `transparent` to say.
        subject = replaced(subject, "colour", Colour.model_construct(**dict(subject.colour)))
        scene = replaced(self.scene, f"layers.{self.chosen}", as_layer(subject, layer))
        return replace(self, scene=replaced(scene, "keyframes", kept))

    def with_chosen(self, name: str) -> Self:
        """With another layer chosen. What was under way for the last one ends."""
        if name == self.chosen:
            return replace(self, layer=name)
        return replace(
            self,
            layer=name,
            bounds=self.all_bounds.get(name),
            glide=STILL,
            homing=None,
            follows=False,
            frames=None,
            held_edges=None,
            panel=self.panel and Panel(stop=self.panel.stop and 0),
            last_row=0,
        )

    def lacking_a_layer(self) -> Self:
        """With a hint for a user who steers a scene that has only layers."""
        keys = self.keys["layers"]
        if self.kiosk or not keys:
            return self
        return self.with_notice(f"{keys[0].title()} chooses a layer to steer")

    def _subject_of(self, scene: Scene) -> Scene:
        is_scene = isinstance(scene.layers.get(self.chosen), Scene)
        return scene.played(self.chosen, self.scene_time) if is_scene else scene

    @property
    def palette(self) -> Palette:
        return self.instant.colour.palette or ""

    @property
    def typing(self) -> bool:
        return self.panel is not None and self.panel.typing

    @cached_property
    def camera(self) -> Camera | None:
        """None until the scene's first picture has told where the fractal is."""
        if self.bounds is None or not self.has_camera:
            return None
        return self.subject.camera(self.subject_time, self.subject_box[2:], self.bounds)

    @property
    def picture_size(self) -> Size:
        """The size of the screen, less the panel on its right."""
        width, height = self.size
        panel = min(_PANEL_WIDTH * interface_em_of(self.size), width * 3 // 5) if self.panel else 0
        return width - panel, height

    @property
    def age(self) -> float:
        """Seconds since the scene's first picture."""
        return 0.0 if self.shown_at is None else self.now - self.shown_at

    @property
    def outgoing_share(self) -> float:
        """How much of the previous scene is still in sight during a cross-fade."""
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
    def snapshot(self) -> Snapshot:
        time = self.scene_time
        return Snapshot(
            self.entry, self.index, self.original, self.scene, time, self.paused, self.chosen
        )

    @property
    def scene_to_save(self) -> Scene:
        """The scene as it should be saved, so as to open on what is now in sight."""
        scene = self.scene
        if scene.has_drives:  # its knobs are kept as they stand, and its music where it is
            controls = [name for each in scene.scenes() for name in each.controls]
            scene = self._with_signals(replaced(scene, "sound", self.sound), controls)
            return scene.marked(min(max(self.time, 0.0), limits.DURATION))
        time = self.scene_time
        end = scene.duration
        rests = not scene.layers and scene.at(end) == self.instant
        return scene.marked(end if time > end and rests else min(time, limits.DURATION))

    @property
    def scene_as_seen(self) -> Scene:
        """For a picture to carry. It also has the pointer and the live sound as they are now."""
        scene = self.scene_to_save
        is_from_a_file = self.sound.track is not None and not (self.has_input or self.flash_limited)
        return self._with_signals(scene, signals_used_by(scene) - {*OF_THE_SOUND * is_from_a_file})

    def _with_signals(self, scene: Scene, names: Collection[str]) -> Scene:
        inputs = self.drawn and self.drawn.scene.inputs
        names = {*names, "beat"} if not {"bar", "stride"}.isdisjoint(names) else names
        live = (
            {name: value for name, value in inputs.live.items() if name in names} if inputs else {}
        )
        return replaced(scene, "signals", Record({**scene.signals, **live})) if live else scene

    def as_opened(self, scene: Scene) -> Scene:
        """A scene as this session plays it."""
        return (reacting(scene) if self.reacts else scene).undriven

    def looking_through(self, camera: Camera) -> Self:
        """The user takes the camera over from the scene.

        A view that was fitted, and still holds much of the figure, goes on following its growth."""
        box = None
        if self.follows and self.bounds and self.subject.fractal.grows and not self.frames:
            outline = outline_of(self.bounds, camera.pitch, camera.perspective)
            fitted = Camera.fitting(outline, camera.size, camera.rotation, *camera.shape)
            holds_much = camera.radius * _CLOSEST_FOLLOWING >= fitted.radius
            box = outline.sides if holds_much or self.subject.fractal.swells else None
        return self.pinning("view", View.of(camera, box))

    def with_new_scene(self, entry: Entry, scene: Scene) -> Self:
        """The state at the start of another scene."""
        scene = self.as_opened(scene)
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
            layer=_first_steerable(scene),
            bounds=None,
            all_bounds={},
            held_edges=None,
            glide=STILL,
            homing=None,
            follows=False,
            outer=None,
            frames=None,
            keyframe=None,
            drawn=None,
            learning=None,
            # Variations of the last scene are none of this one's.
            choices=None if self.choices and self.choices.breeding else self.choices,
            fault="",
            opened=self.opened - {"minibrot", "adding"},
            panel=self.panel and Panel(stop=self.panel.stop and 0),
            last_row=0,
        )

    def opening(self, entry: Entry) -> Self:
        """Open an entry. If it cannot be read, the scene stays and a notice says why."""
        try:
            state = self.with_new_scene(entry, entry.load())
        except InputError as error:
            state = self.with_notice(str(error))
        return replace(state, index=self.playlist.index(entry)) if entry in self.playlist else state

    def returning(self, to: Snapshot) -> Self:
        """Go back to a snapshot. The clock runs on if it is of the scene that is open."""
        state = self
        if to.entry is not self.entry:
            state = replace(
                self.with_new_scene(to.entry, to.scene), time=to.time, paused=self.paused
            )
        state = replace(state, glide=STILL, homing=None).with_chosen(to.layer)
        return replace(state, index=to.playlist_index, original=to.original, scene=to.scene)

    def with_notice(self, text: str) -> Self:
        return replace(self, notice=Notice(text, self.now))

    def closing(self, *names: str) -> Self:
        return replace(self, opened=self.opened - set(names))

    def steered_by_hand(self) -> Self:
        """Stop whatever steers the camera by itself."""
        return self.closing("autopilot", "minibrot")

    def toggling(self, name: str) -> Self:
        return replace(self, opened=self.opened ^ {name})

    def requesting(self, request: Request) -> Self:
        return replace(self, requests=(*self.requests, request))

    def after(self, seconds: float) -> Self:
        """The clock runs on. It waits for a scene's first picture, so no opening is missed."""
        if self.paused or self.is_waiting:
            return replace(self, now=self.now + seconds)
        time = self.time + seconds * self.speed
        if self.speed < 0 and not self.scene.loop:
            time = max(time if self.scene.endless else min(time, self.scene.duration), 0.0)
        desk = self.desk
        if desk.cue and desk.cue_share:  # it plays only while it is in sight
            desk = desk._replace(
                cue=desk.cue._replace(time=desk.cue.time + seconds * abs(self.speed))
            )
        return replace(self, now=self.now + seconds, time=time, desk=desk)


def _sources_of(scene: Scene) -> frozenset[str]:
    return frozenset(each.source for inner in scene.scenes() for each in inner.controls.values())


def _has_camera(shown: Scene | Layer) -> bool:
    is_crowd = isinstance(shown, SceneLayer) and shown.is_crowd
    return isinstance(shown, Scene) and bool(shown.fractal.kind) and not is_crowd


def _first_steerable(scene: Scene) -> str:
    """The layer that is chosen at first: none, if the scene has a fractal of its own.

    Those that are there from the start come before the others."""
    layers = [each for each in scene.layers.values() if each.visible and _has_camera(each)]
    if scene.fractal.kind or not layers:
        return ""
    return min(layers, key=lambda layer: layer.start).name
