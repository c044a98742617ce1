"""New flames: from a seed, from a parent, or from two. Each is chosen by measuring thumbnails."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from visualiser.core import limits
from visualiser.core.runtime.tasks import checkpoint
from visualiser.fractals.flame.families import (
    FAMILIES,
    SMOOTH,
    Table,
    any_map,
    similar,
    veils,
    with_parameters,
)
from visualiser.fractals.flame.survey import Thumbnail, survey_of
from visualiser.fractals.flame.transforms import KEYS, Transforms, affine_from, columns_of

_TRIES = 12
_GOOD = 0.6  # the merit at which the search stops
_UNLIKE = 0.13  # the mean difference of two thumbnails that anybody would tell apart


@lru_cache(maxsize=8)
def bred_from(seed: int) -> Transforms:
    """A new flame from a seed, which is worth seeing all the way round its loop."""
    random = np.random.default_rng(seed)
    family = FAMILIES[random.integers(len(FAMILIES))]

    def merit(flame: Transforms) -> float:
        survey = survey_of(flame)
        if survey.thumbnail.merit < _GOOD / 2:
            return survey.thumbnail.merit / 2
        turned = (Thumbnail.of(flame.turned(turn), survey.bounds) for turn in (120, 240))
        return survey.thumbnail.merit * (0.3 + 0.7 * min(each.merit for each in turned) ** 0.5)

    return _best(lambda: family(random), merit)


def child(parent: Transforms, random: Generator, way: int, mate: Transforms | None) -> Transforms:
    """A flame like its parent but visibly different. `way` picks the kind of change."""
    before = survey_of(parent).thumbnail

    def merit(flame: Transforms) -> float:
        own = survey_of(flame).thumbnail
        others = (before, survey_of(mate).thumbnail) if mate else (before,)
        unlike = min(np.abs(own.picture - other.picture).mean() for other in others)
        return float(
            min(unlike / _UNLIKE, 1) ** 2 * (own.merit + 0.05) / min(before.merit + 0.2, 1)
        )

    def tables() -> list[Table]:
        own = [dict(each) for each in parent]
        if mate:  # there are few ways to share transforms out, so some are moved as well
            crossed = _crossed(own, [dict(each) for each in mate], random)
            return _CHANGES[way % 2](crossed, random)
        return _CHANGES[way % len(_CHANGES)](own, random)

    return _best(tables, merit, parent)


def _best(
    tables: Callable[[], list[Table]],
    merit: Callable[[Transforms], float],
    best: Transforms = Transforms(),  # noqa: B008 - it is immutable
) -> Transforms:
    most = -1.0
    for _ in range(_TRIES):
        checkpoint()
        with suppress(ValueError):  # a child may have nothing left to pick
            flame = Transforms.read([_tidied(table) for table in tables()[-limits.MAPS :]])
            if (own := merit(flame)) > most:
                best, most = flame, own
        if most >= _GOOD:
            break
    return best


def _tidied(table: Table) -> Table:
    """The table with few digits, and without a `linear` of 0 beside other variations."""
    plain = {name: np.round(value, 4).tolist() for name, value in table.items() if name != "final"}
    return {k: v for k, v in (table | plain).items() if v or k != "linear"}


def _chosen(tables: list[Table], random: Generator) -> Iterator[Table]:
    """One or two tables, the heavier more often. Those that only make symmetry are left alone."""
    weights = np.array([_weight_of(t) ** 0.5 * (t.get("colour_speed") != 0) for t in tables]) + 1e-6
    yield from random.choice(np.array(tables), random.integers(1, 3), p=weights / weights.sum())


def _weight_of(table: Table) -> float:
    return 0.0 if table.get("final") else float(table.get("weight", 1))


def _moved(table: Table, key: str, factor: complex, shift: complex) -> None:
    across, up, origin = columns_of(table.get(key, KEYS[key].declared.default))
    table[key] = affine_from(across * factor, up * factor, origin + shift)


def _turned(tables: list[Table], random: Generator) -> list[Table]:
    for table in _chosen(tables, random):
        _moved(table, "map", np.exp(1j * random.uniform(0.3, 6)), 0)
    return tables


def _shifted(tables: list[Table], random: Generator) -> list[Table]:
    for table in _chosen(tables, random):
        _moved(table, "map", np.exp(random.normal(0, 0.15)), complex(*random.normal(0, 0.3, 2)))
    return tables


def _replaced(tables: list[Table], random: Generator) -> list[Table]:
    table = next(_chosen(tables, random))
    for name in table.keys() - KEYS.keys():
        del table[name]
    table |= with_parameters(random, str(random.choice(SMOOTH)), random.uniform(0.5, 1))
    return tables


def _blended(tables: list[Table], random: Generator) -> list[Table]:
    for table in _chosen(tables, random):
        table |= with_parameters(random, str(random.choice(SMOOTH)), random.uniform(0.05, 0.4))
    return tables


def _added_to(tables: list[Table], random: Generator) -> list[Table]:
    weight = sum(map(_weight_of, tables)) * random.uniform(0.1, 0.4)
    return [*tables, veils(random)[0] | {"weight": weight, "colour": random.random()}]


def _made_symmetric(tables: list[Table], random: Generator) -> list[Table]:
    order = int(random.integers(2, 7))
    still = {"colour_speed": 0, "turns": 0, "weight": sum(map(_weight_of, tables)) / 2}
    return [*tables, *({"map": similar(1, 360 * k / order), **still} for k in range(1, order))]


def _bent(tables: list[Table], random: Generator) -> list[Table]:
    name = str(random.choice(["spherical", "julian", "juliascope", "eyefish", "curl", "bipolar"]))
    final = {"final": True, "map": any_map(random, (0.7, 1.3), 0.7)}
    return [*(t for t in tables if not t.get("final")), final | with_parameters(random, name, 1)]


def _wound(tables: list[Table], random: Generator) -> list[Table]:
    weight = sum(map(_weight_of, tables)) * random.uniform(1, 4)
    spiral = similar(random.uniform(0.78, 0.92), random.uniform(20, 340), random.normal(0, 0.2))
    return [*tables, {"map": spiral, "weight": weight, "colour_speed": 0.12, "turns": 0}]


def _crossed(own: list[Table], other: list[Table], random: Generator) -> list[Table]:
    """Some transforms of each parent, with the weights that they have there; or else a flame on
    the way from one parent to the other."""
    if random.random() < 0.25:
        between = Transforms.read(own).towards(Transforms.read(other), random.uniform(0.3, 0.7))
        return [dict(each) for each in between]
    tables = []
    for parent in (own, other):
        total = sum(map(_weight_of, parent))
        picked = [table for table in parent if _weight_of(table)]
        for k in random.permutation(len(picked))[: random.integers(1, len(picked) + 1)]:
            tables.append(picked[k] | {"weight": _weight_of(picked[k]) / total, "xaos": ()})
    finals = [table for table in (*own, *other) if table.get("final")]
    return tables + [finals[random.integers(len(finals))] for _ in finals[:1]]


_CHANGES = (_turned, _shifted, _replaced, _blended, _added_to, _made_symmetric, _bent, _wound)
