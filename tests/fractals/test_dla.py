import math

import numpy as np
import pytest

from tests.making import lists_of
from visualiser.fractals.dla import walk
from visualiser.fractals.dla.cluster import Cluster
from visualiser.fractals.dla.conditions import Conditions, directions
from visualiser.fractals.shared.kind import Moment


def test_each_particle_touches_an_earlier_one_and_overlaps_none():
    points = lists_of("dla", particles=3000)["points"] @ [1, 1j]
    nearest = [np.abs(points[:n] - points[n]).min() for n in range(1, len(points))]
    assert len(points) == 3000
    assert nearest == pytest.approx(np.ones(2999), abs=1e-9)


def test_the_radius_of_gyration_gives_a_dimension_near_1_71():
    """That of one cluster scatters by 0.03."""
    counts, dimensions = np.geomspace(300, 100_000, 20).astype(int), []
    for seed in range(1, 9):
        points = lists_of("dla", seed=seed, particles=100_000)["points"]
        radii = [math.sqrt(points[:count].var(axis=0).sum()) for count in counts]
        dimensions.append(1 / np.polyfit(np.log(counts), np.log(radii), 1)[0])
    assert 1.68 < np.mean(dimensions) < 1.75


def test_a_young_cluster_is_a_prefix_of_the_old_one_however_it_was_grown():
    in_steps = Cluster(Conditions(3))
    for count in (5, 700, 11_111, 36_000):
        young = in_steps.first(count, Moment())
    assert (young == Cluster(Conditions(3)).first(50_000, Moment())[:36_000]).all()


def test_the_interpreted_walk_gives_the_same_bits_as_the_compiled_one(monkeypatch):
    compiled = Cluster(Conditions(4)).first(60, Moment())
    monkeypatch.setattr(walk.aggregate, "ready", lambda: False)
    cluster = Cluster(Conditions(4))
    while len(interpreted := cluster.first(60, Moment(deadline=1e18))) < 60:
        pass
    assert (interpreted == compiled).all()


def test_headings_do_not_depend_on_the_last_bit_of_a_sine(monkeypatch):
    here, sine = directions(4096), np.sin
    monkeypatch.setattr(np, "sin", lambda turns: np.nextafter(sine(turns), 2))
    assert (directions(4096) == here).all()
    assert here @ [1, 1j] == pytest.approx(np.exp(2j * np.pi * np.arange(4096) / 4096), abs=1e-8)


def test_several_walkers_grow_clusters_as_wide_as_one_does(monkeypatch):
    def width(seed):
        points = Cluster(Conditions(seed)).first(40_000, Moment())
        return math.sqrt(points.var(axis=0).sum())

    several = [width(seed) for seed in range(12)]
    monkeypatch.setattr(walk, "MOST_WALKERS", 1)
    alone = [width(seed) for seed in range(12)]
    assert several != alone and np.mean(several) == pytest.approx(np.mean(alone), rel=0.015)


def test_no_particle_of_a_large_cluster_overlaps_another():
    points = Cluster(Conditions(5)).first(60_000, Moment()) @ [1, 1j]
    points = np.sort(points)  # by x, so that near ones are near in the list
    gaps = (np.abs(points[apart:] - points[:-apart]).min() for apart in range(1, 500))
    assert min(gaps) == pytest.approx(1, abs=1e-9)


def test_a_stray_walker_returns_to_the_circle_by_the_poisson_kernel():
    """Seen from distance d, the n-th moment of the harmonic measure is d^-n."""
    turns = np.exp(2j * np.pi * np.arange(1000) / 1000)
    x, y = walk._return_to_circle(0.0, 30.0, turns.real, turns.imag, 10.0)
    landings = (x + 1j * y) / 10
    assert [np.mean(landings**n) for n in (1, 2, 3)] == pytest.approx(
        [(1j / 3) ** n for n in (1, 2, 3)]
    )


