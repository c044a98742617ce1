"""A symbol's neighbours as a rule's context sees them: along the stem, past any side branch."""

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Bytes, BytesOut, IntegersOut
from visualiser.core.native.kernels import Kernel

PLAIN, IGNORED, OPENS, CLOSES = range(4)
NONE = -1


def roles_of(alphabet: str, ignored: str) -> NDArray[np.uint8]:
    roles = dict.fromkeys(ignored, IGNORED) | {"[": OPENS, "]": CLOSES}
    return np.array([roles.get(symbol, PLAIN) for symbol in alphabet], np.uint8)


def neighbours_of(roles: NDArray[np.uint8]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each symbol, the place of the one to its left and to its right. Both arrays have an
    extra last entry, so that NONE's neighbour is NONE."""
    lefts, rights, stack = np.full((3, len(roles) + 1), NONE)
    _link.soonest(small=len(roles) < 20_000)(roles, lefts, rights, stack)
    return lefts, rights


def uncut(roles: NDArray[np.uint8], cuts: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which symbols are kept: none from a cut to the end of its branch."""
    kept = np.ones(len(roles), np.uint8)
    _cut.soonest(small=len(roles) < 40_000)(roles, cuts.view(np.uint8), kept)
    return kept.view(bool)


@Kernel
def _cut(roles: Bytes, cuts: Bytes, kept: BytesOut) -> None:
    depth = 0  # of brackets since a cut, the branch's own included
    for place in range(len(roles)):
        if depth:
            depth += int(roles[place] == OPENS) - int(roles[place] == CLOSES)
        elif cuts[place]:
            depth = 1
        kept[place] = depth == 0


@Kernel
def _link(roles: Bytes, lefts: IntegersOut, rights: IntegersOut, stack: IntegersOut) -> None:
    last = NONE
    depth = 0
    for place in range(len(roles)):  # a branch's first symbol follows the one that it grows from
        lefts[place] = last
        if roles[place] == PLAIN:
            last = place
        elif roles[place] == OPENS:
            stack[depth] = last
            depth = depth + 1
        elif roles[place] == CLOSES:
            last = stack[depth - 1]
            depth = depth - 1
    last = NONE
    for place in range(len(roles) - 1, -1, -1):  # and nothing follows its last
        rights[place] = last
        if roles[place] == PLAIN:
            last = place
        elif roles[place] == CLOSES:
            stack[depth] = last
            depth = depth + 1
            last = NONE
        elif roles[place] == OPENS:
            last = stack[depth - 1]
            depth = depth - 1
