import numpy as np
import pytest

from tests.making import lists_of

PHI = (1 + 5**0.5) / 2


@pytest.mark.parametrize("exponent", [0.5, PHI])
def test_seed_i_lies_at_i_golden_angles_and_radius_i_to_the_exponent(exponent):
    points = lists_of("sunflower", seeds=3000, exponent=exponent)["points"] @ [1, 1j]
    i = np.arange(1, 3001)
    assert points == pytest.approx(i**exponent * np.exp(2j * np.pi * i / PHI**2))


def test_nearest_neighbours_differ_in_index_by_fibonacci_numbers():
    points = lists_of("sunflower", seeds=1000)["points"] @ [1, 1j]
    gaps = np.abs(points[:, None] - points) + np.diag(np.full(1000, np.inf))
    assert set(np.abs(gaps.argmin(axis=1) - np.arange(1000))[20:]) <= {8, 13, 21, 34, 55, 89}


def test_a_rational_angle_gives_spokes():
    points = lists_of("sunflower", seeds=500, angle=360 * 3 / 8)["points"] @ [1, 1j]
    assert (points / np.abs(points)) ** 8 == pytest.approx(np.ones(500))


def test_seeds_are_born_at_the_centre_and_move_straight_outward():
    young, old = (
        lists_of("sunflower", growth, seeds=400)["points"][::-1] @ [1, 1j] for growth in (0.5, 0.6)
    )
    moves = old[: len(young)] / young
    assert abs(young[-1]) <= 1
    assert moves.real.min() > 1 and np.abs(np.angle(moves)).max() < 1e-9


def test_the_squares_have_fibonacci_sides_and_tile_a_rectangle():
    squares = lists_of("fibonacci", squares=10)["squares"]
    assert np.ptp(squares[..., 0], axis=1).tolist() == [1, 1, 2, 3, 5, 8, 13, 21, 34, 55]
    assert np.ptp(squares, axis=(0, 1)).prod() == (np.ptp(squares[..., 0], axis=1) ** 2).sum()


def test_the_golden_spiral_widens_by_phi_each_quarter_turn_and_nears_the_squares_corners():
    data = lists_of("fibonacci", squares=20)
    quarters = (data["points"] @ [1, 1j])[::48]
    assert np.diff(quarters)[1:] / np.diff(quarters)[:-1] == pytest.approx(1j * PHI)
    assert quarters[-1] == pytest.approx(data["squares"][-1, 2] @ [1, 1j], abs=1e-3)
