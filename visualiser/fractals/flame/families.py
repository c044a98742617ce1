"""Families of flames. Transforms at random are seldom worth a look, but these often are."""

import cmath
import math
from collections.abc import Callable
from typing import Any

from numpy.random import Generator

from visualiser.fractals.flame.transforms import Affine, affine_from

Table = dict[str, Any]

# Variations that keep a flame's shapes smooth.
SMOOTH = (
    *("spherical", "swirl", "polar", "disc", "julia", "eyefish", "bubble"),
    *("horseshoe", "handkerchief", "diamond", "hyperbolic", "curl", "julian"),
    *("juliascope", "elliptic", "bipolar", "polar2", "spiral", "ex", "heart"),
)


def similar(scale: float, degrees: float, shift: complex = 0j) -> Affine:
    factor = cmath.rect(scale, math.radians(degrees))
    parts = affine_from(factor, 1j * factor, shift)
    return tuple(round(part, 4) + 0.0 for part in parts)  # type: ignore[return-value]


def with_parameters(random: Generator, name: str, weight: float) -> Table:
    if name in ("julian", "juliascope"):
        own = {"power": random.integers(2, 7), "dist": random.choice([-1, 1])}
    else:
        own = {"c1": random.uniform(0.2, 1), "c2": random.uniform(0, 0.5)} if name == "curl" else {}
    return {name: weight} | {f"{name}_{key}": float(value) for key, value in own.items()}


def any_map(random: Generator, scales: tuple[float, float], reach: float) -> Affine:
    shift = cmath.rect(reach * random.uniform(0.3, 1), random.uniform(0, math.tau))
    return similar(random.uniform(*scales), random.uniform(0, 360), shift)


def _pearl(random: Generator, size: float, weight: float) -> Table:
    """A soft ball, which the other transforms repeat at every size."""
    shape = {"pre_blur": random.uniform(3, 8), "bubble": size}
    shape = shape if random.random() < 0.7 else {"blur": size}
    return {"weight": weight, "colour": random.random(), "colour_speed": 0.8, **shape}


def _julian(random: Generator, power: int, size: float, name: str = "julian") -> Table:
    return {name: size, f"{name}_power": power, f"{name}_dist": -1}


def grand_julian(random: Generator) -> list[Table]:
    """Rings of roots round a pearl."""
    main = similar(
        random.uniform(0.8, 1.15), random.uniform(0, 360), random.uniform(0.15, 0.45) * 1j
    )
    power = int(random.choice([2, 2, 2, 3, 4]))
    size = random.uniform(0.25, 0.45)
    return [
        {"weight": random.uniform(3, 9), "colour_speed": 0.2, "map": main}
        | _julian(random, power, 1),
        {"colour": 1, "colour_speed": 0.7}
        | _julian(random, power * int(random.integers(2, 8)), size),
        {"colour": random.uniform(0.3, 0.8), "weight": 0.7, "colour_speed": 0.7, "turns": 0}
        | _julian(random, int(random.integers(3, 24)), size * random.uniform(0.5, 0.75)),
        _pearl(random, size * random.uniform(0.3, 0.5), 0.6),
    ]


def whorl(random: Generator) -> list[Table]:
    """Whatever the others draw is copied, a little smaller and further round, again and again."""
    arms = int(random.integers(2, 9))
    step = 360 / arms * (1 if arms < 5 else random.choice([1, 2])) + random.uniform(4, 14)
    shrink = random.uniform(0.9, 0.97)
    name = str(random.choice(["spherical", "eyefish", "julia", "linear", "bubble", "disc", "curl"]))
    leaf = with_parameters(random, name, random.uniform(0.12, 0.4))
    return [
        {"weight": 0.7 / (1 - shrink), "colour_speed": 1.1 * (1 - shrink), "turns": 0}
        | {"map": similar(shrink, step)},
        {"colour": 1, "colour_speed": 0.75, "map": any_map(random, (0.9, 1.8), 0.9)}
        | {"post": similar(1, random.uniform(0, 360), 1), **leaf},
        _pearl(random, random.uniform(0.05, 0.12), 0.15)
        | {"post": similar(1, 0, cmath.rect(1, random.uniform(0, 1)))},
    ]


