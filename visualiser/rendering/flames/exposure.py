"""From summed colours to a picture, as flam3 does it. Each stage works on one row.

A stage gets `kept` planes, which persist, and `work` planes, which are scratch.
"""

import math
from enum import IntEnum, auto
from functools import partial

from visualiser.core.native.simd.reals import Number
from visualiser.core.native.simd.singles import log, raised, roughly_raised
from visualiser.core.native.simd.stages import Planes, StageInputs, Stages, joined
from visualiser.core.native.simd.wide import clamped, least, most, where

# The planes. SPREAD is a variance in square pixels, times the light; in a finest row that is kept,
# it is the share that is blurred a little. A draft's last five hold what earlier frames have left,
# and begin at the index of HITS, which the finest kept rows do not need.
RED, GREEN, BLUE, LIGHT, SPREAD, HITS = range(6)
OLD_RED, OLD_GREEN, OLD_BLUE, OLD_HITS, OLD_POINTS = range(5, 10)


class Setting(IntEnum):
    """Indices into the stages' settings. A draft counts its points in millions."""

    PER_HIT = 0  # the density that a hit stands for
    BRIGHTNESS = auto()
    POINTS = auto()  # in this draft
    MEMORY = auto()  # the most points that a pixel remembers
    ENOUGH = auto()  # hits; a pixel remembers only as many frames as give it so many
    SMOOTH = auto()  # hits, that a draft spreads its light to take in
    WIDEST = auto()  # the estimator's radius at one hit, in cells
    NARROWEST = auto()
    CURVE = auto()
    CELL_AREA = auto()
    FILTER = auto()  # a variance
    OWN_SPREAD = auto()  # of this level, and of the next
    NEXT_SPREAD = auto()
    INVERSE_GAMMA = auto()
    THRESHOLD = auto()
    THRESHOLD_SLOPE = auto()
    VIBRANCY = auto()
    HIGHLIGHT = auto()
    OPACITY = auto()
    BACKGROUND = auto()  # and two more, in sRGB


SOFT = 0.5  # the variance of a blur by 1, 2, 1
_COLOURS = (RED, GREEN, BLUE)
_MOST_HITS = 2**32 / 255  # before a cell's colours wrap round


def remember(kept: Planes, work: Planes, settings: StageInputs) -> None:
    """A running mean over a draft's frames. Thin haze is remembered longest; a bright thread needs
    no memory, and would smear if it had any."""
    points, old = settings[Setting.POINTS], kept[OLD_HITS]
    expected = old * points
    surprise = abs(work[HITS] - expected) > 3 * expected.sqrt() + 4
    memory = least(settings[Setting.ENOUGH] / (old + 1e-9), settings[Setting.MEMORY])
    total = where(surprise, points, most(least(kept[OLD_POINTS] + points, memory), points))
    inverse = 1 / total
    for own, plane in zip((*_COLOURS, HITS), range(OLD_RED, OLD_POINTS), strict=True):
        mean = kept[plane] + (work[own] - kept[plane] * points) * inverse
        work[own] = kept[plane] = where(mean > 1e-9, mean, 0.0)
    kept[OLD_POINTS] = total


def expose(kept: Planes, work: Planes, settings: StageInputs) -> None:
    """Light grows as the logarithm of the density."""
    hits = work[HITS]
    density = hits * settings[Setting.PER_HIT]
    light = where(density < 1e-3, density, log(density + 1)) * settings[Setting.BRIGHTNESS]
    share = light / (255 * hits + 1e-20)
    for plane in _COLOURS:
        work[plane] = where(hits < _MOST_HITS, work[plane] * share, light)
    work[LIGHT] = light


def estimate(kept: Planes, work: Planes, settings: StageInputs) -> None:
    """Density estimation: the fewer a pixel's hits, the further its light is spread."""
    radius = settings[Setting.WIDEST] * roughly_raised(
        most(work[HITS], 1.0), -settings[Setting.CURVE]
    )
    radius = most(radius, settings[Setting.NARROWEST])
    variance = least(0.105 * radius * radius, most(radius - 1, 0.0) * 0.21 * most(radius, 2.0))
    variance = variance * settings[Setting.CELL_AREA] + settings[Setting.FILTER]
    gain = where((radius <= 1) & (settings[Setting.WIDEST] > 1), 0.957, 1.0)  # flam3 loses the rest
    values = [work[plane] * gain for plane in (*_COLOURS, LIGHT)]
    _shared_out(values, variance, kept, work, settings)
    kept[SPREAD] = least(variance * (1 / SOFT), 1.0)


def smooth(kept: Planes, work: Planes, settings: StageInputs) -> None:
    """A draft spreads its light until it takes in enough hits to show no grain."""
    work[HITS] *= kept[OLD_POINTS]
    variance = most(_smoothing(work[HITS], settings), settings[Setting.FILTER])
    _shared_out([work[plane] for plane in (*_COLOURS, LIGHT)], variance, kept, work, settings)
    kept[SPREAD] = least(variance * (1 / SOFT), 1.0)
    work[SPREAD] = work[LIGHT] * settings[Setting.FILTER]


