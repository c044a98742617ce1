"""Naming SDL's key events, so that the default keys work on any layout."""

import pygame

from visualiser.live.input.events import Key

# By their places on the keyboard, whatever is printed on them.
_DIGITS = {pygame.KSCAN_1 + n: str((n + 1) % 10) for n in range(10)}
_LETTERS = {pygame.KSCAN_A + n: chr(ord("a") + n) for n in range(26)}
_SIGNS = "+-=,.;"
_RENAMED = {"enter": "return"}


def modifiers_of(held: int, shift: bool = True) -> str:
    """The modifiers that begin a key's name, as "ctrl+". A Mac's Command key counts as Ctrl."""
    masks = {
        "ctrl+": pygame.KMOD_CTRL | pygame.KMOD_GUI,
        "alt+": pygame.KMOD_LALT,
        "shift+": pygame.KMOD_SHIFT * shift,
    }
    return "".join(name for name, mask in masks.items() if held & mask)


def key_name(label: str, typed: str, scancode: int, held: int) -> str:
    """A key's name. `label` is what it gives alone, and `typed` what it gave with the modifiers.

    A sign or a digit counts as what was typed: on a French keyboard those need Shift. With Ctrl or
    Alt, the top row is always digits.
    """
    label = label.strip("[]") if len(label) > 2 else label  # the keypad's "[+]" counts as "+"
    plain = modifiers_of(held, shift=False)
    if len(typed) == 1 and typed in _SIGNS + "0123456789" and not (plain and scancode in _DIGITS):
        return plain + typed
    if scancode in _DIGITS:
        return plain + _DIGITS[scancode]
    if len(label) == 1 and not label.isascii():  # a letter of another alphabet
        label = _LETTERS.get(scancode, label)
    return modifiers_of(held) + _RENAMED.get(label, label.replace(" ", ""))


class Keyboard:
    """A key comes up under the name that it went down with."""

    def __init__(self) -> None:
        self._down: dict[object, str] = {}

    def key(self, event: pygame.event.Event) -> Key | None:
        if event.type == pygame.KEYUP:
            return self.released(event.scancode)
        label = pygame.key.name(event.key, use_compat=False).lower().removeprefix("keypad ")
        if not label or label.split()[-1] in ("shift", "ctrl", "alt", "gui"):
            return None
        name = key_name(label, event.unicode, event.scancode, event.mod)
        return self.pressed(event.scancode, name)

    def pressed(self, code: object, name: str) -> Key:
        return Key(self._down.setdefault(code, name), True)

    def released(self, code: object) -> Key | None:
        return Key(self._down.pop(code), False) if code in self._down else None
