"""Terms by chance, which bend a formula without wrecking it."""

import numpy as np

_SHAPES = ("z", "conj(z)", "re(z)", "im(z) i", "z^3 / 3", "sin(z)", "z conj(z)", "abs(re(z))")


def small_term(random: np.random.Generator, shapes: int = len(_SHAPES)) -> str:
    """A random term as text, with one of the first so many shapes."""
    factor = random.uniform(0.12, 0.4) * np.exp(2j * np.pi * random.random())
    return f"({factor.real:.2f} {factor.imag:+.2f}i) {random.choice(_SHAPES[:shapes])}"
