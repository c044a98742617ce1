import pytest

from visualiser.core.runtime.cost import Cost


def learnt(guess, times):
    cost = Cost(guess)
    for seconds in times:
        cost.learn(seconds, 1000)
    return cost.seconds * 1000


@pytest.mark.parametrize("guess", [1e-9, 1e-5, 1e-2])
def test_it_comes_to_the_true_cost_from_any_guess(guess):
    assert learnt(guess, [0.01] * 30) == pytest.approx(0.01, rel=0.02)


def test_one_stall_hardly_moves_it_but_a_second_does():
    assert learnt(1e-5, [0.01, 0.3]) < 0.014
    assert learnt(1e-5, [0.01, 0.3, 0.3]) > 0.25


def test_a_picture_at_the_scale_that_it_gives_takes_the_time_allowed():
    scale = Cost(2e-8).scale_within(0.01, (1920, 1080))
    assert 1920 * scale * 1080 * scale * 2e-8 == pytest.approx(0.01)
