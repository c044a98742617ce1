"""Checking the arguments that the command line and the Python API share."""

import math
import re
from fractions import Fraction
from numbers import Integral, Real

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt

DEFAULT_SIZE = (1280, 720)
DEFAULT_SAMPLES = 2
DEFAULT_QUALITY = 70
DEFAULT_PACE = 1.0  # doublings a second
DEFAULT_SHOW = "default"

_NAMED_SIZES = {
    "720p": (1280, 720),
    "1080p": (1920, 1080),
    "1440p": (2560, 1440),
    "2160p": (3840, 2160),
    "4k": (3840, 2160),
}


def checked_size(size: object, poster: bool = False) -> tuple[int, int]:
    """A width and a height, from a pair or from text such as "1280x720" or "720p"."""
    sides = size
    if isinstance(size, str):
        match = re.fullmatch(r"\s*(\d{1,9})\s*[xX×*]\s*(\d{1,9})\s*", size)
        sides = (int(match[1]), int(match[2])) if match else _NAMED_SIZES.get(size.strip().lower())
    if not (
        isinstance(sides, tuple | list)
        and len(sides) == 2
        and all(isinstance(side, Integral) for side in sides)
    ):
        raise InputError(
            f"size: must be a width and a height, as in 1280x720, not {excerpt(size)}."
        )
    width, height = map(int, sides)
    longest = limits.POSTER_SIDE if poster else limits.PICTURE_SIDE
    if not 1 <= min(width, height) <= max(width, height) <= longest:
        raise InputError(f"size: each side must be from 1 to {longest:,}, not {width}x{height}.")
    if width * height > limits.PICTURE_PIXELS and not poster:
        raise InputError(f"size: {width}x{height} is more than {limits.PICTURE_PIXELS:,} pixels.")
    return width, height


def checked_samples(samples: object) -> int:
    return checked_whole("samples", samples, 1, limits.SAMPLES)


def checked_number(name: str, value: object, low: float, high: float) -> float:
    if not isinstance(value, Real) or math.isnan(value) or not low <= float(value) <= high:
        raise InputError(
            f"{name}: must be a number from {low:g} to {high:,.0f}, not {excerpt(value)}."
        )
    return float(value)


def checked_rate(fps: object) -> Fraction:
    """A frame rate, from a number or from text such as "30000/1001", for which 29.97 stands."""
    if isinstance(fps, str) and re.fullmatch(
        r"\d{1,9}(\.\d{0,20})?|\.\d{1,20}|\d{1,9}/[1-9]\d{0,8}", fps.strip()
    ):
        fps = Fraction(fps)
    rate = checked_number("fps", fps, 0.001, limits.FRAME_RATE)
    television = Fraction(round(rate * 1.001) * 1000, 1001)
    if television.numerator % 6000 == 0 and abs(rate - television) < 0.006 and rate % 1:
        return television
    return Fraction(rate).limit_denominator(10_000)


def checked_whole(name: str, value: object, low: int, high: int) -> int:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(
            f"{name}: must be a whole number from {low} to {high}, not {excerpt(value)}."
        )
    return int(value)


def checked_range(frames: object) -> tuple[int | None, int | None]:
    """A range of frames, from a pair, a range, or text such as "0:100". An end may be left out."""
    if isinstance(frames, str) and (match := re.fullmatch(r"\s*(\d{0,12}):(\d{0,12})\s*", frames)):
        frames = [int(end) if end else None for end in match.groups()]
    match frames:
        case None:
            return None, None
        case range(step=1):
            return frames.start, frames.stop
        case [int() | None as start, int() | None as stop] if not isinstance(frames, range):
            return start, stop
    raise InputError(f"frames: write A:B, as in 0:100 (B is left out), not {excerpt(frames)}.")