def mandala(random: Generator) -> list[Table]:
    """A few curved maps, repeated round a circle."""
    order = int(random.integers(3, 9))
    tables = veils(random)[:2]
    mirror = {"map": (-1, 0, 0, 1, 0, 0), "colour_speed": 0, "turns": 0, "weight": 2}
    turns = [
        {"map": similar(1, 360 * k / order), "colour_speed": 0, "turns": 0, "weight": 0.5}
        for k in range(1, order)
    ]
    return [*tables, *turns, *[mirror] * (random.random() < 0.6)]


def veils(random: Generator) -> list[Table]:
    """Curved maps with nothing in common, as in the first flames."""
    tables = []
    count = int(random.integers(2, 4))
    for k in range(count):
        name = str(random.choice(SMOOTH))
        share = random.choice([1, random.uniform(0.2, 0.9)])
        tables.append(
            {"weight": random.uniform(0.5, 1.5), "colour": min(k, 1) / max(k, 1)}
            | {"map": any_map(random, (0.5, 1.2), 1), "linear": 1 - share}
            | with_parameters(random, name, share)
        )
    return tables


def foam(random: Generator) -> list[Table]:
    """Inversions in circles pack pearls between each other."""
    step = random.choice([90, 90, 120])
    far = random.choice([2, 2.5, 3]) if step == 90 else 3
    still = {"turns": 0, "colour_speed": 0.25}
    return [
        {"weight": 4, "spherical": 1, "map": similar(1, step, 1), "colour": 0, **still},
        {"weight": 4, "spherical": 1, "map": similar(1, -step), "colour": 0.3, **still},
        {"weight": 0.5, "map": similar(1, 0, far), "colour": 1, "turns": 0, "colour_speed": 0.8},
        {"weight": 0.5, "map": similar(1, 0, -far), "colour": 0.8, "turns": 0},
        _pearl(random, random.uniform(0.15, 0.3), 0.4) | {"colour": 1},
        {"final": True, "map": any_map(random, (0.8, 1.2), 0.6), "turns": 1}
        | _julian(random, int(random.integers(2, 6)), 1),
    ]


def feathers(random: Generator) -> list[Table]:
    """A disc, wound round and round."""
    return [
        {"weight": random.uniform(3, 9), "disc": 1, "colour_speed": 0.12, "turns": 0}
        | {"map": any_map(random, (0.75, 1.1), 0.45)},
        {"colour": 1, "colour_speed": 0.9, "map": any_map(random, (0.8, 1.2), 0.5)}
        | _julian(random, int(random.choice([2, 3, 5, 12, 40])), random.uniform(0.4, 1)),
        {"final": True, "map": similar(1, 0, random.choice([0, 0.3, 0.6]))}
        | _julian(random, int(random.integers(1, 6)), 1)
        | {"julian_dist": random.choice([-1, -2, 1])},
    ]


def lace(random: Generator) -> list[Table]:
    """Roots of a plane that has been pulled apart, with pearls in the gaps."""
    name = str(random.choice(["julian", "juliascope"]))
    bend = str(random.choice(["spherical", "elliptic", "bipolar", "eyefish", "loonie"]))
    return [
        {"weight": 3, "colour_speed": 0.3, "map": any_map(random, (0.9, 1.6), 0.8)}
        | _julian(random, int(random.integers(2, 7)), 1, name),
        {"weight": 2, "colour": 1, "colour_speed": 0.4, bend: random.uniform(0.3, 1)}
        | {"map": similar(random.uniform(0.8, 1.6), 90 * int(random.integers(4))), "turns": 0},
        _pearl(random, random.uniform(0.1, 0.3), 0.4),
    ]


FAMILIES: tuple[Callable[[Generator], list[Table]], ...] = (
    grand_julian,
    whorl,
    mandala,
    veils,
    foam,
    feathers,
    lace,
)
