"""Smooth, seeded noise along a line."""

import math

_BITS = 2**64 - 1


def noise(seed: int, x: float) -> float:
    """From -1 to 1, with a new random height at each whole x, and no kink anywhere."""
    if not math.isfinite(x):
        return math.nan
    cell = math.floor(x)
    share = float(x) - cell
    before, start, end, after = (_height(seed, cell + step) for step in (-1, 0, 1, 2))
    # A Catmull-Rom curve, which does not halt at each height. It overshoots by a quarter at most.
    cubic = 3 * (start - end) + after - before
    square = 2 * before - 5 * start + 4 * end - after
    return (start + share * (end - before + share * (square + share * cubic)) / 2) / 1.25


def _height(seed: int, cell: int) -> float:
    """From -1 to 1, by SplitMix64's mixing of bits."""
    bits = (seed * 0xD1342543DE82EF95 + cell * 0x9E3779B97F4A7C15) & _BITS
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & _BITS
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & _BITS
    return (bits ^ bits >> 31) / 2**63 - 1
