import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import visualiser
from visualiser.scene.layers.stack import layers_at

SIZE = (1280, 720)


def crowd(seed=1, **keys):
    return visualiser.load({"seed": seed, "layers": [{"name": "a", "scene": "tree", **keys}]})


def copies_of(scene, time):
    return layers_at(scene, time, SIZE)["a"].scene.fractal.copies


def standing(scene, time=0.0, aspect=1.0):
    return copies_of(scene, time).standing(SIZE, aspect)


def feet_of(placed):
    return placed.matrices[:, 0, 2] + 1j * placed.matrices[:, 1, 2]


def test_a_row_is_evenly_spaced_and_its_copies_do_not_overlap():
    placed = standing(crowd(copies=8), aspect=1.5)
    assert feet_of(placed).real.tolist() == [80 + 160 * n for n in range(8)]
    assert (placed.heights * 1.5 <= 160).all()


def test_a_rings_copies_point_away_from_its_middle():
    placed = standing(crowd(copies=7, arrange="ring"))
    outward = feet_of(placed) - complex(640, 360)
    ups = placed.matrices[:, 0, 1] + 1j * placed.matrices[:, 1, 1]
    assert np.allclose(np.angle(ups / outward), 0)
    assert np.allclose(np.diff(np.sort(np.angle(outward))), 2 * np.pi / 7)
    assert (np.abs(outward + ups) < 360).all()


@pytest.mark.parametrize("arrange", ["scatter", "ground"])
def test_no_eighth_of_the_width_is_left_bare_or_is_crowded(arrange):
    counts, _ = np.histogram(
        feet_of(standing(crowd(copies=400, arrange=arrange))).real, 8, (0, 1280)
    )
    assert counts.min() > 0.7 * counts.max()


def test_on_the_ground_further_copies_stand_higher_and_are_smaller_and_hazier():
    placed = standing(crowd(copies=50, arrange="ground", vary={"size": [1, 1]}))
    assert (np.diff(feet_of(placed).imag) < 0).all()
    assert (np.diff(placed.heights) > 0).all()
    assert (np.diff(placed.hazes) < 0).all()


def test_nearer_copies_move_further_with_the_drift():
    scene = crowd(copies=30, arrange="ground", distance=2, vary={"size": [1, 1]})
    drifted = visualiser.load(scene, set={"drift": [0.01, 0], "drift_period": 0})
    before, after = standing(scene), standing(drifted)
    moves = (feet_of(before) - feet_of(after)).real
    assert np.allclose(moves / before.heights, moves[-1] / before.heights[-1])
    assert 0.8 * 3.6 < moves[-1] <= 3.6  # 0.01 of 720 rows, at a distance of 2


@given(st.floats(0, 1e7), st.integers(0, 2**63 - 1))
def test_a_crowd_with_lives_is_full_and_out_of_step_at_any_time(time, seed):
    placed = standing(LIVING.pinned("seed", seed), time)
    assert len(placed.times) > 190
    growing, _ = np.histogram(placed.times[placed.times < 30], 5, (0, 30))
    assert growing.min() > 15


LIVING = crowd(copies=200, arrange="ground", life=60)


def test_each_copy_sprouts_from_nothing_fades_to_nothing_and_is_born_elsewhere():
    scene = crowd(arrange="scatter", life=10)
    seen = [standing(scene, time) for time in np.arange(0, 30, 0.02)]
    sizes = np.array([(each.heights * each.opacities).sum() for each in seen])
    assert np.abs(np.diff(sizes)).max() < 0.03 * sizes.max()
    assert sizes.min() < 0.01 * sizes.max()
    grown = {
        feet_of(each)[0].round()
        for each, size in zip(seen, sizes, strict=True)
        if size == sizes.max()
    }
    assert len(grown) >= 3


def test_a_copy_finishes_its_timeline_before_it_fades_even_in_a_short_life():
    seen = [standing(crowd(life=5), time) for time in np.arange(0, 5, 0.1)]
    assert any(each.times[0] == 30 and each.opacities[0] == 1 for each in seen if len(each.times))


def test_few_copies_each_have_a_seed_of_their_own_and_ranges_are_covered_evenly():
    copies = copies_of(
        crowd(copies=5, vary={"fractal.jitter": [0, 1], "fractal.angles": [[10, -10], [50, -30]]}),
        0,
    )
    forms = [copies.form(n) for n in copies.standing(SIZE, 1).forms.tolist()]
    assert len({form.seed for form in forms}) == 5
    assert sorted(form.fractal.jitter for form in forms) == [0, 0.25, 0.5, 0.75, 1]
    assert sorted(form.fractal.angles for form in forms)[2] == (30, -20)


def test_no_two_of_many_copies_have_the_same_shape():
    placed = standing(crowd(copies=200, arrange="ground"))
    shapes = placed.matrices[:, :, :2].reshape(-1, 4) / placed.heights[:, None]
    assert len(np.unique(shapes.round(6), axis=0)) == 200


def test_the_scenes_seed_decides_where_they_stand():
    first, same, other = (
        feet_of(standing(crowd(seed, copies=9, arrange="scatter"))) for seed in (1, 1, 2)
    )
    assert (first == same).all()
    assert (first != other).all()


def test_only_a_crowd_with_lives_goes_on_changing():
    finite = crowd(copies=3, vary={"start": [0, 4]})
    assert not finite.endless
    assert copies_of(finite, 33) != copies_of(finite, 34) == copies_of(finite, 999)
    assert LIVING.endless
    assert copies_of(LIVING, 998) != copies_of(LIVING, 999)
