import pygame
import pytest

import visualiser
from tests.live.playing import opened, pressed
from visualiser.live.input.key_names import help_rows
from visualiser.live.screens.keyboard import key_name
from visualiser.live.storage.home import Home

SHIFT, CTRL, ALTGR = pygame.KMOD_LSHIFT, pygame.KMOD_LCTRL, pygame.KMOD_RALT


@pytest.mark.parametrize(
    ("label", "typed", "place", "held", "name"),
    [
        ("=", "+", pygame.KSCAN_EQUALS, SHIFT, "+"),
        ("[+]", "+", pygame.KSCAN_KP_PLUS, 0, "+"),
        ("p", "P", pygame.KSCAN_P, SHIFT, "shift+p"),
        ("+", "+", pygame.KSCAN_RIGHTBRACKET, 0, "+"),  # German
        ("z", "\x1a", pygame.KSCAN_Y, CTRL, "ctrl+z"),
        ("&", "&", pygame.KSCAN_1, 0, "1"),  # French
        ("é", "2", pygame.KSCAN_2, SHIFT, "2"),
        ("-", "-", pygame.KSCAN_6, 0, "-"),
        ("-", "6", pygame.KSCAN_6, SHIFT, "6"),
        ("-", "-", pygame.KSCAN_6, CTRL, "ctrl+6"),
        (";", ".", pygame.KSCAN_COMMA, SHIFT, "."),
        ("a", "a", pygame.KSCAN_Q, 0, "a"),
        ("р", "р", pygame.KSCAN_H, 0, "h"),  # Russian
    ],
)
def test_a_key_has_the_same_name_on_any_layout(label, typed, place, held, name):
    assert key_name(label, typed, place, held) == name


def test_the_help_lists_only_the_keys_that_apply_now():
    def listed(state):
        return " ".join(text for _, text in help_rows(state))

    assert "Julia" in listed(opened("mandelbrot")) and "Julia" not in listed(opened("fern"))
    assert "frames" in listed(opened("fern")) and "Select a parameter" not in listed(opened("fern"))
    assert "Select a parameter" in listed(pressed(opened("fern"), "tab"))
    assert "Save" not in listed(opened("fern", kiosk=True))


def test_a_key_can_be_given_to_another_action(home):
    (home / "settings.toml").write_text('[keys]\npause = ["P", "Ctrl+Enter"]')
    state = opened("fern", keys=Home().keys())
    assert pressed(state, "p").paused and pressed(state, "ctrl+return").paused
    assert not pressed(state, "space").paused and pressed(state, "p").scene == state.scene
    assert ("P   Ctrl+Enter", "Pause, or play again from the end") in help_rows(state)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("[keys]\npaws = 'p'", "'pause'"),
        ("[keys]\npause = 'spaec'", "'space'"),
        ("[kees]", "'keys'"),
    ],
)
def test_a_mistake_in_the_settings_is_named(home, text, hint):
    (home / "settings.toml").write_text(text)
    with pytest.raises(visualiser.InputError, match=f"settings.toml.*Did you mean {hint}"):
        Home().keys()
