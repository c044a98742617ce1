import numpy as np
import pytest

from visualiser.core.colour.colours import from_oklab, hex_of, light_of, to_oklab
from visualiser.core.colour.palette import BUILT_IN, STEPS, table_of


def test_middle_grey_is_a_fifth_of_the_light():
    assert light_of("#808080") == pytest.approx([((128 / 255 + 0.055) / 1.055) ** 2.4] * 3)


def test_white_has_full_lightness_and_no_hue_and_oklab_leads_back():
    assert to_oklab(np.ones(3)) == pytest.approx([1, 0, 0], abs=1e-6)
    light = np.random.default_rng(1).random((50, 3))
    assert from_oklab(to_oklab(light)) == pytest.approx(light)


def test_a_list_of_colours_passes_through_each_of_them():
    table = table_of(("#102030", "gold", "#f00"))
    assert [hex_of(table[n]) for n in (0, STEPS // 2, STEPS)] == ["#102030", "#ffd700", "#ff0000"]


def test_viridis_runs_from_purple_to_yellow():
    table = table_of("viridis")
    assert (hex_of(table[0]), hex_of(table[STEPS])) == ("#440154", "#fde725")


@pytest.mark.parametrize("name", [*BUILT_IN, "magma"])
def test_a_cycled_palette_has_no_seam(name):
    lab = to_oklab(table_of(name))
    assert np.abs(lab - np.roll(lab, 1, axis=0)).max() < 0.004
