"""Telling that somebody has come up to a show, and which controls they have found."""

from visualiser.live.input import events

POINTER = "Drag to move · hold a button or roll the wheel to zoom"
_TOUCH = "Drag to move · pinch to zoom · twist to turn"
_GAMEPAD = "Left stick moves · triggers zoom · shoulder buttons change the scene"
_KEYBOARD = "Arrows move · + and − zoom · PageDown changes the scene · H for help"

_STIRRING = 12  # pixels that the pointer must move to count as a visitor's
_TILT = 0.3  # how far a stick must move to count


class Visitors:
    def __init__(self) -> None:
        self._pointer: complex | None = None  # where it has been resting

    def hint_for(self, event: events.Event) -> str | None:
        """The hint for the device that a visitor has used; None if the event is no visitor's."""
        match event:
            case events.Pointer(x, y):
                return POINTER if self._stirred(complex(x, y)) else None
            case events.Key(name, True):
                return _GAMEPAD if "pad-" in name else POINTER if "mouse-" in name else _KEYBOARD
            case events.Stick(_, value) if abs(value) > _TILT:
                return _GAMEPAD
            case events.Finger():
                return _TOUCH
            case events.Wheel():
                return POINTER
        return None

    def _stirred(self, pointer: complex) -> bool:
        if self._pointer is None:
            self._pointer = pointer
        if abs(pointer - self._pointer) < _STIRRING:
            return False
        self._pointer = pointer
        return True
