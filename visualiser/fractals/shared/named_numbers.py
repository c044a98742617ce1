"""The user's own parameters, which a formula or a rule may name."""

import re
from collections.abc import Collection, Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator

from visualiser.core import limits
from visualiser.core.errors import excerpt
from visualiser.core.expressions.syntax import FUNCTIONS
from visualiser.core.expressions.tokens import NAME
from visualiser.core.parameters.declaring import Number, Pair, parameter

_TAKEN = {"z", "c", "i", "dx", "dy", "cx", "cy", "power", *FUNCTIONS}


def _checked(table: dict[str, Any], taken: Collection[str]) -> dict[str, Any]:
    if len(table) > limits.PARAMETERS:
        raise ValueError(f"has more than the limit of {limits.PARAMETERS} names.")
    for name in table:
        if not re.fullmatch(NAME, name):
            raise ValueError(f"{excerpt(name)} cannot be a name. Use letters, digits and _.")
        if name in taken:
            raise ValueError(f"{excerpt(name)} already has a meaning. Choose another name.")
    return table


NamedNumbers = Annotated[dict[str, Number | Pair], AfterValidator(partial(_checked, taken=_TAKEN))]
RealNames = Annotated[dict[str, Number | Pair], AfterValidator(partial(_checked, taken=FUNCTIONS))]


def named_numbers() -> Any:
    return parameter(
        {},
        "Named numbers for the formula, which can be keyframed as fractal.parameters.NAME.",
        form="a table such as {a = 0.5, b = [re, im]}",
    )


def values_of(table: Mapping[str, float | tuple[float, float]]) -> dict[str, complex]:
    return {k: complex(*v) if isinstance(v, tuple) else complex(v) for k, v in table.items()}
