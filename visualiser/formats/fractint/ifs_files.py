"""Fractint's .ifs files: seven numbers to a map, or thirteen in space."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from visualiser.core import limits
from visualiser.core.errors import InputError, excerpt
from visualiser.formats.item import Block, Document, Item, Warn, blocks_of, number_of
from visualiser.fractals.ifs.systems import Maps, affine_of, stems_of

_TRIAL = 600  # hops


def items_of(text: str, path: Path) -> Iterator[Item]:
    return (Item(block.name, "ifs", partial(scene_of, block)) for block in blocks_of(text))


def scene_of(block: Block, warn: Warn) -> Document:
    width = 13 if "3d" in block.tag.lower() else 7
    words = re.sub(r"\s+%", "%", " ".join(block.lines)).replace(",", " ").split()
    if not words:
        raise InputError("is empty: it has no maps.")
    if len(words) > width * limits.MAPS:
        raise InputError(f"has more than the limit of {limits.MAPS} maps.")
    numbers = [_number_of(word) for word in words]
    if len(numbers) % width:
        raise InputError(f"has {len(numbers)} numbers, but each map needs {width}.")
    table = np.array(numbers).reshape(-1, width)
    table[:, -1] = _shares(table[:, -1], warn)
    if not table[:, -1].all():
        warn(f"{np.sum(table[:, -1] == 0)} of its maps are never picked, as in Fractint")
    maps = tuple(map(tuple, table.tolist()))
    _check_attractor(maps)
    fern = stems_of(maps).any() and len(maps) <= 6
    document: Document = {
        "duration": 16,
        "fractal": {"kind": "ifs", "maps": maps},
        "colour": {"palette": "fern" if fern else "aurora", "vignette": 0.8, "glow": 0.25},
    }
    if width == 13:
        document["view"] = {"yaw": -60, "pitch": 20, "perspective": 0.5}
        document["keyframes"] = [{"time": 16, "ease": "out", "view.yaw": 35}]
    return document


def _number_of(word: str) -> float:
    """A number, which may be a fraction or a percentage, as books print them."""
    top, slash, bottom = re.sub("%$", "/100", word).partition("/")
    divisor = number_of(bottom, "each of its words") if slash else 1
    if not divisor:
        raise InputError(f"{excerpt(word)} divides by 0.")
    return number_of(top, "each of its words") / divisor


def _shares(weights: np.typing.NDArray[np.float64], warn: Warn) -> np.typing.NDArray[np.float64]:
    """Each map's chance. Fractint does not normalise: a draw from 0 to 1 picks the first map whose
    running total reaches it, and the last map takes what is left. Weights that would then pick
    little but one map were not written for Fractint, and are scaled."""
    total = weights.sum()
    if weights.min() >= 0 and 98 <= total <= 102:
        weights = weights / total
    elif weights.min() >= 0 and total > 1.5 and weights[weights > 0][0] >= 1:
        warn(f"its weights sum to {total:g}, and are scaled to 1, which Fractint would not do")
        weights = weights / total
    totals = np.clip(np.maximum.accumulate(np.cumsum(weights)), 0, 1)
    totals[-1] = 1
    return np.diff(totals, prepend=0).round(10)


def _check_attractor(maps: Maps) -> None:
    affine = affine_of(maps)
    weights = np.array([row[-1] for row in maps])
    picks = np.random.default_rng(1).choice(len(maps), (_TRIAL, 16), p=weights / weights.sum())
    points = np.zeros((16, affine.shape[1], 1))
    for chosen in picks[:: 3 if np.abs(affine[..., :-1]).max() < 0.7 else 1]:
        points = affine[chosen, :, :-1] @ points + affine[chosen, :, -1:]
        if np.abs(points).max() > 1e12:
            raise InputError("its maps do not contract: the point flies off to infinity.")
    used = affine[weights > 0]
    if np.abs(used[..., :-1] @ points[0] + used[..., -1:] - points[0]).max() < 1e-7:
        raise InputError(
            "its attractor is a single point: every map that is picked leaves it there."
        )
