"""Colours: their names, and the way between sRGB, linear light and Oklab."""

import re
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from visualiser.core.errors import excerpt, suggest

Colours = NDArray[np.float64]  # the last axis holds three components

_HEX = re.compile("#[0-9a-fA-F]{6}")

# Oklab (Björn Ottosson, 2020): linear sRGB to cone responses, whose cube roots give L, a, b.
_TO_CONES = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_TO_LAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)


@lru_cache(maxsize=1024)
def light_of(colour: str) -> tuple[float, float, float]:
    """The linear red, green and blue of "#rrggbb", "#rgb" or a CSS name."""
    try:
        levels = ImageColor.getrgb(colour.strip())[:3]
    except ValueError:
        hint = 'Write "#rrggbb".' if "#" in colour else suggest(colour, ImageColor.colormap)
        raise ValueError(f"{excerpt(colour)} is not a colour. {hint}") from None
    red, green, blue = to_linear(np.minimum(levels, 255) / 255)
    return float(red), float(green), float(blue)


def hex_of(light: Colours) -> str:
    return "#" + bytes(np.rint(to_srgb(light) * 255).astype(np.uint8)).hex()


def lights_of(colours: tuple[str, ...]) -> Colours:
    """The linear light of many colours, read at once: a morphing palette has hundreds a frame."""
    if not all(map(_HEX.fullmatch, colours)):
        return np.array([light_of(colour) for colour in colours])
    levels = np.frombuffer(bytes.fromhex("".join(colours).replace("#", "")), np.uint8)
    return to_linear(levels.reshape(-1, 3) / 255)


def hexes_of(levels: Colours) -> tuple[str, ...]:
    """A "#rrggbb" for each row of sRGB levels, which run from 0 to 255."""
    digits = np.rint(np.clip(levels, 0, 255)).astype(np.uint8).tobytes().hex()
    return tuple(f"#{digits[k : k + 6]}" for k in range(0, len(digits), 6))


def to_linear(srgb: Colours) -> Colours:
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def to_srgb(light: Colours) -> Colours:
    light = np.clip(light, 0, 1)
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def to_oklab(light: Colours) -> Colours:
    return np.cbrt(light @ _TO_CONES.T) @ _TO_LAB.T


def from_oklab(lab: Colours) -> Colours:
    cones = (lab @ np.linalg.inv(_TO_LAB).T) ** 3
    return np.clip(cones @ np.linalg.inv(_TO_CONES).T, 0, 1)