def estimate_coarse(kept: Planes, work: Planes, settings: StageInputs) -> None:
    variance = most(kept[SPREAD] / (kept[LIGHT] + 1e-30), _smoothing(kept[HITS], settings))
    owed = kept[SPREAD]
    share = _shared_out(
        [kept[plane] for plane in (*_COLOURS, LIGHT)], variance, kept, work, settings
    )
    work[SPREAD] = owed * share
    work[HITS] = kept[HITS]


def _smoothing(hits: Number, settings: StageInputs) -> Number:
    return (settings[Setting.SMOOTH] / (hits + 1e-9) - 1) * (0.25 / math.pi)


def _shared_out(
    values: list[Number], variance: Number, kept: Planes, work: Planes, settings: StageInputs
) -> Number:
    """Split light between this level and the next coarser one. Gives the share that goes on."""
    own, following = settings[Setting.OWN_SPREAD], settings[Setting.NEXT_SPREAD]
    share = clamped((variance - own) * (1 / (following - own)), 0.0, 1.0)
    for plane, value in enumerate(values):
        work[plane] = value * share
        kept[plane] = value - value * share
    work[SPREAD] = work[LIGHT] * variance
    return share


def soften(kept: Planes, work: Planes, settings: StageInputs) -> None:
    for plane in (*_COLOURS, LIGHT):
        work[plane] = kept[plane].fused(kept[SPREAD], work[plane])


def gather(kept: Planes, work: Planes, settings: StageInputs) -> None:
    for plane in (*_COLOURS, LIGHT):
        work[plane] = kept[plane].fused(1 - kept[SPREAD], work[plane])


def apply_gamma(has_vibrancy: bool, kept: Planes, work: Planes, settings: StageInputs) -> None:
    """Gamma and highlights, and the background. It leaves sRGB, and the cover as LIGHT."""
    light = work[LIGHT] + 1e-20
    cover = roughly_raised(light, settings[Setting.INVERSE_GAMMA])
    low = least(light / settings[Setting.THRESHOLD], 1.0)
    cover = (1 - low) * light * settings[Setting.THRESHOLD_SLOPE] + low * cover
    vibrancy, highlight = settings[Setting.VIBRANCY], settings[Setting.HIGHLIGHT]
    colours = [work[plane] * (vibrancy * cover / light) for plane in _COLOURS]
    peak = most(most(colours[0], colours[1]), most(colours[2], 1.0))
    inverse = 1 / peak
    whitens = highlight >= 0
    saturation = where(whitens, roughly_raised(peak, -highlight), 1.0)
    kept_peak = where(whitens, 0.0, least(-highlight, 1.0))
    factor = (kept_peak + (1 - kept_peak) * inverse) * saturation
    cover = least(cover, 1.0)
    for plane, colour in zip(_COLOURS, colours, strict=True):
        level = (
            colour * factor + (1 - saturation) + (1 - cover) * settings[Setting.BACKGROUND + plane]
        )
        if has_vibrancy:
            own = roughly_raised(work[plane] + 1e-30, settings[Setting.INVERSE_GAMMA])
            level += (1 - vibrancy) * where(work[plane] > 0, own, 0.0)
        work[plane] = least(most(level, 0.0), 1.0)
    work[LIGHT] = cover


def pack(kept: Planes, work: Planes, settings: StageInputs) -> None:
    """Pack the colours and the cover into the plane RED, as a window's pixel."""
    pixel = (work[LIGHT] * 255).as_integer()
    for plane in _COLOURS:
        pixel = pixel.bitwise("shl", 8).bitwise("or", work[plane].fused(255, 0.5).as_integer())
    work[RED] = pixel


def linearise(kept: Planes, work: Planes, settings: StageInputs) -> None:
    """The premultiplied light that gives these colours over the background."""
    colours = [_linear(work[plane]) for plane in _COLOURS]
    backs = [_linear(settings[Setting.BACKGROUND + plane]) for plane in _COLOURS]
    cover = work[LIGHT]
    for colour, back in zip(colours, backs, strict=True):  # no light is below 0
        cover = most(cover, 1 - (colour + 1e-6) / (back + 1e-6))
    for plane, colour, back in zip(_COLOURS, colours, backs, strict=True):
        work[plane] = most(colour - back * (1 - cover), 0.0) * settings[Setting.OPACITY]
    work[LIGHT] = cover * settings[Setting.OPACITY]


def _linear(level: Number) -> Number:
    return where(level <= 0.04045, level * (1 / 12.92), raised((level + 0.055) * (1 / 1.055), 2.4))


draft = joined(remember, expose, smooth)
# By whether the vibrancy is other than 1, and whether they make a window's pixels.
ENDINGS = {
    (has_vibrancy, packed): joined(
        gather, partial(apply_gamma, has_vibrancy), pack if packed else linearise
    )
    for has_vibrancy in (False, True)
    for packed in (False, True)
}
STAGES = Stages([draft, expose, estimate, estimate_coarse, soften, *ENDINGS.values()])
