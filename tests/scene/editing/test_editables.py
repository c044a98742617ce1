from decimal import Decimal

import pytest

from visualiser.core.parameters.declaring import parameter
from visualiser.scene.editing.editables import Editable


@pytest.mark.parametrize(
    ("value", "unit", "after"),
    [
        (20.0, "degrees", 20.5),
        (20.0, None, 20.05),
        (200, "label", 201),
        (40, None, 42),
        (Decimal(20), "length", 19),
    ],
)
def test_a_step_follows_the_declared_unit_and_neither_the_name_nor_the_help(value, unit, after):
    high = 1000 if unit == "label" else 100
    for key, text in (("fractal.heading", "Degrees."), ("seed", ""), ("view.radius", "")):
        assert Editable(key, value, parameter(value, text, 0, high, unit=unit)).nudged(1) == after
