"""Input, in the one form that a window, a script and a remote control all produce."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from visualiser.core.geometry.camera import Size


@dataclass(frozen=True)
class Key:
    """A key or a button ("ctrl+z", "mouse-left", "pad-a") goes down or comes up."""

    name: str
    down: bool


@dataclass(frozen=True)
class Text:
    """What the keys have typed."""

    text: str


@dataclass(frozen=True)
class Pointer:
    """The pointer is at these pixels, counted from the top left corner."""

    x: float
    y: float


@dataclass(frozen=True)
class Wheel:
    notches: float  # away from the user is positive


@dataclass(frozen=True)
class Finger:
    """A finger is on the screen at these pixels, or has just left it."""

    number: int
    x: float
    y: float
    down: bool


@dataclass(frozen=True)
class Stick:
    """A gamepad's axis is at a value from -1 to 1."""

    axis: str
    value: float


@dataclass(frozen=True)
class Command:
    """An action is called by its name, or for one that is held, let go."""

    name: str
    down: bool


@dataclass(frozen=True)
class Setting:
    """Parameters are given values, by their dotted keys, that are known to suit the scene."""

    values: dict[str, Any]


@dataclass(frozen=True)
class Open:
    """A scene of the playlist is called by its name."""

    name: str


@dataclass(frozen=True)
class Drop:
    """A file has been dropped on the window."""

    path: Path


@dataclass(frozen=True)
class Resize:
    """The screen has this size, and must be drawn again even if it is the same."""

    size: Size


@dataclass(frozen=True)
class FocusLost:
    """No word will come of the held keys going up."""


@dataclass(frozen=True)
class Close:
    """The window is to be closed. A kiosk refuses, unless this `insists`."""

    insists: bool = False


@dataclass(frozen=True)
class Screenshot:
    """A script wants what is on the screen saved."""

    path: Path


Event = (
    Key
    | Text
    | Pointer
    | Wheel
    | Finger
    | Stick
    | Command
    | Setting
    | Open
    | Drop
    | Resize
    | FocusLost
    | Close
    | Screenshot
)