@pytest.mark.parametrize(
    "model",
    [
        {"origin": "line"},
        {"origin": "ring"},
        {"origin": "ring", "extent": 20},
        {"stickiness": 0.1},
        {"drift": [0.3, 0.1]},
        {"origin": "line", "drift": [0.1, -0.2]},
    ],
    ids=str,
)
def test_in_every_model_a_newcomer_touches_the_cluster_and_overlaps_nothing(model):
    points = lists_of("dla", particles=2000, **model)["points"] @ [1, 1j]
    nearest = [np.abs(points[:n] - points[n]).min() for n in range(600, len(points))]
    assert nearest == pytest.approx(np.ones(1400), abs=1e-6)


def test_a_line_grows_upward_and_a_ring_inward():
    assert lists_of("dla", particles=3000, origin="line")["points"][:, 1].min() == 0
    ring = lists_of("dla", particles=3000, origin="ring", extent=300)["points"]
    assert np.hypot(*ring.T).max() == pytest.approx(150)


@pytest.mark.parametrize("lattice", [False, True])
def test_less_stickiness_packs_tighter_and_a_cluster_grows_into_the_wind(lattice):
    def points(**model):
        return lists_of("dla", particles=3000, lattice=lattice, **model)["points"]

    assert points(stickiness=0.05).std() < 0.8 * points().std()
    assert points(drift=[0.2, 0])[:, 0].mean() < -15


def plain_lattice_cluster(count, side, seed):
    random, cells = np.random.default_rng(seed), [(0, 0)]
    steps = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
    beside = np.zeros((side, side), bool)
    while len(cells) < count:
        beside[tuple(((steps + cells[-1] + side // 2) % side).T)] = True
        walk = random.permutation([random.choice([0, side - 1]), random.integers(side)])[None]
        while not (stuck := beside[tuple(walk.T)]).any():
            walk = (walk[-1] + np.cumsum(steps[random.integers(8, size=2000)], axis=0)) % side
        cells.append(tuple(walk[stuck.argmax()] - side // 2))
    return np.array(cells)


def test_the_lattice_walk_grows_clusters_as_large_as_single_steps_do():
    fast = [
        lists_of("dla", seed=seed, particles=400, lattice=True, extent=110)["points"]
        for seed in range(8)
    ]
    plain = [plain_lattice_cluster(400, 110, seed) for seed in range(8)]
    assert np.std(fast) == pytest.approx(np.std(plain), rel=0.06)
    for points in fast:
        assert {np.abs(points[:n] - points[n]).max(axis=1).min() for n in range(1, 400)} == {1}


def test_a_full_lattice_ends_the_growth():
    points = lists_of("dla", particles=500, lattice=True, extent=9)["points"]
    assert 30 < len(points) == len(np.unique(points, axis=0)) <= 81


def test_a_particle_belongs_to_the_branch_of_the_one_that_it_touched():
    cluster = Cluster(Conditions(2))
    points = cluster.first(1500, Moment()) @ [1, 1j]
    cluster.branches(100)
    branches = cluster.branches(1500)
    touched = [np.abs(points[:n] - points[n]).argmin() for n in range(40, 1500)]
    assert (branches[40:] == branches[touched]).all() and len(set(branches[40:])) > 2


@pytest.mark.parametrize("drift", [0.3, -0.2j, 0.2 + 0.4j])
def test_a_drifting_walker_leaves_a_circle_as_brownian_motion_with_that_drift_does(drift):
    """The density at an angle is in proportion to exp(2 r v . direction), here with r = 2."""
    state, headings = np.uint64(1), []
    with np.errstate(over="ignore"):
        for _ in range(3000):
            state, dx, dy = walk.drifting_heading(state, drift.real, drift.imag, 2.0)
            headings.append(complex(dx, dy))
    directions = np.exp(1j * np.radians(np.arange(360)))
    weights = np.exp(4 * (directions * np.conj(drift)).real)
    assert np.mean(headings) == pytest.approx(np.average(directions, weights=weights), abs=0.04)
