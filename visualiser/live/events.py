"""Input, in the one form that a window and a script both produce."""

from dataclasses import dataclass
from pathlib import Path

from visualiser.core.camera import Size


@dataclass(frozen=True)
class Key:
    """A key or a mouse button ("mouse-left", "mouse-right") goes down or comes up."""

    name: str
    down: bool


@dataclass(frozen=True)
class Pointer:
    """The pointer is at these pixels, counted from the top left corner."""

    x: float
    y: float


@dataclass(frozen=True)
class Wheel:
    notches: float  # away from the user is positive


@dataclass(frozen=True)
class Resize:
    """The screen has this size, and must be drawn again even if it is the same."""

    size: Size


@dataclass(frozen=True)
class FocusLost:
    """No word will come of the held keys going up."""


@dataclass(frozen=True)
class Close:
    """The user has closed the window."""


@dataclass(frozen=True)
class Screenshot:
    """A script wants what is on the screen saved."""

    path: Path


Event = Key | Pointer | Wheel | Resize | FocusLost | Close | Screenshot
