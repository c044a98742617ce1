from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from visualiser.core.native.arrays import Layout
from visualiser.core.native.kernels import Kernel
from visualiser.core.native.sixteens import (
    first_four_spread,
    fourths_spread,
    greater,
    lesser,
    moved_down,
    put_sixteen,
    root,
    sixteen_at,
    sixteen_of,
    sixteen_shorts_at,
)

Table = Annotated[NDArray[np.float32], Layout("float32", 2, writable=True)]


Words = Annotated[NDArray[np.uint64], Layout("uint64", 1)]


def work(values: Table, words: Words, results: Table) -> None:
    a, b = sixteen_at(values, 0), sixteen_at(values, 16)
    put_sixteen(results, 0, (a + b) * a / b - sixteen_of(np.float32(2)))
    put_sixteen(results, 16, greater(a, b) - root(lesser(a, b)))
    put_sixteen(results, 32, first_four_spread(moved_down(a)))
    put_sixteen(results, 48, fourths_spread(a))
    put_sixteen(results, 64, sixteen_shorts_at(words, 1))


def test_sixteens_give_the_same_numbers_compiled_and_interpreted():
    a, b = values = np.random.default_rng(1).uniform(1, 9, (2, 16)).astype(np.float32)
    expected = [
        (a + b) * a / b - 2,
        np.maximum(a, b) - np.sqrt(np.minimum(a, b)),
        np.repeat(a[4:8], 4),
        np.repeat(a[3::4], 4),
        np.arange(4, 20) * 3000,
    ]
    words = (np.arange(20) * 3000).astype(np.uint16).view(np.uint64)
    kernel = Kernel(work)
    for run in (kernel, kernel.interpreted):
        results = np.zeros((5, 16), np.float32)
        run(values, words, results)
        assert np.array_equal(results, expected)
