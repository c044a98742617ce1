"""Following one point through a formula, to show where it goes."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from visualiser.core.expressions.syntax import Tree, evaluate


def orbit_of(
    step: Tree, start: complex, values: Mapping[str, complex], bailout: float
) -> NDArray[np.complex128]:
    orbit = [complex(start)]
    while len(orbit) < 150 and max(abs(orbit[-1].real), abs(orbit[-1].imag)) <= bailout:
        orbit.append(complex(evaluate(step, {**values, "z": orbit[-1]})))
    return np.array(orbit)[np.isfinite(orbit)]
