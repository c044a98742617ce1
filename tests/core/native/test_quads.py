import numpy as np

from visualiser.core.native.arrays import Vector, VectorOut
from visualiser.core.native.kernels import Kernel
from visualiser.core.native.quads import at_least, pairs_swapped, put_quad, quad_at


def mix(values: Vector, results: VectorOut) -> None:
    one = quad_at(values, 1)
    other = quad_at(values, 5)
    put_quad(results, 1, at_least(one * pairs_swapped(other) + one, other))


def test_quads_give_the_same_numbers_compiled_and_interpreted():
    values = np.array([99, 1, -2, 3, 0.5, 5, 6, 7, -8])
    kernel = Kernel(mix)
    for run in (kernel, kernel.interpreted):
        results = np.zeros(6)
        run(values, results)
        assert results.tolist() == [0, 7, 6, 7, 4, 0]
