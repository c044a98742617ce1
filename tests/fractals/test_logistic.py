import math

import numpy as np
import pytest

import visualiser
from tests.making import scene_of


def exponent_at(a, b, **fractal):
    scene = scene_of("lyapunov", {"center": [a, b], "radius": 1e-9}, **fractal)
    return visualiser.render(scene, size=(1, 1), samples=1).data["exponent"].item()


@pytest.mark.parametrize(("rate", "multiplier"), [(2.5, 0.5), (3.2, 0.4), (4, 2)])
def test_where_a_equals_b_the_exponent_is_the_logistic_maps(opengl, rate, multiplier):
    found = exponent_at(rate, rate, iterations=200_000)
    assert found == pytest.approx(math.log(multiplier), abs=0.005)


@pytest.mark.parametrize("sequence", ["AB", "aabab", "BBBBBBAAAAAA"])
def test_a_is_x_and_b_is_y(opengl, sequence):
    x, logs = 0.5, []
    for letter in sequence.upper() * 3000:
        rate = 2.6 if letter == "A" else 3.3
        logs.append(math.log(abs(rate * (1 - 2 * x)) or 1))
        x = rate * x * (1 - x)
    found = exponent_at(2.6, 3.3, sequence=sequence, iterations=6000)
    assert found == pytest.approx(np.mean(logs[600:]), abs=0.005)


def test_a_word_of_other_letters_is_refused():
    with pytest.raises(visualiser.InputError, match="letters A and B"):
        scene_of("lyapunov", sequence="ABXB")


@pytest.mark.parametrize(("doubling", "period"), [(3, 1), (3.4495, 2), (3.5441, 4)])
def test_the_diagram_doubles_its_period_at_the_known_rates(opengl, doubling, period):
    def branches(rate):
        view = {"center": [rate, 0.5], "radius": 1e-4}
        scene = scene_of("logistic", view, points=20_000, warm_up=20_000)
        hit = visualiser.render(scene, size=(1, 5000), samples=1).data["hits"][:, 0] > 0
        return np.count_nonzero(hit[1:] & ~hit[:-1])

    assert (branches(doubling - 0.002), branches(doubling + 0.002)) == (period, 2 * period)
