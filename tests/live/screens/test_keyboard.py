import pygame
import pytest

from visualiser.live.screens.keyboard import key_name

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
