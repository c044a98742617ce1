import numpy as np
import pytest

import visualiser
from tests.making import lists_of, scene_of


def runs_of(data):
    return np.diff(data["segments"] @ [1, 1j]).ravel()


def test_a_fronds_generations_hold_the_known_numbers_of_stems():
    counts = [len(lists_of("frond", generations=n)["segments"]) for n in range(8)]
    assert counts == [1, 16, 227, 2253, 11_042, 13_955, 13_955, 13_955]


def test_a_fronds_children_follow_its_outline_and_take_turns_to_the_left():
    runs = runs_of(lists_of("frond", generations=1, outline="sine", angle=90, places=4))
    assert runs == pytest.approx([600j, 180 * 0.5**0.5, -180, 180 * 0.5**0.5])


def test_a_frond_too_large_is_refused():
    with pytest.raises(visualiser.InputError, match="last generation that fits is 5"):
        scene_of("frond", cutoff=0, generations=9)


@pytest.mark.parametrize("angles", [[20, -30], [30, 0, -25]])
def test_a_trees_widths_follow_leonardos_rule_and_its_branches_join_in_any_wind(angles):
    data = lists_of("tree", generations=5, angles=angles, wind=2, wind_phase=0.3)
    forks, squares = len(angles), data["widths"] ** 2
    parents = len(squares[1:]) // forks
    assert squares[1:].reshape(-1, forks).sum(axis=1) == pytest.approx(squares[:parents])
    assert data["segments"][1:, 0] == pytest.approx(
        data["segments"][:parents, 1].repeat(forks, axis=0)
    )


def test_without_jitter_a_tree_has_its_own_angles_and_ratios_whatever_the_seed():
    shape = {"generations": 1, "angles": [90, -90], "ratios": [0.5, 0.25]}
    assert runs_of(lists_of("tree", seed=8, jitter=0, **shape)) == pytest.approx([1j, -0.5, 0.25])
    assert (runs_of(lists_of("tree", seed=8, **shape)) != runs_of(lists_of("tree", **shape))).any()


@pytest.mark.parametrize("angle", [45, 30])
def test_every_generation_of_the_pythagoras_tree_has_the_same_area(angle):
    corners = lists_of("pythagoras", generations=7, angle=angle)["squares"] @ [1, 1j]
    areas = np.abs(corners[:, 2] - corners[:, 0]) ** 2 / 2
    assert np.add.reduceat(areas, 2 ** np.arange(8) - 1) == pytest.approx(np.ones(8))
