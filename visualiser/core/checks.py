"""Checking the arguments that the command line and the Python API share."""

import math
import re
from numbers import Integral, Real

from visualiser.core import limits
from visualiser.core.camera import Size
from visualiser.core.errors import InputError, excerpt

DEFAULT_SIZE = (1280, 720)
DEFAULT_SAMPLES = 2


def checked_size(size: object) -> Size:
    """From a pair or from text such as "1280x720"."""
    sides = size
    if isinstance(size, str) and (match := re.fullmatch(r"(\d{1,9})\s*[xX×]\s*(\d{1,9})", size)):
        sides = int(match[1]), int(match[2])
    if not (
        isinstance(sides, tuple | list)
        and len(sides) == 2
        and all(isinstance(side, Integral) for side in sides)
    ):
        raise InputError(
            f"size: must be a width and a height, as in 1280x720, not {excerpt(size)}."
        )
    width, height = map(int, sides)
    if not 1 <= min(width, height) <= max(width, height) <= limits.PICTURE_SIDE:
        raise InputError(
            f"size: each side must be from 1 to {limits.PICTURE_SIDE:,}, not {width}x{height}."
        )
    if width * height > limits.PICTURE_PIXELS:
        raise InputError(f"size: {width}x{height} is more than {limits.PICTURE_PIXELS:,} pixels.")
    return width, height


def checked_samples(samples: object) -> int:
    if not isinstance(samples, Integral) or not 1 <= int(samples) <= limits.SAMPLES:
        raise InputError(
            f"samples: must be a whole number from 1 to {limits.SAMPLES}, not {excerpt(samples)}."
        )
    return int(samples)


def checked_number(name: str, value: object, low: float, high: float) -> float:
    if not isinstance(value, Real) or math.isnan(value) or not low <= float(value) <= high:
        raise InputError(
            f"{name}: must be a number from {low:g} to {high:,.0f}, not {excerpt(value)}."
        )
    return float(value)
