import numpy as np
import pytest

from visualiser.core.expressions.parser import parse
from visualiser.core.expressions.syntax import FUNCTIONS, REAL_FUNCTIONS, REAL_OPERATORS, evaluate
from visualiser.kit import Formulas

TEXTS = [
    *(f"{name}(x)" for name in (*FUNCTIONS, *REAL_FUNCTIONS) if name not in ("min", "max")),
    *(f"x {sign} y" for sign in (*REAL_OPERATORS, *"+-*/^") if sign != "not"),
    *("not x", "min(x, y)", "max(x, y)", "-x^3", "x^-2", "x^0", "k x + pi", "2"),
]


def test_every_function_and_operator_agrees_with_numpy():
    numbers = [-3.25, -2, -1.5, -0.75, -0.5, 0.125, 0.5, 0.875, 1.5, 2, 2.5, 3]
    x, y = np.meshgrid(numbers, [*numbers, 0])
    results = Formulas({text: text for text in TEXTS}, "xy", {"k": 3})(x, y)
    for text, result in zip(TEXTS, results, strict=True):
        expected = evaluate(parse(text, "xyk", real=True), {"x": x, "y": y, "k": 3}, real=True)
        np.testing.assert_allclose(result, expected + 0 * x, rtol=1e-4, atol=2e-5, err_msg=text)


def test_each_orbit_of_a_map_goes_its_own_way():
    starts = np.arange(38).reshape(19, 2)
    orbits = Formulas({"x": "y", "y": "x + y"}, "xy").orbits(starts, 9)
    expected = [starts @ np.linalg.matrix_power([[0, 1], [1, 1]], n) for n in range(10)]
    assert (orbits == expected).all()


def test_a_flow_takes_steps_of_the_fourth_order():
    [_, [[x]]] = Formulas({"x": "x"}, "x").orbits([[1]], 1, time_step=0.5)
    assert x == pytest.approx(1 + 1 / 2 + 1 / 8 + 1 / 48 + 1 / 384, rel=1e-6)
