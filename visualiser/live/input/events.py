"""Input, in the one form that a window, a script and a remote control all produce."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from visualiser.core.geometry.camera import Size


class Event:
    """One piece of input."""


@dataclass(frozen=True)
class Key(Event):
    """A key or a button ("ctrl+z", "mouse-left", "pad-a") goes down or comes up."""

    name: str
    down: bool


@dataclass(frozen=True)
class Text(Event):
    """What the keys have typed."""

    text: str


@dataclass(frozen=True)
class Pointer(Event):
    """The pointer is at these pixels, counted from the top left corner."""

    x: float
    y: float


@dataclass(frozen=True)
class Wheel(Event):
    notches: float  # away from the user is positive


@dataclass(frozen=True)
class Finger(Event):
    """A finger is on the screen at these pixels, or has just left it."""

    number: int
    x: float
    y: float
    down: bool


@dataclass(frozen=True)
class Stick(Event):
    """A gamepad's axis is at a value from -1 to 1."""

    axis: str
    value: float

    @property
    def as_knob(self) -> dict[str, float]:
        """From 0 to 1. A stick is at 1 on the right and at the top."""
        share = (1 + (-self.value if self.axis.endswith("-y") else self.value)) / 2
        return {f"pad {self.axis}": max(self.value, 0.0) if "trigger" in self.axis else share}


@dataclass(frozen=True)
class Knobs(Event):
    """Values have come from sources of controls, such as "midi cc 21" or "osc /fader"."""

    values: dict[str, float]


@dataclass(frozen=True)
class Level(Event):
    """One of the desk's levels, such as the master, is set. It has the name of its action."""

    name: str
    value: float


@dataclass(frozen=True)
class Cue(Event):
    """A scene of the playlist is to be made ready, by its name."""

    name: str


@dataclass(frozen=True)
class Command(Event):
    """An action is pressed or released by its name."""

    name: str
    down: bool


@dataclass(frozen=True)
class Setting(Event):
    """Parameters are given values, by their dotted keys, that are known to suit the scene."""

    values: dict[str, Any]


@dataclass(frozen=True)
class Open(Event):
    """A scene of the playlist is called by its name."""

    name: str


@dataclass(frozen=True)
class Drop(Event):
    """A file has been dropped on the window."""

    path: Path


@dataclass(frozen=True)
class Resize(Event):
    """The screen has this size, and must be drawn again even if it is the same."""

    size: Size


@dataclass(frozen=True)
class FocusLost(Event):
    """The window has lost the focus, so no event will come when the held keys go up."""


@dataclass(frozen=True)
class Close(Event):
    """The window is to be closed. A kiosk refuses, unless this `insists`."""

    insists: bool = False


@dataclass(frozen=True)
class Screenshot(Event):
    """A script wants what is on the screen saved."""

    path: Path
