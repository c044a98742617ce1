"""Gamepads, which may be plugged in and pulled out at any time."""

from collections.abc import Iterator
from contextlib import suppress

import pygame
from pygame._sdl2 import controller

from visualiser.live.input.events import Event, FocusLost, Key, Stick

_BUTTONS = {
    **{
        getattr(pygame, f"CONTROLLER_BUTTON_{name.upper()}"): name
        for name in ("a", "b", "x", "y", "back", "start")
    },
    **{
        getattr(pygame, f"CONTROLLER_BUTTON_DPAD_{name.upper()}"): name
        for name in ("up", "down", "left", "right")
    },
    pygame.CONTROLLER_BUTTON_LEFTSHOULDER: "left",
    pygame.CONTROLLER_BUTTON_RIGHTSHOULDER: "right",
}
_AXES = ("left-x", "left-y", "right-x", "right-y", "left-trigger", "right-trigger")


class Gamepads:
    def __init__(self) -> None:
        self._open: dict[int, controller.Controller] = {}
        with suppress(pygame.error):  # a machine without them is no worse off
            controller.init()

    def translated(self, raw: pygame.event.Event) -> Iterator[Event]:
        match raw.type:
            case pygame.CONTROLLERDEVICEADDED:
                with suppress(pygame.error):
                    pad = controller.Controller(raw.device_index)
                    self._open[pad.as_joystick().get_instance_id()] = pad
            case pygame.CONTROLLERDEVICEREMOVED:
                self._open.pop(raw.instance_id, None)
                yield FocusLost()  # whatever it held is let go
            case pygame.CONTROLLERBUTTONDOWN | pygame.CONTROLLERBUTTONUP if raw.button in _BUTTONS:
                yield Key(f"pad-{_BUTTONS[raw.button]}", raw.type == pygame.CONTROLLERBUTTONDOWN)
            case pygame.CONTROLLERAXISMOTION if raw.axis < len(_AXES):
                yield Stick(_AXES[raw.axis], raw.value / 32768)
